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
//! Each depends only on those before it.
//!
//! 1. `number`: the arithmetic of `f32`, `f64`, [`Fixed`] and vector lanes behind one set of traits.
//! 2. `storage`: the arena, its tables and [`Handle`]s.
//! 3. `elements`: the kernels. Springs, gas, finite elements, voxels, damping and integration.
//! 4. `contact`: points against colliders and surfaces against each other, with friction.
//! 5. `implicit`: implicit Euler, by preconditioned conjugate gradients; and `cutting`, which rebuilds voxels.
//! 6. `model`: the baked format, how it is checked, and how it is [written](define).
//! 7. [`haptics`]: a tool's proxy, its local model of a contact, and the guards of its force.
//! 8. `world`: instances, pins, loads, probes, grabs and tools; the step; measures and snapshots.
//! 9. `drawing`: vertex buffers, between two steps.
//!
//! # Features
//!
//! `defmt` implements `defmt::Format` for the public types. `mint` converts rotations, placements and rays
//! from those of other crates. No feature changes a result.
#![cfg_attr(not(test), no_std)]

#[cfg(target_endian = "big")]
compile_error!("models are little-endian and are read in place");

mod contact;
mod cutting;
mod drawing;
mod elements;
mod error;
mod geometry;
pub mod haptics;
mod implicit;
#[cfg(feature = "mint")]
mod interchange;
pub mod kinds;
mod laws;
mod model;
mod number;
mod storage;
mod world;

pub use drawing::{Drawing, VertexLayout};
pub use elements::ElementReading;
pub use elements::voxels::{Voxel, VoxelVertex};
pub use error::{Error, Limit, Result};
pub use geometry::{Anchor, Rotation, Shape};
pub use model::{BodyModel, Capacity, Header, MAX_SUBSTEPS, Mesh, Model, VoxelGrid, define};
pub use number::{FastF32, Fixed, Number, NumberKind};
pub use storage::{Aligned, Arena, Handle};
pub use world::{
    Advance, Body, Collider, Contact, Cutting, Grab, Guidance, Hit, Job, Load, MAX_MODELS, Material,
    Measures, Party, Pin, Placement, Probe, Ray, Reading, Report, Spot, Tear, Tool, ToolReading, Workers,
    World,
};
