//! The step of bodies that may touch other surfaces, and of free colliders.

use super::body::StepKernels;
use super::jobs::share_searches;
use super::members::Member;
use super::stages::Stage;
use super::state::State;
use crate::collision::surfaces::job::Search;
use crate::collision::surfaces::kernels::WorldScenery;
use crate::collision::surfaces::search::Share;
use crate::collision::surfaces::{ContactWorld, FREE, NO_ISLAND};
use crate::dynamics::state::{ASLEEP, BodyState, IN_ISLAND, SLEEPY};
use crate::elements::set::element_flags::STIFFENED;
use crate::geometry::V3;
use crate::kinds;
use crate::number::{Place, range};
use crate::report::Report;

/// A substep is solved again, up to this many times, while a pair would overlap by that part of the spacing.
const MOST_PASSES: u32 = 6;

const OVERLAP: f32 = 0.02;

/// Forms the islands, clears the forces of the last step, and steps each island. The bodies that are in none are
/// left to step alone.
pub(super) fn step_islands<const KINDS: u32>(state: &mut State, kernels: &dyn StepKernels) -> Report {
    let mut islands = Islands::<KINDS> { state, kernels };
    let mut report = islands.form();
    islands.state.clear_forces::<KINDS>();
    for island in 0..islands.state.contacts.proxies.len() as u32 {
        match islands.state.leads_island(island) {
            false => {}
            // Its pairs stay as they are, to be read.
            true if islands.state.all_are::<KINDS>(island, ASLEEP) => {
                islands.state.contacts.open_island(island)
            }
            true if islands.state.all_are::<KINDS>(island, SLEEPY) => {
                report += islands.step_and_sleep(island)
            }
            true => report += islands.step(island),
        }
    }
    report += state.contacts.close();
    report
}

pub(super) struct Islands<'w, 'a, const KINDS: u32> {
    pub(super) state: &'w mut State<'a>,
    pub(super) kernels: &'w dyn StepKernels,
}

impl<'a, const KINDS: u32> Islands<'_, 'a, KINDS> {
    fn scenery(&mut self) -> (&mut ContactWorld<'a>, WorldScenery<'_, 'a>) {
        let State { contacts, bodies, surroundings, .. } = &mut *self.state;
        let links =
            const { kinds::has(KINDS, kinds::JOINTS) }.then_some(&surroundings.constraints.joints as _);
        (contacts, WorldScenery { bodies, colliders: &surroundings.colliders, kernels: self.kernels, links })
    }

    fn form(&mut self) -> Report {
        let step = self.state.clock.step as f32;
        let fall = V3::of(&self.state.clock.gravity).length() * step;
        let (contacts, scenery) = self.scenery();
        let contacts_dropped = contacts.update_proxies(&scenery);
        contacts.form_islands(step, fall, &scenery);
        contacts.build_trees(&scenery);
        let State { contacts, bodies, sleepers, .. } = &mut *self.state;
        let first_collider = contacts.first_collider();
        contacts.open(&|proxy| sleepers.is(bodies, Member::at(proxy as usize, first_collider), ASLEEP));
        for (index, body) in bodies.table.iter_mut() {
            body.set(IN_ISLAND, contacts.proxies[index as usize].island != NO_ISLAND);
            body.substeps_taken = if body.is(ASLEEP) { body.substeps_taken } else { 0 };
        }
        if const { kinds::has(KINDS, kinds::SLEEP) } {
            self.state.update_groups::<KINDS>(self.kernels);
        }
        Report { contacts_dropped, ..Report::default() }
    }

    /// The last step of an island before it sleeps.
    fn step_and_sleep(&mut self, island: u32) -> Report {
        self.state.begin_last_step();
        let report = self.step(island);
        self.state.end_last_step(island, report.non_finite == 0, self.kernels);
        report
    }

    fn step(&mut self, island: u32) -> Report {
        self.state.contacts.open_island(island);
        let for_knots = self.substeps_for_knots(island);
        self.state.contacts.clear_totals();
        self.place_colliders(island);
        let room = self.state.island_room::<KINDS>(island);
        let (mut substeps, mut report) = self.pace(island, for_knots, !room.holds_free);
        let (contacts, scenery) = self.scenery();
        contacts.gather(island, &scenery);
        self.begin_joints(island);
        self.enlist(island);
        report += self.stage(island, Stage::Begin { substeps });
        self.kernels.weigh(&mut self.state.contacts);
        let implicit = self.kernels.implicit().filter(|_| {
            self.bodies(island).any(BodyState::steps_implicitly)
                || room.holds_free && self.joints(island).any(|joint| joint.settings.is_between_rigid_sides())
        });
        let has_explicit =
            implicit.is_none() || !room.holds_free || !self.bodies(island).all(BodyState::steps_implicitly);
        let (gravity, mut taken) = (V3::of(&self.state.clock.gravity), 0);
        while taken < substeps {
            let time = self.state.clock.step as f32 / substeps as f32;
            self.state.contacts.accelerate(island, gravity * time);
            self.push_by_fluids(island, time);
            self.search(island, time);
            self.aim_joints(island, time);
            if let Some(kernels) = implicit {
                kernels.solve_island(self.state, (island, room), substeps);
            }
            if has_explicit {
                self.sweep(island, time);
            }
            self.add_up_joints(island, time);
            let division = if taken + 1 < substeps { self.division(island) } else { 1 };
            (taken, substeps) = ((taken + 1) * division, substeps * division);
            report += self.stage(
                island,
                if taken < substeps { Stage::Next { division, substep: taken } } else { Stage::End },
            );
            self.kernels.advance_pairs(&mut self.state.contacts, time);
            self.state.contacts.advance(island, time);
        }
        self.end_joints(island);
        let contacts = &self.state.contacts;
        report +=
            Report { deep_contacts: contacts.has_sunk(contacts.finest(island)).into(), ..Report::default() };
        report += self.collect_colliders(island);
        report
    }

    /// Into how many the substeps that are left must each be divided, for bodies that have stiffened.
    fn division(&mut self, island: u32) -> u32 {
        let (kernels, mut most) = (self.kernels, 1);
        if const { kinds::has(KINDS, kinds::LAWS) } && self.bodies(island).any(|body| body.is(STIFFENED)) {
            self.each_body(island, |islands, index| {
                islands.state.with_task(index, |task, _, _| most = kernels.division(task).max(most));
            });
        }
        most
    }

    /// Finds new pairs, where the old ones will not last a substep of `time`.
    fn search(&mut self, island: u32, time: f32) {
        let workers = self.state.workers.as_ref().filter(|_| const { kinds::has(KINDS, kinds::JOBS) });
        let share =
            workers.map(|&(workers, _)| move |searches: &mut [Search]| share_searches(workers, searches));
        let (contacts, scenery) = self.scenery();
        let are_new = contacts.search(island, time, &scenery, share.as_ref().map(|share| share as Share));
        let have_moved = const { kinds::has(KINDS, kinds::THIN) } && contacts.refresh(island, time, &scenery);
        if are_new {
            self.enlist(island);
            self.stage(island, Stage::Weigh);
        }
        if are_new || have_moved {
            self.kernels.weigh(&mut self.state.contacts);
        }
    }

    /// Gives the free colliders of an island what the air and the water do to them in a substep of `time`.
    fn push_by_fluids(&mut self, island: u32, time: f32) {
        let State { contacts, surroundings, clock, .. } = &mut *self.state;
        if const { kinds::has(KINDS, kinds::FLUIDS) } && surroundings.fluids.act() {
            let origin = self.kernels.offset(&contacts.proxies[island as usize].place, &Place::default());
            let (proxies, is_flat) = (&contacts.proxies[contacts.first_collider()..], contacts.is_flat());
            for (own, _) in
                contacts.rigid_bodies.iter_mut().zip(proxies).filter(|(_, proxy)| proxy.island == island)
            {
                surroundings.fluids.push(own, (origin, &clock.gravity), time, is_flat);
            }
        }
    }

    /// Finds the impulses of the pairs that no implicit solve has.
    fn sweep(&mut self, island: u32, time: f32) {
        let contacts = &self.state.contacts;
        let (has_free, allowed) =
            (contacts.free_colliders(island).next().is_some(), OVERLAP * contacts.finest(island));
        for pass in 1..=MOST_PASSES {
            let overlap = self.kernels.sweep_pairs(
                &mut self.state.contacts,
                time,
                (pass > 1).then_some(allowed),
                has_free,
            );
            self.sweep_joints(island, time);
            if overlap <= allowed || pass == MOST_PASSES {
                break;
            }
            self.stage(island, Stage::Again);
        }
    }

    /// Takes each body of an island through a stage.
    fn stage(&mut self, island: u32, stage: Stage) -> Report {
        let mut report = Report::default();
        let first = if const { kinds::has(KINDS, kinds::JOBS) } {
            self.state.share_out(Some((island, stage)), self.kernels, &mut report)
        } else {
            0
        };
        self.each_body(island, |islands, index| {
            if index >= first {
                report += islands.stage_body(index, stage).unwrap_or_default();
            }
        });
        report
    }

    fn stage_body(&mut self, index: u32, stage: Stage) -> Option<Report> {
        let (kernels, are_several) = (self.kernels, self.state.capacity.bodies > 1);
        self.state.with_task(index, |task, surroundings, contacts| {
            if are_several {
                surroundings.colliders.set_forces_aside();
            }
            let report = kernels.take_stage(task, stage, &mut contacts.hull(index as usize), surroundings);
            if are_several {
                surroundings.colliders.join_forces(kernels);
            }
            report
        })
    }

    /// Puts the colliders that an island may meet where they are at the start of the step.
    fn place_colliders(&mut self, island: u32) {
        let State { contacts, surroundings, .. } = &mut *self.state;
        let (origin, first) = (contacts.proxies[island as usize].place, contacts.first_collider());
        for (index, collider) in surroundings.colliders.iter_mut() {
            if [island, NO_ISLAND].contains(&contacts.proxies[first + index as usize].island) {
                contacts.rigid_bodies[index as usize] = self.kernels.rigid_body(collider, &origin);
            }
        }
    }

    /// Gives the colliders what an island did to them.
    fn collect_colliders(&mut self, island: u32) -> Report {
        let State { contacts, surroundings, clock, .. } = &mut *self.state;
        let (first, rate) = (contacts.first_collider(), 1.0 / clock.step as f32);
        let mut report = Report::default();
        for (index, collider) in surroundings.colliders.iter_mut() {
            let (proxy, own) =
                (&contacts.proxies[first + index as usize], &contacts.rigid_bodies[index as usize]);
            if ![island, NO_ISLAND].contains(&proxy.island) {
                continue;
            }
            let results = [own.impulse, own.angular_impulse, own.velocity, own.spin, own.travelled];
            if results.iter().all(|vector| range::finite(&vector.values())) {
                self.kernels.absorb(collider, own, rate, proxy.role == FREE);
            } else {
                collider.velocity = Place::default();
                collider.spin = [0.0; 3];
                report.non_finite += 1;
            }
        }
        report
    }
}
