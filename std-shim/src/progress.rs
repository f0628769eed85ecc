//! How a long job tells how far it is, and learns that it should stop.

use std::ops::ControlFlow;

use crate::{Error, Result};

/// Follows a long job. A closure `|stage: &str, fraction: f64| ControlFlow::Continue(())` is one.
pub trait Progress {
    /// The job has done `fraction`, from 0 to 1, of `stage`. Answer `Break` to ask it to stop.
    fn report(&mut self, stage: &str, fraction: f64) -> ControlFlow<()>;
}

impl<F: FnMut(&str, f64) -> ControlFlow<()>> Progress for F {
    fn report(&mut self, stage: &str, fraction: f64) -> ControlFlow<()> {
        self(stage, fraction)
    }
}

/// A [`Progress`] that shows nothing and never asks for a stop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Progress for Silent {
    fn report(&mut self, _stage: &str, _fraction: f64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl dyn Progress + '_ {
    /// Reports for a job that has nothing to keep when it is stopped.
    pub(crate) fn proceed(&mut self, stage: &str, fraction: f64) -> Result<()> {
        match self.report(stage, fraction) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::failed(format!("stopped while {stage}"))),
        }
    }
}
