//! A triangle or a segment in the world's own number type, relative to a query point such as a tool's centre.

use super::closest;
use crate::number::{Real, Vector};

/// The corners, with the query point as the origin. A segment repeats its second corner.
#[derive(Clone, Copy)]
pub(crate) struct Triangle<R>(pub(crate) [Vector<R, 3>; 3]);

impl<R: Real> Triangle<R> {
    /// The point that has these barycentric weights.
    pub(crate) fn at(&self, weights: [R; 3]) -> Vector<R, 3> {
        let [a, b, c] = self.0;
        a + (b - a) * weights[1] + (c - a) * weights[2]
    }

    /// The barycentric weights of the point that is closest to the origin.
    pub(crate) fn nearest(&self) -> [R; 3] {
        let [a, b, c] = self.0;
        if b == c { closest::on_segment(b - a, -a) } else { closest::on_triangle(b - a, c - a, -a) }
    }

    /// The square of the distance from the origin to the box around it.
    pub(crate) fn square_to_bounds(&self) -> R {
        let [a, b, c] = self.0;
        let (low, high) =
            (a.zip(b, R::at_most).zip(c, R::at_most), a.zip(b, R::at_least).zip(c, R::at_least));
        let gap = low.zip(-high, R::at_least).zip(Vector::ZERO, R::at_least);
        gap.inner(gap)
    }

    /// The outward normal, of any length.
    pub(crate) fn outward(&self, dimension: usize) -> Vector<R, 3> {
        let [a, b, c] = self.0;
        (b - a).outer(if dimension == 2 { Vector([R::ZERO, R::ZERO, R::ONE]) } else { c - a })
    }

    /// Whether the ray from the origin along +x passes through it.
    pub(crate) fn is_ahead(&self, dimension: usize) -> bool {
        let [a, b, c] = self.0;
        if dimension == 2 {
            return (a[1] > R::ZERO) != (b[1] > R::ZERO) && (a[0] * b[1] > a[1] * b[0]) == (b[1] > a[1]);
        }
        let turn = |from: Vector<R, 3>, to: Vector<R, 3>| from[1] * to[2] - from[2] * to[1];
        let turns = Vector([turn(b, c), turn(c, a), turn(a, b)]);
        let reach = turns.inner(Vector([a[0], b[0], c[0]]));
        let all = |sign: R| turns.0.iter().all(|&turn| turn * sign > R::ZERO) && reach * sign > R::ZERO;
        all(R::ONE) || all(-R::ONE)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        /// A point of a convex set is nearest if no corner lies on the near side of the plane through it.
        #[test]
        fn no_corner_is_before_the_nearest_point(corners in any::<[[i8; 3]; 3]>(), is_segment: bool) {
            let mut facet = Triangle(corners.map(|corner| Vector(corner.map(f64::from))));
            if is_segment {
                facet.0[2] = facet.0[1];
            }
            let weights = facet.nearest();
            let point = facet.at(weights);
            prop_assert!(weights.iter().all(|&weight| weight > -1e-12));
            prop_assert!(facet.0.iter().all(|&corner| (corner - point).inner(point) > -1e-6));
        }
    }
}
