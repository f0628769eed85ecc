//! The core's axis-aligned bounding box, with the host's vectors as its corners.

use glam::DVec3;
use pliant_core::kernels::{self, Bounds3};

/// An axis-aligned bounding box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) min: DVec3,
    pub(crate) max: DVec3,
}

impl Bounds {
    pub(crate) fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        let grown = |all, point: DVec3| kernels::union(all, [point.to_array(); 2]);
        points.into_iter().fold(kernels::EMPTY_BOUNDS, grown).into()
    }

    pub(crate) fn union(self, other: Self) -> Self {
        kernels::union(self.into(), other.into()).into()
    }

    pub(crate) fn size(&self) -> DVec3 {
        self.max - self.min
    }

    pub(crate) fn centre(&self) -> DVec3 {
        (self.min + self.max) / 2.0
    }

    /// The squared distance between two boxes, which is zero where they overlap.
    #[inline]
    pub(crate) fn gap_squared(&self, other: &Self) -> f64 {
        kernels::squared_gap((*self).into(), (*other).into())
    }

    /// The squared distance to a point, which is zero inside.
    #[inline]
    pub(crate) fn distance_squared(&self, point: DVec3) -> f64 {
        self.gap_squared(&Self { min: point, max: point })
    }
}

impl From<Bounds3> for Bounds {
    #[inline]
    fn from([min, max]: Bounds3) -> Self {
        Self { min: min.into(), max: max.into() }
    }
}

impl From<Bounds> for Bounds3 {
    #[inline]
    fn from(bounds: Bounds) -> Self {
        [bounds.min.into(), bounds.max.into()]
    }
}
