//! 32-bit fixed point, for chips with no floating-point unit.
//!
//! Sums saturate, products round to nearest, and a position carries
//! what a substep's travel leaves over, so that slow motion is not lost.

use core::ops::{Add, Neg, Sub};

use fixed::types::I1F31;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::scaled::Scaled;
use super::{Math, Node, Number, NumberKind, Scalar, Vector, machine};

/// The number type for chips with no floating-point unit: a step uses integers only.
///
/// The baker gives each body its units of length, speed and force. A value that leaves their range
/// saturates, and the step reports it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(transparent)]
pub struct Fixed(pub(super) i32);

impl Fixed {
    /// The number that is so many of its unit.
    pub const fn from_bits(bits: i32) -> Self {
        Self(bits)
    }

    /// Undoes [`Fixed::from_bits`].
    pub const fn to_bits(self) -> i32 {
        self.0
    }
}

/// The bits below its unit that each axis of a position keeps in the node's fourth place.
const CARRY_BITS: u32 = 10;
const CARRY_MASK: i32 = (1 << CARRY_BITS) - 1;

impl Number for Fixed {
    const KIND: NumberKind = NumberKind::Fixed;
}

super::operators!(Fixed, |a, b|
    Add add machine::saturating_sum(a, b),
    Sub sub machine::saturating_difference(a, b)
);

impl Neg for Fixed {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(0) - self
    }
}

/// `high × 2¹⁶ + low`, with `low` as small as it can be.
#[inline(always)]
fn halves(value: i32) -> (i32, i32) {
    let low = i32::from(value as i16);
    ((value >> 16) - (low >> 16), low)
}

/// `a × b / 2³¹` within one unit, as half of it and the rest. It takes three 32-bit products, since a Cortex-M0
/// has no wider one; the fourth would add under half a unit, of either sign.
#[inline(always)]
fn product_parts(a: i32, b: i32) -> (i32, i32) {
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    let (half, across) = (a_high * b_high, (a_high * b_low).wrapping_add(a_low * b_high));
    (half, half + (((across >> 14) + 1) >> 1))
}

/// `a × b / 2³¹`, where they are not both −2³¹.
#[inline(always)]
pub(super) fn times(a: i32, b: i32) -> i32 {
    let (half, rest) = product_parts(a, b);
    half.wrapping_add(rest)
}

/// `value / 2^shift`, rounded.
#[inline(always)]
pub(super) fn shift_down(value: i32, shift: u32) -> i32 {
    match shift {
        0 => value,
        1..32 => {
            let halves = value.wrapping_add(value >> 31) >> (shift - 1);
            (halves >> 1) + (halves & 1)
        }
        _ => 0,
    }
}

/// `value × 2^shift`, saturated.
#[inline(always)]
fn shift_up(value: i32, shift: u32) -> i32 {
    let shift = shift.min(31);
    if value << shift >> shift == value { value << shift } else { (value >> 31) ^ i32::MAX }
}

#[inline(always)]
fn shift(value: i32, by: i32) -> i32 {
    if by > 0 { shift_up(value, by as u32) } else { shift_down(value, by.unsigned_abs()) }
}

/// A number as long in bits as the largest component.
#[inline(always)]
fn size_bits<const D: usize>(vector: Vector<Fixed, D>) -> u32 {
    vector.map(|component| component.0.unsigned_abs()).reduce(|a, b| a | b)
}

/// 2¹⁴/√s at the middle of each 256th of s, from s = 1/4 on.
static INVERSE_ROOTS: [u16; 192] = {
    let mut table = [0; 192];
    let mut at = 0;
    while at < table.len() {
        table[at] = ((1u64 << 37) / (2 * (at as u64 + 64) + 1)).isqrt() as u16;
        at += 1;
    }
    table
};

/// 2³⁰·√s and 2²⁹/√s, for s = `square`/2³¹ from 1/4 to 1: a table, then Newton's step twice, the first in 16 bits.
#[inline(always)]
fn root_and_inverse(square: i32) -> (i32, i32) {
    let guess = i32::from(INVERSE_ROOTS[((square >> 23) as usize).wrapping_sub(64).min(191)]);
    let error = ((1 << 30) - (square >> 15) * ((guess * guess) >> 14)) >> 13;
    let inverse = (guess << 15) + ((guess * error) >> 3);
    let root = times(square, inverse) << 1;
    let error = (1 << 28) - times(root, inverse);
    (root + (((root >> 16) * error) >> 13), inverse + (((inverse >> 16) * error) >> 13))
}

impl Math for Fixed {
    type Factor = Scaled;

    #[inline(always)]
    fn zeroed() -> Self {
        Self(0)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let (half, rest) = product_parts(self.0, other.0);
        Self(half) + Self(rest)
    }

    #[inline]
    fn scaled(self, factor: Scaled) -> Self {
        Self(if factor.exponent > 0 {
            times(shift_up(self.0, factor.exponent as u32), factor.fraction)
        } else {
            shift_down(times(self.0, factor.fraction), factor.exponent.unsigned_abs())
        })
    }

    #[inline(always)]
    fn to_factor(self) -> Scaled {
        self.to_real(super::RATIO)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(I1F31::from_bits(self.0).saturating_abs().to_bits())
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self < other { then } else { otherwise }
    }

    #[inline]
    fn polar<const D: usize>(vector: Vector<Self, D>) -> (Self, Vector<Self, D>) {
        let bits = size_bits(vector);
        if bits == 0 {
            return (Self(0), Vector::from_fn(|axis| Self(if axis == 0 { i32::MAX } else { 0 })));
        }
        let mut gain = bits.leading_zeros() as i32 - 2;
        let mut large = vector.map(|c| if gain >= 0 { c.0 << gain } else { c.0 >> -gain });
        let mut square = large.map(|component| times(component, component)).reduce(i32::add);
        if square < 1 << 29 {
            square <<= 2;
            large = large.map(|component| component << 1);
            gain += 1;
        }
        let (root, inverse) = root_and_inverse(square);
        (Self(shift(root, 1 - gain)), large.map(|component| Self(shift_up(times(component, inverse), 2))))
    }

    #[inline]
    fn inverse_root(self) -> Scaled {
        let square = self.0.max(1);
        let quarters = (square.leading_zeros() - 1) / 2;
        Scaled::new(root_and_inverse(square << (2 * quarters)).1, quarters as i32 - 29)
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        self
    }

    #[inline(always)]
    fn flagging<const D: usize>(self, values: Vector<Self, D>) -> Self {
        Self(self.0 | size_bits(values).min(1 << 30) as i32)
    }
}

impl Scalar for Fixed {
    type Real = Scaled;
    type Float = f32;

    const IS_FIXED: bool = true;

    #[inline(never)]
    fn from_real(value: Scaled, unit: i32) -> Self {
        Self(shift(value.fraction, value.exponent.wrapping_sub(31).wrapping_sub(unit)))
    }

    #[inline(always)]
    fn to_real(self, unit: i32) -> Scaled {
        Scaled::new(self.0, unit)
    }

    #[inline(always)]
    fn factor(value: Scaled, from: i32, to: i32) -> Scaled {
        value.shifted(from - to)
    }

    #[inline(always)]
    fn ratio(value: f64) -> Self {
        Self((value * f64::from(1u32 << 31) + 0.5) as i32)
    }

    #[inline(always)]
    fn of_fraction(bits: i32) -> Self {
        Self(bits)
    }

    #[inline(always)]
    fn is_sound(self) -> bool {
        self.0.unsigned_abs() < 1 << 30
    }

    #[inline(always)]
    fn drift<const D: usize>(position: &mut Node<Self>, velocity: &Node<Self>, time: Scaled) {
        let mut carries = 0;
        for axis in 0..D {
            let travel = times(velocity[axis].0, time.fraction);
            let (whole, fine) = match time.exponent.unsigned_abs() {
                down if time.exponent >= 0 => (shift_up(travel, down), 0),
                down @ ..=CARRY_BITS => (travel >> down, travel << (CARRY_BITS - down) & CARRY_MASK),
                down => (0, shift_down(travel, down - CARRY_BITS)),
            };
            let place = axis as u32 * CARRY_BITS;
            let fine = fine + (position[3].0 >> place & CARRY_MASK);
            position[axis] = position[axis] + Self(whole.wrapping_add(fine >> CARRY_BITS));
            carries |= (fine & CARRY_MASK) << place;
        }
        position[3].0 = carries;
    }
}
