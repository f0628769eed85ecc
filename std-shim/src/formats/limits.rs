//! The largest mesh files that are read.

use crate::{Error, Result};

pub(super) const FILE_BYTES: u64 = 1 << 30;
pub(super) const VERTICES: usize = 20_000_000;
/// The most faces and elements.
pub(super) const CELLS: usize = 40_000_000;
pub(super) const VOXELS: usize = 1 << 24;
/// The vertices and cells, or the voxels, that copies of a part may add to those that a file stores.
const REPEATED: usize = 1 << 22;
/// Levels of a scene graph, of XML elements or of included files.
pub(super) const NESTING: usize = 128;
/// Cubes of lengths must stay finite.
pub(super) const COORDINATE: f64 = 1e30;

/// How many numbers a file of `bytes` may unpack to.
pub(super) fn inflated_numbers(bytes: usize) -> usize {
    bytes.saturating_mul(8).saturating_add(1 << 22)
}

/// Refuses a scene that swells what is `stored` in its file by placing it many times.
pub(super) fn check_copies(stored: usize, placed: usize, what: &str) -> Result<()> {
    match placed.saturating_sub(stored) {
        added if added > REPEATED => Err(Error::bad_input(format!(
            "copies of its parts add {added} {what}, and the limit is {REPEATED}; export fewer copies"
        ))),
        _ => Ok(()),
    }
}

/// Refuses more than `limit` of `what`.
pub(super) fn at_most(count: usize, limit: usize, what: &str) -> Result<usize> {
    if count > limit {
        let message = format!("{count} {what} are more than the limit of {limit}; export a coarser mesh");
        return Err(Error::bad_input(message));
    }
    Ok(count)
}
