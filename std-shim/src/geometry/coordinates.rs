//! Converts the host's 3-D vectors to the core's arrays of `D` coordinates. In 2-D, z is dropped.

use glam::DVec3;

pub(crate) fn to_array<const D: usize>(vector: DVec3) -> [f64; D] {
    std::array::from_fn(|axis| vector[axis])
}

pub(crate) fn to_arrays<const D: usize>(vectors: &[DVec3]) -> Vec<[f64; D]> {
    vectors.iter().map(|&vector| to_array(vector)).collect()
}
