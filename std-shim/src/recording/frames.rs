//! The moments of a run that an animation or a series shows: evenly spaced, and bounded in number.

use crate::Simulation;
use crate::simulation::Pose;

/// The seconds of a frame that are aimed at.
const FRAME_SECONDS: f64 = 1.0 / 30.0;
/// A run that is too short for the fewest is shown slowed down, and one too long for the most, sped up.
const FEWEST: u64 = 45;
const MOST: u64 = 300;
/// The most nodes in all frames together: half a gigabyte.
const MOST_NODES: u64 = 10_000_000;

pub(super) struct Frames {
    /// Steps from one to the next.
    pub(super) stride: u64,
    /// Empty where none are wanted.
    pub(super) poses: Vec<Pose>,
    step: f64,
}

impl Frames {
    /// Starts with the present moment.
    pub(super) fn new(simulation: &Simulation, steps: u64, wanted: bool) -> Self {
        let step = simulation.step_size();
        if !wanted {
            return Self { stride: u64::MAX, poses: Vec::new(), step };
        }
        let first = simulation.pose();
        let nodes: usize = first.bodies.iter().map(|body| body.positions.len()).sum();
        let most = (MOST_NODES / nodes.max(1) as u64).clamp(2, MOST);
        let true_speed = (FRAME_SECONDS / step).round() as u64;
        let stride = true_speed.min(steps / FEWEST).max(steps.div_ceil(most - 1)).max(1);
        Self { stride, poses: vec![first], step }
    }

    pub(super) fn add(&mut self, simulation: &Simulation) {
        if !self.poses.is_empty() {
            self.poses.push(simulation.pose());
        }
    }

    /// For how long each is shown: its true time, where that is a watchable rate.
    pub(super) fn seconds_each(&self) -> f64 {
        Some(self.stride as f64 * self.step).filter(|own| (0.02..=0.1).contains(own)).unwrap_or(FRAME_SECONDS)
    }
}
