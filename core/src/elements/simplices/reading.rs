//! What one element bears.

use super::{Simplices, row};
use crate::elements::rotation::{Matrix, Polar};
use crate::number::{Node, Scalar, Vector};

/// An element squeezed to less of its volume shows the stress that it would have at this.
const FLATTEST: f64 = 1e-3;

/// One triangle, tetrahedron or voxel, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ElementReading<const D: usize> {
    /// Cauchy's elastic stress along the world's axes, in pascals. Tension is positive.
    pub stress: [[f64; D]; D],
    /// Its volume over that at rest, less one; in 2-D, its area. Below −1 it is inside out.
    pub volume_change: f64,
    /// Its part of the body's elastic energy, in joules.
    pub energy: f64,
    /// Of the material that it holds, at rest, in cubic metres.
    pub rest_volume: f64,
}

impl<const D: usize> ElementReading<D> {
    /// `piola` is the first Piola-Kirchhoff stress times the volume at rest.
    pub(crate) fn new(
        piola: Matrix<f64, D>,
        gradient: Matrix<f64, D>,
        energy: f64,
        rest_volume: f64,
    ) -> Self {
        let growth = determinant(gradient);
        let volume = rest_volume * growth.abs().max(FLATTEST);
        let scale = if volume > 0.0 { 1.0 / volume } else { 0.0 };
        let stress =
            core::array::from_fn(|axis| (piola.apply(gradient.map(|column| column[axis])) * scale).0);
        Self { stress, volume_change: growth - 1.0, energy, rest_volume }
    }

    /// The equivalent stress of von Mises, in pascals.
    pub fn von_mises(&self) -> f64 {
        let stress = Vector(self.stress.map(Vector));
        let trace = (0..D).map(|axis| stress[axis][axis]).sum::<f64>();
        libm::sqrt((1.5 * stress.contract(stress) - 0.5 * trace * trace).max(0.0))
    }
}

/// Of the matrix whose columns these are.
pub(crate) fn determinant<const D: usize>(matrix: Matrix<f64, D>) -> f64 {
    let normal = matrix[0].cross(matrix[1]);
    if D == 2 { normal[2] } else { matrix[D - 1].dot(Vector::head(&normal.0)) }
}

/// The multiples of `edges` that add up to `way`, by Cramer's rule.
pub(crate) fn coordinates<const D: usize>(edges: Matrix<f64, D>, way: Vector<f64, D>) -> Vector<f64, D> {
    Vector::from_fn(|edge| {
        let mut part = edges;
        part[edge] = way;
        determinant(part) / determinant(edges)
    })
}

impl<N: Scalar, const D: usize> Simplices<'_, N, D> {
    /// `tension` is that of [`Strains`](super::Strains).
    pub(crate) fn read(&self, index: usize, position: &[Node<N>], tension: &[N]) -> ElementReading<D> {
        let (element, tension) = (self.element(index), tension.get(index).copied().unwrap_or(N::zeroed()));
        let gradient = element.gradient::<N>(position);
        let rotation = Polar::<N>::new().rotation::<N, D>(gradient);
        let [piola, strain, gradient] =
            [element.piola(gradient, rotation, tension), gradient - rotation, gradient]
                .map(|matrix| matrix.map(|column| column.map(|entry| entry.to_f64(0))));
        ElementReading::new(
            piola,
            gradient,
            0.5 * piola.contract(strain),
            element.rest::<N>(row::VOLUME).to_f64(0),
        )
    }
}
