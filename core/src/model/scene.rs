//! A scene in SI units.

use crate::collision::definition::ColliderDef;
use crate::constraints::actuators::definition::ActuatorDef;
use crate::constraints::fluids::Fluids;
use crate::constraints::guides::definition::GuideDef;
use crate::constraints::joints::definition::{JointDef, JointSide};
use crate::constraints::loads::LoadDef;
use crate::constraints::pins::definition::PinDef;
use crate::constraints::pressures::PressureDef;
use crate::constraints::probes::ProbeDef;
use crate::dynamics::limit::WorkLimit;
use crate::elements::body_def::BodyDef;
use crate::format::Settings;
use crate::haptics::definition::ToolDef;
use crate::storage::Capacity;

/// Everything that a model holds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SceneDef<'a, const D: usize> {
    /// The acceleration of gravity, in m/s². Default 9.81 down y.
    pub gravity: [f64; D],
    /// Seconds for each call to `step`. Default 1/60.
    pub step: f64,
    /// The bodies.
    pub bodies: &'a [BodyDef<'a, D>],
    /// The colliders.
    pub colliders: &'a [ColliderDef<'a, D>],
    /// Each pin, after the index of its body.
    pub pins: &'a [(usize, PinDef<'a, D>)],
    /// Each load, after the index of its body.
    pub loads: &'a [(usize, LoadDef<'a, D>)],
    /// Each pressure, after the index of its body.
    pub pressures: &'a [(usize, PressureDef<'a, D>)],
    /// Each guide, after the index of its body.
    pub guides: &'a [(usize, GuideDef<'a, D>)],
    /// Each probe, after the index of its body.
    pub probes: &'a [(usize, ProbeDef<'a>)],
    /// Each joint, after its two sides. It is made between the bodies as they lie at rest.
    pub joints: &'a [([JointSide; 2], JointDef<'a, D>)],
    /// Each cavity and cable, after the index of its body.
    pub actuators: &'a [(usize, ActuatorDef<'a, D>)],
    /// The air and the water. Default neither.
    pub fluids: Fluids<D>,
    /// The haptic tools.
    pub tools: &'a [ToolDef<'a, D>],
    /// Room for what a program adds while it runs. Default one grab.
    pub spare: Capacity,
    /// The whole room for [contacts](Capacity::contacts); with zero, bodies pass through each other. Default
    /// what the bodies need and `spare` asks, or zero where no surface has another to touch and no solid collider
    /// fits between nodes.
    pub contacts: Option<u32>,
    /// The bound on the work of a step.
    pub work_limit: WorkLimit,
    /// Text for tools, which the engine ignores.
    pub notes: &'a str,
}

impl<'a, const D: usize> SceneDef<'a, D> {
    /// A scene of these bodies and nothing else.
    pub const fn new(bodies: &'a [BodyDef<'a, D>]) -> Self {
        let mut gravity = [0.0; D];
        gravity[1] = Settings::DEFAULT.gravity[1];
        let spare = Capacity { grabs: 1, ..Capacity::NONE };
        Self {
            gravity,
            step: Settings::DEFAULT.step,
            bodies,
            colliders: &[],
            pins: &[],
            loads: &[],
            pressures: &[],
            guides: &[],
            probes: &[],
            joints: &[],
            actuators: &[],
            fluids: Fluids::NONE,
            tools: &[],
            spare,
            contacts: None,
            work_limit: WorkLimit::DEFAULT,
            notes: "",
        }
    }
}
