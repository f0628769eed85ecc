//! Six degrees of freedom: a displacement and a small turn, or a force and a torque.
//!
//! Where `TURNS` is false the second half is taken for zero, and costs nothing.

use super::Space;
use crate::geometry::Quaternion;
use crate::number::{Real, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Twist<R, const TURNS: bool = true>(pub(crate) [Space<R>; 2]);

impl<R: Real, const TURNS: bool> Twist<R, TURNS> {
    pub(crate) const ZERO: Self = Self([Vector::ZERO; 2]);

    /// From its linear half, which is 0, and its angular one.
    #[inline(always)]
    pub(crate) fn from_fn(mut half: impl FnMut(usize) -> Space<R>) -> Self {
        Self([half(0), if TURNS { half(1) } else { Vector::ZERO }])
    }

    /// From the first six of some numbers.
    #[inline(always)]
    pub(crate) fn of(numbers: &[R]) -> Self {
        Self::from_fn(|half| Vector::from_fn(|axis| numbers[3 * half + axis]))
    }

    #[inline(always)]
    pub(crate) fn numbers(self) -> [R; 6] {
        core::array::from_fn(|at| self.0[at / 3][at % 3])
    }

    /// Each half times its own factor.
    #[inline(always)]
    pub(crate) fn scaled(self, factors: [R; 2]) -> Self {
        Self::from_fn(|half| self.0[half] * factors[half])
    }

    #[inline(always)]
    pub(crate) fn inner(self, other: Self) -> R {
        let linear = self.0[0].inner(other.0[0]);
        if TURNS { linear + self.0[1].inner(other.0[1]) } else { linear }
    }

    /// How far this motion takes the point at the end of `arm`.
    #[inline(always)]
    pub(crate) fn at(self, arm: Space<R>) -> Space<R> {
        if TURNS { self.0[0] + self.0[1].outer(arm) } else { self.0[0] }
    }

    /// The force and the torque of a `force` at the end of `arm`.
    #[inline(always)]
    pub(crate) fn of_force(force: Space<R>, arm: Space<R>) -> Self {
        Self::from_fn(|half| if half == 0 { force } else { arm.outer(force) })
    }
}

impl<R: Real, const TURNS: bool> core::ops::Add for Twist<R, TURNS> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|half| self.0[half] + other.0[half])
    }
}

impl<R: Real, const TURNS: bool> core::ops::Sub for Twist<R, TURNS> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_fn(|half| self.0[half] - other.0[half])
    }
}

impl<R: Real, const TURNS: bool> core::ops::Mul<R> for Twist<R, TURNS> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: R) -> Self {
        self.scaled([factor; 2])
    }
}

/// Where something rigid is, and how it is turned.
#[derive(Clone, Copy)]
pub(crate) struct Pose<R> {
    pub(crate) position: Space<R>,
    pub(crate) rotation: Quaternion<R>,
}

impl<R: Real> Pose<R> {
    /// From a position and a quaternion, in which all zeros stand for no turn.
    #[inline(always)]
    pub(crate) fn of([x, y, z, rotation @ ..]: [R; 7]) -> Self {
        Self {
            position: Vector([x, y, z]),
            rotation: Quaternion::if_any(rotation).unwrap_or(Quaternion::IDENTITY),
        }
    }

    #[inline(always)]
    pub(crate) fn numbers(self) -> [R; 7] {
        let ([x, y, z], [a, b, c, d]) = (self.position.0, self.rotation.parts());
        [x, y, z, a, b, c, d]
    }

    /// The motion that takes `other` here.
    #[inline(always)]
    pub(crate) fn since<const TURNS: bool>(self, other: Self) -> Twist<R, TURNS> {
        Twist::from_fn(|half| match half {
            0 => self.position - other.position,
            _ => self.rotation.after(other.rotation.inverse()).angles(),
        })
    }

    /// Undoes [`Pose::since`].
    pub(crate) fn moved(self, Twist([way, angles]): Twist<R>) -> Self {
        let rotation = match angles == Vector::ZERO {
            true => self.rotation,
            false => Quaternion::from_angles(angles).after(self.rotation).normalised(),
        };
        Self { position: self.position + way, rotation }
    }

    /// Where a pose in its own frame is.
    pub(crate) fn place(self, local: Self) -> Self {
        Self {
            position: self.position + self.rotation.turn(local.position),
            rotation: self.rotation.after(local.rotation),
        }
    }
}
