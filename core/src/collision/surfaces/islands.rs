//! Which proxies may meet within a step.

use super::JOINED;
use super::kernels::WorldScenery;
use super::{
    BroadProxy, COLLIDERS_MOVED, ContactWorld, FOLDS, FREE, NEW, NO_ISLAND, PLANE, ProxyMemory, SOFT_BODY,
};
use crate::geometry::Bounds;
use crate::number::Real;

/// An elastic hit can send a light proxy off at up to twice the speed of a heavy one.
const RECOIL: f32 = 2.0;

impl ContactWorld<'_> {
    /// The proxies of an island, in order.
    pub(crate) fn island(&self, island: u32) -> impl Iterator<Item = usize> {
        let next = |&proxy: &u32| self.proxies.get(proxy as usize).map(|proxy| proxy.next);
        core::iter::successors(Some(island), next)
            .take_while(|&proxy| proxy != NO_ISLAND)
            .map(|proxy| proxy as usize)
    }

    /// Where a proxy can get to within `step`, if no point of its island is faster than `speed`.
    fn sweep(proxy: &BroadProxy, speed: f32, step: f32) -> Bounds {
        proxy.bounds.grown(RECOIL * speed * step + 0.5 * proxy.spacing)
    }

    /// The first proxy of an island that is being formed. It halves the way there for the next call.
    fn root(&mut self, mut proxy: usize) -> usize {
        while self.proxies[proxy].island as usize != proxy {
            self.proxies[proxy].island = self.proxies[self.proxies[proxy].island as usize].island;
            proxy = self.proxies[proxy].island as usize;
        }
        proxy
    }

    /// Forms the islands of a `step` in which gravity adds the speed `fall`. A body that can meet nothing
    /// is left out of them.
    pub(crate) fn form_islands(&mut self, step: f32, fall: f32, scenery: &WorldScenery) {
        let Some(origin) = self.proxies.iter().find(|proxy| proxy.is_pushed()).map(|proxy| proxy.place)
        else {
            return self.proxies.iter_mut().for_each(|proxy| proxy.island = NO_ISLAND);
        };
        let extra = fall + self.scenery_speed();
        for (index, proxy) in (0..).zip(self.proxies.iter_mut()) {
            (proxy.island, proxy.next) = (if proxy.is_pushed() { index } else { NO_ISLAND }, NO_ISLAND);
            proxy.island_speed = proxy.speed + extra;
            let offset = scenery.offset(&proxy.place, &origin);
            proxy.bounds = proxy.own_bounds.shifted(offset).grown(4.0 * f32::EPSILON * offset.extent());
        }
        self.join_links(scenery);
        while self.merge(step) {}
        for index in (0..self.proxies.len()).rev() {
            if self.proxies[index].is_pushed() {
                let root = self.root(index);
                self.proxies[index].island = root as u32;
                if root != index {
                    self.proxies[index].next = core::mem::replace(&mut self.proxies[root].next, index as u32);
                } else if !self.needs_island(index, step, scenery) {
                    self.proxies[index].island = NO_ISLAND;
                    let BroadProxy { place: origin, identity, .. } = self.proxies[index];
                    self.memories[index] = ProxyMemory { origin, identity, colliders_moved: 0 };
                }
            }
        }
    }

    /// Puts the two sides of each joint in one island, and drops the manifolds that joints forbid.
    fn join_links(&mut self, scenery: &WorldScenery) {
        let Some(links) = scenery.links else { return };
        let mut any = false;
        links.each_link(self.first_collider(), &mut |sides| {
            let sides = sides
                .map(|side| side.filter(|&index| self.proxies.get(index).is_some_and(BroadProxy::is_pushed)));
            sides.into_iter().flatten().for_each(|index| self.proxies[index].flags |= JOINED);
            if let [Some(first), Some(second)] = sides {
                self.unite([first, second]);
                any = true;
            }
        });
        if any {
            self.manifolds.current = 0..self.manifolds.count;
            self.manifolds.retain(|manifold| !scenery.forbids_contact(self.proxies, manifold.proxies()));
        }
    }

    /// Makes one island of those of two proxies. Returns whether either has become faster by that.
    fn unite(&mut self, proxies: [usize; 2]) -> bool {
        let [a, b] = proxies.map(|proxy| self.root(proxy));
        let [x, y] = [a, b].map(|root| self.proxies[root].island_speed);
        self.proxies[a.max(b)].island = a.min(b) as u32;
        self.proxies[a.min(b)].island_speed = x.at_least(y);
        x.at_least(y) > 1.25 * x.at_most(y)
    }

    /// Joins the islands that may meet, and returns whether one became faster, so that it may meet more.
    fn merge(&mut self, step: f32) -> bool {
        let (mut faster, mut count) = (false, 0);
        for index in 0..self.proxies.len() {
            if self.proxies[index].is_pushed() {
                let root = self.root(index);
                self.proxies[index].swept =
                    Self::sweep(&self.proxies[index], self.proxies[root].island_speed, step);
                self.order[count] = index as u64;
                count += 1;
            }
        }
        self.each_overlap(count, &mut |world, first, second| faster |= world.unite([first, second]));
        faster
    }

    /// Whether the first proxy of an island has company, or anything else to search for.
    fn needs_island(&self, index: usize, step: f32, scenery: &WorldScenery) -> bool {
        let proxy = &self.proxies[index];
        let own = BroadProxy { bounds: proxy.own_bounds, ..*proxy };
        let swept = Self::sweep(&own, proxy.island_speed, step);
        let is_near = |fixed: usize| {
            let centre = scenery.offset(&self.proxies[fixed].place, &proxy.place);
            self.needs_pairs(proxy, &swept, (fixed, centre), scenery)
        };
        let mut fixed =
            (self.first_collider()..self.proxies.len()).filter(|&at| self.proxies[at].role > PLANE);
        proxy.next != NO_ISLAND || proxy.role == FREE || proxy.is(FOLDS | JOINED) || fixed.any(is_near)
    }

    /// Gives an island's proxies and manifolds its origin.
    pub(crate) fn gather(&mut self, island: u32, scenery: &WorldScenery) {
        let bodies = self.island(island).map(|at| &self.proxies[at]).filter(|proxy| proxy.role == SOFT_BODY);
        let finest = bodies.fold(f32::MAX, |finest, body| body.spacing.at_most(finest));
        let (origin, mut next) = (self.proxies[island as usize].place, island);
        for manifold in self.manifolds.of_island() {
            let [a, b] = manifold.proxies();
            let pushed = if self.proxies[a].is_pushed() { a } else { b };
            manifold.carried = scenery.offset(&self.memories[pushed].origin, &origin);
            // A tangle is looked at in every step, since it may end with little motion.
            manifold.reach = if manifold.is_tangled() { 0.0 } else { manifold.reach };
        }
        while let Some(proxy) = self.proxies.get_mut(next as usize) {
            let memory = &mut self.memories[next as usize];
            proxy.flags |= if memory.identity == proxy.identity { 0 } else { NEW };
            proxy.flags |= if memory.colliders_moved == 0 { 0 } else { COLLIDERS_MOVED };
            proxy.bounds = proxy.own_bounds.shifted(scenery.offset(&proxy.place, &origin));
            proxy.spacing = if proxy.role == FREE { proxy.spacing.at_most(finest) } else { proxy.spacing };
            *memory = ProxyMemory { origin, identity: proxy.identity, colliders_moved: 0 };
            next = proxy.next;
        }
    }
}
