//! The host side of Pliant.

mod error;
mod geometry;
mod meshing;
mod progress;
mod setup;
mod units;

pub use error::{Error, ErrorKind, Result};
pub use progress::{Progress, Silent};
