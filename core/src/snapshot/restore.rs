//! Returning to a snapshot. One pass checks every item and changes nothing, and a second then cannot fail.

use zerocopy::{FromBytes, IntoBytes};

use super::body::{ReadBody, nodes_of};
use super::chunks::Chunks;
use super::item::{DAMAGED, Item, SNAPSHOT_MAGIC, Source};
use super::kernels::SnapshotKernels;
use super::records::{
    BODY, COLLIDER, CONTACT_CACHES, FIRST_COLLIDER, LISTS, MODELS, SLEEP_CACHES, StoredCollider, WORLD,
};
use super::version_1::Version1;
use crate::collision::definition::{check_shape_and_mass, collider_kinds};
use crate::constraints::constraint::Constraint;
use crate::constraints::each_table;
use crate::constraints::fluids::{FLUIDS, FluidRecord};
use crate::dynamics::bodies::Bodies;
use crate::dynamics::clock::Clock;
use crate::dynamics::layout::Usage;
use crate::error::{Error, Limit, Result};
use crate::format::{File, Preamble, Settings, check_surface};
use crate::geometry::Geometry;
use crate::haptics::definition::TOOLS;
use crate::haptics::state::ToolState;
use crate::haptics::stored::{is_tool_section, stored_contacts, stored_tool_state};
use crate::kinds;
use crate::number::{Plain, range};
use crate::step::state::{State, Surroundings};
use crate::storage::{Pool, Table};

impl State<'_> {
    pub(crate) fn restore<const KINDS: u32>(
        &mut self,
        snapshot: &[u8],
        kernels: &dyn SnapshotKernels,
    ) -> Result<()> {
        let (version, bytes) = Preamble::open(snapshot, SNAPSHOT_MAGIC)?;
        Preamble::verify(bytes)?;
        let (preamble, rest) = Preamble::read_from_prefix(bytes).map_err(|_| Error::Truncated)?;
        let (number, dimension) = kernels.types();
        if preamble.number != number as u16 || usize::from(preamble.dimension) != dimension {
            return Err(Error::OtherModel);
        }
        if version == 2 {
            self.restore_from::<KINDS>(&Chunks(rest), kernels)
        } else if const { kinds::reads_format_1(KINDS) } {
            let models = self.bodies.models.clone();
            self.restore_from::<KINDS>(&Version1::<KINDS>::open(rest, &models, kernels)?, kernels)
        } else {
            Err(Error::KindNotLinked)
        }
    }

    fn restore_from<const KINDS: u32>(
        &mut self,
        source: &dyn Source,
        kernels: &dyn SnapshotKernels,
    ) -> Result<()> {
        let mut checker = Checker::<KINDS> {
            state: self,
            source,
            kernels,
            step: None,
            models: 0,
            last: None,
            usage: Usage::default(),
            pool: 0,
        };
        source.each_item(None, &mut |item| checker.check(item))?;
        let Checker { step, usage, pool, .. } = checker;
        step.ok_or(DAMAGED)?;
        if pool + u64::from(self.surroundings.tools.masks.length) > self.bodies.pool.bytes.len() as u64 {
            return Err(Error::Full(Limit::Extra));
        }

        let Surroundings { colliders, constraints, tools, .. } = &mut self.surroundings;
        self.bodies.table.clear();
        self.bodies.pool.used = tools.masks.length as usize;
        self.bodies.pool.workspace = 0;
        self.bodies.usage = usage;
        colliders.clear();
        each_table!(C, table = &mut constraints => table.clear());
        tools.table.clear();
        tools.blocks.fill(0);
        source.each_item(None, &mut |item| self.take_item::<KINDS>(item, kernels))?;
        source.each_item(None, &mut |item| {
            if item.tag == WORLD {
                self.restore_sleep::<KINDS>(SLEEP_CACHES.map(|tag| item.section(tag)));
            }
            Ok(())
        })
    }

    fn take_item<const KINDS: u32>(&mut self, item: &Item, kernels: &dyn SnapshotKernels) -> Result<()> {
        let (Bodies { table, pool, models, .. }, Surroundings { colliders, constraints, tools, fluids, .. }) =
            (&mut self.bodies, &mut self.surroundings);
        let (index, slot) = (item.index, item.slot);
        match item.tag {
            WORLD => {
                *self.clock = item.record(WORLD)?;
                *fluids = item.record(FLUIDS).unwrap_or_default();
                if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
                    // Pairs name colliders by their places after all the bodies'.
                    let fits = item.record(FIRST_COLLIDER) == Ok(self.capacity.bodies);
                    self.contacts
                        .restore(CONTACT_CACHES.map(|tag| if fits { item.section(tag) } else { &[] }));
                }
            }
            BODY => table.put_back(index, slot, || {
                ReadBody::new::<KINDS>(item, models, self.clock.step, kernels)?
                    .restore(item, pool, self.simd, kernels)
            })?,
            COLLIDER => colliders.put_back(index, slot, || {
                let stored: StoredCollider = item.record(COLLIDER)?;
                Ok(stored.to_state(kernels.root_friction(stored.friction)))
            })?,
            TOOLS if const { kinds::has(KINDS, kinds::TOOL) } => {
                tools.table.put_back(index, slot, || read_tool(item, models, kernels))?;
                kernels.restore_tool(tools, index, &|tag| item.section(tag));
            }
            tag => each_table!(C, table = &mut constraints => if tag == C::TAG {
                table.put_back(index, slot, || take_constraint(item, pool))?;
            }),
        }
        Ok(())
    }
}

fn read_tool(item: &Item, models: &[File], kernels: &dyn SnapshotKernels) -> Result<ToolState> {
    stored_tool_state(item.index, &|tag| item.section(tag), models.first(), kernels.types().0).ok_or(DAMAGED)
}

fn take_constraint<C: Constraint>(item: &Item, pool: &mut Pool) -> Result<C> {
    let (mut record, lists): (C, _) = (item.record(C::TAG)?, item.section(LISTS));
    if let Some(block) = record.block() {
        *block = pool.claim(lists.len() as u64).ok_or(Error::Full(Limit::Extra))?;
        pool.get_mut(*block).copy_from_slice(lists);
    }
    Ok(record)
}

/// The first pass, and what the items so far take of the world's capacity.
struct Checker<'c, 'a, const KINDS: u32> {
    state: &'c State<'a>,
    source: &'c dyn Source,
    kernels: &'c dyn SnapshotKernels,
    /// The snapshot's step, once the item of the world has come.
    step: Option<f64>,
    /// How many of the world's models the snapshot was taken with.
    models: usize,
    /// The table and the place of the last item. Tables come in one order, so none can fill a place twice.
    last: Option<(usize, u32)>,
    usage: Usage,
    pool: u64,
}

impl<const KINDS: u32> Checker<'_, '_, KINDS> {
    fn check(&mut self, item: &Item) -> Result<()> {
        let Some(step) = self.step else { return self.check_world(item) };
        let Surroundings { colliders, constraints, tools, .. } = &self.state.surroundings;
        match item.tag {
            WORLD => Err(DAMAGED),
            BODY => self.check_item(item, 0, &self.state.bodies.table, |this| this.check_body(item, step)),
            COLLIDER => self.check_item(item, 1, colliders, |this| this.check_collider(item)),
            TOOLS if const { kinds::has(KINDS, kinds::TOOL) } => {
                self.check_item(item, usize::MAX, &tools.table, |this| {
                    item.check_tags(&is_tool_section)?;
                    let (models, dimension) = (&this.state.bodies.models, this.kernels.types().1);
                    let tool = read_tool(item, models, this.kernels)?;
                    kinds::check(kinds::when(!tool.instrument.is_ball(), kinds::INSTRUMENTS), KINDS)?;
                    if const { kinds::has(KINDS, kinds::INSTRUMENTS) } {
                        tool.instrument.check(tool.given_parts(models), dimension)?;
                    }
                    if stored_contacts(&|tag| item.section(tag)) > tools.contacts {
                        return Err(Error::Full(Limit::ToolContacts));
                    }
                    tool.record.check(&[], dimension)
                })
            }
            tag => {
                let mut order = 1;
                each_table!(C, table = &constraints => {
                    order += 1;
                    if tag == C::TAG {
                        return self.check_item(item, order, table, |this| this.check_constraint::<C>(item));
                    }
                });
                Err(Error::KindNotLinked)
            }
        }
    }

    /// `order` is that of its table among all. `check_live` checks the rest of an item that is in use.
    fn check_item<T, R: Plain>(
        &mut self,
        item: &Item,
        order: usize,
        table: &Table<T, R>,
        check_live: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        table.check_place(item.index)?;
        if self.last.replace((order, item.index)) >= Some((order, item.index)) {
            return Err(DAMAGED);
        }
        if item.slot.is_live() { check_live(self) } else { Ok(()) }
    }

    fn check_world(&mut self, item: &Item) -> Result<()> {
        if item.tag != WORLD {
            return Err(DAMAGED);
        }
        item.check_tags(&|tag| {
            [WORLD, MODELS].contains(&tag) || tag == FLUIDS && kinds::has(KINDS, kinds::FLUIDS)
        })?;
        if !item.section(FLUIDS).is_empty() {
            item.record::<FluidRecord>(FLUIDS)?.check()?;
        }
        let (stored, known) = (item.section(MODELS), &self.state.bodies.models);
        let is_known = |(at, checksum): (usize, &[u8])| {
            known.get(at).is_some_and(|own| own.checksum().as_bytes() == checksum)
        };
        if !stored.chunks(4).enumerate().all(is_known) {
            return Err(Error::OtherModel);
        }
        let clock: Clock = item.record(WORLD)?;
        Settings { gravity: clock.gravity, step: clock.step }.check()?;
        if !range::not_negative(&[clock.owed, clock.time()]) {
            return Err(DAMAGED);
        }
        self.step = Some(clock.step);
        self.models = stored.len() / 4;
        Ok(())
    }

    fn check_body(&mut self, item: &Item, step: f64) -> Result<()> {
        let body =
            ReadBody::new::<KINDS>(item, &self.state.bodies.models[..self.models], step, self.kernels)?;
        body.check::<KINDS>(item, self.kernels)?;
        self.usage = self.usage.with::<KINDS>(&body.model.raw, &self.state.capacity)?;
        self.pool = self.pool.saturating_add(body.block_size + body.workspace as u64);
        Ok(())
    }

    fn check_collider(&self, item: &Item) -> Result<()> {
        item.check_tags(&|tag| tag == COLLIDER)?;
        let stored: StoredCollider = item.record(COLLIDER)?;
        let (number, dimension) = self.kernels.types();
        check_shape_and_mass(&stored.geometry, stored.mass, dimension)?;
        check_surface(stored.friction, stored.restitution)?;
        let lacks_mesh = const { kinds::has(KINDS, kinds::SURFACE_CONTACT) }
            && stored.geometry.is_mesh()
            && stored.to_state(0.0).mesh(&self.state.bodies.models[..self.models]).is_none();
        if lacks_mesh || number.has_wide_nan(&stored.as_bytes()[size_of::<Geometry>()..]) {
            return Err(DAMAGED);
        }
        self.state.check_collider::<KINDS>(collider_kinds(&stored.geometry, &stored.spin, stored.mass))
    }

    fn check_constraint<C: Constraint>(&mut self, item: &Item) -> Result<()> {
        kinds::check_constraints(KINDS)?;
        item.check_tags(&|tag| [C::TAG, LISTS].contains(&tag))?;
        let mut record: C = item.record(C::TAG)?;
        self.state.check_collider::<KINDS>(record.kinds())?;
        let (body, size) = (record.body(), record.block_size(self.kernels.types().0));
        self.pool = self.pool.saturating_add(size);
        let nodes = self.nodes_of(body)?;
        let is_attached =
            C::KIND == kinds::JOINTS || nodes > 0 && record.anchor().is_none_or(|anchor| anchor.fits(nodes));
        let (number, lists) = (self.kernels.types().0, item.section(LISTS));
        if is_attached && lists.len() as u64 == size && !record.has_nan(lists, number) {
            Ok(())
        } else {
            Err(DAMAGED)
        }
    }

    /// How many nodes the snapshot's body at `index` has; none if there is no such body.
    fn nodes_of(&self, index: u32) -> Result<u32> {
        let mut nodes = 0;
        self.source.each_item(Some((BODY, index)), &mut |item| {
            if item.slot.is_live() {
                nodes = nodes_of(item, &self.state.bodies.models)?;
            }
            Ok(())
        })?;
        Ok(nodes)
    }
}
