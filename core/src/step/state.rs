//! All that a world holds, whatever its number type and dimension, and the one layout of its arena: the clock, a
//! table for each kind of item, the contact world, and then the pool.

use super::jobs::Workers;
use super::sleep::Sleepers;
use crate::collision::collider::Colliders;
use crate::collision::surfaces::{ContactCounts, ContactWorld};
use crate::constraints::Constraints;
use crate::constraints::fluids::FluidRecord;
use crate::dynamics::active::BodyTask;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::clock::Clock;
use crate::dynamics::layout::Usage;
use crate::dynamics::limit::WorkLimit;
use crate::dynamics::state::{Body, BodyState};
use crate::error::{Error, Limit, Result};
use crate::format::Settings;
use crate::haptics::state::Tools;
use crate::kinds;
use crate::model::header::Header;
use crate::model::trusted::TrustedModel;
use crate::number::Real;
use crate::number::{NumberKind, Simd};
use crate::storage::{Block, Capacity, Carver, Handle, Pool, Table, room};

pub(crate) struct State<'a> {
    pub(crate) clock: &'a mut Clock,
    pub(crate) bodies: Bodies<'a>,
    pub(crate) surroundings: Surroundings<'a>,
    pub(crate) contacts: ContactWorld<'a>,
    pub(crate) sleepers: Sleepers<'a>,
    pub(crate) capacity: Capacity,
    pub(crate) simd: Simd,
    /// The workers, with the memory for their jobs.
    pub(crate) workers: Option<(&'a dyn Workers, &'a mut [u8])>,
}

/// What acts on a body from outside, other than the surfaces of its island.
pub(crate) struct Surroundings<'a> {
    pub(crate) colliders: Colliders<'a>,
    pub(crate) constraints: Constraints<'a>,
    pub(crate) tools: Tools<'a>,
    pub(crate) limit: WorkLimit,
    pub(crate) fluids: FluidRecord,
}

impl Capacity {
    const fn contact_counts(self, number: NumberKind) -> ContactCounts {
        let Self { bodies, colliders, hull_points, hull_facets, contacts, .. } = self;
        ContactCounts { bodies, colliders, points: hull_points, facets: hull_facets, pairs: contacts, number }
    }

    /// The bytes of arena that a world of this capacity needs.
    pub const fn arena_size(self, number: NumberKind) -> usize {
        let size = room(1, size_of::<Clock>())
            + Table::<Body, BodyState>::room(self.bodies)
            + Colliders::room(self.colliders)
            + Constraints::room(&self)
            + Tools::room(&self, number)
            + self.contact_counts(number).room()
            + Sleepers::room(&self)
            + Tools::mask_room(&self)
            + self.pool_size(number);
        // Offsets have 32 bits, so no arena can serve a larger world.
        if size < u32::MAX as u64 { size as usize } else { usize::MAX }
    }
}

impl Header {
    /// The bytes of arena that [`World::load`](crate::World::load) needs for this model.
    pub const fn arena_size(&self) -> usize {
        self.capacity().arena_size(self.number())
    }
}

impl TrustedModel<'_> {
    /// The bytes of arena that a world of its [least kinds](TrustedModel::least_kinds) needs.
    pub const fn least_arena_size(&self) -> usize {
        let capacity = self.header().capacity();
        let least = if kinds::has_constraints(self.least_kinds()) { capacity } else { capacity.bare() };
        least.arena_size(self.header().number())
    }
}

impl<'a> State<'a> {
    /// An empty world that links `KINDS`, in an aligned `arena` of just its size.
    #[inline(always)]
    pub(crate) fn new<const KINDS: u32>(
        capacity: Capacity,
        (number, dimension): (NumberKind, usize),
        arena: &'a mut [u8],
    ) -> Self {
        let for_tools =
            if const { kinds::has(KINDS, kinds::ANY_TOOL) } { &capacity } else { &Capacity::NONE };
        let masks = Tools::mask_room(for_tools) as usize;
        let (tables, pool) = arena.split_at_mut(arena.len() - capacity.pool_size(number) as usize - masks);
        tables.fill(0);
        let from = &mut Carver(tables);
        let clock = &mut from.take::<Clock>(1)[0];
        clock.start(&Settings::DEFAULT);

        Self {
            clock,
            bodies: Bodies {
                table: Table::carve(from, capacity.bodies, Limit::Bodies),
                pool: Pool { bytes: pool, used: masks, workspace: 0 },
                models: heapless::Vec::new(),
                usage: Usage::default(),
            },
            surroundings: Surroundings {
                colliders: Table::carve(from, capacity.colliders, Limit::Colliders),
                constraints: if const { kinds::has_constraints(KINDS) } {
                    Constraints::carve(from, &capacity)
                } else {
                    Constraints::none()
                },
                tools: Tools::carve(from, for_tools, number),
                limit: WorkLimit::DEFAULT,
                fluids: FluidRecord::default(),
            },
            contacts: if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
                ContactWorld::carve(from, capacity.contact_counts(number), dimension == 2)
            } else {
                ContactWorld::default()
            },
            sleepers: if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
                Sleepers::carve(from, &capacity)
            } else {
                Sleepers::default()
            },
            capacity,
            simd: Simd::detect(),
            workers: None,
        }
    }

    /// Does some work on the body at a place, if there is one.
    pub(super) fn with_task<T>(
        &mut self,
        index: u32,
        work: impl FnOnce(&mut BodyTask, &mut Surroundings<'a>, &mut ContactWorld<'a>) -> T,
    ) -> Option<T> {
        let Self { bodies, contacts, surroundings, clock, simd, .. } = self;
        let body = bodies.table.record_at_mut(index)?;
        let blocks = bodies.pool.split(body.block);
        let mut task = BodyTask::new((index, body), &bodies.models, blocks, clock, *simd)?;
        Some(work(&mut task, surroundings, contacts))
    }

    /// Gives a block back, and moves the others up.
    pub(crate) fn release(&mut self, released: Block) {
        self.bodies.pool.release(released);
        self.bodies.table.iter_mut().for_each(|(_, body)| body.block.close_up(released));
        self.surroundings.constraints.close_up(released);
    }

    /// Removes a body with its constraints.
    pub(crate) fn remove_body<const KINDS: u32>(&mut self, body: Handle<Body>) -> Result<()> {
        let block = self.bodies.remove::<KINDS>(body)?;
        self.release(block);
        while let Some(block) = self.surroundings.constraints.remove_one_of(body.index() as u32) {
            block.into_iter().for_each(|block| self.release(block));
        }
        Ok(())
    }

    /// Refuses a collider or a constraint that needs these `kinds`, if the world could not run it.
    pub(crate) fn check_collider<const KINDS: u32>(&self, needed: u32) -> Result<()> {
        kinds::check(needed, KINDS)?;
        let meets_surfaces =
            const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && kinds::has(needed, kinds::SURFACE_CONTACT);
        if meets_surfaces && self.contacts.is_off() { Err(Error::Full(Limit::Contacts)) } else { Ok(()) }
    }

    /// After a collider has come, gone or been put elsewhere, makes every body look for it afresh.
    pub(crate) fn forget_nearby<const KINDS: u32>(&mut self) {
        if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
            self.contacts.forget();
        }
        self.bodies.table.iter_mut().for_each(|(_, body)| body.forget_nearby());
    }
}

impl Surroundings<'_> {
    /// Whether a constraint, a fluid or a tool may act on a body.
    pub(super) fn act_on<R: Real>(&self, body: u32) -> bool {
        self.constraints.are_on(body) || self.fluids.act() || self.tools.are_near::<R>(body)
    }

    /// Whether something other than contact may bear the weight of a body, so that it is not in free flight.
    #[inline(always)]
    pub(super) fn may_bear<R: Real, const KINDS: u32>(&self, body: u32) -> bool {
        (const { kinds::has_constraints(KINDS) }) && self.constraints.hold::<R>(body)
            || const { kinds::has(KINDS, kinds::FLUIDS) } && self.fluids.act()
    }
}
