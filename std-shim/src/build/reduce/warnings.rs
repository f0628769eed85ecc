//! Where a reduced body departs from the full one by more than its user would expect.

use super::error::Press;
use crate::numerals::vector;
use crate::setup::{Body, Reduction, Setup};
use crate::statics::field::plus;

/// An error in force above this part is warned of, in a scene with a tool.
const LARGE_ERROR: f64 = 0.2;
/// So is a press that takes a palpated body into a plane by this part of its depth.
const SINKING: f64 = 0.2;

/// For a `body` whose `reduction` was tried with these `presses`.
pub(super) fn of(setup: &Setup, body: &Body, reduction: &Reduction, presses: &[Press]) -> Vec<String> {
    let faults = [
        (!setup.tools.is_empty()).then(|| large_error(reduction)).flatten(),
        reduction.surface.as_ref().and_then(|_| sinking(setup, body, reduction.depth, presses)),
        other_relaxation(body),
    ];
    let warning = |fault| body.place.warning(format!("body `{}`: reduced, {fault}", body.name));
    faults.into_iter().flatten().map(warning).collect()
}

fn large_error(Reduction { error, depth, .. }: &Reduction) -> Option<String> {
    (*error > LARGE_ERROR).then(|| {
        format!(
            "its force is up to {:.0} % off at a depth of {depth:.2e} m; give `reduce` a smaller `depth`, or do not \
             reduce it",
            100.0 * error
        )
    })
}

/// A plane bears a palpated body only where that has settled on it.
fn sinking(setup: &Setup, body: &Body, depth: f64, presses: &[Press]) -> Option<String> {
    let sinkings = presses.iter().flat_map(|press| {
        let points = body.mesh.hull.points(&plus(&body.start, 1.0, &press.moved));
        setup
            .colliders
            .iter()
            .map(move |plane| (-plane.distances(&points).fold(0.0, f64::min), press.place, &plane.name))
    });
    let (sunk, place, plane) = sinkings.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (sunk > SINKING * depth).then(|| {
        format!(
            "a press near {} takes it {sunk:.2e} m into the collider `{plane}`, which bears it only where it has settled, \
             so it is too soft there; pin that part, or use f32 with `palpated = false`",
            vector(&place.to_array())
        )
    })
}

/// The modes have one relaxation, which is that of the body's own material.
fn other_relaxation(body: &Body) -> Option<String> {
    let own = body.laws.relaxation(body.material.as_ref()?);
    let part = body.parts.iter().find(|part| body.laws.relaxation(&part.material) != own)?;
    Some(format!(
        "all of it relaxes as its own material does, and its part `{}` would not; give both one `relaxation`, or do not \
         reduce it",
        part.name
    ))
}
