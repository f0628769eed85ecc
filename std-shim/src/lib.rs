//! The host side of Pliant.

mod error;
mod formats;
mod geometry;
mod meshing;
mod progress;
mod scene;
mod setup;
mod statics;
mod units;

pub use error::{Error, ErrorKind, Result};
pub use formats::{MeshSummary, write_atomically};
pub use progress::{Progress, Silent};
pub use scene::{NumberType, Scene};
