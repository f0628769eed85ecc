//! Pictures of an equilibrium and of its modes. A displacement too small to see is magnified, and says so.

use std::f64::consts::TAU;
use std::path::Path;

use glam::DVec3;

use super::body::von_mises;
use super::field::{add_scaled, largest, scaled};
use super::{Equilibrium, Kinematics, Mode};
use crate::geometry::{Cells, Surface};
use crate::meshing::{Anchor, BodyMesh, Skin};
use crate::numerals::significant;
use crate::picture::{Figure, Frame, Interior, Mark, Obstacle, Paint, SectionPlane, write_gif, write_png};
use crate::scene::ModelKind;
use crate::{Progress, Result, View};

/// The least displacement that is drawn to scale, as a fraction of the body's size.
const VISIBLE: f64 = 0.02;
/// The amplitude at which modes and magnified displacements are drawn, as a fraction of the body's size.
const AMPLITUDE: f64 = 0.1;
const FRAMES_PER_CYCLE: usize = 20;
const SECONDS_PER_FRAME: f64 = 0.07;

pub(super) fn write_still(equilibrium: &Equilibrium, path: &Path, view: &View) -> Result<()> {
    let plane = SectionPlane::through(view, || displacement_frame(equilibrium, 1.0, false, None))?;
    let mut panels = vec![displacement_frame(equilibrium, 1.0, false, plane)];
    if equilibrium.bodies.iter().any(|body| body.stress.is_some()) {
        panels.push(displacement_frame(equilibrium, 1.0, true, plane));
    }
    panels[0].camera = view.chosen_camera();
    write_png(path, &panels)
}

pub(super) fn write_animation(
    equilibrium: &Equilibrium,
    path: &Path,
    view: &View,
    progress: &mut dyn Progress,
) -> Result<()> {
    let modes = equilibrium.modes();
    let plane = SectionPlane::through(view, || displacement_frame(equilibrium, 0.0, false, None))?;
    let frame = |index: usize| {
        let (cycle, phase) = (index / FRAMES_PER_CYCLE, TAU * index as f64 / FRAMES_PER_CYCLE as f64);
        let frame = match modes.get(cycle) {
            Some(&(body, mode)) => mode_frame(equilibrium, body, mode, cycle + 1, phase.sin(), plane),
            None => displacement_frame(equilibrium, (1.0 - phase.cos()) / 2.0, false, plane),
        };
        Frame { camera: view.chosen_camera(), ..frame }
    };
    write_gif(path, FRAMES_PER_CYCLE * modes.len().max(1), SECONDS_PER_FRAME, frame, progress)
}

/// The factor by which displacements are drawn larger. It is 1, 2 or 5 times a power of ten.
fn magnification(equilibrium: &Equilibrium) -> f64 {
    let bodies = equilibrium.bodies.iter();
    let moved = bodies.map(|body| largest(&body.displacement) / body.space.size()).fold(0.0, f64::max);
    // A body that is drawn further than it moves would be inside what it touches.
    if equilibrium.settings.contact || !(1e-13..VISIBLE).contains(&moved) {
        return 1.0;
    }
    let decade = 10f64.powf((AMPLITUDE / moved).log10().floor());
    [5.0, 2.0]
        .map(|step| step * decade)
        .into_iter()
        .find(|factor| factor * moved <= AMPLITUDE)
        .unwrap_or(decade)
}

fn displacement_frame(
    equilibrium: &Equilibrium,
    fraction: f64,
    by_stress: bool,
    plane: Option<SectionPlane>,
) -> Frame {
    let factor = magnification(equilibrium);
    let mut frame = Frame::new(equilibrium.setup.dimension);
    frame.scale_label = if by_stress { "von Mises stress (Pa)" } else { "displacement (m)" }.to_owned();
    if equilibrium.settings.contact {
        frame.obstacles = equilibrium.setup.colliders.iter().map(Obstacle::from).collect();
    }
    if factor > 1.0 {
        frame.caption = format!("displacements drawn {} times as large", significant(factor, 1));
    }
    for (index, body) in equilibrium.bodies.iter().enumerate() {
        let values: Option<Vec<f64>> = match by_stress {
            true => body.stress.as_ref().map(|stress| stress.iter().copied().map(von_mises).collect()),
            false => Some(body.displacement.iter().map(|moved| moved.length() * fraction).collect()),
        };
        add_body(
            &mut frame,
            equilibrium,
            index,
            &scaled(&body.displacement, factor * fraction),
            values.as_deref(),
            plane,
        );
    }
    plane.inspect(|plane| plane.label(&mut frame));
    frame
}

fn mode_frame(
    equilibrium: &Equilibrium,
    index: usize,
    mode: &Mode,
    number: usize,
    sine: f64,
    plane: Option<SectionPlane>,
) -> Frame {
    let body = &equilibrium.bodies[index];
    let reach = largest(&mode.shape);
    let mut displacement = scaled(&mode.shape, sine * AMPLITUDE * body.space.size() / reach);
    if body.kinematics == Kinematics::Large {
        add_scaled(&mut displacement, 1.0, &body.displacement);
    }
    let amplitudes: Vec<f64> = mode.shape.iter().map(|vector| vector.length() / reach).collect();
    let mut frame = Frame::new(equilibrium.setup.dimension);
    frame.caption = format!("mode {number}: {} Hz", significant(mode.frequency, 4));
    frame.scale_label = "relative amplitude".to_owned();
    add_body(&mut frame, equilibrium, index, &displacement, Some(&amplitudes), plane);
    plane.inspect(|plane| plane.label(&mut frame));
    frame
}

/// A surface fine enough to show the mesh's fields; in 2-D, the triangles themselves.
pub(crate) fn painted_skin(mesh: &BodyMesh) -> Skin {
    if mesh.simplices.corners() == 3 && !mesh.simplices.is_empty() {
        let mut facets = Cells::new(3);
        let filled = mesh.simplices.iter().zip(&mesh.fill).filter(|&(_, &fill)| fill > 0.25);
        filled.for_each(|(triangle, _)| facets.push(triangle));
        return Skin { vertices: (0..mesh.nodes.len() as u32).map(Anchor::node).collect(), facets };
    }
    if mesh.seen.facets.len() > mesh.hull.facets.len() { mesh.seen.clone() } else { mesh.hull.clone() }
}

fn add_body(
    frame: &mut Frame,
    equilibrium: &Equilibrium,
    index: usize,
    moved: &[DVec3],
    values: Option<&[f64]>,
    plane: Option<SectionPlane>,
) {
    let body = &equilibrium.setup.bodies[index];
    let (mesh, solved) = (&body.mesh, &equilibrium.bodies[index]);
    let skin = painted_skin(mesh);
    if skin.facets.is_empty() {
        let ends = mesh.springs.iter().flat_map(|spring| spring.ends.map(|end| end as usize));
        let points = ends.map(|node| mesh.nodes[node] + moved[node]).collect();
        let mark = Mark::Segments { points, colour: index };
        return frame.marks.push(plane.iter().fold(mark, |mark, plane| plane.cut_mark(mark)));
    }
    let value_at = |vertex: &Anchor, values: &[f64]| {
        let terms =
            vertex.nodes.iter().zip(vertex.weights).map(|(&node, weight)| values[node as usize] * weight);
        terms.sum::<f64>().max(0.0)
    };
    let paint = values.filter(|_| skin.facets.corners() == 3).map_or(Paint::Palette(index), |values| {
        Paint::PerVertex(skin.vertices.iter().map(|vertex| value_at(vertex, values)).collect())
    });
    let surface = Surface { vertices: solved.place(mesh, &skin, moved), facets: skin.facets };
    let figure = Figure::new(surface, paint);
    let Some(plane) = plane else { return frame.figures.push(figure) };
    let positions: Vec<_> = mesh.nodes.iter().zip(moved).map(|(rest, moved)| rest + moved).collect();
    let interior = Interior {
        positions: &positions,
        rest: &mesh.nodes,
        tetrahedra: &mesh.simplices,
        values,
        parts: body.parts.iter().map(|part| &part.region).collect(),
        colour: index,
    };
    let is_hollow = matches!(body.model, ModelKind::Shell | ModelKind::Pressure);
    frame.figures.extend(plane.cut(&figure, (!is_hollow).then_some(&interior)));
}
