//! What the haptic tool does, as plain data.

use serde_json::{Value, json};

/// The tool of a [`Summary`](crate::Summary), along the world's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ToolSummary {
    /// The centre of the proxy, which stays outside of things.
    pub position: [f64; 3],
    /// Where the hand has put the device.
    pub device: [f64; 3],
    /// The force on the hand.
    pub force: [f64; 3],
}

impl ToolSummary {
    pub(crate) fn json(&self, d: usize) -> Value {
        json!({ "position": self.position[..d], "device": self.device[..d], "force": self.force[..d] })
    }
}
