//! Seeded noise on readings, for trying an experiment before building it.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::{Measurements, Readings};
use crate::{Error, Result};

const MAX_NOISE: f64 = 10.0;

impl Measurements {
    /// Returns a copy with independent, normal noise on each displacement, force or stress. Its deviation is
    /// `fraction` of the root mean square of the readings of that case, so 0.1 moves them by 10 % of their
    /// norm.
    pub fn with_noise(&self, fraction: f64, seed: u64) -> Result<Self> {
        if !(0.0..=MAX_NOISE).contains(&fraction) {
            let message = format!("the noise must be a fraction from 0 to {MAX_NOISE}, not {fraction}");
            return Err(Error::bad_input(message));
        }
        let mut noisy = self.clone();
        let mut cases: BTreeMap<Option<&str>, Vec<&mut f64>> = BTreeMap::new();
        match &mut noisy.readings {
            Readings::Markers(markers) => markers.iter_mut().for_each(|marker| {
                cases
                    .entry(marker.case.as_deref())
                    .or_default()
                    .extend(marker.displacement.iter_mut().flatten());
            }),
            Readings::Indentation(points) | Readings::StressStrain(points) => {
                cases.insert(None, points.iter_mut().map(|point| &mut point[1]).collect());
            }
        }
        let mut generator = Pcg64::seed_from_u64(seed);
        for values in cases.into_values() {
            let mean_square = values.iter().map(|value| value.powi(2)).sum::<f64>() / values.len() as f64;
            values
                .into_iter()
                .for_each(|value| *value += fraction * mean_square.sqrt() * normal(&mut generator));
        }
        Ok(noisy)
    }
}

/// Box and Muller's transform.
fn normal(generator: &mut Pcg64) -> f64 {
    let mut uniform = || (f64::from(generator.next_u32()) + 0.5) / 2f64.powi(32);
    (-2.0 * uniform().ln()).sqrt() * (TAU * uniform()).cos()
}
