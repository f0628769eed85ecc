//! One body against all colliders for one substep.

use super::Collider;
use super::colliders::ColliderState;
use super::substep::Substep;
use crate::contact::{Nearby, Obstacle, Pace};
use crate::kinds;
use crate::number::{Number, Real, Vector};
use crate::storage::Table;

type Colliders<'a> = Table<'a, Collider, ColliderState>;

/// The bit of `near_colliders` for the collider at `index`.
fn bit(index: u32) -> u32 {
    1 << (index % 32)
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    const SKINNED: bool = KINDS & kinds::SKINNED_CONTACT != 0;

    /// No node is faster than `fastest`, and the kick gave each `uniform` apart from its forces.
    #[inline(never)]
    pub(super) fn collide(&mut self, colliders: &mut Colliders, fastest: N, uniform: Vector<N::Real, D>) {
        if self.is_implicit() {
            return;
        }
        let speeds = colliders.iter().map(|collider| self.closing(collider).extent());
        let Some(closing) = speeds.reduce(Real::at_least) else { return };
        let travel = (fastest.to_real(self.units.speed) + closing) * self.time;
        let mut clearance = N::Real::of(self.body.clearance) - travel;
        if clearance < Real::ZERO {
            clearance = self.look_around(colliders, travel) - travel;
        }
        self.body.clearance = clearance.value();
        let near = self.body.near_colliders;
        for (_, collider) in colliders.iter_mut().filter(|(index, _)| near & bit(*index) != 0) {
            self.press_on(collider, uniform);
        }
        if Self::SKINNED {
            self.arrays.grips.end_substep();
        }
    }

    /// A collider's velocity in the body's frame.
    pub(super) fn closing(&self, collider: &ColliderState) -> Vector<N::Real, D> {
        if collider.velocity.is_zero() {
            -self.frame_velocity
        } else {
            collider.velocity.narrow() - self.frame_velocity
        }
    }

    #[inline(never)]
    pub(super) fn obstacle(&self, collider: &ColliderState) -> Obstacle<N, D> {
        let mut centre = collider.position.minus(&self.body.frame);
        if !collider.velocity.is_zero() {
            centre = centre + collider.velocity.narrow() * self.elapsed;
        }
        Obstacle::new(&collider.geometry, centre, self.units.length, KINDS)
    }

    /// Lists the points that are near a collider, and returns the least gap of the others.
    #[inline(never)]
    fn look_around(&mut self, colliders: &mut Colliders, travel: N::Real) -> N::Real {
        let reach =
            N::from_real(travel + N::Real::of(self.model.record.spacing) * Real::of(0.25), self.units.length);
        let near = core::mem::take(&mut self.arrays.near);
        let mut nearby =
            Nearby::new::<D>(self.arrays.surface.points, self.arrays.nodes.position, near, reach);
        let mut found = 0;
        for (index, collider) in colliders.iter_mut() {
            found |= if nearby.search(&self.obstacle(collider), Self::SKINNED) { bit(index) } else { 0 };
        }
        let clearance = nearby.clearance.unwrap_or(reach).to_real(self.units.length);
        (self.arrays.near, self.body.near_colliders) = (near, found);
        clearance
    }

    #[inline(never)]
    fn press_on(&mut self, collider: &mut ColliderState, uniform: Vector<N::Real, D>) {
        let obstacle = self.obstacle(collider);
        let pace = Pace {
            velocity: Vector::from_real(self.closing(collider), self.units.speed),
            friction: N::Real::of(self.body.grip) * Real::of(collider.grip),
            restitution: N::Real::of(self.body.handling.restitution).at_least(Real::of(collider.restitution)),
            uniform: Vector::from_real(uniform, self.units.speed),
            time: self.to_travel,
            rate: self.to_speed,
            // One radius a second: quick to the eye, and too slow to throw a body.
            escape: N::from_f64(self.model.record.radius, self.units.speed),
        };
        let arrays = &mut self.arrays;
        let between = (Self::SKINNED && !arrays.grips.place.is_empty()).then(|| {
            pace.stop_between(
                &obstacle,
                (arrays.surface.points, arrays.near),
                &mut arrays.grips,
                &mut arrays.nodes,
            )
        });
        let changes = [between.flatten(), pace.stop_nodes(&obstacle, arrays.near, &mut arrays.nodes)];
        if let Some(change) = changes.into_iter().flatten().reduce(|a, b| a + b) {
            self.mean_force(-change).accumulate(&mut collider.force);
            self.supported = true;
        }
    }
}
