//! The cost that the gradient method lowers, and its derivative by each log k.
//!
//! With Ku = f, a spring's extension e, and the adjoint Kλ = W(u − u*), the square error changes with that
//! spring's k by −2·e(λ)·e(u): one factor and two solves give the whole gradient. Three small terms are
//! added:
//!
//! - the error in energy, (u − u*)ᵀK(u − u*), whose derivative is e(u*)² − e(u)². It sees the local misfits
//!   that displacements average away, and that would show under other loads;
//! - a pull towards the first guess, which keeps springs that the loads hardly strain from vanishing;
//! - a penalty on nodes that near their budget.

use std::ops::ControlFlow;

use super::descent::minimise;
use super::network::Network;
use super::rig::{ErrorNorm, Rig, cases, total_weight};
use crate::meshing::Spring;
use crate::statics::field::{Field, plus};
use crate::{Result, parallel};

/// The weights, beside the mean square error, of the relative error in energy and of the mean square
/// logarithm.
const ENERGY_WEIGHT: f64 = 0.1;
const REGULARISATION: f64 = 1e-4;
/// The share of the budget at which the penalty starts.
const NEARLY_SPENT: f64 = 0.97;
/// The springs that a thread takes at a time.
const BATCH: usize = 2048;

pub(super) struct Cost<'c, 'a> {
    network: &'c Network,
    measure: &'c ErrorNorm,
    rigs: &'c mut [Rig<'a>],
    /// For each case of each rig, the factors on its square error and on its error in energy.
    scales: Vec<Vec<(f64, f64)>>,
}

impl<'c, 'a> Cost<'c, 'a> {
    pub(super) fn new(network: &'c Network, measure: &'c ErrorNorm, rigs: &'c mut [Rig<'a>]) -> Self {
        let total = total_weight(cases(rigs));
        let scales = rigs.iter().map(|rig| {
            let scales = rig.cases.iter().map(|case| {
                let springs = network.start.iter().enumerate();
                let energy: f64 =
                    springs.map(|(at, s)| s.stiffness * network.extension(at, &case.reference).powi(2)).sum();
                let share = total_weight([case].into_iter()) / total;
                (measure.scale(case, total), ENERGY_WEIGHT * share / energy)
            });
            scales.collect()
        });
        Self { network, measure, scales: scales.collect(), rigs }
    }

    pub(super) fn lowest(
        mut self,
        start: Vec<f64>,
        iterations: usize,
        proceed: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Vec<f64>> {
        let logs = minimise(&mut |logs| self.at(logs), start, iterations, proceed)?;
        Ok(self.network.bounded(logs))
    }

    pub(super) fn at(&mut self, logs: &[f64]) -> Result<(f64, Vec<f64>)> {
        let springs = self.network.springs(logs);
        let mut by_stiffness = vec![0.0; springs.len()];
        let mut value = self.overspending(&springs, &mut by_stiffness);
        for rig in 0..self.rigs.len() {
            value += self.misfit(rig, &springs, &mut by_stiffness)?;
        }
        let pull = REGULARISATION / springs.len() as f64;
        let mut gradient = vec![0.0; logs.len()];
        for ((spring, &group), slope) in springs.iter().zip(&self.network.groups).zip(by_stiffness) {
            value += pull * logs[group] * logs[group];
            gradient[group] += slope * spring.stiffness + 2.0 * pull * logs[group];
        }
        Ok((value, gradient))
    }

    fn misfit(&mut self, rig: usize, springs: &[Spring], by_stiffness: &mut [f64]) -> Result<f64> {
        let scales = &self.scales[rig];
        let rig = &mut self.rigs[rig];
        let displacements = rig.displace(springs)?;
        let misses: Vec<Field> =
            displacements.iter().zip(&rig.cases).map(|(u, case)| plus(u, -1.0, &case.reference)).collect();
        let weighted =
            |miss: &Field| miss.iter().zip(&self.measure.weights).map(|(miss, w)| *miss * *w).collect();
        let mut adjoints: Vec<Field> = misses.iter().map(weighted).collect();
        rig.solver.solve(&mut adjoints);
        let network = self.network;
        let batches = (0..).step_by(BATCH).zip(by_stiffness.chunks_mut(BATCH));
        let energies = parallel::map(rig.solver.threads(), batches.collect(), |(first, slopes)| {
            let mut energy = 0.0;
            for (case, &(in_length, in_energy)) in scales.iter().enumerate() {
                for (at, slope) in (first..).zip(slopes.iter_mut()) {
                    let extension = |fields: &[Field]| network.extension(at, &fields[case]);
                    let own = extension(&displacements);
                    let miss = extension(&misses);
                    energy += in_energy * springs[at].stiffness * miss * miss;
                    *slope +=
                        in_energy * miss * (miss - 2.0 * own) - 2.0 * in_length * own * extension(&adjoints);
                }
            }
            energy
        });
        let squares =
            scales.iter().zip(&misses).map(|(scale, miss)| scale.0 * self.measure.inner(miss, miss));
        Ok(squares.chain(energies).sum())
    }

    fn overspending(&self, springs: &[Spring], by_stiffness: &mut [f64]) -> f64 {
        let budget = &self.network.budget;
        let excess: Vec<f64> =
            budget.spent(springs).iter().map(|spent| (spent - NEARLY_SPENT).max(0.0)).collect();
        let weight = 1.0 / excess.len() as f64;
        for ((spring, prices), slope) in springs.iter().zip(&budget.prices).zip(by_stiffness) {
            for (end, price) in spring.ends.into_iter().zip(prices) {
                *slope += 2.0 * weight * excess[end as usize] * price;
            }
        }
        weight * excess.iter().map(|excess| excess * excess).sum::<f64>()
    }
}
