//! Time, and gravity.

use crate::format::Settings;
use crate::storage::record;

record! {
    /// Snapshots store it as it is.
    pub(crate) struct Clock {
        pub(crate) gravity: [f64; 3],
        /// The seconds of one step.
        pub(crate) step: f64,
        pub(crate) steps: u64,
        /// The count of steps and the time at the last change of the step.
        steps_before: u64,
        time_before: f64,
        /// Seconds that `advance` has been given and has not yet stepped.
        pub(crate) owed: f64,
    }
}

impl Clock {
    /// For a world that has taken no step.
    #[inline(never)]
    pub(crate) fn start(&mut self, settings: &Settings) {
        self.gravity = settings.gravity;
        self.step = settings.step;
    }

    /// The seconds simulated so far.
    pub(crate) fn time(&self) -> f64 {
        self.time_before + self.steps.wrapping_sub(self.steps_before) as f64 * self.step
    }

    pub(crate) fn set_step(&mut self, step: f64) {
        self.time_before = self.time();
        self.steps_before = self.steps;
        self.step = step;
    }
}
