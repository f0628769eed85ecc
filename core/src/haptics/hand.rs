//! The haptic loop: one tick, from the device's pose to the force and the torque on the hand.

use zerocopy::FromZeros;

use super::definition::MOST_DELAY;
use super::passivity::PassivityTick;
use super::patch::Patch;
use super::row::Balance;
use super::tuning::{Switches, ToolTuning, limited};
use super::twist::{Pose, Twist};
use super::{Space, dot, flushed, shortened, square};
use crate::geometry::{Quaternion, Rotation};
use crate::number::{Real, Scalar, Vector, range};
use crate::storage::record;

const HISTORY: usize = 6 * (MOST_DELAY as usize + 1);
/// The largest coordinate of a device's position, in metres.
pub(super) const REACH: f64 = 1e4;

/// What the hand feels, along the axes of the device's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Wrench<T, const D: usize> {
    /// Newtons.
    pub force: [T; D],
    /// Newton metres, about the device's position. In 2-D it is about z.
    pub torque: [T; 3],
}

impl<T, const D: usize> Wrench<T, D> {
    pub(crate) fn of<R: Real>(Twist([force, torque]): Twist<R>, convert: impl Fn(R) -> T) -> Self {
        Self { force: core::array::from_fn(|axis| convert(force[axis])), torque: torque.0.map(convert) }
    }
}

record! {
    /// The state that the haptic loop keeps between ticks, in the device's frame.
    pub(crate) struct Hand<R> {
        pub(crate) pose: [R; 7],
        /// The motion that takes the device to the proxy.
        pub(crate) stretch: [R; 6],
        /// The last ticks' forces and torques, the latest first.
        pub(crate) wrenches: [R; HISTORY],
        /// The part of the stretch before it that the damper kept in the last tick.
        kept: [R; 6],
        /// The last tick's force and torque, before the limit and the passivity controller.
        pub(crate) smooth: [R; 6],
        /// The jump in those that a new patch brought, which is blended in over a step.
        jump: [R; 6],
        /// The fraction of that jump which is still held back.
        held_back: R,
        /// The passivity observer's sum, and its damper.
        pub(crate) work: R,
        brake: R,
    }

    /// Tells which input a pose or a patch belongs to.
    #[derive(Default)]
    pub(crate) struct TickCount {
        /// The number of ticks so far.
        pub(crate) ticks: u32,
        /// The number of ticks with bad input.
        pub(crate) faults: u32,
        /// Whether the last pose can be used.
        pub(crate) present: u32,
        /// Whether a patch has come since the last tick.
        fresh: u32,
    }
}

impl<R: Real> Hand<R> {
    /// The force and the torque of so many ticks before the last.
    pub(crate) fn wrench<const TURNS: bool>(&self, ago: u32) -> Twist<R, TURNS> {
        Twist::of(&self.wrenches[6 * ago.min(MOST_DELAY) as usize..])
    }
}

/// Converts a device's position. Returns `None` if it is not finite or is beyond [`REACH`].
pub(crate) fn checked<R: Real>(position: &[f64]) -> Option<Space<R>> {
    let sound = position.iter().all(|&part| range::within(part, -REACH, REACH));
    sound.then(|| Vector::from_fn(|axis| position.get(axis).map_or(R::ZERO, |&part| R::of(part))))
}

/// The same with a rotation, which in 2-D must be about z.
pub(crate) fn checked_pose<R: Real>(position: &[f64], rotation: &Rotation) -> Option<Pose<R>> {
    rotation.check(position.len()).ok()?;
    Some(Pose { position: checked(position)?, rotation: Quaternion::of(rotation) })
}

/// All that a tick works on, whether a world or a [`Servo`](crate::haptics::Servo) keeps it.
pub(crate) struct FastSide<'s, N: Scalar> {
    pub(crate) tuning: &'s ToolTuning<N::Real>,
    pub(crate) switches: &'s Switches,
    pub(crate) patch: &'s mut Patch<N::Real>,
    pub(crate) hand: &'s mut Hand<N::Real>,
    pub(crate) ticks: &'s mut TickCount,
}

impl<N: Scalar> FastSide<'_, N> {
    /// Takes up the patch that has just been written, which a step made from the input at `source`.
    pub(crate) fn adopt(&mut self, source: TickCount) {
        if source.faults != self.ticks.faults {
            self.patch.zero();
        }
        let late = self.ticks.ticks.wrapping_sub(source.ticks);
        self.patch.age = self.patch.age + self.tuning.tick * Real::of_count(late);
        self.ticks.fresh = 1;
    }

    /// Forgets the contact and the last pose.
    pub(crate) fn lift(&mut self) {
        self.patch.zero();
        self.hand.zero();
        self.ticks.present = 0;
    }

    /// A tick of a device that has not turned since the last. A ball's takes no torque into account, which is quicker.
    #[inline(always)]
    pub(crate) fn tick_unturned(
        &mut self,
        position: Option<Space<N::Real>>,
        may_turn: bool,
    ) -> Space<N::Real> {
        let pose = position.map(|position| Pose { position, ..Pose::of(self.hand.pose) });
        if may_turn && self.tuning.turns() {
            self.tick::<true>(pose).0[0]
        } else {
            self.tick::<false>(pose).0[0]
        }
    }

    #[inline(never)]
    pub(crate) fn tick<const TURNS: bool>(&mut self, pose: Option<Pose<N::Real>>) -> Twist<N::Real, TURNS> {
        self.ticks.ticks = self.ticks.ticks.wrapping_add(1);
        let Some(pose) = pose else { return self.fault() };
        let before = if self.ticks.present == 0 { pose } else { Pose::of(self.hand.pose) };
        let moved = pose.since::<TURNS>(before);
        if (0..=usize::from(TURNS)).any(|half| square(moved.0[half]) > self.tuning.jumps[half]) {
            return self.fault();
        }
        self.hand.pose = pose.numbers();
        self.ticks.present = 1;
        let has_two_rates = self.switches.ticks_per_step > 1;
        if core::mem::take(&mut self.ticks.fresh) != 0 && has_two_rates {
            self.record_jump::<TURNS>(before);
        }
        let (wanted, mut saturated) = self.follow::<TURNS>(pose);
        let smooth = if has_two_rates { self.smoothed(wanted) } else { wanted };
        let mut wrench = self.on_active_axes(Twist::from_fn(|half| {
            let bounded = shortened::<N>(smooth.0[half], self.patch.limits[half]);
            saturated |= bounded.is_some();
            bounded.unwrap_or(smooth.0[half])
        }));
        if self.switches.passivity != 0 {
            let exchange = PassivityTick {
                moved: self.on_active_axes(moved),
                acted: self.hand.wrench(self.switches.delay),
                wrench,
                stretch: Twist::of(&self.hand.stretch),
                saturated,
                time: self.tuning.tick,
            };
            wrench = exchange.control([&mut self.hand.work, &mut self.hand.brake], self.patch);
        }
        if !N::IS_FIXED && !wrench.numbers().iter().all(|&part| N::from_real(part, 0).is_sound()) {
            return self.fault();
        }
        self.hand.wrenches.copy_within(..6 * self.switches.delay.min(MOST_DELAY) as usize, 6);
        self.hand.wrenches[..6].copy_from_slice(&wrench.numbers());
        wrench
    }

    #[cold]
    fn fault<const TURNS: bool>(&mut self) -> Twist<N::Real, TURNS> {
        self.lift();
        self.ticks.faults = self.ticks.faults.wrapping_add(1);
        Twist::ZERO
    }

    fn on_active_axes<const TURNS: bool>(
        &self,
        Twist([linear, angular]): Twist<N::Real, TURNS>,
    ) -> Twist<N::Real, TURNS> {
        let is_active = |axis: usize| self.switches.axes >> axis & 1 != 0;
        Twist([Vector::from_fn(|axis| if is_active(axis) { linear[axis] } else { Real::ZERO }), angular])
    }

    /// The force and the torque of the patch, for a device at that `pose`; the coupling's compliances; and whether it is
    /// at a limit.
    #[inline(never)]
    fn evaluate<const TURNS: bool>(
        &mut self,
        pose: Pose<N::Real>,
    ) -> (Twist<N::Real, TURNS>, [N::Real; 2], bool) {
        let (patch, hand) = (&mut *self.patch, &*self.hand);
        let (moved, kept) = (pose.since::<TURNS>(Pose::of(patch.pose)), Twist::of(&hand.kept));
        let (compliance, saturated) =
            limited(patch.compliance, Twist::of(&hand.stretch) - kept, patch.limits);
        (patch.solve::<N, TURNS>(Balance { compliance, moved: moved + kept }), compliance, saturated)
    }

    /// Moves the proxy on the patch. Returns the force and the torque on it, and whether the coupling is at a limit.
    fn follow<const TURNS: bool>(&mut self, pose: Pose<N::Real>) -> (Twist<N::Real, TURNS>, bool) {
        self.patch.age = (self.patch.age + self.tuning.tick).at_most(self.patch.horizon);
        let (stretch, lag) = (Twist::<N::Real, TURNS>::of(&self.hand.stretch), self.patch.lag);
        let kept = if lag == Real::ZERO {
            Twist::ZERO
        } else {
            Twist::from_fn(|half| flushed(stretch.0[half] * lag))
        };
        self.hand.kept = kept.numbers();
        let (wrench, compliance, saturated) = self.evaluate(pose);
        self.hand.stretch = (kept + wrench.scaled(compliance)).numbers();
        (wrench, saturated)
    }

    /// Notes how a new patch differs from the last tick, where the device was `before`.
    fn record_jump<const TURNS: bool>(&mut self, before: Pose<N::Real>) {
        self.hand.jump = (Twist::of(&self.hand.smooth) - self.evaluate::<TURNS>(before).0).numbers();
        self.hand.held_back = Real::ONE;
    }

    /// Spreads the change that a new patch brings over the ticks until the next.
    fn smoothed<const TURNS: bool>(&mut self, wanted: Twist<N::Real, TURNS>) -> Twist<N::Real, TURNS> {
        let hand = &mut *self.hand;
        let before = hand.held_back;
        hand.held_back = (before - self.tuning.tick_share).at_least(Real::ZERO);
        let (held, force) = (Twist::of(&hand.jump) * hand.held_back, wanted.0[0]);
        let smooth = match square(force) {
            _ if self.patch.holds != Real::ZERO || hand.held_back == Real::ZERO => wanted + held,
            // What is held back dies away once a surface is left.
            own if own == Real::ZERO => Twist::of(&hand.smooth) * (hand.held_back / before),
            // It may take the whole force away, but must not pull.
            own => {
                let along = (dot(held.0[0], force) / own).at_most(Real::ZERO);
                (wanted + held - wanted * along) * (N::Real::ONE + along).at_least(Real::ZERO)
            }
        };
        hand.smooth = smooth.numbers();
        smooth
    }
}
