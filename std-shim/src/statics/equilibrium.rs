//! The public calls: a whole scene's equilibrium, and what a user reads from it.

use std::fmt;
use std::time::Instant;

use glam::DVec3;

use super::Mode;
use super::body::{SolvedBody, solve_body, von_mises};
use super::field::{largest, plus};
use super::{contact, linearised};
use crate::geometry::{Bounds, Simplex, Surface};
use crate::meshing::BodyMesh;
use crate::numerals::{significant, vector};
use crate::setup::{Body, Setup};
use crate::sorting::SortByNumber;
use crate::{BodyArrays, BodySummary, ColliderSummary, PinSummary, ProbeSummary, Summary};
use crate::{Error, Progress, Result, Scene, Silent};

const MAX_MODES: usize = 200;

/// The degree of the displacement within an element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// The body's own model, as the engine runs it.
    #[default]
    Linear,
    /// Quadratic elements on the body's triangles or tetrahedra: far more accurate in bending, with about
    /// seven times the unknowns.
    Quadratic,
}

/// What [`Scene::solve`] computes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SolveSettings {
    /// Whether displacements and rotations may be large. Default false; true costs some tens of solves. They always
    /// may in a body that has a gas, fibres or a `law` other than the default.
    pub large: bool,
    /// Whether colliders and other bodies take part. The engine then brings the scene to rest, at large displacements,
    /// with neither quadratic elements nor modes. Default false.
    pub contact: bool,
    /// Default [`Order::Linear`].
    pub order: Order,
    /// How many of the lowest natural frequencies to find, at most 200. Default 0.
    pub modes: usize,
    /// Whether the summary lists each body's nodes and elements. Default false.
    pub arrays: bool,
    /// The most threads to use; no result changes. Default 0, which is one for each core.
    pub threads: usize,
}

/// A scene at rest under its pins, loads and gravity.
///
/// ```
/// let scene: pliant::Scene = r#"
///     gravity = [0, 0, 0]
///     body = [{ shape = { box = [1, 0.1, 0.1] }, model = "fem", cell = 0.1, young = "1 MPa", poisson = 0 }]
///     pin = [{ region = { min = [-1, -1, -1], max = [-0.499, 1, 1] } }]
///     load = [{ region = { min = [0.499, -1, -1], max = [1, 1, 1] }, force = [100, 0, 0] }]
///     probe = [{ name = "end", at = [0.5, 0, 0] }]
/// "#
/// .parse()?;
/// let equilibrium = scene.solve(&Default::default())?;
/// let stretch = equilibrium.summary().probe("end").unwrap().displacement[0];
/// assert!((stretch - 0.01).abs() < 1e-9);
/// # Ok::<(), pliant::Error>(())
/// ```
pub struct Equilibrium {
    pub(crate) setup: Setup,
    pub(crate) settings: SolveSettings,
    pub(crate) bodies: Vec<SolvedBody>,
    summary: Summary,
    warnings: Vec<String>,
}

impl Scene {
    /// Finds the equilibrium under gravity and the pins and loads that never end. Nothing touches, unless the
    /// settings ask for [`contact`](SolveSettings::contact). A scene with shells, rods, joints, actuators or fluids is always
    /// solved in that way, though at small displacements where that is asked for and they are small.
    /// A body that is free to move under its load is an error of kind [`Failed`](crate::ErrorKind::Failed).
    pub fn solve(&self, settings: &SolveSettings) -> Result<Equilibrium> {
        self.solve_with(settings, &mut Silent)
    }

    /// As [`Self::solve`], telling how far it is.
    pub fn solve_with(&self, settings: &SolveSettings, progress: &mut dyn Progress) -> Result<Equilibrium> {
        if settings.modes > MAX_MODES {
            let asked = settings.modes;
            return Err(Error::bad_input(format!("{asked} modes are more than the limit of {MAX_MODES}")));
        }
        if settings.contact {
            contact::check(settings, None)?;
        }
        let mut scene = self.clone();
        // Quadratic elements need simplices that meet face to face.
        for body in scene.bodies.iter_mut().filter(|_| settings.order == Order::Quadratic) {
            body.levels = 1;
        }
        let mut setup = scene.set_up_with(progress)?;
        let start = Instant::now();
        let mut settings = settings.clone();
        let (bodies, engine) = if settings.contact || setup.engine_feature().is_some() {
            contact::check(&settings, setup.engine_feature())?;
            let is_small = !settings.contact && !settings.large;
            let small =
                if is_small { linearised::solve(&mut setup, settings.threads, progress)? } else { None };
            settings.contact = small.is_none();
            small.map_or_else(|| contact::solve(&mut setup, settings.threads, progress), Ok)?
        } else {
            let solve = |index| {
                solve_body(&setup, index, &settings, None, progress).map_err(|e| explain(e, &setup, index))
            };
            ((0..setup.bodies.len()).map(solve).collect::<Result<_>>()?, Summary::default())
        };
        let mut summary = summarise(&setup, &bodies, &settings);
        summary.step_seconds = start.elapsed().as_secs_f64();
        add_readings(&mut summary, engine, &setup);
        let warnings = warnings(&setup, &bodies, &summary, &settings);
        Ok(Equilibrium { setup, settings, bodies, summary, warnings })
    }
}

const NO_CONTACT: &str = "statics leave colliders out; where a body rests on one, use `solve --contact`, or pin that \
                          face along the normal (`axes = \"y\"` on a floor)";

/// Adds the body's name to an error and, if the scene has colliders, a note that they hold nothing here.
pub(crate) fn explain(error: Error, setup: &Setup, body: usize) -> Error {
    let error = error.within(format_args!("body `{}`", setup.bodies[body].name));
    match error.kind() {
        crate::ErrorKind::Failed if !setup.colliders.is_empty() => {
            Error::failed(format!("{error}\nnote: {NO_CONTACT}"))
        }
        _ => error,
    }
}

fn warnings(
    setup: &Setup,
    bodies: &[SolvedBody],
    summary: &Summary,
    settings: &SolveSettings,
) -> Vec<String> {
    let mut warnings = setup.warnings.clone();
    if settings.order == Order::Linear {
        warnings.extend(setup.bending_warnings());
    }
    if !settings.contact && !setup.colliders.is_empty() {
        warnings.push(NO_CONTACT.to_owned());
    }
    for (body, solved) in setup.bodies.iter().zip(bodies) {
        warnings.extend(solved.warnings.iter().map(|warning| format!("body `{}`: {warning}", body.name)));
        warnings.extend(super::ranges::beyond_named_range(body, &solved.displacement));
    }
    for joint in summary.joints.iter().filter(|joint| joint.broken) {
        warnings.push(format!(
            "joint `{}` bears more than its `break_force`; the answer is that of a joint which holds",
            joint.name
        ));
    }
    let modes: usize = bodies.iter().map(|body| body.modes.len()).sum();
    if modes < settings.modes {
        warnings.push(format!("the scene has only {modes} natural frequencies"));
    }
    warnings
}

fn summarise(setup: &Setup, bodies: &[SolvedBody], settings: &SolveSettings) -> Summary {
    let pin = |(index, pin): (usize, &crate::setup::Pin)| PinSummary {
        name: pin.name.clone(),
        force: bodies[pin.body].reactions[index][0].into(),
        torque: bodies[pin.body].reactions[index][1].into(),
    };
    let probe = |probe: &crate::setup::Probe| {
        let SolvedBody { space, displacement, .. } = &bodies[probe.body];
        let moved = space.sample(&probe.anchor, displacement);
        let position = probe.anchor.sample(&space.nodes) + moved;
        ProbeSummary { name: probe.name.clone(), position: position.into(), displacement: moved.into() }
    };
    let collider = |collider: &crate::setup::Collider| ColliderSummary {
        name: collider.name.clone(),
        position: collider.position.into(),
        ..Default::default()
    };
    let body = |(body, solved)| summarise_body(body, solved, settings.arrays);
    Summary {
        dimension: setup.dimension,
        lanes: 1,
        elastic_energy: bodies.iter().map(|body| body.energy).sum(),
        bodies: setup.bodies.iter().zip(bodies).map(body).collect(),
        colliders: setup.colliders.iter().map(collider).collect(),
        pins: setup.pins.iter().enumerate().map(pin).collect(),
        probes: setup.probes.iter().map(probe).collect(),
        ..Default::default()
    }
}

/// Adds what only the `engine` can tell.
fn add_readings(summary: &mut Summary, engine: Summary, setup: &Setup) {
    summary.colliders.iter_mut().zip(&engine.colliders).for_each(|(own, read)| own.force = read.force);
    summary.bodies.iter_mut().zip(&engine.bodies).for_each(|(own, read)| own.twist = read.twist);
    (summary.joints, summary.cavities, summary.cables) = (engine.joints, engine.cavities, engine.cables);
    for (own, joint) in summary.joints.iter_mut().zip(&setup.joints) {
        own.broken = joint.spec.break_force.is_some_and(|limit| DVec3::from(own.force).length() > limit);
    }
}

fn summarise_body(body: &Body, solved: &SolvedBody, arrays: bool) -> BodySummary {
    let (mesh, space) = (&body.mesh, &solved.space);
    let all_positions = plus(&space.nodes, 1.0, &solved.displacement);
    let positions = &all_positions[..mesh.nodes.len()];
    let (mass, bounds) = (mesh.masses.iter().sum(), Bounds::of(positions.iter().copied()));
    let rest = covered_volume(mesh, &mesh.nodes);
    let is_continuum = space.is_quadratic() || body.model.is_continuum();
    BodySummary {
        name: body.name.clone(),
        nodes: mesh.nodes.len(),
        springs: if is_continuum { 0 } else { mesh.springs.len() },
        elements: if space.is_quadratic() {
            mesh.simplices.len()
        } else {
            usize::from(is_continuum) * mesh.elements()
        },
        mass,
        volume: if body.is_open() {
            mesh.volume
        } else if rest > 0.0 {
            mesh.volume * covered_volume(mesh, positions) / rest
        } else {
            0.0
        },
        rest_volume: mesh.volume,
        centroid: (space.momentum(&all_positions).into_iter().sum::<DVec3>() / mass).into(),
        min: bounds.min.into(),
        max: bounds.max.into(),
        pieces: solved.pieces,
        integrator: "static",
        arrays: arrays.then(|| BodyArrays::of(mesh, positions)),
        ..Default::default()
    }
}

/// The volume that the simplices fill or the skin encloses, with the nodes at these positions.
fn covered_volume(mesh: &BodyMesh, nodes: &[DVec3]) -> f64 {
    if mesh.simplices.is_empty() && !mesh.hull.facets.is_empty() {
        return Surface { vertices: nodes.to_vec(), facets: mesh.hull.facets.clone() }.volume();
    }
    mesh.simplices.iter().zip(&mesh.fill).map(|(cell, fill)| Simplex::new(nodes, cell).volume() * fill).sum()
}

impl Equilibrium {
    /// The bodies, the forces of the pins and on the colliders, and the probes.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The lowest natural frequencies of all the bodies together, in Hz, rising. Rigid motions are left out.
    pub fn frequencies(&self) -> Vec<f64> {
        self.modes().iter().map(|(_, mode)| mode.frequency).collect()
    }

    /// The highest von Mises stress at a node, in Pa, of the scene's body at this index, if it fills a volume.
    pub fn max_stress(&self, body: usize) -> Option<f64> {
        self.bodies.get(body)?.stress.as_ref()?.iter().copied().map(von_mises).reduce(f64::max)
    }

    /// What the user should know about the scene and the answer.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The summary's JSON, with `frequencies`, and each body's `max_displacement` and `max_stress`.
    pub fn to_json(&self) -> String {
        let mut object = self.summary.json();
        for (index, body) in self.bodies.iter().enumerate() {
            object["bodies"][index]["max_displacement"] = largest(&body.displacement).into();
            object["bodies"][index]["max_stress"] = self.max_stress(index).into();
        }
        object["frequencies"] = self.frequencies().into();
        object.to_string()
    }

    /// The scene's lowest modes, rising, each with the index of its body.
    pub(super) fn modes(&self) -> Vec<(usize, &Mode)> {
        let bodies = self.bodies.iter().enumerate();
        let mut modes: Vec<_> =
            bodies.flat_map(|(i, body)| body.modes.iter().map(move |mode| (i, mode))).collect();
        modes.sort_by_number(|(_, mode)| mode.frequency);
        modes.truncate(self.settings.modes);
        modes
    }
}

impl fmt::Debug for Equilibrium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Equilibrium").field("summary", &self.summary).finish_non_exhaustive()
    }
}

/// A line for each body, pin, probe and mode, and with contact for each collider.
impl fmt::Display for Equilibrium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary { dimension, bodies, colliders, probes, .. } = &self.summary;
        for (index, body) in bodies.iter().enumerate() {
            let moved = significant(largest(&self.bodies[index].displacement), 4);
            write!(f, "body `{}`: {} nodes, moves up to {moved} m", body.name, body.nodes)?;
            match self.max_stress(index) {
                Some(stress) => writeln!(f, ", von Mises stress up to {} Pa", significant(stress, 4))?,
                None => writeln!(f, ", volume {} m³", significant(body.volume, 4))?,
            }
        }
        self.summary.attachment_lines().try_for_each(|line| writeln!(f, "{line}"))?;
        for collider in colliders.iter().filter(|_| self.settings.contact) {
            writeln!(f, "collider `{}`: force {} N", collider.name, vector(&collider.force[..*dimension]))?;
        }
        for probe in probes {
            writeln!(
                f,
                "probe `{}`: displacement {} m",
                probe.name,
                vector(&probe.displacement[..*dimension])
            )?;
        }
        for (number, (body, mode)) in (1..).zip(self.modes()) {
            let owner =
                if bodies.len() > 1 { format!(", body `{}`", bodies[body].name) } else { String::new() };
            writeln!(f, "mode {number}: {} Hz{owner}", significant(mode.frequency, 4))?;
        }
        write!(f, "elastic energy: {} J", significant(self.summary.elastic_energy, 4))
    }
}
