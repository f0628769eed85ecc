//! The arithmetic that every kernel is written against, once.
//!
//! | type | holds | `f32` | `f64` | [`Fixed`] |
//! |---|---|---|---|---|
//! | [`Scalar`] | a node's position, velocity or force; a ratio | `f32` | `f64` | 32 bits in a unit of the body's |
//! | [`Real`] | a coefficient, or a value of a whole body | `f32` | `f64` | a 32-bit fraction and a shift |
//! | [`Wide`] | a frame's place and velocity; a clock | `f64` | `f64` | 64 bits, 40 of them fraction |
//!
//! A unit is a power of two of the SI unit, given by its exponent. Floating point ignores units.

mod fast;
mod fixed;
mod float;
mod formula;
mod lanes;
mod machine;
mod matrix;
pub(crate) mod range;
mod root;
mod scaled;
#[cfg(test)]
mod tests;
mod vector;
mod wide;

use core::fmt;
use core::ops::{Add, Div, Mul, Neg, Sub};

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

pub use self::fast::FastF32;
pub use self::fixed::Fixed;
pub(crate) use self::formula::{Float, Formula};
pub(crate) use self::lanes::{Kernel, Lanes, Sign, Simd, constant, sum_in_order};
pub(crate) use self::machine::prefetch;
pub(crate) use self::matrix::{Matrix, cofactors, coordinates, determinant, outer, plus_diagonal};
pub(crate) use self::vector::Vector;
pub(crate) use self::wide::{Place, Wide};

/// The unit of a ratio, which lies between −1 and 1. A product's unit is its factors' less this.
pub(crate) const RATIO: i32 = -31;

/// A node's vector. The fourth component makes it one vector load; fixed point keeps a position's carry
/// there.
pub(crate) type Node<N> = [N; 4];

/// A number type that a world can run in: `f32`, `f64`, [`Fixed`] or [`FastF32`].
pub trait Number: Scalar {
    /// The kind of model that this number type runs.
    const KIND: NumberKind;
}

/// The number type that a model is baked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum NumberKind {
    /// `f32`, and [`FastF32`].
    F32 = 1,
    /// `f64`.
    F64 = 2,
    /// [`Fixed`].
    Fixed = 3,
}

impl NumberKind {
    pub(crate) const fn from_code(code: u16) -> Option<Self> {
        match code {
            1 => Some(Self::F32),
            2 => Some(Self::F64),
            3 => Some(Self::Fixed),
            _ => None,
        }
    }

    /// The bytes of a [`Scalar`] and of a [`Real`].
    pub(crate) const fn sizes(self) -> (usize, usize) {
        match self {
            Self::F32 => (4, 4),
            Self::F64 => (8, 8),
            Self::Fixed => (4, 8),
        }
    }

    /// Whether a list of [`Scalar`]s or [`Real`]s, which need not be aligned, holds a NaN.
    pub(crate) fn has_nan(self, list: &[u8]) -> bool {
        match self {
            Self::F32 => {
                list.as_chunks().0.iter().any(|&x| u32::from_le_bytes(x) << 1 > f32::INFINITY.to_bits() << 1)
            }
            Self::F64 => {
                list.as_chunks().0.iter().any(|&x| u64::from_le_bytes(x) << 1 > f64::INFINITY.to_bits() << 1)
            }
            Self::Fixed => false,
        }
    }

    /// The same for a record of [`Wide`] values and `f64`s. Fixed point takes any bits for a number, and a pair of
    /// `u32`s is no NaN while the second is below 2³⁰.
    pub(crate) fn has_wide_nan(self, record: &[u8]) -> bool {
        self != Self::Fixed && Self::F64.has_nan(record)
    }
}

impl fmt::Display for NumberKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Fixed => "fixed",
        })
    }
}

/// Evaluates an expression with `$N` as the type of a [`NumberKind`].
macro_rules! with_number {
    ($kind:expr, $N:ident => $value:expr) => {
        match $kind {
            $crate::number::NumberKind::F32 => {
                type $N = f32;
                $value
            }
            $crate::number::NumberKind::F64 => {
                type $N = f64;
                $value
            }
            $crate::number::NumberKind::Fixed => {
                type $N = $crate::number::Fixed;
                $value
            }
        }
    };
}
pub(crate) use with_number;

/// Data that is valid as any bytes, and so can live in a model or an arena.
pub trait Plain: Copy + FromBytes + IntoBytes + KnownLayout + Immutable + 'static {}
impl<T: Copy + FromBytes + IntoBytes + KnownLayout + Immutable + 'static> Plain for T {}

/// What one number and a vector register of them both do, with the same bits.
pub trait Math: Copy + Add<Output = Self> + Sub<Output = Self> + Neg<Output = Self> {
    /// A coefficient of any size.
    type Factor: Copy;

    /// Whether a product takes so much code that a small chip should share one copy of a vector's products.
    const HAS_LONG_PRODUCTS: bool = false;

    fn zeroed() -> Self;

    /// The product, whose unit is the sum of the two less [`RATIO`].
    fn times(self, other: Self) -> Self;

    fn scaled(self, factor: Self::Factor) -> Self;

    /// Converts a ratio to a coefficient.
    fn to_factor(self) -> Self::Factor;

    fn abs(self) -> Self;

    /// `if self < other { then } else { otherwise }`.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;

    /// A vector's length, and its direction as ratios. The zero vector points along x.
    fn polar<const D: usize>(vector: Vector<Self, D>) -> (Self, Vector<Self, D>);

    /// The vector in the direction of `vector` whose length is `size` of that one's [polar](Math::polar) form.
    #[inline(always)]
    fn resized<const D: usize>(
        vector: Vector<Self, D>,
        size: impl FnOnce(Self, Vector<Self, D>) -> Self,
    ) -> Vector<Self, D> {
        let (length, direction) = Self::polar(vector);
        direction.times(size(length, direction))
    }

    /// 1/√ of a positive ratio.
    fn inverse_root(self) -> Self::Factor;

    /// The square root of a ratio. Floating point has an exact one.
    #[inline(always)]
    fn square_root(self) -> Self {
        self.scaled(self.inverse_root())
    }

    /// The quotient by a positive ratio. Floating point has an exact one, by any number.
    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        self.scaled(divisor.inverse_root()).scaled(divisor.inverse_root())
    }

    /// Rounds a dying velocity to zero before it turns denormal, where targets differ.
    fn flushed(self) -> Self;

    /// Adds `values` to this overflow flag. In fixed point the result is [sound](Scalar::is_sound) only if
    /// the flag and all of `values` are; floating point ignores them.
    #[inline(always)]
    fn flagging<const D: usize>(self, _values: Vector<Self, D>) -> Self {
        self
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        self.if_less(other, self, other)
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        other.if_less(self, self, other)
    }
}

/// One component of a node's position, velocity or force.
pub trait Scalar: Math<Factor = Self::Real> + Plain + PartialOrd {
    type Real: Real;
    /// The floating-point type in which surfaces meet: `f64` for itself, and else `f32`.
    type Float: Real;

    /// Whether it has units, and saturates at the ends of a range.
    const IS_FIXED: bool = false;

    fn from_real(value: Self::Real, unit: i32) -> Self;

    fn to_real(self, unit: i32) -> Self::Real;

    /// Turns an SI coefficient into the factor from values in the unit `from` to the unit `to`.
    fn factor(value: Self::Real, from: i32, to: i32) -> Self::Real;

    /// Whether it is finite and in range. In fixed point, that is the half of the range that no saturated
    /// result falls in.
    fn is_sound(self) -> bool;

    /// `position += velocity × time`.
    fn drift<const D: usize>(position: &mut Node<Self>, velocity: &Node<Self>, time: Self::Real);

    /// Runs a kernel on the widest lanes that `simd` allows.
    #[inline(always)]
    fn run<K: Kernel<Self>>(_simd: Simd, kernel: K) -> K::Output {
        kernel.run::<Self>()
    }

    /// How many numbers [`Scalar::run`] handles at once.
    fn lanes(simd: Simd) -> usize {
        Self::run(simd, lanes::Width)
    }

    #[inline(always)]
    fn from_f64(value: f64, unit: i32) -> Self {
        Self::from_real(Real::of(value), unit)
    }

    /// The ratio `bits` / 2³¹.
    #[inline(always)]
    fn of_fraction(bits: i32) -> Self {
        Self::from_real(Self::Real::of_signed(bits) * Real::of(1.0 / f64::from(1u32 << 31)), RATIO)
    }

    /// A constant between 0 and 1, which the compiler converts.
    #[inline(always)]
    fn ratio(value: f64) -> Self {
        Self::from_f64(value, RATIO)
    }

    #[inline(always)]
    fn to_f64(self, unit: i32) -> f64 {
        self.to_real(unit).value()
    }
}

/// A number of any size, for what is computed once for a body and not for each node.
pub trait Real:
    Plain
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    const HALF: Self;

    /// As [`Math::HAS_LONG_PRODUCTS`], for calls with operands of two words.
    const HAS_LONG_CALLS: bool = false;

    /// Converts from `f64`. For [`Fixed`] this and [`Real::value`] move bits, and call no floating-point
    /// routine.
    fn of(value: f64) -> Self;

    fn of_f32(value: f32) -> Self;

    /// To seven digits. Fixed point takes no floating-point routine for it.
    fn to_f32(self) -> f32;

    fn of_count(count: u32) -> Self;

    fn value(self) -> f64;

    fn root(self) -> Self;

    fn of_signed(whole: i32) -> Self {
        let size = Self::of_count(whole.unsigned_abs());
        if whole < 0 { -size } else { size }
    }

    /// Rounds towards zero by moving bits, and clamps to ±2³⁰.
    fn truncated(self) -> i32 {
        let bits = self.value().to_bits();
        let size = match (bits >> 52 & 0x7ff) as i32 - 1023 {
            ..0 => 0,
            exponent @ 0..30 => ((bits >> 22) as i32 & 0x3fff_ffff | 1 << 30) >> (30 - exponent),
            _ => 1 << 30,
        };
        if bits >> 63 == 0 { size } else { -size }
    }

    fn widen(self) -> Wide;

    fn narrow(wide: Wide) -> Self;

    fn wide_of(value: f64) -> Wide;

    fn wide_value(wide: Wide) -> f64;

    fn wide_add(a: Wide, b: Wide) -> Wide;

    fn wide_sub(a: Wide, b: Wide) -> Wide;

    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        if self < Self::ZERO { -self } else { self }
    }
}

/// Inlines a function, except on a Cortex-M0. There a call costs a few instructions, and saves about a hundred bytes.
macro_rules! inline_unless_tiny {
    ($function:item) => {
        #[cfg_attr(all(target_arch = "arm", not(target_has_atomic = "8")), inline(never))]
        #[cfg_attr(not(all(target_arch = "arm", not(target_has_atomic = "8"))), inline(always))]
        $function
    };
}
use inline_unless_tiny;

/// Gives a one-field wrapper the listed operators, each as an expression in the two fields.
macro_rules! operators {
    ($wrapper:ident, |$a:ident, $b:ident| $($operator:ident $method:ident $result:expr),*) => {$(
        impl $operator for $wrapper {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                Self($result)
            }
        }
    )*};
}
use operators;
