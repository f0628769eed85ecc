//! One body's work in an island. Without a heap an island cannot hold all its bodies open at once, so each
//! is opened for a stage, and parks what the next one needs.

use zerocopy::{FromBytes, IntoBytes};

use super::body::{KickOutcome, accelerate, correct_and_move};
use super::pace::{end_pace, set_pace};
use super::state::Surroundings;
use crate::collision::surfaces::exchange::{each_velocity, offer_mobilities, take_impulses, velocity_bounds};
use crate::collision::surfaces::hulls::ProxyArrays;
use crate::dynamics::active::{ActiveBody, BodyTask};
use crate::dynamics::timing::links_implicit;
use crate::kinds;
use crate::number::{Number, Real, Vector};
use crate::report::Report;

#[derive(Clone, Copy)]
pub(crate) enum Stage {
    /// Starts a step of that many substeps, and takes the first up to its contacts.
    Begin {
        substeps: u32,
    },
    /// Offers the points that a search has just listed.
    Weigh,
    /// Takes the impulses so far, and offers the velocities that they really gave.
    Again,
    /// Ends a substep, divides each that is left into so many, and takes this one up to its contacts.
    Next {
        division: u32,
        substep: u32,
    },
    End,
}

/// Where a body parks its flags and its own count of substeps, after its numbers.
const FLAGS: usize = 9;

const OWN_SUBSTEPS: usize = 10;

/// Only the last stage has anything to report.
#[inline(never)]
pub(super) fn take_stage<N: Number, const D: usize, const KINDS: u32>(
    task: &mut BodyTask,
    stage: Stage,
    arrays: &mut ProxyArrays,
    surroundings: &mut Surroundings,
) -> Report {
    if let Stage::Begin { substeps } = stage {
        arrays.proxy.parked[OWN_SUBSTEPS] = task.state.timing.substeps;
        if const { links_implicit::<N>(KINDS) } && task.state.steps_implicitly() {
            set_pace::<N, D, KINDS>(task, substeps);
        } else {
            task.set_substeps::<N>(substeps);
        }
    }
    let body = &mut task.open::<N, D, KINDS>();
    let mut kick = resume(body, &arrays.proxy.parked, matches!(stage, Stage::Begin { .. }));
    match stage {
        Stage::Begin { .. } => body.begin(surroundings.may_bear::<N::Real, KINDS>(body.index)),
        Stage::Weigh => {}
        _ => kick.fastest = take_impulses(body, arrays).greater(kick.fastest),
    }
    if let Stage::Next { .. } | Stage::End = stage {
        correct_and_move(body, surroundings, kick);
        arrays.proxy.moved = velocity_bounds(body);
        each_velocity(body, arrays, |point, velocity| point.moved = velocity);
    }
    if let Stage::Begin { .. } | Stage::Weigh = stage {
        offer_mobilities(body, arrays);
    }
    let substep = match stage {
        Stage::End => {
            let report = body.end(&body.open_sets());
            end_pace::<N>(task, arrays.proxy.parked[OWN_SUBSTEPS] as u32);
            return report;
        }
        Stage::Begin { .. } => Some(0),
        Stage::Next { division, substep } => {
            if const { kinds::has(KINDS, kinds::LAWS) } && division > 1 {
                body.divide_substeps(division);
            }
            Some(substep)
        }
        Stage::Weigh | Stage::Again => None,
    };
    if let Some(substep) = substep {
        kick = accelerate(body, surroundings, &body.open_sets(), substep);
        arrays.proxy.velocities = velocity_bounds(body);
    }
    each_velocity(body, arrays, |point, velocity| point.velocity = velocity);
    park(body, &mut arrays.proxy.parked, kick);
    Report::default()
}

/// Opens a body between two of its stages, for some `work`.
pub(super) fn with_parked<N: Number, const D: usize, const KINDS: u32>(
    task: &mut BodyTask,
    parked: &mut [u64; 11],
    work: impl FnOnce(&mut ActiveBody<N, D, KINDS>),
) {
    let body = &mut task.open::<N, D, KINDS>();
    let kick = resume(body, parked, false);
    work(body);
    park(body, parked, kick);
}

fn park<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    parked: &mut [u64; 11],
    kick: KickOutcome<N, D>,
) {
    let reals = [body.frame_velocity, kick.uniform].map(|vector| vector.padded(Real::ZERO));
    let (numbers, rest) = parked.split_at_mut(7);
    let _ = reals.write_to_prefix(numbers.as_mut_bytes());
    let _ = body.elapsed.write_to_prefix(numbers[6..].as_mut_bytes());
    let _ = [body.overflow, kick.fastest].write_to_prefix(rest.as_mut_bytes());
    parked[FLAGS] = u64::from(body.flying) | u64::from(body.supported) << 1 | u64::from(body.pushed) << 2;
}

fn resume<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    parked: &[u64; 11],
    is_new: bool,
) -> KickOutcome<N, D> {
    fn read<T: FromBytes>(words: &[u64]) -> T {
        T::read_from_prefix(words.as_bytes()).map_or(T::new_zeroed(), |(value, _)| value)
    }
    let [frame_velocity, uniform] = read::<[[N::Real; 3]; 2]>(parked).map(|all| Vector::head(&all));
    let [overflow, fastest] = read::<[N; 2]>(&parked[7..]);
    if !is_new {
        body.frame_velocity = frame_velocity;
        body.overflow = overflow;
        body.elapsed = read(&parked[6..]);
        [body.flying, body.supported, body.pushed] = [1, 2, 4].map(|bit| parked[FLAGS] & bit != 0);
    }
    KickOutcome { fastest, uniform }
}
