//! Contact between surfaces: of bodies with each other and with themselves, with meshes, and of free
//! colliders with everything.
//!
//! Bodies and colliders are the crowd's members. Those that may meet within a step form a group, which
//! takes its substeps together. A search lists the pairs of places that are near, and each member may then
//! travel a margin before it looks again, so most substeps need no search. In each substep a body hands
//! over the velocities of the points that pairs use, and takes impulses back. Nothing here sees a node,
//! so it is compiled once for all number types and dimensions.

mod features;
mod groups;
mod hulls;
mod mover;
mod pairs;
mod search;

use core::ops::Range;

use zerocopy::IntoBytes;

pub(crate) use self::hulls::{HullArrays, Site};
pub(crate) use self::mover::Mover;
use self::pairs::{Ends, LIVE, SPENT, UNUSED};
pub(crate) use self::pairs::{Pair, Point};
pub(crate) use self::search::Scenery;
use crate::geometry::Facet;
use crate::geometry::{Bounds, V3};
use crate::number::{Place, Real};
use crate::storage::{Carver, record, room};

/// What a member is; zero where its place is vacant.
pub(crate) const BODY: u32 = 1;
pub(crate) const FREE: u32 = 2;
/// Colliders that nothing pushes. They are in no group, and every group meets them.
pub(crate) const PLANE: u32 = 3;
pub(crate) const SOLID: u32 = 4;
pub(crate) const MESH: u32 = 5;

/// A member touches itself.
pub(crate) const FOLDS: u32 = 1;
/// Its facets may span tears.
pub(crate) const TORN: u32 = 1 << 1;
/// Within one search: it looks around; its points are placed; its tree is fitted.
const LOOKS: u32 = 1 << 2;
const PLACED: u32 = 1 << 3;
const FITTED: u32 = 1 << 4;
/// It may be deep in something without a pair to say so.
const SUSPECT: u32 = 1 << 5;

/// The end of a group's list, and the group of a member that is in none.
pub(crate) const NONE: u32 = u32::MAX;

record! {
    /// A part of one of the crowd's arrays.
    #[derive(Default, PartialEq)]
    pub(crate) struct Stretch {
        pub(crate) start: u32,
        pub(crate) count: u32,
    }

    /// A body or a collider during one step. Only its tree outlasts the step, and that follows from the rest.
    pub(crate) struct Member {
        pub(crate) place: Place,
        /// Changes whenever its points come to mean something else.
        pub(crate) identity: u64,
        /// The identity that its tree was built for.
        pub(crate) built: u64,
        /// What its body keeps from one stage of a substep to the next.
        pub(crate) parked: [u64; 11],
        pub(crate) role: u32,
        pub(crate) flags: u32,
        /// The first member of its group, and the next.
        pub(crate) group: u32,
        pub(crate) next: u32,
        pub(crate) points: Stretch,
        pub(crate) facets: Stretch,
        /// How many of its points are in pairs.
        pub(crate) active: u32,
        /// About its place when the step begins, and in its group when a search has placed it.
        pub(crate) own_bounds: Bounds,
        /// In its group, as far as it may travel before it searches.
        bounds: Bounds,
        /// Among all members, as far as it may travel in the step.
        swept: Bounds,
        /// A bound on the speed of its points, and of any in its group.
        pub(crate) speed: f32,
        group_speed: f32,
        /// The bound for the substep that has ended.
        pub(crate) last_speed: f32,
        /// Of a collider: how far from its centre a turn moves it.
        pub(crate) reach: f32,
        /// The usual length of its edges, and the depth beyond which it may be thin.
        pub(crate) spacing: f32,
        pub(crate) depth: f32,
        /// The root of its friction.
        pub(crate) grip: f32,
        pub(crate) restitution: f32,
        pub(crate) escape: f32,
    }

    /// What later steps need to know of a member.
    pub(crate) struct Memory {
        /// Of its group in the last step.
        pub(crate) origin: Place,
        /// A digest of that group's members. Zero makes it search afresh.
        pub(crate) company: u64,
        /// How much further it may travel before it searches.
        pub(crate) margin: f32,
        pub(crate) unused: u32,
    }
}

impl Stretch {
    /// The stretch of `count` that follows it.
    pub(crate) fn then(self, count: usize) -> Self {
        Self { start: self.start + self.count, count: count as u32 }
    }

    #[inline(always)]
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.count) as usize
    }
}

impl Member {
    /// Leaves nothing of the last step but its tree.
    pub(crate) fn clear(&mut self) {
        let kept = if self.role == BODY { self.built } else { 0 };
        *self = Self { built: kept, depth: self.depth, ..zerocopy::FromZeros::new_zeroed() };
    }

    pub(crate) fn is(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    pub(crate) fn is_pushed(&self) -> bool {
        self.role == BODY || self.role == FREE
    }
}

/// How much a crowd holds.
#[derive(Clone, Copy)]
pub(crate) struct CrowdCounts {
    pub(crate) bodies: u32,
    pub(crate) colliders: u32,
    pub(crate) points: u32,
    pub(crate) facets: u32,
    pub(crate) pairs: u32,
}

impl CrowdCounts {
    const fn members(self) -> u32 {
        self.bodies.saturating_add(self.colliders)
    }

    const fn boxes(self) -> u32 {
        self.facets.saturating_add(self.bodies.saturating_mul(3))
    }

    /// The bytes that [`Crowd::carve`] takes.
    pub(crate) const fn room(self) -> u64 {
        if self.pairs == 0 {
            return 0;
        }
        room(self.members(), size_of::<Member>())
            + room(self.members(), size_of::<Memory>())
            + room(self.colliders, size_of::<Mover>())
            + room(self.points, size_of::<Point>())
            + room(self.points, size_of::<Site>())
            + room(self.points, size_of::<V3>())
            + room(self.points, size_of::<u32>())
            + room(self.facets, size_of::<Facet>())
            + room(self.boxes(), size_of::<Bounds>())
            + room(self.pairs, size_of::<Pair>())
    }
}

#[derive(Default)]
pub(crate) struct Crowd<'a> {
    /// The places of the bodies' table, then those of the colliders'.
    pub(crate) members: &'a mut [Member],
    pub(crate) memories: &'a mut [Memory],
    pub(crate) movers: &'a mut [Mover],
    points: &'a mut [Point],
    sites: &'a mut [Site],
    positions: &'a mut [V3],
    /// At the start of each body's stretch, its points that are in pairs.
    active: &'a mut [u32],
    facets: &'a mut [Facet],
    boxes: &'a mut [Bounds],
    /// Those of the groups that are done, then this group's, a gap, and those of the groups to come.
    pairs: &'a mut [Pair],
    current: Range<usize>,
    waiting: usize,
    /// Pairs that found no room in this step.
    dropped: u32,
    /// Whether the world has two dimensions.
    flat: bool,
}

impl<'a> Crowd<'a> {
    pub(crate) fn carve(from: &mut Carver<'a>, counts: CrowdCounts, flat: bool) -> Self {
        if counts.pairs == 0 {
            return Self::default();
        }
        Self {
            members: from.take(counts.members()),
            memories: from.take(counts.members()),
            movers: from.take(counts.colliders),
            points: from.take(counts.points),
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

    /// Whether the arrays reach to the ends of these stretches.
    pub(crate) fn holds(&self, points: Stretch, facets: Stretch) -> bool {
        points.range().end <= self.points.len() && facets.range().end <= self.facets.len()
    }

    /// The member that the first collider is.
    pub(crate) fn first_collider(&self) -> usize {
        self.members.len() - self.movers.len()
    }

    /// What a snapshot holds.
    pub(crate) fn bytes(&self) -> [&[u8]; 2] {
        [self.memories.as_bytes(), self.pairs.as_bytes()]
    }

    pub(crate) fn bytes_mut(&mut self) -> [&mut [u8]; 2] {
        self.members.iter_mut().for_each(|member| member.built = 0);
        [self.memories.as_mut_bytes(), self.pairs.as_mut_bytes()]
    }

    /// Makes every member search afresh, after something was put elsewhere.
    pub(crate) fn forget(&mut self) {
        self.memories.iter_mut().for_each(|memory| memory.company = 0);
    }

    /// The pairs of the last step.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = &Pair> {
        self.pairs.iter().take_while(|pair| pair.life != UNUSED)
    }

    /// Whether a pair from an earlier step, or from a snapshot, is between members as they are now.
    fn is_current(members: &[Member], first_collider: usize, pair: &Pair) -> bool {
        let sound = pair.sides.iter().all(|side| {
            members.get(side.member as usize).is_some_and(|member| match (side.count, member.role) {
                (1..=3, BODY) => {
                    side.points.iter().all(|&point| member.points.range().contains(&(point as usize)))
                }
                (0, FREE..) => side.points[0] as usize + first_collider == side.member as usize,
                _ => false,
            })
        });
        sound && {
            let [a, b] = pair.sides.map(|side| &members[side.member as usize]);
            a.group == b.group || !a.is_pushed() || !b.is_pushed()
        }
    }

    /// Lines the pairs of the last step up by this step's groups. A member that `sleeps` keeps its spent
    /// ones too, so that its forces read as they did.
    pub(crate) fn open(&mut self, sleeps: &dyn Fn(u32) -> bool) {
        let (mut kept, first_collider) = (0, self.first_collider());
        for index in 0..self.pairs().count() {
            let pair = &mut self.pairs[index];
            let lasts = pair.life == LIVE
                || pair.life == SPENT && sleeps(pair.sides[0].member.min(pair.sides[1].member));
            if lasts && Self::is_current(self.members, first_collider, pair) {
                let [a, b] = pair.sides.map(|side| self.members[side.member as usize].group);
                if a.min(b) != NONE {
                    pair.order = [a.min(b), kept as u32];
                    self.pairs.copy_within(index..=index, kept);
                    kept += 1;
                }
            }
        }
        self.pairs[..kept].sort_unstable_by_key(|pair| pair.order);
        (self.current, self.waiting, self.dropped) = (0..0, self.pairs.len() - kept, 0);
        self.pairs.copy_within(..kept, self.waiting);
    }

    /// Takes up the pairs of the next group.
    pub(crate) fn open_group(&mut self, group: u32) {
        let count = self.pairs[self.waiting..].iter().take_while(|pair| pair.order[0] == group).count();
        self.current = self.current.end..self.current.end + count;
        self.pairs.copy_within(self.waiting..self.waiting + count, self.current.start);
        self.waiting += count;
    }

    /// Starts the sums of this group's impulses from zero.
    pub(crate) fn clear_totals(&mut self) {
        self.pairs[self.current.clone()].iter_mut().for_each(|pair| pair.total = V3::ZERO);
        self.retire(|_, pair| pair.life == SPENT);
    }

    /// Ends the step, and returns how many pairs found no room.
    pub(crate) fn close(&mut self) -> u32 {
        if let Some(pair) = self.pairs.get_mut(self.current.end) {
            pair.life = UNUSED;
        }
        self.dropped
    }

    /// Drops the pairs that are `stale`. Those that have pushed are kept to be read, while there is room.
    fn retire(&mut self, stale: impl Fn(&[Member], &Pair) -> bool) {
        let (mut kept, mut spare) = (self.current.start, (self.waiting / 2).saturating_sub(self.current.end));
        for index in self.current.clone() {
            if !stale(self.members, &self.pairs[index]) {
                self.pairs.copy_within(index..=index, kept);
            } else if self.pairs[index].total != V3::ZERO && spare > 0 {
                let spent = Pair { life: SPENT, ..self.pairs[index] };
                self.pairs[kept] = self.pairs[self.current.start];
                self.pairs[self.current.start] = spent;
                (self.current.start, spare) = (self.current.start + 1, spare - 1);
            } else {
                continue;
            }
            kept += 1;
        }
        self.current.end = kept;
    }

    fn ends(&mut self) -> (Ends<'_>, &mut [Pair]) {
        (Ends { points: self.points, movers: self.movers }, &mut self.pairs[self.current.clone()])
    }

    /// Finds the pairs' inertias, once the bodies have given their points' mobilities.
    pub(crate) fn weigh(&mut self) {
        let (ends, pairs) = self.ends();
        ends.weigh(pairs);
    }

    /// Corrects the impulses of a substep of `time`. Returns how far the worst pair would have overlapped.
    pub(crate) fn solve(&mut self, time: f32, is_first: bool, has_free: bool) -> f32 {
        const RIGID_SWEEPS: usize = 6;
        let (mut ends, pairs) = self.ends();
        let worst = ends.sweep(pairs, 1.0 / time, is_first) * time;
        (0..if has_free { RIGID_SWEEPS } else { 0 }).for_each(|_| ends.sweep_rigid(pairs, 1.0 / time));
        worst
    }

    /// Ends a substep of `time`, once the bodies have said how their points moved.
    pub(crate) fn advance(&mut self, group: u32, time: f32) {
        let (ends, pairs) = self.ends();
        ends.advance(pairs, time);
        let (scenery, first) = (self.scenery_speed(), self.first_collider());
        let mut next = group;
        while let Some(member) = self.members.get(next as usize) {
            let mover = (next as usize).checked_sub(first).map(|collider| &self.movers[collider]);
            let speed = mover.map_or(member.last_speed, |mover| mover.speed(member.reach));
            self.memories[next as usize].margin -= (speed + scenery) * time;
            next = member.next;
        }
        for (mover, member) in self.movers.iter_mut().zip(&self.members[first..]) {
            if member.group == group || member.role > FREE && member.speed + mover.spin.extent() > 0.0 {
                mover.drift(time);
            }
        }
    }

    /// Starts a substep, in which gravity adds `gain` to the velocity of a group's free colliders.
    pub(crate) fn accelerate(&mut self, group: u32, gain: V3) {
        let first = self.first_collider();
        let all = self.movers.iter_mut().zip(&mut self.members[first..]);
        for (mover, member) in all.filter(|(_, member)| member.group == group) {
            mover.accelerate(gain);
            member.speed = mover.speed(member.reach);
        }
    }

    /// The speed of the fastest collider that nothing pushes.
    fn scenery_speed(&self) -> f32 {
        let fixed = self.members[self.first_collider()..].iter().filter(|member| member.role >= PLANE);
        fixed.fold(0.0, |fastest, member| member.speed.at_least(fastest))
    }
}
