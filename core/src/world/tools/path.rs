//! A tool that follows the path in its model.

use super::state::Open;
use super::{Tool, World};
use crate::error::Result;
use crate::haptics::Space;
use crate::model::Model;
use crate::model::tool::{MOST_TICKS, Waypoint};
use crate::number::{Number, Real, Scalar, Vector};
use crate::storage::Handle;

impl<N: Scalar> Open<'_, N> {
    /// Takes one tick towards the next step, if there is one left. The scene's model is a world's first.
    pub(super) fn follow(&mut self, models: &[Model]) -> bool {
        if self.state.scripted == 0
            || self.state.path_ticks >= self.state.switches.ticks_per_step.min(MOST_TICKS)
        {
            return false;
        }
        self.state.path_ticks += 1;
        self.state.age.add(self.tuning.tick);
        let position = models.first().and_then(|model| self.along(model.slice(self.state.record.path)));
        self.tick(position);
        true
    }

    fn along(&mut self, path: &[Waypoint]) -> Option<Space<N::Real>> {
        let (age, next) = (self.state.age, &mut self.state.waypoint);
        while let Some(to) = path.get(*next as usize) {
            let (left, goal) = (-age.since::<N::Real>(to.time), Vector::of(&to.position));
            if left > Real::ZERO {
                let Some(from) = path.get((*next as usize).wrapping_sub(1)) else { return Some(goal) };
                let (done, start) = (age.since::<N::Real>(from.time), Vector::of(&from.position));
                return Some(start + (goal - start) * (done / (done + left)));
            }
            *next += 1;
        }
        path.last().map(|last| Vector::of(&last.position))
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// For watching a tool whose `rate` is faster than the step: takes the next tick along its path, and returns
    /// the seconds into the coming step at which that is. `None` when the step is due, or it follows no path.
    /// [`World::step`] takes the ticks that are left, so no result depends on this call.
    pub fn tick_path(&mut self, tool: Handle<Tool>) -> Result<Option<f64>> {
        let mut tool = self.outside.tools.open::<N>(tool)?;
        let taken = tool.follow(&self.models);
        let part = f64::from(tool.state.path_ticks) / f64::from(tool.state.switches.ticks_per_step);
        Ok(taken.then_some(part * self.clock.step))
    }
}
