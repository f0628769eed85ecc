//! What pins and loads tell a rod or a shell beyond the forces on its nodes: which are clamped, and the torques.

use crate::geometry::{Quaternion, V3};
use crate::number::Real;
use crate::storage::{record, room};

record! {
    /// One node in one substep. These come first in the scratch memory of a rod or a shell.
    pub(crate) struct NodeTurn {
        /// For a clamped node, the quaternion by which its pin has turned since it was added. Else zeros.
        pub(crate) clamp: [f32; 4],
        /// The torque of the clamp on the body, in N·m.
        pub(crate) reaction: V3,
        /// The torque of loads.
        pub(crate) torque: V3,
    }
}

impl NodeTurn {
    /// The bytes for so many nodes.
    pub(crate) const fn room(nodes: u32) -> u64 {
        room(nodes, size_of::<Self>())
    }

    #[inline(always)]
    pub(crate) fn is_clamped(&self) -> bool {
        self.clamp.iter().fold(0, |any, part| any | part.to_bits()) != 0
    }

    pub(crate) fn clamp<R: Real>(&self) -> Option<Quaternion<R>> {
        self.is_clamped().then(|| Quaternion::new(self.clamp.map(R::of_f32)))
    }
}

/// The cosine within which an element that starts clamped is held as it lies at rest. A body that has been settled
/// starts a little bent, and its clamps must not take that for their slope.
pub(crate) const NEAR_REST: f64 = 0.985;
