//! Each finite element's stress and strain, as plain data.

use pliant_core::ElementReading;

/// One triangle or tetrahedron of a running body, in SI units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ElementSummary {
    /// Cauchy's elastic stress along the world's axes: xx, yy, zz, xy, yz, xz. Tension is positive.
    pub stress: [f64; 6],
    /// The equivalent stress of von Mises.
    pub von_mises: f64,
    /// Its volume over that at rest, less one. Below −1 it is inside out.
    pub volume_change: f64,
    /// Its part of the body's elastic energy.
    pub energy: f64,
    /// The volume of the material that it holds, at rest.
    pub rest_volume: f64,
}

impl ElementSummary {
    pub(crate) fn json(&self) -> serde_json::Value {
        let Self { stress, von_mises, volume_change, energy, .. } = self;
        serde_json::json!({ "stress": stress, "von_mises": von_mises, "volume_change": volume_change, "energy": energy })
    }
}

impl<const D: usize> From<ElementReading<D>> for ElementSummary {
    fn from(read: ElementReading<D>) -> Self {
        let entry = |[row, column]: [usize; 2]| if column < D { read.stress[row][column] } else { 0.0 };
        Self {
            stress: [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [0, 2]].map(entry),
            von_mises: read.von_mises(),
            volume_change: read.volume_change,
            energy: read.energy,
            rest_volume: read.rest_volume,
        }
    }
}
