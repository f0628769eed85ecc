//! The scene that a mesh file stands for when it is given alone.
//!
//! A body that lands at speed v is squashed by about v/c, where c = √(E/ρ) is its speed of sound. With
//! the size, the drop and the material all fixed, a mesh behaves alike whatever unit it was saved in.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

use super::place::Source;
use super::shape::Scale;
use super::{Scene, Shape};
use crate::geometry::Bounds;
use crate::{Error, Result, formats};

/// The body's shape is replaced by the mesh.
const TEMPLATE: &str = r#"
seconds = 3

[[body]]
shape = { sphere = 1 }
young = "250 kPa"
damping = 2

[[collider]]
name = "floor"
shape = { plane = [0, 1, 0] }
"#;

/// The longest side of a dropped mesh, in metres.
const SIZE: f64 = 1.0;
/// From its lowest point to the floor, in metres.
const DROP: f64 = 0.35;
/// About how many cells its volume fills, and the most along its longest side.
const CELLS: f64 = 500.0;
const MOST_CELLS_ACROSS: f64 = 40.0;

/// The mesh at its own scale and place, with nothing around it.
pub(super) fn in_place(path: &Path) -> Result<Scene> {
    Ok(Scene { colliders: Vec::new(), ..on_a_floor(path)?.0 })
}

pub(super) fn dropped(path: &Path) -> Result<Scene> {
    let (mut scene, bounds) = on_a_floor(path)?;
    let factor = SIZE / bounds.size().max_element();
    let body = &mut scene.bodies[0];
    body.cell = body.cell.map(|cell| cell * factor);
    body.shape.scale = Scale::Factor(factor);
    body.shape.position = DVec3::Y * DROP - bounds.centre().with_y(bounds.min.y) * factor;
    Ok(scene)
}

fn on_a_floor(path: &Path) -> Result<(Scene, Bounds)> {
    let file = formats::read(path).map_err(|error| match path.is_file() && !formats::is_mesh_file(path) {
        true => Error::bad_input(format!("{error}, or in .toml for a scene")),
        false => error,
    })?;
    let (bounds, summary) = (file.welded.bounds(), file.summary());
    let mut scene =
        Scene::from_source(Source { name: None, text: TEMPLATE.to_owned(), folder: PathBuf::new() })?;
    let body = &mut scene.bodies[0];
    body.name = super::names::from_file_name(path);
    // A lattice even for a file of tetrahedra, whose slivers would fold and would set the substep.
    let cell = (summary.volume.abs() / CELLS).cbrt();
    body.cell = Some(cell.max(bounds.size().max_element() / MOST_CELLS_ACROSS));
    body.shape.shape = Shape::File { path: path.to_owned(), content: Some(Arc::new(file)) };
    scene.bare_mesh = Some(summary);
    Ok((scene, bounds))
}
