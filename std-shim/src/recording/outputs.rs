//! Which files a run is to leave.

use std::path::{Path, PathBuf};

use super::{Colouring, meshes};
use crate::{Error, Result, View, check_writable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Gif,
    Png,
    Obj,
    Pvd,
    Csv,
    ForcePlot,
}

const KINDS: &[(&str, Kind)] =
    &[("gif", Kind::Gif), ("png", Kind::Png), ("obj", Kind::Obj), ("pvd", Kind::Pvd), ("csv", Kind::Csv)];

/// The files that a run is to leave, each of the kind that its extension names.
///
/// | | |
/// |---|---|
/// | `.gif` | the motion, in at most 300 frames |
/// | `.png` | the last moment |
/// | `.obj` | the surfaces at the last moment |
/// | `.pvd` | a series for ParaView, of `.vtu` files in a folder beside it |
/// | `.csv` | a row for each step: time, energies, probes and the tool. A tool with a `rate` gives a row for each tick |
#[derive(Clone, Default)]
pub struct Outputs {
    pub(super) files: Vec<(PathBuf, Kind)>,
    pub(super) colouring: Option<Colouring>,
    pub(crate) view: View,
}

impl Outputs {
    /// Fails if a kind is unknown or a file could not be written, so that no long run is lost to that.
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        paths
            .into_iter()
            .map(|path| Self::checked(path.as_ref()))
            .collect::<Result<_>>()
            .map(|files| Self { files, ..Self::default() })
    }

    /// Adds a `.png` of the force on the hand against the depth of the scene's tool.
    pub fn with_force_plot(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Error::bad_input("a plot is written as .png").within(path.display()));
        }
        if self.files.iter().any(|(other, _)| other == path) {
            return Err(Error::bad_input("the plot needs a file of its own").within(path.display()));
        }
        crate::picture::check_drawable(path)?;
        check_writable(path)?;
        self.files.push((path.to_owned(), Kind::ForcePlot));
        Ok(self)
    }

    /// Colours finite elements and voxels in the pictures by this quantity.
    #[must_use]
    pub fn coloured(self, colouring: Colouring) -> Self {
        Self { colouring: Some(colouring), ..self }
    }

    /// Sets the camera and the section of the pictures. Fails if it sets either, and no file is a picture of the
    /// bodies.
    pub fn with_view(self, view: View) -> Result<Self> {
        if view != View::default() && !self.has(Kind::Png) && !self.has(Kind::Gif) {
            return Err(Error::bad_input(
                "a camera or a section needs a picture to act on; add a .png or a .gif file",
            ));
        }
        view.check(3)?;
        Ok(Self { view, ..self })
    }

    fn checked(path: &Path) -> Result<(PathBuf, Kind)> {
        let extension = path.extension().unwrap_or_default();
        let Some(&(_, kind)) = KINDS.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)) else {
            let cure = "a run is written as .gif, .png, .obj, .pvd or .csv";
            return Err(Error::bad_input(cure).within(path.display()));
        };
        crate::picture::check_drawable(path)?;
        check_writable(path)?;
        if kind == Kind::Pvd {
            meshes::check_series(path)?;
        }
        Ok((path.to_owned(), kind))
    }

    pub(super) fn has(&self, kind: Kind) -> bool {
        self.files.iter().any(|&(_, own)| own == kind)
    }
}

impl std::fmt::Debug for Outputs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.files.iter().map(|(path, _)| path)).finish()
    }
}
