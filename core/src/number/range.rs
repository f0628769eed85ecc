//! Checks of a caller's `f64` values that compare bits, so that they call no floating-point routine.

/// No input may be larger: the square of one still fits an `f32`.
const LARGEST: f64 = 1e18;

/// Whether `low <= value <= high`. NaN is in no range.
#[inline(never)]
pub(crate) fn within(value: f64, low: f64, high: f64) -> bool {
    value.total_cmp(&low).is_ge() && value.total_cmp(&high).is_le()
}

pub(crate) fn finite(values: &[f64]) -> bool {
    values.iter().all(|&value| within(value, -LARGEST, LARGEST))
}

pub(crate) fn not_negative(values: &[f64]) -> bool {
    values.iter().all(|&value| within(value, -0.0, LARGEST))
}

pub(crate) fn positive(values: &[f64]) -> bool {
    values.iter().all(|&value| within(value, 1e-30, LARGEST))
}

/// Whether `value` is a time of 0 s or more. Infinity stands for never.
pub(crate) fn time_or_never(value: f64) -> bool {
    within(value, -0.0, f64::INFINITY)
}

pub(crate) fn is_zero(values: &[f64]) -> bool {
    values.iter().all(|value| value.to_bits() << 1 == 0)
}

/// Whether the 64 bits of a fixed-point frame, the narrowest of any, hold a position or a velocity.
pub(crate) fn within_world(values: &[f64]) -> bool {
    values.iter().all(|&value| within(value, -8e6, 8e6))
}

/// Whether a spin is in range, and in 2-D about z.
pub(crate) fn is_spin(spin: &[f64; 3], dimension: usize) -> bool {
    within_world(spin) && (dimension == 3 || is_zero(&spin[..2]))
}
