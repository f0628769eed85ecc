//! The bodies of a world, with their models and the pool that holds their arrays.

use zerocopy::FromZeros;

use super::arrays::{BodyArrays, BodyView};
use super::layout::{BlockLayout, Usage, workspace_size};
use super::placement::Placement;
use super::state::{Body, BodyState, Factors, SUPPORTED};
use super::timing::Timing;
use crate::elements::OpenSets;
use crate::elements::body_model::BodyModel;
use crate::error::{Error, Limit, Result, require};
use crate::format::{File, Handling, START};
use crate::kinds;
use crate::number::{Number, Place, RATIO, Scalar, Simd};
use crate::storage::{Block, Capacity, Handle, Pool, Table};
use crate::topology::Cutter;

/// The most model files whose bodies one world can hold.
pub const MAX_MODELS: usize = 16;

pub(crate) struct Bodies<'a> {
    pub(crate) table: Table<'a, Body, BodyState>,
    /// Constraints keep their lists here too.
    pub(crate) pool: Pool<'a>,
    /// Each has been checked.
    pub(crate) models: heapless::Vec<File<'a>, MAX_MODELS>,
    pub(crate) usage: Usage,
}

impl<'a> Bodies<'a> {
    /// Where a model is among the known ones, or would come.
    pub(crate) fn place_of(&self, model: File) -> Result<u32> {
        let is_same = |known: &File| core::ptr::eq(known.bytes, model.bytes) || known.bytes == model.bytes;
        let place = self.models.iter().position(is_same).unwrap_or(self.models.len());
        if place < MAX_MODELS { Ok(place as u32) } else { Err(Error::Full(Limit::Models)) }
    }

    /// Makes a model known, at the place that [`Bodies::place_of`] gave.
    pub(crate) fn add_model(&mut self, model: File<'a>, place: u32) {
        if place as usize == self.models.len() {
            _ = self.models.push(model);
        }
    }

    pub(crate) fn model(&self, body: Handle<Body>) -> Result<BodyModel<'a>> {
        self.table.get(body)?.model(&self.models).ok_or(Error::OtherModel)
    }

    pub(crate) fn view<N: Scalar>(&self, body: Handle<Body>) -> Result<BodyView<'_, N>> {
        self.view_of(self.table.get(body)?).ok_or(Error::OtherModel)
    }

    pub(crate) fn view_of<'w, N: Scalar>(&'w self, state: &'w BodyState) -> Option<BodyView<'w, N>> {
        Some(BodyView::new(state, state.model(&self.models)?, self.pool.get(state.block)))
    }

    /// As [`BodyView::new_in`].
    pub(crate) fn view_in<'w, N: Scalar, const KINDS: u32>(
        &'w self,
        state: &'w BodyState,
    ) -> Option<BodyView<'w, N>> {
        Some(BodyView::new_in::<KINDS>(state, state.model(&self.models)?, self.pool.get(state.block)))
    }

    /// The body that is at `index` now.
    pub(crate) fn view_at<N: Scalar>(&self, index: u32) -> Option<BodyView<'_, N>> {
        self.view_of(self.table.record_at(index)?)
    }

    /// A body's record, its model and its block, to change.
    pub(crate) fn parts(&mut self, body: Handle<Body>) -> Result<(&mut BodyState, BodyModel<'a>, &mut [u8])> {
        let model = self.model(body)?;
        let state = self.table.get_mut(body)?;
        let block = self.pool.get_mut(state.block);
        Ok((state, model, block))
    }

    /// Whether the body at `index` has a flag.
    pub(crate) fn is(&self, index: u32, flag: u32) -> bool {
        self.table.record_at(index).is_some_and(|body| body.is(flag))
    }

    /// Adds an instance of a body whose model is at `model_place`, and whose nodes are [sound](check_nodes).
    #[inline(always)]
    pub(crate) fn spawn<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        (model, model_place): (&BodyModel<'a>, u32),
        name: &[u8],
        placement: &Placement<D>,
        (capacity, step, simd): (&Capacity, f64, Simd),
    ) -> Result<Handle<Body>> {
        let body = self.insert::<N, D, KINDS>((model, model_place), name, placement, (capacity, step))?;
        let state = self.table.get_mut(body)?;
        state.start::<N, D, KINDS>(model, self.pool.get_mut(state.block), placement, simd);
        Ok(body)
    }

    /// Gives a new instance its record and its block. It is not inlined, so that a chip's stack never holds its locals
    /// with those of [`BodyState::start`].
    #[inline(never)]
    fn insert<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        (model, model_place): (&BodyModel<'a>, u32),
        name: &[u8],
        placement: &Placement<D>,
        (capacity, step): (&Capacity, f64),
    ) -> Result<Handle<Body>> {
        let mut body = BodyState::new_zeroed();
        let size = body.attach::<KINDS>(model, model_place)?;
        self.table.vacancy()?;
        let usage = self.usage.with::<KINDS>(&model.raw, capacity)?;
        body.frame = Place::of::<N::Real>(&placement.position);
        body.frame_velocity = Place::of::<N::Real>(&placement.velocity);
        body.handling = model.record.handling;
        body.material = Factors::ONE;
        // A first step in flight would give what has been settled on a floor half a substep's weight too little.
        body.set(SUPPORTED, model.raw.sections.has(START));
        body.timing = Timing::of::<N, KINDS>(model, step, (&body.handling, body.material), &|_| &[])?;
        body.block = self
            .pool
            .claim_with(size, workspace_size::<KINDS>(&model.raw))
            .ok_or(Error::Full(Limit::Extra))?;
        self.usage = usage;
        self.table.insert(name, &body)
    }

    /// Removes a body's record, and returns its block, which is still to be released.
    pub(crate) fn remove<const KINDS: u32>(&mut self, body: Handle<Body>) -> Result<Block> {
        let model = self.model(body)?;
        self.usage = self.usage.without::<KINDS>(&model.raw);
        self.pool.workspace -= workspace_size::<KINDS>(&model.raw);
        Ok(self.table.remove(body)?.block)
    }

    /// The timing that a body would have with that step, handling and material.
    pub(crate) fn timing<N: Scalar, const KINDS: u32>(
        &self,
        body: Handle<Body>,
        step: f64,
        settings: (&Handling, Factors),
    ) -> Result<Timing> {
        let view = self.view::<N>(body)?;
        Timing::of::<N, KINDS>(&view.model, step, settings, &|place| {
            &view.sets[view.state.layout.sets.state(place)]
        })
    }

    /// Gives a body another handling and material, and the timing that follows, unless it could not run then.
    pub(crate) fn configure<N: Scalar, const KINDS: u32>(
        &mut self,
        body: Handle<Body>,
        step: f64,
        handling: Handling,
        material: Factors,
    ) -> Result<()> {
        handling.check()?;
        let timing = self.timing::<N, KINDS>(body, step, (&handling, material))?;
        let (state, model, block) = self.parts(body)?;
        state.handling = handling;
        state.material = material;

        state.timing = timing;
        state.substeps_taken = 0;
        BodyArrays::<N>::carve(block, &state.layout, &model).set_mobility(&model, &timing);
        Ok(())
    }

    /// Gives a body the timing that follows from `step` and from its state, unless it could not run then.
    pub(crate) fn retime<N: Scalar, const KINDS: u32>(
        &mut self,
        body: Handle<Body>,
        step: f64,
    ) -> Result<()> {
        let &BodyState { handling, material, .. } = self.table.get(body)?;
        self.configure::<N, KINDS>(body, step, handling, material)
    }
}

impl BodyState {
    /// Makes a record of zeros one of `model`, unless that needs more than `KINDS`. Returns the bytes of its block.
    pub(crate) fn attach<const KINDS: u32>(&mut self, model: &BodyModel, model_place: u32) -> Result<u64> {
        self.kinds = model.kinds::<KINDS>();
        kinds::check(self.kinds, KINDS)?;
        kinds::check(kinds::when(kinds::is_only_stylus(KINDS), kinds::STYLUS), self.kinds)?;
        let (layout, size) = BlockLayout::of::<KINDS>(&model.raw);
        self.layout = layout;
        self.model = model_place;
        self.index = model.index;
        self.forget_nearby();
        Ok(size)
    }

    /// Fills the `block` of a new instance.
    #[inline(never)]
    fn start<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        model: &BodyModel,
        block: &mut [u8],
        placement: &Placement<D>,
        simd: Simd,
    ) {
        if const { kinds::has(KINDS, kinds::CUTS) }
            && let Some(mut cutter) = Cutter::<N, D>::open(block, model)
        {
            cutter.start(model);
        }
        let mut arrays = BodyArrays::<N>::carve_in::<KINDS>(block, &self.layout, model);
        placement.apply(&mut arrays.nodes, model);
        let sets = self.open_sets::<N, D, KINDS>(model, arrays.topology);
        sets.start(arrays.sets, simd);
        sets.place(arrays.sets, arrays.nodes.position, &placement.rotation);
        self.derive(model, &mut arrays, &sets, simd);
    }

    /// Finds all that follows from its timing, its nodes and its elements' state.
    pub(crate) fn derive<N: Scalar, const D: usize, const KINDS: u32>(
        &mut self,
        model: &BodyModel,
        arrays: &mut BodyArrays<N>,
        sets: &OpenSets<N, D, KINDS>,
        simd: Simd,
    ) {
        arrays.set_mobility(model, &self.timing);
        self.pieces = arrays.find_pieces(sets);
        sets.prepare_readings(arrays.sets, arrays.nodes.position, simd);
    }
}

/// Refuses nodes that the number type `N` cannot step.
pub(crate) fn check_nodes<N: Scalar>(model: &BodyModel) -> Result<()> {
    let lists = [model.rest::<N>().as_flattened(), model.start().as_flattened()];
    require(
        lists.iter().all(|list| list.iter().all(|x| x.is_sound())),
        "a node must be within 1e11 m of its body's centre",
    )?;
    let is_share = |&share: &N| N::zeroed() < share && share <= N::from_f64(1.0, RATIO);
    require(model.shares().iter().all(is_share), "a node's part of the mass must be above 0 and at most 1")
}
