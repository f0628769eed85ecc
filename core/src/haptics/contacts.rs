//! The facets and colliders that are near a tool. Each is a plane that the proxy's centre must stay above.

use super::{Space, dot};
use crate::number::{Real, Vector};
use crate::storage::record;

/// A contact with a facet of a body.
pub(crate) const SOFT: u32 = 0;
/// A contact with a facet that is about to be grabbed.
pub(crate) const GRABBING: u32 = 1;
/// A contact with a facet that has been grabbed.
pub(crate) const HELD: u32 = 2;
/// A contact with a collider.
pub(crate) const RIGID: u32 = 3;

record! {
    pub(crate) struct ContactKey {
        pub(crate) kind: u32,
        /// The place of the body or the collider in its table.
        pub(crate) owner: u32,
        pub(crate) facet: u32,
        /// The revision of the collision mesh that has the facet.
        pub(crate) revision: u32,
    }

    /// One contact of a tool. Vectors are along the world's axes, from the origin of the device's frame.
    pub(crate) struct ToolContact<R> {
        pub(crate) normal: [R; 3],
        /// The force on the proxy, in newtons. It warm-starts the next substep.
        pub(crate) force: [R; 3],
        /// The barycentric weights of the touched point in its facet.
        pub(crate) weights: [R; 3],
        /// The collider's velocity at the contact, in m/s.
        pub(crate) velocity: [R; 3],
        /// The least that normal · proxy should be, in metres.
        pub(crate) level: R,
        /// The least that normal · proxy may be, whatever the force.
        pub(crate) floor: R,
        /// How far a newton moves the point in one substep.
        pub(crate) compliance: R,
        /// A guess at the body's stiffness there, in N/m.
        pub(crate) stiffness: R,
        pub(crate) friction: R,
    }
}

/// The bytes of a key and of a contact, where a number has `real`.
pub(super) const fn contact_sizes(real: usize) -> [usize; 2] {
    [size_of::<ContactKey>(), size_of::<ToolContact<u8>>() * real]
}

impl ContactKey {
    pub(crate) fn is_of_body(&self, body: u32) -> bool {
        self.kind != RIGID && self.owner == body
    }

    pub(crate) fn is_held(&self) -> bool {
        matches!(self.kind, GRABBING | HELD)
    }
}

impl<R: Real> ToolContact<R> {
    pub(crate) fn is_loaded(&self) -> bool {
        self.force != [R::ZERO; 3]
    }

    pub(crate) fn load(&self) -> R {
        dot(Vector(self.force), Vector(self.normal))
    }

    pub(crate) fn gap(&self, proxy: Space<R>) -> R {
        dot(Vector(self.normal), proxy) - self.level
    }

    /// A sort key that is lower for the contact that matters more: the most loaded, and then the nearest.
    pub(crate) fn rank(&self, proxy: Space<R>) -> R {
        if self.is_loaded() { -self.load().magnitude() } else { self.gap(proxy).at_least(R::ZERO) }
    }
}

/// A tool's contacts, as a list of fixed capacity.
pub(crate) struct ToolContacts<'t, R> {
    pub(crate) keys: &'t mut [ContactKey],
    pub(crate) rows: &'t mut [ToolContact<R>],
    pub(crate) count: &'t mut u32,
}

impl<R: Real> ToolContacts<'_, R> {
    pub(crate) fn len(&self) -> usize {
        self.keys.len().min(*self.count as usize)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&ContactKey, &ToolContact<R>)> {
        self.keys[..self.len()].iter().zip(&*self.rows)
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = (&mut ContactKey, &mut ToolContact<R>)> {
        let count = self.len();
        self.keys[..count].iter_mut().zip(&mut *self.rows)
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&ContactKey, &ToolContact<R>) -> bool) {
        let mut kept = 0;
        for at in 0..self.len() {
            if keep(&self.keys[at], &self.rows[at]) {
                (self.keys[kept], self.rows[kept]) = (self.keys[at], self.rows[at]);
                kept += 1;
            }
        }
        *self.count = kept as u32;
    }

    /// Adds a contact. A full list loses its furthest, and returns that one's gap.
    pub(crate) fn insert(&mut self, key: ContactKey, contact: &ToolContact<R>, proxy: Space<R>) -> Option<R> {
        let (mut at, mut lost) = (self.len(), None);
        if at == self.keys.len() {
            let mut furthest = contact.gap(proxy);
            for (place, (key, other)) in self.iter().enumerate() {
                if !other.is_loaded() && !key.is_held() && other.gap(proxy) > furthest {
                    at = place;
                    furthest = other.gap(proxy);
                }
            }
            lost = Some(furthest);
        } else {
            *self.count += 1;
        }
        if at < self.keys.len() {
            (self.keys[at], self.rows[at]) = (key, *contact);
        }
        lost
    }

    /// The place of the contact that ranks first among those `wanted`.
    pub(crate) fn first(
        &self,
        proxy: Space<R>,
        wanted: impl Fn(&ContactKey, &ToolContact<R>) -> bool,
    ) -> Option<usize> {
        let ranks = self.iter().enumerate().filter(|(_, (key, contact))| wanted(key, contact));
        let ranks = ranks.map(|(at, (_, contact))| (at, contact.rank(proxy)));
        ranks.reduce(|best, other| if other.1 < best.1 { other } else { best }).map(|(at, _)| at)
    }
}
