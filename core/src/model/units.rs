//! A body's units in fixed point: the finest powers of two that leave room for what it may do.
//!
//! A value may reach 2³⁰ units. The last bit is a guard, in which saturated results are noticed.

use super::bake_body::Proportions;
use super::impacts::Impacts;
use super::scene::SceneDef;
use crate::constraints::actuators::definition::Drive;
use crate::dynamics::timing::most_substeps;
use crate::elements::body_def::BodyDef;
use crate::elements::each_set;
use crate::elements::set::{ElementSet, Expectations, Extremes};
use crate::error::{Error, Result};
use crate::format::{Rates, Units};
use crate::number::Vector;

/// The fewest units in a node's share of the mass, and four times those in a substep's worth of gravity.
const LEAST_UNITS: f64 = 1024.0;

/// A node may bear the pressure on so many facets at rest: it has about two to itself, and they grow.
const FACETS_AT_A_NODE: f64 = 16.0;

/// The largest reach, in metres, and the largest speed, in m/s.
const LARGEST: f64 = 1e6;

fn unit_for(largest: f64) -> i32 {
    libm::frexp(largest.clamp(1e-40, 1e40)).1 - 30
}

/// What a body must be able to do in its scene.
pub(super) struct Ranges {
    reach: f64,
    pub(super) top_speed: f64,
    /// The speed that a node may have within a substep.
    kick: f64,
    force: f64,
    pin_travel: f64,
    /// The most newtons of a load on one node, with room to spare.
    load: f64,
}

impl Ranges {
    pub(super) fn of<const D: usize>(
        scene: &SceneDef<D>,
        index: usize,
        (proportions, rates): (&Proportions<D>, &Rates),
        pieces: u32,
    ) -> Self {
        let body = &scene.bodies[index];
        let Expectations { spacing, stretch, energy, can_come_apart, .. } = proportions.expected;
        let comes_apart = pieces > 1 || can_come_apart;
        let pins = || scene.pins.iter().filter(|(owner, _)| *owner == index).map(|(_, pin)| pin);
        let pin_travel = pins().map(|pin| Vector(pin.shift).length()).fold(0.0, f64::max);
        let radii = if comes_apart { 32.0 } else { 4.0 * (0.5 * stretch).max(1.0) };
        let moved = body.start.iter().zip(body.positions).map(|(&to, &from)| Vector(to) - Vector(from));
        let start_offset = moved.map(|way| way.length()).fold(0.0, f64::max);

        let gravity = Vector(scene.gravity).length();
        let start = Vector(body.velocity).length() + Vector(body.spin).length() * proportions.radius;
        let collider_speed =
            scene.colliders.iter().map(|collider| Vector(collider.velocity).length()).fold(0.0, f64::max);
        let drop =
            scene.colliders.iter().map(|collider| (Vector(collider.position) - proportions.centre).length());
        let fall = libm::sqrt(2.0 * gravity * drop.fold(4.0 * proportions.radius, f64::max));
        let pin_speed =
            pins().map(|pin| 1.5 * Vector(pin.shift).length() / pin.over.max(scene.step)).fold(0.0, f64::max);

        let burst = libm::sqrt(2.0 * energy / proportions.mass);
        let expected_speed =
            body.top_speed.unwrap_or(4.0 * (start + collider_speed + fall + pin_speed + burst));
        // A tool's whole force may act on one node for a substep, before a pin or a collider answers it.
        let substep = scene.step.min(2.0 / libm::sqrt(rates.stiffness));
        let lightest = body.masses.iter().copied().fold(f64::MAX, f64::min);
        let tool_speed =
            scene.tools.iter().map(|tool| tool.max_force * substep / lightest).fold(0.0, f64::max);
        let top_speed = body.top_speed.unwrap_or(expected_speed.max(tool_speed.clamp(8.0, 64.0)));
        // The frame flies on for the rest of the step in which its body rebounds.
        let overrun = 0.5 * expected_speed * scene.step;
        let reach = body.reach.unwrap_or(radii * proportions.radius + pin_travel + start_offset + overrun);

        let extremes = Extremes { spacing, stretch, pin_travel, top_speed };
        let mut of_elements: f64 = 0.0;
        each_set!(S, _ => if S::is_in(body) { of_elements = of_elements.max(S::largest_force(body, &extremes)) });
        let loads = scene.loads.iter().filter(|(owner, _)| *owner == index).map(|(_, load)| {
            let share =
                load.shares.iter().fold(1.0 / load.nodes.len() as f64, |most, share| most.max(share.abs()));
            4.0 * share * Vector(load.force).length()
        });
        let pressures = scene.pressures.iter().filter(|(owner, _)| *owner == index);
        let of_facets = pressures.flat_map(|(_, own)| own.forces(body.positions, body.thickness));
        let loads = loads.chain(of_facets.map(|force| FACETS_AT_A_NODE * force));
        let actuators =
            scene.actuators.iter().filter(|(owner, _)| *owner == index).map(|(_, own)| match own.drive {
                Drive::Pressure(pressure) => {
                    FACETS_AT_A_NODE * pressure.abs() * libm::pow(spacing, D as f64 - 1.0) * body.thickness
                }
                Drive::Tension(tension) => 8.0 * tension,
                Drive::Volume(_) | Drive::Pull(_) => 0.0,
            });
        let loads = loads.chain(actuators);
        let tools = scene.tools.iter().map(|tool| 2.0 * tool.max_force.min(tool.stiffness * reach));

        let weight = 4.0 * proportions.mass * gravity.max(1.0) / body.masses.len() as f64;
        let load = loads.fold(0.0, f64::max);
        let force = tools.fold(of_elements.max(weight).max(load), f64::max);
        Self { reach, top_speed, kick: top_speed, force, pin_travel, load }
    }

    /// Widens them for the blows and the loads of the whole scene.
    ///
    /// A node that a contact or a pin stops first takes a substep's kick from all the force that it bears, and that
    /// is far faster than the body ever moves. A blow can put all of the scene's energy into the lightest node, and a
    /// load all of its force, until the elements there are crushed flat.
    pub(super) fn with_impacts<const D: usize>(
        self,
        (scene, body): (&SceneDef<D>, &BodyDef<D>),
        (proportions, rates): (&Proportions<D>, &Rates),
        damping: f64,
    ) -> Self {
        // A skin has no cells to crush, and its substep changes with its pressure.
        if body.gas.is_some() {
            return self;
        }
        let impacts = Impacts::of(scene);
        let (lightest, heaviest) =
            body.masses.iter().fold((f64::MAX, 0.0), |(low, high), &mass| (mass.min(low), mass.max(high)));
        let frequency = libm::sqrt(rates.stiffness);
        let speed = body.top_speed.map_or(impacts.speed, |given| given.min(4.0 * impacts.speed));
        let energy = impacts.energy.max(0.5 * proportions.mass * speed * speed);
        let of_blows = 2.0 * libm::sqrt(2.0 * energy / lightest);
        let mobility = scene.step.min(1.6 / frequency) / lightest;
        let of_loads = 2.0 * impacts.force * mobility;
        let crushing = 2.0 * frequency * (proportions.expected.spacing + self.pin_travel);
        let kick = if impacts.is_driven { crushing } else { crushing.min(of_blows + of_loads) };

        let substep = scene.step / f64::from(most_substeps(rates, damping, scene.step, body.masses.len()));
        let coarsest = match Vector(scene.gravity).length() * substep {
            0.0 => LARGEST,
            // The range of the largest unit that `check_gravity` allows.
            gain => LARGEST.min(libm::ldexp(0.99, libm::frexp(0.99 * gain / (LEAST_UNITS / 4.0)).1 + 29)),
        };
        let overrun = if body.reach.is_some() { 0.0 } else { proportions.radius + 2.0 * speed * scene.step };
        Self {
            reach: self.reach.max(overrun),
            kick: self.kick.max((kick + self.load * mobility + 4.0 * speed).min(coarsest)),
            force: self.force.max(4.0 * heaviest * speed * frequency),
            ..self
        }
    }

    /// The units that hold them, unless those leave the smallest parts of the body too few bits.
    pub(super) fn units<const D: usize>(
        &self,
        body: &BodyDef<D>,
        proportions: &Proportions<D>,
    ) -> Result<Units> {
        let refuse = |too_coarse: bool, why| if too_coarse { Err(Error::DoesNotFit(why)) } else { Ok(()) };
        let far = |position: &[f64; D]| (Vector(*position) - proportions.centre).length() >= self.reach;
        refuse(
            body.positions.iter().chain(body.start).any(far),
            "a node starts beyond the body's reach; raise `reach`",
        )?;
        refuse(self.reach > LARGEST, "its `reach` is above 1e6 m; use f64")?;
        refuse(self.top_speed > LARGEST, "its `top_speed` is above 1e6 m/s; use f64")?;

        refuse(
            body.masses.iter().any(|mass| libm::ldexp(mass / proportions.mass, 31) < LEAST_UNITS),
            "a node has under a two-millionth of the body's mass; use fewer nodes, or f32",
        )?;
        Ok(Units { length: unit_for(self.reach), speed: unit_for(self.kick), force: unit_for(self.force) })
    }
}

/// Refuses a substep in which `gravity` adds too few units of speed to be right.
pub(super) fn check_gravity(gravity: f64, substep: f64, units: Units) -> Result<()> {
    if gravity > 0.0 && gravity * substep < LEAST_UNITS / 4.0 * libm::ldexp(1.0, units.speed) {
        return Err(Error::DoesNotFit(
            "gravity adds under 256 units of speed in a substep; lower `top_speed`, soften the body, or use f32",
        ));
    }
    Ok(())
}
