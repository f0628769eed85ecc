//! The rounds of a fit: one over all the springs, and one more without the braces that proved least useful.

use std::ops::{ControlFlow, Range};

use super::anneal::{Refactorising, anneal};
use super::gradient::Cost;
use super::network::Network;
use super::rank_one::RankOne;
use super::rig::{ErrorNorm, Rig};
use super::{CalibrateSettings, FitMethod};
use crate::meshing::Spring;
use crate::{Progress, Result};

pub(super) struct Search<'s, 'a> {
    pub(super) settings: &'s CalibrateSettings,
    pub(super) seed: u64,
    pub(super) measure: &'s ErrorNorm,
    pub(super) rigs: &'s mut [Rig<'a>],
    pub(super) progress: &'s mut dyn Progress,
    pub(super) interrupted: bool,
}

impl Search<'_, '_> {
    /// The best springs, which are the `given` ones if none are better.
    pub(super) fn best(&mut self, network: &Network, given: &[Spring]) -> Result<Vec<Spring>> {
        let middle = if network.can_be_thinned() { 0.5 } else { 1.0 };
        let logs = self.round(network, vec![0.0; network.group_count], 0.0..middle)?;
        let mut found = vec![given.to_vec(), network.springs(&logs)];
        if network.can_be_thinned() && !self.interrupted {
            let (network, logs) = network.thinned(&logs);
            let springs = network.springs(&self.round(&network, logs, middle..1.0)?);
            // The thinner network is worth a slightly larger error, unless its fit was cut short.
            found.truncate(if self.interrupted { 2 } else { 1 });
            found.push(springs);
        }
        let mut best = (f64::INFINITY, given.to_vec());
        for springs in found {
            let error = self.measure.error_of(self.rigs, &springs)?;
            best = if error < best.0 { (error, springs) } else { best };
        }
        Ok(best.1)
    }

    /// Runs one round of the fit, which fills this `part` of the progress bar.
    fn round(&mut self, network: &Network, start: Vec<f64>, part: Range<f64>) -> Result<Vec<f64>> {
        let Self { settings, seed, measure, .. } = *self;
        let start = network.bounded(start);
        let rigs = &mut *self.rigs;
        let proceed = &mut |done: f64| -> ControlFlow<()> {
            let answer = self.progress.report("fitting springs", part.start + done * (part.end - part.start));
            self.interrupted = answer.is_break();
            answer
        };
        let iterations = settings.iterations;
        match settings.method {
            FitMethod::Gradient => Cost::new(network, measure, rigs).lowest(start, iterations, proceed),
            FitMethod::Anneal if settings.rank_one && !settings.tied => {
                anneal(network, &mut RankOne::new(network, measure, rigs), start, iterations, seed, proceed)
            }
            FitMethod::Anneal => anneal(
                network,
                &mut Refactorising { network, measure, rigs },
                start,
                iterations,
                seed,
                proceed,
            ),
        }
    }
}
