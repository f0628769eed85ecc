//! Ranges of values, and round numbers to label them with.

/// The range of no values.
pub(super) const NO_RANGE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// `range` made to hold the finite ones of `values`.
pub(super) fn widened(range: [f64; 2], values: impl Iterator<Item = f64>) -> [f64; 2] {
    values
        .filter(|value| value.is_finite())
        .fold(range, |[low, high], value| [low.min(value), high.max(value)])
}

/// `range`, opened up if it is empty or holds nothing but rounding.
pub(super) fn spread([low, high]: [f64; 2]) -> [f64; 2] {
    let size = low.abs().max(high.abs());
    if !(high - low).is_finite() || size < 1e-200 {
        [0.0, 1.0]
    } else if high - low < 1e-9 * size {
        [low - 0.1 * size, high + 0.1 * size]
    } else {
        [low, high]
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `step`.
pub(super) fn round_step(step: f64) -> f64 {
    let power = 10_f64.powf(step.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|digit| digit * power >= step).unwrap_or(10.0)
}

/// Round values within a range that has been spread, with their labels, at most `intervals` apart.
pub(super) fn linear([low, high]: [f64; 2], intervals: usize) -> Vec<(f64, String)> {
    let step = round_step((high - low) / intervals as f64);
    let decimals = -(step.log10() + 1e-9).floor() as i32;
    let magnitude = low.abs().max(high.abs()).log10().floor() as i32;
    let exponent = if (-3..5).contains(&magnitude) { 0 } else { magnitude };
    let label = |value: f64| {
        let digits = format!("{:.*}", (decimals + exponent).max(0) as usize, value / 10_f64.powi(exponent));
        match exponent {
            _ if value == 0.0 => "0".to_owned(),
            0 => digits.replace('-', "−"),
            _ => format!("{}×{}", digits.replace('-', "−"), power_of_ten(exponent)),
        }
    };
    let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    multiples.map(|multiple| multiple as f64 * step).map(|value| (value, label(value))).collect()
}

fn power_of_ten(exponent: i32) -> String {
    let raised = |sign: char| sign.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    "10".chars().chain(exponent.to_string().chars().map(|sign| raised(sign).unwrap_or('⁻'))).collect()
}
