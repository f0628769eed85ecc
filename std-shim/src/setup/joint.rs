//! Finds the nodes that a joint glues.

use glam::{DQuat, DVec3};
use pliant_core::define::JointSide;

use super::region::{Region, rounding};
use super::{Body, Collider, Selection};
use crate::Result;
use crate::scene::{Extent, JointShape, JointSpec, ModelKind, RegionSpec};

#[derive(Clone, Debug)]
pub(crate) struct Joint {
    pub(crate) spec: JointSpec,
    /// Those of each side that are glued to the other.
    pub(crate) nodes: [Vec<u32>; 2],
    /// Where each side that is a collider is in the scene, before it has been settled.
    pub(crate) made_at: [Option<(DVec3, DQuat)>; 2],
}

impl Joint {
    pub(super) fn new(
        spec: &JointSpec,
        bodies: &[Body],
        colliders: &[Collider],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let sides = spec
            .sides
            .map(|side| if let JointSide::Body(index) = side { Some(&bodies[index]) } else { None });
        let mut nodes = [Vec::new(), Vec::new()];
        if let (JointShape::Glue(Some(region)), Some(side)) =
            (&spec.kind, sides.iter().position(Option::is_some))
        {
            let body = sides[side].expect("it has just been found");
            nodes[side] = Selection::new(region, body, warnings)?.nodes(region, body)?;
            if let [Some(first), Some(second)] = sides {
                nodes[1] = nodes_within(region, [first, second], warnings)?;
                // Tied to a finer mesh, a coarse one would leave that loose between its own nodes.
                let is_finer = nodes[1].len() > nodes[0].len()
                    && nodes_within(region, [second, first], warnings)?.len() == nodes[0].len();
                nodes[usize::from(!is_finer)].clear();
            }
        }
        check_rods(spec, sides, &nodes)?;
        let pose = |side| {
            if let JointSide::Collider(index) = side {
                Some((colliders[index].position, colliders[index].rotation))
            } else {
                None
            }
        };
        Ok(Self { spec: spec.clone(), nodes, made_at: spec.sides.map(pose) })
    }
}

/// The nodes of the `inner` body that are in a region, and in or on the `outer` one.
fn nodes_within(
    region: &RegionSpec,
    [outer, inner]: [&Body; 2],
    warnings: &mut Vec<String>,
) -> Result<Vec<u32>> {
    let (Some(solid), false) = (&outer.solid, matches!(region.extent, Extent::Set(_))) else {
        return Ok(Vec::new());
    };
    let mut nodes = Region::new(region, inner, warnings)?.select(inner.laid_out());
    nodes.retain(|&node| solid.contains(inner.laid_out()[node as usize], 10.0 * rounding(solid.bounds())));
    Ok(nodes)
}

/// A rod has no frame to hold an axis, or a point that lies off it.
fn check_rods(spec: &JointSpec, sides: [Option<&Body>; 2], nodes: &[Vec<u32>; 2]) -> Result<()> {
    for (side, rod) in sides
        .iter()
        .enumerate()
        .filter_map(|(side, body)| Some((side, body.filter(|own| own.model == ModelKind::Rod)?)))
    {
        let points = match spec.kind {
            JointShape::Ball { at } => vec![at],
            JointShape::Tether { ends, .. } => vec![ends[side]],
            JointShape::Glue(Some(_)) => sides[1 - side]
                .iter()
                .flat_map(|other| nodes[1 - side].iter().map(|&node| other.laid_out()[node as usize]))
                .collect(),
            _ => {
                return Err(spec.place.error(
                    format!("rod `{}` cannot have a hinge or a weld", rod.name),
                    "use a ball joint, or glue a `region` of it",
                ));
            }
        };
        if points.into_iter().any(|point| rod.material_point(point).is_none()) {
            return Err(spec.place.error(
                format!("this joint does not lie on rod `{}`", rod.name),
                "move it there; or for glue, name the rod first",
            ));
        }
    }
    Ok(())
}
