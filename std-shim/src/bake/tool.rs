//! The scene's tool as the core's definition.

use pliant_core::Rotation;
use pliant_core::define::ToolDef;

use crate::geometry::to_array;
use crate::scene::Tool;

/// A tool with a position and no path stays there. One with neither waits for a program to move it.
pub(super) fn path<const D: usize>(tool: &Tool) -> Vec<(f64, [f64; D])> {
    if tool.path.is_empty() && tool.position.is_some() {
        return vec![(0.0, [0.0; D])];
    }
    tool.path.iter().map(|&(time, position)| (time, to_array(position))).collect()
}

pub(super) fn define<'a, const D: usize>(tool: &'a Tool, path: &'a [(f64, [f64; D])]) -> ToolDef<'a, D> {
    let mut def = ToolDef::new(tool.radius);
    let settings = &tool.settings;
    def.name = &tool.name;
    def.path = path;
    def.position = to_array(tool.position.unwrap_or_default());
    def.rotation = Rotation::from_quaternion(tool.rotation.to_array());
    def.stiffness = settings.stiffness;
    def.damping = settings.damping;
    def.friction = settings.friction;
    def.max_force = settings.max_force;
    def.max_speed = settings.max_speed;
    def.cut_force = settings.cut_force;
    def.passivity = settings.passivity;
    def.rate = settings.rate;
    def.delay = settings.delay;
    def.axes = std::array::from_fn(|axis| settings.axes[axis]);
    def
}
