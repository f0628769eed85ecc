//! What a haptic tool does, as plain data.

use glam::DQuat;
use serde_json::{Value, json};

use super::Summary;
use crate::geometry::angles_of;

/// A tool of a [`Summary`], along the world's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ToolSummary {
    /// The origin of the proxy, which stays outside of things.
    pub position: [f64; 3],
    /// Where the hand has put the device.
    pub device: [f64; 3],
    /// The force on the hand.
    pub force: [f64; 3],
    /// How the proxy is turned, as a quaternion `[x, y, z, w]`.
    pub rotation: [f64; 4],
    /// The torque on the hand, about the device's position. In 2-D it is about z.
    pub torque: [f64; 3],
    /// The metres from a needle's tip to where it went in.
    pub depth: f64,
    /// The angle between its jaws, in radians.
    pub opening: f64,
    /// Whether its grip or its jaws hold a body.
    pub holding: bool,
}

impl ToolSummary {
    pub(crate) fn json(&self, d: usize) -> Value {
        let angles = angles_of(DQuat::from_array(self.rotation)).to_array();

        json!({
            "position": self.position[..d],
            "device": self.device[..d],
            "force": self.force[..d],
            "rotation": Summary::axial_json(d, angles),
            "torque": Summary::axial_json(d, self.torque),
            "depth": self.depth,
            "opening": self.opening.to_degrees(),
            "holding": self.holding,
        })
    }
}
