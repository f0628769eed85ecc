//! The 64-bit values that keep a body as exact far from the origin as at it.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::{Real, Vector};

/// The bits of an SI value, which only the world's [`Real`] type can read. All zeros is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(transparent)]
pub struct Wide(pub u64);

impl Wide {
    pub fn add<R: Real>(&mut self, step: R) {
        *self = R::wide_add(*self, step.widen());
    }

    /// The seconds by which this time is past `moment`, which may be infinite.
    pub fn since<R: Real>(self, moment: f64) -> R {
        R::narrow(R::wide_sub(self, R::wide_of(moment)))
    }
}

/// A position or a velocity in the world.
#[derive(Clone, Copy, Debug, Default, PartialEq, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(transparent)]
pub struct Place([Wide; 3]);

impl Place {
    pub fn of<R: Real>(values: &[f64]) -> Self {
        let mut place = Self::default();
        place.0.iter_mut().zip(values).for_each(|(wide, &value)| *wide = R::wide_of(value));
        place
    }

    pub fn values<R: Real, const D: usize>(&self) -> [f64; D] {
        Vector::head(&self.0).map(R::wide_value).0
    }

    #[inline(never)]
    pub fn add<R: Real, const D: usize>(&mut self, step: Vector<R, D>) {
        self.0.iter_mut().zip(step.0).for_each(|(wide, step)| wide.add(step));
    }

    pub fn plus<R: Real, const D: usize>(mut self, step: Vector<R, D>) -> Self {
        self.add(step);
        self
    }

    #[inline(never)]
    pub fn minus<R: Real, const D: usize>(&self, other: &Self) -> Vector<R, D> {
        Vector::from_fn(|axis| R::narrow(R::wide_sub(self.0[axis], other.0[axis])))
    }

    pub fn narrow<R: Real, const D: usize>(&self) -> Vector<R, D> {
        Vector::head(&self.0).map(R::narrow)
    }

    pub fn is_finite<R: Real>(&self) -> bool {
        super::range::finite(&self.values::<R, 3>())
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().all(|wide| wide.0 == 0)
    }
}
