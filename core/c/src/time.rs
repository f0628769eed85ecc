//! Stepping.

use core::ffi::c_char;

use pliant_core::{Error, Report, WorkLimit};

use crate::any::each;
use crate::events::Events;
use crate::pointers::{self, give, offer};
use crate::status::PliantStatus;
use crate::world::{PliantWorld, act, call};

/// What a call of `pliant_step` or `pliant_advance` did. The world stays valid whatever it says.
#[repr(C)]
pub struct PliantReport {
    /// The part of a step that is left over, from 0 up to 1.
    pub fraction: f64,
    /// Seconds that were given up, because they needed more steps than allowed.
    pub dropped_seconds: f64,
    /// The steps that it took.
    pub steps: u32,
    /// Events that found no room.
    pub dropped_events: u32,
    /// Bodies that went non-finite. Each is put back to its rest shape, and moves no more.
    pub non_finite: u32,
    /// Bodies in fixed point in which a value left its range.
    pub range_exceeded: u32,
    /// Times that the solver fell short: implicit solves that gave up short of their tolerance, and the counts
    /// `deep_contacts`, `inside_out`, `slowed`, `energy_gained` and `overstretched`. `pliant_report_count` gives each.
    pub not_converged: u32,
    /// Pairs that found no room among the capacity's `contacts`, and may pass through each other.
    pub contacts_dropped: u32,
    /// Touches of a tool whose position was not finite or had jumped.
    pub tool_faults: u32,
    /// Tools that touched more facets than the capacity's `tool_contacts` has room for.
    pub tool_overflow: u32,
    /// Cuts that ended short because their body's room for cutting was used up.
    pub cuts_stopped: u32,
}

impl PliantReport {
    fn of_one_step(report: Report, events: &Events) -> Self {
        Self {
            fraction: 0.0,
            dropped_seconds: 0.0,
            steps: 1,
            dropped_events: events.dropped(),
            non_finite: report.non_finite,
            range_exceeded: report.range_exceeded,
            not_converged: [
                report.deep_contacts,
                report.inside_out,
                report.slowed,
                report.energy_gained,
                report.overstretched,
            ]
            .into_iter()
            .fold(report.not_converged, u32::saturating_add),
            contacts_dropped: report.contacts_dropped,
            tool_faults: report.tool_faults,
            tool_overflow: report.tool_overflow,
            cuts_stopped: report.cuts_stopped,
        }
    }
}

/// Takes one step, and keeps its events and its report.
pub(crate) fn step(PliantWorld { any, events, last_report, .. }: &mut PliantWorld) -> PliantReport {
    events.clear();
    *last_report = each!(any, world => {
        let report = world.step();
        events.gather(world);
        report
    });
    PliantReport::of_one_step(*last_report, events)
}

/// Takes one step. Bodies are then drawn as they are. `report` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_step(world: *mut PliantWorld, report: *mut PliantReport) -> PliantStatus {
    call(world, |host| offer(report, || Ok(step(host))))
}

/// Takes the steps that `seconds` more of a frame's time pay for, but at most `max_steps`, so that one
/// slow frame does not make the next slower. Bodies are then drawn between the last two steps.
/// `report` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_advance(
    world: *mut PliantWorld,
    seconds: f64,
    max_steps: u32,
    report: *mut PliantReport,
) -> PliantStatus {
    call(world, |PliantWorld { any, events, drawing, last_report, .. }| {
        offer(report, || {
            // The last call's events must outlive a refusal, so they go only when this one is under way.
            let mut under_way = false;
            let advance = each!(any, world => drawing.advance(world, seconds, max_steps, |world| {
                if !core::mem::replace(&mut under_way, true) {
                    events.clear();
                }
                events.gather(world);
            }))?;
            if !under_way {
                events.clear();
            }
            *last_report = advance.report;
            Ok(PliantReport {
                fraction: advance.fraction,
                dropped_seconds: advance.dropped,
                steps: advance.steps,
                ..PliantReport::of_one_step(advance.report, events)
            })
        })
    })
}

/// One count of the last `pliant_step` or `pliant_advance`, by the name that it has in `PliantReport`, or by one of
/// these. `"not_converged"` is here the implicit solves alone.
///
/// - `"deep_contacts"`: contacts that went deep or stay deep.
/// - `"inside_out"`: bodies of which a part stays inside out.
/// - `"slowed"`: bodies that were slowed because a step reached its bound on work.
/// - `"energy_gained"`: times that a body or an island gained energy that nothing gave it.
/// - `"overstretched"`: bodies of which a part is strained beyond the range of its law.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_report_count(
    world: *mut PliantWorld,
    name: *const c_char,
    count: *mut u32,
) -> PliantStatus {
    call(world, |host| {
        give(count, || {
            let name = pointers::name(name)?;
            let mut counts = host.last_report.counts().chain([("dropped_events", host.events.dropped())]);
            Ok(counts.find(|&(own, _)| own == name).ok_or(Error::NoSuchName)?.1)
        })
    })
}

/// Changes the length of a step, in seconds. No stiffness and no velocity changes with it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_step(world: *mut PliantWorld, seconds: f64) -> PliantStatus {
    act!(world, world => world.set_step(seconds))
}

/// Bounds the work that contact may add to a step: its substeps, and the iterations of an implicit solve, each from 1
/// to 10,000. The defaults are 10,000 and 200. A step that reaches a bound says so in its report.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_work_limit(
    world: *mut PliantWorld,
    substeps: u32,
    iterations: u32,
) -> PliantStatus {
    let mut limit = WorkLimit::DEFAULT;
    limit.substeps = substeps;
    limit.iterations = iterations;
    act!(world, world => world.set_work_limit(limit))
}
