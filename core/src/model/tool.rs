//! A haptic tool in a baked model, and the path that it follows.

use super::Model;
use super::format::{Span, scene, within_world};
use crate::error::{Result, require};
use crate::geometry::Rotation;
use crate::number::range;
use crate::storage::record;

/// The most ticks of a device in one step.
pub(crate) const MOST_TICKS: u32 = 4096;
/// The most ticks of delay that the passivity observer allows for.
pub(crate) const MOST_DELAY: u32 = 4;

record! {
    pub(crate) struct ToolRecord {
        pub(crate) name: Span,
        pub(crate) path: Span,
        pub(crate) position: [f64; 3],
        pub(crate) rotation: Rotation,
        pub(crate) radius: f64,
        pub(crate) stiffness: f64,
        pub(crate) damping: f64,
        pub(crate) max_force: f64,
        pub(crate) max_speed: f64,
        pub(crate) friction: f64,
        pub(crate) rate: f64,
        pub(crate) delay: f64,
        pub(crate) cut_force: f64,
        /// Bit 0 for x, and so on.
        pub(crate) axes: u32,
        pub(crate) passivity: u32,
    }

    /// Where the device is at a time.
    pub(crate) struct Waypoint {
        pub(crate) time: f64,
        pub(crate) position: [f64; 3],
    }
}

impl ToolRecord {
    pub(crate) fn check(&self, path: &[Waypoint], dimension: usize) -> Result<()> {
        require(range::within(self.radius, 1e-6, 1e3), "a tool's radius")?;
        require(range::within(self.stiffness, 1e-3, 1e9), "a tool's stiffness")?;
        require(range::within(self.damping, -0.0, 1e6), "a tool's damping")?;
        require(range::within(self.max_force, 1e-6, 1e9), "a tool's force limit")?;
        require(range::within(self.max_speed, 1e-6, 1e6), "a tool's speed limit")?;
        require(range::within(self.friction, -0.0, 1e3), "a tool's friction")?;
        require(range::not_negative(&[self.rate, self.delay]), "a tool's rate or delay")?;
        require(range::time_or_never(self.cut_force), "a tool's cutting force")?;
        require(within_world(&self.position), "a tool's position")?;
        let sound = |point: &Waypoint| {
            range::within(point.time, -0.0, 8e6)
                && within_world(&point.position)
                && range::is_zero(&point.position[dimension.min(3)..])
        };
        let rising = path.is_sorted_by(|first, second| first.time.total_cmp(&second.time).is_lt());
        require(rising && path.iter().all(sound), "a tool's path")?;
        self.rotation.check(dimension)
    }
}

impl<'a> Model<'a> {
    pub(crate) fn tools(&self) -> &'a [ToolRecord] {
        self.directory().get(scene::TOOLS)
    }

    /// The names of its tools, in the scene's order.
    pub fn tool_names(&self) -> impl Iterator<Item = &'a str> {
        self.tools().iter().map(|tool| self.text(tool.name))
    }
}
