//! Gas in a closed skin, after Križaić, "Postupci izrade elastično deformabilnih objekata".
//!
//! The volume is the signed one, so concave skins are right. The force is the pressure times the
//! volume's gradient, so a body never pushes or turns itself.

use super::Units;
use crate::number::{Kernel, Lanes, Math, Node, RATIO, Real, Scalar, Sign, Simd, Vector, sum_in_order};

/// Below this part of its rest volume the gas stiffens no further, which bounds the substep.
pub(crate) const DEEPEST_SQUEEZE: u32 = 3;

/// Triangles, anticlockwise from outside; in 2-D, segments with the inside on their left.
#[derive(Clone, Copy)]
pub(crate) struct Facets<'a, const D: usize> {
    /// The first corner of every facet, then the second, and so on.
    pub(crate) corners: [&'a [u32]; D],
}

/// A facet's outward normal, as long as its area times (D − 1)!, from the edges at its first corner.
#[inline(always)]
pub(crate) fn normal<L: Math, const D: usize>(edge: impl Fn(usize) -> Vector<L, D>) -> Vector<L, D> {
    let first = edge(1);
    if D == 2 {
        Vector::head(&[first[1], -first[0], L::zeroed()])
    } else {
        Vector::head(&first.cross(edge(2)).0)
    }
}

/// D!: the volume is the sum of corner · [`normal`] over this, and its gradient the sum of the normals.
pub(crate) const fn factorial(dimension: usize) -> u32 {
    if dimension == 2 { 2 } else { 6 }
}

impl<const D: usize> Facets<'_, D> {
    pub(crate) fn len(&self) -> usize {
        self.corners[0].len()
    }

    #[inline(always)]
    fn normal<N: Scalar, L: Lanes<N>>(&self, position: &[Node<N>], at: usize) -> Vector<L, D> {
        normal(
            #[inline(always)]
            |corner| L::between(position, self.corners[0], self.corners[corner], at),
        )
    }

    /// The enclosed volume, times a factor that is the same for all shapes of one body.
    pub(crate) fn content<N: Scalar>(&self, simd: Simd, position: &[Node<N>]) -> N {
        N::run(simd, Content { facets: self, position })
    }

    /// Adds the forces of `pressure`, which in 2-D is per length of outline. Returns their [watch](Math::watching).
    pub(crate) fn press<N: Scalar>(
        &self,
        simd: Simd,
        (position, force): (&[Node<N>], &mut [Node<N>]),
        pressure: N::Real,
        units: Units,
    ) -> N {
        let area_unit = if D == 2 { units.length } else { 2 * units.length - RATIO };
        let each = if D == 2 { pressure * Real::HALF } else { pressure / Real::of_count(factorial(D)) };
        N::run(simd, Press { facets: self, position, force, factor: N::factor(each, area_unit, units.force) })
    }
}

/// What the skin feels: `(pressure + ambient) × rest volume / volume − ambient`.
pub(crate) fn gauge_pressure<R: Real>(pressure: R, ambient: R, rest_content: R, content: R) -> R {
    let deepest = R::of_count(DEEPEST_SQUEEZE);
    let compression = if content * deepest > rest_content {
        rest_content / content
    } else {
        // The tangent of 1/V, as far as zero volume.
        deepest * (R::of_count(2) - deepest * (content / rest_content).at_least(R::ZERO))
    };
    (pressure + ambient) * compression - ambient
}

struct Content<'k, N: Scalar, const D: usize> {
    facets: &'k Facets<'k, D>,
    position: &'k [Node<N>],
}

impl<N: Scalar, const D: usize> Content<'_, N, D> {
    #[inline(always)]
    fn add<L: Lanes<N>>(&self, at: usize, [sum]: &mut [L; 1]) {
        let corner = L::gather::<D>(self.position, self.facets.corners[0], at);
        *sum = *sum + corner.dot(self.facets.normal::<N, L>(self.position, at));
    }
}

impl<N: Scalar, const D: usize> Kernel<N> for Content<'_, N, D> {
    type Output = N;

    #[inline(always)]
    fn run<L: Lanes<N>>(self) -> N {
        sum_in_order::<N, L, 1>(
            self.facets.len(),
            #[inline(always)]
            |at, sum| self.add(at, sum),
            #[inline(always)]
            |at, sum| self.add(at, sum),
        )[0]
    }
}

struct Press<'k, N: Scalar, const D: usize> {
    facets: &'k Facets<'k, D>,
    position: &'k [Node<N>],
    force: &'k mut [Node<N>],
    factor: N::Real,
}

impl<N: Scalar, const D: usize> Press<'_, N, D> {
    #[inline(always)]
    fn range<L: Lanes<N>>(&mut self, mut at: usize, end: usize) -> N {
        let (factor, mut watch) = (L::splat_factor(self.factor), L::zeroed());
        while at < end {
            let push = self.facets.normal::<N, L>(self.position, at).scaled(factor);
            watch = watch.watching(push);
            let corners = Vector(self.facets.corners).map(
                #[inline(always)]
                |corner| (corner, Sign::Plus, push),
            );
            L::scatter(self.force, at, corners.0);
            at += L::WIDTH;
        }
        watch.fold(N::zeroed(), N::greater)
    }
}

impl<N: Scalar, const D: usize> Kernel<N> for Press<'_, N, D> {
    type Output = N;

    #[inline(always)]
    fn run<L: Lanes<N>>(mut self) -> N {
        let count = self.facets.len();
        let watch = self.range::<L>(0, L::whole(count));
        if L::WIDTH > 1 { watch.greater(self.range::<N>(L::whole(count), count)) } else { watch }
    }
}

/// The volume, or in 2-D the area, within facets that are given by their corners.
pub(crate) fn volume<const D: usize>(facets: impl Iterator<Item = [Vector<f64, D>; D]>) -> f64 {
    let mut apex = None;
    let cones = facets.map(|corners| {
        (corners[0] - *apex.get_or_insert(corners[0])).dot(normal(|corner| corners[corner] - corners[0]))
    });
    cones.fold(0.0, |sum, cone| sum + cone) / f64::from(factorial(D))
}
