//! A scene's tool as the core's definition.

use pliant_core::Rotation;
use pliant_core::define::{Instrument, ToolDef, ToolPart};

use super::collider;
use crate::geometry::to_array;
use crate::setup::Tool;

/// The lists that a [`ToolDef`] borrows.
pub(super) struct ToolLists<'a, const D: usize> {
    tool: &'a Tool,
    path: Vec<(f64, [f64; D])>,
    turns: Vec<Rotation>,
    parts: Vec<ToolPart<D>>,
}

impl<'a, const D: usize> ToolLists<'a, D> {
    pub(super) fn new(tool: &'a Tool) -> Self {
        let spec = &tool.spec;
        let mut path: Vec<_> = spec.path.iter().map(|&(time, position)| (time, to_array(position))).collect();
        // A tool with a position and no path stays there. One with neither waits for a program to move it.
        if path.is_empty() && (spec.position.is_some() || !spec.opening.is_empty()) {
            path.push((0.0, [0.0; D]));
        }
        let parts = tool.parts.iter().map(|(shape, position, rotation)| {
            let mut part = ToolPart::new(collider::shape(shape));
            part.position = to_array(*position);
            part.rotation = Rotation::from_quaternion(rotation.to_array());
            part
        });
        let turns = spec.turns.iter().map(|turn| Rotation::from_quaternion(turn.to_array())).collect();
        Self { tool, path, turns, parts: parts.collect() }
    }

    pub(super) fn define(&self) -> ToolDef<'_, D> {
        let (spec, settings) = (&self.tool.spec, &self.tool.spec.settings);
        let mut def = ToolDef::new(if spec.radius > 0.0 { spec.radius } else { self.tool.sizes()[0] });
        def.name = &spec.name;
        def.path = &self.path;
        def.turns = &self.turns;
        def.parts = &self.parts;
        def.position = to_array(spec.position.unwrap_or_default());
        def.rotation = Rotation::from_quaternion(spec.rotation.to_array());
        def.instrument = settings.instrument;
        if let Instrument::Jaws(jaws) = &mut def.instrument {
            jaws.opening = &spec.opening;
        }
        def.stiffness = settings.stiffness;
        def.turn_stiffness = settings.turn_stiffness;
        def.damping = settings.damping;
        def.friction = settings.friction;
        def.max_force = settings.max_force;
        def.max_torque = settings.max_torque;
        def.max_speed = settings.max_speed;
        def.cut_force = settings.cut_force;
        def.passivity = settings.passivity;
        def.rate = settings.rate;
        def.delay = settings.delay;
        def.axes = std::array::from_fn(|axis| settings.axes[axis]);
        def
    }
}
