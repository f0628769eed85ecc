//! The springs' rest data, and bounds on how fast they can act by Gershgorin's circle theorem.
//!
//! A stretched spring is at most as stiff across its length as along it, so the bounds take it to be
//! that stiff in every direction, and hold for any deformation.

use super::definition::SpringDef;
use super::{NEVER, SPRING_DAMPING, SPRING_ENDS, SPRING_LIMITS, SPRING_RESTS, SPRING_STIFFNESS};
use crate::elements::body_def::{BodyDef, per_inertia, totals_by_node};
use crate::elements::body_model::NO_SUCH_NODE;
use crate::elements::set::{BakedFrame, Extremes};
use crate::error::{Error, Result, require};
use crate::format::{Rates, SectionWriter};
use crate::number::{Number, Real, Vector, range};

/// In fixed point, the fewest units in a spring's length.
const SHORTEST: f64 = 1024.0;

fn length<const D: usize>(body: &BodyDef<D>, spring: &SpringDef) -> f64 {
    (body.position(spring.ends[1]) - body.position(spring.ends[0])).length()
}

/// Σ coefficient × length² over the springs: their resistance to an even swelling.
pub(crate) fn spring_resistance<const D: usize>(
    body: &BodyDef<D>,
    coefficient: fn(&SpringDef) -> f64,
) -> f64 {
    body.springs.iter().map(|spring| coefficient(spring) * length(body, spring) * length(body, spring)).sum()
}

pub(super) fn check_definition<const D: usize>(body: &BodyDef<D>) -> Result<()> {
    for spring in body.springs {
        require(spring.ends.iter().all(|&end| (end as usize) < body.positions.len()), NO_SUCH_NODE)?;
        require(range::not_negative(&[spring.stiffness]), "a spring's stiffness must be from 0 to 1e18 N/m")?;
        require(range::not_negative(&[spring.damping]), "a spring's damping must be from 0 to 1e18 N·s/m")?;
        require(spring.yield_strain >= 0.0, "a spring's yield strain must be 0 or more")?;
        require(spring.tear_strain > 0.0, "a spring's tear strain must be above 0")?;
    }
    Ok(())
}

pub(super) fn add_rates<const D: usize>(
    body: &BodyDef<D>,
    inertia: f64,
    rates: &mut Rates,
    scratch: &mut [f64],
) {
    let scratch = &mut scratch[..body.positions.len()];
    rates.stiffness += spring_bound(body, scratch, |spring| spring.stiffness);
    rates.dampers += spring_bound(body, scratch, |spring| spring.damping);
    rates.add_swelling(per_inertia(spring_resistance(body, |spring| spring.stiffness), inertia));
    rates.swelling_decay += per_inertia(spring_resistance(body, |spring| spring.damping), inertia);
}

/// The lesser of the theorem's bounds for M⁻¹K and for M^(−1/2)·K·M^(−1/2).
fn spring_bound<const D: usize>(
    body: &BodyDef<D>,
    scratch: &mut [f64],
    coefficient: fn(&SpringDef) -> f64,
) -> f64 {
    let mut bound = |weight: fn(f64, f64) -> f64| {
        let terms = body.springs.iter().flat_map(|spring| {
            let [a, b] = spring.ends;
            let mass = |node: u32| body.masses[node as usize];
            [(a, b), (b, a)].map(|(own, other)| (own, coefficient(spring) * weight(mass(own), mass(other))))
        });
        totals_by_node(scratch, terms).iter().copied().fold(0.0, f64::max)
    };
    bound(|own, _| 2.0 / own).min(bound(|own, other| 1.0 / own + 1.0 / libm::sqrt(own * other)))
}

pub(super) fn largest_force<const D: usize>(body: &BodyDef<D>, extremes: &Extremes) -> f64 {
    let tension = |spring: &SpringDef| {
        let stretch = length(body, spring) * extremes.stretch + extremes.pin_travel;
        2.0 * (spring.stiffness * stretch + spring.damping * extremes.top_speed)
    };
    body.springs.iter().map(tension).fold(0.0, f64::max)
}

/// Lengths come from the nodes as they are stored, by the kernel's own arithmetic, so that a body at
/// rest feels no force at all.
pub(super) fn write<N: Number, const D: usize>(
    body: &BodyDef<D>,
    frame: &BakedFrame<D>,
    sections: &mut SectionWriter,
) -> Result<()> {
    let all = || body.springs.iter();
    let units = frame.units;
    let shortest = SHORTEST * libm::ldexp(1.0, units.length);
    if N::IS_FIXED && all().map(|spring| length(body, spring)).any(|own| own > 0.0 && own < shortest) {
        return Err(Error::DoesNotFit(
            "a spring is shorter than a millionth of the body's reach; mesh it more evenly, or use f32",
        ));
    }
    let node = |at: u32| Vector::<N, D>::head(&frame.node(&body.positions[at as usize]));
    let stored_length = |spring: &SpringDef| N::polar(node(spring.ends[1]) - node(spring.ends[0])).0;
    let factor = |si: f64, unit: i32| N::factor(Real::of(si), unit, units.force);
    sections.list(SPRING_ENDS, (0..2).flat_map(|end| all().map(move |spring| spring.ends[end])));
    sections.list(SPRING_RESTS, all().map(stored_length));
    sections.list(SPRING_STIFFNESS, all().map(|spring| factor(spring.stiffness, units.length)));
    if all().any(|spring| spring.damping > 0.0) {
        sections.list(SPRING_DAMPING, all().map(|spring| factor(spring.damping, units.speed)));
    }
    if all().any(SpringDef::can_break) {
        let part = |spring, strain: f64| stored_length(spring).scaled(Real::of(strain.min(NEVER)));
        let elastic_range = all().map(|spring| part(spring, spring.yield_strain));
        sections.list(
            SPRING_LIMITS,
            elastic_range.chain(all().map(|spring| part(spring, 1.0 + spring.tear_strain))),
        );
    }
    Ok(())
}
