//! A body's units in fixed point: the finest powers of two that leave room for what it may do.
//!
//! A value may reach 2³⁰ units. The last bit is a guard, in which saturated results are noticed.

use super::rates::Bulk;
use super::{BodyDef, SceneDef};
use crate::elements::Units;
use crate::error::{Error, Result};
use crate::model::format::Rates;
use crate::number::Vector;

/// The fewest units in a spring's length, a node's share of the mass, and a substep's worth of gravity.
const LEAST_UNITS: f64 = 1024.0;

fn unit_for(largest: f64) -> i32 {
    libm::frexp(largest.clamp(1e-40, 1e40)).1 - 30
}

/// What a body must be able to do in its scene.
pub(super) struct Ranges {
    reach: f64,
    pub(super) top_speed: f64,
    force: f64,
}

impl Ranges {
    pub(super) fn of<const D: usize>(
        scene: &SceneDef<D>,
        index: usize,
        (bulk, rates): (&Bulk<D>, &Rates),
        pieces: u32,
    ) -> Self {
        let body = &scene.bodies[index];
        let swollen = swelling(body);
        let comes_apart = pieces > 1
            || body.cutting().is_some()
            || body.springs.iter().any(|spring| spring.tear_strain.is_finite());
        let pins = || scene.pins.iter().filter(|(owner, _)| *owner == index).map(|(_, pin)| pin);
        let led = pins().map(|pin| Vector(pin.shift).length()).fold(0.0, f64::max);
        let radii = if comes_apart { 32.0 } else { 4.0 * (0.5 * swollen).max(1.0) };
        let moved = body.start.iter().zip(body.positions).map(|(&to, &from)| Vector(to) - Vector(from));
        let settled = moved.map(|way| way.length()).fold(0.0, f64::max);

        let gravity = Vector(scene.gravity).length();
        let start = Vector(body.velocity).length() + Vector(body.spin).length() * bulk.radius;
        let meeting =
            scene.colliders.iter().map(|collider| Vector(collider.velocity).length()).fold(0.0, f64::max);
        let drop = scene.colliders.iter().map(|collider| (Vector(collider.position) - bulk.centre).length());
        let fall = libm::sqrt(2.0 * gravity * drop.fold(4.0 * bulk.radius, f64::max));
        let leading =
            pins().map(|pin| 1.5 * Vector(pin.shift).length() / pin.over.max(scene.step)).fold(0.0, f64::max);
        let gas_energy = body.gas.map_or(0.0, |gas| gas.pressure.abs() * body.hull_volume() * swollen);
        let burst = libm::sqrt(2.0 * gas_energy / bulk.mass);
        let foreseen = body.top_speed.unwrap_or(4.0 * (start + meeting + fall + leading + burst));
        // A tool's whole force may act on one node for a substep, before a pin or a collider answers it.
        let substep = scene.step.min(2.0 / libm::sqrt(rates.stiffness));
        let lightest = body.masses.iter().copied().fold(f64::MAX, f64::min);
        let struck = scene.tools.iter().map(|tool| tool.max_force * substep / lightest).fold(0.0, f64::max);
        let top_speed = body.top_speed.unwrap_or(foreseen.max(struck.clamp(8.0, 64.0)));
        // The frame flies on for the rest of the step in which its body rebounds.
        let overrun = 0.5 * foreseen * scene.step;
        let reach = body.reach.unwrap_or(radii * bulk.radius + led + settled + overrun);

        let tensions = body.springs.iter().map(|spring| {
            2.0 * (spring.stiffness * (body.length(spring) * swollen + led) + spring.damping * top_speed)
        });
        let loads = scene.loads.iter().filter(|(owner, _)| *owner == index).map(|(_, load)| {
            let share =
                load.shares.iter().fold(1.0 / load.nodes.len() as f64, |most, share| most.max(share.abs()));
            4.0 * share * Vector(load.force).length()
        });
        let tools = scene.tools.iter().map(|tool| 2.0 * tool.max_force.min(tool.stiffness * reach));
        let facet = libm::pow(bulk.spacing, D as f64 - 1.0) * body.thickness;
        let gas = body.gas.map_or(0.0, |gas| 8.0 * (gas.pressure.abs() + gas.ambient / 8.0) * facet);
        let weight = 4.0 * bulk.mass * gravity.max(1.0) / body.masses.len() as f64;
        Self {
            reach,
            top_speed,
            force: tensions.chain(loads).chain(tools).fold(gas.max(weight).max(body.voxel_force()), f64::max),
        }
    }

    pub(super) fn units(&self) -> Units {
        Units { length: unit_for(self.reach), speed: unit_for(self.top_speed), force: unit_for(self.force) }
    }

    /// Refuses a body whose smallest parts these ranges would leave too few bits.
    pub(super) fn check<const D: usize>(&self, body: &BodyDef<D>, bulk: &Bulk<D>) -> Result<()> {
        let refuse = |too_coarse: bool, why| if too_coarse { Err(Error::DoesNotFit(why)) } else { Ok(()) };
        let far = |position: &[f64; D]| (Vector(*position) - bulk.centre).length() >= self.reach;
        refuse(
            body.positions.iter().chain(body.start).any(far),
            "a node starts beyond its reach; raise `reach`",
        )?;
        refuse(self.reach > 1e6 || self.top_speed > 1e6, "its reach or top speed passes a million; use f64")?;
        let finest = LEAST_UNITS * libm::ldexp(1.0, self.units().length);
        refuse(
            body.springs.iter().any(|spring| body.length(spring) > 0.0 && body.length(spring) < finest),
            "a spring is shorter than a millionth of its reach; mesh it more evenly, or use f32",
        )?;
        refuse(
            body.masses.iter().any(|mass| libm::ldexp(mass / bulk.mass, 31) < LEAST_UNITS),
            "a node has under a two-millionth of its mass; use fewer nodes, or f32",
        )
    }
}

/// Refuses a substep in which `gravity` adds too few units of speed to be right.
pub(super) fn check_gravity(gravity: f64, substep: f64, units: Units) -> Result<()> {
    if gravity > 0.0 && gravity * substep < LEAST_UNITS / 4.0 * libm::ldexp(1.0, units.speed) {
        return Err(Error::DoesNotFit(
            "gravity is lost beside its top speed in so short a substep; lower `top_speed`, soften it, or use f32",
        ));
    }
    Ok(())
}

/// The factor by which its gas stretches a skin: the root of λ·(λ − 1)·Σ k·L² = D·p·V.
fn swelling<const D: usize>(body: &BodyDef<D>) -> f64 {
    let resistance = Bulk::resistance(body, |spring| spring.stiffness);
    body.gas.filter(|_| resistance > 0.0).map_or(1.0, |gas| {
        0.5 + libm::sqrt(0.25 + D as f64 * gas.pressure.max(0.0) * body.hull_volume() / resistance)
    })
}
