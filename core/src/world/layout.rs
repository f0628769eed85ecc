//! The one layout of an arena: the clock, a table for each kind of item, the crowd, then the pool.

use core::marker::PhantomData;

use super::*;
use crate::contact::crowd::CrowdCounts;
use crate::model::Header;
use crate::number::NumberKind;
use crate::storage::{Carver, is_aligned, room};

impl Capacity {
    const fn crowd(self) -> CrowdCounts {
        let Self { bodies, colliders, hull_points, hull_facets, contacts, .. } = self;
        CrowdCounts { bodies, colliders, points: hull_points, facets: hull_facets, pairs: contacts }
    }

    /// The bytes of arena that a world of this capacity needs.
    pub const fn arena_size(self, number: NumberKind) -> usize {
        let size = room(1, size_of::<Clock>())
            + Table::<Body, BodyState>::room(self.bodies)
            + Table::<Collider, ColliderState>::room(self.colliders)
            + Table::<Pin, PinState>::room(self.pins)
            + Table::<Load, LoadState>::room(self.loads)
            + Table::<Grab, GrabState>::room(self.grabs)
            + Tools::room(&self, number)
            + Table::<Probe, ProbeState>::room(self.probes)
            + self.crowd().room()
            + self.pool_size(number);
        // Offsets have 32 bits, so no arena can serve a larger world.
        if size < u32::MAX as u64 { size as usize } else { usize::MAX }
    }
}

impl Header {
    /// The bytes of arena that [`World::load`] needs for this model.
    pub const fn arena_size(&self) -> usize {
        self.capacity().arena_size(self.number())
    }
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    /// An empty world, with the Earth's gravity and a step of 1/60 s. `arena` starts on a multiple of 8,
    /// and has [`Capacity::arena_size`] bytes.
    pub fn new(capacity: Capacity, arena: &'a mut [u8]) -> Result<Self> {
        let size = capacity.arena_size(N::KIND);
        let arena = arena.get_mut(..size).ok_or(Error::TooSmall(size))?;
        if !is_aligned(arena) {
            return Err(Error::Misaligned);
        }
        arena[..size - capacity.pool_size(N::KIND) as usize].fill(0);
        let mut carver = Carver(arena);
        let clock = &mut carver.take::<Clock>(1)[0];
        let defaults = const { crate::define::SceneDef::<3>::new(&[]) };
        (clock.gravity, clock.step) = (defaults.gravity, defaults.step);
        Ok(Self {
            clock,
            bodies: Table::carve(&mut carver, capacity.bodies, Limit::Bodies),
            outside: Outside {
                colliders: Table::carve(&mut carver, capacity.colliders, Limit::Colliders),
                pins: Table::carve(&mut carver, capacity.pins, Limit::Pins),
                loads: Table::carve(&mut carver, capacity.loads, Limit::Loads),
                grabs: Table::carve(&mut carver, capacity.grabs, Limit::Grabs),
                tools: Tools::carve(
                    &mut carver,
                    if const { Self::TOOLS } { &capacity } else { &Capacity::NONE },
                    N::KIND,
                ),
            },
            probes: Table::carve(&mut carver, capacity.probes, Limit::Probes),
            crowd: if const { Self::CROWD } {
                Crowd::carve(&mut carver, capacity.crowd(), D == 2)
            } else {
                Crowd::default()
            },
            pool: Pool { bytes: carver.0, used: 0 },
            models: heapless::Vec::new(),
            capacity,
            simd: Simd::detect(),
            workers: None,
            number: PhantomData,
        })
    }
}
