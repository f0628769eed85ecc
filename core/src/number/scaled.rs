//! The coefficient of fixed point: a 32-bit fraction and the shift that goes with it.
//!
//! Stiffnesses and masses span too many decades for one binary point, so each carries its own. All
//! of it is integer arithmetic, and no bit baked makes it panic.

use core::cmp::Ordering;
use core::ops::{Add, Div, Mul, Neg, Sub};

use fixed::types::I24F40;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::fixed::shift_down;
use super::machine::{leading_zeros, product, quotient};
use super::root::Root;
use super::{Real, Wide};

/// `fraction × 2^(exponent − 31)`, with the fraction's size from 2³⁰ up to 2³¹, or zero.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub struct Scaled {
    pub(super) fraction: i32,
    pub(super) exponent: i32,
}

/// Exponents stay within the range of `f64`; zero has the least.
const LARGEST_EXPONENT: i32 = 1000;
const WIDE_UNIT: i32 = -(I24F40::FRAC_NBITS as i32);

impl Scaled {
    /// `value × 2^unit`.
    #[inline(never)]
    pub(super) fn new(value: i32, unit: i32) -> Self {
        Self::from_parts(value < 0, value.unsigned_abs(), unit)
    }

    #[inline(always)]
    fn from_parts(negative: bool, size: u32, unit: i32) -> Self {
        if size == 0 {
            return Self::ZERO;
        }
        let (size, unit) = if size >> 31 != 0 {
            (size >> 1, unit.wrapping_add(1))
        } else if size >> 30 != 0 {
            (size, unit)
        } else if size >> 29 != 0 {
            (size << 1, unit.wrapping_sub(1))
        } else {
            let shift = leading_zeros(size) - 1;
            (size << shift, unit.wrapping_sub(shift as i32))
        };
        let fraction = if negative { -(size as i32) } else { size as i32 };
        Self { fraction, exponent: unit.wrapping_add(31) }
    }

    /// Multiplies by 2 to the power `by`.
    #[inline(always)]
    pub(super) fn shifted(self, by: i32) -> Self {
        if self.fraction == 0 { self } else { Self { exponent: self.exponent.wrapping_add(by), ..self } }
    }

    #[inline(always)]
    fn unit(self) -> i32 {
        self.exponent.wrapping_sub(31)
    }
}

impl Add for Scaled {
    type Output = Self;

    #[inline(never)]
    fn add(self, other: Self) -> Self {
        if other.fraction == 0 {
            return self;
        }
        if self.fraction == 0 {
            return other;
        }
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let small = shift_down(small.fraction, large.exponent.abs_diff(small.exponent));
        let (sum, overflowed) = large.fraction.overflowing_add(small);
        let negative = (sum < 0) != overflowed;
        Self::from_parts(negative, if negative { sum.wrapping_neg() } else { sum } as u32, large.unit())
    }
}

impl Sub for Scaled {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Scaled {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { fraction: self.fraction.wrapping_neg(), ..self }
    }
}

impl Mul for Scaled {
    type Output = Self;

    #[inline(never)]
    fn mul(self, other: Self) -> Self {
        if self.fraction == 0 || other.fraction == 0 {
            return Self::ZERO;
        }
        // The product of two fractions lacks at most one bit.
        let (fraction, exponent) =
            (product(self.fraction, other.fraction), self.exponent.wrapping_add(other.exponent));
        if fraction.unsigned_abs() >> 30 != 0 {
            Self { fraction, exponent }
        } else {
            Self { fraction: fraction << 1, exponent: exponent.wrapping_sub(1) }
        }
    }
}

impl Div for Scaled {
    type Output = Self;

    /// Division by zero gives the largest value.
    #[inline(never)]
    fn div(self, other: Self) -> Self {
        let (rest, divisor) = (self.fraction.unsigned_abs(), other.fraction.unsigned_abs());
        if divisor == 0 {
            return if rest == 0 { Self::ZERO } else { Self { exponent: LARGEST_EXPONENT, ..self } };
        }
        let negative = (self.fraction < 0) != (other.fraction < 0);
        Self::from_parts(negative, quotient(rest, divisor), self.unit().wrapping_sub(other.exponent))
    }
}

impl PartialEq for Scaled {
    /// Memory that is all zeros is zero too, though it has another exponent.
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.fraction == other.fraction && (self.fraction == 0 || self.exponent == other.exponent)
    }
}

impl PartialOrd for Scaled {
    #[inline(never)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let (a, b) = (self.fraction, other.fraction);
        Some(if a == 0 || b == 0 || (a ^ b) < 0 || self.exponent == other.exponent {
            a.cmp(&b)
        } else if a > 0 {
            self.exponent.cmp(&other.exponent)
        } else {
            other.exponent.cmp(&self.exponent)
        })
    }
}

impl Real for Scaled {
    const ZERO: Self = Self { fraction: 0, exponent: -LARGEST_EXPONENT };
    const ONE: Self = Self { fraction: 1 << 30, exponent: 1 };
    const HALF: Self = Self { fraction: 1 << 30, exponent: 0 };
    const HAS_LONG_CALLS: bool = true;

    #[inline(never)]
    fn of(value: f64) -> Self {
        let bits = value.to_bits();
        let exponent = (bits >> 52) as i32 & 0x7ff;
        if exponent == 0 {
            return Self::ZERO;
        }
        let size = (((bits >> 21) as u32 | 1 << 31) >> 1) + ((bits >> 21) as u32 & 1);
        Self::from_parts(bits >> 63 != 0, size, exponent - 1023 - 30)
    }

    #[inline(never)]
    fn of_f32(value: f32) -> Self {
        let bits = value.to_bits();
        match (bits >> 23) as i32 & 0xff {
            0 => Self::ZERO,
            exponent => Self::from_parts(bits >> 31 != 0, bits << 8 | 1 << 31, exponent - 127 - 31),
        }
    }

    fn to_f32(self) -> f32 {
        let exponent = self.exponent.saturating_add(126).min(254);
        if self.fraction == 0 || exponent <= 0 {
            return 0.0;
        }
        f32::from_bits(
            u32::from(self.fraction < 0) << 31
                | (exponent as u32) << 23
                | self.fraction.unsigned_abs() << 2 >> 9,
        )
    }

    fn of_count(count: u32) -> Self {
        Self::new(count.min(i32::MAX as u32) as i32, 0)
    }

    #[inline(never)]
    fn value(self) -> f64 {
        if self.fraction == 0 || self.exponent < -LARGEST_EXPONENT {
            return 0.0;
        }
        let exponent = (self.exponent.min(LARGEST_EXPONENT) + 1022) as u64;
        let mantissa = u64::from(self.fraction.unsigned_abs() << 2) << 20;
        f64::from_bits(u64::from(self.fraction < 0) << 63 | exponent << 52 | mantissa)
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        Self { fraction: self.fraction.wrapping_abs(), ..self }
    }

    #[inline(never)]
    fn root(self) -> Self {
        if self.fraction <= 0 {
            return Self::ZERO;
        }
        // A baked fraction may be too small.
        let Self { fraction, exponent } = Self::new(self.fraction, self.unit());
        let square = i64::from(fraction) << (31 - (exponent & 1));
        Self::from_parts(false, Root::nearest(square), (exponent >> 1) + (exponent & 1) - 31)
    }

    #[inline(never)]
    fn widen(self) -> Wide {
        let bits = match self.unit().wrapping_sub(WIDE_UNIT) {
            shift @ ..0 => shift_down(self.fraction, shift.unsigned_abs()).into(),
            shift @ 0..=32 => i64::from(self.fraction) << shift,
            _ => i64::from(self.fraction.signum()) * i64::MAX,
        };
        Wide(bits as u64)
    }

    #[inline(never)]
    fn narrow(wide: Wide) -> Self {
        let size = (wide.0 as i64).unsigned_abs();
        let shift = 32 - leading_zeros((size >> 32) as u32);
        Self::from_parts((wide.0 as i64) < 0, (size >> shift) as u32, WIDE_UNIT + shift as i32)
    }

    #[inline(never)]
    fn wide_of(value: f64) -> Wide {
        // Rounds to the nearest, and a tie away from zero. The crate's own conversion takes four times the code.
        let (bits, is_negative) = (value.to_bits(), value.is_sign_negative());
        let size = match 1023 + I24F40::INT_NBITS as i32 - 2 - ((bits >> 52) as i32 & 0x7ff) {
            ..0 => return Wide((if is_negative { i64::MIN } else { i64::MAX }) as u64),
            shift @ 0..64 => ((bits << 11 | 1 << 63) >> shift).div_ceil(2),
            _ => 0,
        };
        Wide(if is_negative { size.wrapping_neg() } else { size })
    }

    fn wide_value(wide: Wide) -> f64 {
        unpack(wide).to_num()
    }

    #[inline(always)]
    fn wide_add(a: Wide, b: Wide) -> Wide {
        Wide(unpack(a).saturating_add(unpack(b)).to_bits() as u64)
    }

    #[inline(always)]
    fn wide_sub(a: Wide, b: Wide) -> Wide {
        Wide(unpack(a).saturating_sub(unpack(b)).to_bits() as u64)
    }
}

#[inline(always)]
fn unpack(wide: Wide) -> I24F40 {
    I24F40::from_bits(wide.0 as i64)
}
