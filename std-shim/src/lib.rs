//! The host side of Pliant.

mod bake;
mod calibrate;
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
mod recording;
mod scene;
mod setup;
mod simulation;
mod statics;
mod summary;
mod units;

pub use bake::{BakeSettings, Baked};
pub use calibrate::{BodyFit, CalibrateSettings, Calibration, Change, FitMethod};
pub use error::{Error, ErrorKind, Result};
pub use estimate::{
    Estimate, EstimateMethod, EstimateSettings, Finding, Instrument, LinearRange, MaterialEstimate,
    MeasureSettings,
};
pub use formats::{MeshSummary, check_writable, write_atomically};
pub use geometry::Quality;
pub use inspection::Inspection;
pub use measurements::{Marker, Measurements, Readings};
pub use plan::{Motion, PlanSettings, PlanSummary};
/// The engine, for a program that pushes, grabs or adds things while they run.
pub use pliant_core as core;
pub use progress::{Progress, Silent};
pub use recording::{Colouring, Outputs};
pub use scene::{NumberType, Scene};
pub use simulation::{ElementSummary, Simulation, ToolSummary};
pub use statics::{Equilibrium, Order, SolveSettings};
pub use summary::{BodyArrays, BodySummary, ColliderSummary, PinSummary, ProbeSummary, Summary};
