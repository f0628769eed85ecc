//! Which proxies may meet within a step.

use super::kernels::WorldScenery;
use super::{BroadProxy, ContactWorld, FOLDS, FREE, MESH, NO_ISLAND, SOFT_BODY, SUSPECT};
use crate::geometry::{Bounds, V3};
use crate::number::Real;
use crate::storage::digest;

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

    fn root(&self, mut proxy: usize) -> usize {
        while self.proxies[proxy].island as usize != proxy {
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
        while self.merge(step) {}
        for index in (0..self.proxies.len()).rev() {
            if self.proxies[index].is_pushed() {
                let root = self.root(index);
                self.proxies[index].island = root as u32;
                if root != index {
                    self.proxies[index].next = core::mem::replace(&mut self.proxies[root].next, index as u32);
                } else if !self.needs_island(index, step, scenery) {
                    (self.proxies[index].island, self.memories[index].company) = (NO_ISLAND, 0);
                }
            }
        }
    }

    /// Joins the islands that may meet, and returns whether one became faster, so that it may meet more.
    fn merge(&mut self, step: f32) -> bool {
        let mut faster = false;
        for index in 0..self.proxies.len() {
            if self.proxies[index].is_pushed() {
                let speed = self.proxies[self.root(index)].island_speed;
                self.proxies[index].swept = Self::sweep(&self.proxies[index], speed, step);
            }
        }
        for second in 0..self.proxies.len() {
            for first in (0..second).take(if self.proxies[second].is_pushed() { second } else { 0 }) {
                if self.proxies[first].is_pushed()
                    && self.proxies[first].swept.overlaps(&self.proxies[second].swept)
                {
                    let (a, b) = (self.root(first), self.root(second));
                    let [x, y] = [a, b].map(|root| self.proxies[root].island_speed);
                    faster |= x.at_least(y) > 1.25 * x.at_most(y);
                    (self.proxies[a.max(b)].island, self.proxies[a.min(b)].island_speed) =
                        (a.min(b) as u32, x.at_least(y));
                    self.proxies[second].island = a.min(b) as u32;
                }
            }
        }
        faster
    }

    /// Whether the first proxy of an island has company, or anything else to search for.
    fn needs_island(&self, index: usize, step: f32, scenery: &WorldScenery) -> bool {
        let proxy = &self.proxies[index];
        let own = BroadProxy { bounds: proxy.own_bounds, ..*proxy };
        let swept = Self::sweep(&own, proxy.island_speed, step);
        let colliders = self.proxies[self.first_collider()..].iter().enumerate();
        let mut meshes = colliders.filter(|(_, other)| other.role == MESH);
        let is_near = |(collider, other): (usize, &BroadProxy)| {
            let mut pose = self.rigid_bodies[collider].pose;
            pose.centre = scenery.offset(&other.place, &proxy.place);
            scenery.mesh(collider, pose).is_near(&swept)
        };
        proxy.next != NO_ISLAND || proxy.role == FREE || proxy.is(FOLDS) || meshes.any(is_near)
    }

    /// Gives an island's proxies its origin. They search afresh if their company has changed.
    pub(crate) fn gather(&mut self, island: u32, scenery: &WorldScenery) {
        let identity = |sum, proxy: &BroadProxy| Some(digest(sum, &proxy.identity.to_le_bytes()));
        let fixed = self.proxies[self.first_collider()..].iter().filter(|proxy| proxy.role > FREE);
        let company =
            self.island(island).map(|at| &self.proxies[at]).chain(fixed).fold(None, identity).unwrap_or(0)
                | 1;
        let bodies = self.island(island).map(|at| &self.proxies[at]).filter(|proxy| proxy.role == SOFT_BODY);
        let finest = bodies.fold(f32::MAX, |finest, body| body.spacing.at_most(finest));
        let (origin, mut next) = (self.proxies[island as usize].place, island);
        while let Some(proxy) = self.proxies.get_mut(next as usize) {
            let memory = &mut self.memories[next as usize];
            if memory.company != company {
                (memory.company, memory.margin) = (company, 0.0);
                proxy.flags |= SUSPECT;
            }
            let offset: V3 = scenery.offset(&proxy.place, &origin);
            proxy.bounds = proxy.own_bounds.shifted(offset).grown(memory.margin.at_least(0.0));
            proxy.spacing = if proxy.role == FREE { proxy.spacing.at_most(finest) } else { proxy.spacing };
            (memory.origin, next) = (origin, proxy.next);
        }
    }
}
