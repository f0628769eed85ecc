//! The substep of bodies that are stepped implicitly: listing their rows, solving them, and handing out the result.
//! A body that is alone and an island take the same course.

use super::state::Surroundings;
use crate::collision::implicit::{keep_contacts, list_contacts, report_contact_forces};
use crate::collision::surfaces::ContactWorld;
use crate::collision::surfaces::kernels::{narrow, top_speed};
use crate::constraints::joints::OpenJoint;
use crate::constraints::joints::rows::Exchange;
use crate::dynamics::active::ActiveBody;
use crate::geometry::V3;
use crate::haptics::implicit::{end_tool_substeps, keep_tools, list_tools};
use crate::kinds;
use crate::number::{Number, Real};
use crate::rows::Source;
use crate::rows::law::NEAR;
use crate::rows::{Bodies, Descent, Member, Move, Owner, Problem, problem_size};

/// The most times that a substep is solved, as speeds and spins become known.
const MOST_PASSES: u32 = 4;

/// Work on one body of a solve.
pub(super) type Visit<'v, N, const D: usize, const KINDS: u32> =
    &'v mut dyn FnMut(&mut ActiveBody<N, D, KINDS>, &mut Surroundings);

/// The implicit bodies that are solved together.
pub(super) trait Company<'a, N: Number, const D: usize, const KINDS: u32> {
    /// The place of the first in the table of bodies, or of the one that follows a place.
    fn next(&self, after: Option<u32>) -> Option<u32>;

    /// Opens the body at that place.
    fn visit(&mut self, index: u32, work: Visit<N, D, KINDS>);

    /// The contact world, if they are in an island.
    fn pairs(&mut self) -> Option<&mut ContactWorld<'a>>;

    /// Visits the joints of their island.
    fn each_joint(&mut self, _visit: &mut dyn FnMut(&mut OpenJoint, &mut ContactWorld<'a>)) {}
}

/// What a substep's solve needs to know beside its bodies.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub(super) iterations: u32,
    /// Its bodies, and all the members that it may have.
    pub(super) bodies: u32,
    pub(super) members: u32,
    /// An island whose free colliders are members.
    pub(super) with_free_of: Option<u32>,
    /// The speed of the fastest thing that its pairs may meet, and the finest spacing among those.
    pub(super) outer_speed: f32,
    pub(super) spacing: f32,
    /// What gravity adds to a velocity.
    pub(super) gain: V3,
}

struct Substep<'c, 'a, N: Number, const D: usize, const KINDS: u32> {
    company: &'c mut dyn Company<'a, N, D, KINDS>,
    time: N::Real,
}

/// Finds the velocities of a substep of `time`, once forces have acted. `workspace` is memory for the rows.
#[inline(never)]
pub(super) fn solve_substep<N: Number, const D: usize, const KINDS: u32>(
    company: &mut dyn Company<N, D, KINDS>,
    workspace: &mut [u8],
    time: N::Real,
    setting: Setting,
) {
    let mut substep = Substep { company, time };
    let mut top_speed = substep.begin().at_least(Real::of_f32(setting.outer_speed));
    let mut first_error = N::Real::ZERO;
    for pass in 1..=MOST_PASSES {
        // Tools beyond the room for members are reported as dropped.
        let fits =
            |members: &u32| 2 * problem_size(*members, 0, size_of::<N::Real>()) <= workspace.len() as u64;
        let members = (setting.bodies..=setting.members).rev().find(fits).unwrap_or(setting.bodies);
        let Some(problem) = &mut Problem::new(workspace, members) else { return };
        substep.list(problem, &setting, (top_speed, pass == 1));
        let mut scale = [N::Real::ZERO; 2];
        substep.each_member(problem, &mut |body, _, problem, member| {
            let own = body.enter(problem, member);
            scale = [scale[0] + own[0], scale[1] + own[1]];
        });
        problem.first_error = first_error;
        let has_converged = problem.solve(&mut substep, scale, setting.iterations);
        first_error = problem.first_error;
        let (is_stale, speed) = substep.leave(problem);
        // Rows were listed for all that may meet at the old speed, and a little more.
        let is_faster = (speed - top_speed) * time > N::Real::of_f32(setting.spacing) * Real::of(0.5 * NEAR);
        if pass == MOST_PASSES || !(is_stale || is_faster) {
            return substep.finish(problem, has_converged);
        }
        top_speed = top_speed.at_least(speed * Real::of(1.25));
    }
}

/// The speed in the world of a body's fastest node.
fn fastest<N: Number, const D: usize, const KINDS: u32>(body: &ActiveBody<N, D, KINDS>) -> N::Real {
    Real::of_f32(top_speed::<N, D>(body.arrays.nodes.velocity, body.units.speed, narrow(body.frame_velocity)))
}

type MemberVisit<'v, N, R, const D: usize, const KINDS: u32> =
    &'v mut dyn FnMut(&mut ActiveBody<N, D, KINDS>, &mut Surroundings, &mut Problem<R>, u32);

impl<'a, N: Number, const D: usize, const KINDS: u32> Substep<'_, 'a, N, D, KINDS> {
    #[inline(never)]
    fn each_member(&mut self, problem: &mut Problem<N::Real>, work: MemberVisit<N, N::Real, D, KINDS>) {
        for member in 0..problem.member_count() {
            if let Some(index) = problem.owner(member, Owner::Body) {
                self.company
                    .visit(index, &mut |body, surroundings| work(body, surroundings, problem, member));
            }
        }
    }

    fn pairs(&mut self) -> Option<&mut ContactWorld<'a>> {
        if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } { self.company.pairs() } else { None }
    }

    /// Takes all joints through one stage of an exchange with their rows.
    fn exchange_joints(&mut self, problem: &mut Problem<N::Real>, exchange: Exchange) {
        if const { kinds::has(KINDS, kinds::JOINTS) } {
            let (rows, time) = (&mut problem.rows_from(Source::Joint), self.time.value() as f32);
            self.company.each_joint(&mut |joint, contacts| joint.exchange(contacts, rows, (exchange, time)));
        }
    }

    /// Returns the speed of the fastest node, as it was or as forces alone would make it.
    fn begin(&mut self) -> N::Real {
        let (mut speed, mut last) = (N::Real::ZERO, None);
        while let Some(index) = self.company.next(last) {
            self.company.visit(index, &mut |body, _| {
                speed = speed.at_least(fastest(body));
                body.begin_solve();
                speed = speed.at_least(fastest(body));
            });
            last = Some(index);
        }
        speed
    }

    /// Adds the members and the rows. `listing` is the top speed, and whether this is the first in the substep.
    fn list(&mut self, problem: &mut Problem<N::Real>, setting: &Setting, listing: (N::Real, bool)) {
        let (time, mut last) = (self.time, None);
        while let Some(index) = self.company.next(last) {
            problem.add_member((Owner::Body, index), Member::new(Real::ZERO, [[Real::ZERO; 3]; 3]));
            last = Some(index);
        }
        if let Some((island, contacts)) = setting.with_free_of.zip(self.pairs()) {
            contacts.add_free_members(island, problem, time);
        }
        if const { kinds::has(KINDS, kinds::JOINTS) } {
            self.company
                .each_joint(&mut |joint, contacts| joint.list(contacts, problem, time.value() as f32));
        }
        self.each_member(problem, &mut |body, surroundings, problem, member| {
            let room = problem.room() / if surroundings.tools.is_empty() { 1 } else { 2 };
            if list_contacts(body, &surroundings.colliders, (problem, member, room), listing) {
                body.system().work.memory.has_sunk = 1;
            }
            surroundings.constraints.list_rows(body, (problem, member));
            if const { kinds::has(KINDS, kinds::TOOL) } {
                list_tools(body, &mut surroundings.tools, (problem, member));
            }
        });
        if let Some(contacts) = self.pairs() {
            let (time, speed) = (time.value() as f32, listing.0.value() as f32);
            let reach = 2.0 * speed * time + NEAR as f32 * setting.spacing;
            contacts.add_pair_rows(problem, ([time, reach, setting.spacing], setting.gain), listing.1);
        }
    }

    /// Hands out the velocities and the forces. Returns whether a spin asks for another solve, and the top speed.
    fn leave(&mut self, problem: &mut Problem<N::Real>) -> (bool, N::Real) {
        let (mut is_stale, mut speed) = (false, N::Real::ZERO);
        self.each_member(problem, &mut |body, surroundings, problem, member| {
            is_stale |= body.leave(problem, member);
            keep_contacts(body, (problem, member));
            surroundings.constraints.keep_forces(body, (problem, member));
            if const { kinds::has(KINDS, kinds::TOOL) } {
                keep_tools(body, &mut surroundings.tools, problem);
            }
            if surroundings.colliders.iter().next().is_some() || problem.member_count() > 1 {
                speed = speed.at_least(fastest(body));
            }
        });
        (is_stale, speed)
    }

    /// Reports the forces of the last solve.
    fn finish(&mut self, problem: &mut Problem<N::Real>, has_converged: bool) {
        let mut dropped = problem.dropped;
        self.each_member(problem, &mut |body, surroundings, problem, member| {
            report_contact_forces(body, &mut surroundings.colliders, (problem, member));
            body.supported |= problem.is_pressed_by_pair(member);
            surroundings.constraints.report_rows(body);
            if const { kinds::has(KINDS, kinds::TOOL) } {
                end_tool_substeps(body, &mut surroundings.tools);
            }
            if body.system().is_pinned() {
                surroundings.constraints.report_reactions(body);
            }
            body.end_solve();
            let memory = body.system().work.memory;
            memory.failures |= u32::from(!has_converged);
            memory.dropped = memory.dropped.saturating_add(core::mem::take(&mut dropped));
        });
        self.exchange_joints(problem, Exchange::Report);
        if let Some(contacts) = self.pairs() {
            contacts.finish_rows(problem);
        }
    }
}

impl<N: Number, const D: usize, const KINDS: u32> Bodies<N::Real> for Substep<'_, '_, N, D, KINDS> {
    fn correct(&mut self, problem: &mut Problem<N::Real>, step: Option<Move<N::Real>>) -> Descent<N::Real> {
        let mut sum = Descent::<N::Real>::NONE;
        self.each_member(problem, &mut |body, _, problem, member| {
            let own = body.correct(problem, member, step);
            sum = Descent {
                along: [0, 1].map(|at| sum.along[at] + own.along[at]),
                motion: sum.motion + own.motion,
            };
        });
        sum
    }

    fn multiply(&mut self, problem: &mut Problem<N::Real>) -> [N::Real; 2] {
        let mut sums = [N::Real::ZERO; 2];
        self.each_member(problem, &mut |body, _, problem, member| {
            let own = body.multiply(problem.has_rows(member));
            sums = [sums[0] + own[0], sums[1] + own[1]];
        });
        sums
    }

    fn exchange(&mut self, problem: &mut Problem<N::Real>) {
        let time = self.time;
        // A point may have rows of both kinds, so each forgets its velocity before either changes it.
        self.exchange_joints(problem, Exchange::Forget);
        if let Some(contacts) = self.pairs() {
            contacts.exchange_forces(problem, time);
        }
        self.exchange_joints(problem, Exchange::Give);
        self.exchange_joints(problem, Exchange::Recall);
        if let Some(contacts) = self.pairs() {
            contacts.recall_velocities(problem);
        }
    }
}

/// A body that touches no other.
struct Alone<'b, 'k, 's, N: Number, const D: usize, const KINDS: u32> {
    body: &'b mut ActiveBody<'k, N, D, KINDS>,
    surroundings: &'b mut Surroundings<'s>,
}

impl<'a, N: Number, const D: usize, const KINDS: u32> Company<'a, N, D, KINDS>
    for Alone<'_, '_, '_, N, D, KINDS>
{
    fn next(&self, after: Option<u32>) -> Option<u32> {
        after.is_none().then_some(self.body.index)
    }

    fn visit(&mut self, _index: u32, work: Visit<N, D, KINDS>) {
        work(self.body, self.surroundings);
    }

    fn pairs(&mut self) -> Option<&mut ContactWorld<'a>> {
        None
    }
}

/// [`solve_substep`] for a body that touches no other.
pub(super) fn solve_alone<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    surroundings: &mut Surroundings,
    workspace: &mut [u8],
) {
    let setting = Setting {
        iterations: surroundings.limit.iterations,
        bodies: 1,
        members: 1 + surroundings.tools.count(),
        with_free_of: None,
        outer_speed: 0.0,
        spacing: body.model.record.spacing as f32,
        gain: V3::ZERO,
    };
    let time = body.time;
    solve_substep(&mut Alone { body, surroundings }, workspace, time, setting);
}
