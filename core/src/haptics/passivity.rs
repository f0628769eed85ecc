//! The passivity observer and controller of Hannaford and Ryu ("Time-domain passivity control of haptic
//! interfaces"), following a reference energy as Ryu, Preusche, Hannaford and Hirzinger do.
//!
//! The observer adds up the work that the hand has done. Where that is less than the energy in the
//! coupling's spring, the rest came from sampling, and a damper takes it out again. Three things keep it
//! from being felt: the damper is bounded, so that a tiny velocity cannot ask for a large force; no more
//! is banked than the body could give back, so that sliding does not pay for a later buzz; and a debt
//! fades, so that a body which really does push the hand is forgiven. What holding a force for a tick leaks
//! is known beforehand, and is taken out at once.

use super::patch::Patch;
use super::square;
use super::twist::Twist;
use crate::number::Real;

/// Work that the hand gets back counts this part more, since the damper can only answer a tick late.
const WORK_MARGIN: f64 = 0.01;
/// The part of a debt that is forgiven in a second.
const DEBT_DECAY: f64 = 4.0;
/// The part of what is banked that a slowly stepped body loses in a second. Its model lags, and could
/// otherwise pay for a swing with the energy of being pressed.
pub(super) const FADING: f64 = 2.0;

/// One tick, as the controller sees it.
pub(super) struct PassivityTick<R, const TURNS: bool> {
    /// What the device moved by, and the force and the torque that acted on it meanwhile.
    pub(super) moved: Twist<R, TURNS>,
    pub(super) acted: Twist<R, TURNS>,
    /// Those that are to act next, and the way from the device to the proxy.
    pub(super) wrench: Twist<R, TURNS>,
    pub(super) stretch: Twist<R, TURNS>,
    pub(super) saturated: bool,
    pub(super) time: R,
}

impl<R: Real, const TURNS: bool> PassivityTick<R, TURNS> {
    /// Brings the hand's `work` and its `brake` up to date, and returns the force and the torque to apply.
    pub(super) fn control(&self, [work, brake]: [&mut R; 2], patch: &Patch<R>) -> Twist<R, TURNS> {
        // A turn counts as the travel of a lever, and a torque as the force at its end.
        let at_lever = |Twist([linear, angular]): Twist<R, TURNS>, factor: R| {
            Twist::<R, TURNS>::from_fn(|half| if half == 0 { linear } else { angular * (factor * factor) })
        };
        let (wrench, drag) = (self.wrench, at_lever(self.moved, patch.lever[0]));
        let force_squared = wrench.inner(at_lever(wrench, patch.lever[1]));
        // F·e − F²/2k is the spring's energy, also beyond the force limit, and no more with a damper.
        let stored = wrench.inner(self.stretch - wrench.scaled(patch.half_compliance)).at_least(R::ZERO);
        let given = self.acted.inner(self.moved);
        let given = given.at_least(given * R::of(1.0 + WORK_MARGIN));
        let surplus = (*work - given - stored).at_most(force_squared * patch.storage);
        let is_free = force_squared == R::ZERO || self.saturated;
        let is_in_credit = surplus > R::of(-1e-12);
        let travel_squared = drag.inner(self.moved);
        let wanted = match is_in_credit {
            true => R::ZERO,
            false if -surplus < patch.brake * travel_squared => -surplus / travel_squared,
            false => patch.brake,
        };
        let change = wanted - *brake;
        *brake = if change.magnitude() < R::of(1e-6) { wanted } else { *brake + change * patch.onset };
        let decay = if is_in_credit { patch.fading } else { R::of(DEBT_DECAY) };
        *work = stored + surplus * (R::ONE - self.time * decay).at_least(R::ZERO);
        if is_free {
            return wrench;
        }
        // The damper never reverses the wrench, and its part across that is never the stronger.
        let (rate, along) = (wrench.inner(self.moved) / force_squared, brake.at_least(patch.lead));
        let left = (R::ONE - along * rate).at_least(R::ZERO);
        if *brake == R::ZERO {
            return self.within_limits(wrench * left, patch);
        }
        let aside = if is_in_credit { *brake } else { along };
        let is_too_strong = aside * aside * travel_squared > force_squared;
        let aside = if is_too_strong { (force_squared / travel_squared).root() } else { aside };
        self.within_limits(wrench * left - (drag - wrench * rate) * (aside * left.at_most(R::ONE)), patch)
    }

    fn within_limits(&self, damped: Twist<R, TURNS>, patch: &Patch<R>) -> Twist<R, TURNS> {
        let exceeds = |half: usize| square(damped.0[half]) > patch.limits[half] * patch.limits[half];
        if (0..=usize::from(TURNS)).any(exceeds) { self.wrench } else { damped }
    }
}
