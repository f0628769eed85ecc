//! Baking: from a scene that is set up to the bytes that the core loads.

mod body;
mod buffer;
mod collider;
mod define;
mod guide;
mod integrator;
mod interleave;
mod order;
mod settle;
mod tool;
mod unbake;
mod voxels;

use std::path::Path;

use pliant_core::{Header, Model};
use serde_json::Value;

pub(crate) use self::buffer::AlignedBytes;
pub(crate) use self::unbake::{hull_of, rest_positions, seen_of, simplices_of, skin_of};
use crate::setup::Setup;
use crate::{Error, NumberType, Progress, Result, Scene, Silent, write_atomically};

/// What to put into a baked model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BakeSettings {
    /// Whether to keep the seen surface, and the simplices that only tools read. Default yes.
    pub skin: bool,
    /// Whether to start in equilibrium with all that acts at time zero, a gas at its full pressure. Default
    /// no. A scene that has none is an error of kind [`Failed`](crate::ErrorKind::Failed).
    pub settle: bool,
}

impl Default for BakeSettings {
    fn default() -> Self {
        Self { skin: true, settle: false }
    }
}

/// A baked model: the contents of a `.pliant` file, checked and aligned.
#[derive(Clone)]
pub struct Baked {
    bytes: AlignedBytes,
    warnings: Vec<String>,
}

impl Scene {
    /// Does all set-up, and lays the result out for the core.
    pub fn bake(&self, settings: &BakeSettings, progress: &mut dyn Progress) -> Result<Baked> {
        self.check_stiffness()?;
        Baked::of_with(&self.set_up_with(progress)?, settings, Value::Null, progress)
    }
}

impl Baked {
    /// `notes` is null, or an object of what else tools should know of the model.
    pub(crate) fn of(setup: &Setup, settings: &BakeSettings, notes: Value) -> Result<Self> {
        Self::of_with(setup, settings, notes, &mut Silent)
    }

    /// As [`Self::of`], telling how far the settling is.
    pub(crate) fn of_with(
        setup: &Setup,
        settings: &BakeSettings,
        mut notes: Value,
        progress: &mut dyn Progress,
    ) -> Result<Self> {
        let settled = settings.settle.then(|| settle::settled(setup, progress)).transpose()?;
        let setup = settled.as_ref().unwrap_or(setup);
        notes["seconds"] = setup.seconds.into();
        let bytes = define::bake(setup, settings, &notes.to_string())?;
        Ok(Self { bytes, warnings: setup.warnings.clone() })
    }

    /// Checks and copies a model's bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut own = AlignedBytes::zeroed(bytes.len())?;
        own.copy_from_slice(bytes);
        Model::new(&own).map_err(|error| Error::bad_input(error.to_string()))?;
        Ok(Self { bytes: own, warnings: Vec::new() })
    }

    /// Whether a file's name ends in `.pliant`.
    pub fn is_model_file(path: impl AsRef<Path>) -> bool {
        path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pliant"))
    }

    /// Reads a `.pliant` file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        crate::formats::load_binary(path)
            .and_then(|bytes| Self::from_bytes(&bytes))
            .map_err(|error| error.within(path.display()))
    }

    /// Writes a `.pliant` file. If that fails, a file that was there stays whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path.as_ref(), |out| out.write_all(&self.bytes))
    }

    /// The bytes for [`World::load`](pliant_core::World::load).
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The core's view of it. This checks the bytes again, so keep the result.
    pub fn model(&self) -> Model<'_> {
        Model::new(&self.bytes).expect("checked when it was made")
    }

    /// Its number type, dimension and sizes.
    pub fn header(&self) -> Header {
        Header::of(&self.bytes)
    }

    /// The number type that it is baked for.
    pub fn number(&self) -> NumberType {
        match self.header().number() {
            pliant_core::NumberKind::F64 => NumberType::F64,
            pliant_core::NumberKind::Fixed => NumberType::Fixed,
            _ => NumberType::F32,
        }
    }

    /// How long its scene asks to be run, if it says.
    pub fn seconds(&self) -> Option<f64> {
        self.notes()["seconds"].as_f64().filter(|seconds| *seconds >= 0.0)
    }

    /// What set-up had to say. A model from a file has nothing.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn notes(&self) -> Value {
        serde_json::from_str(self.model().notes()).unwrap_or_default()
    }
}

impl std::fmt::Debug for Baked {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Baked").field(&self.header()).finish()
    }
}
