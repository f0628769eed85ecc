//! The local model of a contact: up to three compliant, moving planes, and friction on the first.
//!
//! It is an intermediate representation in the sense of Adachi, Kumano and Ogino ("Intermediate
//! representation for stiff virtual objects"). All of it is in the device's frame.

use super::{Space, across, dot, shortened};
use crate::number::{Real, Scalar, Vector};
use crate::storage::record;

pub(crate) const PLANES: usize = 3;

record! {
    /// The contact planes and the coupling that the haptic loop evaluates. All zeros is free space.
    pub(crate) struct Patch<R> {
        pub(crate) normals: [R; 3 * PLANES],
        /// Unloaded, a plane keeps normal · proxy at or above its level, which rises at its speed.
        pub(crate) levels: [R; PLANES],
        pub(crate) speeds: [R; PLANES],
        /// The stiffness of each plane in series with the coupling; zero where there is no plane.
        pub(crate) gains: [R; PLANES],
        pub(crate) loads: [R; PLANES],
        /// Entry i is the product of the two normals other than i, times the coupling's compliance.
        pub(crate) crosstalk: [R; PLANES],
        /// Friction is `shear` while the target is at `origin`, which moves at `drift`.
        pub(crate) shear: [R; 3],
        pub(crate) origin: [R; 3],
        pub(crate) drift: [R; 3],
        pub(crate) friction: R,
        /// The force with which a grabbed point holds, in any direction.
        pub(crate) hold: R,
        /// The coupling's compliance over one tick, in m/N. It and `lag` come from
        /// [`ToolTuning::coupling`](super::tuning::ToolTuning::coupling).
        pub(crate) compliance: R,
        pub(crate) lag: R,
        pub(crate) max_force: R,
        /// Half the compliance of the coupling's spring alone.
        pub(crate) half_compliance: R,
        /// The most energy that the body can have stored, over the force squared.
        pub(crate) storage: R,
        /// The most force for each metre of a tick's travel that the passivity controller may add.
        pub(crate) brake: R,
        /// The force for each metre of a tick's travel that the passivity controller always adds.
        pub(crate) lead: R,
        /// The fraction of its banked energy that the passivity observer loses in a second.
        pub(crate) fading: R,
        /// Seconds since the moment that it describes, and the most for which its motion is trusted.
        pub(crate) age: R,
        pub(crate) horizon: R,
    }
}

impl<R: Real> Patch<R> {
    pub(crate) fn normal(&self, plane: usize) -> Space<R> {
        Vector::from_fn(|axis| self.normals[3 * plane + axis])
    }

    /// The force on a proxy that the coupling pulls to `target`.
    pub(crate) fn force<N: Scalar<Real = R>>(&mut self, target: Space<R>) -> Space<R> {
        let planes = self.gains.iter().take_while(|&&gain| gain != R::ZERO).count();
        self.solve_normal_forces(planes, target);
        let (mut force, mut load) = (Vector::ZERO, R::ZERO);
        for plane in (0..planes).filter(|&plane| self.loads[plane] != R::ZERO) {
            force = force + self.normal(plane) * self.loads[plane];
            load = load + self.loads[plane];
        }
        if self.friction == R::ZERO && self.hold == R::ZERO {
            return force;
        }
        force + self.friction_force::<N>(target, self.friction * load + self.hold)
    }

    /// Solves for the planes' normal forces by Gauss-Seidel, from the last tick's.
    fn solve_normal_forces(&mut self, planes: usize, target: Space<R>) {
        let mut depths = [R::ZERO; PLANES];
        for (plane, depth) in depths.iter_mut().enumerate().take(planes) {
            *depth = self.levels[plane] + self.speeds[plane] * self.age - dot(self.normal(plane), target);
        }
        for _ in 0..planes.min(2) {
            for (plane, depth) in depths.into_iter().enumerate().take(planes) {
                let (next, last) = ((plane + 1) % PLANES, (plane + 2) % PLANES);
                let lifted =
                    self.crosstalk[last] * self.loads[next] + self.crosstalk[next] * self.loads[last];
                let least = if plane == 0 { -self.hold } else { R::ZERO };
                self.loads[plane] = ((depth - lifted) * self.gains[plane]).at_least(least);
            }
        }
    }

    /// Returns the friction force: a spring along the first plane, whose far end slips when it pulls with
    /// more than `limit`.
    fn friction_force<N: Scalar<Real = R>>(&mut self, target: Space<R>, limit: R) -> Space<R> {
        let moved = target - Vector(self.drift) * self.age;
        let stuck = Vector(self.shear) - across(moved - Vector(self.origin), self.normal(0)) * self.gains[0];
        let shear = shortened::<N>(stuck, limit).unwrap_or(stuck);
        self.shear = shear.0;
        self.origin = moved.0;
        shear
    }
}
