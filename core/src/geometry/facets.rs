//! The facets of a closed surface: their normals, and the volume that they enclose.

use crate::number::{Lanes, Math, Node, Real, Scalar, Vector};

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
    if const { D == 2 } {
        Vector::head(&[first[1], -first[0], L::zeroed()])
    } else {
        Vector::head(&first.cross(edge(2)).0)
    }
}

/// The same in SI units.
#[inline(always)]
pub(crate) fn real_normal<R: Real, const D: usize>(edge: impl Fn(usize) -> Vector<R, D>) -> Vector<R, D> {
    let second = if const { D == 2 } { [R::ZERO, R::ZERO, R::ONE] } else { edge(2).padded(R::ZERO) };
    Vector::head(&Vector(edge(1).padded(R::ZERO)).outer(Vector(second)).0)
}

/// D!: the volume is the sum of corner · [`normal`] over this, and its gradient the sum of the normals.
pub(crate) const fn factorial(dimension: usize) -> u32 {
    if dimension == 2 { 2 } else { 6 }
}

impl<'a, const D: usize> Facets<'a, D> {
    /// `columns` are the [corners](Facets::corners) end to end.
    pub(crate) fn from_columns(columns: &'a [u32]) -> Self {
        let count = columns.len() / D;
        Self { corners: core::array::from_fn(|corner| &columns[corner * count..][..count]) }
    }

    pub(crate) fn len(&self) -> usize {
        self.corners[0].len()
    }

    #[inline(always)]
    pub(crate) fn normal<N: Scalar, L: Lanes<N>>(&self, position: &[Node<N>], at: usize) -> Vector<L, D> {
        normal(
            #[inline(always)]
            |corner| L::between(position, self.corners[0], self.corners[corner], at),
        )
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
