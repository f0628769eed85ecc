//! The tools against a body that is stepped implicitly. Their contacts join its
//! [sweeps](crate::dynamics::implicit::approximate), so one substep moves the proxy many times from the same start.

use super::Space;
use super::contacts::{ContactKey, ToolContact};
use super::explicit::{end_proxy_substep, look_for_tools, refresh_contacts};
use super::mesh::{each_point, spatial};
use super::proxy::TouchedSurface;
use super::state::Tools;
use crate::dynamics::active::ActiveBody;
use crate::dynamics::implicit::System;
use crate::geometry::{Anchor, CollisionMesh};
use crate::number::{Number, Real, Scalar, Vector};

/// The least compliance of a contact point, as a fraction of the coupling's, so that the proxy can move on
/// pinned nodes.
const LEAST_COMPLIANCE: f64 = 0.05;

struct ImplicitSurface<'k, N: Scalar, const D: usize> {
    hull: CollisionMesh<'k>,
    system: System<'k, N, D>,
    frame_velocity: Vector<N::Real, D>,
    /// The most that a change of force has moved a point by.
    change: N::Real,
}

impl<N: Scalar, const D: usize> ImplicitSurface<'_, N, D> {
    fn each_anchor(
        hull: &CollisionMesh,
        nodes: usize,
        point: (&ContactKey, &ToolContact<N::Real>),
        mut visit: impl FnMut(&Anchor, N::Real),
    ) {
        each_point::<_, D>(hull, nodes, point, |point, weight| {
            visit(&hull.points.anchor(nodes, point), weight)
        });
    }

    /// How far a newton moves a contact's point in the substep, or somewhat more.
    fn compliance(&self, key: &ContactKey, contact: &ToolContact<N::Real>) -> N::Real {
        let mut mobility = N::Real::ZERO;
        Self::each_anchor(&self.hull, self.system.share.len(), (key, contact), |anchor, weight| {
            let own = self.system.mobility_at(anchor, Vector::head(&contact.normal));
            mobility = mobility + weight * own.along.at_least(own.across);
        });
        mobility * self.system.time
    }
}

impl<N: Scalar, const D: usize> TouchedSurface<N::Real> for ImplicitSurface<'_, N, D> {
    fn travel(&self, key: &ContactKey, contact: &ToolContact<N::Real>) -> Space<N::Real> {
        let mut velocity = self.frame_velocity;
        Self::each_anchor(&self.hull, self.system.share.len(), (key, contact), |anchor, weight| {
            velocity = velocity + self.system.velocity_at(anchor) * weight;
        });
        spatial(velocity * self.system.time)
    }

    fn react(&mut self, key: &ContactKey, contact: &ToolContact<N::Real>, force: Space<N::Real>) {
        self.change = self.change.at_least(force.extent() * contact.compliance);
        Self::each_anchor(&self.hull, self.system.share.len(), (key, contact), |anchor, weight| {
            self.system.press(anchor, Vector::head(&force.0) * -weight);
        });
    }
}

/// Finds the tools' contacts with a body. It runs after the first solve, which included the last substep's
/// forces.
#[inline(never)]
pub(crate) fn gather_tools<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
) {
    if tools.is_empty() {
        return;
    }
    let speeds = body.arrays.nodes.velocity.iter().map(|node| Vector::<N, D>::head(node).taxicab());
    look_for_tools(body, tools, speeds.fold(N::zeroed(), N::greater));
    tools.each_near::<N>(body.index, |tool| refresh_contacts(body, tool));
}

/// Corrects the tools' forces. Returns the most that this changed a velocity by.
#[inline(never)]
pub(crate) fn sweep_tools<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
) -> N::Real {
    let index = body.index;
    let elapsed = body.elapsed;
    let time = body.time;
    let mut most = N::Real::ZERO;
    tools.each_near::<N>(index, |tool| {
        let (hull, frame_velocity) = (body.arrays.surface, body.frame_velocity);
        let mut approximation =
            ImplicitSurface { hull, system: body.system(), frame_velocity, change: Real::ZERO };
        let least = N::Real::of(LEAST_COMPLIANCE) / tool.tuning.stiffness;
        for (key, contact) in tool.contacts.iter_mut().filter(|(key, _)| key.is_of_body(index)) {
            contact.compliance = approximation.compliance(key, contact).at_least(least);
        }
        tool.advance(elapsed, time, Some((index, &mut approximation)));
        most = most.at_least(approximation.change);
    });
    most / time
}

/// Ends the substep of each tool near the body, once the forces are found.
#[inline(never)]
pub(crate) fn end_tool_substeps<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
) {
    tools.each_near::<N>(body.index, |tool| end_proxy_substep(body, tool));
}
