//! Equilibrium with colliders and between bodies, and with all else that only the engine has.
//!
//! The engine finds it, in implicit steps [against a drag](Simulation::at_rest), so contact and friction are those of a
//! run. The statics' own elements then give the stress, and tell how well the nodes are in balance.

use glam::DVec3;

use super::body::{SolvedBody, beyond_law, limits_of_model};
use super::field::{Field, norm, plus, scaled};
use super::loading::{dead_forces, lasting_loads};
use super::pressure::Pressure;
use super::{Elements, Kinematics, Order, SolveSettings, Space, Supports, elements};
use crate::scene::Integrator;
use crate::setup::{Pin, Setup};
use crate::simulation::stilled;
use crate::{Error, Progress, Result, Simulation, Summary};

/// The seconds of a step, whatever the scene's own. Time only measures the way to rest here.
const STEP: f64 = 1.0 / 60.0;
/// The sizes a second by which the error of an implicit solve may keep a body moving.
const NOISE: f64 = 1e-5;
/// The seconds in which the pins move, and the actuators reach their targets.
const PIN_TIME: f64 = 0.5;
/// There is a warning if the nodes inside a body are out of balance by this part of the forces on it.
const IMBALANCE: f64 = 0.02;
/// A body under no load counts as bearing at least what this strain takes.
const NEGLIGIBLE_STRAIN: f64 = 1e-4;

/// The counts of the engine's report that put the answer in doubt, each with its warning.
const DOUBTS: [(&str, &str); 3] = [
    (
        "contacts_dropped",
        "some contacts found no room, so surfaces may have crossed; raise `contacts` in [capacity]",
    ),
    (
        "deep_contacts",
        "surfaces sank into each other on the way to rest; use a finer mesh, or start them apart",
    ),
    ("inside_out", "elements were inside out on the way to rest; use a smaller load or a stiffer material"),
];

/// Refuses what the engine does not have. The scene is left to it for a `feature`, or else for `--contact`.
pub(super) fn check(settings: &SolveSettings, feature: Option<&str>) -> Result<()> {
    let subject = feature.map_or("--contact".to_owned(), |feature| format!("a scene with {feature}"));
    if settings.order != Order::Linear {
        return Err(Error::bad_input(format!(
            "{subject} has no quadratic elements; leave out --order 2, and use a finer mesh; or for a ball, use --indent with no --contact"
        )));
    }
    match feature {
        _ if settings.modes == 0 => Ok(()),
        None => Err(Error::bad_input(
            "--contact finds no natural frequencies; for --modes, pin the faces that touch in its place",
        )),
        Some(_) => Err(Error::bad_input(format!(
            "--modes does not take {subject}; time its swing with a [[probe]] in `pliant run`"
        ))),
    }
}

/// The bodies at rest, and the engine's own summary of that. Free colliders are put where they rest, and `setup` takes the
/// warnings.
pub(super) fn solve(
    setup: &mut Setup,
    threads: usize,
    progress: &mut dyn Progress,
) -> Result<(Vec<SolvedBody>, Summary)> {
    let moving = setup.colliders.iter().filter(|own| own.velocity != DVec3::ZERO || own.spin != DVec3::ZERO);
    setup.warnings.extend(moving.map(|own| format!("collider `{}`: statics leave out its motion", own.name)));
    let driven = setup.joints.iter().filter(|own| own.spec.motor.speed != 0.0);
    setup
        .warnings
        .extend(driven.map(|own| format!("joint `{}`: in statics its motor is a brake", own.spec.name)));
    let mut still = in_the_end(setup);
    let simulation = Simulation::at_rest(&mut still, NOISE, threads, progress)?;
    let summary = simulation.summary();
    let has = |doubt: &str| summary.report.iter().any(|&(name, count)| name == doubt && count > 0);
    setup.warnings.extend(DOUBTS.iter().filter(|doubt| has(doubt.0)).map(|doubt| doubt.1.to_owned()));
    let poses = simulation.pose().bodies.into_iter().enumerate();
    let bodies = poses.map(|(index, pose)| {
        let own = solved(setup, &still, index, &pose.positions, &summary);
        let is_thin = still.bodies[index].model.is_thin();
        let tube = pose.tube.iter().flatten().zip(&still.bodies[index].mesh.seen.vertices);
        let girth = tube.map(|(point, vertex)| point - vertex.sample(&pose.positions)).collect();
        SolvedBody {
            energy: if is_thin { simulation.elastic_energy(index) } else { own.energy },
            girth,
            ..own
        }
    });
    let bodies = bodies.collect();
    setup.colliders = still.colliders;
    Ok((bodies, summary))
}

/// The scene with only the pins and loads that never end, and with elastic bodies.
fn in_the_end(setup: &Setup) -> Setup {
    let mut still = Setup { step: STEP, ..stilled(setup) };
    still.pins.retain(|pin| pin.until.is_none());
    still.pins.iter_mut().for_each(|pin| pin.over = PIN_TIME);
    still.actuators.iter_mut().for_each(|actuator| actuator.spec.over = PIN_TIME);
    still.loads.retain(|load| load.until.is_none());
    still.loads.iter_mut().for_each(|load| load.from = 0.0);
    for body in &mut still.bodies {
        body.make_elastic();
        body.cutting.reserve = Some(0.0);
        body.stepping.refresh = None;
        // Sleep allows for the jitter of contacts, which is more than a joined thing may be off by.
        body.sleep = setup.joints.is_empty() || !setup.colliders.is_empty();
        // A gas is explicit, so it needs short substeps.
        body.stepping.integrator =
            Some(if body.gas.is_some() { Integrator::Auto } else { Integrator::Implicit });
        if let Some(gas) = &mut body.gas {
            gas.inflate = 0.0;
            gas.hold = false;
        }
    }
    still
}

/// The body at `index`, whose nodes the engine has brought to these `positions` in the `still` scene.
fn solved(setup: &Setup, still: &Setup, index: usize, positions: &[DVec3], engine: &Summary) -> SolvedBody {
    let (body, kinematics) = (&still.bodies[index], Kinematics::Large);
    let space = Space::linear(&body.mesh);
    let displacement = plus(positions, -1.0, &space.nodes);
    let elements = elements::of_body(body, &space);
    let energy = elements.energy(&displacement, kinematics, &mut space.zeros());
    let stress = elements.stress(&displacement, kinematics);

    let mut warnings = limits_of_model(&setup.bodies[index], &space, Order::Linear);
    warnings.extend(beyond_law(&*elements, &displacement));
    // The statics' elements know nothing of what else pulls inside a body.
    let is_plain = still.engine_feature().is_none();
    let imbalance = if is_plain { imbalance(still, index, &space, &*elements, &displacement) } else { 0.0 };
    drop(elements);
    if imbalance > IMBALANCE {
        warnings.push(format!(
            "inside it the forces are out of balance by {:.0} %, so its stress is uncertain; it may be crushed, or so \
             stiff that it hardly deforms",
            100.0 * imbalance
        ));
    }
    let reaction = |pin: &Pin| {
        let found = engine.pins.iter().find(|own| own.name == pin.name && pin.body == index);
        found.map_or([DVec3::ZERO; 2], |own| [own.force.into(), own.torque.into()])
    };
    let (reactions, pieces) = (setup.pins.iter().map(reaction).collect(), engine.bodies[index].pieces);
    SolvedBody {
        space,
        kinematics,
        displacement,
        energy,
        stress,
        reactions,
        pieces,
        modes: Vec::new(),
        girth: Vec::new(),
        warnings,
    }
}

/// The force that is missing at the nodes which neither a pin nor a contact can hold, over all that holds the body's shape.
fn imbalance(
    still: &Setup,
    index: usize,
    space: &Space,
    elements: &dyn Elements,
    displacement: &[DVec3],
) -> f64 {
    let holding = elements.holding_force(displacement, Kinematics::Large);
    let mesh = &still.bodies[index].mesh;
    let pressure = Pressure::new(mesh, space, lasting_loads(still, index, None));
    let load = plus(&dead_forces(still, index, space, None), 1.0, &pressure.force(displacement));
    let held = Supports::new(still, index, space).held;
    let free = |(missing, held): (DVec3, _)| DVec3::select(held, DVec3::ZERO, missing);
    let mut missing: Field = plus(&holding, -1.0, &load).into_iter().zip(held).map(free).collect();
    mesh.hull
        .vertices
        .iter()
        .flat_map(|vertex| vertex.nodes)
        .for_each(|node| missing[node as usize] = DVec3::ZERO);
    let least = match norm(&load) {
        // What bears nothing has only the solver's noise to be compared with.
        0.0 => norm(&elements.holding_force(&scaled(&space.nodes, NEGLIGIBLE_STRAIN), Kinematics::Small)),
        load => load,
    };
    // A network has no hull, and all its nodes touch.
    if mesh.hull.facets.is_empty() { 0.0 } else { norm(&missing) / norm(&holding).max(least) }
}
