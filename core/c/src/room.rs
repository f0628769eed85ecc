//! Room for joints and actuators. `PliantCapacity` cannot hold it, because the size of a released struct is fixed.

use pliant_core::define::{ActuatorDef, ActuatorKind, Drive, JointDef, JointKind};
use pliant_core::{Anchor, Capacity};

/// Room for the joints and actuators that the program adds, beyond the scene's own. It counts their share of
/// `extra` by itself. Start from `pliant_default_room`, and give it to `pliant_world_size_with` and
/// `pliant_world_create_with`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PliantRoom {
    /// Joints also need some `contacts` in the capacity, as free colliders do. Default 0.
    pub joints: u32,
    /// The glued nodes of all joints together. Default 0.
    pub glued_nodes: u32,
    /// Cables and cavities. Default 0.
    pub actuators: u32,
    /// The points of all of those together. Default 0.
    pub actuator_points: u32,
}

impl From<PliantRoom> for Capacity {
    fn from(room: PliantRoom) -> Self {
        let mut capacity = Self::NONE
            .plus_many(glue_footprint(&[]), room.joints)
            .plus_many(extra(glued_node_size()), room.glued_nodes)
            .plus_many(extra(actuator_point_size()), room.actuator_points);
        capacity.actuators = room.actuators;
        capacity
    }
}

fn extra(bytes: u32) -> Capacity {
    let mut capacity = Capacity::NONE;
    capacity.extra = bytes;
    capacity
}

/// With no nodes, it is that of every other kind of joint as well.
fn glue_footprint(nodes: &[u32]) -> Capacity {
    JointDef::<3>::new(JointKind::Glue { nodes: [nodes, &[]] }).footprint()
}

/// Blocks are rounded up to 16 bytes, so 16 more nodes take exactly 16 times the bytes of one.
fn glued_node_size() -> u32 {
    (glue_footprint(&[0; 17]).extra - glue_footprint(&[0]).extra).div_ceil(16)
}

/// It is rounded up as a whole block is, so it is enough however the points are shared among actuators.
fn actuator_point_size() -> u32 {
    let cable = ActuatorKind::Cable { path: &[Anchor::node(0)], from: None };
    ActuatorDef::<3>::new(cable, Drive::Tension(0.0)).footprint().extra
}

/// No room for either.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_room() -> PliantRoom {
    PliantRoom::default()
}
