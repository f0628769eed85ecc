//! A path as a chain of straight legs, and where a point is beside it.

use crate::number::{Real, Vector};
use crate::storage::record;

record! {
    /// A straight part of a path, relative to the path's first point.
    pub(crate) struct Leg {
        pub(crate) start: [f64; 3],
        tangent: [f64; 3],
        length: f64,
        /// The length of the legs before it.
        before: f64,
        /// The sharper of the bends at its ends, in 1/m.
        curvature: f64,
    }
}

/// A point's projection on a path.
#[derive(Clone, Copy)]
pub(crate) struct Foot<R, const D: usize> {
    pub(crate) leg: u32,
    /// The distance along the path, which is negative before its start and passes its length after its end.
    pub(crate) station: R,
    pub(crate) tangent: Vector<R, D>,
    /// From the point to the leg's line.
    pub(crate) gap: Vector<R, D>,
    pub(crate) curvature: R,
}

impl Leg {
    /// Fills `legs` from one more `points`, of which no two in a row are the same. Returns the whole length.
    pub(crate) fn join<R: Real, const D: usize>(
        legs: &mut [Self],
        points: impl Fn(usize) -> Vector<R, D>,
    ) -> R {
        let (mut before, mut last) = (R::ZERO, None::<(Vector<R, D>, R)>);
        for at in 0..legs.len() {
            let way = points(at + 1) - points(at);
            let length = way.length().at_least(R::of(1e-12));
            let tangent = way * (R::ONE / length);
            let bend =
                |(other, run): (Vector<R, D>, R)| (tangent - other).length() / ((length + run) * R::HALF);
            let curvature = last.map_or(0.0, |last| bend(last).value());
            if let Some(earlier) = at.checked_sub(1).map(|at| &mut legs[at]) {
                earlier.curvature = R::of(earlier.curvature).at_least(R::of(curvature)).value();
            }
            let [start, direction] = [points(at), tangent].map(|vector| vector.map(R::value).padded(0.0));
            legs[at] =
                Self { start, tangent: direction, length: length.value(), before: before.value(), curvature };
            (before, last) = (before + length, Some((tangent, length)));
        }
        before
    }

    #[inline(always)]
    pub(crate) fn tangent<R: Real, const D: usize>(&self) -> Vector<R, D> {
        Vector::of(&self.tangent)
    }

    #[inline(always)]
    fn along<R: Real, const D: usize>(&self, point: Vector<R, D>) -> R {
        (point - Vector::of(&self.start)).inner(self.tangent())
    }

    pub(crate) fn end<R: Real, const D: usize>(&self) -> Vector<R, D> {
        Vector::of(&self.start) + self.tangent() * R::of(self.length)
    }
}

/// The projection of a point that was lately beside the leg `from`. It walks from there, so that a path may
/// cross itself. `None` where there is no such leg.
#[inline(always)]
pub(crate) fn project<R: Real, const D: usize>(
    legs: &[Leg],
    from: u32,
    point: Vector<R, D>,
) -> Option<Foot<R, D>> {
    let mut at = from as usize;
    let mut along = legs.get(at)?.along(point);
    while along > R::of(legs[at].length) && at + 1 < legs.len() {
        at += 1;
        along = legs[at].along(point);
    }
    while along < R::ZERO && at > 0 && legs[at - 1].along(point) < R::of(legs[at - 1].length) {
        at -= 1;
        along = legs[at].along(point);
    }
    let (leg, tangent) = (&legs[at], legs[at].tangent());
    Some(Foot {
        leg: at as u32,
        station: R::of(leg.before) + along,
        tangent,
        gap: Vector::of(&leg.start) + tangent * along - point,
        curvature: R::of(leg.curvature),
    })
}

/// The first of the legs that are nearest to a point.
pub(crate) fn nearest<R: Real, const D: usize>(legs: &[Leg], point: Vector<R, D>) -> u32 {
    let square = |leg: &Leg| {
        let along = leg.along(point).at_least(R::ZERO).at_most(R::of(leg.length));
        let gap = Vector::of(&leg.start) + leg.tangent() * along - point;
        gap.inner(gap)
    };
    let nearer = |best: (R, u32), next: (R, u32)| if next.0 < best.0 { next } else { best };
    legs.iter().map(square).zip(0..).reduce(nearer).map_or(0, |(_, leg)| leg)
}
