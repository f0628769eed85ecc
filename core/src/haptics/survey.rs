//! What a ball would meet at one place of a body, for the host to reduce that body with.

use zerocopy::FromZeros;

use super::balls::Ball;
use super::contacts::Site;
use super::dent::{contact_radius, give};
use super::mask::Masks;
use super::state::OpenTool;
use super::touched::{SURFACE_REACH, Touched};
use crate::dynamics::arrays::BodyView;
use crate::number::{Real, Scalar, Vector};
use crate::rows::law::spatial;
use crate::storage::Block;

/// The part of a press that is taken to be the dent's own, to size its mask.
const SUNK: f64 = 0.75;

/// A place on a body's surface. It is no part of the stable interface.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct SurveyPlace {
    /// The point and its normal with the body at rest, in its scene.
    pub rest: [f64; 3],
    pub facing: [f64; 3],
    /// The centre of a ball that just touches it now.
    pub centre: [f64; 3],
    /// How deep the ball is to be pressed.
    pub depth: f64,
}

impl<N: Scalar> OpenTool<'_, N> {
    /// As [`World::survey`](crate::World::survey), for a tool at the world's origin.
    pub(crate) fn survey<const D: usize>(
        &self,
        (view, memory): (BodyView<N>, &mut [u8]),
        place: &SurveyPlace,
        weight: &mut dyn FnMut(usize, f64),
        dents: &mut [[f64; 3]],
    ) -> Option<f64> {
        let (body, radius) = (Touched::<N, D>::new(0, view, self), self.tuning.radius);
        let masks = &mut Masks::new(Block::default(), memory);
        let ball = Ball { number: 0, centre: Vector::of(&place.centre), radius };
        let site = &mut Site::<N::Real>::new_zeroed();
        site.rest =
            (Vector::of(&place.rest) - spatial(Vector::<N::Real, D>::of(&view.model.record.centre))).0;
        (site.facing, site.reach) =
            (place.facing.map(Real::of), body.whole().spacing * Real::of(SURFACE_REACH));
        let (mut indenter, mut gap) = (None, N::Real::ZERO);
        for _ in 0..3 {
            let meeting = body.meet(masks, (&ball, site), Real::ZERO)?;
            gap = meeting.gap;
            let own = indenter.insert(body.indenter(&meeting, [radius, Real::ZERO, Real::ZERO]));
            site.reach = own.at(Real::of(place.depth * SUNK)).reach;
        }
        masks.weights::<N::Real>().for_each(|(node, own)| weight(node, own.value()));
        let mut indenter = indenter?;
        for own in dents {
            let sunk = N::Real::of(own[0]);
            let depth = indenter.at(sunk).depth;
            let layered =
                body.layered([Vector(site.rest), Vector(site.facing)], [contact_radius(radius, sunk), depth]);
            indenter.modulus = layered.map_or(indenter.modulus, |(modulus, _)| modulus);
            let dent = indenter.at(sunk);
            let widening = give(indenter.modulus, dent.reach) - give(indenter.modulus, site.reach);
            *own = [dent.depth, dent.force, widening].map(Real::value);
        }
        Some(gap.value())
    }
}
