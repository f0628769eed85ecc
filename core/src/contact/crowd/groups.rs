//! Which members may meet within a step.

use super::{BODY, Crowd, FOLDS, FREE, MESH, Member, NONE, SUSPECT, Scenery};
use crate::geometry::{Bounds, V3};
use crate::number::Real;
use crate::storage::digest;

/// An elastic hit can send a light member off at up to twice the speed of a heavy one.
const RECOIL: f32 = 2.0;

impl Crowd<'_> {
    /// The members of a group, in order.
    pub(crate) fn group(&self, group: u32) -> impl Iterator<Item = usize> {
        let next = |&member: &u32| self.members.get(member as usize).map(|member| member.next);
        core::iter::successors(Some(group), next)
            .take_while(|&member| member != NONE)
            .map(|member| member as usize)
    }

    /// Where a member can get to within `step`, if no point of its group is faster than `speed`.
    fn sweep(member: &Member, speed: f32, step: f32) -> Bounds {
        member.bounds.grown(RECOIL * speed * step + 0.5 * member.spacing)
    }

    fn root(&self, mut member: usize) -> usize {
        while self.members[member].group as usize != member {
            member = self.members[member].group as usize;
        }
        member
    }

    /// Forms the groups of a `step` in which gravity adds the speed `fall`. A body that can meet nothing
    /// is left out of them.
    pub(crate) fn form_groups(&mut self, step: f32, fall: f32, scenery: &dyn Scenery) {
        let Some(origin) = self.members.iter().find(|member| member.is_pushed()).map(|member| member.place)
        else {
            return self.members.iter_mut().for_each(|member| member.group = NONE);
        };
        let extra = fall + self.scenery_speed();
        for (index, member) in (0..).zip(self.members.iter_mut()) {
            (member.group, member.next) = (if member.is_pushed() { index } else { NONE }, NONE);
            member.group_speed = member.speed + extra;
            let offset = scenery.offset(&member.place, &origin);
            member.bounds = member.own_bounds.shifted(offset).grown(4.0 * f32::EPSILON * offset.extent());
        }
        while self.merge(step) {}
        for index in (0..self.members.len()).rev() {
            if self.members[index].is_pushed() {
                let root = self.root(index);
                self.members[index].group = root as u32;
                if root != index {
                    self.members[index].next = core::mem::replace(&mut self.members[root].next, index as u32);
                } else if !self.needs_group(index, step, scenery) {
                    (self.members[index].group, self.memories[index].company) = (NONE, 0);
                }
            }
        }
    }

    /// Joins the groups that may meet, and returns whether one became faster, so that it may meet more.
    fn merge(&mut self, step: f32) -> bool {
        let mut faster = false;
        for index in 0..self.members.len() {
            if self.members[index].is_pushed() {
                let speed = self.members[self.root(index)].group_speed;
                self.members[index].swept = Self::sweep(&self.members[index], speed, step);
            }
        }
        for second in 0..self.members.len() {
            for first in (0..second).take(if self.members[second].is_pushed() { second } else { 0 }) {
                if self.members[first].is_pushed()
                    && self.members[first].swept.overlaps(&self.members[second].swept)
                {
                    let (a, b) = (self.root(first), self.root(second));
                    let [x, y] = [a, b].map(|root| self.members[root].group_speed);
                    faster |= x.at_least(y) > 1.25 * x.at_most(y);
                    (self.members[a.max(b)].group, self.members[a.min(b)].group_speed) =
                        (a.min(b) as u32, x.at_least(y));
                    self.members[second].group = a.min(b) as u32;
                }
            }
        }
        faster
    }

    /// Whether the first member of a group has company, or anything else to search for.
    fn needs_group(&self, index: usize, step: f32, scenery: &dyn Scenery) -> bool {
        let member = &self.members[index];
        let own = Member { bounds: member.own_bounds, ..*member };
        let swept = Self::sweep(&own, member.group_speed, step);
        let colliders = self.members[self.first_collider()..].iter().enumerate();
        let mut meshes = colliders.filter(|(_, other)| other.role == MESH);
        let is_near = |(collider, other): (usize, &Member)| {
            let mut pose = self.movers[collider].pose;
            pose.centre = scenery.offset(&other.place, &member.place);
            scenery.mesh(collider, pose).is_near(&swept)
        };
        member.next != NONE || member.role == FREE || member.is(FOLDS) || meshes.any(is_near)
    }

    /// Gives a group's members its origin. They search afresh if their company has changed.
    pub(crate) fn gather(&mut self, group: u32, scenery: &dyn Scenery) {
        let identity = |sum, member: &Member| Some(digest(sum, &member.identity.to_le_bytes()));
        let fixed = self.members[self.first_collider()..].iter().filter(|member| member.role > FREE);
        let company =
            self.group(group).map(|at| &self.members[at]).chain(fixed).fold(None, identity).unwrap_or(0) | 1;
        let bodies = self.group(group).map(|at| &self.members[at]).filter(|member| member.role == BODY);
        let finest = bodies.fold(f32::MAX, |finest, body| body.spacing.at_most(finest));
        let (origin, mut next) = (self.members[group as usize].place, group);
        while let Some(member) = self.members.get_mut(next as usize) {
            let memory = &mut self.memories[next as usize];
            if memory.company != company {
                (memory.company, memory.margin) = (company, 0.0);
                member.flags |= SUSPECT;
            }
            let offset: V3 = scenery.offset(&member.place, &origin);
            member.bounds = member.own_bounds.shifted(offset).grown(memory.margin.at_least(0.0));
            member.spacing =
                if member.role == FREE { member.spacing.at_most(finest) } else { member.spacing };
            (memory.origin, next) = (origin, member.next);
        }
    }
}
