//! The stress, the energy and the change of volume of one element.

use crate::laws::{Constitutive, Deformation, Law, Moduli, cauchy_stress, with_law};
use crate::number::{Matrix, Vector, determinant};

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
    /// The rest volume of the material that it holds, in cubic metres.
    pub rest_volume: f64,
}

impl<const D: usize> ElementReading<D> {
    /// The reading of an element with no stress and no volume.
    pub(crate) const NONE: Self =
        Self { stress: [[0.0; D]; D], volume_change: 0.0, energy: 0.0, rest_volume: 0.0 };

    /// For an element of that law and those moduli, in which its nodes' patches add a tension.
    pub(crate) fn new(
        law: Law,
        gradient: Matrix<f64, D>,
        (moduli, tension): (Moduli<f64>, f64),
        rest_volume: f64,
    ) -> Self {
        let (piola, energy) = with_law!(law, law => {
            let at = Deformation { gradient, frame: law.frame::<f64, f64, D>(gradient) };
            let of_patches = 0.5 * tension * law.dilation::<f64, f64, D>(at);
            (law.stress::<f64, f64, D>(at, moduli, Some(tension)), law.energy(at, moduli) + of_patches)
        });
        let stress = cauchy_stress(piola, gradient, rest_volume).map(|row| row.0).0;
        Self { stress, volume_change: determinant(gradient) - 1.0, energy, rest_volume }
    }

    /// The equivalent stress of von Mises, in pascals.
    pub fn von_mises(&self) -> f64 {
        let stress = Vector(self.stress.map(Vector));
        let trace = (0..D).map(|axis| stress[axis][axis]).sum::<f64>();
        libm::sqrt((1.5 * stress.contract(stress) - 0.5 * trace * trace).max(0.0))
    }
}
