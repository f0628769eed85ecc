//! The forces of contacts and grabs on a body that is stepped implicitly.
//!
//! A force at one point moves all others, which takes a solve to find. So sweeps of projected Gauss-Seidel
//! work on an approximation of the body that is cheap to push: rigid, with nodes that each give way by themselves.
//! Then one solve [settles](System::settle) what they found, and measures how soft the approximation should be
//! (Barzilai and Borwein, "Two-Point Step Size Gradient Methods"). Forces last from step to step, so a body at
//! rest needs one round.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::mass::RigidVelocity;
use super::{System, add_vector, clear_field, vector_at};
use crate::geometry::Anchor;
use crate::number::{Real, Scalar, Vector};

/// A point that touches a collider, or may within the substep.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C, packed)]
pub(crate) struct ContactSlot<R, const D: usize> {
    /// The collider's index plus one, or zero in a slot that is not in use.
    pub(crate) collider: u32,
    pub(crate) gap: R,
    pub(crate) normal: [R; D],
    /// The collider's velocity, plus the least speed at which the point may leave it, in m/s.
    pub(crate) velocity: [R; D],
    pub(crate) friction: R,
    /// The force on the point, in newtons.
    pub(crate) force: [R; D],
}

/// What a unit of force adds to a point's velocity: along a normal, and at most across it.
#[derive(Clone, Copy)]
pub(crate) struct Mobility<R> {
    pub(crate) along: R,
    pub(crate) across: R,
}

impl<R: Real> Mobility<R> {
    /// The force within Coulomb's cone that best stops a point, which under `force` moves at `velocity`.
    pub(crate) fn stop<const D: usize>(
        self,
        (normal, friction): (Vector<R, D>, R),
        force: Vector<R, D>,
        velocity: Vector<R, D>,
    ) -> Vector<R, D> {
        let (pressure, leaving) = (force.inner(normal), velocity.inner(normal));
        let push = pressure - leaving / self.along;
        if !(self.along > R::ZERO && push > R::ZERO) {
            return Vector::ZERO;
        }
        let tangential = force - normal * pressure - (velocity - normal * leaving) * (R::ONE / self.across);
        let (size, limit) = (tangential.length(), push * friction);
        normal * push + if size > limit { tangential * (limit / size) } else { tangential }
    }
}

impl<N: Scalar, const D: usize> System<'_, N, D> {
    #[inline(always)]
    fn each_node(anchor: &Anchor, mut visit: impl FnMut(usize, N::Real)) {
        for (node, weight) in anchor.weighted::<N::Real>() {
            if weight != Real::ZERO {
                visit(node, weight);
            }
        }
    }

    /// What a unit of force adds to the velocity of a node of the approximation, along each axis.
    #[inline(always)]
    fn node_mobility(&self, node: usize) -> Vector<N::Real, D> {
        let softness = self.work.memory.softness;
        let softness = if softness > Real::ZERO { softness } else { Real::ONE };
        vector_at(self.work.free, node) * (softness / (self.inertia * self.share(node)))
    }

    #[inline(always)]
    fn arm(&self, anchor: &Anchor) -> Vector<N::Real, D> {
        anchor.sample::<N, D>(self.position).to_real(0) - Vector(self.work.memory.centre)
    }

    /// A point's velocity in the approximation.
    pub(crate) fn velocity_at(&self, anchor: &Anchor) -> Vector<N::Real, D> {
        let memory = &*self.work.memory;
        let mut sum =
            RigidVelocity { velocity: Vector(memory.pushed), spin: Vector(memory.spun) }.at(self.arm(anchor));
        Self::each_node(anchor, |node, weight| {
            let own = self
                .node_mobility(node)
                .zip(vector_at(self.work.fresh, node), |node_mobility, force| node_mobility * force);
            sum = sum + (vector_at(self.velocity, node) + own) * weight;
        });
        sum
    }

    /// A point's mobility in the approximation. It is zero where pins hold the point along `normal`.
    pub(crate) fn mobility_at(&self, anchor: &Anchor, normal: Vector<N::Real, D>) -> Mobility<N::Real> {
        let mut node_mobility = Vector::<N::Real, D>::ZERO;
        Self::each_node(anchor, |node, weight| {
            node_mobility = node_mobility + self.node_mobility(node) * (weight * weight)
        });
        let along = node_mobility.zip(normal, |node_mobility, part| node_mobility * part).inner(normal);
        let across = node_mobility.reduce(Real::at_least);
        if self.is_pinned() {
            return Mobility {
                along: if along * Real::of(1e4) > across { along } else { Real::ZERO },
                across,
            };
        }
        let mass = self.mass();
        let arm = self.arm(anchor);
        let inverse_mass = N::Real::ONE / self.inertia;
        let turning =
            |direction: Vector<N::Real, D>| mass.spin(arm.outer(direction)).inner(arm.outer(direction));
        let axis = |axis: usize| Vector::from_fn(|other| N::Real::of_count((other == axis).into()));
        let own = turning(normal);
        let all = (0..D).fold(N::Real::ZERO, |sum, at| sum + turning(axis(at)));
        Mobility {
            along: along + (N::Real::ONE + own) * inverse_mass,
            across: across + (N::Real::ONE + all - own) * inverse_mass,
        }
    }

    /// Adds a force that the velocity is yet to be solved for.
    pub(crate) fn preload(&mut self, anchor: &Anchor, force: Vector<N::Real, D>) {
        Self::each_node(anchor, |node, weight| add_vector(self.work.pressed, node, force * weight));
    }

    /// Adds a force on the approximation.
    pub(crate) fn press(&mut self, anchor: &Anchor, force: Vector<N::Real, D>) {
        Self::each_node(anchor, |node, weight| add_vector(self.work.fresh, node, force * weight));
        if !self.is_pinned() {
            let gain = force * (N::Real::ONE / self.inertia);
            let spin_change = self.mass().spin(self.arm(anchor).outer(gain));
            let memory = &mut *self.work.memory;
            memory.pushed = (Vector(memory.pushed) + gain).0;
            memory.spun = (Vector(memory.spun) + spin_change).0;
        }
    }

    /// Lets the body itself take the forces on its approximation. Returns how far a pressed node moved otherwise
    /// than the approximation said.
    #[inline(never)]
    pub(crate) fn settle(&mut self) -> N::Real {
        if self.work.fresh.iter().all(|force| Vector::<N, D>::head(force) == Vector::zero()) {
            return Real::ZERO;
        }
        let (mass, (elastic, net)) = (self.mass(), self.precondition(true));
        let inverse_mass = N::Real::ONE / self.inertia;
        let mut bare = N::Real::ZERO;
        let mut prediction_error = N::Real::ZERO;
        for node in self.nodes() {
            let (force, own) =
                (vector_at::<N, D>(self.work.fresh, node), vector_at::<N, D>(self.work.image, node));
            if force != Vector::ZERO {
                let free_force = force.zip(vector_at(self.work.free, node), |force, free| force * free);
                bare = bare + free_force.inner(free_force) * inverse_mass / self.share(node);
                prediction_error = prediction_error.at_least(
                    (own - self.node_mobility(node).zip(force, |node_mobility, force| node_mobility * force))
                        .extent(),
                );
                add_vector(self.work.pressed, node, force);
            }
            add_vector(self.velocity, node, own + net.at(mass.arm(self.position, node)) * inverse_mass);
        }
        let memory = &mut *self.work.memory;
        if bare > Real::ZERO {
            let least = (memory.softness * Real::of(0.25)).at_least(Real::of(1e-10));
            memory.softness = (elastic / bare).at_least(least).at_most(Real::ONE);
        }
        memory.pushed = [Real::ZERO; D];
        memory.spun = [Real::ZERO; 3];
        clear_field(self.work.fresh);
        prediction_error
    }
}
