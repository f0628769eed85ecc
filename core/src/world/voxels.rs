//! A body's voxels: their forces in a substep, and what each bears.

use super::body_state::{Arrays, OVERSTRAINED};
use super::measure::Instance;
use super::substep::Substep;
use super::{Body, World};
use crate::cutting::Fabric;
use crate::elements::voxels::{Voxel, Voxels, Work};
use crate::elements::{ElementReading, Motion};
use crate::error::Result;
use crate::kinds;
use crate::model::BodyModel;
use crate::number::{Number, RATIO, Real, Scalar, range};
use crate::storage::{Carver, Handle};

/// A body's elements, which are its model's unless it has a fabric, and the number of each one's substance.
pub(super) fn as_now<'a, N: Scalar>(
    fabric: &'a [u8],
    model: &BodyModel<'a>,
) -> Option<(Voxels<'a, N>, &'a [u32])> {
    let pattern = model.pattern::<N>()?;
    let own = Fabric::of(fabric, &pattern).map(|fabric| (fabric.elements, fabric.weave.substances));
    Some(own.unwrap_or((pattern.model, pattern.substance_of)))
}

/// The front of a body's workspace.
pub(super) fn work<'a, N: Scalar>(workspace: &'a mut [u8], model: &BodyModel) -> Work<'a, N> {
    let (from, dimension) = (&mut Carver(workspace), model.model().dimension());
    let strains = model.strain_counts().carve(from);
    Work { strains, scratch: from.take(model.voxels().map_or(0, |voxels| voxels.scratch(dimension))) }
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    pub(super) const VOXELS: bool = KINDS & kinds::VOXELS != 0;

    /// Adds the voxels' forces.
    pub(super) fn push_voxels(&mut self) {
        let Arrays { nodes, workspace, fabric, .. } = &mut self.arrays;
        let Some((record, (voxels, _))) = self.model.voxels().zip(as_now::<N>(fabric, &self.model)) else {
            return;
        };
        let motion =
            Motion { position: nodes.position, velocity: (record.viscous != 0).then_some(&*nodes.velocity) };
        let seen = voxels.push::<D>(self.simd, motion, nodes.force, &mut work(workspace, &self.model));
        self.watch = self.watch.greater(seen.watch);
        if range::finite(&[record.tear_strain]) {
            let limit = N::Real::of(record.tear_strain)
                / Real::of_count(if N::IS_FIXED { crate::laws::HEADROOM } else { 1 });
            self.body.set(OVERSTRAINED, seen.worst.to_real(RATIO) > limit * limit);
        }
    }
}

impl<'w, N: Number> Instance<'w, N> {
    fn voxels(&self) -> Option<(Voxels<'w, N>, &'w [u32])> {
        as_now(self.view.fabric, &self.model)
    }

    pub(super) fn voxel_count(&self) -> usize {
        self.voxels().map_or(0, |(voxels, _)| voxels.counts.iter().sum())
    }

    /// What the voxel with a number below [`Instance::voxel_count`] bears, in the model's material.
    pub(super) fn voxel_reader<const D: usize>(
        &self,
    ) -> Option<impl Fn(usize) -> ElementReading<D> + use<'w, N, D>> {
        let ((voxels, substance_of), pattern) = (self.voxels()?, self.model.pattern::<N>()?);
        let (position, cell) = (self.view.position, self.model.voxels()?.cell);
        Some(move |number| {
            let element = voxels.nth(number);
            let substance = &pattern.substances[substance_of[element] as usize];
            voxels.fit(element, position, pattern.gauge.units.length).read(
                voxels.law,
                &voxels.voxels[element],
                substance,
                cell,
            )
        })
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// A body's voxels as they are now, each with the nodes at its [vertices](Voxel::vertices), in the order
    /// of [`World::elements`]. They lie in its [grid](BodyModel::voxel_grid).
    pub fn voxels(
        &self,
        body: Handle<Body>,
    ) -> Result<impl Iterator<Item = (Voxel, impl Iterator<Item = u32>)>> {
        let voxels = self.instance(body)?.voxels().into_iter();
        Ok(voxels
            .flat_map(|(voxels, _)| voxels.all().map(move |at| (voxels.voxels[at], voxels.nodes_of(at)))))
    }
}
