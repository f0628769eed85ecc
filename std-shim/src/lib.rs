//! The host side of Pliant.

mod error;
mod geometry;
mod meshing;
mod setup;

pub use error::{Error, ErrorKind, Result};
