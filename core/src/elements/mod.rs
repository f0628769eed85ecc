//! The kernels: each kind of element adds its forces to the nodes, which are then integrated.
//!
//! All values here are in the body's [`Units`], and relative to its frame.

mod anchor;
pub(crate) mod gas;
mod hooke;
pub(crate) mod integrate;
pub(crate) mod pieces;
pub(crate) mod rigid;
pub(crate) mod rotation;
pub(crate) mod simplices;
pub(crate) mod springs;
pub(crate) mod tangent;
pub(crate) mod track;
pub(crate) mod voxels;

pub use anchor::Anchor;

use crate::number::{Node, Scalar};
use crate::storage::record;

record! {
    /// A body's units in fixed point, as powers of two of a metre, a metre per second and a newton.
    pub(crate) struct Units {
        pub(crate) length: i32,
        pub(crate) speed: i32,
        pub(crate) force: i32,
    }
}

/// A body's nodes. Every slice has the same length.
pub(crate) struct Nodes<'a, N: Scalar> {
    pub(crate) position: &'a mut [Node<N>],
    pub(crate) velocity: &'a mut [Node<N>],
    /// Zero between substeps.
    pub(crate) force: &'a mut [Node<N>],
    /// What a unit of force adds to the velocity in one substep.
    pub(crate) mobility: &'a mut [N::Real],
    /// The ratio of each node's mass to the body's.
    pub(crate) share: &'a [N],
}
