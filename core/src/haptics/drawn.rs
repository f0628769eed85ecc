//! The [dents](super::dent) that tools make in a body's render mesh.
//!
//! Under a ball the surface is the ball's own. Around that it falls off as in a half-space, to nothing at the rim of the
//! contact's mask.

use super::contacts::{MASKED, SURFACE, Site};
use super::mask::taper;
use super::row::ToolRow;
use super::state::Tools;
use super::{Space, across, dot, square};
use crate::dynamics::arrays::BodyView;
use crate::geometry::Anchor;
use crate::number::{Real, Scalar, Vector};
use crate::rows::law::spatial;

/// The most dents that are drawn in one body, which are the deepest.
const MOST_DENTS: usize = 32;

/// One dent, in the body's frame.
#[derive(Clone, Copy)]
struct Dimple<R> {
    at_rest: Space<R>,
    centre: Space<R>,
    normal: Space<R>,
    radius: R,
    reach: R,
    depth: R,
}

impl<R: Real> Dimple<R> {
    fn new(row: &ToolRow<R>, site: &Site<R>, origin: Space<R>) -> Self {
        let (normal, Site { radius, reach, depth, .. }) = (Vector(row.normal), *site);
        Self {
            at_rest: Vector(site.rest),
            centre: origin + Vector(row.arm) + normal * radius,
            normal,
            radius,
            reach,
            depth,
        }
    }

    /// How far it presses in a point of the surface.
    fn sinks(&self, at_rest: Space<R>, now: impl Fn() -> Space<R>) -> R {
        let fading = taper(square(at_rest - self.at_rest) / (self.reach * self.reach));
        if fading == R::ZERO {
            return fading;
        }
        let offset = now() - self.centre;
        let (aside, rim) =
            (square(across(offset, self.normal)), self.radius * self.depth.at_most(self.radius));
        let around = self.depth * R::HALF * (rim / aside.at_least(rim)).root() * fading;
        let left = self.radius * self.radius - aside;
        if left > R::ZERO { around.at_least(dot(offset, self.normal) + left.root()) } else { around }
    }
}

impl Tools<'_> {
    /// Where the centre of a stylus is in the frame of its `body`, and its radius.
    pub(crate) fn stylus_centre<N: Scalar>(&self, body: &BodyView<N>) -> Option<(Space<N::Real>, N::Real)> {
        let (state, seen) = self.view::<N::Real>(self.table.handles().next()?).ok()?;
        Some((
            seen.pose(state).position + state.origin.minus::<N::Real, 3>(&body.state.frame),
            seen.tuning.radius,
        ))
    }

    /// The dent of a stylus in its `body`. It is placed in the body as that is now.
    fn dent_of_stylus<N: Scalar>(&self, body: &BodyView<N>) -> Option<Dimple<N::Real>> {
        let touch = body.touch().filter(|touch| touch.depth > Real::ZERO)?;
        let ((centre, radius), normal, depth) =
            (self.stylus_centre(body)?, Vector(touch.normal), touch.depth);
        let reach = (radius + depth).at_least(Real::of(body.model.record.spacing)) * Real::of_count(2);
        Some(Dimple { at_rest: centre - normal * (radius - depth), centre, normal, radius, reach, depth })
    }

    /// The way by which they move each vertex of the render mesh of the `body` at that `index`, if they dent it.
    pub(crate) fn dents<'w, N: Scalar, const D: usize>(
        &self,
        index: u32,
        body: &BodyView<'w, N>,
    ) -> Option<impl Fn(&Anchor) -> Vector<f64, D> + use<'w, N, D>> {
        let mut dents = heapless::Vec::<Dimple<N::Real>, MOST_DENTS>::new();
        for (state, seen) in self.table.handles().filter_map(|tool| self.view::<N::Real>(tool).ok()) {
            let origin =
                seen.proxy.pose().position + spatial(state.origin.minus::<N::Real, D>(&body.state.frame));
            for ((key, row), site) in seen.keys.iter().zip(seen.rows).zip(seen.sites) {
                if (key.kind, key.owner, key.facet) == (SURFACE, index, MASKED)
                    && row.is_loaded()
                    && site.depth > Real::ZERO
                    && let Err(new) = dents.push(Dimple::new(row, site, origin))
                    && let Some(least) = dents
                        .iter_mut()
                        .reduce(|least, own| if own.depth < least.depth { own } else { least })
                    && least.depth < new.depth
                {
                    *least = new;
                }
            }
        }
        let (mut rest, position, unit) = (body.rest, body.position, body.model.record.units.length);
        if let Some(dent) = self.dent_of_stylus::<N>(body) {
            rest = position;
            dents.extend([dent]);
        }
        (!dents.is_empty()).then_some(move |anchor: &Anchor| {
            let sample = |nodes| spatial(anchor.sample::<N, D>(nodes).to_real(unit));
            let at_rest = sample(rest);
            let ways = dents.iter().map(|dent| dent.normal * -dent.sinks(at_rest, || sample(position)));
            let deepest =
                ways.fold(Vector::ZERO, |most, way| if square(way) > square(most) { way } else { most });
            Vector::head(&deepest.values())
        })
    }
}
