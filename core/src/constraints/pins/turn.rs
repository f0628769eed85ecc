//! Pins that turn as well as move, to follow a bone.

use crate::geometry::Rotation;
use crate::number::range;
use crate::storage::record;

record! {
    /// A pin's turn about its origin, from one quaternion to another. All zeros is none.
    #[derive(Default)]
    pub(crate) struct Turn {
        from: [f64; 4],
        to: [f64; 4],
    }
}

impl Turn {
    pub(crate) fn is_none(&self) -> bool {
        range::is_zero(&self.to)
    }

    /// The quaternion, of some length, at `part` of the way.
    fn quaternion(&self, part: f64) -> [f64; 4] {
        let between = |at: usize| self.from[at] + (self.to[at] - self.from[at]) * part;
        if self.is_none() { [0.0, 0.0, 0.0, 1.0] } else { core::array::from_fn(between) }
    }

    #[inline(never)]
    pub(crate) fn rotation(&self, part: f64) -> Rotation {
        Rotation::from_quaternion(self.quaternion(part))
    }

    /// Stays where it is at `part` of the way.
    pub(crate) fn stop(&mut self, part: f64) {
        if !self.is_none() {
            let here = self.rotation(part).quaternion();
            *self = Self { from: here, to: here };
        }
    }

    /// Goes on from `part` of the way to `goal`, the short way round.
    pub(crate) fn head_for(&mut self, part: f64, goal: Rotation) {
        let (from, to) = (self.rotation(part).quaternion(), goal.quaternion());
        let agreement: f64 = from.iter().zip(&to).map(|(a, b)| a * b).sum();
        *self = Self { from, to: if agreement < 0.0 { to.map(|part| -part) } else { to } };
    }
}
