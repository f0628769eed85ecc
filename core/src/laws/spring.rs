//! Hooke's law for a spring between two nodes. Its extension is its length less its rest length.

use crate::number::{Math, Matrix, Vector, outer, plus_diagonal};

/// The elastic force along the spring, which is positive when it pulls.
#[inline(always)]
pub(crate) fn tension<L: Math>(stiffness: L::Factor, extension: L) -> L {
    extension.scaled(stiffness)
}

/// The stored energy, in joules.
#[inline(always)]
pub(crate) fn energy(stiffness: f64, extension: f64) -> f64 {
    0.5 * stiffness * extension * extension
}

/// The stiffness matrix of one end. It is `isotropic` in every direction, and `axial` more along `direction`.
#[inline(always)]
pub(crate) fn block<L: Math, const D: usize>(
    direction: Vector<L, D>,
    isotropic: L,
    axial: L,
) -> Matrix<L, D> {
    plus_diagonal(outer(direction.times(axial), direction), isotropic)
}
