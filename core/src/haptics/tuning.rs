//! A tool's settings, in the world's number type.

use super::definition::{MOST_DELAY, MOST_TICKS, ToolRecord};
use super::instruments::definition::InstrumentRecord;
use super::twist::{Pose, Twist};
use super::{Space, square};
use crate::geometry::{Quaternion, Rotation};
use crate::number::{Real, Vector, range};
use crate::storage::record;

/// The least compliance of a contact, as a part of the coupling's. Contacts that repeat each other need some.
const LEAST_COMPLIANCE: f64 = 0.02;
/// A turn of the device is a jump if it would be one at this distance from its origin, in metres.
const GRIP_LEVER: f64 = 0.05;

record! {
    pub(crate) struct ToolTuning<R> {
        /// The radius of its thinnest part, and how far any part reaches from its origin.
        pub(crate) radius: R,
        pub(crate) extent: R,
        /// The coupling's compliance along and about any axis. A ball has none of the second.
        pub(crate) compliance: [R; 2],
        /// Its damping over its stiffness, in seconds.
        lag_time: R,
        /// The largest force and the largest torque.
        pub(crate) limits: [R; 2],
        /// The square root of the friction coefficient.
        pub(crate) root_friction: R,
        /// The length of a step, in seconds.
        pub(crate) step: R,
        /// The length of one of the device's ticks, in seconds.
        pub(crate) tick: R,
        /// The length of a tick divided by that of a step.
        pub(crate) tick_share: R,
        /// The squares of the furthest that the device may move and turn in a tick.
        pub(crate) jumps: [R; 2],
        /// Where the device's x, y and z point in the world, and that turn as a quaternion.
        axes: [R; 9],
        rotation: [R; 4],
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
    ((value + R::HALF).truncated().max(0) as u32).min(most)
}

/// The compliances at which a coupling of that `stretch` keeps to its `limits`, and whether it is at one.
#[inline(always)]
pub(super) fn limited<R: Real, const TURNS: bool>(
    mut compliance: [R; 2],
    stretch: Twist<R, TURNS>,
    limits: [R; 2],
) -> ([R; 2], bool) {
    let mut is_limited = false;
    for half in 0..=usize::from(TURNS) {
        let (own, most) = (square(stretch.0[half]), compliance[half] * limits[half]);
        if own > most * most && most > R::ZERO {
            (compliance[half], is_limited) = (own.root() / limits[half], true);
        }
    }
    (compliance, is_limited)
}

impl<R: Real> ToolTuning<R> {
    /// For a tool whose thinnest part has that `radius`, and which has that `extent`.
    pub(crate) fn new(
        (record, instrument): (&ToolRecord, &InstrumentRecord),
        [radius, extent]: [R; 2],
        step: f64,
    ) -> (Self, Switches) {
        let step = R::of(step);
        let ticks_per_step = nearest(step * R::of(record.rate), MOST_TICKS).max(1);
        let tick = step / R::of_count(ticks_per_step);
        let (jump, axes) = (R::of(record.max_speed) * tick, record.rotation.axes());
        let (stiffness, max_force) = (R::of(record.stiffness), R::of(record.max_force));
        let given = |value: f64, default: R| if range::is_zero(&[value]) { default } else { R::of(value) };
        let turn_stiffness = given(instrument.turn_stiffness, stiffness * extent * extent);
        let tuning = Self {
            radius,
            extent,
            compliance: [
                R::ONE / stiffness,
                if instrument.is_ball() { R::ZERO } else { R::ONE / turn_stiffness },
            ],
            lag_time: R::of(record.damping) / stiffness,
            limits: [max_force, given(instrument.max_torque, max_force * extent)],
            root_friction: R::of(record.friction).root(),
            step,
            tick,
            tick_share: tick / step,
            jumps: [jump * jump, jump * jump / R::of(GRIP_LEVER * GRIP_LEVER)],
            axes: core::array::from_fn(|at| R::of(axes[at / 3][at % 3])),
            rotation: Quaternion::of(&record.rotation).parts(),
        };
        let delay = nearest(R::of(record.delay) / tick, MOST_DELAY);
        (tuning, Switches { ticks_per_step, delay, axes: record.axes, passivity: record.passivity })
    }

    /// Whether the proxy can turn against the device.
    pub(crate) fn turns(&self) -> bool {
        self.compliance[1] != R::ZERO
    }

    /// A shift and a turn that are small beside its thinnest part.
    pub(crate) fn least_motion(&self) -> [R; 2] {
        let least = self.radius * R::of(1.0 / 32.0);
        [least, least / self.extent]
    }

    pub(crate) fn least_compliance(&self) -> R {
        self.compliance[0] * R::of(LEAST_COMPLIANCE)
    }

    fn axes(&self) -> Vector<Space<R>, 3> {
        Vector::from_fn(|axis| Vector::from_fn(|part| self.axes[3 * axis + part]))
    }

    /// Whether the device's axes are not the world's.
    fn is_turned(&self) -> bool {
        self.rotation[..3] != [R::ZERO; 3]
    }

    /// Rotates a vector from the device's axes to the world's.
    pub(crate) fn in_world(&self, vector: Space<R>) -> Space<R> {
        if self.is_turned() { Rotation::turn(&self.axes(), vector) } else { vector }
    }

    pub(crate) fn in_device(&self, vector: Space<R>) -> Space<R> {
        if self.is_turned() { self.axes().map(|axis| axis.inner(vector)) } else { vector }
    }

    pub(crate) fn pose_in_world(&self, pose: Pose<R>) -> Pose<R> {
        if !self.is_turned() {
            return pose;
        }
        Pose {
            position: self.in_world(pose.position),
            rotation: Quaternion::new(self.rotation).after(pose.rotation),
        }
    }

    pub(crate) fn pose_in_device(&self, pose: Pose<R>) -> Pose<R> {
        let rotation = Quaternion::new(self.rotation).inverse().after(pose.rotation);
        Pose { position: self.in_device(pose.position), rotation }
    }

    /// Implicit Euler over `time` makes the spring and the damper one spring, which pulls to a target that
    /// keeps a part of the last stretch. Returns its compliances, and that part.
    pub(crate) fn coupling(&self, time: R) -> ([R; 2], R) {
        let lag = self.lag_time / (time + self.lag_time);
        (self.compliance.map(|own| own * (R::ONE - lag)), lag)
    }
}
