//! Some nodes of a body that act as one rigid frame, to take a torque or to hold a point that is not in the material.
//!
//! The frame's motion is the rigid one that fits theirs best, and a force on it is shared out to match. So it holds
//! them only in the mean, and does not stiffen them.

use super::V3;
use crate::number::{Matrix, Real, Vector};
use crate::storage::{cast, record};

/// In place of a node that has left its cluster.
pub(crate) const NO_NODE: u32 = u32::MAX;

record! {
    /// A cluster in one substep. Its nodes follow it.
    pub(crate) struct ClusterHead {
        /// Its centre of mass, in its body's frame.
        pub(crate) centre: V3,
        /// For a mass of one.
        pub(crate) inverse_inertia: Matrix<f32, 3>,
    }

    pub(crate) struct ClusterNode {
        pub(crate) node: u32,
        /// Its part of the cluster's mass, and the way to it from the centre.
        pub(crate) weight: f32,
        pub(crate) arm: V3,
    }
}

/// How a row acts on a rigid frame.
#[derive(Clone, Copy)]
pub(crate) enum Grip {
    /// At the end of this arm from its centre.
    Point(V3),
    /// On its spin, times this length.
    Turn(f32),
}

impl Grip {
    /// The force and the torque of a row's `force`.
    pub(crate) fn wrench(self, force: V3) -> [V3; 2] {
        match self {
            Self::Point(arm) => [force, arm.outer(force)],
            Self::Turn(lever) => [V3::ZERO, force * lever],
        }
    }

    /// The row's velocity, from the frame's velocity and spin.
    pub(crate) fn velocity<R: Real>(self, [velocity, spin]: [Vector<R, 3>; 2]) -> Vector<R, 3> {
        match self {
            Self::Point(arm) => velocity + spin.outer(arm.map(R::of_f32)),
            Self::Turn(lever) => spin * R::of_f32(lever),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Cluster<'a> {
    pub(crate) head: &'a ClusterHead,
    nodes: &'a [ClusterNode],
    /// How many nodes its body has.
    count: usize,
}

impl<'a> Cluster<'a> {
    /// From the bytes of its head and its nodes, in a body that has `count` nodes.
    pub(crate) fn of(bytes: &'a [u8], count: usize) -> Option<Self> {
        let (head, nodes) = bytes.split_at_checked(size_of::<ClusterHead>())?;
        Some(Self { head: cast(head).first()?, nodes: cast(nodes), count })
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = &'a ClusterNode> + use<'a> {
        let count = self.count;
        self.nodes.iter().filter(move |own| (own.node as usize) < count)
    }

    /// The velocity of a row with that `grip`, from those of the nodes.
    pub(crate) fn velocity<R: Real>(
        &self,
        grip: Grip,
        of_node: &dyn Fn(usize) -> Vector<R, 3>,
    ) -> Vector<R, 3> {
        let Some(first) = self.nodes().next().map(|own| of_node(own.node as usize)) else {
            return Vector::ZERO;
        };
        let (mut mean, mut moment) = (first, Vector::ZERO);
        for own in self.nodes() {
            let momentum = (of_node(own.node as usize) - first) * R::of_f32(own.weight);
            mean = mean + momentum;
            moment = moment + own.arm.map(R::of_f32).outer(momentum);
        }
        grip.velocity([mean, self.head.inverse_inertia.map(|row| row.map(R::of_f32).inner(moment))])
    }

    /// Visits each node with its share of a row's `force`.
    pub(crate) fn share_out(&self, grip: Grip, force: V3, visit: &mut dyn FnMut(usize, V3)) {
        let [force, torque] = grip.wrench(force);
        let spin = self.head.inverse_inertia.unapply(torque);
        self.nodes().for_each(|own| visit(own.node as usize, (force + spin.outer(own.arm)) * own.weight));
    }
}
