//! Adding, redirecting and reading guides. A guide is a load whose block holds a path; `steer` has its forces.

use zerocopy::FromZeros;

use super::body_state::{BodyState, View};
use super::loads::LoadState;
use super::steer::{Course, Follower, Lead, Sight};
use super::{Body, Load, World};
use crate::define::GuideDef;
use crate::error::{Error, Limit, Result};
use crate::geometry::path::{Leg, nearest, project};
use crate::kinds;
use crate::model::guide::{PER_NODE, Tuning, check_path};
use crate::model::{BodyModel, Capacity, Model};
use crate::number::{Number, Place, Real, Vector};
use crate::storage::{Carver, Handle};

const NOT_A_GUIDE: Error = Error::Invalid("the path of a load that is no guide");

/// How far a guide has led its body, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Guidance<const D: usize> {
    /// Of the goal node.
    pub position: [f64; D],
    /// The length of path behind it.
    pub travelled: f64,
    /// The length ahead of it; negative past the end.
    pub remaining: f64,
    /// What pushed the body along the path in the last substep.
    pub force: f64,
    /// Whether it is within half the threshold of the path's end, both along the path and across it.
    pub arrived: bool,
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Starts to lead a body along a path. It takes the room of [`Capacity::guide`], and
    /// [`World::remove_load`] lets the body go.
    pub fn add_guide(&mut self, body: Handle<Body>, guide: &GuideDef<D>) -> Result<Handle<Load>> {
        self.insert_guide(
            body,
            guide.name.as_bytes(),
            &guide.tuning(),
            (guide.nodes, guide.path.as_flattened()),
        )
    }

    pub(super) fn add_guides(&mut self, model: Model) -> Result<()> {
        model.guides().iter().try_for_each(|guide| {
            let lists = (model.slice(guide.nodes), model.slice(guide.path));
            self.insert_guide(self.bodies.at(guide.body)?, model.slice(guide.name), &guide.tuning, lists)
                .map(drop)
        })
    }

    fn insert_guide(
        &mut self,
        body: Handle<Body>,
        name: &[u8],
        tuning: &Tuning,
        (nodes, path): (&[u32], &[f64]),
    ) -> Result<Handle<Load>> {
        kinds::check(kinds::GUIDES, KINDS)?;
        let all = self.node_count(body)?;
        tuning.check(nodes, all)?;
        check_path(path, D)?;
        self.outside.loads.vacancy()?;
        let (count, legs) =
            (if nodes.is_empty() { all } else { nodes.len() as u32 }, (path.len() / D - 1) as u32);
        let block = self.pool.claim(Capacity::guide_size(count, legs)).ok_or(Error::Full(Limit::Extra))?;
        let mut load = LoadState::new_zeroed();
        (load.block, load.body, load.count, load.legs) = (block, body.index() as u32, count, legs);
        let (lead, followers, legs) = carve(self.pool.get_mut(block), &load);
        lead.tuning = *tuning;
        lay::<N::Real, D>(lead, legs, path);
        (0..).zip(followers).for_each(|(at, own)| own.node = nodes.get(at as usize).copied().unwrap_or(at));
        self.locate(&load, true);
        self.outside.loads.insert(name, &load)
    }

    /// Gives a guide another path, which is the same as the old one as far as the body has come. It needs
    /// room for both for a moment. To change the part behind the body too, add a new guide.
    pub fn redirect(&mut self, guide: Handle<Load>, path: &[[f64; D]]) -> Result<()> {
        let old = *self.guide_state(guide)?;
        check_path(path.as_flattened(), D)?;
        let mut new = old;
        new.legs = path.len() as u32 - 1;
        new.block = self.pool.claim(new.block_size()).ok_or(Error::Full(Limit::Extra))?;
        let (block, others) = self.pool.split(new.block);
        let (lead, followers, legs) = carve(block, &new);
        if let Some(course) = Course::of(others.get(old.block), &old) {
            *lead = *course.lead;
            followers.copy_from_slice(course.followers);
        }
        lay::<N::Real, D>(lead, legs, path.as_flattened());
        let places = followers.iter_mut().map(|follower| &mut follower.leg).chain([&mut lead.leg]);
        places.for_each(|leg| *leg = (*leg).min(new.legs - 1));
        *self.outside.loads.get_mut(guide)? = new;
        self.release(old.block);
        Ok(())
    }

    /// Every guide; those of a model come in its order.
    pub fn guides(&self) -> impl Iterator<Item = Handle<Load>> {
        self.outside.loads.handles().filter(|&load| self.guide_state(load).is_ok())
    }

    /// How far a guide has led its body.
    pub fn guidance(&self, guide: Handle<Load>) -> Result<Guidance<D>> {
        let (load, Course { lead, followers, legs }) = (self.guide_state(guide)?, self.course(guide)?);
        let (body, model) = self.led(load)?;
        let sight = sight::<N, D>(lead, (&body, &model), self.pool.get(body.block), &self.clock.gravity);
        let leader = sight.leader(lead, followers);
        let foot = project(legs, lead.leg, leader).ok_or(NOT_A_GUIDE)?;
        let (remaining, near) =
            (N::Real::of(lead.length) - foot.station, N::Real::of(lead.tuning.threshold) * Real::HALF);
        // A stiff body whose every node is pulled to a bend cannot have its head right on the path.
        let aside = if lead.tuning.is(PER_NODE) { near * Real::of_count(10) } else { near };
        Ok(Guidance {
            position: lead.origin.plus(leader).values::<N::Real, D>(),
            travelled: foot.station.value(),
            remaining: remaining.value(),
            force: load.force[1],
            arrived: remaining.magnitude() <= near
                && sight.level(foot.gap).length() <= aside + Real::of(lead.offset),
        })
    }

    /// The points of a guide's path.
    pub fn guide_path(&self, guide: Handle<Load>) -> Result<impl Iterator<Item = [f64; D]>> {
        let Course { lead, legs, .. } = self.course(guide)?;
        let points =
            legs.iter().map(|leg| Vector::<N::Real, D>::of(&leg.start)).chain(legs.last().map(Leg::end));
        Ok(points.map(|point| lead.origin.plus(point).values::<N::Real, D>()))
    }

    fn guide_state(&self, guide: Handle<Load>) -> Result<&LoadState> {
        Some(self.outside.loads.get(guide)?).filter(|load| load.legs > 0).ok_or(NOT_A_GUIDE)
    }

    fn course(&self, guide: Handle<Load>) -> Result<Course<'_>> {
        let load = self.guide_state(guide)?;
        Course::of(self.pool.get(load.block), load).ok_or(NOT_A_GUIDE)
    }

    /// Before a step, notes the leg that each led point is beside. The substeps search on from there.
    #[inline(never)]
    pub(super) fn update_guides(&mut self) {
        for index in 0..self.capacity.loads {
            if let Ok(&load) = self.outside.loads.at(index).and_then(|guide| self.guide_state(guide)) {
                self.locate(&load, false);
            }
        }
    }

    /// `anew` searches the whole path, and takes the distance from it that each node is to keep.
    fn locate(&mut self, load: &LoadState, anew: bool) {
        let Ok((body, model)) = self.led(load) else { return };
        let (block, others) = self.pool.split(load.block);
        let (lead, followers, legs) = carve(block, load);
        let nodes = others.get(body.block);
        let (sight, per_node) =
            (sight::<N, D>(lead, (&body, &model), nodes, &self.clock.gravity), lead.tuning.is(PER_NODE));
        let place = |point: Vector<N::Real, D>, leg: &mut u32, offset: &mut f64| {
            if let Some(foot) = project(legs, if anew { nearest(legs, point) } else { *leg }, point) {
                *leg = foot.leg;
                if anew && per_node {
                    *offset = sight.level(foot.gap).length().value();
                }
            }
        };
        place(sight.leader(lead, followers), &mut lead.leg, &mut lead.offset);
        for Follower { node, leg, offset } in followers.iter_mut().filter(|_| per_node) {
            sight.node(*node).into_iter().for_each(|point| place(point, leg, offset));
        }
    }
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    fn led(&self, load: &LoadState) -> Result<(BodyState, BodyModel<'a>)> {
        let body = *self.bodies.get(self.bodies.at(load.body)?)?;
        Ok((body, self.model_of(&body)?))
    }
}

fn sight<'b, N: Number, const D: usize>(
    lead: &Lead,
    (body, model): (&BodyState, &BodyModel<'b>),
    block: &'b [u8],
    gravity: &[f64; 3],
) -> Sight<'b, N, D> {
    let view = View::<N>::of(block, model);
    Sight::new(lead, (view.position, view.share), (&body.frame, model.record.units), gravity)
}

fn carve<'b>(block: &'b mut [u8], load: &LoadState) -> (&'b mut Lead, &'b mut [Follower], &'b mut [Leg]) {
    let mut carver = Carver(block);
    (&mut carver.take(1)[0], carver.take(load.count), carver.take(load.legs))
}

fn lay<R: Real, const D: usize>(lead: &mut Lead, legs: &mut [Leg], path: &[f64]) {
    let place = |at: usize| Place::of::<R>(&path[at * D..][..D]);
    lead.origin = place(0);
    lead.length = Leg::join::<R, D>(legs, |at| place(at).minus(&lead.origin)).value();
}
