//! The integer operations that fixed point is built on, in portable Rust.

use fixed::types::I1F31;

#[inline(always)]
pub(in crate::number) fn saturating_sum(a: i32, b: i32) -> i32 {
    I1F31::from_bits(a).saturating_add(I1F31::from_bits(b)).to_bits()
}

#[inline(always)]
pub(in crate::number) fn saturating_difference(a: i32, b: i32) -> i32 {
    I1F31::from_bits(a).saturating_sub(I1F31::from_bits(b)).to_bits()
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
pub(in crate::number) fn product(a: i32, b: i32) -> i32 {
    let (half, rest) = product_parts(a, b);
    half.wrapping_add(rest)
}

/// The same for any two.
#[inline(always)]
pub(in crate::number) fn saturating_product(a: i32, b: i32) -> i32 {
    let (half, rest) = product_parts(a, b);
    saturating_sum(half, rest)
}

/// `value / 2^shift` for a shift below 32, with ties rounded away from zero.
#[inline(always)]
pub(in crate::number) fn rounded_shift(value: i32, shift: u32) -> i32 {
    if shift == 0 {
        return value;
    }
    let halves = value.wrapping_add(value >> 31) >> (shift - 1);
    (halves >> 1) + (halves & 1)
}

#[inline(always)]
pub(in crate::number) fn leading_zeros(value: u32) -> u32 {
    value.leading_zeros()
}

/// `rest × 2³¹ / divisor`, rounded down, where both are below 2³¹ and `rest` is below twice the `divisor`.
#[inline(always)]
pub(in crate::number) fn quotient(mut rest: u32, divisor: u32) -> u32 {
    let mut quotient = 0;
    for _ in 0..32 {
        let fits = rest >= divisor;
        quotient = quotient << 1 | u32::from(fits);
        rest = if fits { rest - divisor } else { rest } << 1;
    }
    quotient
}
