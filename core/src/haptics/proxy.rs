//! The proxy through one step: a rigid body without mass, between the coupling and its contacts.
//!
//! Each body that it touches takes it through the whole step in turn, while the other bodies' forces stay as they are.

use super::contacts::{ContactKey, RIGID};
use super::instruments::definition::SEGMENTS;
use super::row::{Balance, ToolRow};
use super::state::OpenTool;
use super::tuning::{ToolTuning, limited};
use super::twist::{Pose, Twist};
use super::{Space, dot, flushed, shortened};
use crate::geometry::Quaternion;
use crate::number::{Real, Scalar, Vector};
use crate::storage::record;

/// The seconds over which the coupling fades in.
const FADE_IN_TIME: f64 = 1.0;
/// The most radians by which it follows the device in one step.
const MOST_TURN: f64 = 0.5;
const BENDS: usize = 2 * SEGMENTS;

record! {
    /// The proxy's state. Vectors are in metres along the world's axes, from the origin of the device's frame.
    pub(crate) struct Proxy<R> {
        /// Its position and its quaternion. Within a step, those that it started with.
        pub(crate) pose: [R; 7],
        /// The device's, at the end of this step.
        pub(crate) device: [R; 7],
        /// The motion that takes it to the device at the end of this step, and the device's own in the step.
        aim: [R; 6],
        pub(crate) lead: [R; 6],
        /// How far it has moved in this step, and how far that leaves it from the device.
        pub(crate) moved: [R; 6],
        stretch: [R; 6],
        /// How far it may go and turn in this step.
        leash: [R; 2],
        /// The seconds of this step for which it has been moved.
        pub(crate) reached: R,
        /// A factor that rises from 0 to 1 while the coupling fades in.
        pub(crate) ramp: R,
        /// The bodies' impulse on it in this step.
        pub(crate) impulse: [R; 3],
        /// The angle between its jaws, in radians.
        pub(crate) opening: R,
        /// How each arc of a flexible needle is bent, in radians about the tool's x and z.
        pub(crate) bends: [R; BENDS],
    }
}

/// A part of a step, in seconds: what has `elapsed` before it, and its own `time`.
#[derive(Clone, Copy)]
pub(crate) struct Interval<R> {
    pub(crate) elapsed: R,
    pub(crate) time: R,
}

impl<R: Real> Interval<R> {
    fn end(self) -> R {
        self.elapsed + self.time
    }

    /// How far the collider of a row has come by its end.
    pub(super) fn travel(self, row: &ToolRow<R>) -> Space<R> {
        Vector(row.velocity) * self.end()
    }
}

impl<R: Real> Proxy<R> {
    pub(crate) fn pose(&self) -> Pose<R> {
        Pose::of(self.pose)
    }

    /// The part of the coupling's stiffness and of the force limit that acts.
    pub(crate) fn strength(&self) -> R {
        self.ramp * self.ramp
    }

    /// Lets its coupling fade in for `time`, or at once if it `is_free`.
    pub(super) fn fade_in(&mut self, time: R, is_free: bool) {
        self.ramp = if is_free { R::ONE } else { (self.ramp + time / R::of(FADE_IN_TIME)).at_most(R::ONE) };
    }

    /// How far a point of it may go in this step.
    pub(crate) fn margin(&self, tuning: &ToolTuning<R>) -> R {
        if tuning.turns() { self.leash[0] + self.leash[1] * tuning.extent } else { self.leash[0] }
    }

    /// Starts a step at whose end the device is at `input`.
    #[inline(never)]
    pub(super) fn begin(&mut self, tuning: &ToolTuning<R>, input: [R; 7], is_pressed: bool) {
        let (device, before) = (Pose::of(input), Pose::of(core::mem::replace(&mut self.device, input)));
        let (aim, lead) = (device.since::<true>(self.pose()), device.since::<true>(before));
        let floors = tuning.least_motion();
        self.leash = [0, 1].map(|half| {
            let stretch = aim.0[half].length();
            floors[half]
                + if is_pressed {
                    lead.0[half].length() * R::of(1.5) + stretch * R::of(0.125)
                } else {
                    stretch
                }
        });
        self.leash[1] = self.leash[1].at_most(R::of(MOST_TURN));
        // A proxy that has caught up with the device has no more need to be gentle.
        let has_caught_up = !is_pressed && aim.0[0].extent() < floors[0] + lead.0[0].extent();
        self.fade_in(tuning.step, has_caught_up);
        (self.aim, self.lead, self.stretch) = (aim.numbers(), lead.numbers(), (lead - aim).numbers());
        (self.moved, self.reached, self.impulse) = ([R::ZERO; 6], R::ZERO, [R::ZERO; 3]);
    }

    /// The motion that takes it to where the device is, so many `seconds` into the step.
    fn aim_at(&self, tuning: &ToolTuning<R>, seconds: R) -> Twist<R> {
        Twist::of(&self.aim) - Twist::of(&self.lead) * (R::ONE - seconds / tuning.step)
    }

    /// Where the coupling alone would take it in a substep, and how far it gives way.
    #[inline(never)]
    pub(super) fn pull(&self, tuning: &ToolTuning<R>, interval: Interval<R>) -> Balance<R, true> {
        let ((compliance, lag), stretch) = (tuning.coupling(interval.time), Twist::of(&self.stretch));
        let moved = self.aim_at(tuning, interval.end()) + stretch * lag;
        let ahead = stretch * (R::ONE - lag) - Twist::of(&self.lead) * (interval.time / tuning.step);
        Balance {
            compliance: limited(compliance, ahead, tuning.limits).0.map(|own| own / self.strength()),
            moved,
        }
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// The proxy under the coupling and all its present forces.
    pub(super) fn balance(&self, interval: Interval<N::Real>) -> Balance<N::Real, true> {
        let mut balance = self.proxy.pull(self.tuning, interval);
        self.contacts
            .iter()
            .filter(|(_, row, _)| row.is_loaded())
            .for_each(|(_, row, _)| balance.apply(row.wrench()));
        balance
    }

    /// Ends a substep, in which the points of that `body` have come as far as `travel` says.
    #[inline(never)]
    pub(super) fn end_substep(
        &mut self,
        interval: Interval<N::Real>,
        body: Option<u32>,
        travel: &dyn Fn(&ContactKey) -> Space<N::Real>,
    ) {
        let (moved, proxy) = (Twist::<N::Real>::of(&self.proxy.moved), &mut *self.proxy);
        proxy.reached = interval.end();
        proxy.stretch = (moved - proxy.aim_at(self.tuning, interval.end())).numbers();
        for own in self.contacts.iter_mut() {
            let shift = moved.at(Vector(own.row.arm));
            if own.key.kind == RIGID {
                own.row.slip(shift - interval.travel(own.row));
            } else if Some(own.key.owner) == body {
                own.site.travel = (Vector(own.site.travel) + travel(own.key)).0;
                proxy.impulse = (Vector(proxy.impulse) + Vector(own.row.force) * interval.time).0;
                let slip = own.row.slip(shift - Vector(own.site.travel));
                if own.key.is_embedded() {
                    own.row.arm = (Vector(own.row.arm) - slip).0;
                    own.site.height = own.site.height - dot(slip, Vector(own.row.normal));
                }
            }
        }
    }

    /// Ends the step. The rows then start from where the proxy is.
    pub(super) fn arrive(&mut self) {
        let (proxy, whole) = (&mut *self.proxy, Interval { elapsed: Real::ZERO, time: self.tuning.step });
        let (moved, aim) = (Twist::<N::Real>::of(&proxy.moved), Twist::<N::Real>::of(&proxy.aim));
        // It follows the device only as far as contacts were looked for. What pushes it back may go further.
        let moved = Twist::from_fn(|half| {
            let (own, is_led) = (moved.0[half], dot(moved.0[half], aim.0[half]) > Real::ZERO);
            let has_leash = is_led && (half == 0 || self.tuning.turns());
            flushed(shortened::<N>(own, proxy.leash[half]).filter(|_| has_leash).unwrap_or(own))
        });
        proxy.pose = proxy.pose().moved(moved).numbers();
        let turn = (moved.0[1] != Vector::ZERO).then(|| Quaternion::from_angles(moved.0[1]));
        for own in self.contacts.iter_mut() {
            let (old, normal) = (Vector(own.row.arm), Vector(own.row.normal));
            let (shift, arm) = match turn.filter(|_| own.key.kind > RIGID) {
                Some(turn) => {
                    own.row.normal = turn.turn(normal).0;
                    (moved.0[0] + turn.turn(old) - old, turn.turn(old))
                }
                None => (moved.at(old), old),
            };
            let parted =
                shift - if own.key.kind == RIGID { whole.travel(own.row) } else { Vector(own.site.travel) };
            (own.row.arm, own.row.stretch) = (arm.0, (Vector(own.row.stretch) + parted).0);
            if own.key.kind <= RIGID {
                own.site.depth = own.site.depth - dot(parted, normal);
            }
        }
    }
}
