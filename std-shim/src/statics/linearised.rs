//! Small displacements of what only the engine can solve: the answer to a small part of the loads, scaled back up.

use super::body::{SMALL_DISPLACEMENT, SolvedBody};
use super::field::{largest, scaled};
use super::{Kinematics, contact};
use crate::scene::JointShape;
use crate::setup::Setup;
use crate::{ErrorKind, Progress, Result, Simulation, Summary};

/// The part of the loads that the engine is given. What is not linear in the answer shrinks by as much.
const PART: f64 = 0.01;

/// As [`contact::solve`], at small displacements. `None` if the scene has no such answer, or one that moves it far.
pub(super) fn solve(
    setup: &mut Setup,
    threads: usize,
    progress: &mut dyn Progress,
) -> Result<Option<(Vec<SolvedBody>, Summary)>> {
    if !is_linear(setup) {
        return Ok(None);
    }
    let mut light = lightened(setup);
    let (mut bodies, mut summary) = match contact::solve(&mut light, threads, progress) {
        // So light a load may be too slow to bring a mechanism to rest.
        Err(error) if error.kind() == ErrorKind::Failed => return Ok(None),
        solved => solved?,
    };
    bodies.iter_mut().for_each(scale_up);
    if bodies.iter().any(|body| largest(&body.displacement) > SMALL_DISPLACEMENT * body.space.size()) {
        return Ok(None);
    }
    let unloaded = if setup.joints.is_empty() {
        Vec::new()
    } else {
        Simulation::of_still(&light)?.brief_summary().joints
    };
    for (joint, unloaded) in summary.joints.iter_mut().zip(unloaded) {
        let places = joint.points.iter_mut().flatten().zip(unloaded.points.into_iter().flatten());
        places.for_each(|(now, rest)| *now = rest + (*now - rest) / PART);
        [joint.force, joint.torque] =
            [joint.force, joint.torque].map(|vector| vector.map(|value| value / PART));
    }
    summary.bodies.iter_mut().filter_map(|body| body.twist.as_mut()).for_each(|twist| *twist /= PART);
    setup.warnings = light.warnings;
    Ok(Some((bodies, summary)))
}

/// Whether it rests without its loads, and responds to them in proportion.
fn is_linear(setup: &Setup) -> bool {
    let is_at_rest = setup
        .bodies
        .iter()
        .all(|body| body.gas.is_none() && body.start.is_empty() && !body.laws.are_hyperelastic());
    let has_tether = setup.joints.iter().any(|joint| matches!(joint.spec.kind, JointShape::Tether { .. }));
    is_at_rest
        && !has_tether
        && setup.actuators.is_empty()
        && setup.colliders.is_empty()
        && !setup.has_fluids()
}

fn lightened(setup: &Setup) -> Setup {
    let mut light = Setup { gravity: setup.gravity * PART, ..setup.clone() };
    light.pins.iter_mut().for_each(|pin| pin.shift *= PART);
    for load in &mut light.loads {
        load.force *= PART;
        load.pressure = load.pressure.map(|pressure| pressure * PART);
        load.torque = load.torque.map(|torque| torque * PART);
    }
    light
}

fn scale_up(body: &mut SolvedBody) {
    body.kinematics = Kinematics::Small;
    body.displacement = scaled(&body.displacement, 1.0 / PART);
    body.energy /= PART * PART;
    body.stress.iter_mut().flatten().for_each(|stress| *stress /= PART);
    body.reactions.iter_mut().flatten().for_each(|vector| *vector /= PART);
}
