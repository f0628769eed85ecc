//! Vectors, rotations, anchors and handles, which C passes by value.

use pliant_core::{Anchor, Handle, Rotation};

/// A position, a velocity or a force. In 2-D z is ignored going in, and zero coming out.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PliantVec3 {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl PliantVec3 {
    pub(crate) fn head<const D: usize>(self) -> [f64; D] {
        core::array::from_fn(|axis| [self.x, self.y, self.z][axis])
    }
}

impl<const D: usize> From<[f64; D]> for PliantVec3 {
    fn from(parts: [f64; D]) -> Self {
        Self { x: parts[0], y: parts[1], z: parts.get(2).copied().unwrap_or(0.0) }
    }
}

/// A rotation, of any length but zero; {0, 0, 0, 1} is none. In 2-D it must be about z.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantQuat {
    pub x: f64,
    pub y: f64,
    pub z: f64,
    pub w: f64,
}

impl From<PliantQuat> for Rotation {
    fn from(PliantQuat { x, y, z, w }: PliantQuat) -> Self {
        Self::from_quaternion([x, y, z, w])
    }
}

impl From<Rotation> for PliantQuat {
    fn from(rotation: Rotation) -> Self {
        let [x, y, z, w] = rotation.quaternion();
        Self { x, y, z, w }
    }
}

/// A material point: `nodes[0]`, plus each weight times the way from there to the next of the other three.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PliantAnchor {
    pub nodes: [u32; 4],
    pub weights: [f32; 3],
}

impl PliantAnchor {
    /// The same list as the engine's type, with no copy.
    pub(crate) fn as_anchors(list: &[Self]) -> &[Anchor] {
        const { assert!(size_of::<Self>() == size_of::<Anchor>() && align_of::<Self>() == align_of::<Anchor>()) };
        // SAFETY: the sizes and the alignments are equal, as was just asserted. Both are `repr(C)` with the same
        // fields, which the model format fixes, and any bits are a valid `Anchor`.
        unsafe { core::slice::from_raw_parts(list.as_ptr().cast(), list.len()) }
    }
}

impl From<PliantAnchor> for Anchor {
    fn from(anchor: PliantAnchor) -> Self {
        Self::new(anchor.nodes, anchor.weights)
    }
}

impl From<Anchor> for PliantAnchor {
    fn from(anchor: Anchor) -> Self {
        let parts = anchor.parts();
        Self { nodes: parts.map(|(node, _)| node), weights: [1, 2, 3].map(|at| parts[at].1 as f32) }
    }
}

/// Names a body of one world. Zero names none, and a handle goes stale when its item is removed.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PliantBody {
    pub id: u64,
}

/// Names a collider, as `PliantBody` does a body.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PliantCollider {
    pub id: u64,
}

/// Names a pin.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantPin {
    pub id: u64,
}

/// Names a grab.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantGrab {
    pub id: u64,
}

/// Names a haptic tool.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantTool {
    pub id: u64,
}

/// Names a joint.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantJoint {
    pub id: u64,
}

/// Names a cable or a cavity.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantActuator {
    pub id: u64,
}

/// Names a load or a pressure.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantLoad {
    pub id: u64,
}

macro_rules! handles {
    ($($handle:ident names $item:ident),*) => {$(
        impl From<$handle> for Handle<pliant_core::$item> {
            fn from(handle: $handle) -> Self {
                Self::from_bits(handle.id)
            }
        }

        impl From<Handle<pliant_core::$item>> for $handle {
            fn from(handle: Handle<pliant_core::$item>) -> Self {
                Self { id: handle.to_bits() }
            }
        }
    )*};
}

handles!(PliantBody names Body, PliantCollider names Collider, PliantPin names Pin, PliantGrab names Grab);
handles!(PliantTool names Tool, PliantJoint names Joint, PliantActuator names Actuator, PliantLoad names Load);
