//! 32-bit fixed point, for chips with no floating-point unit.
//!
//! Sums saturate, products round to nearest, and a position carries
//! what a substep's travel leaves over, so that slow motion is not lost.

use core::ops::{Add, Neg, Sub};

use fixed::types::I1F31;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::machine::{leading_zeros, product, rounded_shift, saturating_product};
use super::root::Root;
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

/// `value / 2^shift`, rounded.
#[inline(always)]
pub(super) fn shift_down(value: i32, shift: u32) -> i32 {
    if shift < 32 { rounded_shift(value, shift) } else { 0 }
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

/// A `travel` times 2 to the power `by`, as whole units and as what goes to the carry.
#[inline(always)]
fn split_travel(travel: i32, by: i32) -> (i32, i32) {
    match by.wrapping_neg() as u32 {
        down @ ..=CARRY_BITS => (travel >> down, travel << (CARRY_BITS - down) & CARRY_MASK),
        _ if by > 0 => (shift_up(travel, by as u32), 0),
        down => (0, shift_down(travel, down - CARRY_BITS)),
    }
}

impl Math for Fixed {
    type Factor = Scaled;

    const HAS_LONG_PRODUCTS: bool = true;

    #[inline(always)]
    fn zeroed() -> Self {
        Self(0)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self(saturating_product(self.0, other.0))
    }

    super::inline_unless_tiny! {
        fn scaled(self, factor: Scaled) -> Self {
            let Scaled { fraction, exponent } = factor;
            Self(match exponent.wrapping_neg() as u32 {
                down @ ..32 => rounded_shift(product(self.0, fraction), down),
                _ if exponent > 0 => product(shift_up(self.0, exponent as u32), fraction),
                _ => 0,
            })
        }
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
        let mut gain = leading_zeros(bits) as i32 - 2;
        let mut large = vector.map(|c| if gain >= 0 { c.0 << gain } else { c.0 >> -gain });
        let mut square = large.map(|component| product(component, component)).reduce(i32::add);
        if square < 1 << 29 {
            square <<= 2;
            large = large.map(|component| component << 1);
            gain += 1;
        }
        let root = Root::of(square);
        let halves = large.map(
            #[inline(always)]
            |component| Self(root.divide(component)),
        );
        (Self(shift(root.value(), 1 - gain)), halves + halves)
    }

    #[inline]
    fn inverse_root(self) -> Scaled {
        let square = self.0.max(1);
        let quarters = (leading_zeros(square as u32) - 1) / 2;
        Scaled::new(Root::of(square << (2 * quarters)).divide(1 << 30), quarters as i32 - 29)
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
        let (carried, mut carries) = (position[3].0, 0);
        Vector::<(), D>::from_fn(
            #[inline(always)]
            |axis| {
                let (whole, fine) = split_travel(product(velocity[axis].0, time.fraction), time.exponent);
                let place = axis as u32 * CARRY_BITS;
                let fine = fine + (carried >> place & CARRY_MASK);
                position[axis] = position[axis] + Self(whole.wrapping_add(fine >> CARRY_BITS));
                carries |= (fine & CARRY_MASK) << place;
            },
        );
        position[3].0 = carries;
    }
}
