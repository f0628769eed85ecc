//! Soft bodies with no heap and no operating system, and the same bits on every target.
//!
//! A [`Model`] is rest data: read-only bytes, from `pliant bake` or from [`define`], that can stay in
//! flash. A [`World`] keeps the state of any number of instances in an arena that you lend it, and
//! [`World::step`] moves them on by one fixed tick.
//!
//! ```
//! use pliant_core::define::{Network, PinDef, SceneDef, SpringDef};
//! use pliant_core::{Arena, World};
//!
//! // A kilogram on a spring of 100 N/m.
//! let mut network = Network::<2, 2, 1>::new();
//! let hook = network.add_node([0.0, 0.0], 1.0)?;
//! let weight = network.add_node([0.0, -0.5], 1.0)?;
//! network.add_spring(SpringDef::new([hook, weight], 100.0))?;
//!
//! let (bodies, hooked) = ([network.body()], [hook]);
//! let pins = [(0, PinDef::new(&hooked))];
//! let mut scene = SceneDef::new(&bodies);
//! scene.pins = &pins;
//!
//! let (mut flash, mut arena) = (Arena::<1024>::new(), Arena::<1024>::new());
//! let mut world = World::<f32, 2>::load(scene.bake::<f32>(&mut flash)?.bytes(), &mut arena)?;
//! for _ in 0..600 {
//!     world.step();
//! }
//! let body = world.bodies().next().unwrap();
//! assert!((world.measure(body)?.min[1] + 0.5 + 0.0981).abs() < 1e-4);
//! # Ok::<(), pliant_core::Error>(())
//! ```
//!
//! # The layers
//!
//! Each depends only on those before it, which CI checks.
//!
//! 1. `number`: the arithmetic of `f32`, `f64`, [`Fixed`] and vector lanes behind one set of traits.
//! 2. `error`, [`kinds`] and `report`: what a call refuses, what a world links, and what a step says.
//! 3. `storage`: the arena, its tables and [`Handle`]s.
//! 4. `geometry`: shapes, the box tree and closest points.
//! 5. `format`: the tagged sections of models and snapshots.
//! 6. `laws`: stress from strain; `rows`: the law of a contact, and the solver of implicit substeps.
//! 7. `elements`: the sets of springs, gas, simplices, voxels, shells and rods, and the guard, with their forces.
//! 8. `topology`: cutting voxels.
//! 9. `dynamics`: a body's state, its explicit and implicit integrators, and its way out of a knot.
//! 10. `collision`: colliders and contact.
//! 11. `constraints`: pins, loads, guides, grabs, probes, joints, actuators, and the air and the water.
//! 12. [`haptics`]: a tool's proxy, its local model of a contact, and the guards of its force.
//! 13. `queries`: measures, rays and nearest points.
//! 14. `model`: a whole baked scene, how it is checked, and how it is [written](define).
//! 15. `step`: the order in which those take their turns; islands, sleep and jobs.
//! 16. `snapshot`: saving and restoring.
//! 17. `world`: handles and the public calls.
//! 18. `drawing`: vertex buffers; `interchange`: the types of other crates; `kernels`: what the host shares.
//!
//! # Features
//!
//! `defmt` implements `defmt::Format` for the public types. `mint` converts rotations, placements and rays
//! from those of other crates. No feature changes a result.
#![cfg_attr(not(test), no_std)]

#[cfg(target_endian = "big")]
compile_error!("models are little-endian and are read in place");

mod collision;
mod constraints;
mod drawing;
mod dynamics;
mod elements;
mod error;
mod format;
mod geometry;
pub mod haptics;
#[cfg(feature = "mint")]
mod interchange;
#[doc(hidden)]
pub mod kernels;
pub mod kinds;
mod laws;
mod model;
mod number;
mod queries;
mod report;
mod rows;
mod snapshot;
mod step;
mod storage;
mod topology;
mod world;

pub use collision::collider::Collider;
pub use collision::mesh::Mesh;
pub use constraints::actuators::{Actuator, ActuatorReading};
pub use constraints::grabs::Grab;
pub use constraints::guides::Guidance;
pub use constraints::joints::{Joint, JointReading};
pub use constraints::loads::Load;
pub use constraints::pins::Pin;
pub use constraints::probes::{Probe, Reading};
pub use drawing::{Drawing, VertexLayout};
pub use dynamics::bodies::MAX_MODELS;
pub use dynamics::limit::WorkLimit;
pub use dynamics::placement::Placement;
pub use dynamics::state::Body;
pub use elements::body_model::BodyModel;
pub use elements::reading::ElementReading;
pub use elements::voxels::VoxelGrid;
pub use elements::voxels::shape::{Voxel, VoxelVertex};
pub use error::{Error, Limit, MAX_SUBSTEPS, Result};
pub use geometry::{Anchor, Rotation, Shape};
pub use haptics::reading::ToolReading;
pub use haptics::state::Tool;
pub use model::header::Header;
pub use model::trusted::TrustedModel;
pub use model::{Model, define};
pub use number::{FastF32, Fixed, Number, NumberKind};
pub use queries::contacts::{Contact, Party};
pub use queries::measures::{Measures, Tear};
pub use queries::nearest::Spot;
pub use queries::rays::{Hit, Ray};
pub use report::Report;
pub use step::jobs::{Job, Workers};
pub use storage::{Aligned, Arena, Capacity, Handle};
pub use world::World;
pub use world::cuts::Cutting;
pub use world::material::Material;
pub use world::stepping::Advance;
