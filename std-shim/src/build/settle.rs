//! Finding where a scene comes to rest, for a model that starts there.
//!
//! Pinned, elastic bodies that nothing can touch are solved by Newton's method. Any other scene is
//! [run to rest](Simulation::at_rest).

use glam::DVec3;
use pliant_core::define::Drive;

use crate::setup::Setup;
use crate::simulation::stilled;
use crate::statics::solve_body;
use crate::{Error, Progress, Result, Simulation, SolveSettings};

/// A model does not store where its contacts have stuck, so they slip a little when it starts. The scene is started
/// anew, at most so many times, until no node then moves by this part of its body's size.
const MOST_STARTS: u32 = 5;
const SLIP: f64 = 1e-4;
/// The sizes a second at which what hangs or floats may still sway once it counts as settled.
const NOISE: f64 = 1e-5;

/// The same scene, starting in equilibrium with all that acts at time zero, its gas at full pressure.
pub(super) fn settled(setup: &Setup, progress: &mut dyn Progress) -> Result<Setup> {
    let mut settled = setup.clone();
    for gas in settled.bodies.iter_mut().filter_map(|body| body.gas.as_mut()) {
        gas.inflate = 0.0;
        gas.hold = false;
    }
    let mut still = frozen(&settled);
    let starts = match solved(&still, progress) {
        Some(starts) => starts,
        None => relaxed_for_good(&mut still, progress)?,
    };
    settled.bodies.iter_mut().zip(starts).for_each(|(body, start)| body.start = start);
    for (collider, rested) in settled.colliders.iter_mut().zip(still.colliders) {
        collider.position = rested.position;
        collider.rotation = rested.rotation;
    }
    Ok(settled)
}

/// Freezes the scene at time zero: the pins and loads that act then act for ever.
fn frozen(setup: &Setup) -> Setup {
    let mut still = stilled(setup);
    still.pins.retain(|pin| pin.until != Some(0.0));
    for pin in &mut still.pins {
        pin.shift = DVec3::ZERO;
        pin.until = None;
    }
    still.loads.retain(|load| load.from == 0.0 && load.until != Some(0.0));
    still.loads.iter_mut().for_each(|load| load.until = None);
    for own in still.actuators.iter_mut().map(|own| &mut own.spec).filter(|own| own.over > 0.0) {
        own.over = 0.0;
        own.drive = match own.drive {
            Drive::Pull(_) => Drive::Pull(0.0),
            Drive::Volume(_) => Drive::Volume(1.0),
            Drive::Tension(_) => Drive::Tension(0.0),
            _ => Drive::Pressure(0.0),
        };
    }
    still
}

/// Each body's positions in equilibrium, or `None` if statics do not apply or find none.
fn solved(still: &Setup, progress: &mut dyn Progress) -> Option<Vec<Vec<DVec3>>> {
    let settings = SolveSettings { large: true, ..SolveSettings::default() };
    let solve = |(index, body): (usize, &crate::setup::Body)| {
        let is_pinned = still.pins.iter().any(|pin| pin.body == index);
        let applies = is_pinned
            && still.engine_feature().is_none()
            && still.colliders.is_empty()
            && !may_touch(still)
            && !body.can_yield();
        let solved = applies.then(|| solve_body(still, index, &settings, None, progress))?.ok()?;
        Some(body.mesh.nodes.iter().zip(solved.displacement).map(|(rest, moved)| rest + moved).collect())
    };
    if still.bodies.is_empty() { None } else { still.bodies.iter().enumerate().map(solve).collect() }
}

fn may_touch(setup: &Setup) -> bool {
    setup.bodies.len() > 1 || setup.bodies.iter().any(|body| body.self_collision)
}

/// As [`relaxed`], but positions from which a new start hardly moves.
fn relaxed_for_good(still: &mut Setup, progress: &mut dyn Progress) -> Result<Vec<Vec<DVec3>>> {
    let mut starts = relaxed(still, progress)?;
    for _ in 1..MOST_STARTS {
        still.bodies.iter_mut().zip(starts).for_each(|(body, start)| body.start = start);
        starts = relaxed(still, progress)?;
        if still.bodies.iter().zip(&starts).all(|(body, now)| has_stayed(&body.start, now)) {
            break;
        }
    }
    Ok(starts)
}

fn has_stayed(before: &[DVec3], now: &[DVec3]) -> bool {
    let size = before.iter().map(|node| node.distance(before[0])).fold(0.0, f64::max);
    before.iter().zip(now).all(|(before, now)| before.distance(*now) <= SLIP * size)
}

/// Each body's positions at rest. The free colliders of `still` are put where they come to rest.
fn relaxed(still: &mut Setup, progress: &mut dyn Progress) -> Result<Vec<Vec<DVec3>>> {
    let pose =
        Simulation::at_rest(still, if still.engine_feature().is_some() { NOISE } else { 0.0 }, 0, progress)?
            .pose();
    match still
        .bodies
        .iter()
        .zip(&pose.bodies)
        .find(|(body, now)| now.positions.len() != body.mesh.nodes.len())
    {
        Some((body, _)) => Err(Error::failed(format!(
            "body `{}` tears or is cut before it comes to rest; raise its `tear_strain`, or bake without --settle",
            body.name
        ))),
        None => Ok(pose.bodies.into_iter().map(|body| body.positions).collect()),
    }
}
