//! A body as an item.

use core::mem::offset_of;
use core::ops::Range;

use zerocopy::{FromZeros, IntoBytes};

use super::item::{DAMAGED, Item, MOST_SECTIONS, Visit};
use super::kernels::SnapshotKernels;
use super::records::{
    ACCOUNT, BODY, CLEARANCES, Clearances, NEAR_POINTS, POSITIONS, SOLVER_MEMORY, StoredBody, VELOCITIES,
    with_body_fields,
};
use crate::dynamics::bodies::Bodies;
use crate::dynamics::layout::{BlockLayout, Part, lasting_solver_bytes, workspace_size};
use crate::dynamics::state::{BodyState, Factors, IN_ISLAND, SLEEPY, STEPS_EXPLICITLY};
use crate::elements::body_model::BodyModel;
use crate::elements::set::ElementSet;
use crate::elements::{SET_COUNT, each_set};
use crate::error::{Error, Limit, Result};
use crate::format::{File, Tag, is_optional};
use crate::kinds;
use crate::number::{NumberKind, Simd};
use crate::storage::{Pool, Slot};
use crate::topology::stored::{StoredTopology, TOPOLOGY_TAGS};

/// The most sections of one body.
pub(super) const BODY_SECTIONS: usize = 7 + SET_COUNT + TOPOLOGY_TAGS.len();
const _: () = assert!(BODY_SECTIONS <= MOST_SECTIONS);

/// Where in a block the points are that are near colliders or stuck to them.
fn near_points(layout: &BlockLayout) -> Range<usize> {
    layout.range(Part::Near).start..layout.range(Part::StickBits).end
}

/// The tag of the state of the element set at a place in their list.
pub(super) fn set_tag(place: usize) -> Tag {
    let mut tag = Tag::default();
    each_set!(S, own => if own == place { tag = S::SECTIONS[0] });
    tag
}

fn topology_of<'s>(item: &Item<'s>) -> StoredTopology<'s> {
    StoredTopology::from_lists(TOPOLOGY_TAGS.map(|tag| item.section(tag)))
}

/// How many nodes a body has with that topology.
pub(super) fn count_nodes(model: &BodyModel, topology: &StoredTopology) -> u32 {
    topology.head().filter(|_| model.can_be_cut()).map_or(model.raw.nodes(), |head| head.counts.nodes)
}

/// The bytes of its positions, or of its velocities.
fn field_size(model: &BodyModel, topology: &StoredTopology) -> usize {
    (count_nodes(model, topology) as usize).saturating_mul(4 * model.raw.number().sizes().0)
}

impl<'s> Item<'s> {
    /// Adds a body's topology and its nodes, from lists that have room for all that it may come to have.
    pub(super) fn add_nodes(
        &mut self,
        model: &BodyModel,
        [topology, positions, velocities]: [&'s [u8]; 3],
        kernels: &dyn SnapshotKernels,
    ) -> Result<()> {
        let topology = if model.can_be_cut() {
            kernels.store_topology(model, topology).ok_or(DAMAGED)?
        } else {
            StoredTopology::default()
        };
        let size = field_size(model, &topology);
        self.add(POSITIONS, positions.get(..size).ok_or(DAMAGED)?)?;
        self.add(VELOCITIES, velocities.get(..size).ok_or(DAMAGED)?)?;
        TOPOLOGY_TAGS.into_iter().zip(topology.lists()).try_for_each(|(tag, list)| self.add(tag, list))
    }
}

/// Visits the item of a body that is in use.
pub(super) fn visit_body(
    (index, slot): (u32, Slot),
    body: &BodyState,
    bodies: &Bodies,
    kernels: &dyn SnapshotKernels,
    visit: Visit,
) -> Result<()> {
    let model = body.model(&bodies.models).ok_or(Error::OtherModel)?;
    let (block, layout) = (bodies.pool.get(body.block), &body.layout);
    let stored = with_body_fields!(StoredBody, body, sleep_timer: body.sleep_timer, flags: u64::from(body.flags & !IN_ISLAND));

    let clearances = Clearances { clearance: body.clearance, near_colliders: body.near_colliders.into() };
    let mut item = Item::new(BODY, index, slot);
    item.add(BODY, stored.as_bytes())?;
    item.add_nodes(
        &model,
        [Part::Topology, Part::Position, Part::Velocity].map(|part| &block[layout.range(part)]),
        kernels,
    )?;
    let sets = &block[layout.range(Part::Sets)];
    (0..SET_COUNT).try_for_each(|place| item.add(set_tag(place), &sets[layout.sets.state(place)]))?;
    item.add(CLEARANCES, clearances.as_bytes())?;
    item.add(ACCOUNT, body.account.as_bytes())?;
    item.add_cache(NEAR_POINTS, &block[near_points(layout)])?;
    item.add_cache(SOLVER_MEMORY, &block[lasting_solver_bytes(layout, &model.raw)])?;
    visit(&item)
}

/// A body that has been read from its item, and that lacks only its block.
pub(super) struct ReadBody<'a, 's> {
    state: BodyState,
    pub(super) model: BodyModel<'a>,
    topology: StoredTopology<'s>,
    pub(super) block_size: u64,
    pub(super) workspace: usize,
}

/// The model of the body that an item holds.
fn model_of<'a>(stored: &StoredBody, models: &[File<'a>]) -> Result<BodyModel<'a>> {
    models
        .get(stored.model as usize)
        .and_then(|file| BodyModel::at(file, stored.index))
        .ok_or(Error::OtherModel)
}

/// How many nodes the body of an item has.
pub(super) fn nodes_of(item: &Item, models: &[File]) -> Result<u32> {
    Ok(count_nodes(&model_of(&item.record(BODY)?, models)?, &topology_of(item)))
}

impl<'a, 's> ReadBody<'a, 's> {
    /// Refuses a body that a world which links `KINDS` could not run at that `step`.
    pub(super) fn new<const KINDS: u32>(
        item: &Item<'s>,
        models: &[File<'a>],
        step: f64,
        kernels: &dyn SnapshotKernels,
    ) -> Result<Self> {
        let stored: StoredBody = item.record(BODY)?;
        let model = model_of(&stored, models)?;
        let mut state =
            with_body_fields!(BodyState, stored, sleep_timer: stored.sleep_timer, ..BodyState::new_zeroed());
        let block_size = state.attach::<KINDS>(&model, stored.model)?;
        stored.handling.check()?;
        stored.material.check()?;
        kinds::check(
            kinds::when(stored.material.as_bytes() != Factors::ONE.as_bytes(), kinds::MATERIALS),
            KINDS,
        )?;
        state.flags =
            stored.flags as u32 & !(IN_ISLAND | STEPS_EXPLICITLY | if model.sleeps() { 0 } else { SLEEPY });
        state.timing = kernels.timing(&model, step, (&stored.handling, stored.material), &|place| {
            item.section(set_tag(place))
        })?;
        Ok(Self {
            state,
            model,
            topology: topology_of(item),
            block_size,
            workspace: workspace_size::<KINDS>(&model.raw),
        })
    }

    /// After this, restoring its sections and stepping it cannot index out of range.
    pub(super) fn check<const KINDS: u32>(&self, item: &Item, kernels: &dyn SnapshotKernels) -> Result<()> {
        item.check_tags(&|tag| {
            [BODY, POSITIONS, VELOCITIES].contains(&tag)
                || TOPOLOGY_TAGS.contains(&tag)
                || (0..SET_COUNT).any(|place| set_tag(place) == tag)
        })?;
        let size = field_size(&self.model, &self.topology);
        let is_whole = (!self.model.can_be_cut() || kernels.is_sound(&self.model, &self.topology))
            && [POSITIONS, VELOCITIES].iter().all(|&tag| item.section(tag).len() == size)
            && (0..SET_COUNT).all(|place| {
                let (stored, room) =
                    (item.section(set_tag(place)).len(), self.state.layout.sets.state(place).len());
                // Only one of the two worlds may link a set that is optional.
                stored == room || is_optional(set_tag(place)) && stored.min(room) == 0
            });
        let number = self.model.raw.number();
        let has_nan = number.has_wide_nan(&item.section(BODY)[..offset_of!(StoredBody, sleep_timer)])
            || [POSITIONS, VELOCITIES].iter().any(|&tag| number.has_nan(item.section(tag)));
        if !is_whole || has_nan {
            return Err(DAMAGED);
        }
        each_set!(S, _ => if const { kinds::has(KINDS, S::KIND) } && self.model.has::<S>() {
            S::check_state(&self.model, item.section(S::SECTIONS[0]))?;
        });
        Ok(())
    }

    /// Gives a body that has been [checked](ReadBody::check) its block, and returns its record.
    pub(super) fn restore(
        self,
        item: &Item,
        pool: &mut Pool,
        simd: Simd,
        kernels: &dyn SnapshotKernels,
    ) -> Result<BodyState> {
        let Self { mut state, model, topology, block_size, workspace } = self;
        state.block = pool.claim_with(block_size, workspace).ok_or(Error::Full(Limit::Extra))?;
        let (block, layout) = (pool.get_mut(state.block), state.layout);
        let mut fill = |start: usize, tag: Tag| {
            block[start..][..item.section(tag).len()].copy_from_slice(item.section(tag))
        };
        fill(layout.range(Part::Position).start, POSITIONS);
        fill(layout.range(Part::Velocity).start, VELOCITIES);
        (0..SET_COUNT).filter(|&place| !layout.sets.state(place).is_empty()).for_each(|place| {
            fill(layout.range(Part::Sets).start + layout.sets.state(place).start, set_tag(place))
        });
        let (near, solver) = (near_points(&layout), lasting_solver_bytes(&layout, &model.raw));
        if let Ok(own) = item.record::<Clearances>(CLEARANCES)
            && !NumberKind::F64.has_nan(own.as_bytes())
            && item.section(NEAR_POINTS).len() <= near.len()
        {
            fill(near.start, NEAR_POINTS);
            state.clearance = own.clearance;

            state.near_colliders = own.near_colliders as u32;
        }
        state.account = item.record(ACCOUNT).unwrap_or_default();
        if item.section(SOLVER_MEMORY).len() <= solver.len() {
            fill(solver.start, SOLVER_MEMORY);
        }
        kernels.derive_body((&mut state, &model, block), &topology, simd);
        Ok(state)
    }
}
