//! Snapshots of format 1, read as the items of format 2.
//!
//! Such a snapshot is a copy of the first release's arena: a clock, each table at its whole capacity, and the part
//! of the pool that was in use. The records of constraints, and the lists of a topology, lie there as this
//! release has them, but for a pin's torque, which the fixtures hold it to. The caches of contact and of implicit steps are dropped.

use zerocopy::{FromBytes, FromZeros, IntoBytes};

use super::body::set_tag;
use super::item::{DAMAGED, Item, Source, Visit};
use super::kernels::SnapshotKernels;
use super::records::{
    BODY, COLLIDER, MODELS, StoredBody, StoredCollider, WORLD, with_body_fields, with_collider_fields,
};
use super::save::{visit_constraint, visit_record, visit_tool};
use crate::constraints::constraint::Constraint;
use crate::constraints::grabs::GrabState;
use crate::constraints::loads::LoadState;
use crate::constraints::pins::PinState;
use crate::constraints::probes::ProbeState;
use crate::dynamics::clock::Clock;
use crate::dynamics::layout::{BlockLayout, Part};
use crate::dynamics::state::{Factors, SleepTimer};
use crate::elements::body_model::BodyModel;
use crate::elements::gas::{GasSet, GasState};
use crate::elements::{SET_COUNT, SetPlace};
use crate::error::{Error, Result};
use crate::format::{File, Handling, Tag, version_1};
use crate::geometry::Geometry;
use crate::haptics::definition::TOOLS;
use crate::haptics::version_1::{self as tool_1, State1};
use crate::kinds;
use crate::number::{Place, Plain, Wide};
use crate::storage::{Block, Slot, record, take_bytes};

record! {
    /// What follows the preamble.
    struct Header1 {
        capacity: Capacity1,
        models: u32,
        model_checksums: [u32; 16],
    }

    struct Capacity1 {
        bodies: u32,
        nodes: u32,
        colliders: u32,
        pins: u32,
        loads: u32,
        probes: u32,
        grabs: u32,
        extra: u32,
        contacts: u32,
        hull_points: u32,
        hull_facets: u32,
        tools: u32,
        tool_contacts: u32,
    }

    struct Body1 {
        block: Block,
        model: u32,
        index: u32,
        frame: Place,
        frame_velocity: Place,
        /// For how long its gas has been inflating, or it has waited for its cuts.
        age: Wide,
        handling: Handling,
        material: Factors,
        root_friction: f64,
        pressure: f64,
        rest_content: f64,
        timing: [f64; 7],
        mass: f64,
        clearances: [f64; 2],
        sleep_timer: [f64; 3],
        near_colliders: u32,
        pieces: u32,
        flags: u32,
        unused: u32,
    }

    /// A [`PinState`] up to its torque.
    struct Pin1 {
        block: Block,
        rest: [u64; (core::mem::offset_of!(PinState, torque) - size_of::<Block>()) / 8],
    }

    struct Collider1 {
        geometry: Geometry,
        position: Place,
        velocity: Place,
        spin: [f64; 3],
        mass: f64,
        source: [u32; 2],
        friction: f64,
        root_friction: f64,
        restitution: f64,
        force: [f64; 3],
        torque: [f64; 3],
        resting: [[f64; 3]; 2],
        aside: [[f64; 3]; 2],
    }
}

/// The bytes that contact kept for each body or collider, and for each pair.
const PROXY_SIZE: u64 = 40;
const PAIR_SIZE: u64 = 168;

/// The slots of a table, and then its records.
#[derive(Clone, Copy)]
struct Table1<'s> {
    slots: &'s [u8],
    records: &'s [u8],
}

fn split<'s>(bytes: &mut &'s [u8], count: u32, size: usize) -> Result<&'s [u8]> {
    (count as usize).checked_mul(size).and_then(|length| bytes.split_off(..length)).ok_or(Error::OtherModel)
}

impl<'s> Table1<'s> {
    fn take<R>(bytes: &mut &'s [u8], count: u32) -> Result<Self> {
        Ok(Self {
            slots: split(bytes, count, size_of::<Slot>())?,
            records: split(bytes, count, size_of::<R>())?,
        })
    }

    /// The bytes that the blocks of its items take in the pool.
    fn blocks_size<R: Plain>(self, block: impl Fn(R) -> Block) -> u64 {
        let places = self.slots.chunks(size_of::<Slot>()).zip(self.records.chunks(size_of::<R>()));
        let live = places.filter(|(slot, _)| Slot::read_from_bytes(slot).is_ok_and(|slot| slot.is_live()));
        live.filter_map(|(_, record)| R::read_from_bytes(record).ok())
            .map(|record| u64::from(block(record).length))
            .sum()
    }

    /// Visits the item of each place that has been used. `visit_live` does so for one that is in use.
    fn visit<R: Plain>(
        self,
        tag: Tag,
        only: Option<(Tag, u32)>,
        visit: Visit,
        visit_live: impl Fn((u32, Slot), R, Visit) -> Result<()>,
    ) -> Result<()> {
        let places = (0..).zip(self.slots.chunks(size_of::<Slot>()).zip(self.records.chunks(size_of::<R>())));
        for (index, (slot, record)) in
            places.filter(|&(index, _)| only.is_none_or(|only| only == (tag, index)))
        {
            let slot = Slot::read_from_bytes(slot).map_err(|_| DAMAGED)?;
            if slot.is_live() {
                visit_live((index, slot), R::read_from_bytes(record).map_err(|_| DAMAGED)?, visit)?;
            } else if slot.generation != 0 {
                visit(&Item::new(tag, index, slot))?;
            }
        }
        Ok(())
    }
}

/// A snapshot, as a world that links `KINDS` reads it.
pub(super) struct Version1<'s, const KINDS: u32> {
    models: &'s [File<'s>],
    kernels: &'s dyn SnapshotKernels,
    checksums: heapless::Vec<u32, 16>,
    clock: &'s [u8],
    bodies: Table1<'s>,
    colliders: Table1<'s>,
    pins: Table1<'s>,
    loads: Table1<'s>,
    grabs: Table1<'s>,
    probes: Table1<'s>,
    tools: Table1<'s>,
    tool_blocks: &'s [u8],
    /// The contacts that each tool had room for.
    tool_contacts: u32,
    pool: &'s [u8],
}

impl<'s, const KINDS: u32> Version1<'s, KINDS> {
    /// `bytes` follow the preamble, and `models` are those of the world that is to take it.
    pub(super) fn open(
        bytes: &'s [u8],
        models: &'s [File<'s>],
        kernels: &'s dyn SnapshotKernels,
    ) -> Result<Self> {
        let (Header1 { capacity, models: count, model_checksums }, mut rest) =
            Header1::read_from_prefix(bytes).map_err(|_| Error::Corrupt)?;
        // A program that bakes its own models has them in a later format now, with other checksums. Such a model is
        // taken for the old one if each body has the same memory and the same mass.
        let checksum = |(at, &old): (usize, &u32)| {
            models.get(at).filter(|own| own.version() > 1).map_or(old, File::checksum)
        };
        let checksums = model_checksums
            .get(..count as usize)
            .ok_or(Error::OtherModel)?
            .iter()
            .enumerate()
            .map(checksum)
            .collect();
        let rest = &mut rest;
        let clock = split(rest, 1, size_of::<Clock>())?;
        let bodies = Table1::take::<Body1>(rest, capacity.bodies)?;
        let colliders = Table1::take::<Collider1>(rest, capacity.colliders)?;
        let pins = Table1::take::<Pin1>(rest, capacity.pins)?;
        let loads = Table1::take::<LoadState>(rest, capacity.loads)?;
        let grabs = Table1::take::<GrabState>(rest, capacity.grabs)?;
        let probes = Table1::take::<ProbeState>(rest, capacity.probes)?;
        // The blocks fill the pool, which comes last. Before that are the tables of contact and of tools, each only if
        // the world that took the snapshot linked it. Nothing but their length says so.
        let pool_size = bodies.blocks_size(|body: Body1| body.block)
            + pins.blocks_size(|pin: Pin1| pin.block)
            + loads.blocks_size(|load: LoadState| load.block);
        let tables_size = (rest.len() as u64).checked_sub(pool_size).ok_or(DAMAGED)?;
        let (mut tables, pool) = rest.split_at(tables_size as usize);
        let proxies = u64::from(capacity.bodies) + u64::from(capacity.colliders);
        let contact_size = if capacity.contacts == 0 {
            0
        } else {
            proxies * PROXY_SIZE + u64::from(capacity.contacts) * PAIR_SIZE
        };
        let tool_contacts = tool_1::contacts_each(capacity.tools, capacity.tool_contacts);
        let tool_size = tool_1::block_size(tool_contacts, kernels.types().0)
            + (size_of::<Slot>() + size_of::<State1>()) as u64;
        let tools_size = tool_size.saturating_mul(capacity.tools.into());
        let has_tools =
            [0, contact_size].iter().any(|&contact| tables_size.checked_sub(contact) == Some(tools_size));
        if !has_tools && tables_size != 0 && tables_size != contact_size {
            return Err(DAMAGED);
        }
        let count = if has_tools { capacity.tools } else { 0 };
        tables = &tables[tables.len() - (tool_size * u64::from(count)) as usize..];
        let tools = Table1::take::<State1>(&mut tables, count)?;
        kinds::check(kinds::when(tools.slots.iter().any(|&byte| byte != 0), kinds::TOOL), KINDS)?;
        Ok(Self {
            models,
            kernels,
            checksums,
            clock,
            bodies,
            colliders,
            pins,
            loads,
            grabs,
            probes,
            tools,
            tool_blocks: tables,
            tool_contacts,
            pool,
        })
    }

    fn visit_body(&self, (index, slot): (u32, Slot), body: Body1, visit: Visit) -> Result<()> {
        let model = self
            .models
            .get(body.model as usize)
            .and_then(|file| BodyModel::at(file, body.index))
            .ok_or(Error::OtherModel)?;
        kinds::check(model.kinds::<KINDS>(), KINDS)?;
        let (layout, scalar) = (BlockLayout::of::<KINDS>(&model.raw).0, model.raw.number().sizes().0);
        let scratch: usize = (0..SET_COUNT).map(|place| layout.sets.scratch(place).len()).sum();
        let size = if model.file().version() == 1 {
            version_1::block_size(&model.raw)
        } else {
            (layout.length(Part::Topology) + scratch + layout.length(Part::Solver)) as u64
                + version_1::arrays_size(&model.raw)
        };
        let mut block = body.block.within(self.pool).ok_or(Error::OtherModel)?;
        // Another release may round the sum of the nodes' masses otherwise.
        let has_mass = body.mass.to_bits().abs_diff((model.mass() * body.material.mass).to_bits()) < 1 << 20;
        if block.len() as u64 != size || !has_mass {
            return Err(Error::OtherModel);
        }
        let nodes = [Part::Topology, Part::Position, Part::Velocity]
            .map(|part| take_bytes(&mut block, 1, layout.length(part)));
        let plastic_lengths = take_bytes(&mut block, version_1::plastic_springs(&model.raw), scalar);

        let stored =
            with_body_fields!(StoredBody, body, sleep_timer: SleepTimer::default(), flags: body.flags.into());
        let gas = GasState { pressure: body.pressure, rest_content: body.rest_content, age: body.age };
        let mut item = Item::new(BODY, index, slot);
        item.add(BODY, stored.as_bytes())?;
        item.add_nodes(&model, nodes, self.kernels)?;
        item.add(set_tag(SetPlace::SpringSet as usize), plastic_lengths)?;
        item.add(
            set_tag(SetPlace::GasSet as usize),
            if model.has::<GasSet>() { gas.as_bytes() } else { &[] },
        )?;
        visit(&item)
    }

    fn visit_constraints<C: Constraint>(
        &self,
        table: Table1,
        only: Option<(Tag, u32)>,
        visit: Visit,
    ) -> Result<()> {
        table.visit(C::TAG, only, visit, |place, record: C, visit| {
            visit_constraint(place, record, self.pool, visit)
        })
    }
}

impl<const KINDS: u32> Source for Version1<'_, KINDS> {
    fn each_item(&self, only: Option<(Tag, u32)>, visit: Visit) -> Result<()> {
        if only.is_none() {
            let mut item = Item::new(WORLD, 0, Slot::new(0, 1));
            item.add(WORLD, self.clock)?;
            item.add(MODELS, self.checksums.as_bytes())?;
            visit(&item)?;
        }
        self.bodies.visit(BODY, only, visit, |place, body, visit| self.visit_body(place, body, visit))?;
        self.colliders.visit(COLLIDER, only, visit, |place, collider: Collider1, visit| {
            let stored = with_collider_fields!(StoredCollider, collider);
            visit_record(COLLIDER, place, [stored.as_bytes(), &[]], visit)
        })?;
        self.pins.visit(PinState::TAG, only, visit, |place, old: Pin1, visit| {
            let mut pin = PinState::new_zeroed();
            pin.as_mut_bytes()[..size_of::<Pin1>()].copy_from_slice(old.as_bytes());
            visit_constraint(place, pin, self.pool, visit)
        })?;
        self.visit_constraints::<LoadState>(self.loads, only, visit)?;
        self.visit_constraints::<GrabState>(self.grabs, only, visit)?;
        self.visit_constraints::<ProbeState>(self.probes, only, visit)?;
        if const { !kinds::has(KINDS, kinds::TOOL) } {
            return Ok(());
        }
        let number = self.kernels.types().0;
        let sizes = (self.tool_contacts as usize, number);
        self.tools.visit(TOOLS, only, visit, |place, state: State1, visit| {
            let block = &self.tool_blocks
                [place.0 as usize * tool_1::block_size(self.tool_contacts, number) as usize..];
            visit_tool(place, &|add| tool_1::store_tool(&state, block, sizes, add), visit)
        })
    }
}
