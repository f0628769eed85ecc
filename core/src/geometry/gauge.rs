//! One number that depends on many points of a body, and its gradient: the volume of a cavity, or a cable's length.

use super::{Anchor, factorial, real_normal};
use crate::number::{Real, Vector};

/// Embedded points, and what is measured of them.
#[derive(Clone, Copy)]
pub(crate) enum Gauge<'a> {
    /// The corners of facets that are wound as the body's own surface is, so that they face the hollow. Its value is the
    /// volume that they enclose, or in 2-D the area.
    Cavity(&'a [Anchor]),
    /// Points in a row. Its value is minus the length of the line through them, which a tension raises.
    Cable(&'a [Anchor]),
}

impl<'a> Gauge<'a> {
    pub(crate) fn points(self) -> &'a [Anchor] {
        let (Self::Cavity(points) | Self::Cable(points)) = self;
        points
    }

    /// Returns its value where each point is at that `place`. `visit` is given parts of the gradient, each with its point.
    #[inline(never)]
    pub(crate) fn measure<R: Real, const D: usize>(
        self,
        place: &dyn Fn(&Anchor) -> Vector<R, D>,
        visit: &mut dyn FnMut(&Anchor, Vector<R, D>),
    ) -> R {
        let mut value = R::ZERO;
        match self {
            Self::Cavity(corners) => {
                let (apex, factor) =
                    (corners.first().map_or(Vector::ZERO, place), -R::ONE / R::of_count(factorial(D)));
                for facet in corners.as_chunks::<D>().0 {
                    let places = facet.each_ref().map(place);
                    let gradient = real_normal(|corner| places[corner] - places[0]) * factor;
                    value = value + (places[0] - apex).inner(gradient);
                    facet.iter().for_each(|corner| visit(corner, gradient));
                }
            }
            Self::Cable(points) => {
                for ends in points.windows(2) {
                    let (length, direction) = direction_of(place(&ends[1]) - place(&ends[0]));
                    value = value - length;
                    visit(&ends[0], direction);
                    visit(&ends[1], -direction);
                }
            }
        }
        value
    }
}

/// A vector's length, and its direction, which is zero if it has none.
pub(crate) fn direction_of<R: Real, const D: usize>(way: Vector<R, D>) -> (R, Vector<R, D>) {
    let length = way.length();
    (length, if length > R::of(1e-15) { way * (R::ONE / length) } else { Vector::ZERO })
}
