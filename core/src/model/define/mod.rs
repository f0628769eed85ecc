//! Describing a scene in SI units, and baking it into a model's bytes. None of it needs a heap, so a
//! chip can [build a small body](Network) for itself; larger ones come from `pliant bake`.
//!
//! Each definition starts from `new` or `default`, and its fields are then set as needed.

mod attachments;
mod body;
mod cutting;
mod fem;
mod guide;
mod implicit;
mod mesh;
mod network;
mod rates;
mod simple;
mod tool;
mod units;
mod voxels;
mod write;
mod write_body;

pub use attachments::{ColliderDef, GrabDef, LoadDef, PinDef, ProbeDef};
pub use body::{BodyDef, GasDef, SpringDef, SurfaceDef, scatter_tear_strain};
pub use cutting::{CutDef, CuttingDef, Face};
pub use fem::{ElementKind, FemDef, MaterialDef};
pub use guide::GuideDef;
pub use implicit::{ImplicitDef, Refresh};
pub use mesh::MeshDef;
pub use network::Network;
pub use simple::{SimpleBody, SimpleShape};
pub use tool::ToolDef;
pub use voxels::{SubstanceDef, VoxelDef};

use super::Capacity;
pub use crate::laws::Law;
pub use crate::laws::definitions::*;

/// Everything that a model holds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SceneDef<'a, const D: usize> {
    /// m/s². Default 9.81 down y.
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
    /// Each guide, after the index of its body.
    pub guides: &'a [(usize, GuideDef<'a, D>)],
    /// Each probe, after the index of its body.
    pub probes: &'a [(usize, ProbeDef<'a>)],
    /// The haptic tools.
    pub tools: &'a [ToolDef<'a, D>],
    /// Room for what a program adds while it runs. Default one grab.
    pub spare: Capacity,
    /// The whole room for [contacts](Capacity::contacts); with zero, bodies pass through each other. Default
    /// what the bodies need and `spare` asks, or zero where no surface has another to touch.
    pub contacts: Option<u32>,
    /// Text for tools, which the engine ignores.
    pub notes: &'a str,
}

impl<'a, const D: usize> SceneDef<'a, D> {
    /// A scene of these bodies and nothing else.
    pub const fn new(bodies: &'a [BodyDef<'a, D>]) -> Self {
        let mut gravity = [0.0; D];
        gravity[1] = -9.81;
        let spare = Capacity { grabs: 1, ..Capacity::NONE };
        Self {
            gravity,
            step: 1.0 / 60.0,
            bodies,
            colliders: &[],
            pins: &[],
            loads: &[],
            guides: &[],
            probes: &[],
            tools: &[],
            spare,
            contacts: None,
            notes: "",
        }
    }
}
