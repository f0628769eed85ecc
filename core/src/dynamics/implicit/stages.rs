//! The parts of an implicit substep that are the body's own.

use zerocopy::FromBytes;

use super::balance::{RefreshPolicy, Stiffness};
use super::factor::Factor;
use super::{ImplicitCounts, SolverMemory, System, clear_field};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::arrays::BodyArrays;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::layout::lasting_solver_bytes;
use crate::dynamics::state::Body;
use crate::dynamics::timing::links_implicit;
use crate::elements::OpenSets;
use crate::elements::set::TangentPass;
use crate::error::Result;
use crate::number::{Node, Number, Real, Vector};
use crate::storage::Handle;

/// The error in velocity that is always accepted, in body radii per second.
const SPEED_TOLERANCE: f64 = 1e-4;

/// The square root of the fraction of the kinetic energy that a rotation may leave as spurious strain energy.
const TURNING_STRAIN: f64 = 0.05;

/// The tangent of all of a body's elements.
struct Tangent<'k, N: Number, const D: usize, const KINDS: u32> {
    sets: OpenSets<'k, N, D, KINDS>,
    memory: &'k mut [u8],
    pass: TangentPass<'k, N>,
}

impl<N: Number, const D: usize, const KINDS: u32> Stiffness<N> for Tangent<'_, N, D, KINDS> {
    fn resist(&mut self, velocity: &[Node<N>], force: &mut [Node<N>]) {
        self.sets.resist(self.memory, &self.pass, velocity, force);
    }

    fn assemble(&mut self, factor: &mut Factor<N>) {
        self.sets.add_entries(self.memory, &self.pass, factor);
    }
}

impl<'k, N: Number, const D: usize, const KINDS: u32> ActiveBody<'k, N, D, KINDS> {
    /// Its system, and the memory of its element sets.
    #[inline(never)]
    fn system_and_sets(&mut self) -> (System<'_, N, D>, &mut [u8]) {
        let BodyArrays { nodes, solver, sets, .. } = &mut self.arrays;
        let system = System {
            work: ImplicitCounts::of(&self.model.raw).carve(solver, self.model.profile()),
            position: nodes.position,
            velocity: nodes.velocity,
            share: nodes.share,
            time: self.time,
            inertia: N::Real::of(self.state.timing.mass) / Real::of(self.state.timing.impulse_time),
            strength: Real::of(self.state.material.stiffness),
            speed_tolerance: N::Real::of(self.model.record.radius) * Real::of(SPEED_TOLERANCE),
            simd: self.simd,
        };
        (system, sets)
    }

    pub(crate) fn system(&mut self) -> System<'_, N, D> {
        self.system_and_sets().0
    }

    #[inline(never)]
    fn system_and_tangent(&mut self) -> (System<'_, N, D>, Tangent<'_, N, D, KINDS>) {
        let sets = self.open_sets();
        let (system, memory) = self.system_and_sets();
        let pass = TangentPass { position: system.position, simd: system.simd, time: system.time };
        (system, Tangent { sets, memory, pass })
    }

    fn policy(&self) -> RefreshPolicy<'k, N> {
        let (interval, price) = self.model.implicit().map_or((1, 0), |own| (own.interval, own.price));
        RefreshPolicy { interval, price, rest: self.model.rest() }
    }

    /// Saves and zeroes the velocities before the elements' forces are found, since viscosity is part of the
    /// solve.
    #[inline(never)]
    pub(crate) fn hide_velocities(&mut self) {
        let system = self.system();
        system.work.before.copy_from_slice(system.velocity);
        clear_field(system.velocity);
    }

    /// Moves the elements' forces out of the explicit update and into the solver, and restores the
    /// velocities.
    #[inline(never)]
    pub(crate) fn set_forces_aside(&mut self) {
        let force = core::mem::take(&mut self.arrays.nodes.force);
        let system = self.system();
        system.work.internal.copy_from_slice(force);
        system.velocity.copy_from_slice(system.work.before);
        clear_field(force);
        self.arrays.nodes.force = force;
    }

    /// Solves for the free nodes' velocities, once external forces have acted and pinned nodes have theirs.
    /// `preload` adds the forces that contacts and constraints had in the last substep.
    #[inline(never)]
    pub(crate) fn solve(&mut self, preload: &mut dyn FnMut(&mut System<N, D>)) {
        let (policy, starts_step) = (self.policy(), self.elapsed == Real::ZERO);
        let (mut system, mut tangent) = self.system_and_tangent();
        if starts_step {
            system.work.memory.failures = 0;
            system.work.memory.solves = 0;
        }
        system.work.target.copy_from_slice(system.velocity);
        system.begin(&mut tangent, policy, starts_step);
        clear_field(system.work.pressed);
        preload(&mut system);
        system.balance(&mut tangent, policy);
    }

    /// Solves again, unless the velocity has changed by too little for that to matter. `change` is by how much.
    pub(crate) fn solve_again(&mut self, change: N::Real) -> bool {
        let (policy, record) = (self.policy(), self.model.record);
        let (mut system, mut tangent) = self.system_and_tangent();
        let speed = system.speed() * Real::of(TURNING_STRAIN) + system.speed_tolerance;
        let stiffness = N::Real::of(record.rates.swelling) * system.time;
        let due = change > speed || system.centripetal_error() * Real::of(record.radius) * stiffness > speed;
        if due {
            system.balance(&mut tangent, policy);
        }
        due
    }

    /// Brings the forces on the held nodes up to date with what contact has done.
    pub(crate) fn find_reactions(&mut self) {
        let (mut system, mut tangent) = self.system_and_tangent();
        system.find_reactions(&mut tangent);
    }

    /// With −1 before a change of the velocities from outside the solve and 1 after it, keeps that change's
    /// momentum in any later solve of this substep.
    pub(crate) fn shift_target(&mut self, sign: N::Real) {
        if const { links_implicit::<N>(KINDS) } && self.is_implicit() {
            let System { work, velocity, .. } = self.system();
            for ((target, free), velocity) in work.target.iter_mut().zip(&*work.free).zip(&*velocity) {
                Vector::<N, D>::head(velocity).zip(Vector::head(free), N::times).scaled(sign).add_to(target);
            }
        }
    }

    /// Whether a solve of this step did not converge.
    #[inline(never)]
    pub(crate) fn has_failed(&mut self) -> bool {
        self.system().work.memory.failures != 0
    }
}

impl Bodies<'_> {
    /// How often a body solved with its factor in the last step; zero unless it is implicit.
    pub(crate) fn solves<R: Real, const D: usize>(&self, body: Handle<Body>) -> Result<u32> {
        let (state, model) = (self.table.get(body)?, self.model(body)?);
        let memory = SolverMemory::<R, D>::read_from_prefix(
            &self.pool.get(state.block)[lasting_solver_bytes(&state.layout, &model.raw)],
        );
        Ok(memory.map_or(0, |(memory, _)| memory.solves))
    }
}
