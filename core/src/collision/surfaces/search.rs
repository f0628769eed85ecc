//! Finding new pairs for the manifolds that have used up their margins, and letting them go on from the old ones.

use heapless::Vec;
use zerocopy::FromZeros;

use super::findings::GapCounts;
use super::job::{Outcome, Search};
use super::kernels::WorldScenery;
use super::manifolds::{APART, DUE, Manifold, OVERRAN, PREPARED, UNTRACKED, least_of};
use super::narrow_phase::TOLERANCE;
use super::pairs::{Pair, SPENT, UNUSED};
use super::separation::Separation;
use super::{COLLIDERS_MOVED, ContactWorld, FITTED, FREE, NEW, PLACED, SOFT_BODY, Slice, THIN};
use crate::geometry::{Bounds, V3};
use crate::number::Real;

/// A search reaches this part of the spacing, and so many substeps' travel, but at most `LONG_REACH` of the spacing
/// if less is enough for one substep. Its cost goes with the square of its reach.
const MARGIN: f32 = 0.2;
const LOOKAHEAD: f32 = 3.0;
const LONG_REACH: f32 = 0.6;
/// A thin body tilts under a free collider, and would be shaken by pairs that are out of date. So its spacing counts as this
/// much finer there.
const ON_THIN: f32 = 0.25;
/// A manifold with less than this part of its reach left goes along with those that are due.
const NEARLY_DUE: f32 = 0.1;
/// A manifold is dropped when its boxes are this part of the spacing beyond its reach.
const PARTING: f32 = 1.0;
/// The cosine within which a new pair's normal must be to go on from an old one.
const SAME_NORMAL: f32 = 0.9;

/// How far the search of an island has come.
struct Progress<'s> {
    /// No manifold before this one is due.
    next: usize,
    share: Option<Share<'s>>,
    has_changed: bool,
    /// Whether room has run short, so that searches reach no further than they must.
    is_crowded: bool,
}

/// Runs some searches, on any threads. It may leave any of them out.
pub(crate) type Share<'s> = &'s dyn Fn(&mut [Search]);

/// The most searches that are shared out at once, and the fewest that are worth it.
pub(crate) const MOST_SHARED: usize = 24;
const LEAST_SHARED: usize = 3;

impl Manifold {
    /// How far they could still go after this substep.
    fn margin(&self) -> f32 {
        self.reach - self.drifted() - self.travel
    }

    /// The reach of a search that lasts for this substep only.
    fn least_reach(&self) -> f32 {
        self.travel + TOLERANCE * self.spacing
    }

    fn parting_gap(&self) -> f32 {
        self.full_reach() + PARTING * self.spacing
    }

    fn full_reach(&self) -> f32 {
        let lasting = (MARGIN * self.spacing + LOOKAHEAD * self.travel).at_most(LONG_REACH * self.spacing);
        let once = 0.5 * MARGIN * self.spacing + 1.1 * self.travel;
        let reach = if 2.0 * self.travel < lasting { lasting } else { once };
        // Further out a body would find all of its own surface.
        if self.key[1] == self.key[2] { reach.at_most(self.spacing) } else { reach }
    }
}

impl ContactWorld<'_> {
    /// Finds new pairs for the manifolds of an island whose margins will not last a substep of `time`. Returns whether
    /// the pairs have changed.
    pub(crate) fn search(
        &mut self,
        island: u32,
        time: f32,
        scenery: &WorldScenery,
        share: Option<Share>,
    ) -> bool {
        self.find_manifolds(island, time, scenery);
        let any_due = self.mark_due(time);
        let mut next = island;
        while let Some(proxy) = self.proxies.get_mut(next as usize) {
            proxy.flags &= !(NEW | COLLIDERS_MOVED | PLACED | FITTED);
            next = proxy.next;
        }
        if !any_due {
            return false;
        }
        self.locate_pairs();
        let mut progress =
            Progress { next: self.manifolds.current.start, share, has_changed: false, is_crowded: false };
        while progress.next < self.manifolds.current.end {
            if !self.manifolds.all[progress.next].is(DUE) {
                progress.next += 1;
            } else if !self.search_together(&mut progress, scenery) {
                self.prepare(progress.next, scenery);
                let outcome = self.search_in_room(progress.next, &mut progress.is_crowded, scenery);
                progress.has_changed |= self.take(progress.next, &outcome);
            }
        }
        self.manifolds.retain(|manifold| {
            let has_parted = manifold.is(APART) && manifold.reach > manifold.parting_gap();
            manifold.flags &= !APART;
            !has_parted
        });
        let has_changed = progress.has_changed || progress.is_crowded;
        if has_changed {
            self.compact();
        }
        has_changed
    }

    /// Marks the manifolds that are to be searched, and returns whether there are any.
    fn mark_due(&mut self, time: f32) -> bool {
        let mut any_due = false;
        for index in self.manifolds.current.clone() {
            let indices = self.manifolds.all[index].proxies();
            let (travel, proxies) = (self.travel(indices, time), indices.map(|index| &self.proxies[index]));
            let manifold = &mut self.manifolds.all[index];
            let rolls_on_thin = proxies[0].is(THIN) && proxies[1].role == FREE;
            manifold.spacing =
                least_of(proxies, |proxy| proxy.spacing) * if rolls_on_thin { ON_THIN } else { 1.0 };
            manifold.travel = travel;
            let doubts = if proxies[1].role == SOFT_BODY { NEW } else { NEW | COLLIDERS_MOVED };
            if proxies.iter().any(|proxy| proxy.is(doubts)) {
                manifold.flags |= UNTRACKED;
                manifold.reach = 0.0;
            }
            any_due |= manifold.margin() <= 0.0 || manifold.margin().is_nan();
        }
        for manifold in self.manifolds.of_island().iter_mut().filter(|_| any_due) {
            let lasts = manifold.margin() > NEARLY_DUE * manifold.reach;
            let overran =
                manifold.reach > 0.0 && manifold.drifted() > manifold.reach + MARGIN * manifold.spacing;
            manifold.flags |= if lasts { 0 } else { DUE } | if overran { OVERRAN } else { 0 };
        }
        any_due
    }

    /// Brings both proxies of a manifold up to date, as far as its search needs them.
    fn prepare(&mut self, index: usize, scenery: &WorldScenery) {
        let proxies = self.manifolds.all[index].proxies();
        if self.manifolds.all[index].is(PREPARED) {
            return;
        }
        self.manifolds.all[index].flags |= PREPARED;
        proxies.iter().for_each(|&proxy| self.place(proxy, scenery));
        let (mut gap, manifold) = (self.box_gap(proxies), &self.manifolds.all[index]);
        let are_bodies = proxies[0] != proxies[1]
            && self.proxies[proxies[1]].role == SOFT_BODY
            && !proxies.iter().any(|&proxy| self.proxies[proxy].is(THIN));
        let separation = (are_bodies && gap <= manifold.full_reach())
            .then(|| self.separate(manifold, manifold.full_reach()));
        let manifold = &mut self.manifolds.all[index];
        manifold.separation = separation.flatten().unwrap_or(Separation::new_zeroed());
        // While their boxes are near they keep their manifold.
        gap = manifold.separation.gap().at_most(manifold.parting_gap()).at_least(gap);
        // A body that has gone non-finite has no gap, and meets nothing.
        if gap <= manifold.full_reach() && manifold.travel.is_finite() {
            proxies.iter().for_each(|&proxy| self.fit(proxy));
        } else {
            manifold.flags |= APART;
            manifold.reach = gap;
        }
    }

    /// Searches one manifold. Short of room, the island gives up the pairs that cannot act in this substep, then this
    /// manifold its old ones, and at last the furthest of its new ones.
    fn search_in_room(&mut self, index: usize, is_crowded: &mut bool, scenery: &WorldScenery) -> Outcome {
        let (mut quota, mut remedies) = (GapCounts::UNLIMITED, 0..3);
        loop {
            let manifold = &self.manifolds.all[index];
            let reach =
                if *is_crowded { manifold.least_reach() } else { f32::MAX }.at_most(manifold.full_reach());
            let (view, room) = self.view();
            let outcome = view.search(index, room, (reach, quota), scenery).finish();
            let needed = outcome.kept + outcome.left_out as usize;
            if outcome.left_out == 0 || remedies.next().is_none() {
                return outcome;
            }
            self.compact_for(needed);
            if self.room() >= needed {
                continue;
            }
            if !core::mem::replace(is_crowded, true) {
                self.retire_far_pairs();
                self.compact_for(needed);
                continue;
            }
            self.retire(index);
            self.compact_for(needed);
            quota = outcome.counts.nearest(self.room());
        }
    }

    /// Searches the next few manifolds that are due at once, each into an equal share of the room, and takes their pairs
    /// in order. The first whose share is too small is left due, with all after it, so the pairs are those that one
    /// thread would find. Returns whether it took any.
    #[inline(never)]
    fn search_together(&mut self, progress: &mut Progress, scenery: &WorldScenery) -> bool {
        let Some(share) = progress.share.filter(|_| !progress.is_crowded) else { return false };
        let mut due = Vec::<usize, MOST_SHARED>::new();
        for index in progress.next..self.manifolds.current.end {
            if self.manifolds.all[index].is(DUE) && due.push(index).is_ok() {
                self.prepare(index, scenery);
            }
        }
        let slot = self.room() / due.len().max(1);
        if due.iter().filter(|&&index| !self.manifolds.all[index].is(APART)).count() < LEAST_SHARED
            || slot == 0
        {
            return false;
        }
        let (first_slot, (view, room)) = (self.current.end, self.view());
        let search = |(&index, room)| {
            view.search(index, room, (view.manifolds[index].full_reach(), GapCounts::UNLIMITED), scenery)
        };
        let mut searches: Vec<Search, MOST_SHARED> =
            due.iter().zip(room.chunks_mut(slot)).map(search).collect();
        share(&mut searches);
        let outcomes: Vec<Outcome, MOST_SHARED> = searches.into_iter().map(Search::finish).collect();
        for (place, (&index, outcome)) in due.iter().zip(&outcomes).enumerate() {
            if outcome.left_out > 0 {
                progress.share = None;
                return place > 0;
            }
            let start = first_slot + place * slot;
            self.pairs.copy_within(start..start + outcome.kept, self.current.end);
            progress.has_changed |= self.take(index, outcome);
        }
        true
    }

    /// Replaces the pairs of a manifold by those that lie after the island's. Returns whether there were any of either.
    fn take(&mut self, index: usize, outcome: &Outcome) -> bool {
        let (used, new) = self.pairs.split_at_mut(self.current.end);
        let old = &mut used[self.manifolds.all[index].pairs.range()];
        let has_any = outcome.kept + old.len() > 0;
        pass_on(old, &mut new[..outcome.kept], outcome.rounding);
        self.retire(index);
        self.manifolds.all[index] = Manifold {
            flags: outcome.manifold.flags & !(DUE | PREPARED | UNTRACKED | OVERRAN),
            reach: if outcome.left_out > 0 { 0.0 } else { outcome.manifold.reach },
            drift: Bounds::at(V3::ZERO),
            carried: V3::ZERO,
            pairs: Slice { start: self.current.end as u32, count: outcome.kept as u32 },
            ..outcome.manifold
        };
        self.current.end += outcome.kept;
        self.dropped = self.dropped.saturating_add(outcome.left_out);
        has_any
    }

    /// Marks the pairs of a manifold to be dropped.
    fn retire(&mut self, index: usize) {
        let manifold = &mut self.manifolds.all[index];
        for pair in &mut self.pairs[core::mem::take(&mut manifold.pairs).range()] {
            pair.life = if pair.total == V3::ZERO { UNUSED } else { SPENT };
            pair.place = pair.place + manifold.carried;
        }
    }

    /// Marks the island's pairs that cannot act in this substep to be dropped. Their manifolds are due in the next.
    fn retire_far_pairs(&mut self) {
        for manifold in self.manifolds.of_island() {
            let reach = manifold.least_reach();
            for pair in &mut self.pairs[manifold.pairs.range()] {
                if pair.gap > reach && pair.total == V3::ZERO {
                    (pair.life, manifold.reach) = (UNUSED, 0.0);
                }
            }
        }
    }

    /// Makes what room it can for so many more pairs, in the middle of a search.
    fn compact_for(&mut self, needed: usize) {
        self.compact();
        self.spent -= needed.saturating_sub(self.room()).min(self.spent);
        self.locate_pairs();
    }

    /// Tells each manifold of the island where its pairs are.
    fn locate_pairs(&mut self) {
        self.manifolds.of_island().iter_mut().for_each(|manifold| manifold.pairs = Slice::default());
        let mut run = Slice { start: self.current.start as u32, count: 0 };
        for pairs in self.pairs[self.current.clone()].chunk_by(|a, b| a.key() == b.key()) {
            run = run.then(pairs.len());
            if let Ok(index) = self.manifolds.find(pairs[0].key()) {
                self.manifolds.all[index].pairs = run;
            }
        }
    }
}

/// Lets each new pair go on from the old one of the same features that is most like it. Both lists are in the order
/// of their features.
///
/// A gap that the solver has added up is finer than one from positions, so it stays if they differ by `rounding` only.
fn pass_on(mut old: &mut [Pair], new: &mut [Pair], rounding: f32) {
    for pair in new {
        let earlier = old.iter().take_while(|old| old.feature[0] < pair.feature[0]).count();
        old = &mut old[earlier..];
        let (mut best, mut likeness) = (None, SAME_NORMAL);
        for old in old.iter_mut().take_while(|old| old.feature[0] == pair.feature[0]) {
            if old.feature[1] == pair.feature[1]
                && old.life != UNUSED
                && old.normal.inner(pair.normal) > likeness
            {
                likeness = old.normal.inner(pair.normal);
                best = Some(old);
            }
        }
        if let Some(old) = best {
            pair.gap = if (pair.gap - old.gap).abs() <= 2.0 * rounding { old.gap } else { pair.gap };
            pair.inherit(old);
            (old.life, old.total) = (UNUSED, V3::ZERO);
        }
    }
}
