//! Whether a collider or a tool may reach a body or a free collider.

use super::members::Member;
use super::state::Surroundings;
use crate::collision::collider::{ColliderState, Colliders};
use crate::collision::obstacle::Obstacle;
use crate::collision::surfaces::kernels::narrow;
use crate::dynamics::arrays::BodyView;
use crate::dynamics::bodies::Bodies;
use crate::format::File;
use crate::geometry::Bounds;
use crate::haptics::mesh::NodeBounds;
use crate::haptics::state::Tools;
use crate::kinds;
use crate::number::{Node, Number, Place, Real, Vector};
use crate::rows::law::spatial;
use crate::storage::cast;

/// In fixed point, a distance from a free collider is right to a micrometre and saturates at 2 km.
const LENGTH_UNIT: i32 = -20;

/// One node at the origin, in any number type.
const CENTRE: [f64; 4] = [0.0; 4];

/// The space within `padding` of some points.
pub(super) struct Region<'w, N: Number, const D: usize, const KINDS: u32> {
    frame: &'w Place,
    points: &'w [Node<N>],
    length_unit: i32,
    padding: N::Real,
}

impl ColliderState {
    /// Whether it moves, and nothing can stop it.
    pub(super) fn is_driven(&self) -> bool {
        !self.is_free() && (self.spins() || !self.velocity.is_zero())
    }

    /// The radius of a ball about its centre that holds a solid.
    pub(super) fn bounding_radius<R: Real, const D: usize>(&self) -> R {
        let size = self.geometry.size::<R, D>();
        size.half_sides.length() + size.radius
    }
}

impl<'w, N: Number, const D: usize, const KINDS: u32> Region<'w, N, D, KINDS> {
    /// `None` unless the member is a body or a free collider.
    pub(super) fn of(member: Member, bodies: &'w Bodies, colliders: &'w Colliders) -> Option<Self> {
        match member {
            Member::Body(index) => bodies.view_at(index).as_ref().map(Self::of_body),
            Member::Collider(index) => {
                colliders.record_at(index).filter(|own| own.is_free()).map(Self::of_collider)
            }
        }
    }

    /// It holds the body's whole surface.
    pub(super) fn of_body(body: &BodyView<'w, N>) -> Self {
        let record = body.model.record;
        Self {
            frame: &body.state.frame,
            points: body.position,
            length_unit: record.units.length,
            padding: Real::of(if const { kinds::has(KINDS, kinds::THIN) && !N::IS_FIXED } {
                record.spacing + body.model.half_thickness()
            } else {
                record.spacing
            }),
        }
    }

    /// It holds a free collider with room to spare, however that is turned.
    pub(super) fn of_collider(collider: &'w ColliderState) -> Self {
        Self {
            frame: &collider.position,
            points: &cast(zerocopy::IntoBytes::as_bytes(&CENTRE))[..1],
            length_unit: LENGTH_UNIT,
            padding: collider.bounding_radius::<N::Real, D>() * Real::of(1.25),
        }
    }

    /// Whether a collider that keeps its motion may be in it within `time`.
    #[inline(never)]
    pub(super) fn is_reached_by(&self, collider: &ColliderState, models: &[File], time: N::Real) -> bool {
        let points = || self.points.iter().map(Vector::<N, D>::head);
        let centre = collider.position.minus::<N::Real, D>(self.frame);
        let mut reach = self.padding + collider.velocity.narrow::<N::Real, D>().extent() * time;
        let obstacle = || Obstacle::<N, D>::new(&collider.geometry, centre, self.length_unit, KINDS);
        if const { kinds::has(KINDS, kinds::SOLID_COLLIDERS | kinds::SURFACE_CONTACT) } {
            let extent = points().fold(N::zeroed(), |most, point| most.greater(point.taxicab()));
            let extent = extent.to_real(self.length_unit);
            reach =
                reach + Vector::<N::Real, 3>::of(&collider.spin).extent() * (centre.extent() + extent) * time;
            if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && collider.geometry.is_mesh() {
                let bounds = Bounds::of(points().map(|point| narrow(point.to_real(self.length_unit))));
                let pose = collider.rigid_body::<N::Real, D>(self.frame).pose;
                let mesh = collider.mesh(models).unwrap_or_default().placed(pose);
                return mesh.is_near(&bounds.grown(reach.value() as f32));
            }
            if obstacle().distance(Vector::zero()).0 > N::from_real(reach + extent, self.length_unit) {
                return false;
            }
        }
        let (obstacle, reach) = (obstacle(), N::from_real(reach, self.length_unit));
        points().any(|point| obstacle.distance_in::<KINDS>(point).0 <= reach)
    }

    /// Whether a tool has a contact with the `member` that fills it, or may have one in this step. The tools must
    /// have begun the step.
    pub(super) fn is_near_tool(&self, member: Member, tools: &mut Tools) -> bool {
        let mut is_near = false;
        if const { kinds::has(KINDS, kinds::TOOL) } {
            tools.each::<N>(|tool| {
                let distance = || {
                    let offset = spatial(tool.state.origin.minus::<N::Real, D>(self.frame));
                    NodeBounds::<N::Real, D>::of(self.points, self.length_unit)
                        .distance(tool.proxy.pose().position + offset)
                };
                let sight = self.padding + tool.tuning.extent + tool.proxy.margin(tool.tuning) + tool.sight();
                is_near = is_near
                    || tool.is_placed() && distance() <= sight
                    || matches!(member, Member::Body(body) if tool.contacts.has(|key| key.is_of_body(body)));
            });
        }
        is_near
    }

    /// Whether a tool or a collider that moves may push the `member` that fills it, in this `step` or the next.
    pub(super) fn may_be_pushed(
        &self,
        member: Member,
        (surroundings, models): (&mut Surroundings, &[File]),
        step: N::Real,
    ) -> bool {
        let arrives =
            |other: &ColliderState| other.is_driven() && self.is_reached_by(other, models, step + step);
        surroundings.colliders.iter().any(arrives) || self.is_near_tool(member, &mut surroundings.tools)
    }
}
