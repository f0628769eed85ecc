//! The colliders that a tool may meet in a step.
//!
//! A convex shape lies wholly behind the plane at its nearest point, so that plane serves for a step. A mesh
//! takes one more for each facet that stands before those it has.

use zerocopy::FromZeros;

use super::skin::spatial;
use super::state::Open;
use crate::contact::Obstacle;
use crate::geometry::{Surface, V3, unit};
use crate::haptics::Space;
use crate::haptics::contacts::{Contact, RIGID, Tag};
use crate::kinds::{SOLID_COLLIDERS, SURFACE_CONTACT};
use crate::model::Model;
use crate::number::{Place, RATIO, Real, Scalar, Vector};
use crate::storage::Table;
use crate::world::crowd::narrow;
use crate::world::{Collider, ColliderState};

pub(super) type Colliders<'a> = Table<'a, Collider, ColliderState>;

/// In fixed point, a distance from a collider is right to 4 nm and saturates at 8 m.
const LENGTH_UNIT: i32 = -28;
const PLANES_OF_A_MESH: usize = 6;

/// Visits the distance and the normal of planes that keep `centre` from all of a mesh within `reach`.
fn fence(mesh: &Surface, centre: V3, reach: f32, visit: &mut dyn FnMut(f32, V3)) {
    let mut planes = heapless::Vec::<(f32, V3), PLANES_OF_A_MESH>::new();
    while !planes.is_full() {
        let mut nearest = None;
        mesh.around(centre, reach, |facet, reach| {
            let corners = mesh.corners(facet);
            let hides = |&(distance, normal): &(f32, V3)| {
                corners.at.iter().all(|&corner| normal.inner(centre - corner) > 0.999 * distance)
            };
            let way = centre - corners.blend(corners.nearest(centre));
            if way.length() < reach && !planes.iter().any(hides) {
                nearest = unit(way).or(corners.normal()).map(|normal| (way.length(), normal)).or(nearest);
            }
            nearest.map_or(reach, |(distance, _)| distance)
        });
        let Some((distance, normal)) = nearest else { return };
        visit(distance, normal);
        planes.extend(nearest);
    }
}

/// A tool's proxy, against the colliders of a world that links `KINDS`.
#[derive(Clone, Copy)]
pub(super) struct Ball<N: Scalar, const D: usize, const KINDS: u32> {
    origin: Place,
    centre: Space<N::Real>,
    radius: N::Real,
}

impl<N: Scalar, const D: usize, const KINDS: u32> Ball<N, D, KINDS> {
    pub(super) fn of(tool: &Open<N>) -> Self {
        Self { origin: tool.state.origin, centre: Vector(tool.proxy.position), radius: tool.tuning.radius }
    }

    /// From its centre to a collider's.
    fn way_to(&self, collider: &ColliderState) -> Vector<N::Real, D> {
        collider.position.minus(&self.origin) - Vector::head(&self.centre.0)
    }

    /// Visits the gap to each plane of a collider that is within `sight`, and its normal.
    pub(super) fn gaps(
        &self,
        (collider, models): (&ColliderState, &[Model]),
        sight: N::Real,
        visit: &mut dyn FnMut(N::Real, Space<N::Real>),
    ) {
        if const { KINDS & SURFACE_CONTACT != 0 } && collider.geometry.is_mesh() {
            let mesh = collider.mesh(models).placed(collider.mover::<N::Real, D>(&self.origin).pose);
            fence(
                &mesh,
                narrow(self.centre),
                (self.radius + sight).value() as f32,
                &mut |distance, normal| {
                    visit(N::Real::of_f32(distance) - self.radius, normal.map(Real::of_f32));
                },
            );
            return;
        }
        let obstacle = Obstacle::<N, D>::new(&collider.geometry, self.way_to(collider), LENGTH_UNIT, KINDS);
        let (distance, normal) = obstacle.distance(Vector::zero());
        let gap = distance.to_real(LENGTH_UNIT) - self.radius;
        if gap <= sight {
            visit(gap, spatial(normal.to_real(RATIO)));
        }
    }

    /// From a collider's centre to where the ball touches it along `normal`.
    fn arm(&self, collider: &ColliderState, normal: Space<N::Real>) -> Space<N::Real> {
        -spatial(self.way_to(collider)) - normal * self.radius
    }

    fn velocity_at(&self, collider: &ColliderState, normal: Space<N::Real>) -> Space<N::Real> {
        let velocity = spatial(collider.velocity.narrow::<N::Real, D>());
        if const { KINDS & SOLID_COLLIDERS != 0 } && collider.spins() {
            return velocity + Vector::of(&collider.spin).outer(self.arm(collider, normal));
        }
        velocity
    }

    /// What a unit of impulse adds, at most, to the velocity of a collider where the ball touches it.
    fn mobility(&self, collider: &ColliderState, normal: Space<N::Real>) -> N::Real {
        if const { KINDS & SURFACE_CONTACT == 0 } || !collider.is_free() {
            return Real::ZERO;
        }
        let mover = collider.mover::<N::Real, D>(&self.origin);
        Real::of_f32(mover.mobility(narrow(self.arm(collider, normal)), narrow(normal))[1])
    }

    /// Gives a free collider the opposite of a contact's force, for `time`.
    fn strike(&self, collider: &mut ColliderState, contact: &Contact<N::Real>, time: N::Real) {
        let mut mover = collider.mover::<N::Real, D>(&self.origin);
        mover.kick(narrow(self.arm(collider, Vector(contact.normal))), narrow(-Vector(contact.force) * time));
        (collider.velocity, collider.spin) =
            (Place::of::<N::Real>(&mover.velocity.values()), mover.spin.values());
    }
}

impl<N: Scalar> Open<'_, N> {
    /// A free collider takes the last step's force now, which is symplectic Euler. So that a light one is
    /// stable too, it seems to give way by what that force will move it.
    pub(super) fn list_colliders<const D: usize, const KINDS: u32>(
        &mut self,
        colliders: &mut Colliders,
        models: &[Model],
    ) {
        let (ball, step) = (Ball::<N, D, KINDS>::of(self), self.tuning.step);
        // A contact that is not met again is of a collider that has gone.
        self.contacts.retain(|tag, own| tag.kind != RIGID || own.is_loaded());
        self.contacts.iter_mut().filter(|(tag, _)| tag.kind == RIGID).for_each(|(tag, _)| tag.revision = 0);
        for (owner, collider) in colliders.iter_mut() {
            if const { KINDS & SURFACE_CONTACT != 0 } && collider.is_free() {
                let own = self.contacts.iter().filter(|(tag, _)| tag.kind == RIGID && tag.owner == owner);
                own.for_each(|(_, contact)| ball.strike(collider, contact, step));
            }
            let sight =
                self.proxy.margin + self.sight() + ball.velocity_at(collider, Vector::ZERO).extent() * step;
            let mut facet = 0;
            ball.gaps((collider, models), sight, &mut |gap, normal| {
                let contact = Contact {
                    normal: normal.0,
                    velocity: ball.velocity_at(collider, normal).0,
                    level: normal.inner(ball.centre) - gap,
                    compliance: ball.mobility(collider, normal) * step * step,
                    friction: self.tuning.grip * Real::of(collider.grip),
                    ..Contact::new_zeroed()
                };
                self.renew(Tag { kind: RIGID, owner, facet, revision: 1 }, contact);
                facet += 1;
            });
        }
        self.contacts.retain(|tag, _| tag.kind != RIGID || tag.revision != 0);
    }

    /// Lists a contact with a collider, with the force that it had in the last step.
    fn renew(&mut self, tag: Tag, mut contact: Contact<N::Real>) {
        let slack = if contact.compliance == Real::ZERO { Real::of(1.0 / 64.0) } else { Real::HALF };
        contact.floor = contact.level - self.tuning.radius * slack;
        let is_same = |old: &Tag| (old.kind, old.owner, old.facet) == (tag.kind, tag.owner, tag.facet);
        let Some(at) = self.contacts.iter().position(|(old, _)| is_same(old)) else {
            return self.insert(tag, &contact);
        };
        contact.force = self.contacts.rows[at].force;
        contact.level = contact.level - contact.load() * contact.compliance;
        (self.contacts.tags[at], self.contacts.rows[at]) = (tag, contact);
    }
}
