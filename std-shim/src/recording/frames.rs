//! The moments of a run that an animation or a series shows: evenly spaced, and bounded in number.

use super::Colouring;
use crate::Simulation;
use crate::simulation::Pose;

/// The seconds of a frame that are aimed at.
const FRAME_SECONDS: f64 = 1.0 / 30.0;
/// A run that is too short for the fewest is shown slowed down, and one too long for the most, sped up.
const FEWEST: u64 = 45;
const MOST: u64 = 300;
/// The most nodes and elements in all frames together: about half a gigabyte.
const MAX_ITEMS: u64 = 10_000_000;

pub(super) struct Frames {
    /// Steps from one to the next.
    pub(super) stride: u64,
    /// The kept poses. There are none if no animation or series is wanted.
    pub(super) poses: Vec<Pose>,
    most: u64,
    step: f64,
    colouring: Option<Colouring>,
}

/// The present moment, with all that a picture in this `colouring` needs.
pub(super) fn pose_of(simulation: &Simulation, colouring: Option<Colouring>) -> Pose {
    let mut pose = simulation.pose();
    for (index, body) in pose.bodies.iter_mut().enumerate().filter(|_| colouring.is_some()) {
        body.elements = simulation.elements(index);
    }
    pose
}

impl Frames {
    /// Starts with the present moment, for a run of about `steps`.
    pub(super) fn new(
        simulation: &Simulation,
        steps: u64,
        wanted: bool,
        colouring: Option<Colouring>,
    ) -> Self {
        let step = simulation.step_size();
        if !wanted {
            return Self { stride: u64::MAX, poses: Vec::new(), most: 0, step, colouring };
        }
        let first = pose_of(simulation, colouring);
        let items: usize = first.bodies.iter().map(|body| body.positions.len() + body.elements.len()).sum();
        let most = (MAX_ITEMS / items.max(1) as u64).clamp(2, MOST);
        let true_speed = (FRAME_SECONDS / step).round() as u64;
        let stride = true_speed.min(steps / FEWEST).max(steps.div_ceil(most - 1)).max(1);
        Self { stride, poses: vec![first], most, step, colouring }
    }

    /// Keeps the moment after `steps`, if it is due. A run that outlasts its estimate loses every other one.
    pub(super) fn add(&mut self, simulation: &Simulation, steps: u64) {
        if !self.poses.is_empty() && steps.is_multiple_of(self.stride) {
            self.poses.push(pose_of(simulation, self.colouring));
            if self.poses.len() as u64 > self.most {
                self.poses = std::mem::take(&mut self.poses).into_iter().step_by(2).collect();
                self.stride *= 2;
            }
        }
    }

    /// Forgets the moments after `steps`.
    pub(super) fn rewind(&mut self, steps: u64) {
        self.poses.truncate((steps / self.stride) as usize + 1);
    }

    /// Ends with the present moment.
    pub(super) fn finish(&mut self, simulation: &Simulation) {
        if let Some(last) = self.poses.last().map(|pose| pose.time) {
            self.poses.extend(Some(pose_of(simulation, self.colouring)).filter(|now| now.time > last));
        }
    }

    /// How long each frame is shown: its true time, if that gives a watchable rate.
    pub(super) fn seconds_each(&self) -> f64 {
        Some(self.stride as f64 * self.step).filter(|own| (0.02..=0.1).contains(own)).unwrap_or(FRAME_SECONDS)
    }
}
