//! Seeded, uniform random numbers for the mesher and the planner.

use glam::DVec3;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;

pub(crate) struct Random(Pcg64);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    /// A number in [0, 1).
    pub(crate) fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        (self.fraction() * count as f64) as usize
    }

    /// A point in the unit cube.
    pub(crate) fn in_cube(&mut self) -> DVec3 {
        DVec3::new(self.fraction(), self.fraction(), self.fraction())
    }
}
