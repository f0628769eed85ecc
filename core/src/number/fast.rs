//! `f32` with a cheaper, less exact length, for chips that take roots and divide in software.

use core::ops::{Add, Mul, Neg, Sub};

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::float::{NUDGE, drift};
use super::machine::product;
use super::{Math, Node, Number, NumberKind, Scalar, Vector};

/// `f32` whose lengths come from `micromath`'s inverse square root and two Newton steps in integers.
///
/// It runs models that are baked for `f32`, with the same bits on every target, but not the bits of
/// `f32`: a length is up to 5 × 10⁻⁶ too short. It has no vector path.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(transparent)]
pub struct FastF32(f32);

impl Number for FastF32 {
    const KIND: NumberKind = NumberKind::F32;
}

super::operators!(FastF32, |a, b| Add add a + b, Sub sub a - b, Mul mul a * b);

impl Neg for FastF32 {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// 1/√`square`. Newton's steps are in integers, since in software floats they cost more than an exact root.
#[inline]
fn inverse_root(square: f32) -> f32 {
    const FRACTION: u32 = (1 << 23) - 1;
    // The square is s × 4^quarters, with s from 1 to 4.
    let exponent = (square.to_bits() >> 23 & 0xff) as i32 - 127;
    let (quarters, is_odd, fraction) = (exponent >> 1, exponent as u32 & 1, square.to_bits() & FRACTION);
    let guess = micromath::F32(f32::from_bits((127 + is_odd) << 23 | fraction)).invsqrt().0.to_bits();
    // 2²⁹·s, and 2³⁰/√s.
    let s = ((fraction | 1 << 23) << (6 + is_odd)) as i32;
    let guess = ((guess & FRACTION | 1 << 23) << ((guess >> 23) - 120)) as i32;
    let refine = |guess: i32| guess + product(guess, ((1 << 27) - product(s, product(guess, guess))) << 3);
    let inverse = refine(refine(guess)) as u32;
    // It is just below 1/2 where s is almost 4, and at most 1.
    let shift = 5 + u32::from(inverse >= 1 << 29) + u32::from(inverse >= 1 << 30);
    f32::from_bits(
        (((119 + shift as i32 - quarters) as u32) << 23) + ((inverse + (1 << (shift - 1))) >> shift),
    )
}

impl Math for FastF32 {
    type Factor = f32;

    #[inline(always)]
    fn zeroed() -> Self {
        Self(0.0)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn scaled(self, factor: f32) -> Self {
        Self(self.0 * factor)
    }

    #[inline(always)]
    fn to_factor(self) -> f32 {
        self.0
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self < other { then } else { otherwise }
    }

    #[inline(always)]
    fn polar<const D: usize>(mut vector: Vector<Self, D>) -> (Self, Vector<Self, D>) {
        vector[0].0 += NUDGE;
        let square = vector.dot(vector).0;
        let inverse = inverse_root(square);
        (Self(square * inverse), vector.scaled(inverse))
    }

    #[inline(always)]
    fn inverse_root(self) -> f32 {
        self.0.inverse_root()
    }

    #[inline(always)]
    fn square_root(self) -> Self {
        Self(self.0.square_root())
    }

    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        Self(self.0 / divisor.0)
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        Self(self.0.flushed())
    }
}

impl Scalar for FastF32 {
    type Real = f32;
    type Float = f32;

    #[inline(always)]
    fn from_real(value: f32, _unit: i32) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn to_real(self, _unit: i32) -> f32 {
        self.0
    }

    #[inline(always)]
    fn factor(value: f32, _from: i32, _to: i32) -> f32 {
        value
    }

    #[inline(always)]
    fn is_sound(self) -> bool {
        self.0.is_sound()
    }

    #[inline(always)]
    fn drift<const D: usize>(position: &mut Node<Self>, velocity: &Node<Self>, time: f32) {
        drift::<Self, D>(position, velocity, Self(time));
    }
}
