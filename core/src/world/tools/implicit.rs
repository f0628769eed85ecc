//! The tools against a body that is stepped implicitly. Their contacts join its
//! [sweeps](crate::implicit::press), so one substep moves the proxy many times from the same start.

use super::Tools;
use super::skin::{each_point, spatial};
use crate::geometry::Anchor;
use crate::geometry::Hull;
use crate::haptics::Space;
use crate::haptics::contacts::{Contact, Tag};
use crate::haptics::proxy::Surface;
use crate::implicit::System;
use crate::number::{Number, Real, Scalar, Vector};
use crate::world::substep::Substep;

/// A point that pins hold is taken to be this part as compliant as the coupling, so that the proxy can move.
const LEAST_COMPLIANCE: f64 = 0.05;

struct Likeness<'k, N: Scalar, const D: usize> {
    hull: Hull<'k>,
    system: System<'k, N, D>,
    frame_velocity: Vector<N::Real, D>,
    /// The most that a change of force has moved a point by.
    change: N::Real,
}

impl<N: Scalar, const D: usize> Likeness<'_, N, D> {
    fn each_anchor(
        hull: &Hull,
        nodes: usize,
        point: (&Tag, &Contact<N::Real>),
        mut visit: impl FnMut(&Anchor, N::Real),
    ) {
        each_point::<_, D>(hull, nodes, point, |point, weight| {
            let between = point.checked_sub(nodes).map(|index| hull.points.between[index]);
            visit(&between.unwrap_or(Anchor::node(point as u32)), weight);
        });
    }

    /// How far a newton moves a contact's point in the substep, or somewhat more.
    fn compliance(&self, tag: &Tag, contact: &Contact<N::Real>) -> N::Real {
        let mut mobility = N::Real::ZERO;
        Self::each_anchor(&self.hull, self.system.share.len(), (tag, contact), |anchor, weight| {
            let own = self.system.mobility_at(anchor, Vector::head(&contact.normal));
            mobility = mobility + weight * own.along.at_least(own.across);
        });
        mobility * self.system.time
    }
}

impl<N: Scalar, const D: usize> Surface<N::Real> for Likeness<'_, N, D> {
    fn travel(&self, tag: &Tag, contact: &Contact<N::Real>) -> Space<N::Real> {
        let mut velocity = self.frame_velocity;
        Self::each_anchor(&self.hull, self.system.share.len(), (tag, contact), |anchor, weight| {
            velocity = velocity + self.system.velocity_at(anchor) * weight;
        });
        spatial(velocity * self.system.time)
    }

    fn react(&mut self, tag: &Tag, contact: &Contact<N::Real>, force: Space<N::Real>) {
        self.change = self.change.at_least(force.extent() * contact.compliance);
        Self::each_anchor(&self.hull, self.system.share.len(), (tag, contact), |anchor, weight| {
            self.system.press(anchor, Vector::head(&force.0) * -weight);
        });
    }
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    /// After the first solve, which the last substep's forces took part in.
    #[inline(never)]
    pub(in crate::world) fn gather_tools(&mut self, tools: &mut Tools) {
        if tools.is_empty() {
            return;
        }
        let speeds = self.arrays.nodes.velocity.iter().map(|node| Vector::<N, D>::head(node).taxicab());
        self.look_for_tools(tools, speeds.fold(N::zeroed(), N::greater));
        tools.each_near::<N>(self.index, |tool| self.refresh(tool));
    }

    /// Corrects the tools' forces. Returns the most that this changed a velocity by.
    #[inline(never)]
    pub(in crate::world) fn sweep_tools(&mut self, tools: &mut Tools) -> N::Real {
        let (index, elapsed, time, mut most) = (self.index, self.elapsed, self.time, N::Real::ZERO);
        tools.each_near::<N>(index, |tool| {
            let (hull, frame_velocity) = (self.arrays.surface, self.frame_velocity);
            let mut likeness = Likeness { hull, system: self.system(), frame_velocity, change: Real::ZERO };
            let least = N::Real::of(LEAST_COMPLIANCE) / tool.tuning.stiffness;
            for (tag, contact) in tool.contacts.iter_mut().filter(|(tag, _)| tag.is_of_body(index)) {
                contact.compliance = likeness.compliance(tag, contact).at_least(least);
            }
            tool.advance(elapsed, time, Some((index, &mut likeness)));
            most = most.at_least(likeness.change);
        });
        most / time
    }

    /// Once the forces are found.
    #[inline(never)]
    pub(in crate::world) fn count_tools(&mut self, tools: &mut Tools) {
        tools.each_near::<N>(self.index, |tool| self.count(tool));
    }
}
