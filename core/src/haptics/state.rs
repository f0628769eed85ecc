//! What a tool keeps in the arena: a record, and a block of values in the world's number type.

use zerocopy::{FromBytes, FromZeros, IntoBytes};

use super::contacts::{ContactKey, Site, ToolContacts, contact_sizes};
use super::definition::ToolRecord;
use super::hand::{FastSide, Hand, TickCount};
use super::instruments::definition::InstrumentRecord;
use super::patch::Patch;
use super::patch_builder::Learned;
use super::proxy::Proxy;
use super::row::ToolRow;
use super::shape::{Part, PartRecord};
use super::tuning::{Switches, ToolTuning};
use super::twist::Pose;
use crate::error::{Error, Limit, Result};
use crate::format::File;
use crate::geometry::NodeWeight;
use crate::kinds;
use crate::number::{NumberKind, Place, Plain, Real, Scalar, Wide};
use crate::storage::{Block, Capacity, Carver, Handle, Table, record, room};

/// What a tool's [`Handle`] names.
#[derive(Debug)]
pub enum Tool {}

/// The contacts that every tool has room for, beside its share of the capacity.
pub(super) const OWN_CONTACTS: u32 = 6;
/// How many of [`Capacity::tool_contacts`] make one more; and the weights of masks for each, and for each tool.
pub(super) const SHARES_OF_A_CONTACT: u32 = 3;
pub(super) const WEIGHTS_OF_A_SHARE: u32 = 3;
pub(super) const OWN_WEIGHTS: u32 = 96;
/// The most parts of a tool that is in no model.
pub(crate) const OWN_PARTS: usize = 6;

/// A tool's phases. Those in between count its tries at finding a free place.
pub(crate) const LIFTED: u32 = 0;
pub(crate) const ARRIVED: u32 = 1;
pub(crate) const PLACED: u32 = u32::MAX;

record! {
    /// Snapshots store it as it is. Those of format 1 end before the `instrument`.
    pub(crate) struct ToolState {
        pub(crate) record: ToolRecord,
        pub(crate) origin: Place,
        /// The step that it is tuned for.
        pub(crate) step: f64,
        /// Seconds along its path.
        pub(crate) age: Wide,
        pub(crate) switches: Switches,
        /// The input that the next step takes.
        pub(crate) source: TickCount,
        pub(crate) phase: u32,
        /// Whether its grip is closed, and whether that holds anything.
        pub(crate) gripping: u32,
        pub(crate) holding: u32,
        /// Whether it follows its path; the next point of that; and the ticks taken towards the next step.
        pub(crate) scripted: u32,
        pub(crate) waypoint: u32,
        pub(crate) path_ticks: u32,
        /// What the next report will say.
        pub(crate) faults: u32,
        pub(crate) overflowed: u32,
        pub(crate) instrument: InstrumentRecord,
        pub(crate) own_parts: [PartRecord; OWN_PARTS],
        /// The angle that its jaws are asked for, and the next point of their path.
        pub(crate) opening: f64,
        pub(crate) next_opening: u32,
        unused: u32,
    }

    /// The device's last good pose, along the world's axes.
    pub(crate) struct DeviceInput<R>(pub(crate) [R; 7]);
}

/// How many numbers each record at the front of a block has, in their order. In `u8` each number takes one byte.
pub(super) const RECORD_LENGTHS: [usize; 6] = [
    size_of::<ToolTuning<u8>>(),
    size_of::<DeviceInput<u8>>(),
    size_of::<Hand<u8>>(),
    size_of::<Proxy<u8>>(),
    size_of::<Learned<u8>>(),
    size_of::<Patch<u8>>(),
];

/// The numbers in a block before its contacts.
const REALS: usize = {
    let [tuning, input, hand, proxy, learned, patch] = RECORD_LENGTHS;
    tuning + input + hand + proxy + learned + patch
};

pub(crate) struct Tools<'a> {
    pub(crate) table: Table<'a, Tool, ToolState>,
    /// A block for each place in the table.
    pub(crate) blocks: &'a mut [u8],
    pub(crate) block_size: usize,
    /// The most contacts of one tool.
    pub(crate) contacts: usize,
    /// The memory for their masks, which is the pool's first block and holds nothing from one step to the next.
    pub(crate) masks: Block,
}

/// A tool, to change.
pub(crate) struct OpenTool<'t, N: Scalar> {
    pub(crate) state: &'t mut ToolState,
    pub(crate) ticks: &'t mut TickCount,
    pub(crate) tuning: &'t mut ToolTuning<N::Real>,
    pub(crate) input: &'t mut DeviceInput<N::Real>,
    pub(crate) hand: &'t mut Hand<N::Real>,
    pub(crate) proxy: &'t mut Proxy<N::Real>,

    pub(crate) learned: &'t mut Learned<N::Real>,
    pub(crate) patch: &'t mut Patch<N::Real>,
    pub(crate) contacts: ToolContacts<'t, N::Real>,
}

/// A tool's block, to read.
pub(crate) struct ToolView<'t, R> {
    pub(crate) tuning: &'t ToolTuning<R>,
    pub(crate) input: &'t DeviceInput<R>,
    pub(crate) hand: &'t Hand<R>,
    pub(crate) proxy: &'t Proxy<R>,
    pub(crate) keys: &'t [ContactKey],
    pub(crate) rows: &'t [ToolRow<R>],
    pub(crate) sites: &'t [Site<R>],
}

#[inline(always)]
fn next<'t, T: Plain>(bytes: &mut &'t [u8]) -> Option<&'t T> {
    let (item, rest) = T::ref_from_prefix(bytes).ok()?;
    *bytes = rest;
    Some(item)
}

#[inline(always)]
fn next_mut<'t, T: Plain>(bytes: &mut &'t mut [u8]) -> Option<&'t mut T> {
    let (item, rest) = T::mut_from_prefix(core::mem::take(bytes)).ok()?;
    *bytes = rest;
    Some(item)
}

impl<'a> Tools<'a> {
    pub(crate) const fn contacts_each(capacity: &Capacity) -> u32 {
        match capacity.tool_contacts.checked_div(capacity.tools) {
            Some(share) => share / SHARES_OF_A_CONTACT + OWN_CONTACTS,
            None => 0,
        }
    }

    pub(crate) const fn block_size(capacity: &Capacity, number: NumberKind) -> u64 {
        let real = number.sizes().1;
        let [key, row, site] = contact_sizes(real);
        room(1, REALS * real + size_of::<TickCount>() + size_of::<[u32; 2]>())
            + room(Self::contacts_each(capacity), key + row + site)
    }

    pub(crate) const fn room(capacity: &Capacity, number: NumberKind) -> u64 {
        Table::<Tool, ToolState>::room(capacity.tools)
            + capacity.tools as u64 * Self::block_size(capacity, number)
    }

    /// The bytes that they add to the pool.
    pub(crate) const fn mask_room(capacity: &Capacity) -> u64 {
        let weights = capacity.tools as u64 * OWN_WEIGHTS as u64
            + capacity.tool_contacts as u64 * WEIGHTS_OF_A_SHARE as u64;
        if capacity.tools == 0 || capacity.bodies == 0 {
            0
        } else {
            (weights * size_of::<NodeWeight>() as u64).next_multiple_of(16)
        }
    }

    #[inline(always)]
    pub(crate) fn carve(carver: &mut Carver<'a>, capacity: &Capacity, number: NumberKind) -> Self {
        let block_size = Self::block_size(capacity, number) as u32;
        Self {
            table: Table::carve(carver, capacity.tools, Limit::Tools),
            blocks: carver.take(capacity.tools * block_size),
            block_size: block_size as usize,
            contacts: Self::contacts_each(capacity) as usize,
            masks: Block::default().part(0, Self::mask_room(capacity) as usize),
        }
    }

    /// Adds a tool that has been checked. It follows its path in `model`, if it has one.
    pub(crate) fn add<N: Scalar, const KINDS: u32>(
        &mut self,
        name: &[u8],
        (record, instrument): (&ToolRecord, &InstrumentRecord),
        model: Option<&File>,
        step: f64,
    ) -> Result<Handle<Tool>> {
        let (origin, opening) = (Place::of::<N::Real>(&record.position), instrument.open());
        let state = ToolState {
            record: *record,
            origin,
            instrument: *instrument,
            opening,
            ..ToolState::new_zeroed()
        };
        let handle = self.table.insert(name, &state)?;
        self.blocks[handle.index() * self.block_size..][..self.block_size].fill(0);
        let mut tool = self.open::<N>(handle)?;
        tool.tune(step);
        if let Some(model) = model.filter(|_| record.path.length > 0) {
            if const { kinds::has(KINDS, kinds::TOOL) } && !kinds::has(model.kinds(), kinds::STYLUS) {
                tool.tick_along::<KINDS>(model);
            }
            tool.state.scripted = 1;
        }
        tool.proxy.opening = Real::of(tool.state.opening);
        Ok(handle)
    }

    pub(crate) fn open<N: Scalar>(&mut self, tool: Handle<Tool>) -> Result<OpenTool<'_, N>> {
        let state = self.table.get_mut(tool)?;
        OpenTool::new(state, &mut self.blocks[tool.index() * self.block_size..], self.contacts)
            .ok_or(Error::Corrupt)
    }

    /// Opens a tool, which leaves its path.
    pub(crate) fn take_in_hand<N: Scalar>(&mut self, tool: Handle<Tool>) -> Option<OpenTool<'_, N>> {
        let mut tool = self.open::<N>(tool).ok()?;
        if tool.state.scripted != 0 {
            tool.lift();
        }
        Some(tool)
    }

    pub(crate) fn each<N: Scalar>(&mut self, mut visit: impl FnMut(&mut OpenTool<N>)) {
        for (index, state) in self.table.iter_mut() {
            let block = &mut self.blocks[index as usize * self.block_size..];
            if let Some(tool) = &mut OpenTool::new(state, block, self.contacts) {
                visit(tool);
            }
        }
    }

    /// Visits each tool that has a contact with a body, with its place among all.
    pub(crate) fn each_near<N: Scalar>(&mut self, body: u32, mut visit: impl FnMut(u32, &mut OpenTool<N>)) {
        let mut place = 0;
        self.each::<N>(|tool| {
            if tool.contacts.has(|key| key.is_of_body(body)) {
                visit(place, tool);
            }
            place += 1;
        });
    }

    /// Whether any may have a contact with a body.
    pub(crate) fn are_near<R: Real>(&self, body: u32) -> bool {
        let mut views = self.table.handles().filter_map(|tool| self.view::<R>(tool).ok());
        views.any(|(_, seen)| seen.keys.iter().any(|key| key.is_of_body(body)))
    }

    /// How many there are.
    pub(crate) fn count(&self) -> u32 {
        self.table.iter().count() as u32
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.table.iter().next().is_none()
    }

    pub(crate) fn view<R: Real>(&self, tool: Handle<Tool>) -> Result<(&ToolState, ToolView<'_, R>)> {
        let (state, bytes) = (self.table.get(tool)?, &mut &self.blocks[tool.index() * self.block_size..]);
        let mut seen = || {
            let (tuning, input, hand) = (next(bytes)?, next(bytes)?, next(bytes)?);
            let (proxy, _, _) = (next(bytes)?, next::<Learned<R>>(bytes)?, next::<Patch<R>>(bytes)?);
            let (_, &[count, _]) = (next::<TickCount>(bytes)?, next::<[u32; 2]>(bytes)?);
            let (keys, rest) = <[ContactKey]>::ref_from_prefix_with_elems(bytes, self.contacts).ok()?;
            let (rows, rest) = FromBytes::ref_from_prefix_with_elems(rest, self.contacts).ok()?;
            let (sites, _) = FromBytes::ref_from_prefix_with_elems(rest, self.contacts).ok()?;
            Some(ToolView { tuning, input, hand, proxy, keys: keys.get(..count as usize)?, rows, sites })
        };
        Ok((state, seen().ok_or(Error::Corrupt)?))
    }

    /// Gives `add` the bytes of each tool that stand for its state.
    pub(crate) fn digest<R: Real>(&self, mut add: impl FnMut(&[u8])) {
        for (_, seen) in self.table.handles().filter_map(|tool| self.view::<R>(tool).ok()) {
            add(seen.proxy.pose.as_bytes());
            add(seen.hand.as_bytes());
        }
    }

    /// Drops the contacts with a body that is gone.
    pub(crate) fn forget<N: Scalar>(&mut self, body: u32) {
        self.each::<N>(|tool| tool.contacts.drop(&|key, _, _| key.is_of_body(body)));
    }
}

impl<'t, N: Scalar> OpenTool<'t, N> {
    #[inline(never)]
    fn new(state: &'t mut ToolState, mut block: &'t mut [u8], contacts: usize) -> Option<Self> {
        let bytes = &mut block;
        let (tuning, input, hand) = (next_mut(bytes)?, next_mut(bytes)?, next_mut(bytes)?);
        let (proxy, learned) = (next_mut(bytes)?, next_mut(bytes)?);
        let (patch, ticks, [count, _]) = (next_mut(bytes)?, next_mut(bytes)?, next_mut::<[u32; 2]>(bytes)?);
        let (keys, rest) = FromBytes::mut_from_prefix_with_elems(block, contacts).ok()?;
        let (rows, rest) = FromBytes::mut_from_prefix_with_elems(rest, contacts).ok()?;
        let (sites, _) = FromBytes::mut_from_prefix_with_elems(rest, contacts).ok()?;
        let contacts = ToolContacts { keys, rows, sites, count };
        Some(Self { state, ticks, tuning, input, hand, proxy, learned, patch, contacts })
    }

    pub(crate) fn is_placed(&self) -> bool {
        self.state.phase == PLACED
    }

    pub(crate) fn tune(&mut self, step: f64) {
        let ToolState { record, instrument, .. } = &*self.state;
        let sizes = if instrument.is_ball() { [record.radius; 2] } else { instrument.sizes };
        (*self.tuning, self.state.switches) =
            ToolTuning::new((record, instrument), sizes.map(Real::of), step);
        self.state.step = step;
    }

    pub(crate) fn fast_side(&mut self) -> FastSide<'_, N> {
        let Self { state, tuning, patch, hand, ticks, .. } = self;
        FastSide { tuning, switches: &state.switches, patch, hand, ticks }
    }

    /// One of its parts, where the proxy is.
    pub(crate) fn part<const KINDS: u32>(&self, models: &[File], index: usize) -> Option<Part<N::Real>> {
        self.state.part::<N::Real, KINDS>(models, index, (self.proxy.pose(), self.proxy))
    }

    pub(crate) fn insert(&mut self, key: ContactKey, row: &ToolRow<N::Real>, site: &Site<N::Real>) {
        self.state.overflowed |= u32::from(self.contacts.insert(key, row, site));
    }

    /// Takes a `tick` of its own fast side.
    #[inline(always)]
    pub(crate) fn tick<T>(&mut self, tick: impl FnOnce(&mut FastSide<N>) -> T) -> T {
        let result = tick(&mut self.fast_side());
        self.receive(*self.ticks, self.hand.pose);
        result
    }

    /// Takes the device's pose for the next step.
    #[inline(never)]
    pub(crate) fn receive(&mut self, source: TickCount, pose: [N::Real; 7]) {
        let faults = source.faults.wrapping_sub(self.state.source.faults);
        if faults != 0 {
            self.leave();
        }
        self.state.faults = self.state.faults.saturating_add(faults);
        self.state.source = source;
        if source.present != 0 {
            self.input.0 = self.tuning.pose_in_world(Pose::of(pose)).numbers();
            if self.state.phase == LIFTED {
                self.state.phase = ARRIVED;
                self.proxy.device = self.input.0;
            }
        }
    }

    /// Takes it out of the world, off its path, and out of the hand.
    pub(crate) fn lift(&mut self) {
        self.leave();
        self.fast_side().lift();
        self.state.scripted = 0;
        self.state.path_ticks = 0;
    }

    pub(crate) fn leave(&mut self) {
        self.state.phase = LIFTED;
        *self.contacts.count = 0;
        self.state.holding = 0;
        self.proxy.impulse.zero();
        self.learned.zero();
        self.patch.zero();
    }
}
