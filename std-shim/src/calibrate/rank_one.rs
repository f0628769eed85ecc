//! Trials of one spring at a time, by Sherman and Morrison's formula.
//!
//! Let g be the displacement under a unit pair of forces along the spring, and e(·) its extension. Adding
//! Δk turns each displacement u into u − c·e(u)·g, with c = Δk / (1 + Δk·e(g)). With the compliance K⁻¹
//! at hand, a trial costs O(n) for each load, and only one that stands costs O(n²).

use glam::DVec3;

use super::anneal::Trials;
use super::network::Network;
use super::rig::{Measure, Rig, cases, total_weight};
use crate::Result;
use crate::statics::field::{Field, add_scaled, plus};

pub(super) struct RankOne<'c, 'a> {
    network: &'c Network,
    measure: &'c Measure,
    rigs: &'c mut [Rig<'a>],
    states: Vec<State>,
    stiffnesses: Vec<f64>,
    /// The spring and the stiffness of the last attempt.
    attempted: (usize, f64),
}

/// Of one rig.
struct State {
    /// The displacement under a unit force on each node along each axis.
    compliance: Vec<Field>,
    misses: Vec<Miss>,
    /// g and c of the last attempt.
    response: Field,
    coupling: f64,
}

/// Of one case.
struct Miss {
    /// u − u*.
    field: Field,
    square: f64,
    scale: f64,
    /// The multiple of g that the last attempt adds, and the square that this makes.
    attempted: (f64, f64),
}

impl<'c, 'a> RankOne<'c, 'a> {
    /// Each of the network's groups must be one spring.
    pub(super) fn new(network: &'c Network, measure: &'c Measure, rigs: &'c mut [Rig<'a>]) -> Self {
        Self { network, measure, rigs, states: Vec::new(), stiffnesses: Vec::new(), attempted: (0, 0.0) }
    }
}

impl Trials for RankOne<'_, '_> {
    fn reset(&mut self, logs: &[f64]) -> Result<f64> {
        let (springs, total) = (self.network.springs(logs), total_weight(cases(self.rigs)));
        self.stiffnesses = springs.iter().map(|spring| spring.stiffness).collect();
        self.states.clear();
        for rig in self.rigs.iter_mut() {
            let displacements = rig.displace(&springs)?;
            let misses = displacements.iter().zip(&rig.cases).map(|(displacement, case)| {
                let field = plus(displacement, -1.0, &case.reference);
                let square = self.measure.inner(&field, &field);
                Miss { field, square, scale: self.measure.scale(case, total), attempted: (0.0, square) }
            });
            let response = rig.solver.space().zeros();
            self.states.push(State {
                compliance: compliance(rig),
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
            let dimension = rig.solver.space().dimension;
            response.fill(DVec3::ZERO);
            for (end, sign) in network.start[spring].ends.into_iter().zip([-1.0, 1.0]) {
                for (axis, column) in compliance[end as usize * dimension..][..dimension].iter().enumerate() {
                    add_scaled(response, sign * network.directions[spring][axis], column);
                }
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
            let dimension = compliance.len() / response.len();
            for (unknown, column) in compliance.iter_mut().enumerate() {
                add_scaled(column, -*coupling * response[unknown / dimension][unknown % dimension], response);
            }
        }
    }
}

fn compliance(rig: &Rig) -> Vec<Field> {
    let space = rig.solver.space();
    let mut columns = vec![space.zeros(); space.nodes.len() * space.dimension];
    for (unknown, force) in columns.iter_mut().enumerate() {
        force[unknown / space.dimension][unknown % space.dimension] = 1.0;
    }
    rig.solver.solve(&mut columns);
    columns
}
