//! Describing a scene in SI units, and baking it into a model's bytes. None of it needs a heap, so a
//! chip can [build a small body](Network) for itself; larger ones come from `pliant bake`.
//!
//! Each definition starts from `new` or `default`, and its fields are then set as needed.

pub use super::network::Network;
pub use super::scene::SceneDef;
pub use super::simple::{SimpleBody, SimpleShape};
pub use crate::collision::definition::ColliderDef;
pub use crate::collision::mesh::MeshDef;
pub use crate::constraints::actuators::definition::{ActuatorDef, ActuatorKind, Drive};
pub use crate::constraints::fluids::Fluids;
pub use crate::constraints::grabs::GrabDef;
pub use crate::constraints::guides::definition::GuideDef;
pub use crate::constraints::joints::definition::{JointDef, JointKind, JointSide, Motor};
pub use crate::constraints::loads::LoadDef;
pub use crate::constraints::pins::definition::PinDef;
pub use crate::constraints::pressures::PressureDef;
pub use crate::constraints::probes::ProbeDef;
#[doc(hidden)]
pub use crate::elements::body_def::PatternDef;
pub use crate::elements::body_def::{BodyDef, ImplicitDef, Refresh, SurfaceDef};
pub use crate::elements::definitions::*;
#[doc(hidden)]
pub use crate::elements::layer_def::{LAYERS, LayerDef};
pub use crate::elements::materials::definition::MaterialDef;
pub use crate::haptics::definition::ToolDef;
pub use crate::haptics::instruments::definition::{BladeDef, Instrument, JawsDef, NeedleDef};
#[doc(hidden)]
pub use crate::haptics::layers::layer_radii;
pub use crate::haptics::shape::ToolPart;
#[doc(hidden)]
pub use crate::haptics::survey::SurveyPlace;
#[doc(hidden)]
pub use crate::haptics::tissue::indentation_modulus;
pub use crate::laws::definitions::*;
pub use crate::laws::{Fibres, Law, Relaxation};
