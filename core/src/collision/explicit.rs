//! Where the colliders are as one body sees them, and its contact with them in an explicit substep.

use super::between::Sweeps;
use super::collider::{ColliderState, Colliders};
use super::nearby::Nearby;
use super::obstacle::Obstacle;
use super::response::{Reaction, Response};
use super::surfaces::frame::standoff;
use crate::dynamics::active::ActiveBody;
use crate::dynamics::arrays::BodyArrays;
use crate::kinds;
use crate::number::{Number, RATIO, Real, Vector};
use crate::rows::law::escape_speed;
use crate::storage::Bits;

/// The bit of the collider at `index` in a set such as `near_colliders`.
pub(super) fn bit(index: u32) -> u32 {
    1 << (index % 32)
}

/// No node is faster than `fastest`, and the kick gave each `uniform` apart from its forces.
#[inline(never)]
pub(crate) fn collide_points<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    colliders: &mut Colliders,
    fastest: N,
    uniform: Vector<N::Real, D>,
) {
    let speeds = colliders.iter().map(|collider| closing_speed(body, collider));
    let Some(closing) = speeds.reduce(Real::at_least) else { return };
    let travel = (fastest.to_real(body.units.speed) + closing) * body.time;
    let mut clearance = N::Real::of(body.state.clearance) - travel;
    if clearance < Real::ZERO {
        clearance = find_near_points(body, colliders, travel) - travel;
    }
    body.state.clearance = clearance.value();
    let near = body.state.near_colliders;
    for (_, collider) in colliders.iter_mut().filter(|(index, _)| near & bit(*index) != 0) {
        press_on(body, collider, uniform);
    }
    if const { kinds::has(KINDS, kinds::SKINNED_CONTACT) } {
        body.arrays.sticking.end_substep();
    }
}

/// A bound on a collider's speed in the body's frame, wherever the body is.
#[inline(always)]
pub(crate) fn closing_speed<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    collider: &ColliderState,
) -> N::Real {
    let Some(spin) = collider_spin::<N::Real, KINDS>(collider) else {
        return collider_velocity(body, collider).extent();
    };
    let (closing, radius) =
        (collider_velocity_at(body, collider, Vector::ZERO), N::Real::of(body.model.record.radius));
    closing.extent() + spin.extent() * (radius + radius)
}

/// The velocity of a collider's matter at a position, both in the body's frame.
pub(crate) fn collider_velocity_at<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    collider: &ColliderState,
    position: Vector<N::Real, D>,
) -> Vector<N::Real, D> {
    let turning =
        |spin: Vector<_, 3>| (position - collider_centre(body, collider)).turned_by(spin.0, |a, b| a * b);
    collider_spin::<N::Real, KINDS>(collider)
        .map_or(collider_velocity(body, collider), |spin| collider_velocity(body, collider) + turning(spin))
}

#[inline(always)]
pub(crate) fn collider_spin<R: Real, const KINDS: u32>(collider: &ColliderState) -> Option<Vector<R, 3>> {
    (const { kinds::has(KINDS, kinds::SOLID_COLLIDERS) } && collider.spins())
        .then(|| Vector::of(&collider.spin))
}

/// Adds a force at a position in the body's frame, and a torque, to what a collider reports.
pub(crate) fn add_torque<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    collider: &mut ColliderState,
    at: Vector<N::Real, D>,
    force: Vector<N::Real, D>,
    torque: Vector<N::Real, 3>,
) {
    (torque + (at - collider_centre(body, collider)).outer(force)).accumulate(&mut collider.torque);
}

/// The velocity of a collider's centre in the body's frame.
pub(crate) fn collider_velocity<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    collider: &ColliderState,
) -> Vector<N::Real, D> {
    if collider.velocity.is_zero() {
        -body.frame_velocity
    } else {
        collider.velocity.narrow() - body.frame_velocity
    }
}

#[inline(always)]
pub(crate) fn collider_centre<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    collider: &ColliderState,
) -> Vector<N::Real, D> {
    let mut centre = collider.position.minus(&body.state.frame);
    if !collider.velocity.is_zero() {
        centre = centre + collider.velocity.narrow() * body.elapsed;
    }
    centre
}

#[inline(never)]
pub(crate) fn obstacle_of<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    collider: &ColliderState,
) -> Obstacle<N, D> {
    if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && collider.meets_surfaces() {
        return Obstacle::nowhere(body.units.length);
    }
    let turned = collider_spin::<N::Real, KINDS>(collider).map(|_| collider.geometry_after(body.elapsed));
    let obstacle = Obstacle::new(
        turned.as_ref().unwrap_or(&collider.geometry),
        collider_centre(body, collider),
        body.units.length,
        KINDS,
    );
    if !body.is_thin() {
        return obstacle;
    }
    let radius = if kinds::has(body.state.kinds, kinds::SHELLS) {
        collider.geometry.size::<f32, 3>().radius
    } else {
        0.0
    };
    obstacle.grown(
        body.model.half_thickness() + f64::from(standoff(radius, body.model.record.spacing as f32)),
        body.units.length,
    )
}

/// Lists the points that are near a collider, and returns the least gap of the others.
#[inline(never)]
fn find_near_points<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    colliders: &mut Colliders,
    travel: N::Real,
) -> N::Real {
    let reach =
        N::from_real(travel + N::Real::of(body.model.record.spacing) * Real::of(0.25), body.units.length);
    let near = core::mem::take(&mut body.arrays.near);
    let mut nearby = Nearby::new::<D>(body.arrays.surface.points, body.arrays.nodes.position, near, reach);
    let mut found = 0;
    for (index, collider) in colliders.iter_mut() {
        found |= if nearby.search::<D, KINDS>(&obstacle_of(body, collider)) { bit(index) } else { 0 };
    }
    let clearance = nearby.clearance.unwrap_or(reach).to_real(body.units.length);
    (body.arrays.near, body.state.near_colliders) = (near, found);
    clearance
}

#[inline(never)]
fn press_on<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    collider: &mut ColliderState,
    uniform: Vector<N::Real, D>,
) {
    let obstacle = obstacle_of(body, collider);
    let response = &Response::<N, D, KINDS> {
        velocity: Vector::from_real(collider_velocity_at(body, collider, Vector::ZERO), body.units.speed),
        spin: collider_spin::<N::Real, KINDS>(collider)
            .map(|spin| spin.map(|rate| N::factor(rate, body.units.length, body.units.speed)).0),
        friction: body.state.root_friction::<N::Real>() * Real::of(collider.root_friction),
        restitution: N::Real::of(body.state.handling.restitution).at_least(Real::of(collider.restitution)),
        uniform: Vector::from_real(uniform, body.units.speed),
        time: body.to_travel,
        rate: body.to_speed,
        escape: N::from_f64(escape_speed(body.model.record.radius), body.units.speed),
    };
    let BodyArrays { nodes, near, sticking, surface, .. } = &mut body.arrays;
    let reaction = if const { kinds::has(KINDS, kinds::SKINNED_CONTACT) }
        && Bits::has_any_from(near, nodes.share.len())
    {
        Sweeps { response, obstacle: &obstacle, points: surface.points, nodes, sticking, total: None }
            .stop(near)
    } else {
        response.stop_nodes(&obstacle, near, nodes)
    };
    if let Some(Reaction { change, moment }) = reaction {
        let force = body.mean_force(-change);
        force.accumulate(&mut collider.force);
        if const { kinds::has(KINDS, kinds::SOLID_COLLIDERS) } {
            let moment = moment.to_real(body.units.length + body.units.speed - RATIO);
            add_torque(body, collider, Vector::ZERO, force, -moment * Real::of(body.state.timing.to_force));
        }
        body.supported = true;
    }
}
