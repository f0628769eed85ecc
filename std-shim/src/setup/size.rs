//! What can be told of a body before it is meshed, so that a scene past a limit is refused at once.

use pliant_core::MAX_SUBSTEPS;

use super::shapes::{self, Holes};
use crate::geometry::Solid;
use crate::meshing::{DEFAULT_NODES, MAX_NODES, Material, Resolution, nodes_at, spacing_for};
use crate::numerals::significant;
use crate::scene::{BodySpec, Integrator, ModelKind};
use crate::{Result, Scene};

impl Scene {
    /// Refuses bodies that are too fine together. For one that is so by itself, the mesher has a better
    /// message.
    pub(super) fn check_nodes(&self, originals: &[Option<usize>]) -> Result<()> {
        let mut total = 0.0;
        let mut counts = Vec::new();
        for (spec, original) in self.bodies.iter().zip(originals).filter(|_| self.bodies.len() > 1) {
            counts.push(original.map_or_else(|| expected_nodes(spec), |first| counts[first]));
            total += counts.last().copied().filter(|&nodes| nodes <= MAX_NODES as f64).unwrap_or(0.0);
            if total > MAX_NODES as f64 {
                return Err(spec.place.error(
                    format!("with this body the scene has about {total:.0} nodes, more than its limit of {MAX_NODES} nodes"),
                    "raise the bodies' `cell`, lower their `nodes`, or use fewer of them",
                ));
            }
        }
        Ok(())
    }

    /// Refuses a body that explicit steps could not follow, whatever its mesh turns out to be.
    pub(crate) fn check_stiffness(&self) -> Result<()> {
        let distinct = self
            .bodies
            .iter()
            .zip(super::copies::originals(self.bodies.iter()))
            .filter(|own| own.1.is_none());
        let mut explicit =
            distinct.filter(|(spec, _)| spec.stepping.integrator == Some(Integrator::Explicit));
        explicit.try_for_each(|(spec, _)| check_substeps(spec, self.step()))
    }
}

/// Roughly how many nodes it will have.
pub(crate) fn expected_nodes(spec: &BodySpec) -> f64 {
    let lattice = |cell| filled_shape(spec).map(|solid| nodes_at(&solid, solid.surface().area(), cell, 1.0));
    match spec.meshing.resolution {
        Resolution::Nodes { count, .. } => count as f64,
        Resolution::Cell(cell) => lattice(cell).unwrap_or_default(),
        _ if spec.material.young.is_some() && spec.shape.dimension == 3 => DEFAULT_NODES[0],
        _ => 0.0,
    }
}

/// The shape of a body that is filled evenly with nodes. A fault in it is left for set-up to report.
fn filled_shape(spec: &BodySpec) -> Option<Solid> {
    let is_filled = spec.model != ModelKind::Pressure && !spec.model.is_thin();
    is_filled.then(|| shapes::solid(&spec.shape, Holes::CapSmall, &mut Vec::new()).ok()).flatten()
}

/// Refuses a body that needs too many explicit substeps. No stable substep lets sound pass from one node to
/// the next (Courant, Friedrichs and Lewy).
fn check_substeps(spec: &BodySpec, step: f64) -> Result<()> {
    let young = spec
        .material
        .young
        .filter(|_| spec.parts.is_empty() && spec.meshing.resolution != Resolution::Default);
    let Some((young, solid)) = young.and_then(|young| Some((young, filled_shape(spec)?))) else {
        return Ok(());
    };
    let spacing = match spec.meshing.resolution {
        Resolution::Cell(cell) => cell,
        _ => spacing_for(&solid, expected_nodes(spec), 1.0),
    };
    let volume = solid.volume() * if solid.dimension() == 2 { spec.meshing.thickness } else { 1.0 };
    let density = spec
        .meshing
        .mass
        .map(|mass| mass / volume)
        .or(spec.material.density)
        .unwrap_or(Material::DEFAULT.density);
    let least = step * (young / density).sqrt() / spacing;
    if least <= f64::from(MAX_SUBSTEPS)
        || nodes_at(&solid, solid.surface().area(), spacing, 1.0) > MAX_NODES as f64
    {
        return Ok(());
    }
    Err(spec.place.error(
        format!(
            "body `{}` is too stiff for explicit steps: it needs over {} substeps a step, and the limit is {MAX_SUBSTEPS}",
            spec.name,
            significant(least, 2)
        ),
        "use `integrator = \"auto\"`, a shorter `step`, or fewer nodes",
    ))
}
