//! One step of a whole world: the order in which the layers below take their turns.
//!
//! Only a body's own work is generic in the number type and the dimension. Islands and jobs are compiled once, and
//! reach that work through [`StepKernels`](body::StepKernels).

mod audit;
mod body;
pub(crate) mod cutting;
mod implicit;
mod island_pace;
mod island_rows;
mod islands;
pub(crate) mod jobs;
mod joints;
pub(crate) mod members;
mod pace;
mod palpation;
mod reach;
pub(crate) mod sleep;
mod stages;
pub(crate) mod state;

use self::body::step_alone;
use self::islands::step_islands;
use self::sleep::put_lone_body_to_sleep;
use self::state::{State, Surroundings};
use crate::dynamics::active::{BodyTask, Typed};
use crate::dynamics::bodies::Bodies;
use crate::dynamics::state::{ASLEEP, SLEEPY};
use crate::dynamics::timing::links_implicit;

use crate::kinds;
use crate::number::{Number, range};
use crate::report::Report;

impl State<'_> {
    /// Moves the world on by one step.
    #[inline(always)]
    pub(crate) fn step<N: Number, const D: usize, const KINDS: u32>(&mut self) -> Report {
        if const { kinds::is_only_stylus(KINDS) } || self.bodies.is_palpated::<KINDS>() {
            return self.step_palpated::<N, KINDS>();
        }
        let kernels = &Typed::<N, D, KINDS>::NEW;
        let mut report = Report::default();
        if const { kinds::has(KINDS, kinds::CUTS) } {
            report += self.make_cuts::<N, D, KINDS>();
        }
        let Surroundings { colliders, constraints, tools, .. } = &mut self.surroundings;
        constraints.begin_step::<N, D, KINDS>(&mut self.bodies, self.clock);
        if const { kinds::has(KINDS, kinds::TOOL) } {
            tools.begin_step::<N, D, KINDS>(&mut self.bodies, colliders, self.clock.step);
        }
        if const { kinds::has(KINDS, kinds::SLEEP) } {
            self.update_sleep::<N, D, KINDS>();
        }
        if const { kinds::has(KINDS, kinds::LAWS) && !N::IS_FIXED } {
            for index in 0..self.capacity.bodies {
                if self.bodies.table.record_at(index).is_some_and(|body| kinds::has(body.kinds, kinds::LAWS))
                {
                    self.with_task(index, |task, _, _| task.follow_stiffening::<N, D, KINDS>());
                }
            }
        }
        if const { kinds::has(KINDS, kinds::AUDIT) } {
            self.begin_audit::<N, D, KINDS>();
        }
        if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && !self.contacts.is_off() {
            report += step_islands::<KINDS>(self, kernels);
        } else {
            self.clear_forces::<KINDS>();
        }
        let first = if const { kinds::has(KINDS, kinds::JOBS) } {
            self.share_out(None, kernels, &mut report)
        } else {
            0
        };
        report += self.step_lone_bodies::<N, D, KINDS>(first);
        if const { kinds::has(KINDS, kinds::TOOL) } {
            report += self.surroundings.tools.end_step::<N>();
        }
        if report.non_finite > 0 && (!N::IS_FIXED || const { kinds::has(KINDS, kinds::SURFACE_CONTACT) }) {
            self.mend_forces::<KINDS>();
        }
        if const { kinds::has(KINDS, kinds::AUDIT) } {
            report.energy_gained = self.end_audit::<N, D, KINDS>();
        }
        for (_, collider) in self.surroundings.colliders.iter_mut() {
            if !(const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && collider.is_free()) {
                collider.advance::<N::Real, D, KINDS>(self.clock.step);
            }
        }
        self.clock.steps = self.clock.steps.wrapping_add(1);
        report
    }

    /// Steps the bodies that are in no island, from the place `first` on.
    #[inline(always)]
    fn step_lone_bodies<N: Number, const D: usize, const KINDS: u32>(&mut self, first: u32) -> Report {
        let (Bodies { table, pool, models, .. }, surroundings) = (&mut self.bodies, &mut self.surroundings);
        let sum = &Typed::<N, D, KINDS>::NEW;
        let has_islands = const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && !self.contacts.is_off();
        let are_several = self.capacity.bodies > 1 || has_islands;
        let (mut pool, workspace) =
            pool.lend(if const { links_implicit::<N>(KINDS) } { pool.workspace } else { 0 });
        let mut report = Report::default();
        for (index, body) in table.iter_mut().filter(|(index, body)| *index >= first && body.steps_alone()) {
            let blocks = pool.split(body.block);
            let Some(mut task) = BodyTask::new((index, body), models, blocks, self.clock, self.simd) else {
                continue;
            };
            task.workspace = workspace;
            if are_several {
                surroundings.colliders.set_forces_aside();
            }
            report += step_alone::<N, D, KINDS>(&mut task, surroundings);
            if const { kinds::has(KINDS, kinds::SLEEP) } && task.state.is(SLEEPY) {
                let (body, around) =
                    ((index, task.state, task.block), (&mut *surroundings, &mut self.sleepers));
                put_lone_body_to_sleep::<KINDS>(body, around, &self.clock.gravity, sum);
            }
            if are_several {
                surroundings.colliders.join_forces(sum);
            }
        }
        report
    }

    /// Leaves only the forces of sleeping bodies.
    fn clear_forces<const KINDS: u32>(&mut self) {
        let Surroundings { colliders, constraints, .. } = &mut self.surroundings;
        colliders.iter_mut().for_each(|(_, collider)| [collider.force, collider.torque] = collider.resting);
        for (_, joint) in constraints
            .joints
            .iter_mut()
            .filter(|(_, own)| const { kinds::has(KINDS, kinds::JOINTS) } && !own.holds_now())
        {
            [joint.force, joint.torque] = [[0.0; 3]; 2];
        }
        constraints.each_mean_force::<KINDS>(|body, force| {
            if !(const { kinds::has(KINDS, kinds::SLEEP) } && self.bodies.is(body, ASLEEP)) {
                *force = [0.0; 3];
            }
        });
    }

    /// After a body has gone non-finite, takes zero for the forces that have too.
    #[cold]
    fn mend_forces<const KINDS: u32>(&mut self) {
        let mend = |force: &mut [f64; 3]| *force = if range::finite(force) { *force } else { [0.0; 3] };
        let Surroundings { colliders, constraints, .. } = &mut self.surroundings;
        colliders.iter_mut().flat_map(|(_, own)| [&mut own.force, &mut own.torque]).for_each(mend);
        constraints.each_mean_force::<KINDS>(|_, force| mend(force));
    }
}
