//! Finite elements and their materials, in SI units.

use crate::error::{Result, require};
use crate::laws::Law;
use crate::number::range;

/// How an element's change of volume is resisted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ElementKind {
    /// Averaged around each node, so that it does not lock as Poisson's ratio nears 0.5.
    #[default]
    Mixed,
    /// Element by element, as in the textbooks.
    Linear,
}

/// The material of one element.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct MaterialDef {
    /// Young's modulus, in pascals.
    pub young: f64,
    /// Poisson's ratio, above −1 and below 0.5.
    pub poisson: f64,
    /// The part of the element that the material fills. Default 1.
    pub fill: f64,
}

impl MaterialDef {
    /// A material that fills its element.
    pub const fn new(young: f64, poisson: f64) -> Self {
        Self { young, poisson, fill: 1.0 }
    }

    pub(crate) fn check(&self) -> Result<()> {
        require(range::positive(&[self.young]), "Young's modulus must be from 1e-30 to 1e18 Pa")?;
        require(
            range::positive(&[1.0 + self.poisson, 0.5 - self.poisson]),
            "Poisson's ratio must be above −1 and below 0.5",
        )?;
        require(range::not_negative(&[self.fill]), "a material's `fill` must be from 0 to 1e18")
    }

    /// Lamé's λ and μ; in 2-D, those of plane stress.
    pub fn lame(&self, dimension: usize) -> (f64, f64) {
        let shear = self.young / (2.0 * (1.0 + self.poisson));
        (2.0 * shear * self.poisson / (1.0 - (dimension as f64 - 1.0) * self.poisson), shear)
    }
}

/// Tetrahedra, or triangles in 2-D. Fixed point has none.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FemDef<'a> {
    /// The nodes of each element, end to end, wound either way.
    pub corners: &'a [u32],
    /// The material of each element, or one material for all.
    pub materials: &'a [MaterialDef],
    /// How they resist a change of volume. Default mixed.
    pub kind: ElementKind,
    /// The viscosity in Pa·s, in parallel with Young's modulus. Default 0.
    pub viscosity: f64,
    /// How their stress follows from their strain. Default corotated.
    pub law: Law,
}

impl<'a> FemDef<'a> {
    /// Mixed elements with no viscosity.
    pub const fn new(corners: &'a [u32], materials: &'a [MaterialDef]) -> Self {
        Self { corners, materials, kind: ElementKind::Mixed, viscosity: 0.0, law: Law::DEFAULT }
    }
}
