//! What a tool keeps in the arena: a record, and a block of values in the world's number type.

use zerocopy::{FromBytes, FromZeros, IntoBytes};

use super::Tool;
use crate::error::{Error, Limit, Result};
use crate::haptics::Space;
use crate::haptics::contacts::{Contact, Contacts, Tag};
use crate::haptics::hand::{FastSide, Hand, Pulse};
use crate::haptics::patch::Patch;
use crate::haptics::proxy::Proxy;
use crate::haptics::survey::{Memory, Tally};
use crate::haptics::tuning::{Switches, Tuning};
use crate::model::Capacity;
use crate::model::tool::ToolRecord;
use crate::number::{NumberKind, Place, Plain, Real, Scalar, Vector, Wide};
use crate::storage::{Carver, Handle, Table, record, room};
use crate::world::wedges::Wedge;

/// The contacts that every tool has room for, beside its share of the capacity.
const OWN_CONTACTS: u32 = 16;

/// A tool's phases. Those in between count its tries at finding a free place.
pub(super) const LIFTED: u32 = 0;
pub(super) const ARRIVED: u32 = 1;
pub(super) const PLACED: u32 = u32::MAX;

record! {
    pub(in crate::world) struct ToolState {
        pub(super) record: ToolRecord,
        pub(super) origin: Place,
        /// The step that it is tuned for.
        pub(super) step: f64,
        /// Seconds along its path.
        pub(super) age: Wide,
        pub(super) switches: Switches,
        /// The input that the next step takes.
        pub(super) source: Pulse,
        pub(super) phase: u32,
        /// Whether its grip is closed, and whether that holds anything.
        pub(super) gripping: u32,
        pub(super) holding: u32,
        /// Whether it follows its path; the next point of that; and the ticks taken towards the next step.
        pub(super) scripted: u32,
        pub(super) waypoint: u32,
        pub(super) path_ticks: u32,
        /// What the next report will say.
        pub(super) faults: u32,
        pub(super) overflowed: u32,
    }

    /// The device's last good position, along the world's axes.
    pub(super) struct Input<R>(pub(super) [R; 3]);
}

/// The values in a block before its contacts, counted as the bytes that they would take in `u8`.
const REALS: usize =
    size_of::<(Tuning<u8>, Input<u8>, Hand<u8>, Proxy<u8>, Tally<u8>, Memory<u8>, Patch<u8>)>();

pub(in crate::world) struct Tools<'a> {
    pub(in crate::world) table: Table<'a, Tool, ToolState>,
    /// A block for each place in the table.
    pub(in crate::world) blocks: &'a mut [u8],
    block_size: usize,
    contacts: usize,
}

/// A tool, to change.
pub(super) struct Open<'t, N: Scalar> {
    pub(super) state: &'t mut ToolState,
    pub(super) pulse: &'t mut Pulse,
    pub(super) tuning: &'t mut Tuning<N::Real>,
    pub(super) input: &'t mut Input<N::Real>,
    pub(super) hand: &'t mut Hand<N::Real>,
    pub(super) proxy: &'t mut Proxy<N::Real>,
    pub(super) tally: &'t mut Tally<N::Real>,
    pub(super) memory: &'t mut Memory<N::Real>,
    pub(super) patch: &'t mut Patch<N::Real>,
    pub(super) contacts: Contacts<'t, N::Real>,
}

/// The front of a tool's block, to read.
pub(super) struct Seen<'t, R> {
    pub(super) tuning: &'t Tuning<R>,
    pub(super) input: &'t Input<R>,
    pub(super) hand: &'t Hand<R>,
    pub(super) proxy: &'t Proxy<R>,
    pub(super) tally: &'t Tally<R>,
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
    const fn contacts_each(capacity: &Capacity) -> u32 {
        match capacity.tool_contacts.checked_div(capacity.tools) {
            Some(share) => share.saturating_add(OWN_CONTACTS),
            None => 0,
        }
    }

    const fn block_size(capacity: &Capacity, number: NumberKind) -> u64 {
        let real = number.sizes().1;
        room(1, REALS * real + size_of::<Pulse>() + size_of::<[u32; 2]>())
            + room(Self::contacts_each(capacity), size_of::<Tag>() + size_of::<Contact<u8>>() * real)
    }

    pub(in crate::world) const fn room(capacity: &Capacity, number: NumberKind) -> u64 {
        Table::<Tool, ToolState>::room(capacity.tools)
            + capacity.tools as u64 * Self::block_size(capacity, number)
    }

    #[inline(always)]
    pub(in crate::world) fn carve(carver: &mut Carver<'a>, capacity: &Capacity, number: NumberKind) -> Self {
        let block_size = Self::block_size(capacity, number) as u32;
        Self {
            table: Table::carve(carver, capacity.tools, Limit::Tools),
            blocks: carver.take(capacity.tools * block_size),
            block_size: block_size as usize,
            contacts: Self::contacts_each(capacity) as usize,
        }
    }

    pub(super) fn insert(&mut self, name: &[u8], state: &ToolState) -> Result<Handle<Tool>> {
        let handle = self.table.insert(name, state)?;
        self.blocks[handle.index() * self.block_size..][..self.block_size].fill(0);
        Ok(handle)
    }

    pub(super) fn open<N: Scalar>(&mut self, tool: Handle<Tool>) -> Result<Open<'_, N>> {
        let state = self.table.get_mut(tool)?;
        Open::new(state, &mut self.blocks[tool.index() * self.block_size..], self.contacts)
            .ok_or(Error::Corrupt)
    }

    pub(super) fn each<N: Scalar>(&mut self, mut visit: impl FnMut(&mut Open<N>)) {
        for (index, state) in self.table.iter_mut() {
            let block = &mut self.blocks[index as usize * self.block_size..];
            if let Some(tool) = &mut Open::new(state, block, self.contacts) {
                visit(tool);
            }
        }
    }

    /// Visits those that have contacts with a body.
    pub(super) fn each_near<N: Scalar>(&mut self, body: u32, mut visit: impl FnMut(&mut Open<N>)) {
        self.each::<N>(|tool| {
            if tool.contacts.iter().any(|(tag, _)| tag.is_of_body(body)) {
                visit(tool);
            }
        });
    }

    /// Visits each that is in the world, as a ball that may cut.
    pub(in crate::world) fn each_wedge<N: Scalar>(&mut self, mut visit: impl FnMut(&Wedge<N::Real>)) {
        self.each::<N>(|tool| {
            if tool.is_placed() {
                visit(&Wedge {
                    centre: tool.state.origin.plus(Vector(tool.proxy.position)),
                    radius: tool.tuning.radius,
                    force: tool.tally.mean_force(tool.tuning.step),
                    velocity: Vector(tool.proxy.to) - Vector(tool.proxy.from),
                    threshold: tool.state.record.cut_force,
                });
            }
        });
    }

    pub(in crate::world) fn is_empty(&self) -> bool {
        self.table.iter().next().is_none()
    }

    pub(super) fn view<R: Real>(&self, tool: Handle<Tool>) -> Result<(&ToolState, Seen<'_, R>)> {
        let (state, bytes) = (self.table.get(tool)?, &mut &self.blocks[tool.index() * self.block_size..]);
        let mut seen = || {
            let (tuning, input, hand) = (next(bytes)?, next(bytes)?, next(bytes)?);
            Some(Seen { tuning, input, hand, proxy: next(bytes)?, tally: next(bytes)? })
        };
        Ok((state, seen().ok_or(Error::Corrupt)?))
    }

    /// Gives `add` the bytes of each tool that stand for its state.
    pub(in crate::world) fn digest<R: Real>(&self, mut add: impl FnMut(&[u8])) {
        for (_, seen) in self.table.handles().filter_map(|tool| self.view::<R>(tool).ok()) {
            add(seen.proxy.position.as_bytes());
            add(seen.hand.as_bytes());
        }
    }

    /// Drops the contacts with a body that is gone.
    pub(in crate::world) fn forget<N: Scalar>(&mut self, body: u32) {
        self.each::<N>(|tool| tool.contacts.retain(|tag, _| !tag.is_of_body(body)));
    }
}

impl<'t, N: Scalar> Open<'t, N> {
    #[inline(never)]
    fn new(state: &'t mut ToolState, mut block: &'t mut [u8], contacts: usize) -> Option<Self> {
        let bytes = &mut block;
        let (tuning, input, hand) = (next_mut(bytes)?, next_mut(bytes)?, next_mut(bytes)?);
        let (proxy, tally, memory) = (next_mut(bytes)?, next_mut(bytes)?, next_mut(bytes)?);
        let (patch, pulse, [count, _]) = (next_mut(bytes)?, next_mut(bytes)?, next_mut::<[u32; 2]>(bytes)?);
        let (tags, rest) = FromBytes::mut_from_prefix_with_elems(block, contacts).ok()?;
        let (rows, _) = FromBytes::mut_from_prefix_with_elems(rest, contacts).ok()?;
        let contacts = Contacts { tags, rows, count };
        Some(Self { state, pulse, tuning, input, hand, proxy, tally, memory, patch, contacts })
    }

    pub(super) fn is_placed(&self) -> bool {
        self.state.phase == PLACED
    }

    pub(super) fn tune(&mut self, step: f64) {
        (*self.tuning, self.state.switches) = Tuning::new(&self.state.record, step);
        self.state.step = step;
    }

    pub(super) fn fast_side(&mut self) -> FastSide<'_, N> {
        let Self { state, tuning, patch, hand, pulse, .. } = self;
        FastSide { tuning, switches: &state.switches, patch, hand, pulse }
    }

    /// A tick of its own fast side.
    pub(super) fn tick(&mut self, position: Option<Space<N::Real>>) -> Space<N::Real> {
        let force = self.fast_side().tick(position);
        self.receive(*self.pulse, self.hand.position);
        force
    }

    /// Takes the device's position for the next step.
    pub(super) fn receive(&mut self, source: Pulse, position: [N::Real; 3]) {
        let faults = source.faults.wrapping_sub(self.state.source.faults);
        if faults != 0 {
            self.leave();
        }
        (self.state.faults, self.state.source) = (self.state.faults.saturating_add(faults), source);
        if source.present != 0 {
            self.input.0 = self.tuning.in_world(Vector(position)).0;
            if self.state.phase == LIFTED {
                (self.state.phase, self.proxy.to) = (ARRIVED, self.input.0);
            }
        }
    }

    /// Takes it out of the world, off its path, and out of the hand.
    pub(super) fn lift(&mut self) {
        self.leave();
        self.fast_side().lift();
        (self.state.scripted, self.state.path_ticks) = (0, 0);
    }

    pub(super) fn leave(&mut self) {
        (self.state.phase, *self.contacts.count, self.state.holding) = (LIFTED, 0, 0);
        self.tally.zero();
        self.memory.zero();
        self.patch.zero();
    }
}
