//! Small dense matrices.

use crate::sorting::SortByNumber;
use glam::{DMat3, DVec3};

/// Far more than Jacobi's method takes, since it converges quadratically.
const MAX_SWEEPS: usize = 60;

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
///
/// This is the cyclic Jacobi method (Golub and Van Loan, "Matrix Computations").
pub(crate) fn eigenpairs(size: usize, entry: &dyn Fn(usize, usize) -> f64) -> Vec<(f64, Vec<f64>)> {
    let (mut matrix, mut vectors) = (vec![0.0; size * size], vec![0.0; size * size]);
    for row in 0..size {
        vectors[row * size + row] = 1.0;
        for column in 0..=row {
            matrix[row * size + column] = entry(row, column);
            matrix[column * size + row] = matrix[row * size + column];
        }
    }
    if !matrix.iter().all(|value| value.is_finite()) {
        return Vec::new();
    }
    let negligible = matrix.iter().fold(0.0, |largest, value| value.abs().max(largest)) * f64::EPSILON / 16.0;
    for _ in 0..MAX_SWEEPS {
        let mut diagonal = true;
        for q in 1..size {
            for p in 0..q {
                if matrix[q * size + p].abs() > negligible {
                    annihilate(&mut matrix, &mut vectors, size, p, q);
                    diagonal = false;
                }
            }
        }
        if diagonal {
            break;
        }
    }
    let mut pairs: Vec<_> =
        (0..size).map(|k| (matrix[k * size + k], vectors[k * size..][..size].to_vec())).collect();
    pairs.sort_by_number(|&(value, _)| value);
    pairs
}

/// Turns axes p < q of a symmetric matrix, and those rows of `vectors`, so that the entry between them is zero.
fn annihilate(matrix: &mut [f64], vectors: &mut [f64], size: usize, p: usize, q: usize) {
    let (first, second, between) = (matrix[p * size + p], matrix[q * size + q], matrix[q * size + p]);
    let ratio = (second - first) / between / 2.0;
    let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
    let cosine = (tangent * tangent + 1.0).sqrt().recip();
    let sine = tangent * cosine;
    for rows in [&mut *matrix, vectors] {
        let (above, below) = rows.split_at_mut(q * size);
        for (a, b) in above[p * size..][..size].iter_mut().zip(below) {
            (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b);
        }
    }
    matrix[p * size + p] = first - tangent * between;
    matrix[q * size + q] = second + tangent * between;
    matrix[p * size + q] = 0.0;
    matrix[q * size + p] = 0.0;
    for k in 0..size {
        matrix[k * size + p] = matrix[p * size + k];
        matrix[k * size + q] = matrix[q * size + k];
    }
}
