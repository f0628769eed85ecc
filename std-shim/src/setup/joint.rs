//! Finds the nodes that a joint glues.

use glam::{DQuat, DVec3};
use pliant_core::define::JointSide;

use super::region::{Region, rounding};
use super::{Body, Collider, Selection};
use crate::numerals::significant;
use crate::scene::{Extent, JointShape, JointSpec, ModelKind, RegionSpec};
use crate::{Result, Scene};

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
        check_length(spec)?;
        warnings.extend(about_reach(spec, sides, &nodes));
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

fn check_length(spec: &JointSpec) -> Result<()> {
    match (&spec.kind, spec.stiffness) {
        (&JointShape::Tether { ends: [from, to], length: Some(length) }, None)
            if length < from.distance(to) * (1.0 - 1e-9) =>
        {
            Err(spec.place.error(
                format!(
                    "tether `{}` is shorter than the {} m between its points",
                    spec.name,
                    significant(from.distance(to), 4)
                ),
                "raise its `length`, or give it a `stiffness`",
            ))
        }
        _ => Ok(()),
    }
}

/// A warning if it holds a body at a point that is further from that than the body is large.
fn about_reach(spec: &JointSpec, sides: [Option<&Body>; 2], nodes: &[Vec<u32>; 2]) -> Option<String> {
    (0..2).find_map(|side| {
        let body = sides[side]?;
        let point = match spec.kind {
            JointShape::Tether { ends, .. } => ends[side],
            JointShape::Glue(_) => sides[1 - side]?.laid_out()[*nodes[1 - side].first()? as usize],
            JointShape::Ball { at } | JointShape::Hinge { at, .. } => at,
        };
        let (bounds, name) = (body.bounds(), &body.name);
        let distance = bounds.distance_squared(point).sqrt();
        (distance > bounds.size().length()).then(|| {
            spec.place.warning(format!(
"joint `{}` is {} m from body `{name}`, and holds it as if by a rigid arm; move it, or use a tether",
spec.name, significant(distance, 3)
))
        })
    })
}

/// Whether a spin, a torque or a motor turns one side of a joint.
fn is_turned(scene: &Scene, side: JointSide) -> bool {
    let has_motor = scene.joints.iter().any(|own| own.motor.speed != 0.0 && own.sides.contains(&side));
    match side {
        JointSide::Body(index) => {
            let has_torque = scene.loads.iter().any(|load| load.body == index && load.torque.is_some());
            has_motor || has_torque || scene.bodies[index].spin != DVec3::ZERO
        }
        JointSide::Collider(index) => has_motor || scene.colliders[index].spin != DVec3::ZERO,
        _ => false,
    }
}

/// A warning for each joint that would have to twist a rod, and cannot.
pub(super) fn about_twist(scene: &Scene) -> impl Iterator<Item = String> {
    let is_rod = |side| matches!(side, JointSide::Body(at) if scene.bodies[at].model == ModelKind::Rod);
    let is_twisted = move |joint: &&JointSpec| {
        scene.dimension == 3
            && matches!(joint.kind, JointShape::Glue(_))
            && joint.sides.into_iter().any(is_rod)
            && joint.sides.into_iter().any(|side| is_turned(scene, side))
    };
    scene.joints.iter().filter(is_twisted).map(|joint| {
        joint.place.warning(format!(
            "glue `{}` holds a straight rod's centre line, and not its twist; use a [[pin]] with `clamp = true`, \
             or bend the glued end into a hook",
            joint.name
        ))
    })
}
