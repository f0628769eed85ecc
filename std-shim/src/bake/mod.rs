//! Baking: from a scene that is set up to the bytes that the core loads.

mod body;
mod buffer;
mod define;
mod unbake;

use std::path::Path;

use pliant_core::{Header, Model};
use serde_json::Value;

pub(crate) use self::buffer::AlignedBytes;
pub(crate) use self::unbake::{hull_of, rest_positions, seen_of, simplices_of};
use crate::setup::Setup;
use crate::{Error, NumberType, Progress, Result, Scene, write_atomically};

/// What to put into a baked model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BakeSettings {
    /// Whether to keep the seen surface, and the simplices that only tools read. Default yes.
    pub skin: bool,
}

impl Default for BakeSettings {
    fn default() -> Self {
        Self { skin: true }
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
        Baked::of(&self.set_up_with(progress)?, settings, Value::Null)
    }
}

impl Baked {
    /// `notes` is null, or an object of what else tools should know of the model.
    pub(crate) fn of(setup: &Setup, settings: &BakeSettings, mut notes: Value) -> Result<Self> {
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

    /// Reads a `.pliant` file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|error| Error::bad_input(format!("cannot read it: {error}")));
        bytes.and_then(|bytes| Self::from_bytes(&bytes)).map_err(|error| error.within(path.display()))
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
