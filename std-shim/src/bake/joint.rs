//! Joints, cavities and cables as the core's definitions.

use pliant_core::define::{ActuatorDef, ActuatorKind, JointDef, JointKind, JointSide};
use pliant_core::{Anchor, Rotation};

use crate::geometry::to_array;
use crate::scene::{ActuatorShape, JointShape};
use crate::setup::{Actuator, Joint};

pub(super) fn joint<const D: usize>(
    Joint { spec, nodes, made_at }: &Joint,
) -> ([JointSide; 2], JointDef<'_, D>) {
    let mut def = JointDef::new(match spec.kind {
        JointShape::Glue(_) => JointKind::Glue { nodes: [&nodes[0], &nodes[1]] },
        JointShape::Ball { at } => JointKind::Ball { at: to_array(at) },
        JointShape::Hinge { at, axis } => JointKind::Hinge { at: to_array(at), axis: axis.into() },
        JointShape::Tether { ends, length } => JointKind::Tether { ends: ends.map(to_array), length },
    });
    def.name = &spec.name;
    def.stiffness = spec.stiffness.unwrap_or(def.stiffness);
    def.damping = spec.damping;
    def.break_force = spec.break_force.unwrap_or(def.break_force);
    def.motor = spec.motor;
    def.collide = spec.collide;
    def.made_at = made_at.map(|pose| {
        pose.map(|(position, turn)| (to_array(position), Rotation::from_quaternion(turn.into())))
    });
    (spec.sides, def)
}

/// `points` are the actuator's own, in the core's type.
pub(super) fn actuator<'a, const D: usize>(
    Actuator { spec, .. }: &'a Actuator,
    points: &'a [Anchor],
) -> (usize, ActuatorDef<'a, D>) {
    let kind = match spec.shape {
        ActuatorShape::Cavity(_) => ActuatorKind::Cavity { facets: points.as_chunks().0 },
        ActuatorShape::Cable { from, .. } => ActuatorKind::Cable { path: points, from: from.map(to_array) },
    };
    let mut def = ActuatorDef::new(kind, spec.drive);
    def.name = &spec.name;
    def.over = spec.over;
    (spec.body, def)
}
