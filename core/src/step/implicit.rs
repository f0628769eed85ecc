//! Contact, constraints and tools in the substep of a body that is stepped implicitly.

use super::state::Surroundings;
use crate::collision::implicit::{gather_contacts, preload_contacts, report_contact_forces, sweep_contacts};
use crate::dynamics::active::ActiveBody;
use crate::haptics::implicit::{end_tool_substeps, gather_tools, sweep_tools};
use crate::kinds;
use crate::number::{Number, Real};

/// The most times that a substep is solved, as contact and spin become known.
const MOST_PASSES: u32 = 4;

/// The most rounds of sweeps that are each followed by a solve, and the most sweeps in one.
const MOST_ROUNDS: u32 = 24;
const MOST_SWEEPS: u32 = 12;
/// The error that contact may leave, as a part of the first that it found.
const TOLERANCE: f64 = 1e-3;
/// A point that is wrong by more of the distance between nodes is reported.
const WORST_OVERLAP: f64 = 0.02;

/// After the kick: solves for the velocity, with the forces of contact as they last were.
#[inline(never)]
pub(super) fn solve_implicitly<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    surroundings: &mut Surroundings,
) {
    surroundings.constraints.prescribe_implicitly(body);
    let (index, points) = (body.index, body.arrays.surface.points);
    body.solve(&mut |system| {
        preload_contacts(system, points);
        surroundings.constraints.preload_rows(index, system);
    });
}

/// Finds the forces of contact, constraints and tools, and with them the final velocity.
#[inline(never)]
pub(super) fn correct_implicitly<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    surroundings: &mut Surroundings,
) {
    if const { kinds::has(KINDS, kinds::TOOL) } {
        gather_tools(body, &mut surroundings.tools);
    }
    let mut touched = false;
    for pass in 1..=MOST_PASSES {
        let change = find_forces(body, surroundings);
        touched |= change.is_some();
        if pass == MOST_PASSES || !body.solve_again(change.filter(|_| pass == 1).unwrap_or(Real::ZERO)) {
            break;
        }
    }
    report_contact_forces(body, &mut surroundings.colliders);
    surroundings.constraints.report_rows(body);
    if const { kinds::has(KINDS, kinds::TOOL) } {
        end_tool_substeps(body, &mut surroundings.tools);
    }
    if body.system().is_pinned() {
        if touched {
            body.find_reactions();
        }
        surroundings.constraints.report_reactions(body);
    }
    body.system().finish();
}

/// Corrects the force of each contact, row and tool in turn. Returns the most that this changed a velocity by.
#[inline(never)]
fn sweep<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    surroundings: &mut Surroundings,
) -> N::Real {
    let (points, index) = (body.arrays.surface.points, body.index);
    let (frame, frame_velocity) = (body.state.frame, body.frame_velocity);
    let system = &mut body.system();
    let of_contacts = sweep_contacts(system, points);
    let most =
        of_contacts.at_least(surroundings.constraints.sweep_rows(index, system, (&frame, frame_velocity)));
    if const { kinds::has(KINDS, kinds::TOOL) } {
        most.at_least(sweep_tools(body, &mut surroundings.tools))
    } else {
        most
    }
}

/// Finds the forces of contacts, rows and tools. Returns by how much the velocity was wrong, if any act.
#[inline(never)]
fn find_forces<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    surroundings: &mut Surroundings,
) -> Option<N::Real> {
    gather_contacts(body, &mut surroundings.colliders);
    let speed_tolerance = body.system().speed_tolerance;
    let (mut first, mut error) = (None, N::Real::ZERO);
    for _ in 0..MOST_ROUNDS {
        let found = sweep(body, surroundings);
        let allowed = speed_tolerance + *first.get_or_insert(found) * Real::of(TOLERANCE);
        error = found;
        for _ in 1..MOST_SWEEPS {
            if error <= (found * Real::of(0.01)).at_least(speed_tolerance * Real::of(0.01)) {
                break;
            }
            error = sweep(body, surroundings);
        }
        error = error + body.system().settle();
        if error <= allowed {
            break;
        }
    }
    if error * body.time > N::Real::of(body.model.record.spacing) * Real::of(WORST_OVERLAP) {
        body.system().work.memory.failures = 1;
    }
    first.filter(|&first| first + error > Real::ZERO).map(|first| first + error)
}
