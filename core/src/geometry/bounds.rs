//! Boxes along the axes, in the numbers that all contact between surfaces uses.

use crate::number::{Real, Vector};
use crate::storage::record;

/// Collision between surfaces uses `f32` and three coordinates, whatever the world's number type. In 2-D, z is zero.
pub(crate) type V3 = Vector<f32, 3>;

record! {
    pub(crate) struct Bounds {
        pub(crate) low: V3,
        pub(crate) high: V3,
    }
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { low: Vector([f32::MAX; 3]), high: Vector([f32::MIN; 3]) };

    #[inline(always)]
    pub(crate) fn at(point: V3) -> Self {
        Self { low: point, high: point }
    }

    #[inline(always)]
    pub(crate) fn of(points: impl IntoIterator<Item = V3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.join(Self::at(point)))
    }

    #[inline(always)]
    pub(crate) fn join(self, other: Self) -> Self {
        Self { low: self.low.zip(other.low, f32::at_most), high: self.high.zip(other.high, f32::at_least) }
    }

    #[inline(always)]
    pub(crate) fn grown(self, by: f32) -> Self {
        Self { low: self.low - Vector([by; 3]), high: self.high + Vector([by; 3]) }
    }

    #[inline(always)]
    pub(crate) fn shifted(self, by: V3) -> Self {
        Self { low: self.low + by, high: self.high + by }
    }

    #[inline(always)]
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let along = |axis: usize| (self.low[axis] <= other.high[axis]) & (other.low[axis] <= self.high[axis]);
        along(0) & along(1) & along(2)
    }

    pub(crate) fn centre(&self) -> V3 {
        (self.low + self.high) * 0.5
    }

    pub(crate) fn half_size(&self) -> V3 {
        (self.high - self.low) * 0.5
    }

    /// The square of the distance from `point`.
    #[inline(always)]
    pub(crate) fn square_from(&self, point: V3) -> f32 {
        let beyond = (self.low - point).zip(point - self.high, f32::at_least).map(|part| part.at_least(0.0));
        beyond.inner(beyond)
    }

    /// Whether it meets `from + t × way` for a t from 0 to `limit`.
    pub(crate) fn meets_ray(&self, from: V3, way: V3, limit: f32) -> bool {
        let (mut enter, mut leave) = (0.0, limit);
        for axis in 0..3 {
            let (low, high) = (self.low[axis] - from[axis], self.high[axis] - from[axis]);
            if way[axis] != 0.0 {
                let (a, b) = (low / way[axis], high / way[axis]);
                enter = a.at_most(b).at_least(enter);
                leave = a.at_least(b).at_most(leave);
            } else if low > 0.0 || high < 0.0 {
                return false;
            }
        }
        enter <= leave * 1.000_01
    }
}

/// A vector's direction, unless it is too short to have one.
#[inline(always)]
pub(crate) fn unit(vector: V3) -> Option<V3> {
    let square = vector.inner(vector);
    (square > 1e-30).then(|| vector * (1.0 / square.root()))
}
