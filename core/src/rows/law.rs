//! What a row is: a force that depends on the relative velocity of two points.
//!
//! A contact may close its gap within a substep and no more, and its friction is Coulomb's. A spring at a point is
//! a row with no normal, whose force has a limit in place of friction. Both solvers, sweeps and Newton's method, take
//! a force λ and the velocity u that is left over to the nearest allowed force to λ − κ·u. They differ in the
//! penalty κ, and in when they replace λ.

use crate::number::{Real, Vector};

/// Rows compute in three dimensions. In 2-D, z is zero.
pub(crate) type Space<R> = Vector<R, 3>;

/// The part of an error in position that a substep takes back. All of it would ring.
pub(crate) const RECOVERY: f64 = 0.8;

/// Parts of a body's spacing: how near a contact is a row however slow it is, and how deep it is reported.
pub(crate) const NEAR: f64 = 0.1;
pub(crate) const DEEP: f64 = 0.5;

#[inline(always)]
pub(crate) fn spatial<R: Real, const D: usize>(vector: Vector<R, D>) -> Space<R> {
    Vector(vector.padded(R::ZERO))
}

/// In m/s.
pub(crate) const FASTEST_ESCAPE: f64 = 1.0;

/// The speed in m/s at which a body of that radius leaves what it is found in: one radius a second, up to
/// [`FASTEST_ESCAPE`]. That is quick to the eye, and too slow to throw it.
#[inline(always)]
pub(crate) fn escape_speed(radius: f64) -> f64 {
    // Positive numbers are ordered as their bits are, and a chip has no instruction to compare these.
    f64::from_bits(radius.to_bits().min(FASTEST_ESCAPE.to_bits()))
}

/// The least speed along the normal of a contact that does not bounce, and has that much `room`. `rate` is one over
/// the substep.
#[inline(always)]
pub(crate) fn speed_to_close<R: Real>(room: R, rate: R) -> R {
    -room * if room < R::ZERO { rate * R::of(RECOVERY) } else { rate }
}

/// A contact at the start of a substep.
#[derive(Clone, Copy)]
pub(crate) struct Approach<R> {
    pub(crate) gap: R,
    /// The speed along the normal in the last substep.
    pub(crate) arriving: R,
    /// The speed along the normal that it would have without contact.
    pub(crate) free: R,
    /// What the substep's outer forces, such as gravity, take from a rebound.
    pub(crate) fall: R,
    /// In an implicit substep it must be zero between two things that already press on each other. A point that bounced
    /// against that load would do work on it.
    pub(crate) restitution: R,
    /// See [`escape_speed`].
    pub(crate) escape: R,
}

impl<R: Real> Approach<R> {
    /// The least speed along the normal for a substep of `time`, whose inverse is `rate`.
    ///
    /// `overlap` is the depth that the contact was found with. It is allowed, and shrinks at the escape speed. Any
    /// depth beyond it is the solver's own error, and is taken back at once. Restitution follows Moreau's law.
    #[inline(always)]
    pub(crate) fn least_speed(&self, overlap: &mut R, time: R, rate: R) -> R {
        *overlap = (overlap.at_most(-self.gap) - self.escape * time).at_least(R::ZERO);
        let least = speed_to_close(self.gap + *overlap, rate);
        if self.restitution > R::ZERO && self.free < least && self.arriving < -self.escape {
            least.at_least((-self.arriving * self.restitution - self.fall).at_least(R::ZERO))
        } else {
            least
        }
    }
}

/// A force, and how it falls as the velocity rises.
#[derive(Clone, Copy)]
pub(crate) struct Response<R> {
    pub(crate) force: Space<R>,
    /// Whether it pushes along the normal.
    pub(crate) pushes: bool,
    /// The part of the trial force across the normal that the limit lets through: 1 where it sticks.
    pub(crate) grip: R,
    /// The direction of that force where it slides, and else zero.
    pub(crate) sliding: Space<R>,
}

impl<R: Real> Response<R> {
    /// The allowed force that is nearest to `trial`. `limit` gives the most that may act across the normal, from
    /// what acts along it.
    #[inline(always)]
    pub(crate) fn nearest(trial: Space<R>, normal: Space<R>, limit: impl FnOnce(R) -> R) -> Self {
        let along = trial.inner(normal);
        let (push, across) = (along.at_least(R::ZERO), trial - normal * along);
        let (limit, square) = (limit(push), across.inner(across));
        let (grip, sliding) = if limit <= R::ZERO {
            (R::ZERO, Vector::ZERO)
        } else if square <= limit * limit {
            (R::ONE, Vector::ZERO)
        } else {
            let inverse = R::ONE / square.root();
            (limit * inverse, across * inverse)
        };
        Self { force: normal * push + across * grip, pushes: along > R::ZERO, grip, sliding }
    }

    /// The part of `trial` along the `normal`, as far as that is within `limit` either way; and the rest, if it
    /// `holds_across`.
    #[inline(always)]
    pub(crate) fn two_way(trial: Space<R>, normal: Space<R>, limit: R, holds_across: bool) -> Self {
        let (along, grip) = (trial.inner(normal), R::of_count(holds_across.into()));
        let force = normal * along.at_most(limit).at_least(-limit);
        let force = if holds_across { force + (trial - normal * along) } else { force };
        Self { force, pushes: along.magnitude() < limit, grip, sliding: Vector::ZERO }
    }

    pub(crate) fn is_idle(&self) -> bool {
        !self.pushes && self.grip == R::ZERO
    }

    /// By how much the force falls for a `change` in the velocity, with a penalty of one.
    #[inline(always)]
    pub(crate) fn resist(&self, normal: Space<R>, change: Space<R>) -> Space<R> {
        let along = normal * normal.inner(change);
        let across = (change - along - self.sliding * self.sliding.inner(change)) * self.grip;
        if self.pushes { along + across } else { across }
    }
}
