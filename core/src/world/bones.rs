//! Pins that turn as well as move, to follow a bone.

use super::{Pin, World};
use crate::error::{Result, require};
use crate::geometry::Rotation;
use crate::kinds;
use crate::model::format::within_world;
use crate::number::{Number, Real, Vector, range};
use crate::storage::{Handle, record};

record! {
    /// A pin's turn about its origin, from one quaternion to another. All zeros is none.
    #[derive(Default)]
    pub(super) struct Turn {
        from: [f64; 4],
        to: [f64; 4],
    }
}

impl Turn {
    pub(super) fn is_none(&self) -> bool {
        range::is_zero(&self.to)
    }

    /// The quaternion, of some length, at `part` of the way.
    fn quaternion(&self, part: f64) -> [f64; 4] {
        let between = |at: usize| self.from[at] + (self.to[at] - self.from[at]) * part;
        if self.is_none() { [0.0, 0.0, 0.0, 1.0] } else { core::array::from_fn(between) }
    }

    #[inline(never)]
    pub(super) fn rotation(&self, part: f64) -> Rotation {
        Rotation::from_quaternion(self.quaternion(part))
    }

    /// Stays where it is at `part` of the way.
    pub(super) fn stop(&mut self, part: f64) {
        if !self.is_none() {
            let here = self.rotation(part).quaternion();
            *self = Self { from: here, to: here };
        }
    }

    /// Goes on from `part` of the way to `goal`, the short way round.
    fn head_for(&mut self, part: f64, goal: Rotation) {
        let (from, to) = (self.rotation(part).quaternion(), goal.quaternion());
        let agreement: f64 = from.iter().zip(&to).map(|(a, b)| a * b).sum();
        *self = Self { from, to: if agreement < 0.0 { to.map(|part| -part) } else { to } };
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Leads each node of a pin to `rotation × p + translation`, where p is where it was pinned, at an even
    /// pace in `over` seconds from now. That is a bone's skinning matrix: give it once a frame, with the
    /// frame's time.
    pub fn pose_pin(
        &mut self,
        pin: Handle<Pin>,
        translation: [f64; D],
        rotation: Rotation,
        over: f64,
    ) -> Result<()> {
        kinds::check(kinds::BONES, KINDS)?;
        rotation.check(D)?;
        let pin = self.outside.pins.get_mut(pin)?;
        let origin = Vector(pin.origin.values::<N::Real, D>());
        let shift = (Rotation::turn(&rotation.to_real(), origin) - origin + Vector(translation)).0;
        require(within_world(&shift) && range::not_negative(&[over]), "a pin's translation or time")?;
        let part = pin.progress::<N::Real>().value();
        pin.turn.head_for(part, rotation);
        pin.head_for::<N::Real, D>(shift, over, true);
        Ok(())
    }
}
