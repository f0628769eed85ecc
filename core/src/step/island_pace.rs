//! How many substeps an island takes, and which of its bodies take them implicitly.

use super::body::ImplicitKernels;
use super::islands::Islands;
use super::pace::{Company, IMPLICIT_COST, Motion};
use crate::collision::surfaces::{FOLDS, FREE, MESH, SOFT_BODY, SOLID, THIN};
use crate::dynamics::state::BodyState;
use crate::error::MAX_SUBSTEPS;
use crate::kinds;
use crate::number::Real;
use crate::report::Report;

/// Seconds. In a longer substep gravity alone would press surfaces that the sweeps keep apart into each other.
const LONGEST_SUBSTEP: f64 = 2.5e-3;
/// The part of its spacing that an explicit shell may travel in a substep.
const CLOTH_TRAVEL: f32 = 0.1;

/// What the implicit bodies of an island ask for together.
#[derive(Default)]
struct Demand {
    implicit: u32,
    forced: u32,
    least: u32,
    /// The most explicit substeps that any needs which may choose, and the nodes of all such.
    explicit: u32,
    choosing_nodes: u64,
    /// The work of one substep of the others, as explicit nodes.
    other_work: u64,
    has_no_choice: bool,
    is_lively: bool,
}

fn is_implicit(body: &BodyState) -> bool {
    kinds::has(body.kinds, kinds::IMPLICIT)
}

impl<const KINDS: u32> Islands<'_, '_, KINDS> {
    pub(super) fn bodies(&self, island: u32) -> impl Iterator<Item = &BodyState> {
        self.state.contacts.island(island).filter_map(|proxy| self.state.bodies.table.record_at(proxy as u32))
    }

    /// Chooses the substeps of an island, which are at least the `fewest`. `sweeps_free` says that its free colliders are no members of its solve.
    pub(super) fn pace(&mut self, island: u32, fewest: u32, sweeps_free: bool) -> (u32, Report) {
        let own = self.bodies(island).map(|body| body.timing.substeps as u32).fold(fewest, u32::max);
        let own = own.max(self.substeps_for_joints(island)).max(self.substeps_for_cloth(island));
        let short =
            libm::ceil(self.state.clock.step / LONGEST_SUBSTEP - 1e-6).min(MAX_SUBSTEPS.into()) as u32;
        let Some(kernels) = self.kernels.implicit().filter(|_| {
            (const { kinds::has(KINDS, kinds::IMPLICIT) }) && self.bodies(island).any(is_implicit)
        }) else {
            return (own.max(short), Report::default());
        };
        let demand = self.demand(island, kernels);
        let has_sweeps = sweeps_free || demand.forced > 0 || !self.bodies(island).all(is_implicit);
        let least = own.max(demand.forced).max(demand.least).max(if has_sweeps { short } else { 1 });
        let limit = self.state.surroundings.limit.substeps.max(least);
        let (implicit, explicit) = (demand.implicit.max(least), demand.explicit.max(least).max(short));
        // A few stiff bodies must not make a whole pile of others take their substeps.
        let is_fair = demand.other_work <= 2 * demand.choosing_nodes;
        let is_cheap = explicit <= IMPLICIT_COST * implicit;
        let is_wanted = demand.explicit > 0
            && if demand.is_lively {
                is_fair || is_cheap
            } else {
                is_cheap && demand.other_work <= demand.choosing_nodes
            };
        if is_wanted && explicit <= limit && !(demand.has_no_choice && implicit > explicit) {
            return (explicit, Report::default());
        }
        let mut slowed = u32::from(is_wanted && demand.is_lively && explicit > limit);
        if implicit > limit {
            slowed = self.slow_down(island, kernels, limit as f32 / implicit as f32).max(1);
        }
        (implicit.min(limit), Report { slowed, ..Report::default() })
    }

    /// The substeps in which the rods of an island cannot roll off each other unseen, pressed as they were in the last step.
    pub(super) fn substeps_for_knots(&self, island: u32) -> u32 {
        let rods = self
            .bodies(island)
            .filter(|body| const { kinds::has(KINDS, kinds::RODS) } && kinds::has(body.kinds, kinds::RODS));
        let node_masses = rods.filter_map(|body| {
            Some(body.timing.mass as f32 / body.model(&self.state.bodies.models)?.nodes() as f32)
        });
        let (Some(lightest), step) = (node_masses.reduce(f32::at_most), self.state.clock.step as f32) else {
            return 1;
        };
        let rate = (self.state.contacts.stiffness_of_turning(step) / lightest).root();
        ((rate * step) as u32).min(self.state.surroundings.limit.substeps).max(1)
    }

    /// The substeps in which no explicit shell of an island travels further than its pairs can follow.
    fn substeps_for_cloth(&self, island: u32) -> u32 {
        let (contacts, limit) = (&self.state.contacts, self.state.surroundings.limit.substeps);
        let is_cloth = |&proxy: &usize| {
            self.state
                .bodies
                .table
                .record_at(proxy as u32)
                .is_some_and(|body| kinds::has(body.kinds, kinds::SHELLS) && !is_implicit(body))
        };
        let cloths = contacts
            .island(island)
            .filter(|proxy| const { kinds::has(KINDS, kinds::SHELLS) } && is_cloth(proxy));
        let rate = cloths
            .map(|proxy| &contacts.proxies[proxy])
            .fold(0.0, |rate, own| (own.speed / (CLOTH_TRAVEL * own.spacing)).at_least(rate));
        ((rate * self.state.clock.step as f32) as u32).min(limit)
    }

    /// Calls `visit` with the place of each body of an island.
    pub(super) fn each_body(&mut self, island: u32, mut visit: impl FnMut(&mut Self, u32)) {
        let mut next = island;
        while let Some(proxy) = self.state.contacts.proxies.get(next as usize) {
            let (index, role) = (core::mem::replace(&mut next, proxy.next), proxy.role);
            if role == SOFT_BODY {
                visit(self, index);
            }
        }
    }

    /// About the top speed at which surfaces of an island, and colliders that they meet, can pass each other.
    fn relative_speed(&mut self, island: u32, kernels: &dyn ImplicitKernels) -> f32 {
        let (mut first, mut speed) = (None, 0.0);
        let mut add = |Motion { mean, spread }| {
            speed = ((mean - *first.get_or_insert(mean)).length() + spread).at_least(speed)
        };
        let contacts = &self.state.contacts;
        for (proxy, own) in contacts.proxies[contacts.first_collider()..].iter().zip(&*contacts.rigid_bodies)
        {
            if [MESH, SOLID].contains(&proxy.role) || proxy.role == FREE && proxy.island == island {
                add(Motion {
                    mean: own.velocity,
                    spread: own.spin.length() * proxy.reach.at_least(proxy.spacing),
                });
            }
        }
        self.each_body(island, |islands, index| {
            _ = islands.state.with_task(index, |task, _, _| add(kernels.motion(task)))
        });
        speed
    }

    fn demand(&mut self, island: u32, kernels: &dyn ImplicitKernels) -> Demand {
        let contacts = &self.state.contacts;
        let first = &contacts.proxies[island as usize];
        let may_touch = contacts.island(island).nth(1).is_some()
            || !first.is(FOLDS)
            || first.is(THIN)
            || contacts.has_pairs()
            || contacts.proxies.iter().any(|proxy| proxy.role == MESH);
        let may_strike = contacts.has_pairs() || self.joints(island).next().is_none();
        let company = may_touch.then(|| Company { speed: self.relative_speed(island, kernels), may_strike });
        let mut demand = Demand::default();
        self.each_body(island, |islands, index| {
            islands.state.with_task(index, |task, surroundings, _| {
                let nodes = task.model.nodes() as u64;
                if !is_implicit(task.state) {
                    demand.other_work += nodes;
                    return;
                }
                let needs = kernels.find_needs(task, surroundings, company);
                demand.implicit = demand.implicit.max(needs.implicit);
                demand.least = demand.least.max(needs.least);
                if needs.forced > 0 {
                    demand.forced = demand.forced.max(needs.forced);
                    demand.other_work += nodes;
                } else if let Some(explicit) = needs.explicit {
                    demand.explicit = demand.explicit.max(explicit);
                    demand.choosing_nodes += nodes;
                    demand.is_lively |= needs.is_lively;
                } else {
                    demand.other_work += nodes * u64::from(IMPLICIT_COST);
                    demand.has_no_choice = true;
                }
            });
        });
        demand
    }

    /// Slows the bodies of an island that are faster than that `part` of its top speed. Returns how many those are.
    fn slow_down(&mut self, island: u32, kernels: &dyn ImplicitKernels, part: f32) -> u32 {
        let contacts = &self.state.contacts;
        let top = contacts.island(island).fold(0.0, |top, proxy| contacts.proxies[proxy].speed.at_least(top));
        let mut count = 0;
        self.each_body(island, |islands, index| {
            let speed = islands.state.contacts.proxies[index as usize].speed;
            if speed > part * top {
                islands.state.with_task(index, |task, _, _| kernels.slow_down(task, part * top / speed));
                count += 1;
            }
        });
        count
    }
}
