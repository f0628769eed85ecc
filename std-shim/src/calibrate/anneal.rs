//! Simulated annealing with the schedule of Deussen, Kobbelt and Tücke.
//!
//! Temperature i is the one before times rⁱ. Each ends after 2e trials or e improvements, for e unknowns.
//! A trial changes one unknown at random, and if that raises the error G it is accepted with probability
//! exp(−ΔG/T).

use std::ops::ControlFlow;

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::network::{MAX_LOG_FACTOR, Network};
use super::rig::{ErrorNorm, Rig};
use crate::Result;

const FIRST_TEMPERATURE: f64 = 1e-3;
const COOLING: f64 = 0.99;
/// The largest change of a logarithm in one trial.
const STRIDE: f64 = 0.7;
const TRIALS_PER_REPORT: usize = 64;

/// A way to find the error after one unknown has changed.
pub(super) trait Trials {
    /// Starts afresh from these unknowns, and returns their error.
    fn reset(&mut self, logs: &[f64]) -> Result<f64>;

    /// The error with these unknowns, of which only `changed` differs from the accepted ones.
    fn attempt(&mut self, logs: &[f64], changed: usize) -> Result<f64>;

    /// Accepts the last attempt.
    fn accept(&mut self);
}

/// Solves anew for each trial, as a change of several springs at once must.
pub(super) struct Refactorising<'c, 'a> {
    pub(super) network: &'c Network,
    pub(super) measure: &'c ErrorNorm,
    pub(super) rigs: &'c mut [Rig<'a>],
}

impl Trials for Refactorising<'_, '_> {
    fn reset(&mut self, logs: &[f64]) -> Result<f64> {
        self.measure.error_of(self.rigs, &self.network.springs(logs))
    }

    fn attempt(&mut self, logs: &[f64], _: usize) -> Result<f64> {
        self.reset(logs)
    }

    fn accept(&mut self) {}
}

/// The best unknowns that were met, from a `start` that is within the budget.
pub(super) fn anneal(
    network: &Network,
    trials: &mut dyn Trials,
    start: Vec<f64>,
    temperatures: usize,
    seed: u64,
    proceed: &mut dyn FnMut(f64) -> ControlFlow<()>,
) -> Result<Vec<f64>> {
    let mut chain = MarkovChain::new(network, start, seed);
    let mut best = (f64::INFINITY, chain.logs.clone());
    let unknowns = network.group_count;
    let mut temperature = FIRST_TEMPERATURE;
    for stage in 0..temperatures {
        temperature *= COOLING.powi(stage as i32);
        // This also clears the round-off that updates gather.
        chain.error = trials.reset(&chain.logs)?;
        let mut improvements = 0;
        for trial in 0..2 * unknowns {
            let done = (stage as f64 + trial as f64 / (2 * unknowns) as f64) / temperatures as f64;
            if trial % TRIALS_PER_REPORT == 0 && proceed(done).is_break() {
                return Ok(best.1);
            }
            improvements += usize::from(chain.step(trials, temperature)?);
            if chain.error < best.0 {
                best.0 = chain.error;
                best.1.copy_from_slice(&chain.logs);
            }
            if improvements > unknowns {
                break;
            }
        }
    }
    Ok(best.1)
}

struct MarkovChain<'c> {
    network: &'c Network,
    /// The springs of each group.
    members: Vec<Vec<usize>>,
    generator: Pcg64Mcg,
    logs: Vec<f64>,
    /// The share of each node's budget that is in use.
    spent: Vec<f64>,
    error: f64,
}

impl<'c> MarkovChain<'c> {
    fn new(network: &'c Network, logs: Vec<f64>, seed: u64) -> Self {
        let mut members = vec![Vec::new(); network.group_count];
        network.groups.iter().enumerate().for_each(|(spring, &group)| members[group].push(spring));
        let spent = network.budget.spent(&network.springs(&logs));
        Self { network, members, generator: Pcg64Mcg::seed_from_u64(seed), logs, spent, error: f64::INFINITY }
    }

    /// Draws a uniform number in [0, 1).
    fn uniform(&mut self) -> f64 {
        f64::from(self.generator.next_u32()) / 2f64.powi(32)
    }

    /// Makes one trial, and says whether it lowered the error.
    fn step(&mut self, trials: &mut dyn Trials, temperature: f64) -> Result<bool> {
        let group = (self.uniform() * self.logs.len() as f64) as usize;
        let old = self.logs[group];
        // Cubed, so that fine changes are tried as well as bold ones.
        let new =
            (old + STRIDE * (2.0 * self.uniform() - 1.0).powi(3)).clamp(-MAX_LOG_FACTOR, MAX_LOG_FACTOR);
        if self.change(group, new) {
            let error = trials.attempt(&self.logs, group)?;
            if error < self.error || self.uniform() < ((self.error - error) / temperature).exp() {
                trials.accept();
                return Ok(error < std::mem::replace(&mut self.error, error));
            }
        }
        self.change(group, old);
        Ok(false)
    }

    /// Sets one unknown, and says whether the budget allows that.
    fn change(&mut self, group: usize, log: f64) -> bool {
        let growth = log.exp() - std::mem::replace(&mut self.logs[group], log).exp();
        let mut allowed = true;
        for &at in &self.members[group] {
            let spring = &self.network.start[at];
            for (end, price) in spring.ends.into_iter().zip(self.network.budget.prices[at]) {
                self.spent[end as usize] += price * spring.stiffness * growth;
                allowed &= growth <= 0.0 || self.spent[end as usize] <= 1.0;
            }
        }
        allowed
    }
}
