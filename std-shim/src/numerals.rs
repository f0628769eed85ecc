//! Numbers written for people to read.

/// Rounded to so many significant digits, with an exponent only where the zeros would be hard to count.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// Writes a vector in brackets with four significant digits. What is round-off beside the largest becomes
/// zero.
pub(crate) fn vector(components: &[f64]) -> String {
    let floor = 1e-8 * components.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    let numbers = components.iter().map(|&x| significant(if x.abs() < floor { 0.0 } else { x }, 4));
    format!("({})", numbers.collect::<Vec<_>>().join(", "))
}

/// Writes a count with its noun, which is plural unless the count is one.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A size of memory: exact while it is small enough to matter on a chip.
pub(crate) fn bytes(count: usize) -> String {
    if count < 1 << 20 {
        counted(count, "byte")
    } else {
        format!("{:.1} MiB", count as f64 / f64::from(1 << 20))
    }
}
