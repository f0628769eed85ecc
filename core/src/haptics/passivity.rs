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
use super::{Space, dot, square};
use crate::number::{Real, Vector};

/// Work that the hand gets back counts this part more, since the damper can only answer a tick late.
const WORK_MARGIN: f64 = 0.01;
/// The part of a debt that is forgiven in a second.
const DEBT_DECAY: f64 = 4.0;
/// The part of what is banked that a slowly stepped body loses in a second. Its model lags, and could
/// otherwise pay for a swing with the energy of being pressed.
pub(super) const FADING: f64 = 2.0;

/// One tick, as the controller sees it.
pub(super) struct PassivityTick<R> {
    /// What the device moved by, and the force that acted on it meanwhile.
    pub(super) moved: Space<R>,
    pub(super) acted: Space<R>,
    /// The force that is to act next, and the way from the device to the proxy.
    pub(super) force: Space<R>,
    pub(super) stretch: Space<R>,
    pub(super) saturated: bool,
    pub(super) time: R,
}

impl<R: Real> PassivityTick<R> {
    /// Brings the hand's `work` up to date, and returns the force to apply.
    pub(super) fn control(&self, work: &mut R, patch: &Patch<R>) -> Space<R> {
        let force_squared = square(self.force);
        // F·e − F²/2k is the spring's energy, also beyond the force limit, and no more with a damper.
        let stored =
            (dot(self.force, self.stretch) - force_squared * patch.half_compliance).at_least(R::ZERO);
        let given = dot(self.acted, self.moved);
        let given = given.at_least(given * R::of(1.0 + WORK_MARGIN));
        let surplus = (*work - given - stored).at_most(force_squared * patch.storage);
        if surplus > R::of(-1e-12) {
            *work = stored + surplus * (R::ONE - self.time * patch.fading).at_least(R::ZERO);
            return if force_squared == R::ZERO || self.saturated {
                self.force
            } else {
                let gain =
                    (R::ONE - patch.lead * dot(self.force, self.moved) / force_squared).at_least(R::ZERO);
                self.within_limit(self.force * gain, patch)
            };
        }
        *work = stored + surplus * (R::ONE - self.time * R::of(DEBT_DECAY)).at_least(R::ZERO);
        let travel_squared = square(self.moved);
        if travel_squared == R::ZERO || force_squared == R::ZERO || self.saturated {
            return self.force;
        }
        let brake =
            if -surplus < patch.brake * travel_squared { -surplus / travel_squared } else { patch.brake };
        let brake = brake.at_least(patch.lead);
        let damped = self.force - self.moved * brake;
        if dot(damped, self.force) < R::ZERO { Vector::ZERO } else { self.within_limit(damped, patch) }
    }

    fn within_limit(&self, damped: Space<R>, patch: &Patch<R>) -> Space<R> {
        if square(damped) > patch.max_force * patch.max_force { self.force } else { damped }
    }
}
