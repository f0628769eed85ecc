//! The haptic loop: one tick, from the device's position to the force on the hand.

use zerocopy::FromZeros;

use super::definition::MOST_DELAY;
use super::passivity::PassivityTick;
use super::patch::Patch;
use super::tuning::{Switches, ToolTuning};
use super::{Space, dot, flushed, shortened, square};
use crate::number::{Real, Scalar, Vector, range};
use crate::storage::record;

const FORCE_HISTORY: usize = 3 * (MOST_DELAY as usize + 1);
/// The largest coordinate of a device's position, in metres.
const REACH: f64 = 1e4;

record! {
    /// The state that the haptic loop keeps between ticks, in the device's frame.
    pub(crate) struct Hand<R> {
        pub(crate) position: [R; 3],
        /// The offset from the device to the proxy, in metres.
        pub(crate) stretch: [R; 3],
        /// The last ticks' forces, the latest first.
        forces: [R; FORCE_HISTORY],
        /// The part of the stretch before it that the damper kept in the last tick.
        kept: [R; 3],
        /// The last tick's force, before the limit and the passivity controller.
        smooth: [R; 3],
        /// The jump in force that a new patch brought, which is blended in over a step.
        force_jump: [R; 3],
        /// The fraction of that jump which is still held back.
        held_back: R,
        work: R,
    }

    /// Tells which input a position or a patch belongs to.
    #[derive(Default)]
    pub(crate) struct TickCount {
        /// The number of ticks so far.
        pub(crate) ticks: u32,
        /// The number of ticks with bad input.
        pub(crate) faults: u32,
        /// Whether the last position can be used.
        pub(crate) present: u32,
        /// Whether a patch has come since the last tick.
        fresh: u32,
    }
}

impl<R: Real> Hand<R> {
    /// The force of so many ticks before the last.
    pub(crate) fn force(&self, ago: u32) -> Space<R> {
        Vector::from_fn(|axis| self.forces[3 * ago.min(MOST_DELAY) as usize + axis])
    }
}

/// Converts a device's position. Returns `None` if it is not finite or is beyond [`REACH`].
pub(crate) fn checked<R: Real>(position: &[f64]) -> Option<Space<R>> {
    let sound = position.iter().all(|&part| range::within(part, -REACH, REACH));
    sound.then(|| Vector::from_fn(|axis| position.get(axis).map_or(R::ZERO, |&part| R::of(part))))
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

    /// Forgets the contact and the last position.
    pub(crate) fn lift(&mut self) {
        self.patch.zero();
        self.hand.zero();
        self.ticks.present = 0;
    }

    #[inline(never)]
    pub(crate) fn tick(&mut self, position: Option<Space<N::Real>>) -> Space<N::Real> {
        self.ticks.ticks = self.ticks.ticks.wrapping_add(1);
        let Some(position) = position else { return self.fault() };
        let moved =
            if self.ticks.present == 0 { Vector::ZERO } else { position - Vector(self.hand.position) };
        if square(moved) > self.tuning.jump {
            return self.fault();
        }
        self.hand.position = position.0;
        self.ticks.present = 1;
        if core::mem::take(&mut self.ticks.fresh) != 0 && self.switches.ticks_per_step > 1 {
            self.record_force_jump(position - moved);
        }
        let wanted = self.follow(position);
        let smooth = if self.switches.ticks_per_step > 1 { self.smoothed(wanted) } else { wanted };
        let limited = shortened::<N>(smooth, self.patch.max_force);
        let mut force = self.on_active_axes(limited.unwrap_or(smooth));
        if self.switches.passivity != 0 {
            let exchange = PassivityTick {
                moved: self.on_active_axes(moved),
                acted: self.hand.force(self.switches.delay),
                force,
                stretch: Vector(self.hand.stretch),
                saturated: limited.is_some(),
                time: self.tuning.tick,
            };
            force = exchange.control(&mut self.hand.work, self.patch);
        }
        if !N::IS_FIXED && !force.0.iter().all(|&part| N::from_real(part, 0).is_sound()) {
            return self.fault();
        }
        self.hand.forces.copy_within(..FORCE_HISTORY - 3, 3);
        force.put(&mut self.hand.forces);
        force
    }

    #[cold]
    fn fault(&mut self) -> Space<N::Real> {
        self.lift();
        self.ticks.faults = self.ticks.faults.wrapping_add(1);
        Vector::ZERO
    }

    fn on_active_axes(&self, vector: Space<N::Real>) -> Space<N::Real> {
        Vector::from_fn(|axis| if self.switches.axes >> axis & 1 != 0 { vector[axis] } else { Real::ZERO })
    }

    /// Moves the proxy on the patch, and returns the force on it.
    fn follow(&mut self, position: Space<N::Real>) -> Space<N::Real> {
        let patch = &mut *self.patch;
        patch.age = (patch.age + self.tuning.tick).at_most(patch.horizon);
        let kept = if patch.lag == Real::ZERO {
            Vector::ZERO
        } else {
            flushed(Vector(self.hand.stretch) * patch.lag)
        };
        let force = patch.force::<N>(position + kept);
        self.hand.kept = kept.0;
        self.hand.stretch = (kept + force * patch.compliance).0;
        force
    }

    /// Notes how a new patch differs from the last force, where the device was `before`.
    fn record_force_jump(&mut self, before: Space<N::Real>) {
        let force = self.patch.force::<N>(before + Vector(self.hand.kept));
        self.hand.force_jump = (Vector(self.hand.smooth) - force).0;
        self.hand.held_back = Real::ONE;
    }

    /// Spreads the change that a new patch brings over the ticks until the next.
    fn smoothed(&mut self, wanted: Space<N::Real>) -> Space<N::Real> {
        let hand = &mut *self.hand;
        hand.held_back = (hand.held_back - self.tuning.tick_share).at_least(Real::ZERO);
        let mut smooth = wanted + Vector(hand.force_jump) * hand.held_back;
        // What is held back must neither pull nor be felt in free space.
        if self.patch.hold == Real::ZERO && dot(smooth, wanted) <= Real::ZERO {
            smooth = Vector::ZERO;
        }
        hand.smooth = smooth.0;
        smooth
    }
}
