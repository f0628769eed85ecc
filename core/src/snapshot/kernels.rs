//! What a snapshot needs done in a world's own number type and dimension.

use crate::dynamics::active::Typed;
use crate::dynamics::arrays::BodyArrays;
use crate::dynamics::state::{BodyState, Factors, root_friction};
use crate::dynamics::timing::Timing;
use crate::elements::body_model::BodyModel;
use crate::error::Result;
use crate::format::{Handling, Tag};
use crate::haptics::state::Tools;
use crate::kinds;
use crate::number::{Number, NumberKind, Simd};
use crate::topology::Cutter;
use crate::topology::stored::StoredTopology;

pub(crate) trait SnapshotKernels {
    /// The number type and the dimension.
    fn types(&self) -> (NumberKind, usize);

    /// As [`root_friction`].
    fn root_friction(&self, friction: f64) -> f64;

    /// As [`Timing::of`].
    fn timing<'s>(
        &self,
        model: &BodyModel,
        step: f64,
        settings: (&Handling, Factors),
        set_state: &dyn Fn(usize) -> &'s [u8],
    ) -> Result<Timing>;

    /// As [`StoredTopology::of`].
    fn store_topology<'s>(&self, model: &BodyModel, bytes: &'s [u8]) -> Option<StoredTopology<'s>>;

    /// As [`StoredTopology::is_sound`].
    fn is_sound(&self, model: &BodyModel, topology: &StoredTopology) -> bool;

    /// Gives a body whose nodes and sets are in its `block` its topology, and all that follows from those.
    fn derive_body(
        &self,
        body: (&mut BodyState, &BodyModel, &mut [u8]),
        topology: &StoredTopology,
        simd: Simd,
    );

    /// As [`OpenTool::restore`](crate::haptics::state::OpenTool::restore).
    fn restore_tool<'s>(&self, tools: &mut Tools, index: u32, section: &dyn Fn(Tag) -> &'s [u8]);
}

impl<N: Number, const D: usize, const KINDS: u32> SnapshotKernels for Typed<N, D, KINDS> {
    fn types(&self) -> (NumberKind, usize) {
        (N::KIND, D)
    }

    fn root_friction(&self, friction: f64) -> f64 {
        root_friction::<N::Real>(friction)
    }

    fn timing<'s>(
        &self,
        model: &BodyModel,
        step: f64,
        settings: (&Handling, Factors),
        set_state: &dyn Fn(usize) -> &'s [u8],
    ) -> Result<Timing> {
        Timing::of::<N, KINDS>(model, step, settings, set_state)
    }

    fn store_topology<'s>(&self, model: &BodyModel, bytes: &'s [u8]) -> Option<StoredTopology<'s>> {
        if const { kinds::has(KINDS, kinds::CUTS) } {
            StoredTopology::of(bytes, &model.baked_voxels::<N>()?)
        } else {
            None
        }
    }

    fn is_sound(&self, model: &BodyModel, topology: &StoredTopology) -> bool {
        (const { kinds::has(KINDS, kinds::CUTS) })
            && model
                .baked_voxels::<N>()
                .zip(model.voxels())
                .is_some_and(|(baked, record)| topology.is_sound(&baked, record.levels))
    }

    fn derive_body(
        &self,
        (body, model, block): (&mut BodyState, &BodyModel, &mut [u8]),
        topology: &StoredTopology,
        simd: Simd,
    ) {
        if const { kinds::has(KINDS, kinds::CUTS) }
            && let Some(mut cutter) = Cutter::<N, D>::open(block, model)
        {
            cutter.restore(topology, model);
        }
        let mut arrays = BodyArrays::<N>::carve(block, &body.layout, model);
        let sets = body.open_sets::<N, D, KINDS>(model, arrays.topology);
        body.derive(model, &mut arrays, &sets, simd);
    }

    fn restore_tool<'s>(&self, tools: &mut Tools, index: u32, section: &dyn Fn(Tag) -> &'s [u8]) {
        if const { kinds::has(KINDS, kinds::ANY_TOOL) }
            && let Ok(mut tool) = tools.table.at(index).and_then(|tool| tools.open::<N>(tool))
        {
            tool.restore(section);
        }
    }
}
