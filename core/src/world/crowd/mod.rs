//! The step of bodies that may touch other surfaces, and of free colliders.

mod muster;
mod queries;
mod reading;
mod stages;

pub use self::queries::Spot;
pub use self::reading::{Contact, Party};
pub(super) use self::stages::Stage;
use super::body_state::{ASLEEP, Arrays, CROWDED, DROWSY, View};
use super::colliders::ColliderState;
use super::task::Task;
use super::{Body, BodyState, Collider, Report, World};
use crate::contact::crowd::{BODY, Crowd, FREE, NONE, Scenery};
use crate::geometry::{Pose, Surface, V3};
use crate::kinds;
use crate::model::Model;
use crate::number::{Node, Number, Place, Real, Vector, range};
use crate::storage::{Pool, Table};

/// Seconds. In a longer substep gravity alone would press surfaces visibly into each other.
const LONGEST_SUBSTEP: f64 = 2.5e-3;
/// A pair pushes an implicit body as it would push its nodes alone, so it is as stiff as their mass over the
/// substep squared. With longer substeps a stack would topple.
const LONGEST_IMPLICIT_SUBSTEP: f64 = 5e-4;

/// A substep is solved again, up to this many times, while a pair would overlap by that part of the spacing.
const MOST_PASSES: u32 = 6;
const OVERLAP: f32 = 0.03;

#[inline(always)]
pub(super) fn narrow<R: Real, const D: usize>(vector: Vector<R, D>) -> V3 {
    Vector(vector.map(|part| part.value() as f32).padded(0.0))
}

#[inline(always)]
fn widen<R: Real, const D: usize>(vector: V3) -> Vector<R, D> {
    Vector::head(&vector.0).map(R::of_f32)
}

/// Of the fastest node, in a frame that has that velocity.
fn top_speed<N: Number, const D: usize>(velocities: &[Node<N>], unit: i32, frame: V3) -> f32 {
    let own = velocities.iter().map(|node| frame + narrow(Vector::<N, D>::head(node).to_real(unit)));
    own.fold(0.0, |square, velocity| velocity.inner(velocity).at_least(square)).root()
}

/// The parts of a world that a search reads.
struct Sights<'w, 'a, N, const D: usize> {
    bodies: &'w Table<'a, Body, BodyState>,
    colliders: &'w Table<'a, Collider, ColliderState>,
    pool: &'w Pool<'a>,
    models: &'w [Model<'a>],
    number: core::marker::PhantomData<N>,
}

impl<N: Number, const D: usize> Scenery for Sights<'_, '_, N, D> {
    fn offset(&self, place: &Place, origin: &Place) -> V3 {
        narrow(place.minus::<N::Real, D>(origin))
    }

    fn locate(&self, body: usize, origin: &Place, positions: &mut [V3]) {
        let Ok(body) = self.bodies.at(body as u32).and_then(|body| self.bodies.get(body)) else { return };
        let Some(model) = body.model(self.models) else { return };
        let (view, offset) =
            (View::<N>::of(self.pool.get(body.block), &model), self.offset(&body.frame, origin));
        for (point, position) in positions.iter_mut().enumerate() {
            let local = view.surface.points.sample::<N, D>(view.position, point);
            *position = offset + narrow(local.to_real(model.record.units.length));
        }
    }

    fn mesh(&self, collider: usize, pose: Pose) -> Surface<'_> {
        let collider = self.colliders.at(collider as u32).and_then(|collider| self.colliders.get(collider));
        collider.map(|collider| collider.mesh(self.models)).unwrap_or_default().placed(pose)
    }
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    pub(super) const CROWD: bool = KINDS & kinds::SURFACE_CONTACT != 0;

    fn sights(&mut self) -> (&mut Crowd<'a>, Sights<'_, 'a, N, D>) {
        let (bodies, colliders) = (&self.bodies, &self.outside.colliders);
        (
            &mut self.crowd,
            Sights { bodies, colliders, pool: &self.pool, models: &self.models, number: self.number },
        )
    }

    /// Marks the bodies that are in groups as [`CROWDED`]. The others are left to step alone.
    pub(super) fn form_groups(&mut self) -> Report {
        let report = Report { contacts_dropped: self.muster(), ..Report::default() };
        let step = self.clock.step as f32;
        let fall = V3::of(&self.clock.gravity).length() * step;
        let (crowd, sights) = self.sights();
        crowd.form_groups(step, fall, &sights);
        self.plant_trees();
        let body = |member| self.bodies.at(member).and_then(|body| self.bodies.get(body));
        self.crowd.open(&|member| body(member).is_ok_and(|body| body.is(ASLEEP)));
        for (index, body) in self.bodies.iter_mut() {
            body.set(CROWDED, self.crowd.members[index as usize].group != NONE);
        }
        let is_mixed = |group| self.any_is(group, ASLEEP) && !self.all_are(group, ASLEEP);
        if const { Self::SLEEP }
            && (0..self.crowd.members.len() as u32).filter(|&at| self.leads(at)).any(is_mixed)
        {
            self.wake_all();
        }
        report
    }

    fn leads(&self, member: u32) -> bool {
        self.crowd.members[member as usize].group == member
    }

    /// For each member of a group, whether it is a body with that flag.
    fn flags(&self, group: u32, flag: u32) -> impl Iterator<Item = bool> {
        let body = |member: usize| self.bodies.at(member as u32).and_then(|body| self.bodies.get(body));
        self.crowd.group(group).map(move |member| body(member).is_ok_and(|body| body.is(flag)))
    }

    fn any_is(&self, group: u32, flag: u32) -> bool {
        self.flags(group, flag).any(|is| is)
    }

    fn all_are(&self, group: u32, flag: u32) -> bool {
        self.flags(group, flag).all(|is| is)
    }

    /// The last step of a group before it sleeps.
    fn lull_group(&mut self, group: u32) -> Report {
        self.outside.note_resting(-N::Real::ONE);
        let report = self.step_group(group);
        self.outside.note_resting(N::Real::ONE);
        for (_, body) in
            self.bodies.iter_mut().filter(|(index, _)| self.crowd.members[*index as usize].group == group)
        {
            if let Some(model) = body.model(&self.models) {
                Self::lull(body, Arrays::carve(self.pool.get_mut(body.block), &model));
            }
        }
        report
    }

    pub(super) fn step_groups(&mut self) -> Report {
        let mut report = Report::default();
        for group in 0..self.crowd.members.len() as u32 {
            match self.leads(group) {
                false => {}
                // Its pairs stay as they are, to be read.
                true if Self::SLEEP && self.all_are(group, ASLEEP) => self.crowd.open_group(group),
                true if Self::SLEEP && self.all_are(group, DROWSY) => report += self.lull_group(group),
                true => report += self.step_group(group),
            }
        }
        report += Report { contacts_dropped: self.crowd.close(), ..Report::default() };
        report
    }

    /// The most that any body of the group needs.
    fn group_substeps(&self, group: u32) -> u32 {
        let bodies = || self.crowd.group(group).filter_map(|member| self.bodies.at(member as u32).ok());
        let is_implicit = bodies().any(|body| self.body_model(body).is_ok_and(|model| model.is_implicit()));
        let longest = if is_implicit { LONGEST_IMPLICIT_SUBSTEP } else { LONGEST_SUBSTEP };
        let least = libm::ceil(self.clock.step / longest - 1e-6).min(crate::MAX_SUBSTEPS.into()) as u32;
        bodies().filter_map(|body| self.substeps(body).ok()).fold(least.max(1), u32::max)
    }

    fn step_group(&mut self, group: u32) -> Report {
        let substeps = self.group_substeps(group);
        let (time, mut report) = (self.clock.step as f32 / substeps as f32, Report::default());
        self.crowd.open_group(group);
        self.crowd.clear_totals();
        self.place_colliders(group);
        let (crowd, sights) = self.sights();
        crowd.gather(group, &sights);
        crowd.enlist(group);
        self.stage(group, Stage::Begin { substeps });
        self.crowd.weigh();
        let gain = V3::of(&self.clock.gravity) * time;
        for substep in 1..=substeps {
            self.crowd.accelerate(group, gain);
            self.press(group, time);
            report +=
                self.stage(group, if substep < substeps { Stage::Next { substep } } else { Stage::End });
            self.crowd.advance(group, time);
        }
        report += self.collect_colliders(group);
        report
    }

    /// Finds the impulses of one substep.
    fn press(&mut self, group: u32, time: f32) {
        let (crowd, sights) = self.sights();
        if crowd.search(group, time, &sights) {
            self.crowd.enlist(group);
            self.stage(group, Stage::Weigh);
            self.crowd.weigh();
        }
        let has_free = self.crowd.group(group).any(|member| self.crowd.members[member].role == FREE);
        let allowed = OVERLAP * self.crowd.finest(group);
        for pass in 1..=MOST_PASSES {
            if self.crowd.solve(time, pass == 1, has_free) <= allowed || pass == MOST_PASSES {
                break;
            }
            self.stage(group, Stage::Again);
        }
    }

    /// Takes each body of a group through a stage.
    fn stage(&mut self, group: u32, stage: Stage) -> Report {
        let (mut next, mut report) = (group, Report::default());
        let first = if const { Self::JOBS } { self.share_out(Some((group, stage)), &mut report) } else { 0 };
        while let Some(member) = self.crowd.members.get(next as usize).filter(|member| member.role == BODY) {
            let index = core::mem::replace(&mut next, member.next);
            if index >= first {
                report += self.stage_body(index, stage).unwrap_or_default();
            }
        }
        report
    }

    fn stage_body(&mut self, index: u32, stage: Stage) -> Option<Report> {
        let body = self.bodies.get_mut(self.bodies.at(index).ok()?).ok()?;
        let (pool, hull) = (self.pool.split(body.block), &mut self.crowd.hull(index as usize));
        let task = Task::<N, D, KINDS>::new((index, body), &self.models, pool, self.clock, self.simd)?;
        self.outside
            .for_one::<N::Real, _>(self.capacity.bodies > 1, |outside| task.take_stage(stage, hull, outside))
    }

    /// Puts the colliders that a group may meet where they are at the start of the step.
    fn place_colliders(&mut self, group: u32) {
        let (origin, first) = (self.crowd.members[group as usize].place, self.crowd.first_collider());
        for (index, collider) in self.outside.colliders.iter_mut() {
            if [group, NONE].contains(&self.crowd.members[first + index as usize].group) {
                self.crowd.movers[index as usize] = collider.mover::<N::Real, D>(&origin);
            }
        }
    }

    /// Gives the colliders what a group did to them.
    fn collect_colliders(&mut self, group: u32) -> Report {
        let (first, rate) = (self.crowd.first_collider(), 1.0 / self.clock.step as f32);
        let mut report = Report::default();
        for (index, collider) in self.outside.colliders.iter_mut() {
            let (member, mover) =
                (&self.crowd.members[first + index as usize], &self.crowd.movers[index as usize]);
            if ![group, NONE].contains(&member.group) {
                continue;
            }
            let results = [mover.impulse, mover.angular_impulse, mover.velocity, mover.spin, mover.travelled];
            if !results.iter().all(|vector| range::finite(&vector.values())) {
                (collider.velocity, collider.spin) = Default::default();
                report.non_finite += 1;
                continue;
            }
            widen::<N::Real, D>(mover.impulse * rate).accumulate(&mut collider.force);
            widen::<N::Real, 3>(mover.angular_impulse * rate).accumulate(&mut collider.torque);
            if member.role == FREE {
                collider.position.add(widen::<N::Real, D>(mover.travelled));
                collider.velocity = Place::of::<N::Real>(&mover.velocity.values());
                (collider.spin, collider.geometry.rotation) =
                    (mover.spin.values(), crate::Rotation::of(&mover.pose.axes));
            }
        }
        report
    }
}
