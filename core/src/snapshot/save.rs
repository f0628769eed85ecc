//! Taking a snapshot.

use zerocopy::IntoBytes;

use super::body::{BODY_SECTIONS, visit_body};
use super::chunks::{ChunkWriter, item_overhead};
use super::item::{DAMAGED, Item, SNAPSHOT_MAGIC, Visit};
use super::kernels::SnapshotKernels;
use super::records::{
    BODY, COLLIDER, CONTACT_CACHES, Clearances, FIRST_COLLIDER, LISTS, MODELS, SLEEP_CACHES, StoredBody,
    StoredCollider, WORLD,
};
use crate::constraints::constraint::Constraint;
use crate::constraints::each_table;
use crate::constraints::fluids::{FLUIDS, FluidRecord};
use crate::dynamics::bodies::MAX_MODELS;
use crate::dynamics::clock::Clock;
use crate::dynamics::state::EnergyAccount;
use crate::error::{Error, Result};
use crate::format::{File, Preamble, Tag};

use crate::haptics::definition::TOOLS;
use crate::haptics::state::ToolState;
use crate::haptics::stored::{TOOL_SECTIONS, store_tool};
use crate::kinds;
use crate::number::Plain;
use crate::step::sleep::Sleepers;
use crate::step::state::{State, Surroundings};
use crate::storage::{Slot, Table};

/// Visits the item of each place that a table has ever used. `visit_live` does so for one that is in use now.
fn visit_table<T, R: Plain>(
    tag: Tag,
    table: &Table<T, R>,
    visit: Visit,
    visit_live: impl Fn((u32, Slot), &R, Visit) -> Result<()>,
) -> Result<()> {
    for (index, &slot, record) in table.history() {
        if slot.is_live() {
            visit_live((index, slot), record, visit)?
        } else {
            visit(&Item::new(tag, index, slot))?
        }
    }
    Ok(())
}

/// Visits an item that has a record, and perhaps lists.
pub(super) fn visit_record(
    tag: Tag,
    (index, slot): (u32, Slot),
    [record, lists]: [&[u8]; 2],
    visit: Visit,
) -> Result<()> {
    let mut item = Item::new(tag, index, slot);
    item.add(tag, record)?;
    item.add(LISTS, lists)?;
    visit(&item)
}

/// Visits the item of a constraint whose block is in `pool`.
pub(super) fn visit_constraint<C: Constraint>(
    place: (u32, Slot),
    mut record: C,
    pool: &[u8],
    visit: Visit,
) -> Result<()> {
    let block = record.block().map(core::mem::take).unwrap_or_default();
    visit_record(C::TAG, place, [record.as_bytes(), block.within(pool).ok_or(DAMAGED)?], visit)
}

type AddSection<'f, 's> = &'f mut dyn FnMut(Tag, &'s [u8]);

/// Visits the item of a tool, whose sections `store` gives.
pub(super) fn visit_tool<'s>(
    (index, slot): (u32, Slot),
    store: &dyn Fn(AddSection<'_, 's>),
    visit: Visit,
) -> Result<()> {
    let mut item = Item::new(TOOLS, index, slot);
    let mut added = Ok(());
    store(&mut |tag, bytes| added = added.and(item.add(tag, bytes)));
    added.and_then(|()| visit(&item))
}

impl State<'_> {
    /// The most bytes that a snapshot can take, whatever is added to the world.
    pub(crate) fn snapshot_size(&self) -> usize {
        let Surroundings { colliders, constraints, tools, .. } = &self.surroundings;
        let world = item_overhead(4 + CONTACT_CACHES.len() + SLEEP_CACHES.len())
            + size_of::<FluidRecord>()
            + Sleepers::room(&self.capacity) as usize
            + size_of::<Clock>()
            + 4 * (MAX_MODELS + 1)
            + self.contacts.cache_size();
        let body = item_overhead(BODY_SECTIONS)
            + size_of::<StoredBody>()
            + size_of::<Clearances>()
            + size_of::<EnergyAccount>();
        let tool = item_overhead(TOOL_SECTIONS) + size_of::<ToolState>();
        let mut size = size_of::<Preamble>()
            + world
            + self.bodies.table.places() * body
            + self.bodies.pool.bytes.len()
            + colliders.places() * (item_overhead(1) + size_of::<StoredCollider>())
            + tools.table.places() * tool
            + tools.blocks.len();
        each_table!(C, table = &constraints => size += table.places() * (item_overhead(2) + size_of::<C>()));
        size
    }

    /// Writes a snapshot into `buffer`, and returns the part that it filled. A buffer that is too small may hold an
    /// older snapshot, and is left as it is.
    pub(crate) fn save<'b, const KINDS: u32>(
        &self,
        buffer: &'b mut [u8],
        kernels: &dyn SnapshotKernels,
    ) -> Result<&'b [u8]> {
        if buffer.len() < self.snapshot_size()
            && let Err(Error::TooSmall(length)) = self.write::<KINDS>(&mut [], kernels)
            && length > buffer.len()
        {
            return Err(Error::TooSmall(length));
        }
        self.write::<KINDS>(buffer, kernels)
    }

    fn write<'b, const KINDS: u32>(
        &self,
        buffer: &'b mut [u8],
        kernels: &dyn SnapshotKernels,
    ) -> Result<&'b [u8]> {
        let (number, dimension) = kernels.types();
        let mut writer = ChunkWriter::new(buffer, &Preamble::new(SNAPSHOT_MAGIC, number, dimension));
        let visit: Visit = &mut |item| {
            writer.write(item);
            Ok(())
        };
        let (bodies, Surroundings { colliders, constraints, tools, .. }) = (&self.bodies, &self.surroundings);
        self.visit_world::<KINDS>(visit)?;
        visit_table(BODY, &bodies.table, visit, |place, body, visit| {
            visit_body(place, body, bodies, kernels, visit)
        })?;
        visit_table(COLLIDER, colliders, visit, |place, collider, visit| {
            visit_record(COLLIDER, place, [StoredCollider::of(collider).as_bytes(), &[]], visit)
        })?;
        each_table!(C, table = &constraints => {
            visit_table(C::TAG, table, visit, |place, own, visit| visit_constraint(place, *own, bodies.pool.bytes, visit))?;
        });
        if const { kinds::has(KINDS, kinds::ANY_TOOL) } {
            visit_table(TOOLS, &tools.table, visit, |place, state, visit| {
                let block = &tools.blocks[place.0 as usize * tools.block_size..];
                visit_tool(
                    place,
                    &|add| store_tool(state.as_bytes(), block, (tools.contacts, number), add),
                    visit,
                )
            })?;
        }
        writer.finish()
    }

    fn visit_world<const KINDS: u32>(&self, visit: Visit) -> Result<()> {
        let checksums: heapless::Vec<u32, MAX_MODELS> =
            self.bodies.models.iter().map(File::checksum).collect();
        let mut item = Item::new(WORLD, 0, Slot::new(0, 1));
        item.add(WORLD, self.clock.as_bytes())?;
        item.add(MODELS, checksums.as_bytes())?;
        let fluids = self.surroundings.fluids.as_bytes();
        item.add(FLUIDS, if fluids.iter().any(|&byte| byte != 0) { fluids } else { &[] })?;
        if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
            item.add(FIRST_COLLIDER, self.capacity.bodies.as_bytes())?;
            CONTACT_CACHES
                .into_iter()
                .zip(self.contacts.caches())
                .try_for_each(|(tag, cache)| item.add_cache(tag, cache))?;
            SLEEP_CACHES
                .into_iter()
                .zip(self.sleepers.caches())
                .try_for_each(|(tag, cache)| item.add_cache(tag, cache))?;
        }
        visit(&item)
    }
}
