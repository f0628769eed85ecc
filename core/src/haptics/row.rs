//! One contact of a tool, as a spring with bounds; and the balance of a proxy between such springs and its coupling.
//!
//! The proxy has no mass, so its pose follows from the forces on it. Those are found by projected Gauss-Seidel, from
//! their last values. A step and the haptic loop both solve this way.

use super::twist::Twist;
use super::{Space, UNLIMITED, across, dot, flushed, shortened, square};
use crate::number::{Real, Scalar, Vector};
use crate::storage::record;

/// A force that is this near to its bound is taken to be at it.
const AT_BOUND: f64 = 0.999;

record! {
    pub(crate) struct ToolRow<R> {
        /// Zero where it holds alike in all directions.
        pub(crate) normal: [R; 3],
        /// From the proxy's origin to the point that touches.
        pub(crate) arm: [R; 3],
        /// How far that point was from where it would have no force, before the proxy moved.
        pub(crate) stretch: [R; 3],
        /// The force on the proxy, in newtons.
        pub(crate) force: [R; 3],
        /// The velocity that the far end has by itself.
        pub(crate) velocity: [R; 3],
        /// How far a newton stretches it.
        pub(crate) compliance: R,
        /// The bounds of the force along the normal. `most` is above zero.
        pub(crate) least: R,
        pub(crate) most: R,
        /// Across the normal it holds with `strength` newtons, plus `friction` times its push.
        pub(crate) friction: R,
        pub(crate) strength: R,
    }
}

impl<R: Real> ToolRow<R> {
    /// A contact that only pushes, and has no force yet.
    pub(crate) fn contact(normal: Space<R>, friction: R) -> Self {
        Self { normal: normal.0, friction, most: R::of(UNLIMITED), ..zerocopy::FromZeros::new_zeroed() }
    }

    /// Whether its push has a bound.
    pub(crate) fn is_bounded(&self) -> bool {
        self.most < R::of(UNLIMITED / 2.0)
    }

    pub(crate) fn is_loaded(&self) -> bool {
        self.force != [R::ZERO; 3]
    }

    /// Whether it can have a force when it is not pressed.
    pub(crate) fn holds(&self) -> bool {
        self.least != R::ZERO || self.strength != R::ZERO
    }

    pub(crate) fn load(&self) -> R {
        dot(Vector(self.force), Vector(self.normal))
    }

    pub(crate) fn gap(&self) -> R {
        dot(Vector(self.stretch), Vector(self.normal))
    }

    /// Whether its force along the normal is within its bounds.
    pub(crate) fn is_elastic(&self) -> bool {
        self.least * R::of(AT_BOUND) < self.load() && self.load() < self.most * R::of(AT_BOUND)
    }

    /// The same across the normal.
    pub(crate) fn sticks(&self) -> bool {
        let limit = (self.strength + self.friction * self.load()) * R::of(AT_BOUND);
        square(across(Vector(self.force), Vector(self.normal))) < limit * limit
    }

    /// A sort key that is lower for the row that matters more: the most loaded, and then the nearest.
    pub(crate) fn rank(&self) -> R {
        if self.is_loaded() || self.holds() {
            -Vector(self.force).extent()
        } else {
            self.gap().at_least(R::ZERO)
        }
    }

    pub(crate) fn wrench<const TURNS: bool>(&self) -> Twist<R, TURNS> {
        Twist::of_force(Vector(self.force), Vector(self.arm))
    }

    /// Gives it another compliance, and the stretch at which it keeps its force and its gap.
    pub(crate) fn set_compliance(&mut self, compliance: R) {
        self.stretch = (Vector(self.stretch) + Vector(self.force) * (self.compliance - compliance)).0;
        self.compliance = compliance;
    }

    /// Lets it slip wherever its force is at a bound, after its ends have parted by `shift`. Returns the slip.
    pub(crate) fn slip(&mut self, shift: Space<R>) -> Space<R> {
        let (normal, force, load) = (Vector(self.normal), Vector(self.force), self.load());
        let excess = Vector(self.stretch) + shift + force * self.compliance;
        let mut slip = if self.sticks() { Vector::ZERO } else { across(excess, normal) };
        // Rounding in a large force across the normal must not hide a small bound along it.
        let bound = self.most * R::of(AT_BOUND) - force.extent() * R::of(1e-6);
        let yields = if self.least == R::ZERO {
            load >= bound && dot(excess, normal) < R::ZERO
        } else {
            load.magnitude() >= bound
        };
        if yields {
            slip = slip + normal * dot(excess, normal);
        }
        self.stretch = flushed(Vector(self.stretch) - slip).0;
        slip
    }
}

/// A proxy while its forces are solved for.
pub(crate) struct Balance<R, const TURNS: bool> {
    /// The coupling's, along and about any axis.
    pub(crate) compliance: [R; 2],
    /// How far the proxy has moved, with the forces that it has been given.
    pub(crate) moved: Twist<R, TURNS>,
}

impl<R: Real, const TURNS: bool> Balance<R, TURNS> {
    #[inline(always)]
    pub(crate) fn apply(&mut self, wrench: Twist<R, TURNS>) {
        self.moved = self.moved + wrench.scaled(self.compliance);
    }

    /// Solves one row, with the others as they are. With its present force its far end has come by `travel`, and
    /// gives way further by its `mobility` in m/N. Returns the change in its force.
    #[inline(never)]
    pub(crate) fn solve<N: Scalar<Real = R>>(
        &mut self,
        row: &mut ToolRow<R>,
        travel: Space<R>,
        mobility: R,
    ) -> Space<R> {
        let (normal, arm, old) = (Vector(row.normal), Vector(row.arm), Vector(row.force));
        let stretch = Vector(row.stretch) + self.moved.at(arm) - travel;
        if !row.is_loaded() && !row.holds() && dot(stretch, normal) >= R::ZERO {
            return Vector::ZERO;
        }
        let (excess, give) = (stretch + old * row.compliance, self.compliance[0] + row.compliance + mobility);
        let gain = |lever: Space<R>| R::ONE / (give + self.compliance[1] * square(lever));
        let gains = if TURNS { [gain(arm.outer(normal)), gain(arm)] } else { [R::ONE / give; 2] };
        let load = dot(old - excess * gains[0], normal).at_least(row.least).at_most(row.most);
        let limit = row.strength + row.friction * load;
        let stuck = if limit > R::ZERO { across(old - excess * gains[1], normal) } else { Vector::ZERO };
        let force = flushed(normal * load + shortened::<N>(stuck, limit).unwrap_or(stuck));
        row.force = force.0;
        self.apply(Twist::of_force(force - old, arm));
        force - old
    }
}
