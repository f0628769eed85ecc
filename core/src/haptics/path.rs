//! A tool that follows the path in its model.

use super::Space;
use super::definition::{MOST_TICKS, Waypoint};
use super::state::OpenTool;
use crate::format::File;
use crate::number::{Real, Scalar, Vector};

impl<N: Scalar> OpenTool<'_, N> {
    /// Takes one tick towards the next step, if there is one left. The scene's model is a world's first.
    pub(crate) fn follow(&mut self, models: &[File]) -> bool {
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
                let done = age.since::<N::Real>(from.time);
                let start = Vector::of(&from.position);
                return Some(start + (goal - start) * (done / (done + left)));
            }
            *next += 1;
        }
        path.last().map(|last| Vector::of(&last.position))
    }
}
