//! The writers of a build without the feature `pictures`. Each refuses, and names the feature.

use std::path::Path;

use super::{Frame, Plot, cannot_draw};
use crate::{Progress, Result};

pub(crate) fn write_png(path: &Path, _panels: &[Frame]) -> Result<()> {
    Err(cannot_draw(path))
}

pub(crate) fn write_gif(
    path: &Path,
    _count: usize,
    _seconds_each: f64,
    _frame: impl FnMut(usize) -> Frame,
    _progress: &mut dyn Progress,
) -> Result<()> {
    Err(cannot_draw(path))
}

impl Plot {
    pub(crate) fn write_png(&self, path: &Path) -> Result<()> {
        Err(cannot_draw(path))
    }
}
