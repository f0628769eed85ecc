//! Bounds on how fast a body's elements can act, by Gershgorin's circle theorem.
//!
//! A stretched spring is at most as stiff across its length as along it, so the bounds take it to be
//! that stiff in every direction, and hold for any deformation.

use super::{BodyDef, SpringDef};
use crate::geometry::{factorial, normal};
use crate::model::format::{GasRecord, Rates};
use crate::number::Vector;

/// The default damping: this part of the swelling's frequency, which is 5 % of critical, and no less than the floor.
const CALM: f64 = 0.1;
const CALM_FLOOR: f64 = 5.0;

/// A body's size and mass.
pub(super) struct Bulk<const D: usize> {
    pub(super) mass: f64,
    pub(super) centre: Vector<f64, D>,
    pub(super) radius: f64,
    /// Σ m·r² about the centre.
    pub(super) inertia: f64,
    pub(super) spacing: f64,
}

impl<const D: usize> Bulk<D> {
    pub(super) fn of(body: &BodyDef<D>) -> Self {
        let nodes =
            || body.positions.iter().map(|&position| Vector(position)).zip(body.masses.iter().copied());
        let (mass, first) = (body.masses.iter().sum::<f64>(), body.position(0));
        let centre = first
            + nodes().fold(Vector::ZERO, |sum, (position, own)| sum + (position - first) * (own / mass));
        let furthest = nodes().map(|(position, _)| (position - centre).length()).fold(0.0, f64::max);
        // A lone node has no size, and is given one.
        let radius = if furthest > 0.0 { furthest } else { 1.0 };
        let inertia = nodes().map(|(position, own)| own * (position - centre).inner(position - centre)).sum();
        let lengths: f64 = body.links().map(|[a, b]| (body.position(b) - body.position(a)).length()).sum();
        let spacing = if lengths > 0.0 { lengths / body.links().count() as f64 } else { radius };
        let spacing = body.voxels.map_or(spacing, |voxels| voxels.cell.iter().sum::<f64>() / D as f64);
        Self { mass, centre, radius, inertia, spacing }
    }

    /// Σ coefficient × length² over the springs: their resistance to an even swelling.
    pub(super) fn resistance(body: &BodyDef<D>, coefficient: impl Fn(&SpringDef) -> f64) -> f64 {
        body.springs
            .iter()
            .map(|spring| coefficient(spring) * body.length(spring) * body.length(spring))
            .sum()
    }

    fn per_inertia(&self, resistance: f64) -> f64 {
        if self.inertia > 0.0 { resistance / self.inertia } else { 0.0 }
    }

    /// `scratch` has a number for each node.
    pub(super) fn rates(&self, body: &BodyDef<D>, scratch: &mut [f64]) -> Rates {
        let mut rates = Rates {
            stiffness: spring_bound(body, scratch, |spring| spring.stiffness),
            dampers: spring_bound(body, scratch, |spring| spring.damping),
            swelling: libm::sqrt(self.per_inertia(Self::resistance(body, |spring| spring.stiffness))),
            swelling_decay: self.per_inertia(Self::resistance(body, |spring| spring.damping)),
        };
        body.add_voxel_rates(&mut rates, self.inertia);
        rates
    }

    pub(super) fn calm_damping(&self, body: &BodyDef<D>, rates: &Rates) -> f64 {
        // A balloon wobbles against its pressure, far more slowly than it swells against its skin.
        let wobble = body.gas.map_or(f64::INFINITY, |gas| {
            2.0 * libm::sqrt(self.per_inertia(gas.pressure.max(0.0) * body.hull_volume()))
        });
        (CALM * rates.swelling.min(wobble)).max(CALM_FLOOR)
    }
}

/// Each node's total of what `terms` give it.
fn totals(scratch: &mut [f64], terms: impl Iterator<Item = (u32, f64)>) -> &[f64] {
    scratch.fill(0.0);
    terms.for_each(|(node, term)| scratch[node as usize] += term);
    scratch
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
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
        largest(totals(scratch, terms))
    };
    bound(|own, _| 2.0 / own).min(bound(|own, other| 1.0 / own + 1.0 / libm::sqrt(own * other)))
}

pub(super) fn gas_record<const D: usize>(body: &BodyDef<D>, scratch: &mut [f64]) -> Option<GasRecord> {
    let gas = body.gas?;
    let edge =
        |facet: &[u32; D], from: usize, to: usize| body.position(facet[to % D]) - body.position(facet[from]);
    let mut squeeze = 0.0;
    for axis in 0..D {
        let gradient = body.facets().iter().flat_map(|facet| {
            let part =
                normal(|corner| edge(facet, 0, corner))[axis] * body.thickness / f64::from(factorial(D));
            facet.map(|node| (node, part))
        });
        squeeze += totals(scratch, gradient)
            .iter()
            .zip(body.masses)
            .map(|(part, mass)| part * part / mass)
            .sum::<f64>();
    }
    let turning = body.facets().iter().flat_map(|facet| {
        // The second derivatives of the volume that tie one corner to the others.
        let perimeter: f64 = (0..D).map(|corner| edge(facet, corner, corner + 1).length()).sum();
        let coupling = if D == 2 { body.thickness / 2.0 } else { perimeter / 10.0 };
        facet.map(|node| (node, coupling / body.masses[node as usize]))
    });
    Some(GasRecord {
        pressure: gas.pressure,
        ambient: gas.ambient,
        inflate: gas.inflate,
        squeeze: squeeze / body.hull_volume(),
        sway: largest(totals(scratch, turning)),
        hold: gas.hold.into(),
    })
}
