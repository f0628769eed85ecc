//! A body's finite elements: their forces in a substep, and what each bears.

use zerocopy::FromBytes;

use super::body_state::Arrays;
use super::measure::Instance;
use super::substep::Substep;
use super::{Body, World};
use crate::elements::{ElementReading, Motion};
use crate::error::Result;
use crate::kinds;
use crate::model::BodyModel;
use crate::number::{Number, Simd};
use crate::storage::{Carver, Handle};

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    pub(super) const FEM: bool = KINDS & kinds::FEM != 0 && !N::IS_FIXED;

    /// Adds the elements' forces.
    #[inline(never)]
    pub(super) fn strain(&mut self, viscous: bool) {
        if self.model.fem().is_some() {
            let Arrays { nodes, workspace, .. } = &mut self.arrays;
            let mut strains = self.model.strain_counts().carve(&mut Carver(workspace));
            let motion = Motion { position: nodes.position, velocity: viscous.then_some(&*nodes.velocity) };
            self.model.fem_data::<N, D>().add_stress(self.simd, motion, &mut strains, nodes.force);
        }
    }
}

impl<N: Number> Arrays<'_, N> {
    /// Brings the tensions of mixed elements up to date. A reading needs them, and has no room to work in.
    #[inline(never)]
    pub(super) fn update_tensions<const D: usize>(&mut self, model: &BodyModel, simd: Simd) {
        if model.fem().is_some() {
            let mut strains = model.strain_counts().carve(&mut Carver(self.workspace));
            let motion = Motion { position: self.nodes.position, velocity: None };
            model.fem_data::<N, D>().find_tensions(simd, motion, &mut strains);
        }
    }
}

impl<'w, N: Number> Instance<'w, N> {
    pub(super) fn elements<const D: usize>(
        &self,
    ) -> impl ExactSizeIterator<Item = ElementReading<D>> + use<'w, N, D> {
        let (simplices, position) = (self.model.fem_data::<N, D>(), self.view.position);
        let tensions = if simplices.compliance.is_empty() { 0 } else { simplices.places() };
        let tension = <[N]>::ref_from_prefix_with_elems(self.view.workspace, tensions).unwrap_or_default().0;
        let factor = self.body.material.stiffness;
        let voxel = self.voxel_reader();
        (0..self.model.finite_elements() + self.voxel_count()).map(move |index| {
            let read =
                voxel.as_ref().map_or_else(|| simplices.read(index, position, tension), |read| read(index));
            let stress = read.stress.map(|row| row.map(|entry| entry * factor));
            ElementReading { stress, energy: read.energy * factor, ..read }
        })
    }

    pub(super) fn fem_energy<const D: usize>(&self) -> f64 {
        self.elements::<D>().fold(0.0, |sum, element| sum + element.energy)
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// The stress, the change of volume and the energy of each of a body's
    /// [finite elements](BodyModel::finite_elements) or [voxels](World::voxels).
    pub fn elements(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = ElementReading<D>>> {
        Ok(self.instance(body)?.elements())
    }
}
