//! The last step of an island or a lone body. It keeps the forces of that step for as long as it sleeps.

use super::sleepers::Sleepers;
use crate::collision::collider::{Colliders, ForceSum};
use crate::constraints::constraint::Constraint;
use crate::constraints::{Constraints, each_table};
use crate::dynamics::state::{ASLEEP, BodyState};
use crate::geometry::V3;
use crate::kinds;
use crate::number::Place;
use crate::step::members::Member;
use crate::step::state::{State, Surroundings};

/// A step whose forces are out of balance by more than this part of their size is not the last.
const MOST_IMBALANCE: f32 = 0.05;

/// Whether anything but gravity and contact may put a force on a body.
fn is_attached(constraints: &Constraints, body: u32) -> bool {
    let mut any = false;
    each_table!(C, table = &constraints => any = any || C::ACTS && table.iter().any(|own| own.is_on(body)));
    any
}

/// What lies still puts just its `weight` on the colliders that are not free. One step of what jitters misses that
/// by the change of its momentum, which is shared out here among the colliders by the size of their forces. Returns
/// false, and changes nothing, if it misses by much.
fn balance(colliders: &mut Colliders, weight: V3, sum: &dyn ForceSum) -> bool {
    let forces = colliders.iter().filter(|own| !own.is_free()).map(|own| V3::of(&own.force));
    let (missing, size) =
        forces.fold((weight, 0.0), |(missing, size), force| (missing - force, size + force.length()));
    let is_close = missing.length() <= MOST_IMBALANCE * size;
    if is_close && size > 0.0 {
        for (_, own) in colliders.iter_mut().filter(|(_, own)| !own.is_free()) {
            let share = V3::of(&own.force).length() / size;
            sum.add(&mut own.force, (missing * share).values());
        }
    }
    is_close
}

/// Keeps the forces that the colliders have now, which are those of `group` alone. Returns the group to sleep in.
fn keep_forces<const KINDS: u32>(
    group: u32,
    (colliders, sleepers): (&mut Colliders, &mut Sleepers),
    sum: &dyn ForceSum,
) -> u32 {
    for (_, own) in colliders.iter_mut() {
        own.resting.iter_mut().zip([own.force, own.torque]).for_each(|(total, part)| sum.add(total, part));
    }
    if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
        sleepers.list_forces(group, colliders)
    } else {
        group
    }
}

/// After the last step of a body that is in no island, while the colliders have its forces alone.
#[inline(always)]
pub(in crate::step) fn put_lone_body_to_sleep<const KINDS: u32>(
    (index, body, block): (u32, &mut BodyState, &mut [u8]),
    (surroundings, sleepers): (&mut Surroundings, &mut Sleepers),
    gravity: &[f64; 3],
    sum: &dyn ForceSum,
) {
    let Surroundings { colliders, constraints, fluids, .. } = surroundings;
    if const { kinds::has(KINDS, kinds::IMPLICIT) }
        && kinds::has(body.kinds, kinds::IMPLICIT)
        && !is_attached(constraints, index)
        && !fluids.act()
        && !balance(colliders, V3::of(gravity) * body.timing.mass as f32, sum)
    {
        return;
    }
    let group = keep_forces::<KINDS>(Member::Body(index).number(), (colliders, sleepers), sum);
    if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
        sleepers.set_group(Member::Body(index), group);
    }
    body.put_to_sleep(block);
}

impl State<'_> {
    /// Before the last step of an island: lets its forces be added up from zero.
    pub(in crate::step) fn begin_last_step(&mut self) {
        for (index, own) in self.surroundings.colliders.iter_mut() {
            self.sleepers.colliders[index as usize].others =
                [core::mem::take(&mut own.force), core::mem::take(&mut own.torque)];
        }
    }

    /// After that step: puts the island to sleep if the step `was_sound`, and adds its forces to the others'.
    pub(in crate::step) fn end_last_step(&mut self, island: u32, was_sound: bool, sum: &dyn ForceSum) {
        if was_sound
            && self
                .weight_of(island)
                .is_none_or(|weight| balance(&mut self.surroundings.colliders, weight, sum))
        {
            let first = Member::of_proxy(island as usize, &self.contacts);
            let tables = (&mut self.surroundings.colliders, &mut self.sleepers);
            let group = keep_forces::<{ kinds::ALL }>(first.number(), tables, sum);
            self.each_member(island, |state, member| state.put_to_sleep(member, group));
        }
        for (index, own) in self.surroundings.colliders.iter_mut() {
            let others = core::mem::take(&mut self.sleepers.colliders[index as usize].others);
            [&mut own.force, &mut own.torque]
                .into_iter()
                .zip(others)
                .for_each(|(total, part)| sum.add(total, part));
        }
    }

    /// `None` if something other than colliders may carry the island.
    fn weight_of(&self, island: u32) -> Option<V3> {
        let mass = |member: Member| match member {
            _ if self.surroundings.fluids.act()
                || self.surroundings.constraints.joints.of(member.side()).next().is_some() =>
            {
                None
            }
            Member::Body(index) if is_attached(&self.surroundings.constraints, index) => None,
            Member::Body(index) => self.bodies.table.record_at(index).map(|body| body.timing.mass as f32),
            Member::Collider(index) => {
                self.surroundings.colliders.record_at(index).map(|own| own.mass as f32)
            }
        };
        Some(V3::of(&self.clock.gravity) * self.members_of(island).map(mass).sum::<Option<f32>>()?)
    }

    fn put_to_sleep(&mut self, member: Member, group: u32) {
        self.sleepers.set_group(member, group);
        match member {
            Member::Body(index) => {
                if let Some(body) = self.bodies.table.record_at_mut(index) {
                    body.put_to_sleep(self.bodies.pool.get_mut(body.block));
                }
            }
            Member::Collider(index) => {
                if let Some(collider) = self.surroundings.colliders.record_at_mut(index) {
                    collider.velocity = Place::default();
                    collider.spin = [0.0; 3];
                    self.sleepers.colliders[index as usize].flags |= ASLEEP;
                }
            }
        }
    }
}
