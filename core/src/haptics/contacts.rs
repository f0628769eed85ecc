//! A tool's contacts with bodies and colliders. Vectors are along the world's axes, from the origin of the device's
//! frame.

use super::row::ToolRow;
use crate::laws::Relaxation;
use crate::number::Real;
use crate::storage::{Block, record};

// The kinds of contact. Snapshots store them.

/// A ball of the tool on a body.
pub(crate) const SURFACE: u32 = 0;
/// A ball of the tool on a collider.
pub(crate) const RIGID: u32 = 1;
/// A point of a body that the grip holds.
pub(crate) const HELD: u32 = 2;
/// A point of a body between the jaws of forceps.
pub(crate) const BITTEN: u32 = 3;
/// A point of a needle's track.
pub(crate) const TRACK: u32 = 4;
/// The tissue before a needle's tip.
pub(crate) const TIP: u32 = 5;
/// The tissue before a stretch of a blade's edge, and to the sides of that.
pub(crate) const EDGE: u32 = 6;
pub(crate) const FLANK: u32 = 7;

/// In place of a facet, for a contact that is spread over a mask.
pub(crate) const MASKED: u32 = u32::MAX;
/// In place of a revision, for a contact whose nodes have not been found yet.
pub(crate) const FRESH: u32 = u32::MAX;

record! {
    pub(crate) struct ContactKey {
        pub(crate) kind: u32,
        /// The place of the body or the collider in its table.
        pub(crate) owner: u32,
        /// Which [ball](super::balls) of the tool it is, or which stretch of a blade.
        pub(crate) ball: u32,
        pub(crate) facet: u32,
        /// The revision of the body's collision mesh when its nodes were found.
        pub(crate) revision: u32,
        /// Whether it is to be dropped.
        pub(crate) is_lost: u32,
        /// Its nodes and their weights, in the pool. Each step finds them anew.
        pub(crate) mask: Block,
    }

    /// The end of a contact that is on a body.
    pub(crate) struct Site<R> {
        /// Where it is in the body at rest; on a facet, its barycentric weights.
        pub(crate) rest: [R; 3],
        /// The surface's normal there, at rest.
        pub(crate) facing: [R; 3],
        /// Where it was when the step began, how far it has come since, and the force that it began with.
        pub(crate) start: [R; 3],
        pub(crate) travel: [R; 3],
        pub(crate) start_force: [R; 3],
        /// The radius of its mask, and that of the ball.
        pub(crate) reach: R,
        pub(crate) radius: R,
        /// How deep the ball is in the smoothed surface. On a track, the length of needle that it stands for.
        pub(crate) depth: R,
        /// The whole dent over that depth. At a tip, the force that is left of the puncture.
        pub(crate) ratio: R,
        /// On a track, how far it is up the needle from the tip.
        pub(crate) height: R,
        /// A guess at how far a newton moves the body there, in the end.
        pub(crate) give: R,
        /// The force that each term of a relaxation has come to expect.
        pub(crate) relaxed: [R; Relaxation::MOST_TERMS],
    }
}

/// The bytes of a key, a row and a site, where a number has `real`.
pub(super) const fn contact_sizes(real: usize) -> [usize; 3] {
    [size_of::<ContactKey>(), size_of::<ToolRow<u8>>() * real, size_of::<Site<u8>>() * real]
}

impl ContactKey {
    pub(crate) fn new(kind: u32, owner: u32, ball: u32, facet: u32) -> Self {
        Self { kind, owner, ball, facet, revision: FRESH, is_lost: 0, mask: Block::default() }
    }

    /// Whether it names the same contact.
    pub(crate) fn is(&self, other: &Self) -> bool {
        (self.kind, self.owner, self.ball, self.facet) == (other.kind, other.owner, other.ball, other.facet)
    }

    pub(crate) fn is_of_body(&self, body: u32) -> bool {
        self.kind != RIGID && self.owner == body
    }

    /// Whether it stays with one point of its body, and slips along the tool.
    pub(crate) fn is_embedded(&self) -> bool {
        matches!(self.kind, HELD | BITTEN | TRACK)
    }
}

/// One contact, to change.
pub(crate) struct Contact<'c, R> {
    pub(crate) key: &'c mut ContactKey,
    pub(crate) row: &'c mut ToolRow<R>,
    pub(crate) site: &'c mut Site<R>,
}

type Filter<'f, R> = &'f dyn Fn(&ContactKey, &ToolRow<R>, &Site<R>) -> bool;

/// A tool's contacts, as a list of fixed capacity.
pub(crate) struct ToolContacts<'t, R> {
    pub(crate) keys: &'t mut [ContactKey],
    pub(crate) rows: &'t mut [ToolRow<R>],
    pub(crate) sites: &'t mut [Site<R>],
    pub(crate) count: &'t mut u32,
}

impl<R: Real> ToolContacts<'_, R> {
    pub(crate) fn len(&self) -> usize {
        self.keys.len().min(*self.count as usize)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&ContactKey, &ToolRow<R>, &Site<R>)> + Clone {
        let lists = self.keys[..self.len()].iter().zip(&*self.rows).zip(&*self.sites);
        lists.map(|((key, row), site)| (key, row, site))
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = Contact<'_, R>> {
        let count = self.len();
        let lists = self.keys[..count].iter_mut().zip(&mut *self.rows).zip(&mut *self.sites);
        lists.map(|((key, row), site)| Contact { key, row, site })
    }

    pub(crate) fn at(&mut self, at: usize) -> Contact<'_, R> {
        Contact { key: &mut self.keys[at], row: &mut self.rows[at], site: &mut self.sites[at] }
    }

    /// The place of the first that is `wanted`.
    pub(crate) fn find(&self, wanted: impl Fn(&ContactKey) -> bool) -> Option<usize> {
        self.keys[..self.len()].iter().position(wanted)
    }

    pub(crate) fn has(&self, wanted: impl Fn(&ContactKey) -> bool) -> bool {
        self.find(wanted).is_some()
    }

    /// Drops those that are `unwanted`, and those that were lost.
    #[inline(never)]
    pub(crate) fn drop(&mut self, unwanted: Filter<R>) {
        let mut kept = 0;
        for at in 0..self.len() {
            if self.keys[at].is_lost == 0 && !unwanted(&self.keys[at], &self.rows[at], &self.sites[at]) {
                if kept != at {
                    (self.keys[kept], self.rows[kept]) = (self.keys[at], self.rows[at]);
                    self.sites[kept] = self.sites[at];
                }
                kept += 1;
            }
        }
        *self.count = kept as u32;
    }

    /// Adds a contact. A full list loses the one that matters least, and returns whether that touched.
    #[inline(never)]
    pub(crate) fn insert(&mut self, key: ContactKey, row: &ToolRow<R>, site: &Site<R>) -> bool {
        let (mut at, mut has_lost) = (self.len(), false);
        if at == self.keys.len() {
            let mut furthest = row.rank();
            for (place, (other, own, _)) in self.iter().enumerate() {
                if matches!(other.kind, SURFACE | RIGID) && !own.is_loaded() && own.rank() > furthest {
                    (at, furthest) = (place, own.rank());
                }
            }
            has_lost = furthest <= R::ZERO;
        } else {
            *self.count += 1;
        }
        if at < self.keys.len() {
            (self.keys[at], self.rows[at], self.sites[at]) = (key, *row, *site);
        }
        has_lost
    }
}
