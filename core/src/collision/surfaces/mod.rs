//! Contact between surfaces: of bodies with each other and with themselves, with meshes, and of free
//! colliders with everything.
//!
//! Bodies and colliders are the contact world's proxies. Those that may meet within a step form an island, which
//! takes its substeps together. Two proxies that are near each other have a manifold. Its search lists the pairs
//! of places that are near, and the two may then move by a margin relative to each other before it searches again, so
//! most substeps need no search. In each substep a body hands over the velocities of the points that pairs use, and takes impulses back. Nothing here sees a node,
//! so it is compiled once for all number types and dimensions.

mod broad_phase;
pub(crate) mod exchange;
mod features;
mod findings;
pub(crate) mod frame;
pub(crate) mod hulls;
mod islands;
pub(crate) mod job;
pub(crate) mod kernels;
mod manifolds;
mod narrow_phase;
mod pair_rows;
pub(crate) mod pairs;
mod patch;
mod persistence;
mod proxies;
pub(crate) mod rigid_body;
pub(crate) mod search;
mod separation;
pub(crate) mod sweeps;
mod tangles;
mod thin;
mod thin_on_solid;

use core::ops::Range;

use zerocopy::{FromZeros, IntoBytes};

use self::hulls::Site;
use self::manifolds::{Manifold, Manifolds};
use self::pairs::{LIVE, Pair, SPENT, UNUSED};
use self::rigid_body::RigidBody;
use self::sweeps::point_size;
use crate::geometry::{Bounds, Facet, V3};
use crate::number::{NumberKind, Place, Real};
use crate::report::Report;
use crate::storage::{Carver, record, room};

/// What a proxy is; zero where its place is vacant.
pub(crate) const SOFT_BODY: u32 = 1;
pub(crate) const FREE: u32 = 2;
/// Colliders that nothing pushes. They are in no island, and every island meets them.
pub(crate) const PLANE: u32 = 3;
pub(crate) const SOLID: u32 = 4;
pub(crate) const MESH: u32 = 5;

/// A proxy touches itself.
pub(crate) const FOLDS: u32 = 1;
/// Its facets may span tears.
pub(crate) const SPANS_TEARS: u32 = 1 << 1;
/// Within one search: its points are placed; its tree is fitted.
const PLACED: u32 = 1 << 2;
const FITTED: u32 = 1 << 3;
/// It may be deep in something without a pair to say so: in anything if it is new, or in a collider if one was moved.
const NEW: u32 = 1 << 4;
const COLLIDERS_MOVED: u32 = 1 << 5;
/// It is a shell or a rod, with no inside; it is a rod.
pub(crate) const THIN: u32 = 1 << 6;
const WIRE: u32 = 1 << 7;
/// It has a joint.
const JOINED: u32 = 1 << 8;

/// The end of an island's list, and the island of a proxy that is in none.
pub(crate) const NO_ISLAND: u32 = u32::MAX;

record! {
    /// A part of one of the contact world's arrays.
    #[derive(Default, PartialEq)]
    pub(crate) struct Slice {
        pub(crate) start: u32,
        pub(crate) count: u32,
    }

    /// A body or a collider during one step. Only its tree outlasts the step, and that follows from the rest.
    pub(crate) struct BroadProxy {
        pub(crate) place: Place,
        /// Changes whenever its points come to mean something else.
        pub(crate) identity: u64,
        /// The identity that its tree was built for.
        pub(crate) built: u64,
        /// What its body keeps from one stage of a substep to the next.
        pub(crate) parked: [u64; 11],
        pub(crate) role: u32,
        pub(crate) flags: u32,
        /// The first proxy of its island, and the next.
        pub(crate) island: u32,
        pub(crate) next: u32,
        pub(crate) points: Slice,
        pub(crate) facets: Slice,
        /// How many of its points are in pairs.
        pub(crate) active: u32,
        /// About its place when the step begins.
        pub(crate) own_bounds: Bounds,
        /// Where it is now: among all proxies, and then in its island.
        bounds: Bounds,
        /// As far as it may travel: in the step, and then in a substep.
        swept: Bounds,
        /// A bound on the speed of its points, and of any in its island.
        pub(crate) speed: f32,
        island_speed: f32,
        /// Of a body: boxes around the velocities that it is about to move with, and those that it last moved with.
        pub(crate) velocities: Bounds,
        pub(crate) moved: Bounds,
        /// Of a thin body: how far its outside is from its points.
        skin: f32,
        /// Of a collider: how far from its centre a turn moves it.
        pub(crate) reach: f32,
        /// The usual length of its edges, and the depth beyond which it may be thin.
        pub(crate) spacing: f32,
        pub(crate) depth: f32,
        /// The root of its friction.
        pub(crate) root_friction: f32,
        pub(crate) restitution: f32,
        pub(crate) escape: f32,
    }

    /// What later steps need to know of a proxy.
    pub(crate) struct ProxyMemory {
        /// Of its island in the last step.
        pub(crate) origin: Place,
        /// Its identity then. With any other it is new.
        identity: u64,
        /// Not zero if a collider has come or was put elsewhere since.
        colliders_moved: u64,
    }
}

impl Slice {
    /// The stretch of `count` that follows it.
    pub(crate) fn then(self, count: usize) -> Self {
        Self { start: self.start + self.count, count: count as u32 }
    }

    #[inline(always)]
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.count) as usize
    }
}

impl BroadProxy {
    /// Leaves nothing of the last step but its tree.
    pub(crate) fn clear(&mut self) {
        let kept = if self.role == SOFT_BODY { self.built } else { 0 };
        *self = Self { built: kept, depth: self.depth, ..zerocopy::FromZeros::new_zeroed() };
    }

    pub(crate) fn is(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    pub(crate) fn is_pushed(&self) -> bool {
        self.role == SOFT_BODY || self.role == FREE
    }
}

/// How much a contact world holds.
#[derive(Clone, Copy)]
pub(crate) struct ContactCounts {
    pub(crate) bodies: u32,
    pub(crate) colliders: u32,
    pub(crate) points: u32,
    pub(crate) facets: u32,
    pub(crate) pairs: u32,
    pub(crate) number: NumberKind,
}

impl ContactCounts {
    const fn proxies(self) -> u32 {
        self.bodies.saturating_add(self.colliders)
    }

    const fn boxes(self) -> u32 {
        self.facets.saturating_add(self.bodies.saturating_mul(3))
    }

    /// A dozen neighbours for each proxy, and more with more room for pairs, up to one for any two.
    const fn manifolds(self) -> u32 {
        let proxies = self.proxies() as u64;
        let (all, likely) = ((proxies + 1).saturating_mul(proxies) / 2, 6 * proxies + self.pairs as u64 / 16);
        let count = if all < likely { all } else { likely };
        if count < u32::MAX as u64 { count as u32 } else { u32::MAX }
    }

    /// The bytes that [`ContactWorld::carve`] takes.
    pub(crate) const fn room(self) -> u64 {
        if self.pairs == 0 {
            return 0;
        }
        room(self.proxies(), size_of::<BroadProxy>())
            + room(self.proxies(), size_of::<ProxyMemory>())
            + room(self.proxies(), size_of::<u64>())
            + room(self.manifolds(), size_of::<Manifold>())
            + room(self.colliders, size_of::<RigidBody>())
            + room(self.points, point_size(self.number))
            + room(self.points, size_of::<Site>())
            + room(self.points, size_of::<V3>())
            + room(self.points, size_of::<u32>())
            + room(self.facets, size_of::<Facet>())
            + room(self.boxes(), size_of::<Bounds>())
            + room(self.pairs, size_of::<Pair>())
    }
}

#[derive(Default)]
pub(crate) struct ContactWorld<'a> {
    /// The places of the bodies' table, then those of the colliders'.
    pub(crate) proxies: &'a mut [BroadProxy],
    pub(crate) memories: &'a mut [ProxyMemory],
    /// Room to sort the proxies in.
    order: &'a mut [u64],
    manifolds: Manifolds<'a>,
    pub(crate) rigid_bodies: &'a mut [RigidBody],
    /// The solver's record of each point, in the world's number type, and the bytes of one.
    points: &'a mut [u8],
    point_size: usize,
    sites: &'a mut [Site],
    positions: &'a mut [V3],
    /// At the start of each body's stretch, its points that are in pairs.
    active: &'a mut [u32],
    facets: &'a mut [Facet],
    boxes: &'a mut [Bounds],
    /// Those of the islands that are done, then this island's, a gap, this island's spent ones, and those of the islands to come.
    pairs: &'a mut [Pair],
    current: Range<usize>,
    spent: usize,
    waiting: usize,
    /// Pairs that found no room in this step.
    dropped: u32,
    /// Whether the world has two dimensions.
    flat: bool,
}

impl<'a> ContactWorld<'a> {
    pub(crate) fn carve(from: &mut Carver<'a>, counts: ContactCounts, flat: bool) -> Self {
        if counts.pairs == 0 {
            return Self::default();
        }
        Self {
            proxies: from.take(counts.proxies()),
            memories: from.take(counts.proxies()),
            order: from.take(counts.proxies()),
            manifolds: Manifolds { all: from.take(counts.manifolds()), ..Manifolds::default() },
            rigid_bodies: from.take(counts.colliders),
            points: from.bytes(counts.points as usize * point_size(counts.number)),
            point_size: point_size(counts.number),
            sites: from.take(counts.points),
            positions: from.take(counts.points),
            active: from.take(counts.points),
            facets: from.take(counts.facets),
            boxes: from.take(counts.boxes()),
            pairs: from.take(counts.pairs),
            flat,
            ..Self::default()
        }
    }

    pub(crate) fn is_off(&self) -> bool {
        self.pairs.is_empty()
    }

    /// Whether the world has two dimensions.
    pub(crate) fn is_flat(&self) -> bool {
        self.flat
    }

    /// Whether the arrays reach to the ends of these stretches.
    pub(crate) fn holds(&self, points: Slice, facets: Slice) -> bool {
        points.range().end <= self.sites.len() && facets.range().end <= self.facets.len()
    }

    /// The proxy that the first collider is.
    pub(crate) fn first_collider(&self) -> usize {
        self.proxies.len() - self.rigid_bodies.len()
    }

    /// What exact rollback needs: the memories of the bodies and of the colliders, the pairs and the manifolds.
    pub(crate) fn caches(&self) -> [&[u8]; 4] {
        let (of_bodies, of_colliders) = self.memories.split_at(self.first_collider());
        [
            of_bodies.as_bytes(),
            of_colliders.as_bytes(),
            self.pairs[..self.pairs().count()].as_bytes(),
            self.manifolds.used().as_bytes(),
        ]
    }

    /// The most bytes that the [caches](ContactWorld::caches) can have.
    pub(crate) fn cache_size(&self) -> usize {
        size_of_val(self.memories) + size_of_val(self.pairs) + size_of_val(self.manifolds.all)
    }

    /// Forgets all that earlier steps left, and takes `caches` in its place if they fit. They may leave out zeros
    /// at their ends.
    pub(crate) fn restore(&mut self, caches: [&[u8]; 4]) {
        self.proxies.iter_mut().for_each(|proxy| proxy.built = 0);
        self.memories.zero();
        self.manifolds.all.zero();
        let pairs = self.pairs.len().min(caches[2].len() / size_of::<Pair>() + 2);
        self.pairs[..pairs].zero();
        let (of_bodies, of_colliders) =
            self.memories.split_at_mut(self.proxies.len() - self.rigid_bodies.len());
        let own = [
            of_bodies.as_mut_bytes(),
            of_colliders.as_mut_bytes(),
            self.pairs.as_mut_bytes(),
            self.manifolds.all.as_mut_bytes(),
        ];
        if own.iter().zip(caches).all(|(own, cache)| cache.len() <= own.len()) {
            own.into_iter().zip(caches).for_each(|(own, cache)| own[..cache.len()].copy_from_slice(cache));
        }
        self.manifolds.recount();
    }

    /// Makes every proxy look for the colliders afresh, after one was put elsewhere.
    pub(crate) fn forget(&mut self) {
        self.memories.iter_mut().for_each(|memory| memory.colliders_moved = 1);
    }

    /// The pairs of the last step.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = &Pair> {
        self.pairs.iter().take_while(|pair| pair.life != UNUSED)
    }

    /// Whether a pair from an earlier step, or from a snapshot, is between proxies as they are now.
    fn is_current(proxies: &[BroadProxy], first_collider: usize, pair: &Pair) -> bool {
        let sound = pair.sides.iter().all(|side| {
            proxies.get(side.proxy as usize).is_some_and(|proxy| match (side.count, proxy.role) {
                (1..=3, SOFT_BODY) => {
                    side.points.iter().all(|&point| proxy.points.range().contains(&(point as usize)))
                }
                (0, FREE..) => side.points[0] as usize + first_collider == side.proxy as usize,
                _ => false,
            })
        });
        sound && {
            let [a, b] = pair.sides.map(|side| &proxies[side.proxy as usize]);
            a.island == b.island || !a.is_pushed() || !b.is_pushed()
        }
    }

    /// Lines the pairs of the last step up by this step's islands. A proxy that `sleeps` keeps all that
    /// pushed, as spent ones if they are no longer current, so that its forces read as they did.
    pub(crate) fn open(&mut self, sleeps: &dyn Fn(u32) -> bool) {
        let (mut kept, first_collider) = (0, self.first_collider());
        self.manifolds.regroup(self.proxies);
        let mut known = ([NO_ISLAND; 3], false);
        for index in 0..self.pairs().count() {
            let pair = &mut self.pairs[index];
            let [Some(a), Some(b)] = pair.sides.map(|side| self.proxies.get(side.proxy as usize)) else {
                continue;
            };
            let island = a.island.min(b.island);
            pair.order = [island, kept as u32];
            if known.0 != pair.key() {
                known = (pair.key(), self.manifolds.find(pair.key()).is_ok());
            }
            if pair.life != LIVE || !known.1 || !Self::is_current(self.proxies, first_collider, pair) {
                let rests = pair.sides.iter().any(|side| sleeps(side.proxy));
                if !rests || pair.total == V3::ZERO || island == NO_ISLAND {
                    continue;
                }
                pair.life = SPENT;
            }
            self.pairs.copy_within(index..=index, kept);
            kept += 1;
        }
        self.pairs[..kept].sort_unstable_by_key(|pair| pair.order);
        (self.current, self.waiting, self.dropped) = (0..0, self.pairs.len() - kept, 0);
        self.pairs.copy_within(..kept, self.waiting);
    }

    /// Takes up the pairs of the next island.
    pub(crate) fn open_island(&mut self, island: u32) {
        self.close_island();
        self.manifolds.open_island(island);
        let count = self.pairs[self.waiting..].iter().take_while(|pair| pair.order[0] == island).count();
        self.current = self.current.end..self.current.end + count;
        self.pairs.copy_within(self.waiting..self.waiting + count, self.current.start);
        self.waiting += count;
    }

    /// Puts an island's spent pairs after its others.
    fn close_island(&mut self) {
        let spent = core::mem::take(&mut self.spent);
        self.pairs.copy_within(self.waiting - spent..self.waiting, self.current.end);
        self.current.end += spent;
    }

    /// Starts the sums of this island's impulses from zero.
    pub(crate) fn clear_totals(&mut self) {
        self.pairs[self.current.clone()].iter_mut().for_each(|pair| pair.total = V3::ZERO);
        self.compact();
    }

    /// Ends the step, and says how many pairs found no room, and how many tangles went deep or are overdue.
    pub(crate) fn close(&mut self) -> Report {
        self.close_island();
        if let Some(pair) = self.pairs.get_mut(self.current.end) {
            pair.life = UNUSED;
        }
        for pairs in self.pairs[..self.current.end].chunk_by_mut(|a, b| a.key() == b.key()) {
            if let Ok(index) = self.manifolds.find(pairs[0].key()) {
                pairs.iter_mut().for_each(|pair| pair.place = pair.place + self.manifolds.all[index].carried);
            }
        }
        Report { contacts_dropped: self.dropped, deep_contacts: self.manifolds.close(), ..Report::default() }
    }

    /// How many more pairs this island can have.
    fn room(&self) -> usize {
        self.waiting - self.spent - self.current.end
    }

    /// Drops the pairs of this island that are no longer in use. Those that have pushed are kept to be read, while
    /// there is room.
    fn compact(&mut self) {
        let mut kept = self.current.start;
        for index in self.current.clone() {
            let pair = &self.pairs[index];
            if pair.life != UNUSED && pair.life != SPENT {
                if kept < index {
                    self.pairs[kept] = self.pairs[index];
                }
                kept += 1;
            } else if pair.total != V3::ZERO && self.room() > 0 {
                self.spent += 1;
                self.pairs[self.waiting - self.spent] = self.pairs[index];
            }
        }
        self.current.end = kept;
    }

    /// Ends a substep of `time`: the boxes and the colliders move, and the margins shrink.
    pub(crate) fn advance(&mut self, island: u32, time: f32) {
        self.advance_manifolds(time);
        let (first, mut next) = (self.first_collider(), island);
        while let Some(proxy) = self.proxies.get_mut(next as usize) {
            proxy.bounds = proxy.bounds.moved(&proxy.moved, time);
            next = proxy.next;
        }
        for (rigid_body, proxy) in self.rigid_bodies.iter_mut().zip(&self.proxies[first..]) {
            if proxy.island == island || proxy.role > FREE && proxy.speed + rigid_body.spin.extent() > 0.0 {
                rigid_body.drift(time);
            }
        }
    }

    /// Starts a substep, in which gravity adds `gain` to the velocity of an island's free colliders.
    pub(crate) fn accelerate(&mut self, island: u32, gain: V3) {
        let first = self.first_collider();
        let all = self.rigid_bodies.iter_mut().zip(&mut self.proxies[first..]);
        for (rigid_body, proxy) in all.filter(|(_, proxy)| proxy.island == island) {
            rigid_body.accelerate(gain);
            proxy.speed = rigid_body.speed(proxy.reach);
        }
    }

    /// The speed of the fastest collider that nothing pushes.
    fn scenery_speed(&self) -> f32 {
        let fixed = self.proxies[self.first_collider()..].iter().filter(|proxy| proxy.role >= PLANE);
        fixed.fold(0.0, |fastest, proxy| proxy.speed.at_least(fastest))
    }
}
