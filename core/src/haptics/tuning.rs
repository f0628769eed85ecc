//! A tool's settings, in the world's number type.

use super::Space;
use super::definition::{MOST_DELAY, MOST_TICKS, ToolRecord};
use crate::geometry::Rotation;
use crate::number::{Real, Vector};
use crate::storage::record;

record! {
    pub(crate) struct ToolTuning<R> {
        pub(crate) radius: R,
        pub(crate) stiffness: R,
        pub(crate) damping: R,
        pub(crate) max_force: R,
        /// The square root of the friction coefficient.
        pub(crate) root_friction: R,
        /// The length of a step, in seconds.
        pub(crate) step: R,
        /// The length of one of the device's ticks, in seconds.
        pub(crate) tick: R,
        /// The length of a tick divided by that of a step.
        pub(crate) tick_share: R,
        /// The square of the furthest that the device may move in a tick.
        pub(crate) jump: R,
        /// Where the device's x, y and z point in the world.
        rotation: [R; 9],
    }

    /// The settings that are whole numbers.
    pub(crate) struct Switches {
        pub(crate) ticks_per_step: u32,
        /// Ticks before a force reaches the hand.
        pub(crate) delay: u32,
        /// The axes along which the device can push: bit 0 for x, and so on.
        pub(crate) axes: u32,
        pub(crate) passivity: u32,
    }
}

/// The whole number that is nearest to `value`, up to `most`.
fn nearest<R: Real>(value: R, most: u32) -> u32 {
    let bits = (0..=most.ilog2()).rev().map(|place| 1 << place);
    bits.fold(0, |sum, bit| if R::of_count(sum + bit) <= value + R::HALF { sum + bit } else { sum }).min(most)
}

impl<R: Real> ToolTuning<R> {
    pub(crate) fn new(record: &ToolRecord, step: f64) -> (Self, Switches) {
        let step = R::of(step);
        let ticks_per_step = nearest(step * R::of(record.rate), MOST_TICKS).max(1);
        let tick = step / R::of_count(ticks_per_step);
        let (jump, axes) = (R::of(record.max_speed) * tick, record.rotation.axes());
        let tuning = Self {
            radius: R::of(record.radius),
            stiffness: R::of(record.stiffness),
            damping: R::of(record.damping),
            max_force: R::of(record.max_force),
            root_friction: R::of(record.friction).root(),
            step,
            tick,
            tick_share: tick / step,
            jump: jump * jump,
            rotation: core::array::from_fn(|at| R::of(axes[at / 3][at % 3])),
        };
        let delay = nearest(R::of(record.delay) / tick, MOST_DELAY);
        (tuning, Switches { ticks_per_step, delay, axes: record.axes, passivity: record.passivity })
    }

    fn axes(&self) -> Vector<Space<R>, 3> {
        Vector::from_fn(|axis| Vector::from_fn(|part| self.rotation[3 * axis + part]))
    }

    /// Rotates a vector from the device's axes to the world's.
    pub(crate) fn in_world(&self, vector: Space<R>) -> Space<R> {
        Rotation::turn(&self.axes(), vector)
    }

    pub(crate) fn in_device(&self, vector: Space<R>) -> Space<R> {
        self.axes().map(|axis| axis.inner(vector))
    }

    /// Implicit Euler over `time` makes the spring and the damper one spring, which pulls to a target that
    /// keeps a part of the last stretch. Returns its compliance, and that part.
    pub(crate) fn coupling(&self, time: R) -> (R, R) {
        let viscous = self.damping / time;
        let compliance = R::ONE / (self.stiffness + viscous);
        (compliance, viscous * compliance)
    }

    /// The compliance at which a spring of that `stretch` keeps to the force limit.
    pub(crate) fn limited(&self, compliance: R, stretch: Space<R>) -> R {
        compliance.at_least(stretch.length() / self.max_force)
    }
}
