//! Moments up to second order. They are kept about the centroid, so that a body far from the origin
//! loses no digits.

use glam::{DAffine3, DMat3, DVec3};

/// How a volume, an area or a mass is spread in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moments {
    pub(crate) total: f64,
    pub(crate) centroid: DVec3,
    /// The mean of (x − centroid)(x − centroid)ᵀ.
    pub(crate) covariance: DMat3,
}

impl Moments {
    pub(crate) fn of_point(point: DVec3, total: f64) -> Self {
        Self { total, centroid: point, covariance: DMat3::ZERO }
    }

    /// The moments of `total` spread evenly over a segment, a triangle or a tetrahedron.
    pub(crate) fn of_simplex(corners: &[DVec3], total: f64) -> Self {
        let count = corners.len() as f64;
        let centroid = corners.iter().sum::<DVec3>() / count;
        let spread: DMat3 = corners.iter().map(|&corner| square(corner - centroid)).sum();
        Self { total, centroid, covariance: spread / (count * (count + 1.0)) }
    }

    /// The moments of several pieces together. A piece may count negatively.
    pub(crate) fn sum(pieces: impl IntoIterator<Item = Self>) -> Self {
        let mut pieces = pieces.into_iter().peekable();
        let origin = pieces.peek().map_or(DVec3::ZERO, |piece| piece.centroid);
        let mut total = 0.0;
        let mut first = DVec3::ZERO;
        let mut second = DMat3::ZERO;
        for piece in pieces {
            let arm = piece.centroid - origin;
            total += piece.total;
            first += arm * piece.total;
            second += (piece.covariance + square(arm)) * piece.total;
        }
        if total == 0.0 {
            return Self::of_point(origin, 0.0);
        }
        Self { total, centroid: origin + first / total, covariance: second / total - square(first / total) }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { total: self.total * factor, ..self }
    }

    pub(super) fn transformed(self, map: DAffine3) -> Self {
        Self {
            total: self.total * map.matrix3.determinant().abs(),
            centroid: map.transform_point3(self.centroid),
            covariance: map.matrix3 * self.covariance * map.matrix3.transpose(),
        }
    }
}

fn square(arm: DVec3) -> DMat3 {
    DMat3::from_cols(arm * arm.x, arm * arm.y, arm * arm.z)
}
