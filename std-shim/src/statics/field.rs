//! One vector for each node: displacements, forces or a mode's shape.

use glam::DVec3;

pub(crate) type Field = Vec<DVec3>;

pub(crate) fn dot(a: &[DVec3], b: &[DVec3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| *a * *b).sum::<DVec3>().element_sum()
}

pub(crate) fn norm(field: &[DVec3]) -> f64 {
    dot(field, field).sqrt()
}

/// The length of the longest vector.
pub(crate) fn largest(field: &[DVec3]) -> f64 {
    field.iter().map(|vector| vector.length_squared()).fold(0.0, f64::max).sqrt()
}

pub(crate) fn add_scaled(sum: &mut [DVec3], factor: f64, term: &[DVec3]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += *term * factor);
}

/// `base + factor × term`.
pub(crate) fn plus(base: &[DVec3], factor: f64, term: &[DVec3]) -> Field {
    base.iter().zip(term).map(|(base, term)| *base + *term * factor).collect()
}

pub(crate) fn scaled(field: &[DVec3], factor: f64) -> Field {
    field.iter().map(|vector| *vector * factor).collect()
}
