//! The parts of an implicit substep that are the body's own.

use zerocopy::{FromBytes, FromZeros};

use super::direct::{Banded, Direct};
use super::factor::Factor;
use super::modal::Modal;
use super::preconditioner::{RefreshPolicy, Stiffness};
use super::{ImplicitCounts, SolverMemory, System, add_vector, clear_field};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::arrays::BodyArrays;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::layout::lasting_solver_bytes;
use crate::dynamics::reduced::Reduced;
use crate::dynamics::state::Body;
use crate::dynamics::timing::rate_for_mass;
use crate::elements::OpenSets;
use crate::elements::SetPlace;
use crate::elements::modes::{Compliances, Modes};
use crate::elements::set::TangentPass;
use crate::error::Result;
use crate::kinds;
use crate::number::Vector;
use crate::number::{Node, Number, Real};
use crate::report::Report;
use crate::rows::{Descent, Move, Problem};
use crate::storage::Handle;

/// The error in velocity that is always accepted, in body radii per second.
const SPEED_TOLERANCE: f64 = 1e-4;

/// The square root of the fraction of the kinetic energy that a rotation may leave as spurious strain energy.
const TURNING_STRAIN: f64 = 0.05;

/// The error in the velocity of a free body's contacts that its spin may leave, as a part of its speed.
const TURNING_ERROR: f64 = 0.01;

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
        let BodyArrays { nodes, solver, sets, surface, .. } = &mut self.arrays;
        let inertia = N::Real::of(self.state.timing.mass) / Real::of(self.state.timing.impulse_time);
        let excess = rate_for_mass::<N::Real>(self.model, self.state.material) * self.time;
        let system = System {
            work: ImplicitCounts::of(&self.model.raw).carve(solver, self.model.profile()),
            position: nodes.position,
            velocity: nodes.velocity,
            share: nodes.share,
            points: surface.points,
            facets: surface.columns,
            pool: const { kinds::has(KINDS, kinds::JOINTS | kinds::ACTUATORS | kinds::TOOL) }
                .then_some(self.others),
            time: self.time,
            inertia,
            factor_inertia: inertia * (excess * excess).at_least(Real::ONE),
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
        let (mut system, memory) = self.system_and_sets();
        let before = core::mem::take(&mut system.work.before);
        let pass = TangentPass { position: system.position, before, simd: system.simd, time: system.time };
        (system, Tangent { sets, memory, pass })
    }

    #[inline(always)]
    fn is_rod(&self) -> bool {
        (const { kinds::has(KINDS, kinds::RODS) }) && kinds::has(self.state.kinds, kinds::RODS)
    }

    /// Does some `work` on it, if it is a rod or a reduced body.
    #[inline(always)]
    fn directly<T>(&mut self, work: impl FnOnce(&mut Direct<N, D>) -> T) -> Option<T> {
        let (mut work, mut result) = (Some(work), None);
        let work = &mut |direct: &mut Direct<N, D>| result = work.take().map(|work| work(direct));
        if const { !N::IS_FIXED } && self.is_rod() {
            self.with_rod(work);
        } else if self.is_reduced() {
            self.with_modes(work);
        }
        result
    }

    #[inline(never)]
    fn with_rod(&mut self, work: &mut dyn FnMut(&mut Direct<N, D>)) {
        let (sets, timing) = (self.open_sets(), &self.state.timing);
        let loss = N::Real::of(timing.damping_loss + timing.drag_loss).at_most(Real::ONE);
        let (system, memory) = self.system_and_sets();
        if let Some(solver) = sets.rod_solver(memory) {
            work(&mut Direct { system, solver: &mut Banded { solver, loss } });
        }
    }

    #[inline(never)]
    fn with_modes(&mut self, work: &mut dyn FnMut(&mut Direct<N, D>)) {
        let Some(modes) = Modes::of(self.model) else { return };
        let (compliances, layout) = (Compliances::of(self.model), self.state.layout.sets);
        let (loads, gravity) =
            (core::mem::take(&mut self.arrays.nodes.force), Vector::of(&self.clock.gravity));
        let (system, memory) = self.system_and_sets();
        let body = Reduced { modes, memory: modes.solid_memory(layout.memory(SetPlace::ModalSet, memory)) };
        work(&mut Direct { system, solver: &mut Modal { body, compliances, loads, gravity } });
        self.arrays.nodes.force = loads;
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

    /// Once outer forces have acted and pinned nodes have their velocities: makes those the target of the solve, and
    /// the last substep's its first guess.
    #[inline(never)]
    pub(crate) fn begin_solve(&mut self) {
        let (policy, starts_step) = (self.policy(), self.elapsed == Real::ZERO);
        let (is_direct, is_thin) = (self.is_rod() || self.is_reduced(), self.is_thin());
        if self.is_reduced() {
            self.recall_velocities();
        }
        let (mut system, mut tangent) = self.system_and_tangent();
        if starts_step {
            system.work.memory.failures = 0;
            system.work.memory.has_sunk = 0;
            system.work.memory.dropped = 0;
            system.work.memory.solves = 0;
        }
        system.work.target.copy_from_slice(system.velocity);
        if is_direct {
            system.note_pins();
            // What a tool takes its nodes for.
            system.work.memory.factored = [system.time; 2];
            system.work.memory.point_mobility = N::Real::ONE / system.inertia;
        } else {
            let before = tangent.pass.before;
            system.begin((&mut tangent, before), policy, [starts_step, is_thin]);
        }
    }

    /// Gives the system of a reduced body the velocities of the last substep.
    fn recall_velocities(&mut self) {
        let (modes, layout) = (Modes::<N>::of(self.model), self.state.layout.sets);
        let (system, memory) = self.system_and_sets();
        if let Some(modes) = modes {
            system
                .work
                .before
                .copy_from_slice(modes.solid_memory(layout.memory(SetPlace::ModalSet, memory)).expected);
        }
    }

    /// Within a substep in which rows may act. They need the velocity that its frame ends with, and not the mean.
    pub(crate) fn stop_flying(&mut self) {
        if core::mem::take(&mut self.flying) {
            let end = self.state.frame_velocity.narrow();
            let gain = (end - core::mem::replace(&mut self.frame_velocity, end)) * Real::of_count(2);
            let before = self.system().work.before;
            (0..before.len()).for_each(|node| add_vector::<N, D>(before, node, -gain));
        }
    }

    /// Joins a problem that has all its rows. Returns its mass over the substep, and the error in watts that it
    /// always accepts.
    pub(crate) fn enter(&mut self, problem: &mut Problem<N::Real>, member: u32) -> [N::Real; 2] {
        if problem.has_rows(member) {
            self.stop_flying();
        }
        problem.has_slender_member |= self.is_thin() && problem.has_rows(member);
        let frame_velocity = self.frame_velocity;
        let scale = |system: &System<N, D>| {
            [system.inertia, system.inertia * system.speed_tolerance * system.speed_tolerance]
        };
        let entered = self.directly(|own| {
            own.enter((problem, member), frame_velocity);
            scale(&own.system)
        });
        if let Some(scale) = entered {
            return scale;
        }
        let (mut system, mut tangent) = self.system_and_tangent();
        system.enter(&mut tangent, (problem, member), frame_velocity);
        scale(&system)
    }

    /// Its part of [`Bodies::correct`](crate::rows::Bodies::correct).
    pub(crate) fn correct(
        &mut self,
        problem: &mut Problem<N::Real>,
        member: u32,
        step: Option<Move<N::Real>>,
    ) -> Descent<N::Real> {
        self.directly(|own| own.correct((problem, member), step))
            .unwrap_or_else(|| self.system().correct((problem, member), step))
    }

    /// Its part of [`Bodies::multiply`](crate::rows::Bodies::multiply).
    pub(crate) fn multiply(&mut self, has_rows: bool) -> [N::Real; 2] {
        if let Some(sums) = self.directly(|own| own.multiply(has_rows)) {
            return sums;
        }
        let policy = self.policy();
        let (mut system, mut tangent) = self.system_and_tangent();
        system.multiply(&mut tangent, policy, has_rows)
    }

    /// Takes its velocity from a problem that has been solved. Returns whether its spin has changed so much that the
    /// problem should be solved again.
    pub(crate) fn leave(&mut self, problem: &mut Problem<N::Real>, member: u32) -> bool {
        if let Some(is_stale) = self.directly(|own| own.solver.conclude(&mut own.system, (problem, member))) {
            return is_stale;
        }
        let record = self.model.record;
        let mut system = self.system();
        let error = system.join((problem, member)) * Real::of(record.radius);
        let (error, part) = if system.is_pinned() {
            (error * Real::of(record.rates.swelling) * system.time, TURNING_STRAIN)
        } else {
            (error, TURNING_ERROR)
        };
        error > system.speed_tolerance && error > system.speed() * Real::of(part) + system.speed_tolerance
    }

    /// Ends a substep that has been solved.
    pub(crate) fn end_solve(&mut self) {
        self.system().finish();
        self.directly(|own| own.solver.finish(&mut own.system));
    }

    /// Before it takes explicit substeps: drops what the next implicit one would start from.
    pub(crate) fn forget_solve(&mut self) {
        let System { work, .. } = self.system();
        if work.memory.touches != 0 {
            work.slots.zero();
        }
        work.memory.touches = 0;
        work.memory.pressed_by = 0;
        work.memory.solves = 0;
        work.memory.change = [[Real::ZERO; 3]; 2];
    }

    /// Adds what went wrong in the solves of this step to its `report`.
    #[inline(never)]
    pub(crate) fn report_solves(&mut self, report: &mut Report) {
        let memory = self.system().work.memory;
        report.not_converged = memory.failures.min(1);
        report.deep_contacts = memory.has_sunk.min(1);
        report.contacts_dropped = memory.dropped;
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
