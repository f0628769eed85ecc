//! One body through one step: forces, kick, corrections and drift, once for each substep.

use super::implicit::solve_alone;
use super::island_rows::{IslandRoom, solve_island};
use super::joints::locate_on_body;
use super::pace::{Company, Motion, Needs, end_pace, find_needs, motion, pace_alone, slow_down};
use super::stages::{Stage, take_stage};
use super::state::{State, Surroundings};
use crate::collision::collider::ForceSum;
use crate::collision::explicit::collide_points;
use crate::collision::surfaces::ContactWorld;
use crate::collision::surfaces::hulls::ProxyArrays;
use crate::collision::surfaces::kernels::SurfaceKernels;
use crate::constraints::joints::OpenJoint;
use crate::constraints::joints::locate::Space;
use crate::dynamics::active::{ActiveBody, BodyTask, Typed};
use crate::dynamics::layout::workspace_size;
use crate::dynamics::state::BodyState;
use crate::dynamics::timing::links_implicit;
use crate::elements::OpenSets;
use crate::elements::body_model::BodyModel;
use crate::haptics::explicit::{add_tool_forces, meet_tools};
use crate::kinds;
use crate::number::Place;
use crate::number::{Number, Vector};
use crate::report::Report;

/// The work of a step that depends on the number type and the dimension.
pub(crate) trait StepKernels: SurfaceKernels + ForceSum + Sync {
    /// As [`step_alone`].
    fn step_alone(&self, task: &mut BodyTask, surroundings: &mut Surroundings) -> Report;

    /// As [`take_stage`].
    fn take_stage(
        &self,
        task: &mut BodyTask,
        stage: Stage,
        arrays: &mut ProxyArrays,
        surroundings: &mut Surroundings,
    ) -> Report;

    /// As [`ContactWorld::weigh`], [`ContactWorld::sweep_pairs`] and [`ContactWorld::advance_pairs`].
    fn weigh(&self, contacts: &mut ContactWorld);

    fn sweep_pairs(
        &self,
        contacts: &mut ContactWorld,
        time: f32,
        tolerated: Option<f32>,
        has_free: bool,
    ) -> f32;

    fn advance_pairs(&self, contacts: &mut ContactWorld, time: f32);

    /// As [`ActiveBody::division`].
    fn division(&self, task: &mut BodyTask) -> u32;

    /// As [`locate_on_body`] and [`OpenJoint::sweep`].
    fn locate_joint(
        &self,
        joint: &mut OpenJoint,
        side: usize,
        body: (&BodyState, BodyModel, &[u8]),
        origin: &Place,
    ) -> Option<Vector<Space, 3>>;
    fn sweep_joint(&self, joint: &mut OpenJoint, contacts: &mut ContactWorld, time: f32);

    /// A place, as numbers.
    fn values(&self, place: &Place) -> Space;

    /// What only islands with implicit bodies need.
    fn implicit(&self) -> Option<&dyn ImplicitKernels>;
}

/// The work of an island with implicit bodies that depends on the number type and the dimension.
pub(crate) trait ImplicitKernels {
    /// As [`motion`].
    fn motion(&self, task: &mut BodyTask) -> Motion;

    /// As [`find_needs`].
    fn find_needs(&self, task: &mut BodyTask, surroundings: &Surroundings, company: Option<Company>)
    -> Needs;

    /// As [`slow_down`].
    fn slow_down(&self, task: &mut BodyTask, factor: f32);

    /// As [`solve_island`].
    fn solve_island(&self, state: &mut State, island: (u32, IslandRoom), substeps: u32);
}

impl<N: Number, const D: usize, const KINDS: u32> ImplicitKernels for Typed<N, D, KINDS> {
    fn motion(&self, task: &mut BodyTask) -> Motion {
        motion(&task.open::<N, D, KINDS>())
    }

    fn find_needs(
        &self,
        task: &mut BodyTask,
        surroundings: &Surroundings,
        company: Option<Company>,
    ) -> Needs {
        find_needs::<N, D, KINDS>(task, surroundings, company)
    }

    fn slow_down(&self, task: &mut BodyTask, factor: f32) {
        slow_down(&mut task.open::<N, D, KINDS>(), factor);
    }

    fn solve_island(&self, state: &mut State, island: (u32, IslandRoom), substeps: u32) {
        solve_island::<N, D, KINDS>(state, island, substeps);
    }
}

impl<N: Number, const D: usize, const KINDS: u32> StepKernels for Typed<N, D, KINDS> {
    fn step_alone(&self, task: &mut BodyTask, surroundings: &mut Surroundings) -> Report {
        step_alone::<N, D, KINDS>(task, surroundings)
    }

    fn take_stage(
        &self,
        task: &mut BodyTask,
        stage: Stage,
        arrays: &mut ProxyArrays,
        surroundings: &mut Surroundings,
    ) -> Report {
        if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
            take_stage::<N, D, KINDS>(task, stage, arrays, surroundings)
        } else {
            Report::default()
        }
    }

    fn weigh(&self, contacts: &mut ContactWorld) {
        contacts.weigh::<N::Float>();
    }

    fn sweep_pairs(
        &self,
        contacts: &mut ContactWorld,
        time: f32,
        tolerated: Option<f32>,
        has_free: bool,
    ) -> f32 {
        contacts.sweep_pairs::<N::Float>(time, tolerated, has_free)
    }

    fn advance_pairs(&self, contacts: &mut ContactWorld, time: f32) {
        contacts.advance_pairs::<N::Float>(time);
    }

    fn division(&self, task: &mut BodyTask) -> u32 {
        let body = &mut task.open::<N, D, KINDS>();
        if body.has_stiffened() { body.division() } else { 1 }
    }

    fn locate_joint(
        &self,
        joint: &mut OpenJoint,
        side: usize,
        body: (&BodyState, BodyModel, &[u8]),
        origin: &Place,
    ) -> Option<Vector<Space, 3>> {
        if const { kinds::has(KINDS, kinds::JOINTS) } {
            locate_on_body::<N, D>(joint, side, body, origin)
        } else {
            None
        }
    }

    fn sweep_joint(&self, joint: &mut OpenJoint, contacts: &mut ContactWorld, time: f32) {
        if const { kinds::has(KINDS, kinds::JOINTS) } {
            joint.sweep::<N::Float>(contacts, time);
        }
    }

    fn values(&self, place: &Place) -> Space {
        Vector(place.values::<N::Real, 3>())
    }

    fn implicit(&self) -> Option<&dyn ImplicitKernels> {
        if const { links_implicit::<N>(KINDS) && kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
            Some(self)
        } else {
            None
        }
    }
}

/// The whole step of a body that touches no other. Bodies that may touch go through the same halves of a substep
/// together, in [stages](Stage).
#[inline(never)]
pub(super) fn step_alone<N: Number, const D: usize, const KINDS: u32>(
    task: &mut BodyTask,
    surroundings: &mut Surroundings,
) -> Report {
    let (own, mut report) = (task.state.timing.substeps as u32, Report::default());
    let chooses = const { links_implicit::<N>(KINDS) } && task.state.steps_implicitly();
    let mut workspace = &mut [][..];
    if chooses {
        report = pace_alone::<N, D, KINDS>(task, surroundings);
        // No more than its own share, so that the result is the same in a job.
        let all = core::mem::take(&mut task.workspace);
        workspace = all.get_mut(..workspace_size::<KINDS>(&task.model.raw)).unwrap_or_default();
    }
    let body = &mut task.open::<N, D, KINDS>();
    body.begin(surroundings.may_bear::<N::Real, KINDS>(body.index));
    let sets = body.open_sets();
    let mut substep = 0;
    while substep < body.state.timing.substeps as u32 {
        let kick = accelerate(body, surroundings, &sets, substep);
        if const { links_implicit::<N>(KINDS) } && body.is_implicit() && !body.is_clear() {
            solve_alone(body, surroundings, workspace);
        }
        correct_and_move(body, surroundings, kick);
        substep += 1;
        if body.has_stiffened() && substep < body.state.timing.substeps as u32 {
            let division = body.division();
            body.divide_substeps(division);
            substep *= division;
        }
    }
    let report = Report { slowed: report.slowed, ..body.end(&sets) };
    if chooses {
        end_pace::<N>(task, own);
    }
    report
}

/// What the first half of a substep did to the velocities.
#[derive(Clone, Copy)]
pub(super) struct KickOutcome<N: Number, const D: usize> {
    /// No node is faster.
    pub(super) fastest: N,
    /// What every node gained apart from its own forces.
    pub(super) uniform: Vector<N::Real, D>,
}

/// The first half of a substep: all forces act on the velocities.
pub(super) fn accelerate<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    surroundings: &mut Surroundings,
    sets: &OpenSets<N, D, KINDS>,
    substep: u32,
) -> KickOutcome<N, D> {
    let rigid = body.begin_substep(substep);
    surroundings.constraints.before_forces(body);
    let gravity = body.add_element_forces(sets, substep == 0);
    surroundings.constraints.add_forces(body);
    if const { kinds::has(KINDS, kinds::FLUIDS) } && surroundings.fluids.act() {
        surroundings.fluids.add_forces(body);
    }
    if const { kinds::has(KINDS, kinds::TOOL) } {
        add_tool_forces(body, &mut surroundings.tools);
    }
    let uniform = body.accelerate(gravity);
    let fastest = body.kick(uniform, rigid);
    if const { links_implicit::<N>(KINDS) } && body.is_implicit() {
        if !body.is_clear() {
            surroundings.constraints.prescribe_implicitly(body);
        }
    } else {
        surroundings.constraints.apply_rows(body);
    }
    KickOutcome { fastest, uniform }
}

/// The second half: colliders and tools correct the velocities and pins have the last word, unless an implicit solve
/// has seen to all that. Then the nodes move.
pub(super) fn correct_and_move<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    surroundings: &mut Surroundings,
    kick: KickOutcome<N, D>,
) {
    if !body.is_implicit() {
        collide_points(body, &mut surroundings.colliders, kick.fastest, kick.uniform);
        if const { kinds::has(KINDS, kinds::TOOL) } {
            meet_tools(body, &mut surroundings.tools, &mut surroundings.constraints);
        }
        surroundings.constraints.prescribe(body);
    }
    body.drift();
}
