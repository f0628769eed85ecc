//! A world described at rest, without stepping: its bodies, its meshes, and what it costs.

mod file;

use std::fmt;

use glam::DVec3;
use serde_json::{Value, json};

use crate::geometry::Bounds;
use crate::numerals::{bytes, significant, vector};
use crate::setup::{Body, Setup};
use crate::{
    BakeSettings, Baked, BodyArrays, BodySummary, ColliderSummary, LabelSummary, MeshSummary, NumberType,
    PinSummary, ProbeSummary, Progress, Quality, Result, Scene, Simulation, Summary,
};

/// The result of [`Scene::inspect`] or [`Baked::inspect`], which `pliant inspect` prints.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inspection {
    /// The world before its first step. Its `memory` is the RAM that it needs.
    pub summary: Summary,
    /// The number type.
    pub number: NumberType,
    /// The seconds of one step.
    pub step: f64,
    /// The bytes of the baked model; `None` where it cannot be baked.
    pub flash: Option<usize>,
    /// The quality of each body's simplices, if it has any.
    pub quality: Vec<Option<Quality>>,
    /// A bare mesh file, as it was read.
    pub mesh: Option<MeshSummary>,
    /// The labels of a bare label map.
    pub labels: Vec<LabelSummary>,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// What calibration noted in a baked model; otherwise null.
    calibration: Value,
}

impl Scene {
    /// Sets the scene up and describes it; with `arrays`, node by node. A bare mesh is described even
    /// where it cannot be a body, and a warning then says why not.
    pub fn inspect(&self, arrays: bool, progress: &mut dyn Progress) -> Result<Inspection> {
        let mut inspection = Inspection {
            summary: Summary { dimension: self.dimension, lanes: 1, ..Summary::default() },
            number: self.number(),
            step: self.step(),
            flash: None,
            quality: Vec::new(),
            mesh: self.bare_mesh().cloned(),
            labels: self.bare_mesh().map(|mesh| mesh.labels.clone()).unwrap_or_default(),
            warnings: Vec::new(),
            calibration: Value::Null,
        };
        if let Some(map) = self.bare_labels.clone() {
            return Ok(Inspection { labels: map.labels, warnings: map.warnings, ..inspection });
        }
        let setup = match self.set_up_with(progress) {
            Err(error) if inspection.mesh.is_some() => {
                inspection.warnings.push(format!("it cannot be a body: {error}"));
                return Ok(inspection);
            }
            setup => setup?,
        };
        inspection.warnings = [setup.warnings.clone(), setup.bending_warnings()].concat();
        inspection.quality = setup.bodies.iter().map(|body| body.mesh.quality()).collect();
        let is_for_statics = setup.bodies.iter().any(|body| body.model.is_continuum());
        match Baked::of_with(&setup, &BakeSettings::default(), Value::Null, progress)
            .and_then(|baked| baked.inspect(arrays))
        {
            Ok(baked) => {
                inspection.summary = baked.summary;
                inspection.flash = baked.flash;
            }
            Err(error) if inspection.mesh.is_some() || is_for_statics => {
                inspection.warnings.push(format!("it cannot run as it is: {error}"));
                inspection.summary = unbaked(&setup, arrays);
            }
            Err(error) => return Err(error),
        }
        Ok(inspection)
    }
}

impl Baked {
    /// Describes the model; with `arrays`, node by node.
    pub fn inspect(&self, arrays: bool) -> Result<Inspection> {
        let simulation = Simulation::new(self.clone())?;
        let dimension = self.header().dimension();
        let quality = |body| {
            let nodes = crate::baked::rest_positions(&body);
            let simplices = crate::baked::simplices_of(&body, dimension);
            let hull = crate::baked::hull_of(&body, dimension);
            let volume = hull.surface(&nodes).volume() * body.thickness();
            Quality::of(&nodes, &simplices, volume / body.rest_volume() - 1.0)
        };
        Ok(Inspection {
            summary: if arrays { simulation.full_summary() } else { simulation.summary() },
            number: self.number(),
            step: simulation.step_size(),
            flash: Some(self.bytes().len()),
            quality: self.model().bodies().map(quality).collect(),
            mesh: None,
            labels: Vec::new(),
            warnings: self.warnings().to_vec(),
            calibration: self.notes()["calibration"].clone(),
        })
    }
}

/// Summarises a scene that cannot be baked, from its set-up alone.
fn unbaked(setup: &Setup, arrays: bool) -> Summary {
    let collider = |collider: &crate::setup::Collider| ColliderSummary {
        name: collider.name.clone(),
        position: collider.position.into(),
        velocity: collider.velocity.into(),
        force: [0.0; 3],
    };
    let probe = |probe: &crate::setup::Probe| ProbeSummary {
        name: probe.name.clone(),
        position: probe.at.into(),
        displacement: [0.0; 3],
    };
    Summary {
        dimension: setup.dimension,
        lanes: 1,
        bodies: setup.bodies.iter().map(|body| unbaked_body(body, arrays)).collect(),
        colliders: setup.colliders.iter().map(collider).collect(),
        pins: setup
            .pins
            .iter()
            .map(|pin| PinSummary { name: pin.name.clone(), ..Default::default() })
            .collect(),
        probes: setup.probes.iter().map(probe).collect(),
        ..Summary::default()
    }
}

fn unbaked_body(body: &Body, arrays: bool) -> BodySummary {
    let mesh = &body.mesh;
    let bounds = Bounds::of(body.mesh.nodes.iter().copied());
    let mass: f64 = mesh.masses.iter().sum();
    let moment: DVec3 = mesh.nodes.iter().zip(&mesh.masses).map(|(node, mass)| node * mass).sum();
    BodySummary {
        name: body.name.clone(),
        nodes: mesh.nodes.len(),
        springs: mesh.springs.len(),
        elements: if mesh.springs.is_empty() { mesh.elements() } else { 0 },
        mass,
        volume: mesh.volume,
        rest_volume: mesh.volume,
        centroid: (moment / mass).into(),
        velocity: body.velocity.into(),
        min: bounds.min.into(),
        max: bounds.max.into(),
        pieces: mesh.pieces(),
        integrator: "static",
        arrays: arrays.then(|| BodyArrays::of(mesh, &mesh.nodes)),
        ..BodySummary::default()
    }
}

impl Inspection {
    /// The summary's JSON, with `number`, `step`, `flash`, each body's `quality`, and for a bare file its
    /// `mesh`, `sets` and `labels`.
    pub fn to_json(&self) -> String {
        let mut object = self.summary.json();
        object["number"] = self.number.to_string().into();
        object["step"] = self.step.into();
        object["flash"] = self.flash.into();
        for (index, quality) in self.quality.iter().enumerate() {
            object["bodies"][index]["quality"] = quality.map(quality_json).into();
        }
        if !self.calibration.is_null() {
            object["calibration"] = self.calibration.clone();
        }
        if let Some(mesh) = &self.mesh {
            object["mesh"] = file::mesh_json(mesh);
            object["sets"] = mesh.sets.iter().map(file::set_json).collect();
        }
        if !self.labels.is_empty() {
            object["labels"] = self.labels.iter().map(file::label_json).collect();
        }
        object.to_string()
    }
}

fn quality_json(q: Quality) -> Value {
    json!({
        "min_angle": q.min_angle, "max_angle": q.max_angle, "volume_error": q.volume_error,
        "min_edge": q.min_edge, "mean_edge": q.mean_edge, "max_edge": q.max_edge,
    })
}

/// A few lines for the mesh file and for each body, and the cost.
impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.labels.iter().try_for_each(|label| file::describe_label(f, label))?;
        if let (None, [first, ..]) = (&self.mesh, &self.labels[..]) {
            return write!(f, "in a scene, one is `shape = {{ file = …, label = {} }}`", first.label);
        }
        self.mesh.iter().try_for_each(|mesh| file::describe_mesh(f, mesh))?;
        for (body, quality) in self.summary.bodies.iter().zip(&self.quality) {
            let [mass, volume] = [body.mass, body.rest_volume].map(|value| significant(value, 4));
            let [min, max] = [body.min, body.max].map(|corner| vector(&corner[..self.summary.dimension]));
            writeln!(f, "body `{}`: {}", body.name, body.counts())?;
            writeln!(f, "  {mass} kg, {volume} m³, from {min} to {max}")?;
            quality.iter().try_for_each(|quality| describe_quality(f, quality))?;
            if let (Some(error), [low, .., high] | [low @ high]) =
                (body.reduction_error, &body.frequencies[..])
            {
                let [low, high] = [low, high].map(|frequency| significant(*frequency, 3));
                writeln!(
                    f,
                    "  reduced: {low} to {high} Hz, and a force within {:.1} % of the full body's",
                    100.0 * error
                )?;
            }
        }
        crate::calibrate::describe_note(&self.calibration)
            .iter()
            .try_for_each(|line| writeln!(f, "{line}"))?;
        write!(
            f,
            "{}-D, {}, a step of {} s",
            self.summary.dimension,
            self.number,
            significant(self.step, 4)
        )?;
        match self.flash.zip(self.summary.memory) {
            Some((flash, ram)) => write!(f, "; {} of flash, {} of RAM", bytes(flash), bytes(ram)),
            None => Ok(()),
        }
    }
}

fn describe_quality(f: &mut fmt::Formatter<'_>, quality: &Quality) -> fmt::Result {
    let [least, mean, most] =
        [quality.min_edge, quality.mean_edge, quality.max_edge].map(|x| significant(x, 3));
    let low = quality.min_angle;
    let high = quality.max_angle;
    let error = 100.0 * quality.volume_error.abs();
    writeln!(
        f,
        "  angles {low:.1}° to {high:.1}°, edges {least} to {most} m (mean {mean}), volume off by {error:.2} %"
    )
}
