//! Which proxies are near each other, by sorting their boxes along one axis and sweeping (Baraff, "Dynamic Simulation
//! of Non-Penetrating Rigid Bodies").

use super::frame::fits_between;
use super::kernels::WorldScenery;
use super::manifolds::least_of;
use super::{BroadProxy, ContactWorld, FOLDS, FREE, MESH, PLANE, SOFT_BODY, SOLID};
use crate::geometry::{Bounds, Pose, V3};
use crate::number::Real;

/// Boxes that are nearer than this part of the spacing have a manifold, however slow they are.
const SLACK: f32 = 0.1;

/// A whole number that is ordered as `value` is.
fn ordinal(value: f32) -> u32 {
    let bits = value.to_bits();
    if bits >> 31 == 0 { bits | 1 << 31 } else { !bits }
}

impl ContactWorld<'_> {
    /// Visits every two whose swept boxes overlap, the earlier first, among the proxies in the first `count` places of
    /// `order`.
    pub(super) fn each_overlap(&mut self, count: usize, visit: &mut dyn FnMut(&mut Self, usize, usize)) {
        let (order, index) = (&mut self.order[..count], |entry: u64| entry as u32 as usize);
        let spread = Bounds::of(order.iter().map(|&entry| self.proxies[index(entry)].swept.low)).half_size();
        let axis = (1..3).fold(0, |best, axis| if spread[axis] > spread[best] { axis } else { best });
        for entry in order.iter_mut() {
            *entry |= u64::from(ordinal(self.proxies[index(*entry)].swept.low[axis])) << 32;
        }
        order.sort_unstable();
        for place in 0..count {
            let own = index(self.order[place]);
            let swept = self.proxies[own].swept;
            for later in place + 1..count {
                let other = index(self.order[later]);
                if self.proxies[other].swept.low[axis] > swept.high[axis] {
                    break;
                }
                if self.proxies[other].swept.overlaps(&swept) {
                    visit(self, own.min(other), own.max(other));
                }
            }
        }
    }

    /// Gives a manifold to whatever may meet in an island's next substep of `time`.
    pub(super) fn find_manifolds(&mut self, island: u32, time: f32, scenery: &WorldScenery) {
        let (mut count, mut next, mut all) = (0, island as usize, Bounds::EMPTY);
        while let Some(proxy) = self.proxies.get(next) {
            let index = core::mem::replace(&mut next, proxy.next as usize);
            self.sweep_for(index, time, scenery);
            (self.order[count], all) = (index as u64, all.join(self.proxies[index].swept));
            count += 1;
            if self.proxies[index].is(FOLDS) {
                self.add_manifold([island, index as u32, index as u32]);
            }
        }
        self.each_overlap(count, &mut |world, a, b| {
            let key = [island, a as u32, b as u32];
            if world.manifolds.find(key).is_err()
                && world.box_gap([a, b]) <= world.wanted_gap([a, b], time)
                && !scenery.forbids_contact(world.proxies, [a, b])
            {
                world.add_manifold(key);
            }
        });
        for fixed in self.first_collider()..self.proxies.len() {
            if self.proxies[fixed].role >= PLANE {
                self.sweep_for(fixed, time, scenery);
                if self.proxies[fixed].role == PLANE || self.proxies[fixed].swept.overlaps(&all) {
                    (0..count)
                        .for_each(|place| self.meet_fixed(self.order[place] as u32, fixed, time, scenery));
                }
            }
        }
    }

    /// Finds a proxy's box for a substep of `time`, and a collider's box as it is now.
    fn sweep_for(&mut self, index: usize, time: f32, scenery: &WorldScenery) {
        let collider = index.checked_sub(self.first_collider());
        let proxy = &mut self.proxies[index];
        let mut speed = proxy.velocities.furthest();
        if let Some(collider) = collider {
            let own = &self.rigid_bodies[collider];
            speed = own.speed(proxy.reach);
            proxy.bounds = match proxy.role {
                MESH => scenery.mesh(collider, own.pose).bounds(),
                _ => own.local_bounds().shifted(own.pose.centre),
            };
        }
        proxy.swept = proxy.bounds.grown(speed * time + SLACK * proxy.spacing);
    }

    /// The gap under which two proxies need a manifold.
    fn wanted_gap(&self, proxies: [usize; 2], time: f32) -> f32 {
        let spacing = least_of(proxies.map(|index| &self.proxies[index]), |own| own.spacing);
        self.travel(proxies, time) + SLACK * spacing
    }

    /// No two places on these proxies are nearer.
    pub(super) fn box_gap(&self, [a, b]: [usize; 2]) -> f32 {
        let (own, other) = if self.proxies[a].role == PLANE { (b, a) } else { (a, b) };
        let bounds = &self.proxies[own].bounds;
        if self.proxies[other].role != PLANE {
            return bounds.squared_gap(&self.proxies[other].bounds).root();
        }
        let Pose { centre, axes } = self.rigid_bodies[other - self.first_collider()].pose;
        (bounds.centre() - centre).inner(axes[1]) - bounds.half_size().inner(axes[1].map(f32::abs))
    }

    /// Gives a proxy a manifold with a collider that nothing pushes, if it needs one.
    fn meet_fixed(&mut self, index: u32, fixed: usize, time: f32, scenery: &WorldScenery) {
        let (own, other) = (&self.proxies[index as usize], &self.proxies[fixed]);
        let key = [own.island, index.min(fixed as u32), index.max(fixed as u32)];
        let may_meet = if other.role == PLANE { own.role == FREE } else { own.swept.overlaps(&other.swept) };
        if !may_meet || self.manifolds.find(key).is_ok() {
            return;
        }
        let (proxies, centre) =
            ([index as usize, fixed], self.rigid_bodies[fixed - self.first_collider()].pose.centre);
        let wanted = self.wanted_gap(proxies, time);
        if self.box_gap(proxies) <= wanted
            && self.needs_pairs(own, &own.bounds.grown(wanted), (fixed, centre), scenery)
        {
            self.add_manifold(key);
        }
    }

    /// Whether a proxy within `bounds` may have pairs with the collider that is the proxy `fixed`, if that is at
    /// `centre`. A body's nodes keep it out of a solid by themselves, but for the corners and edges that fit between them.
    pub(super) fn needs_pairs(
        &self,
        own: &BroadProxy,
        bounds: &Bounds,
        (fixed, centre): (usize, V3),
        scenery: &WorldScenery,
    ) -> bool {
        let collider = fixed - self.first_collider();
        let rigid_body = &self.rigid_bodies[collider];
        let pose = Pose { centre, ..rigid_body.pose };
        match self.proxies[fixed].role {
            MESH => scenery.mesh(collider, pose).is_near(bounds),
            SOLID if own.role == SOFT_BODY => {
                let frame = rigid_body.frame(self.flat, own.spacing);
                own.facets.count > 0
                    && fits_between(frame.radius, own.spacing)
                    && frame.is_near(&pose.local_bounds(bounds))
            }
            PLANE | SOLID => own.role == FREE,
            _ => false,
        }
    }
}
