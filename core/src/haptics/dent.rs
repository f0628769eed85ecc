//! The dent that a mesh is too coarse to make.
//!
//! A contact's force is spread over a mask that the mesh can resolve. In series lies the difference between a
//! half-space's answer to the ball, and its answer to that mask (after James and Pai, "A unified treatment of
//! elastostatic contact simulation for real time haptics"). The first is Hertz's, and beyond small depths that of
//! Sneddon ("The relation between load and penetration in the axisymmetric Boussinesq problem"). The mask grows with
//! the contact, until little is left of the difference but the ball's own curve.

use crate::number::Real;

/// The radius of a mask, over that of the Hertzian pressure which sinks as far under the same force.
const MASK_OVER_HERTZ: f64 = 1.278;
/// The mask stays this much wider than the contact. Without that room the contact would be rigid, and ring.
pub(super) const SLACK: f64 = 1.5;
/// In a deep dent the square of that factor is this many times the depth over the contact's radius. That keeps the
/// pressure under a quarter of the modulus, beyond which springs and corotated elements cave in.
const DEEP_SLACK: f64 = 3.2;
const ITERATIONS: usize = 4;

/// A ball, or a length of a cylinder, in a half-space.
pub(super) struct Indenter<R> {
    /// The radius of curvature of the two surfaces together.
    pub(super) radius: R,
    /// The length of a cylinder. Zero for a ball.
    pub(super) length: R,
    pub(super) modulus: R,
    /// The least radius of a mask.
    pub(super) least_reach: R,
    /// What the depth of a dent tends to, so that it cannot reach through the body.
    pub(super) deepest: R,
}

/// One state of an indenter.
#[derive(Clone, Copy)]
pub(super) struct Dent<R> {
    /// How deep it is below the mean of the surface under its mask.
    pub(super) depth: R,
    pub(super) force: R,
    /// The radius of that mask.
    pub(super) reach: R,
}

/// The Hertzian radius that has the force of a ball of that `radius`, which has sunk by `sunk`.
pub(super) fn contact_radius<R: Real>(radius: R, sunk: R) -> R {
    let part = sunk / radius;
    radius
        * if part < R::of_count(2) {
            part.root() * (R::ONE - part * R::of(0.1))
        } else {
            R::of(1.5) - R::of(0.737_258) / part
        }
}

/// About the greater of one and `value`, with no corner.
fn above_one<R: Real>(value: R) -> R {
    (R::ONE + (value * value) * (value * value)).root().root()
}

/// The radius of the mask of a `contact`, which is no less than `least`.
pub(super) fn mask_radius<R: Real>(contact: R, least: R, slack: R) -> R {
    let own = contact * slack * R::of(MASK_OVER_HERTZ);
    own * above_one(least / own)
}

impl<R: Real> Indenter<R> {
    /// The state in which a ball has sunk by `sunk` metres in all. A cylinder's contact is then as wide as a ball's.
    pub(super) fn at(&self, sunk: R) -> Dent<R> {
        let contact = contact_radius(self.radius, sunk);
        let slack = (sunk / contact * (R::of(DEEP_SLACK))).root().at_least(R::of(SLACK));
        let reach = mask_radius(contact, self.least_reach, slack);
        let excess = reach / (contact * R::of(MASK_OVER_HERTZ));
        let (depth, force) = if self.length == R::ZERO {
            (sunk * (R::ONE - R::of(0.8) / excess), self.modulus * contact * sunk * R::of(4.0 / 3.0))
        } else {
            let eighth = excess.root().root().root();
            let logarithm = (eighth - R::ONE / eighth) * R::of_count(4);
            let force = self.modulus * self.length * sunk * R::of(core::f64::consts::FRAC_PI_4);
            (sunk * (logarithm * R::HALF + R::of(0.125)), force)
        };
        Dent { depth: depth / above_one(depth / self.deepest), force, reach }
    }

    /// The state at a `depth`, and the compliance on the way to another, `further` on. `ratio` is a guess at how far it
    /// has sunk in all over that depth, and is improved.
    pub(super) fn press(&self, depth: R, further: R, ratio: &mut R) -> (Dent<R>, R) {
        let least = self.radius * R::of(1.0 / 256.0);
        let mut now = Dent { depth: R::ZERO, force: R::ZERO, reach: self.least_reach };
        *ratio = super::clamped(*ratio, 0.1, 8.0);
        if depth > least * R::of(1e-3) {
            for _ in 0..ITERATIONS {
                now = self.at(depth * *ratio);
                *ratio = *ratio * depth / now.depth;
            }
        }
        let sunk = now.depth * *ratio;
        let step = further.magnitude().at_least(least + sunk * R::of(0.02));
        let next =
            self.at(if further < R::ZERO && step < sunk * R::of(0.9) { sunk - step } else { sunk + step });
        let compliance = (next.depth - now.depth) / (next.force - now.force);
        let compliance = compliance.at_least(next.depth / next.force * R::of(0.05));
        // The mask is for the next step.
        let reach = now.reach + (next.reach - now.reach) * further.magnitude() / step;
        (
            Dent { depth, force: now.force + (depth.at_least(R::ZERO) - now.depth) / compliance, reach },
            compliance,
        )
    }
}

/// The part of its own depth that a dent has where the `square` of the distance from it is that much. It has that
/// radius of `contact`, under a mask of that `reach`.
pub(super) fn overlap<R: Real>(square: R, contact: R, reach: R) -> R {
    // A load of radius a sinks a half-space about as a point load would from 0.42·a further away.
    let sinks = |square: R, radius: R| R::ONE / (square + radius * radius * R::of(0.176)).root();
    let [contact, reach] = [contact.at_least(reach * R::of(1e-3)).at_most(reach * R::HALF), reach];
    (sinks(square, contact) - sinks(square, reach)) / (sinks(R::ZERO, contact) - sinks(R::ZERO, reach))
}

/// About how far a newton moves a half-space under a mask of that `reach`.
pub(super) fn give<R: Real>(modulus: R, reach: R) -> R {
    R::of(0.6 * MASK_OVER_HERTZ) / (modulus * reach)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn under_an_endless_mask_the_force_is_sneddons() {
        let ball = Indenter { radius: 1.0, length: 0.0, modulus: 1.0, least_reach: 1e6, deepest: 1e6 };
        for contact in [0.05f64, 0.3, 0.6, 0.9, 0.97, 0.999, 0.999_999] {
            let exact = (1.0 + contact * contact) * contact.atanh() - contact;
            let force = ball.press(contact * contact.atanh(), 0.0, &mut 1.0).0.force;
            assert!((force / exact - 1.0).abs() < 0.015, "{force} against {exact}");
        }
    }
}
