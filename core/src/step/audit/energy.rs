//! The energy of a body or a free collider, and what else the audit must know of one in its own number type.

use crate::collision::collider::ColliderState;
use crate::collision::obstacle::Obstacle;
use crate::constraints::joints::JointState;
use crate::dynamics::active::Typed;
use crate::dynamics::arrays::BodyView;
use crate::elements::SetPlace;
use crate::elements::gas::GasSet;
use crate::elements::set::element_flags::TORN;
use crate::geometry::V3;
use crate::kinds;
use crate::number::{Number, Real, Vector};
use crate::step::members::Member;
use crate::step::reach::Region;
use crate::step::state::State;
use crate::storage::Bits;

/// Surfaces overlap where one is in the other by more than this part of the spacing.
pub(super) const OVERLAP: f64 = 0.01;

/// In joules, but for the last two.
#[derive(Clone, Copy, Default)]
pub(super) struct Energy {
    /// Of the motion of its centre.
    pub(super) travel: f64,
    /// Of all motion about its centre.
    pub(super) internal: f64,
    /// Of its height, from the world's origin.
    pub(super) height: f64,
    pub(super) elastic: f64,
    /// The work that has been done on its gas since that had its rest volume.
    pub(super) gas: f64,
    /// What the rounding of its positions may store.
    pub(super) rounding: f64,
    pub(super) mass: f64,
    pub(super) radius: f64,
}

pub(super) trait AuditKernels {
    fn energy(&self, state: &State, member: Member) -> Option<Energy>;

    /// Whether nothing but gravity and contact can do work on a member in this step.
    fn is_passive(&self, state: &mut State, member: Member) -> Option<bool>;

    /// Whether a collider may reach a member within a step.
    fn is_reached_by(&self, state: &State, member: Member, collider: &ColliderState) -> Option<bool>;

    /// Whether the body at `index` overlaps a collider that it meets point by point.
    fn is_in_a_collider(&self, state: &State, index: u32) -> Option<bool>;

    /// A collider's speed, in m/s.
    fn speed(&self, collider: &ColliderState) -> f64;
}

impl<N: Number, const D: usize, const KINDS: u32> AuditKernels for Typed<N, D, KINDS> {
    fn energy(&self, state: &State, member: Member) -> Option<Energy> {
        let gravity = Vector::head(&state.clock.gravity);
        Some(match member {
            Member::Body(index) => energy_of_body::<N, D, KINDS>(&state.bodies.view_at(index)?, gravity),
            Member::Collider(index) => {
                energy_of_collider::<N::Real, D>(state.surroundings.colliders.record_at(index)?, gravity)
            }
        })
    }

    fn is_passive(&self, state: &mut State, member: Member) -> Option<bool> {
        let State { bodies, surroundings, clock, .. } = state;
        let region = Region::<N, D, KINDS>::of(member, bodies, &surroundings.colliders)?;
        let is_driven = region.is_near_tool(member, &mut surroundings.tools)
            || surroundings.fluids.act()
            || surroundings.constraints.joints.of(member.side()).any(JointState::may_do_work);
        let Member::Body(index) = member else { return Some(!is_driven) };
        let (body, constraints) = (bodies.view_at::<N>(index)?, &surroundings.constraints);
        Some(
            !is_driven
                && constraints.actuators.iter().all(|own| own.settings.body != index)
                && body.state.layout.sets.are_steady::<_, KINDS>(
                    &body.model,
                    body.sets,
                    N::Real::of(clock.step),
                )
                && constraints.are_steady::<N::Real, KINDS>(index)
                && constraints.loads.iter().all(|load| load.body != index),
        )
    }

    fn is_reached_by(&self, state: &State, member: Member, collider: &ColliderState) -> Option<bool> {
        let region = Region::<N, D, KINDS>::of(member, &state.bodies, &state.surroundings.colliders)?;
        Some(region.is_reached_by(collider, &state.bodies.models, Real::of(2.0 * state.clock.step)))
    }

    fn is_in_a_collider(&self, state: &State, index: u32) -> Option<bool> {
        let body = state.bodies.view_at::<N>(index)?;
        let (points, record) = (body.surface.points, body.model.record);
        let depth = N::from_f64(-OVERLAP * record.spacing, record.units.length);
        let is_in = |collider: &ColliderState| {
            let centre = collider.position.minus(&body.state.frame);
            let obstacle = Obstacle::<N, D>::new(&collider.geometry, centre, record.units.length, KINDS);
            let between = body.position.len()..body.position.len() + points.between.len();
            Bits::of(points.nodes)
                .take_while(|&node| node < body.position.len())
                .chain(between)
                .any(|point| obstacle.distance(points.sample(body.position, point)).0 < depth)
        };
        Some(state.surroundings.colliders.iter().filter(|own| !own.meets_surfaces()).any(is_in))
    }

    fn speed(&self, collider: &ColliderState) -> f64 {
        collider.velocity.narrow::<N::Real, D>().length().value()
    }
}

fn energy_of_body<N: Number, const D: usize, const KINDS: u32>(
    body: &BodyView<N>,
    gravity: Vector<f64, D>,
) -> Energy {
    let (mass, record, zero) = (body.state.timing.mass, body.model.record, Vector::<f64, D>::ZERO);
    let (moment, momentum, twice_kinetic) = body
        .nodes()
        .fold((zero, zero, 0.0), |(c, p, k), (m, x, v)| (c + x * m, p + v * m, k + m * v.inner(v)));
    let velocity = Vector(body.state.frame_velocity.values::<N::Real, D>()) + momentum * (1.0 / mass);
    let has_gas = const { kinds::has(KINDS, kinds::GAS) } && kinds::has(body.state.kinds, kinds::GAS);
    let gas = (has_gas && !body.state.is(TORN)).then(|| {
        let thickness = if D == 2 { record.thickness } else { 1.0 };
        let volumes = [body.rest, body.position].map(|nodes| thickness * body.hull_volume::<D>(nodes));
        GasSet::energy(&body.model, body.set_state(SetPlace::GasSet), volumes)
    });
    let error = record.radius * if size_of::<N>() == 8 { 1e-14 } else { 1e-6 };
    Energy {
        travel: 0.5 * mass * velocity.inner(velocity),
        internal: 0.5 * (twice_kinetic - momentum.inner(momentum) / mass).max(0.0)
            + body.energy_of_twisting::<D, KINDS>(),
        height: -gravity.inner(Vector(body.state.frame.values::<N::Real, D>()) * mass + moment),
        elastic: body.elastic_energy::<D, KINDS>(),
        gas: gas.unwrap_or(0.0),
        rounding: record.mass * body.state.material.stiffness * record.rates.stiffness * error * error,
        mass,
        radius: record.radius,
    }
}

fn energy_of_collider<R: Real, const D: usize>(collider: &ColliderState, gravity: Vector<f64, D>) -> Energy {
    let (geometry, mass) = (&collider.geometry, collider.mass);
    let velocity = Vector(collider.velocity.values::<R, D>());
    let (axes, spin) = (geometry.rotation.to_real::<f32, 3>(), V3::of(&collider.spin));
    let own_spin = V3::from_fn(|axis| axes[axis].inner(spin));
    let gyration = geometry.primitive().gyration(geometry.size::<f32, 3>(), D == 2);
    Energy {
        travel: 0.5 * mass * velocity.inner(velocity),
        internal: 0.5
            * mass
            * f64::from(gyration.zip(own_spin, |square, rate| square * rate).inner(own_spin)),
        height: -mass * gravity.inner(Vector(collider.position.values::<R, D>())),
        mass,
        radius: collider.bounding_radius::<f64, D>(),
        ..Energy::default()
    }
}
