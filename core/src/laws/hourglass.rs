//! Hourglass control for voxels.
//!
//! A voxel's law sees only the affine map that best fits its n vertices, so springs resist the rest of their
//! motion. That residual is Px, with Pᵢⱼ = δᵢⱼ − 1/n − Xᵢ·gⱼ for rest positions X about their mean and shape
//! gradients g. Springs of stiffness k therefore add k·PᵀP to the stiffness matrix along every axis.

use crate::number::{Math, Matrix, Vector};

/// The unit of a voxel's spring stiffness, in N/m: Young's modulus times the `volume` of material in a cell,
/// over the square of the cell's mean width. `cell_size` is the product of the cell's sides.
pub(crate) fn stiffness(young: f64, volume: f64, cell_size: f64, dimension: usize) -> f64 {
    young * volume / libm::pow(cell_size, 2.0 / dimension as f64)
}

/// The entry of PᵀP for two vertices, each given as (X, g). `centring` is δᵢⱼ − 1/n, and `moment` is Σ XXᵀ.
#[inline(always)]
pub(crate) fn coupling<L: Math, const D: usize>(
    centring: L,
    moment: Matrix<L, D>,
    (x, g): (Vector<L, D>, Vector<L, D>),
    (y, h): (Vector<L, D>, Vector<L, D>),
) -> L {
    centring - x.dot(h) - y.dot(g) + g.dot(moment.apply(h))
}
