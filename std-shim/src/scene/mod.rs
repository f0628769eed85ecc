//! Scene files: TOML, read into checked numbers in SI units. `docs/scenes.md` is the reference.
//!
//! Each kind of table has a file here, and each key a line in it. What was read keeps its [`Place`], so
//! that a fault found later, in set-up, still points at its line.

mod actuator;
mod baked_body;
mod bare_mesh;
mod body;
mod capacity;
mod choices;
mod collider;
mod cut;
mod file;
mod fluids;
mod instrument;
mod joint;
mod load;
mod material;
mod named_materials;
mod names;
mod pin;
mod place;
mod plan;
mod probe;
mod reduce;
mod shape;
mod stepping;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod thin;
mod tool;
mod value;

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use glam::DVec3;
use pliant_core::define::Fluids;
use toml::de::DeTable;

pub(crate) use actuator::{ActuatorShape, ActuatorSpec};
use bare_mesh::BareLabels;
pub(crate) use body::BodySpec;
pub(crate) use choices::{Cutting, Element, Gas, Integrator, ModelKind, SpareCapacity, Stepping, Tool};
pub(crate) use collider::ColliderSpec;
pub(crate) use cut::CutSpec;
pub(crate) use file::SetChoice;
pub(crate) use joint::{JointShape, JointSpec};
pub(crate) use load::LoadSpec;
pub(crate) use material::MaterialSpec;
pub(crate) use named_materials::NamedMaterial;
use names::read_named;
pub(crate) use pin::PinSpec;
pub(crate) use place::Place;
use place::Source;
pub(crate) use plan::{Limits, PlanSpec, Sampling, Wiggle};
pub(crate) use probe::ProbeSpec;
pub(crate) use shape::{Extent, PlacedShape, RegionSpec, Scale, Shape};
use table::Table;
use value::Bounds;

use crate::baked::NUMBER_TYPES;
use crate::units::Quantity;
use crate::{Error, MeshSummary, NumberType, Result};

/// The keys of the whole scene. TOML puts them into the last table if they are written below it.
const SETTINGS: &[&str] =
    &["dimension", "gravity", "step", "seconds", "number", "seed", "wind", "air_density", "water"];
/// A scene's bodies, pins, loads, colliders and probes: read and checked, but not yet meshed.
///
/// ```
/// let scene: pliant::Scene = r#"
///     step = "1 ms"
///
///     [[body]]
///     shape = { sphere = "5 cm" }
///     young = "100 kPa"
/// "#
/// .parse()?;
/// assert_eq!(scene.step(), 0.001);
/// # Ok::<(), pliant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) dimension: usize,
    pub(crate) gravity: DVec3,
    step: f64,
    seconds: f64,
    number: NumberType,
    pub(crate) seed: u64,
    pub(crate) bodies: Vec<BodySpec>,
    pub(crate) pins: Vec<PinSpec>,
    pub(crate) loads: Vec<LoadSpec>,
    pub(crate) colliders: Vec<ColliderSpec>,
    pub(crate) probes: Vec<ProbeSpec>,
    pub(crate) joints: Vec<JointSpec>,
    /// The cavities, and then the cables.
    pub(crate) actuators: Vec<ActuatorSpec>,
    pub(crate) fluids: Fluids<3>,
    pub(crate) cuts: Vec<CutSpec>,
    pub(crate) plans: Vec<PlanSpec>,
    pub(crate) tools: Vec<Tool>,
    pub(crate) spare: SpareCapacity,
    bare_mesh: Option<MeshSummary>,
    /// A bare label map with several labels, which can only be listed.
    pub(crate) bare_labels: Option<BareLabels>,
}

impl Scene {
    /// Reads a scene file (`.toml`). Any other file is taken for a mesh, which is scaled to a metre,
    /// made of jelly and dropped on a floor.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !Self::is_scene_file(path) {
            return bare_mesh::dropped(path);
        }
        let text = text::read(path).map_err(|error| error.within(path.display()))?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Self::from_source(Source { name: Some(path.display().to_string()), text, folder })
    }

    /// As [`Self::from_file`], but a mesh keeps its own scale and place, and gets no floor.
    pub fn from_file_in_place(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if Self::is_scene_file(path) { Self::from_file(path) } else { bare_mesh::in_place(path) }
    }

    /// Reads a scene's text. The paths in it are relative to `base_dir`.
    pub fn parse(text: &str, base_dir: impl AsRef<Path>) -> Result<Self> {
        let text = text.to_owned();
        let folder = base_dir.as_ref().to_owned();
        Self::from_source(Source { name: Some("scene".to_owned()), text, folder })
    }

    /// A few jellies and a balloon that fall on a floor and obstacles.
    pub fn built_in() -> Self {
        include_str!("built_in.toml").parse().expect("a test reads the built-in scene")
    }

    /// For a scene that was made from a bare mesh file, that mesh as it was read.
    pub fn bare_mesh(&self) -> Option<&MeshSummary> {
        self.bare_mesh.as_ref()
    }

    /// The scene's dimension, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The numbers that the engine will compute with.
    pub fn number(&self) -> NumberType {
        self.number
    }

    /// Changes [`Self::number`].
    pub fn set_number(&mut self, number: NumberType) {
        self.number = number;
    }

    /// How long a run lasts, in seconds.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Changes [`Self::seconds`]. A negative or non-finite time is refused.
    pub fn set_seconds(&mut self, seconds: f64) -> Result<()> {
        self.seconds = checked("seconds", seconds, Bounds::NotNegative)?;
        Ok(())
    }

    /// The time that one step covers, in seconds.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// Changes [`Self::step`]. A time that is not positive and finite is refused.
    pub fn set_step(&mut self, step: f64) -> Result<()> {
        self.step = checked("step", step, Bounds::Positive)?;
        Ok(())
    }

    fn is_scene_file(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    }

    fn from_source(mut source: Source) -> Result<Self> {
        source.text = text::normalised(&source.text);
        let source = Arc::new(source);
        let start = Place { source: source.clone(), span: 0..0 };
        text::check_tables(&start)?;
        let document = DeTable::parse(&source.text).map_err(|error| text::syntax_error(&start, &error))?;
        Self::read(Table::new("scene", start, document.get_ref(), 3))
    }

    fn read(mut table: Table) -> Result<Self> {
        table.dimension = table.count("dimension", 2..=3)?.unwrap_or(3);
        // Keys that depend on the dimension are read after `finish`, so that a misspelt `dimension` is
        // reported first.
        let gravity = table.get("gravity");
        table.get("thickness");
        fluids::KEYS.into_iter().for_each(|key| _ = table.get(key));
        let is_plane_strain = table.choice("plane", &[("stress", false), ("strain", true)])?.unwrap_or(false);
        let step = table.number("step", Quantity::TIME, Bounds::Positive)?.unwrap_or(1.0 / 60.0);
        let seconds = table.number("seconds", Quantity::TIME, Bounds::NotNegative)?.unwrap_or(2.0);
        let number = table.choice("number", NUMBER_TYPES)?.unwrap_or_default();
        let seed = table.get("seed").map_or(Ok(0), |seed| seed.count(0..=u64::MAX))?;
        let stepping = stepping::read(&mut table)?;
        let bodies = table.tables("body")?;
        let colliders = table.tables("collider")?;
        let pins = table.tables("pin")?;
        let loads = table.tables("load")?;
        let probes = table.tables("probe")?;
        let cuts = table.tables("cut")?;
        let joints = table.tables("joint")?;
        let cavities = table.tables("cavity")?;
        let cables = table.tables("cable")?;
        let plans = table.tables("plan")?;
        let tools = table.tables("tool")?;
        let capacity = table.table("capacity")?;
        table.finish()?;

        let spare = capacity.map(capacity::read).transpose()?.unwrap_or_default();
        let colliders_move = colliders.iter().any(|own| !tools.is_empty() || own.has("mass"));
        if bodies.is_empty() && spare.bodies == 0 && !colliders_move {
            return Err(table
                .place
                .error("the scene has no body", "add a [[body]] with a `shape` and `young`"));
        }
        let thickness = body::read_thickness(&mut table)?.unwrap_or(1.0);
        let mut bodies = read_named("body", bodies, |name, table| {
            BodySpec::read(name, table, thickness, is_plane_strain)
        })?;
        bodies.iter_mut().for_each(|body| body.stepping = body.stepping.or(stepping));
        let colliders = read_named("collider", colliders, ColliderSpec::read)?;
        let mut actuators =
            read_named("cavity", cavities, |name, table| ActuatorSpec::read_cavity(name, table, &bodies))?;
        actuators.extend(read_named("cable", cables, |name, table| {
            ActuatorSpec::read_cable(name, table, &bodies)
        })?);
        Ok(Self {
            dimension: table.dimension,
            gravity: gravity.map_or(Ok(DVec3::new(0.0, -9.81, 0.0)), |value| {
                value.vector(Quantity::ACCELERATION, Bounds::Any)
            })?,
            step,
            seconds,
            number,
            seed,
            pins: read_named("pin", pins, |name, table| PinSpec::read(name, table, &bodies))?,
            loads: read_named("load", loads, |name, table| LoadSpec::read(name, table, &bodies))?,
            joints: read_named("joint", joints, |name, table| {
                JointSpec::read(name, table, (&bodies, &colliders))
            })?,
            colliders,
            actuators,
            fluids: fluids::read(&mut table)?,
            probes: read_named("probe", probes, |name, table| ProbeSpec::read(name, table, &bodies))?,
            cuts: cuts.into_iter().map(|table| CutSpec::read(table, &bodies)).collect::<Result<_>>()?,
            plans: PlanSpec::read_all(plans, &bodies)?,
            tools: read_named("tool", tools, |name, table| tool::read(name, table, (step, &bodies)))?,
            spare,
            bare_mesh: None,
            bare_labels: None,
            bodies,
        })
    }
}

/// Reads a scene's text as [`Scene::parse`] does, with paths relative to the working directory.
impl FromStr for Scene {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, "")
    }
}

fn checked(name: &str, number: f64, bounds: Bounds) -> Result<f64> {
    match bounds.unmet(number) {
        Some(wanted) => Err(Error::bad_input(format!("{name} must be {wanted}, not {number}"))),
        None => Ok(number),
    }
}
