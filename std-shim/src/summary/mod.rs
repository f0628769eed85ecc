//! A world at one moment, as `run`, `inspect` and `solve` all report it, and its form in JSON.
//!
//! Everything is in SI units. In 2-D the third number of a vector is zero, and JSON leaves it out.

mod elements;
mod joints;
mod tool;

use std::fmt;

use glam::DVec3;
use serde_json::{Map, Value, json};

pub use self::elements::ElementSummary;
pub use self::joints::{CableSummary, CavitySummary, JointSummary};
pub use self::tool::ToolSummary;
use crate::meshing::{BodyMesh, voxel_cubes};
use crate::numerals::{counted, significant, vector};

/// A world at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The world's dimension, 2 or 3.
    pub dimension: usize,
    /// The number of steps taken.
    pub steps: u64,
    /// The simulated time, in seconds.
    pub time: f64,
    /// The most substeps per step of any body; zero in statics.
    pub substeps: usize,
    /// A count of each thing that the steps reported.
    pub report: Vec<(&'static str, u64)>,
    /// Wall time spent stepping or solving, without set-up or output.
    pub step_seconds: f64,
    /// How many numbers the kernels handled at once; 1 is scalar.
    pub lanes: usize,
    /// The digest of the engine's state, in hexadecimal. Statics do not start the engine.
    pub hash: Option<String>,
    /// The bytes of RAM that the engine needs for this world.
    pub memory: Option<usize>,
    /// The kinetic energy of all bodies, in joules.
    pub kinetic_energy: f64,
    /// The elastic energy of all bodies, in joules.
    pub elastic_energy: f64,
    /// The bodies. This list and those below are in the scene's order.
    pub bodies: Vec<BodySummary>,
    /// The scene's colliders.
    pub colliders: Vec<ColliderSummary>,
    /// The scene's pins.
    pub pins: Vec<PinSummary>,
    /// The scene's probes.
    pub probes: Vec<ProbeSummary>,
    /// The scene's joints.
    pub joints: Vec<JointSummary>,
    /// The scene's cavities.
    pub cavities: Vec<CavitySummary>,
    /// The scene's cables.
    pub cables: Vec<CableSummary>,
    /// The scene's first haptic tool. Statics leave it out.
    pub tool: Option<ToolSummary>,
    /// Each tool, with its name.
    pub tools: Vec<(String, ToolSummary)>,
}

/// One body of a [`Summary`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BodySummary {
    /// The body's name in the scene.
    pub name: String,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of springs.
    pub springs: usize,
    /// The number of finite elements or voxels.
    pub elements: usize,
    /// The body's total mass.
    pub mass: f64,
    /// The current volume. In 2-D it is the area times the thickness.
    pub volume: f64,
    /// The volume at rest.
    pub rest_volume: f64,
    /// The centre of mass.
    pub centroid: [f64; 3],
    /// The velocity of the centre of mass.
    pub velocity: [f64; 3],
    /// The angular momentum about the centre of mass. In 2-D it is along z, and one number in JSON.
    pub angular_momentum: [f64; 3],
    /// The low corner of the nodes' bounds.
    pub min: [f64; 3],
    /// The high corner of the nodes' bounds.
    pub max: [f64; 3],
    /// For a rod: the radians by which its last section is twisted against its first.
    pub twist: Option<f64>,
    /// For a reduced body: the natural frequency of each of its modes, in Hz.
    pub frequencies: Vec<f64>,
    /// For a reduced body: the worst error in a ball's force against the full body, as a part of that force.
    pub reduction_error: Option<f64>,
    /// The number of connected pieces.
    pub pieces: usize,
    /// Whether it went non-finite. It was then put back to its rest shape, and moves no more.
    pub non_finite: bool,
    /// `explicit`, `implicit`, `reduced` or `static`.
    pub integrator: &'static str,
    /// The most substeps that the body has taken in one step.
    pub substeps: usize,
    /// Present where they were asked for.
    pub arrays: Option<BodyArrays>,
}

/// A body's nodes and elements, one by one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BodyArrays {
    /// Each node's current position.
    pub positions: Vec<[f64; 3]>,
    /// Each node's mass.
    pub masses: Vec<f64>,
    /// Each spring's two nodes and its stiffness.
    pub links: Vec<(u32, u32, f64)>,
    /// The nodes of each tetrahedron or triangle.
    pub simplices: Vec<Vec<u32>>,
    /// The cubes that fill a body of voxels: the low corner at rest, and the width along x.
    pub cells: Vec<([f64; 3], f64)>,
    /// The stress and strain of each finite element or voxel. Statics leave it out.
    pub elements: Vec<ElementSummary>,
}

/// One collider of a [`Summary`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ColliderSummary {
    /// The collider's name in the scene.
    pub name: String,
    /// The position of its origin.
    pub position: [f64; 3],
    /// The velocity of its origin.
    pub velocity: [f64; 3],
    /// The force that the bodies apply to it, averaged over the last step.
    pub force: [f64; 3],
}

/// One pin of a [`Summary`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PinSummary {
    /// The pin's name in the scene.
    pub name: String,
    /// What the pin applies to its body.
    pub force: [f64; 3],
    /// The torque that goes with that, about the middle of its nodes.
    pub torque: [f64; 3],
}

/// One probe of a [`Summary`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ProbeSummary {
    /// The probe's name in the scene.
    pub name: String,
    /// The current position.
    pub position: [f64; 3],
    /// The displacement from its position at rest.
    pub displacement: [f64; 3],
}

impl Summary {
    /// The probe of this name.
    pub fn probe(&self, name: &str) -> Option<&ProbeSummary> {
        self.probes.iter().find(|probe| probe.name == name)
    }

    /// One JSON object, on one line.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    /// The object, for a command to add its own fields to.
    pub(crate) fn json(&self) -> Value {
        let d = self.dimension;
        let collider = |c: &ColliderSummary| json!({ "name": c.name, "position": c.position[..d], "velocity": c.velocity[..d], "force": c.force[..d] });
        let pin = |pin: &PinSummary| json!({ "name": pin.name, "force": pin.force[..d], "torque": Self::axial_json(d, pin.torque) });
        let probe = |probe: &ProbeSummary| {
            let fields = json!({ "position": probe.position[..d], "displacement": probe.displacement[..d] });
            (probe.name.clone(), fields)
        };
        let mut object = json!({
            "steps": self.steps,
            "time": self.time,
            "substeps": self.substeps,
            "report": self.report.iter().map(|&(name, count)| (name.into(), count.into())).collect::<Map<_, _>>(),
            "step_seconds": self.step_seconds,
            "lanes": self.lanes,
            "hash": self.hash,
            "memory": self.memory,
            "kinetic_energy": self.kinetic_energy,
            "elastic_energy": self.elastic_energy,
            "bodies": self.bodies.iter().map(|body| body.json(d)).collect::<Value>(),
            "colliders": self.colliders.iter().map(collider).collect::<Value>(),
            "pins": self.pins.iter().map(pin).collect::<Value>(),
            "probes": self.probes.iter().map(probe).collect::<Map<_, _>>(),
        });
        self.add_joints_json(&mut object);
        if let Some(tool) = &self.tool {
            object["tool"] = tool.json(d);
            let named = |(name, tool): &(String, ToolSummary)| {
                let mut own = tool.json(d);
                own["name"] = name.as_str().into();
                own
            };
            object["tools"] = self.tools.iter().map(named).collect();
        }
        object
    }
}

/// A line for the run, and one for each body, collider, pin and probe.
impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let vector = |all: &[f64; 3]| vector(&all[..self.dimension]);
        let number = |x| significant(x, 4);
        let steps = counted(self.steps as usize, "step");
        let wall = significant(self.step_seconds, 2);
        writeln!(f, "{} s in {steps}, which took {wall} s", number(self.time))?;
        for body in &self.bodies {
            writeln!(f, "body `{}`: {}; centre at {} m", body.name, body.counts(), vector(&body.centroid))?;
        }
        for collider in &self.colliders {
            writeln!(f, "collider `{}`: force {} N", collider.name, vector(&collider.force))?;
        }
        self.attachment_lines().try_for_each(|line| writeln!(f, "{line}"))?;
        for probe in &self.probes {
            writeln!(f, "probe `{}`: displacement {} m", probe.name, vector(&probe.displacement))?;
        }
        for (name, tool) in &self.tools {
            let label = if name == "tool" { name.clone() } else { format!("tool `{name}`") };
            writeln!(
                f,
                "{label}: at {} m; force on the hand {} N",
                vector(&tool.position),
                vector(&tool.force)
            )?;
        }
        write!(
            f,
            "energy: {} J kinetic, {} J elastic",
            number(self.kinetic_energy),
            number(self.elastic_energy)
        )?;
        self.hash.iter().try_for_each(|hash| write!(f, "\nhash: {hash}"))
    }
}

impl BodyArrays {
    /// The arrays of a mesh whose nodes are at `positions`.
    pub(crate) fn of(mesh: &BodyMesh, positions: &[DVec3]) -> Self {
        Self {
            positions: positions.iter().map(DVec3::to_array).collect(),
            masses: mesh.masses.clone(),
            links: mesh
                .springs
                .iter()
                .map(|spring| (spring.ends[0], spring.ends[1], spring.stiffness))
                .collect(),
            simplices: mesh.simplices.iter().map(<[u32]>::to_vec).collect(),
            cells: mesh.voxels.as_ref().map_or(Vec::new(), |own| {
                voxel_cubes(own.voxels.iter().copied(), (own.origin, own.cell), mesh.dimension)
            }),
            ..Self::default()
        }
    }
}

impl BodySummary {
    /// What it is made of, in words.
    pub(crate) fn counts(&self) -> String {
        let pieces = if self.pieces > 1 { self.pieces } else { 0 };
        let counts = [
            (self.nodes, "node"),
            (self.springs, "spring"),
            (self.elements, "element"),
            (pieces, "piece"),
            (self.substeps, "substep"),
        ];
        let words = counts.iter().filter(|(count, _)| *count > 0).map(|&(count, what)| counted(count, what));
        words.collect::<Vec<_>>().join(", ")
    }

    fn json(&self, d: usize) -> Value {
        let mut object = json!({
            "name": self.name,
            "nodes": self.nodes,
            "springs": self.springs,
            "elements": self.elements,
            "mass": self.mass,
            "volume": self.volume,
            "rest_volume": self.rest_volume,
            "centroid": self.centroid[..d],
            "velocity": self.velocity[..d],
            "angular_momentum": Summary::axial_json(d, self.angular_momentum),
            "min": self.min[..d],
            "max": self.max[..d],
            "pieces": self.pieces,
            "integrator": self.integrator,
            "substeps": self.substeps,
        });
        if let Some(twist) = self.twist {
            object["twist"] = twist.into();
        }
        if let Some(error) = self.reduction_error {
            object["reduction_error"] = error.into();
            object["frequencies"] = json!(self.frequencies);
        }
        if let Some(arrays) = &self.arrays {
            object["positions"] = arrays.positions.iter().map(|position| &position[..d]).collect();
            object["masses"] = json!(arrays.masses);
            object["links"] = json!(arrays.links);
            object["simplices"] = json!(arrays.simplices);
            let cell = |(corner, size): &([f64; 3], f64)| json!([&corner[..d], &[*size]].concat());
            object["cells"] = arrays.cells.iter().map(cell).collect();
            object["readings"] = arrays.elements.iter().map(ElementSummary::json).collect();
        }
        object
    }
}
