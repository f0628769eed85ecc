//! The scene's ball: a haptic tool, and the indenter of `estimate`.

use glam::{DQuat, DVec3};
use pliant_core::define::ToolDef;

#[derive(Clone, Debug)]
pub(crate) struct Tool {
    pub(crate) name: String,
    pub(crate) radius: f64,
    /// The device's frame.
    pub(crate) position: Option<DVec3>,
    pub(crate) rotation: DQuat,
    pub(crate) path: Vec<(f64, DVec3)>,
    /// All that is not above.
    pub(crate) feel: ToolDef<'static, 3>,
}
