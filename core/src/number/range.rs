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

/// A time in seconds, or infinity for never.
pub(crate) fn time_or_never(value: f64) -> bool {
    within(value, -0.0, f64::INFINITY)
}

pub(crate) fn is_zero(values: &[f64]) -> bool {
    values.iter().all(|value| value.to_bits() << 1 == 0)
}
