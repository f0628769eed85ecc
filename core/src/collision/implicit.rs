//! Planes and fixed primitives against a body that is stepped implicitly: a row for each point that may touch one.

use zerocopy::FromZeros;

use super::collider::{ColliderState, Colliders};
use super::explicit::{add_torque, bit, closing_speed, collider_velocity_at, obstacle_of};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::implicit::{ContactSlot, System, vector_at};
use crate::geometry::Anchor;
use crate::number::{Node, Number, Real, Vector};
use crate::rows::law::{Approach, DEEP, NEAR, escape_speed, spatial, speed_to_close};
use crate::rows::{End, Problem, Row, Source};
use crate::storage::Bits;

/// A point of a body, as a collider sees it.
struct Sighting<R, const D: usize> {
    point: usize,
    gap: R,
    normal: Vector<R, D>,
    /// The velocity of the collider's matter there, in the body's frame.
    closing: Vector<R, D>,
}

/// Visits each point that can touch, unless the whole body is further than `reach` from the collider.
#[inline(never)]
fn each_sighting<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    collider: &ColliderState,
    reach: N::Real,
    visit: &mut dyn FnMut(Sighting<N::Real, D>),
) {
    let (points, position) = (body.arrays.surface.points, &*body.arrays.nodes.position);
    let (obstacle, nodes) = (obstacle_of(body, collider), position.len());
    let bound = (0..nodes)
        .fold(N::Real::ZERO, |bound, node| bound.at_least(vector_at::<N, D>(position, node).extent()));
    // A point of the hull may lie a little outside the nodes.
    if obstacle.distance(Vector::zero()).0.to_real(0) > bound + reach + Real::of(body.model.record.spacing) {
        return;
    }
    for point in Bits::of(points.nodes).chain(nodes..nodes + points.between.len()) {
        let place = points.sample(position, point);
        let (gap, normal) = obstacle.distance(place);
        let closing = collider_velocity_at(body, collider, place.to_real(0));
        visit(Sighting { point, gap: gap.to_real(0), normal: normal.to_real(0), closing });
    }
}

/// How a body moves among the colliders that it may reach within a step.
#[derive(Clone, Copy)]
pub(crate) struct Outlook<R> {
    /// The top speed of its points towards any of them or away, by the time that it arrives.
    pub(crate) impact: R,
    /// The top speed of its points now: towards planes, and along any way past other shapes.
    pub(crate) towards_planes: R,
    pub(crate) past_solids: R,
}

/// `None` if it can reach none. No node is faster than `fastest` in the body's frame.
pub(crate) fn look_ahead<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    colliders: &Colliders,
    fastest: N::Real,
) -> Option<Outlook<N::Real>> {
    let (step, gravity) = (N::Real::of(body.clock.step), Vector::<N::Real, D>::of(&body.clock.gravity));
    let near = N::Real::of(body.model.record.spacing) * Real::of(NEAR);
    let reach = |speed: N::Real| (speed + gravity.length() * step) * step * Real::of(1.5) + near;
    let mut outlook = None;
    for collider in colliders.iter() {
        let (mut square, mut along, mut least, mut fall) =
            (N::Real::ZERO, N::Real::ZERO, None, N::Real::ZERO);
        each_sighting(body, collider, reach(fastest + closing_speed(body, collider)), &mut |own| {
            let velocity = body.arrays.surface.points.sample::<N, D>(body.arrays.nodes.velocity, own.point);
            let velocity = velocity.to_real(0) - own.closing;
            square = square.at_least(velocity.inner(velocity));
            along = along.at_least(velocity.inner(own.normal).magnitude());
            if least.is_none_or(|least| own.gap < least) {
                (least, fall) = (Some(own.gap), -gravity.inner(own.normal) * own.gap.at_least(Real::ZERO));
            }
        });
        if least.is_some_and(|gap| gap < reach(square.root())) {
            let zero = N::Real::ZERO;
            let all =
                outlook.get_or_insert(Outlook { impact: zero, towards_planes: zero, past_solids: zero });
            all.impact = all.impact.at_least((along * along + (fall + fall).at_least(zero)).root());
            if collider.geometry.is_plane() {
                all.towards_planes = all.towards_planes.at_least(along);
            } else {
                all.past_solids = all.past_solids.at_least(square.root());
            }
        }
    }
    outlook
}

/// The part of each collider's reach within which the points have `room`. Those of one collider always have.
fn part_in_room<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    colliders: &Colliders,
    reach_of: &dyn Fn(&ColliderState) -> N::Real,
    room: usize,
) -> N::Real {
    let points = body.arrays.nodes.position.len() + body.arrays.surface.points.between.len();
    let fits = |&part: &N::Real| {
        let mut count = 0;
        for collider in colliders.iter() {
            let reach = reach_of(collider) * part;
            each_sighting(body, collider, reach, &mut |own| count += usize::from(own.gap < reach));
        }
        count <= room.min(points)
    };
    if points * colliders.iter().count() <= room {
        return Real::ONE;
    }
    [1.0, 0.25, 0.06].map(N::Real::of).into_iter().find(fits).unwrap_or(Real::of(0.01))
}

/// Adds a row for each point that could reach a collider if no point were faster than `top_speed`, or for the
/// nearest that have `room`. Overlaps shrink only if this `is_first` in the substep. Returns whether a point has sunk deep.
#[inline(never)]
pub(crate) fn list_contacts<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    colliders: &Colliders,
    (problem, member, room): (&mut Problem<N::Real>, u32, usize),
    (top_speed, is_first): (N::Real, bool),
) -> bool {
    let (record, points) = (body.model.record, body.arrays.surface.points);
    let (time, rate) = (body.time, N::Real::of(body.state.timing.rate));
    let (spacing, escape) = (N::Real::of(record.spacing), N::Real::of(escape_speed(record.radius)));
    let reach_of = |collider: &ColliderState| {
        let speed = top_speed + closing_speed(body, collider) + body.frame_velocity.extent();
        speed * time + spacing * Real::of(NEAR)
    };
    let (part, mut is_deep) = (part_in_room(body, colliders, &reach_of, room), false);
    for (index, collider) in
        colliders.handles().filter_map(|own| Some((own.index() as u32, colliders.get(own).ok()?)))
    {
        let reach = reach_of(collider) * part;
        let friction = body.state.root_friction::<N::Real>() * Real::of(collider.root_friction);
        // The row holds what was seen until the body's own arrays can be opened.
        each_sighting(body, collider, reach, &mut |Sighting { point, gap, normal, closing }| {
            if gap < reach {
                let mut row = Row::contact(
                    spatial(normal),
                    friction,
                    spatial(closing + body.frame_velocity),
                    Vector::ZERO,
                );
                row.note = gap;
                let ends = [End::on(member, Anchor::node(point as u32)), End::FIXED];
                problem.add_row(row, ends, (Source::Collider, index));
            }
        });
    }
    if problem.has_rows(member) {
        body.stop_flying();
    }
    let (frame_velocity, own_restitution) =
        (body.frame_velocity, N::Real::of(body.state.handling.restitution));
    let System { work, .. } = body.system();
    for (row, links) in problem.rows_of(member, Source::Collider) {
        let (point, normal, gap) =
            (links.ends[0].place.first(), Vector::<N::Real, D>::head(&row.normal), row.note);
        let speed = |field| {
            (points.sample::<N, D>(field, point).to_real(0) + frame_velocity + Vector::head(&row.velocity))
                .inner(normal)
        };
        let (arriving, free) = (speed(work.before), speed(work.target));
        let slot = work.slots[point * D..][..D].iter().find(|slot| slot.collider == links.index + 1);
        let theirs = colliders.record_at(links.index).map_or(0.0, |collider| collider.restitution);
        let is_loaded = work.memory.pressed_by & bit(links.index) != 0;
        let restitution = if is_loaded { Real::ZERO } else { own_restitution.at_least(Real::of(theirs)) };
        let approach = Approach { gap, arriving, free, fall: arriving - free, restitution, escape };
        row.note = slot.map_or(-gap, |slot| slot.overlap);
        let least = approach.least_speed(&mut row.note, if is_first { time } else { Real::ZERO }, rate);
        row.add_velocity(spatial(-normal * least));
        row.rebound = least - speed_to_close(gap + row.note, rate);
        row.force = slot.map_or(Vector::ZERO, |slot| spatial(Vector(slot.force))).0;
        is_deep |= gap + row.note < -spacing * Real::of(DEEP) && !is_pinned::<N, D>(work.free, point, normal);
    }
    is_deep
}

/// Whether a point is a node that pins hold along `normal`. It goes where they say, into a collider too.
fn is_pinned<N: Number, const D: usize>(free: &[Node<N>], point: usize, normal: Vector<N::Real, D>) -> bool {
    point < free.len()
        && vector_at::<N, D>(free, point).inner(normal.zip(normal, |a, b| a * b)) < Real::of(1e-4)
}

/// Keeps the forces that were found, and the overlaps, for the next solve to start from.
#[inline(never)]
pub(crate) fn keep_contacts<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    (problem, member): (&mut Problem<N::Real>, u32),
) {
    let System { work, .. } = body.system();
    if work.memory.touches != 0 {
        work.slots.zero();
    }
    work.memory.touches = 0;
    for (row, links) in problem.rows_of(member, Source::Collider) {
        let slots = &mut work.slots[links.ends[0].place.first() * D..][..D];
        let is_idle = |slot: &ContactSlot<N::Real, D>| Vector(slot.force) == Vector::ZERO;
        let place =
            slots.iter().position(|slot| slot.collider == 0).or_else(|| slots.iter().position(is_idle));
        if let Some(place) = place {
            slots[place] = ContactSlot {
                collider: links.index + 1,
                overlap: row.note,
                force: Vector::head(&row.force).0,
            };
            work.memory.touches = 1;
        }
    }
}

/// Adds this substep's forces to the colliders' means.
pub(crate) fn report_contact_forces<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    colliders: &mut Colliders,
    (problem, member): (&mut Problem<N::Real>, u32),
) {
    let (part, points) = (body.part_of_step(), body.arrays.surface.points);
    let mut pressed_by = 0;
    for (index, collider) in colliders.iter_mut() {
        let (mut force, mut moment) = (Vector::<N::Real, D>::ZERO, Vector::ZERO);
        for (row, links) in
            problem.rows_of(member, Source::Collider).filter(|(_, links)| links.index == index)
        {
            let own = -Vector::head(&row.force);
            let place = points.sample::<N, D>(body.arrays.nodes.position, links.ends[0].place.first());
            (force, moment) = (force + own, moment + place.to_real(0).outer(own));
        }
        if force != Vector::ZERO {
            (force * part).accumulate(&mut collider.force);
            add_torque(body, collider, Vector::ZERO, force * part, moment * part);
            body.supported = true;
            pressed_by |= bit(index);
        }
    }
    body.system().work.memory.pressed_by = pressed_by;
}
