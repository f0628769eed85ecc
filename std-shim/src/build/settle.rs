//! Finding where a scene comes to rest, for a model that starts there.
//!
//! Pinned, elastic bodies that nothing can touch are solved by Newton's method. Any other scene is run with
//! Cundall's kinetic damping: at each peak of the kinetic energy, all motion is stopped.

use glam::DVec3;

use crate::setup::Setup;
use crate::statics::solve_body;
use crate::{BakeSettings, Baked, Error, NumberType, Progress, Result, Simulation, SolveSettings};

/// Settling ends when a peak of kinetic energy, over the elastic energy, is below `SETTLED`. If it runs out
/// of peaks, `NEARLY_SETTLED` is accepted. The relative error of the displacement is about the root of that
/// ratio.
const SETTLED: f64 = 1e-10;
const NEARLY_SETTLED: f64 = 1e-5;
const MAX_PEAKS: usize = 400;
/// What gathers speed for this many seconds is falling or rolling away.
const LONGEST_RISE: f64 = 20.0;
/// The substeps between two readings of the kinetic energy.
const SUBSTEPS_PER_READING: f64 = 4.0;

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
        None => relaxed(&mut still, progress)?,
    };
    settled.bodies.iter_mut().zip(starts).for_each(|(body, start)| body.start = start);
    for (collider, rested) in settled.colliders.iter_mut().zip(still.colliders) {
        collider.position = rested.position;
        collider.rotation = rested.rotation;
    }
    Ok(settled)
}

/// Freezes the scene at time zero: the pins and loads that act then act for ever, and nothing has a velocity.
fn frozen(setup: &Setup) -> Setup {
    let mut still = Setup { number: NumberType::F64, spare: Default::default(), ..setup.clone() };
    still.pins.retain(|pin| pin.until != Some(0.0));
    for pin in &mut still.pins {
        pin.shift = DVec3::ZERO;
        pin.until = None;
    }
    still.loads.retain(|load| load.from == 0.0 && load.until != Some(0.0));
    still.loads.iter_mut().for_each(|load| load.until = None);
    for collider in &mut still.colliders {
        collider.velocity = DVec3::ZERO;
        collider.spin = DVec3::ZERO;
    }
    for body in &mut still.bodies {
        body.sleep = false;
        body.velocity = DVec3::ZERO;
        body.spin = DVec3::ZERO;
        body.drag = 0.0;
    }
    still
}

/// Each body's positions in equilibrium, or `None` if statics do not apply or find none.
fn solved(still: &Setup, progress: &mut dyn Progress) -> Option<Vec<Vec<DVec3>>> {
    let settings = SolveSettings { large: true, ..SolveSettings::default() };
    let solve = |(index, body): (usize, &crate::setup::Body)| {
        let is_pinned = still.pins.iter().any(|pin| pin.body == index);
        let applies =
            is_pinned && still.colliders.is_empty() && !may_touch(still) && body.yield_strain.is_none();
        let solved = applies.then(|| solve_body(still, index, &settings, None, progress))?.ok()?;
        Some(body.mesh.nodes.iter().zip(solved.displacement).map(|(rest, moved)| rest + moved).collect())
    };
    still.bodies.iter().enumerate().map(solve).collect()
}

fn may_touch(setup: &Setup) -> bool {
    setup.bodies.len() > 1 || setup.bodies.iter().any(|body| body.self_collision)
}

fn relaxed(still: &mut Setup, progress: &mut dyn Progress) -> Result<Vec<Vec<DVec3>>> {
    let start = |setup: &Setup| {
        Simulation::new(Baked::of(
            setup,
            &BakeSettings { skin: false, ..Default::default() },
            Default::default(),
        )?)
    };
    still.step *= (SUBSTEPS_PER_READING / start(still)?.brief_summary().substeps as f64).min(1.0);
    let mut highest = 0.0;
    let mut left = 0.0;
    for _ in 0..MAX_PEAKS {
        let mut simulation = start(still)?;
        let peak = run_to_peak(&mut simulation, &mut || progress.proceed("settling", share_done(left)))?;
        let pose = simulation.pose();
        for (body, pose) in still.bodies.iter_mut().zip(pose.bodies) {
            body.start = pose.positions;
        }
        for (free, now) in
            still.colliders.iter_mut().zip(pose.obstacles).filter(|(own, _)| own.mass.is_some())
        {
            free.position = now.position;
            free.rotation = now.rotation;
        }
        highest = peak.max(highest);
        // A body that ends unstrained is judged by how fast it has moved.
        left = peak / (simulation.brief_summary().elastic_energy + 1e-6 * highest + f64::MIN_POSITIVE);
        if left <= SETTLED {
            break;
        }
    }
    if left > NEARLY_SETTLED {
        return Err(Error::failed(format!(
            "the scene does not come to rest: after {MAX_PEAKS} swings its kinetic energy is {left:.1e} of its \
             elastic energy, and the limit is {NEARLY_SETTLED:e}; give its bodies more friction, or pin them"
        )));
    }
    Ok(still.bodies.iter_mut().map(|body| std::mem::take(&mut body.start)).collect())
}

fn share_done(left: f64) -> f64 {
    if left > 0.0 { (left.ln() / SETTLED.ln()).clamp(0.0, 1.0) } else { 0.0 }
}

/// Returns the kinetic energy at its first peak.
fn run_to_peak(simulation: &mut Simulation, proceed: &mut dyn FnMut() -> Result<()>) -> Result<f64> {
    let mut peak = 0.0;
    loop {
        proceed()?;
        simulation.step(1);
        let now = simulation.brief_summary();
        let speed = |body: &&crate::BodySummary| DVec3::from(body.velocity).length();
        let is_lost = now.time > LONGEST_RISE || now.bodies.iter().any(|body| body.non_finite);
        match now.bodies.iter().max_by(|a, b| speed(a).total_cmp(&speed(b))) {
            Some(fastest) if is_lost => {
                let fault = "has no equilibrium to start in: it keeps gathering speed; hold it with a [[pin]] \
                             or a [[collider]]";
                return Err(Error::failed(format!("body `{}` {fault}", fastest.name)));
            }
            _ if now.kinetic_energy <= peak => return Ok(peak),
            _ => peak = now.kinetic_energy,
        }
    }
}
