//! The implicit bodies of an island as the company of one solve.

use super::implicit::{Company, Setting, Visit, solve_substep};
use super::joints::{each_joint, is_in};
use super::stages::with_parked;
use super::state::{State, Surroundings};
use crate::collision::surfaces::{ContactWorld, SOFT_BODY};
use crate::constraints::joints::{OpenJoint, ROWS_OF_A_COLLIDER};
use crate::dynamics::active::BodyTask;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::clock::Clock;
use crate::dynamics::layout::{island_workspace_size, workspace_size};
use crate::dynamics::state::{Body, BodyState};
use crate::format::File;
use crate::geometry::V3;
use crate::kinds;
use crate::number::{Number, Real, Simd};
use crate::rows::{member_size, problem_size};
use crate::storage::{Pool, Table};

struct IslandCompany<'w, 'a> {
    island: u32,
    table: &'w mut Table<'a, Body, BodyState>,
    pool: Pool<'w>,
    models: &'w [File<'a>],
    contacts: &'w mut ContactWorld<'a>,
    surroundings: &'w mut Surroundings<'a>,
    clock: &'w Clock,
    simd: Simd,
}

impl<'a, N: Number, const D: usize, const KINDS: u32> Company<'a, N, D, KINDS> for IslandCompany<'_, 'a> {
    fn next(&self, after: Option<u32>) -> Option<u32> {
        let from = after.map_or(self.island, |index| self.contacts.proxies[index as usize].next);
        let bodies = self.contacts.island(from).filter(|&at| self.contacts.proxies[at].role == SOFT_BODY);
        bodies
            .map(|at| at as u32)
            .find(|&at| self.table.record_at(at).is_some_and(BodyState::steps_implicitly))
    }

    fn visit(&mut self, index: u32, work: Visit<N, D, KINDS>) {
        let Some(body) = self.table.record_at_mut(index) else { return };
        let blocks = self.pool.split(body.block);
        if let Some(mut task) = BodyTask::new((index, body), self.models, blocks, self.clock, self.simd) {
            let parked = &mut self.contacts.proxies[index as usize].parked;
            with_parked(&mut task, parked, |body| work(body, self.surroundings));
        }
    }

    fn pairs(&mut self) -> Option<&mut ContactWorld<'a>> {
        Some(self.contacts)
    }

    fn each_joint(&mut self, visit: &mut dyn FnMut(&mut OpenJoint, &mut ContactWorld<'a>)) {
        each_joint(
            (&mut self.surroundings.constraints.joints, &mut self.pool, self.contacts),
            self.island,
            visit,
        );
    }
}

/// The memory that an island's solve has.
#[derive(Clone, Copy)]
pub(crate) struct IslandRoom {
    /// What its bodies add to the workspace.
    bytes: usize,
    /// Its free colliders, and whether they fit beside its bodies. If not, they are left to the sweeps.
    free: u32,
    pub(super) holds_free: bool,
}

impl State<'_> {
    pub(super) fn island_room<const KINDS: u32>(&self, island: u32) -> IslandRoom {
        let bodies =
            self.contacts.island(island).filter_map(|proxy| self.bodies.table.record_at(proxy as u32));
        let joints = self
            .surroundings
            .constraints
            .joints
            .iter()
            .filter(|_| const { kinds::has(KINDS, kinds::JOINTS) });
        let joints = joints.filter(|own| is_in(own, &self.contacts, island));
        let (mut bytes, mut real) = (joints.map(|own| own.workspace_size() as usize).sum::<usize>(), 8);
        for model in bodies.filter_map(|body| body.model(&self.bodies.models)) {
            bytes += workspace_size::<KINDS>(&model.raw) + island_workspace_size::<KINDS>(&model.raw);
            real = model.raw.number().sizes().1;
        }
        let bytes = bytes.min(self.bodies.pool.bytes.len() - self.bodies.pool.used);
        let free = self.contacts.free_colliders(island).count() as u32;
        let needed = u64::from(free) * (member_size(real) + problem_size(0, ROWS_OF_A_COLLIDER, real));
        IslandRoom { bytes, free, holds_free: 2 * needed <= bytes as u64 }
    }
}

/// Finds the velocities of an island's implicit bodies, and of what they touch, for one of so many `substeps`.
#[inline(never)]
pub(super) fn solve_island<N: Number, const D: usize, const KINDS: u32>(
    state: &mut State,
    (island, room): (u32, IslandRoom),
    substeps: u32,
) {
    let State { bodies: Bodies { table, pool, models, .. }, contacts, surroundings, clock, simd, .. } = state;
    let (pool, workspace) = pool.lend(room.bytes);
    let bodies = contacts.island(island).filter_map(|proxy| table.record_at(proxy as u32));
    let count = bodies.filter(|body| body.steps_implicitly()).count() as u32;
    let time = N::Real::of(clock.step) / Real::of_count(substeps);
    let colliders = contacts.first_collider()..contacts.proxies.len();
    let speeds = contacts.island(island).chain(colliders).map(|proxy| contacts.proxies[proxy].speed);
    let setting = Setting {
        iterations: surroundings.limit.iterations,
        bodies: count,
        members: count + surroundings.tools.count() + if room.holds_free { room.free } else { 0 },
        with_free_of: room.holds_free.then_some(island),
        outer_speed: speeds.fold(0.0, f32::at_least),
        spacing: contacts.finest(island),
        gain: V3::of(&clock.gravity) * time.value() as f32,
    };
    let mut company =
        IslandCompany { island, table, pool, models, contacts, surroundings, clock, simd: *simd };
    solve_substep::<N, D, KINDS>(&mut company, workspace, time, setting);
}
