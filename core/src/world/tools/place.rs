//! Finding a free place for the proxy, when a device arrives inside something. It takes one try a step.

use super::colliders::Ball;
use super::skin::{Skin, distance_to_nodes, spatial};
use super::state::{ARRIVED, Open, PLACED};
use super::step::Scenery;
use crate::haptics::Space;
use crate::number::{Number, Real, Vector};
use crate::world::body_state::{BodyState, View};

/// After this many tries it starts again above the device, each time twice as high.
const TRIES: u32 = 4;

impl<N: Number> Open<'_, N> {
    #[inline(never)]
    pub(super) fn place<const D: usize, const KINDS: u32>(&mut self, scenery: &Scenery) {
        let (tries, radius) = (self.state.phase - ARRIVED, self.tuning.radius);
        if tries.is_multiple_of(TRIES) {
            let height = Real::of_count((1 << (tries / TRIES % 24)) - 1);
            self.proxy.position =
                (Vector(self.proxy.to) + Vector([Real::ZERO, radius * height, Real::ZERO])).0;
        }
        // A first touch may be no deeper than a hand would notice. Later, a surface that moves must not matter.
        let (centre, allowed) =
            (Vector(self.proxy.position), radius * Real::of(if tries == 0 { 0.01 } else { 0.25 }));
        let mut deepest = (-allowed, None);
        let mut offer = |gap: N::Real, out: Space<N::Real>| {
            if gap < deepest.0 {
                deepest = (gap, Some(out));
            }
        };
        let ball = Ball::<N, D, KINDS>::of(self);
        scenery
            .colliders
            .iter()
            .for_each(|collider| ball.gaps((collider, scenery.models), Real::ZERO, &mut offer));
        scenery
            .bodies
            .iter()
            .filter_map(|body| self.gap_to_body::<D>(body, scenery))
            .for_each(|(gap, out)| offer(gap, out));
        if let (gap, Some(out)) = deepest {
            self.proxy.position = (centre - out * gap).0;
            self.state.phase += 1;
        } else {
            self.proxy.ramp = if tries == 0 { Real::ONE } else { Real::ZERO };
            self.state.phase = PLACED;
        }
    }

    /// The gap to a body that the ball overlaps, and the way out.
    fn gap_to_body<const D: usize>(
        &self,
        body: &BodyState,
        scenery: &Scenery,
    ) -> Option<(N::Real, Space<N::Real>)> {
        let (model, radius) = (body.model(scenery.models)?, self.tuning.radius);
        let (view, unit) = (View::<N>::of(scenery.pool.get(body.block), &model), model.record.units.length);
        let centre =
            Vector(self.proxy.position) + spatial(self.state.origin.minus::<N::Real, D>(&body.frame));
        if distance_to_nodes::<N, D>(view.position, unit, centre) > radius + Real::of(model.record.spacing) {
            return None;
        }
        let skin = Skin::<N, D>::new(view.surface, view.position, unit, centre);
        let inside = skin.encloses(radius * Real::of(1e-3));
        let (mut reach, mut nearest) = (if inside { Real::of(1e6) } else { radius }, None);
        skin.around(reach, &mut |_, facet| {
            let way = facet.at(facet.nearest());
            if way.length() < reach {
                (reach, nearest) = (way.length(), Some((way, facet)));
            }
            reach
        });
        let (way, facet) = nearest?;
        let out =
            if reach > radius * Real::of(0.01) { if inside { way } else { -way } } else { facet.outward(D) };
        let out = if out == Vector::ZERO {
            Vector::of(&[0.0, 1.0, 0.0])
        } else {
            out * (N::Real::ONE / out.length())
        };
        Some((if inside { -reach } else { reach } - radius, out))
    }
}
