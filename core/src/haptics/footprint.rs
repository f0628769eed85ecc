//! The room that a tool's contacts need.

use super::balls::{Balls, MOST_ON_A_BOX, MOST_ON_A_SHAFT};
use super::colliders::balls_against;
use super::definition::ToolDef;
use super::instruments::definition::Instrument;
use super::instruments::{blade, needle};
use super::shape::Part;
use super::state::{OWN_CONTACTS, OWN_WEIGHTS, SHARES_OF_A_CONTACT, WEIGHTS_OF_A_SHARE};
use super::tissue::Tissue;
use super::touched::{INNER_REACH, SURFACE_REACH};
use crate::elements::body_model::BodyModel;
use crate::number::Real;
use crate::storage::Capacity;

/// The most balls of a tool that are expected to touch at once.
const MOST_BALLS: f64 = 256.0;

/// The balls with which a part meets a body of that `spacing`. A body with no inside could slip between balls that are
/// further apart than their radius.
pub(super) fn balls_for<R: Real>(
    part: (usize, &Part<R>),
    spacing: R,
    is_open: bool,
    dimension: usize,
) -> Balls<R> {
    match (part.1.radius == R::ZERO, is_open) {
        (true, _) => Balls::new(part, spacing * R::HALF, MOST_ON_A_BOX, dimension),
        (_, true) => Balls::new(part, R::ZERO, MOST_ON_A_SHAFT, dimension),
        _ => Balls::new(part, spacing * R::HALF, MOST_ON_A_SHAFT, dimension),
    }
}

/// What some contacts need, in shares of [`Capacity::tool_contacts`].
fn shares(contacts: f64, weights: f64) -> f64 {
    (contacts * f64::from(SHARES_OF_A_CONTACT)).max(weights / f64::from(WEIGHTS_OF_A_SHARE))
}

impl<const D: usize> ToolDef<'_, D> {
    /// The capacity that it takes to press half of the tool into the finest of `bodies`, or onto a collider.
    pub fn footprint<'b>(&self, bodies: impl IntoIterator<Item = BodyModel<'b>>) -> Capacity {
        let on_a_collider =
            self.all_parts().enumerate().map(|(index, part)| balls_against(index, &part, false, D).facing());
        let on_a_collider =
            shares(f64::from(on_a_collider.sum::<u32>().saturating_sub(1)).min(MOST_BALLS), 0.0);
        let on_a_body = bodies.into_iter().map(|body| self.shares_on(&body)).fold(0.0, f64::max);
        Capacity { tools: 1, tool_contacts: (on_a_body + on_a_collider) as u32, ..Capacity::NONE }
    }

    fn shares_on(&self, body: &BodyModel) -> f64 {
        let (tissue, nodes) = (Tissue::under(body, self.cut_force), body.nodes() as f64);
        let [finest, coarsest] = tissue.map_or([body.record.spacing; 2], |own| own.spacings());
        let spacing = tissue.map_or(finest, |own| own.whole().spacing);
        let is_solid = tissue.is_some_and(|own| own.whole::<f64>().modulus > 0.0);
        let facets = (body.hull_facets().count() / D) as f64 + nodes;
        // The points of the surface within a radius, and the nodes within one.
        let covered = |radius: f64| {
            if D == 2 {
                2.0 * radius / finest + 2.0
            } else {
                4.0 * (radius / finest + 1.0) * (radius / finest + 1.0)
            }
        };
        let inside = (2.0 * covered(INNER_REACH * coarsest) * INNER_REACH).min(nodes);
        let (mut count, mut contacts, mut weights, mut notes) = (0.0, 0.0, 0.0, 0.0f64);
        for (index, part) in self.all_parts().enumerate() {
            let balls = balls_for((index, &part), spacing, body.is_open(), D);
            let own = f64::from(balls.facing()).min(MOST_BALLS - count);
            let reach = (3.0 * balls.radius).max(1.25 * balls.pitch()).max(SURFACE_REACH * coarsest);
            count += own;
            contacts += own * if is_solid { 2.0 } else { (2.0 * covered(balls.radius)).min(facets) };
            weights += own * (2.0 * covered(reach)).min(nodes);
            notes = notes.max((4.0 * covered(reach)).min(facets));
        }
        let within = match self.instrument {
            Instrument::Needle(own) => (own.length / (needle::PITCH * spacing) + 2.0).min(MOST_BALLS),
            Instrument::Blade(_) => blade::MOST_CONTACTS as f64,
            Instrument::Jaws(_) => count,
            Instrument::Probe => 1.0,
        };
        // Half of the contacts that every tool has room for are kept for colliders.
        let [own_contacts, own_weights] = [OWN_CONTACTS / 2, OWN_WEIGHTS].map(f64::from);
        shares(contacts + within - own_contacts, weights + notes + within * inside - own_weights)
    }
}
