//! The host side of Pliant: from a shape and a material to a model that [the engine](core) runs.
//!
//! Start from a [`Scene`]. It can be [built](Scene::build) into a [`Simulation`], [baked](Scene::bake) for a
//! chip or a game, [solved](Scene::solve), [calibrated](Scene::calibrate), [estimated](Scene::estimate) from
//! [`Measurements`], or [planned](Scene::plan).
//!
//! # Features
//!
//! Both are on by default. `cli` builds the command. `pictures` draws `.png` and `.gif` files; without it, a
//! call that asks for one returns an error.
//!
//! # The layers
//!
//! Each depends only on those before it.
//!
//! 1. `error`, `numerals`, `units`, [`quantity`], `progress`, `parallel`, `random`, `sorting`, `spelling`.
//! 2. `geometry`: solids, surfaces and their repair; `formats` and `measurements`: files; `elimination`: sparse orders.
//! 3. `meshing`: nodes, elements, masses and skins; `baked`: a model's file; `summary`: results as plain data.
//! 4. `scene`: the checked text; `setup`: its meshed bodies, and what acts on them.
//! 5. `bake`: from there to a model; `picture`: stills, animations and plots.
//! 6. `simulation` and its `recording`; `statics`.
//! 7. `build`, `calibrate`, `estimate`, `plan` and `inspection`: the jobs of the command, which is in `cli`.

mod bake;
mod baked;
mod build;
mod calibrate;
mod elimination;
mod error;
mod estimate;
mod formats;
mod geometry;
mod inspection;
mod measurements;
mod meshing;
mod numerals;
mod parallel;
mod picture;
mod plan;
mod progress;
pub mod quantity;
mod random;
mod recording;
mod scene;
mod setup;
mod simulation;
mod sorting;
mod spelling;
mod statics;
mod summary;
mod units;

pub use bake::BakeSettings;
pub use baked::{Baked, NumberType};
pub use calibrate::{BodyFit, CalibrateSettings, Calibration, Change, FitMethod};
pub use error::{Error, ErrorKind, Result};
pub use estimate::{
    Estimate, EstimateMethod, EstimateSettings, Finding, Instrument, LawChoice, LawEstimate, LinearRange,
    MaterialEstimate, MeasureSettings,
};
pub use formats::{LabelSummary, MeshSummary, SetSummary};
#[doc(hidden)]
pub use formats::{check_writable, write_atomically};
pub use geometry::Quality;
pub use inspection::Inspection;
pub use measurements::{Marker, Measurements, Readings, TableSettings, TestKind};
pub use picture::{Camera, Section, View};
#[doc(hidden)]
pub use picture::{check_drawable, is_picture};
pub use plan::{Motion, PlanSettings, PlanSummary};
/// The engine, for a program that pushes, grabs or adds things while they run.
pub use pliant_core as core;
pub use progress::{Progress, Silent};
pub use recording::{Colouring, Outputs};
pub use scene::Scene;
pub use simulation::Simulation;
pub use statics::{Equilibrium, Order, SolveSettings};
pub use summary::{
    BodyArrays, BodySummary, CableSummary, CavitySummary, ColliderSummary, ElementSummary, JointSummary,
    PinSummary, ProbeSummary, Summary, ToolSummary,
};
