//! Planes and fixed primitives against a body that is stepped implicitly.

use zerocopy::FromZeros;

use super::collider::Colliders;
use super::explicit::{
    add_torque, closing_speed, collider_centre, collider_spin, collider_velocity, obstacle_of,
};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::implicit::approximate::ContactSlot;
use crate::dynamics::implicit::{System, vector_at};
use crate::geometry::{Anchor, Points};
use crate::number::{Number, Real, Vector};
use crate::storage::Bits;

/// Lets contacts act as they did in the last substep.
pub(crate) fn preload_contacts<N: Number, const D: usize>(system: &mut System<N, D>, points: Points) {
    for slot in 0..if system.work.memory.touches > 0 { system.work.slots.len() } else { 0 } {
        let touch = &system.work.slots[slot];
        if touch.collider != 0 {
            system.preload(&points.anchor(system.share.len(), slot / D), Vector(touch.force));
        }
    }
}

/// Gives a point's slot to `new`, with the force that it had, unless the point has nearer colliders.
fn offer<N: Number, const D: usize>(
    system: &mut System<N, D>,
    (point, at): (usize, &Anchor),
    mut new: ContactSlot<N::Real, D>,
) {
    let slots = &mut system.work.slots[point * D..][..D];
    if let Some(own) = slots.iter_mut().find(|slot| slot.collider == new.collider) {
        new.force = own.force;
        *own = new;
        return;
    }
    let furthest = (1..D).fold(0, |best, at| if { slots[at].gap } > { slots[best].gap } { at } else { best });
    let place = slots.iter().position(|slot| slot.collider == 0).unwrap_or(furthest);
    if slots[place].collider == 0 || { slots[place].gap } > { new.gap } {
        let old = core::mem::replace(&mut slots[place], new);
        system.press(at, -Vector(old.force));
    }
}

/// Lists the points that could reach a collider at the velocity that they have now, or had.
#[inline(never)]
pub(crate) fn gather_contacts<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    colliders: &mut Colliders,
) {
    let (points, record, far) = (body.arrays.surface.points, body.model.record, N::Real::of(1e30));
    let (time, rate) = (body.time, N::Real::of(body.state.timing.rate));
    let system = body.system();
    let (nodes, had_any) = (system.share.len(), system.work.memory.touches > 0);
    if had_any {
        system.work.slots.iter_mut().for_each(|slot| slot.gap = far);
    } else if colliders.iter().next().is_none() {
        return;
    }
    let (mut fastest, mut bound, mut found) = (N::Real::ZERO, N::Real::ZERO, had_any);
    for node in 0..nodes {
        let speed = vector_at::<N, D>(system.velocity, node)
            .extent()
            .at_least(vector_at::<N, D>(system.work.before, node).extent());
        (fastest, bound) =
            (fastest.at_least(speed), bound.at_least(vector_at::<N, D>(system.position, node).extent()));
    }
    for (index, collider) in colliders.iter_mut() {
        let (obstacle, closing) = (obstacle_of(body, collider), collider_velocity(body, collider));
        let (spin, centre) = (collider_spin::<N::Real, KINDS>(collider), collider_centre(body, collider));
        let reach = (fastest + closing_speed(body, collider)) * (time + time)
            + N::Real::of(record.spacing) * Real::of(0.25);
        // A point of the hull may lie a little outside the nodes.
        if obstacle.distance(Vector::zero()).0.to_real(0) > bound + reach + reach {
            continue;
        }
        let friction = N::Real::of(body.state.root_friction) * Real::of(collider.root_friction);
        let restitution =
            N::Real::of(body.state.handling.restitution).at_least(Real::of(collider.restitution));
        let mut system = body.system();
        for point in Bits::of(points.nodes).chain(nodes..nodes + points.between.len()) {
            let place = points.sample(system.position, point);
            let (gap, normal) = obstacle.distance(place);
            let (gap, normal) = (gap.to_real(0), normal.to_real(0));
            if gap < reach {
                let turning =
                    |spin: Vector<_, 3>| (place.to_real(0) - centre).turned_by(spin.0, |a, b| a * b);
                let closing = spin.map_or(closing, |spin| closing + turning(spin));
                let before = points.sample::<N, D>(system.work.before, point).to_real(0);
                let arriving = (before - closing).inner(normal);
                // One radius a second brings a point out: quick to the eye, and too slow to throw a body.
                let mut leaving = (-gap * rate).at_most(Real::of(record.radius));
                if restitution > Real::ZERO && arriving < leaving.at_most(Real::ZERO) {
                    leaving = leaving.at_least(-arriving * restitution);
                }
                let (normal, velocity, force) = (normal.0, (closing + normal * leaving).0, [Real::ZERO; D]);
                let touch = ContactSlot { collider: index + 1, gap, normal, velocity, friction, force };
                offer(&mut system, (point, &points.anchor(nodes, point)), touch);
                found = true;
            }
        }
    }
    let (mut system, mut count) = (body.system(), 0);
    for slot in 0..if found { system.work.slots.len() } else { 0 } {
        let touch = system.work.slots[slot];
        if touch.collider != 0 && { touch.gap } < far {
            system.work.live[count] = slot as u32;
            count += 1;
        } else if touch.collider != 0 {
            system.press(&points.anchor(nodes, slot / D), -Vector(touch.force));
            system.work.slots[slot] = ContactSlot::new_zeroed();
        }
    }
    system.work.memory.touches = count as u32;
}

/// Corrects the force of each contact in turn. Returns the most that this changed a velocity by.
pub(crate) fn sweep_contacts<N: Number, const D: usize>(
    system: &mut System<N, D>,
    points: Points,
) -> N::Real {
    let mut most = N::Real::ZERO;

    for at in 0..system.work.memory.touches as usize {
        let slot = system.work.live[at] as usize;
        let (touch, anchor) = (system.work.slots[slot], points.anchor(system.share.len(), slot / D));
        let (normal, old) = (Vector(touch.normal), Vector(touch.force));
        let velocity = system.velocity_at(&anchor) - Vector(touch.velocity);
        if old != Vector::ZERO || velocity.inner(normal) < Real::ZERO {
            let mobility = system.mobility_at(&anchor, normal);
            let force = mobility.stop((normal, touch.friction), old, velocity);
            system.work.slots[slot].force = force.0;
            system.press(&anchor, force - old);
            most = most.at_least((force - old).extent() * mobility.along);
        }
    }

    most
}

/// Adds this substep's forces to the colliders' means.
pub(crate) fn report_contact_forces<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    colliders: &mut Colliders,
) {
    let (part, points) = (body.part_of_step(), body.arrays.surface.points);
    for (place, collider) in colliders.iter_mut() {
        let System { work, position, .. } = body.system();
        let (mut force, mut moment) = (Vector::<N::Real, D>::ZERO, Vector::ZERO);
        for slot in work.live[..work.memory.touches as usize].iter().map(|&slot| slot as usize) {
            if work.slots[slot].collider == place + 1 {
                let own = -Vector(work.slots[slot].force);
                (force, moment) =
                    (force + own, moment + points.sample(position, slot / D).to_real(0).outer(own));
            }
        }
        if force != Vector::ZERO {
            (force * part).accumulate(&mut collider.force);
            add_torque(body, collider, Vector::ZERO, force * part, moment * part);
            body.supported = true;
        }
    }
}
