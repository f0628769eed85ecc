//! Reading the contacts of the last step.

use super::super::{Body, Collider, World};
use super::widen;
use crate::contact::crowd::Pair;
use crate::geometry::V3;
use crate::number::{Number, Vector};
use crate::storage::Handle;

/// One side of a [`Contact`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[expect(missing_docs, reason = "each is what its handle names")]
pub enum Party {
    Body(Handle<Body>),
    Collider(Handle<Collider>),
}

/// A place where two things pushed each other in the last step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Contact<const D: usize> {
    /// A body comes before a collider. The two are the same where a body touches itself.
    pub parties: [Party; 2],
    /// In the world, to within an eighth of the spacing of the nodes.
    pub position: [f64; D],
    /// Of unit length, out of the second party and into the first.
    pub normal: [f64; D],
    /// Metres by which they overlap; negative once they have parted.
    pub depth: f64,
    /// On the first party, friction included, in newtons: the mean over the whole step.
    pub force: [f64; D],
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    fn party(&self, member: u32) -> Option<Party> {
        match member.checked_sub(self.capacity.bodies) {
            None => self.bodies.at(member).ok().map(Party::Body),
            Some(collider) => self.outside.colliders.at(collider).ok().map(Party::Collider),
        }
    }

    fn contact(&self, pair: &Pair) -> Option<Contact<D>> {
        let members = pair.sides.map(|side| side.member);
        let (first, second) = (members[0].min(members[1]), members[0].max(members[1]));
        let sign = if first == members[0] { 1.0 } else { -1.0 };
        let values = |vector: V3| Vector::<f32, D>::head(&vector.0).values();
        let origin = self.crowd.memories.get(pair.order[0] as usize)?.origin;
        Some(Contact {
            parties: [self.party(first)?, self.party(second)?],
            position: origin.plus(widen::<N::Real, D>(pair.place)).values::<N::Real, D>(),
            normal: values(pair.normal * sign),
            depth: f64::from(-pair.gap),
            force: values(pair.total * (sign / self.clock.step as f32)),
        })
    }

    /// The contacts of the last step. Between two parties their forces add up to the whole force, unless
    /// more than half of [`Capacity::contacts`](crate::Capacity::contacts) was in use. Planes, and solids
    /// that are not free, give only [`World::collider_force`].
    pub fn contacts(&self) -> impl Iterator<Item = Contact<D>> {
        self.crowd.pairs().filter(|pair| pair.total != V3::ZERO).filter_map(|pair| self.contact(pair))
    }
}
