//! The host side of Pliant.

mod bake;
mod error;
mod formats;
mod geometry;
mod meshing;
mod numerals;
mod picture;
mod progress;
mod scene;
mod setup;
mod simulation;
mod statics;
mod summary;
mod units;

pub use bake::{BakeSettings, Baked};
pub use error::{Error, ErrorKind, Result};
pub use formats::{MeshSummary, write_atomically};
pub use geometry::Quality;
pub use progress::{Progress, Silent};
pub use scene::{NumberType, Scene};
pub use simulation::Simulation;
pub use statics::{Equilibrium, Order, SolveSettings};
pub use summary::{BodyArrays, BodySummary, ColliderSummary, PinSummary, ProbeSummary, Summary};
