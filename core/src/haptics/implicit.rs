//! The tools against a body that is stepped implicitly. A proxy is a member of the [solver of rows](crate::rows),
//! with the coupling in place of a mass, and each of its contacts is a row.

use super::contacts::{ContactKey, RIGID};
use super::explicit::Yielding;
use super::proxy::Interval;
use super::row::{Balance, ToolRow};
use super::state::{OpenTool, Tools};
use super::twist::Twist;
use super::{Space, along_axis, dot, flushed};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::implicit::places::on_mask;
use crate::number::{Number, Real, Vector};
use crate::rows::{End, Member, NONE, Owner, Problem, Row, Source};

/// A ball turns with the device. To the solver, its rim is this much stiffer about its centre than the coupling is.
const RIGID_TURN: f64 = 1e4;

/// The solver's row for a contact whose ends would be `parted` so far without any force.
fn solver_row<R: Real>(own: &ToolRow<R>, parted: Space<R>, time: R) -> Row<R> {
    let (normal, force, rate) = (Vector(own.normal), Vector(own.force), R::ONE / time);
    let velocity = (Vector(own.stretch) + parted) * -rate;
    let is_yielding = own.is_bounded() && dot(velocity, normal) * time > own.most * own.compliance;
    let mut row = if own.least != R::ZERO || is_yielding {
        Row::two_way(normal, dot(velocity, normal), own.compliance * rate, own.most)
    } else {
        Row::contact(normal, own.friction, velocity, force)
    };
    (row.velocity, row.force) = ((-velocity).0, own.force);
    (row.compliance, row.strength) = (own.compliance * rate, own.strength);
    row.set_arm(0, Vector(own.arm));
    row
}

/// Whether a problem solves for a contact's force.
fn is_solved<R: Real>(problem: &Problem<R>, key: &ContactKey) -> bool {
    key.kind == RIGID || problem.find(Owner::Body, key.owner) != NONE
}

impl<N: Number> OpenTool<'_, N> {
    /// The proxy under the coupling, and the forces that a problem leaves as they are.
    fn unsolved(&self, problem: &Problem<N::Real>, interval: Interval<N::Real>) -> Balance<N::Real, true> {
        let mut balance = self.proxy.pull(self.tuning, interval);
        let fixed = self.contacts.iter().filter(|(key, ..)| !is_solved(problem, key));
        fixed.for_each(|(_, row, _)| balance.apply(row.wrench()));
        balance
    }

    /// Adds the proxy to a problem, with the rows of its colliders. Its unknown is its motion beyond `free`.
    fn add_proxy(
        &self,
        problem: &mut Problem<N::Real>,
        place: u32,
        free: &Balance<N::Real, true>,
        interval: Interval<N::Real>,
    ) -> u32 {
        let ([linear, angular], extent, time) = (free.compliance, self.tuning.extent, interval.time);
        let angular = angular.at_least(linear / (extent * extent * Real::of(RIGID_TURN)));
        let mut member =
            Member::new(time / linear, [0, 1, 2].map(|axis| (along_axis(axis) * (time / angular)).0));
        let solved = self.contacts.iter().filter(|(key, ..)| is_solved(problem, key));
        let loads = solved.fold(Twist::<N::Real>::ZERO, |sum, (_, row, _)| sum + row.wrench());
        member.change = loads.scaled([linear / time, angular / time]).0.map(|half| half.0);
        let member = problem.add_member((Owner::Tool, place), member);
        for (index, (key, own, _)) in (0..).zip(self.contacts.iter()) {
            if member != NONE && key.kind == RIGID {
                let row = solver_row(own, free.moved.at(Vector(own.arm)) - interval.travel(own), time);
                problem.add_row(row, [End::rigid(member), End::FIXED], (Source::Tool, index));
            }
        }
        member
    }
}

/// Adds the tools that are near a body, which is that `member`, to a problem.
#[inline(never)]
pub(crate) fn list_tools<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
    (problem, member): (&mut Problem<N::Real>, u32),
) {
    let interval = body.interval();
    tools.each_near::<N>(body.index, |place, tool| {
        let (known, free) = (problem.find(Owner::Tool, place), tool.unsolved(problem, interval));
        let proxy = if known == NONE { tool.add_proxy(problem, place, &free, interval) } else { known };
        let is_crowded = tool.contacts.len() > problem.room();
        for (index, (key, own, site)) in (0..).zip(tool.contacts.iter()) {
            let parted = free.moved.at(Vector(own.arm)) - Vector(site.travel);
            // Short of room, only the contacts that the coupling would close are rows.
            let is_idle = own.rank() > Real::ZERO && own.gap() + dot(parted, Vector(own.normal)) > Real::ZERO;
            if proxy != NONE && key.is_of_body(body.index) && !(is_crowded && is_idle) {
                let ends = [End::rigid(proxy), End::on(member, on_mask(key.mask))];
                problem.add_row(solver_row(own, parted, interval.time), ends, (Source::Tool, index));
            }
        }
    });
}

/// Gives the tools that are near a body the forces and the positions that were found.
#[inline(never)]
pub(crate) fn keep_tools<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
    problem: &mut Problem<N::Real>,
) {
    tools.each_near::<N>(body.index, |place, tool| {
        let (proxy, free) = (problem.find(Owner::Tool, place), tool.unsolved(problem, body.interval()));
        if proxy != NONE {
            for (row, links) in problem.rows_of(proxy, Source::Tool) {
                tool.contacts.rows[links.index as usize].force = flushed(Vector(row.force)).0;
            }
            let turns = if tool.tuning.turns() { body.time } else { Real::ZERO };
            tool.proxy.moved =
                (free.moved + Twist(problem.member(proxy).motion()).scaled([body.time, turns])).numbers();
        }
    });
}

/// Ends the substep of each tool near the body, once the forces are found.
#[inline(never)]
pub(crate) fn end_tool_substeps<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
) {
    tools.each_near::<N>(body.index, |_, tool| {
        tool.end_substep(body.interval(), Some(body.index), &|key| body.motion(key).0);
    });
}
