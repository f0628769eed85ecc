//! Whether `nodes` pays for the refinements.

use super::sizing::Sizing;
use crate::geometry::Solid;
use crate::meshing::{MAX_DELAUNAY_NODES, MeshSpec};
use crate::{Error, Result};

/// Refinements may need this many times `nodes`: by a rough count, and by that of the coarsest layout.
const ROUGH_EXCESS: f64 = 2.5;
const EXCESS: f64 = 1.08;
/// The rough count goes on to at least this many nodes, to tell the user how many are needed.
const COUNTED: f64 = 20_000.0;
/// The advice is for this many times the least count, which leaves some nodes for the rest of the body.
const MARGIN: f64 = 1.4;

/// Refuses refinements that need far too many nodes, in a time that does not depend on how many.
pub(super) fn check_roughly(solid: &Solid, spec: &MeshSpec, count: usize) -> Result<()> {
    if spec.refinements.is_empty() {
        return Ok(());
    }
    let sizing = Sizing::new(solid, spec, solid.bounds().size().max_element());
    let most = ROUGH_EXCESS * count as f64;
    let mut needed = 0.0;
    for (cell, is_full) in sizing.boxes(solid) {
        let spacing = sizing.at(cell.centre());
        // A plate that is thinner than the spacing still needs its nodes.
        let sides = (cell.size() / spacing).to_array().map(|side| side.max(0.3));
        needed += sides[..solid.dimension()].iter().product::<f64>() * if is_full { 1.0 } else { 0.5 };
        if needed > most.max(COUNTED) {
            return Err(too_few(count, &format!("over {:.0}", most.max(COUNTED)), None));
        }
    }
    if needed > most { Err(too_few(count, &format!("about {needed:.0}"), Some(needed))) } else { Ok(()) }
}

/// Judges the best layout, which has `needed` nodes and this `spacing` away from the refinements.
pub(super) fn check(
    spec: &MeshSpec,
    count: usize,
    needed: f64,
    spacing: f64,
    warnings: &mut Vec<String>,
) -> Result<()> {
    if !spec.refinements.is_empty() && needed > EXCESS * count as f64 {
        return Err(too_few(count, &format!("about {needed:.0}"), Some(needed)));
    }
    if let Some(idle) = spec.refinements.iter().find(|refinement| refinement.cell >= spacing) {
        warnings.push(format!(
            "a [[body.refine]] with a `cell` of {} m has no effect, since nodes are {spacing:.1e} m apart anyway: \
             make that `cell` smaller, or remove it",
            idle.cell
        ));
    }
    Ok(())
}

fn too_few(count: usize, amount: &str, needed: Option<f64>) -> Error {
    let advice = needed.map(|needed| (MARGIN * needed / 10.0).ceil() as usize * 10);
    let raise = match advice.filter(|&advice| advice <= MAX_DELAUNAY_NODES) {
        Some(advice) => format!("try `nodes = {advice}`"),
        None => "check the unit of its `cell`, raise `nodes`".to_owned(),
    };
    Error::bad_input(format!(
        "{count} nodes are too few for [[body.refine]], which needs {amount}: {raise}, or give it a larger `cell` \
         or a smaller `region`"
    ))
}
