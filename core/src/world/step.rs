//! Time: one step, or as many as a frame needs.

use super::body_state::ASLEEP;
use super::task::Task;
use super::{Advance, Outside, Report, World};
use crate::error::{Result, require};
use crate::number::{Number, range};

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Moves the world on by one step. It allocates nothing and never panics.
    #[inline(never)]
    pub fn step(&mut self) -> Report {
        let mut report = if const { Self::CUTS } { self.rebuild() } else { Report::default() };
        if const { Self::SLEEP } {
            self.doze();
        }
        if const { KINDS & crate::kinds::GUIDES != 0 } {
            self.update_guides();
        }
        if const { Self::TOOLS } {
            self.ready_tools();
        }
        let is_crowded = const { Self::CROWD } && !self.crowd.is_off();
        if is_crowded {
            report += self.form_groups();
        }
        self.clear_forces();
        if is_crowded {
            report += self.step_groups();
        }
        let first = if const { Self::JOBS } { self.share_out(None, &mut report) } else { 0 };
        for (index, body) in self.bodies.iter_mut().filter(|(at, body)| *at >= first && body.steps_alone()) {
            let (pool, several) = (self.pool.split(body.block), self.capacity.bodies > 1);
            let Some(task) =
                Task::<N, D, KINDS>::new((index, body), &self.models, pool, self.clock, self.simd)
            else {
                continue;
            };
            report += self.outside.noting_rest::<N::Real, _>(
                task.falls_asleep(),
                #[inline(always)]
                |outside| {
                    outside.for_one::<N::Real, _>(
                        several,
                        #[inline(always)]
                        |outside| task.step_alone(outside),
                    )
                },
            );
        }
        if const { Self::TOOLS } {
            report += self.finish_tools();
        }
        if report.non_finite > 0 && (!N::IS_FIXED || Self::CROWD) {
            self.mend_forces();
        }
        self.move_colliders();
        self.clock.steps = self.clock.steps.wrapping_add(1);
        report
    }

    /// Leaves only the forces of sleeping bodies.
    fn clear_forces(&mut self) {
        let (bodies, outside) = (&self.bodies, &mut self.outside);
        let is_asleep = |body| {
            Self::SLEEP && bodies.at(body).and_then(|body| bodies.get(body)).is_ok_and(|own| own.is(ASLEEP))
        };
        outside
            .colliders
            .iter_mut()
            .for_each(|(_, collider)| [collider.force, collider.torque] = collider.resting);
        outside
            .pins
            .iter_mut()
            .filter(|(_, pin)| !is_asleep(pin.body))
            .for_each(|(_, pin)| pin.force = [0.0; 3]);
        outside.grabs.iter_mut().for_each(|(_, grab)| grab.force = [0.0; 3]);
    }

    /// After a body has gone non-finite.
    #[cold]
    fn mend_forces(&mut self) {
        let Outside { colliders, pins, grabs, .. } = &mut self.outside;
        let of_colliders = colliders.iter_mut().flat_map(|(_, own)| [&mut own.force, &mut own.torque]);
        let others = pins
            .iter_mut()
            .map(|(_, pin)| &mut pin.force)
            .chain(grabs.iter_mut().map(|(_, grab)| &mut grab.force));
        of_colliders.chain(others).filter(|force| !range::finite(*force)).for_each(|force| *force = [0.0; 3]);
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
