//! Time: one step, or as many as a frame needs.

use super::body_state::{Arrays, CONTAINED, CROWDED};
use super::substep::Substep;
use super::{Advance, Report, World};
use crate::error::{Result, require};
use crate::kinds;
use crate::number::{Number, range};

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Moves the world on by one step. It allocates nothing and never panics.
    #[inline(never)]
    pub fn step(&mut self) -> Report {
        self.reported_forces(|force| *force = [0.0; 3]);
        if const { KINDS & crate::kinds::GUIDES != 0 } {
            self.update_guides();
        }
        let mut report = Report::default();
        if const { Self::TOOLS } {
            self.ready_tools();
        }
        if const { Self::CROWD } && !self.crowd.is_off() {
            report = self.step_crowd();
        }
        for (index, body) in self.bodies.iter_mut().filter(|(_, body)| !body.is(CONTAINED | CROWDED)) {
            let Some(model) = body.model(&self.models) else { continue };
            let (block, others) = self.pool.split(body.block);
            let arrays = Arrays::carve(block, &model);
            let substep =
                Substep::<N, D, KINDS>::new((index, body), (model, arrays), others, self.clock, self.simd);
            report += substep.run(&mut self.outside);
        }
        if const { Self::TOOLS } {
            report += self.finish_tools();
        }
        if report.non_finite > 0 {
            self.reported_forces(|force| *force = if range::finite(force) { *force } else { [0.0; 3] });
        }
        self.move_colliders();
        self.clock.steps = self.clock.steps.wrapping_add(1);
        report
    }

    fn reported_forces(&mut self, change: fn(&mut [f64; 3])) {
        self.outside.colliders.iter_mut().for_each(|(_, collider)| change(&mut collider.force));
        if const { KINDS & kinds::SOLID_COLLIDERS != 0 } {
            self.outside.colliders.iter_mut().for_each(|(_, collider)| change(&mut collider.torque));
        }
        self.outside.pins.iter_mut().for_each(|(_, pin)| change(&mut pin.force));
        self.outside.grabs.iter_mut().for_each(|(_, grab)| change(&mut grab.force));
    }

    /// Takes the steps that `seconds` more of a frame's time pay for, but at most `max_steps`, so that one
    /// slow frame does not make the next slower.
    pub fn advance(&mut self, seconds: f64, max_steps: u32) -> Result<Advance> {
        self.advance_by(seconds, max_steps, |world, _| world.step())
    }

    /// `take_step` is told whether its step is the last.
    pub(crate) fn advance_by(
        &mut self,
        seconds: f64,
        max_steps: u32,
        mut take_step: impl FnMut(&mut Self, bool) -> Report,
    ) -> Result<Advance> {
        require(range::not_negative(&[seconds]), "the time to advance by")?;
        let (owed, step) = (self.clock.owed + seconds, self.clock.step);
        // Frames as long as the step take one each, however they round.
        let due = libm::floor(owed / step + 1e-9);
        let (steps, mut report) = (due.min(max_steps.into()) as u32, Report::default());
        (1..=steps).for_each(|count| report += take_step(self, count == steps));
        self.clock.owed = (owed - due * step).clamp(0.0, step);
        Ok(Advance {
            steps,
            fraction: self.clock.owed / step,
            dropped: (due - f64::from(steps)) * step,
            report,
        })
    }

    /// The seconds of one step.
    pub fn step_size(&self) -> f64 {
        self.clock.step
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.clock.steps
    }

    /// The seconds simulated so far.
    pub fn time(&self) -> f64 {
        self.clock.time_before
            + self.clock.steps.wrapping_sub(self.clock.steps_before) as f64 * self.clock.step
    }
}
