//! Trials of one spring at a time, by Sherman and Morrison's formula.
//!
//! Let g be the displacement under a unit pair of forces along the spring, and e(·) its extension. Adding
//! Δk turns each displacement u into u − c·e(u)·g, with c = Δk / (1 + Δk·e(g)). With the compliance K⁻¹
//! at hand, a trial costs O(n) for each load, and only an accepted one costs O(n²).

use glam::DVec3;

use super::anneal::Trials;
use super::network::Network;
use super::rig::{ErrorNorm, Rig, cases, total_weight};
use crate::Result;
use crate::statics::field::{Field, add_scaled, plus};

pub(super) struct RankOne<'c, 'a> {
    network: &'c Network,
    measure: &'c ErrorNorm,
    rigs: &'c mut [Rig<'a>],
    states: Vec<State>,
    stiffnesses: Vec<f64>,
    /// The spring and the stiffness of the last attempt.
    attempted: (usize, f64),
}

/// The compliance and the residuals of one rig.
struct State {
    compliance: Compliance,
    misses: Vec<Residual>,
    /// g and c of the last attempt.
    response: Field,
    coupling: f64,
}

/// How far the springs are from the reference in one load case.
struct Residual {
    /// The springs' displacement less the reference's, u − u*.
    field: Field,
    square: f64,
    scale: f64,
    /// The multiple of g that the last attempt adds, and the square that this makes.
    attempted: (f64, f64),
}

impl<'c, 'a> RankOne<'c, 'a> {
    /// Each of the network's groups must be one spring.
    pub(super) fn new(network: &'c Network, measure: &'c ErrorNorm, rigs: &'c mut [Rig<'a>]) -> Self {
        Self { network, measure, rigs, states: Vec::new(), stiffnesses: Vec::new(), attempted: (0, 0.0) }
    }
}

impl Trials for RankOne<'_, '_> {
    fn reset(&mut self, logs: &[f64]) -> Result<f64> {
        let springs = self.network.springs(logs);
        let total = total_weight(cases(self.rigs));
        self.stiffnesses = springs.iter().map(|spring| spring.stiffness).collect();
        self.states.clear();
        for rig in self.rigs.iter_mut() {
            let displacements = rig.displace(&springs)?;
            let misses = displacements.iter().zip(&rig.cases).map(|(displacement, case)| {
                let field = plus(displacement, -1.0, &case.reference);
                let square = self.measure.inner(&field, &field);
                Residual { field, square, scale: self.measure.scale(case, total), attempted: (0.0, square) }
            });
            let response = rig.solver.space().zeros();
            self.states.push(State {
                compliance: Compliance::of(rig),
                misses: misses.collect(),
                response,
                coupling: 0.0,
            });
        }
        Ok(self
            .states
            .iter()
            .flat_map(|state| &state.misses)
            .map(|miss| miss.scale * miss.square)
            .sum::<f64>()
            .sqrt())
    }

    fn attempt(&mut self, logs: &[f64], spring: usize) -> Result<f64> {
        let Self { network, measure, .. } = *self;
        self.attempted = (spring, network.start[spring].stiffness * logs[spring].exp());
        let change = self.attempted.1 - self.stiffnesses[spring];
        let mut sum = 0.0;
        for (State { compliance, misses, response, coupling }, rig) in
            self.states.iter_mut().zip(self.rigs.iter())
        {
            response.fill(DVec3::ZERO);
            for (end, sign) in network.start[spring].ends.into_iter().zip([-1.0, 1.0]) {
                compliance.add_response(response, end as usize, sign * network.directions[spring]);
            }
            *coupling = change / (1.0 + change * network.extension(spring, response));
            let size = measure.inner(response, response);
            for (miss, case) in misses.iter_mut().zip(&rig.cases) {
                let extension =
                    network.extension(spring, &miss.field) + network.extension(spring, &case.reference);
                let amount = -*coupling * extension;
                let square =
                    miss.square + amount * (2.0 * measure.inner(&miss.field, response) + amount * size);
                miss.attempted = (amount, square);
                sum += miss.scale * square;
            }
        }
        Ok(sum.max(0.0).sqrt())
    }

    fn accept(&mut self) {
        self.stiffnesses[self.attempted.0] = self.attempted.1;
        for State { compliance, misses, response, coupling } in &mut self.states {
            for miss in misses {
                add_scaled(&mut miss.field, miss.attempted.0, response);
                miss.square = miss.attempted.1;
            }
            compliance.add_square(-*coupling, response);
        }
    }
}

/// K⁻¹. It is symmetric, so each row is kept as far as the diagonal.
struct Compliance {
    dimension: usize,
    rows: Vec<Vec<f64>>,
}

impl Compliance {
    fn of(rig: &Rig) -> Self {
        let space = rig.solver.space();
        let dimension = rig.solver.space().dimension;
        let mut fields = vec![space.zeros(); space.nodes.len() * dimension];
        for (unknown, force) in fields.iter_mut().enumerate() {
            force[unknown / dimension][unknown % dimension] = 1.0;
        }
        rig.solver.solve(&mut fields);
        let rows =
            fields.iter().zip(1..).map(|(field, length)| unknowns(field, dimension).take(length).collect());
        Self { dimension, rows: rows.collect() }
    }

    /// Adds the displacement under a force on one node.
    fn add_response(&self, field: &mut [DVec3], node: usize, force: DVec3) {
        for axis in 0..self.dimension {
            let own = node * self.dimension + axis;
            for (other, displacement) in field.iter_mut().enumerate() {
                for (along, unknown) in (other * self.dimension..).take(self.dimension).enumerate() {
                    displacement[along] += force[axis] * self.rows[own.max(unknown)][own.min(unknown)];
                }
            }
        }
    }

    /// Adds `factor` × g·gᵀ.
    fn add_square(&mut self, factor: f64, field: &[DVec3]) {
        let g: Vec<f64> = unknowns(field, self.dimension).collect();
        for (row, own) in self.rows.iter_mut().zip(&g) {
            row.iter_mut().zip(&g).for_each(|(entry, other)| *entry += factor * own * other);
        }
    }
}

fn unknowns(field: &[DVec3], dimension: usize) -> impl Iterator<Item = f64> {
    field.iter().flat_map(move |vector| vector.to_array().into_iter().take(dimension))
}
