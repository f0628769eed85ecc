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
    let (mut def, feel) = (ToolDef::new(tool.radius), &tool.feel);
    (def.name, def.path) = (&tool.name, path);
    def.position = to_array(tool.position.unwrap_or_default());
    def.rotation = Rotation::from_quaternion(tool.rotation.to_array());
    (def.stiffness, def.damping, def.friction) = (feel.stiffness, feel.damping, feel.friction);
    (def.max_force, def.max_speed, def.cut_force) = (feel.max_force, feel.max_speed, feel.cut_force);
    (def.passivity, def.rate, def.delay) = (feel.passivity, feel.rate, feel.delay);
    def.axes = std::array::from_fn(|axis| feel.axes[axis]);
    def
}
