//! Small dense matrices.

use faer::{Mat, Side};
use glam::{DMat3, DVec3};

/// a bᵀ.
pub(crate) fn outer(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}

/// The matrix of the map v ↦ a × v.
pub(crate) fn cross_matrix(a: DVec3) -> DMat3 {
    DMat3::from_cols(a.cross(DVec3::X), a.cross(DVec3::Y), a.cross(DVec3::Z))
}

pub(crate) fn trace(matrix: DMat3) -> f64 {
    matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z
}

/// The sum of the entries' squares.
pub(crate) fn norm_squared(matrix: DMat3) -> f64 {
    matrix.x_axis.length_squared() + matrix.y_axis.length_squared() + matrix.z_axis.length_squared()
}

/// The eigenvalues of a symmetric matrix, rising, each with its unit vector. Only entries with
/// row ≥ column are asked for. A matrix that is not finite has none.
pub(crate) fn eigenpairs(size: usize, entry: &dyn Fn(usize, usize) -> f64) -> Vec<(f64, Vec<f64>)> {
    let matrix = Mat::from_fn(size, size, |row, column| if row >= column { entry(row, column) } else { 0.0 });
    if size == 0 || !matrix.is_all_finite() {
        return Vec::new();
    }
    let Ok(eigen) = matrix.self_adjoint_eigen(Side::Lower) else { return Vec::new() };
    (0..size).map(|k| (eigen.S()[k], eigen.U().col(k).iter().copied().collect())).collect()
}
