//! One body against all colliders for one substep.

use super::Collider;
use super::colliders::ColliderState;
use super::substep::Substep;
use crate::contact::{Nearby, Obstacle, Pace, Recoil};
use crate::kinds;
use crate::number::{Number, RATIO, Real, Vector};
use crate::storage::Table;

type Colliders<'a> = Table<'a, Collider, ColliderState>;

/// The bit of `near_colliders` for the collider at `index`.
fn bit(index: u32) -> u32 {
    1 << (index % 32)
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    const SKINNED: bool = KINDS & kinds::SKINNED_CONTACT != 0;
    const TURNS: bool = KINDS & kinds::SOLID_COLLIDERS != 0;

    /// No node is faster than `fastest`, and the kick gave each `uniform` apart from its forces.
    #[inline(never)]
    pub(super) fn collide(&mut self, colliders: &mut Colliders, fastest: N, uniform: Vector<N::Real, D>) {
        if self.is_implicit() {
            return;
        }
        let speeds = colliders.iter().map(|collider| self.closing_speed(collider));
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

    /// A bound on a collider's speed in the body's frame, wherever the body is.
    #[inline(always)]
    pub(super) fn closing_speed(&self, collider: &ColliderState) -> N::Real {
        let Some(spin) = self.spin(collider) else { return self.closing(collider).extent() };
        let (closing, radius) =
            (self.closing_at(collider, Vector::ZERO), N::Real::of(self.model.record.radius));
        closing.extent() + spin.extent() * (radius + radius)
    }

    /// The velocity of a collider's matter at a position, both in the body's frame.
    pub(super) fn closing_at(
        &self,
        collider: &ColliderState,
        position: Vector<N::Real, D>,
    ) -> Vector<N::Real, D> {
        let turning = |spin: Vector<_, 3>| (position - self.centre(collider)).turned_by(spin.0, |a, b| a * b);
        self.spin(collider).map_or(self.closing(collider), |spin| self.closing(collider) + turning(spin))
    }

    #[inline(always)]
    pub(super) fn spin(&self, collider: &ColliderState) -> Option<Vector<N::Real, 3>> {
        (Self::TURNS && collider.spins()).then(|| Vector::of(&collider.spin))
    }

    /// Adds a force at a position in the body's frame, and a torque, to what a collider reports.
    pub(super) fn twist(
        &self,
        collider: &mut ColliderState,
        at: Vector<N::Real, D>,
        force: Vector<N::Real, D>,
        torque: Vector<N::Real, 3>,
    ) {
        (torque + (at - self.centre(collider)).outer(force)).accumulate(&mut collider.torque);
    }

    /// The velocity of a collider's centre in the body's frame.
    pub(super) fn closing(&self, collider: &ColliderState) -> Vector<N::Real, D> {
        if collider.velocity.is_zero() {
            -self.frame_velocity
        } else {
            collider.velocity.narrow() - self.frame_velocity
        }
    }

    #[inline(always)]
    pub(super) fn centre(&self, collider: &ColliderState) -> Vector<N::Real, D> {
        let mut centre = collider.position.minus(&self.body.frame);
        if !collider.velocity.is_zero() {
            centre = centre + collider.velocity.narrow() * self.elapsed;
        }
        centre
    }

    #[inline(never)]
    pub(super) fn obstacle(&self, collider: &ColliderState) -> Obstacle<N, D> {
        if KINDS & kinds::SURFACE_CONTACT != 0 && collider.is_in_crowd() {
            return Obstacle::nowhere(self.units.length);
        }
        let turned = self.spin(collider).map(|_| collider.geometry_after(self.elapsed));
        Obstacle::new(
            turned.as_ref().unwrap_or(&collider.geometry),
            self.centre(collider),
            self.units.length,
            KINDS,
        )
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
        let pace = Pace::<N, D, KINDS> {
            velocity: Vector::from_real(self.closing_at(collider, Vector::ZERO), self.units.speed),
            spin: self
                .spin(collider)
                .map(|spin| spin.map(|rate| N::factor(rate, self.units.length, self.units.speed)).0),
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
        for Recoil { change, moment } in changes.into_iter().flatten() {
            let force = self.mean_force(-change);
            force.accumulate(&mut collider.force);
            if Self::TURNS {
                let moment = moment.to_real(self.units.length + self.units.speed - RATIO);
                self.twist(collider, Vector::ZERO, force, -moment * Real::of(self.body.timing.to_force));
            }
            self.supported = true;
        }
    }
}
