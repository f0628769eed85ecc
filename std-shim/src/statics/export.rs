//! An equilibrium as files: meshes with their fields, and pictures.

use std::path::Path;

use glam::{DMat3, DVec3};

use super::body::von_mises;
use super::field::Field;
use super::{Equilibrium, pictures};
use crate::formats::{self, Grid, write_atomically};
use crate::geometry::{Cells, SimplexMesh, Surface};
use crate::meshing::BodyMesh;
use crate::{Error, Progress, Result, View};

type Writer = fn(&Equilibrium, &Path, &View, &mut dyn Progress) -> Result<()>;

const WRITERS: &[(&str, Writer)] = &[
    ("vtu", |equilibrium, path, _, _| write_fields(equilibrium, path)),
    ("msh", |equilibrium, path, _, _| write_mesh(equilibrium, path)),
    ("obj", |equilibrium, path, _, _| write_surfaces(equilibrium, path)),
    ("png", |equilibrium, path, view, _| pictures::write_still(equilibrium, path, view)),
    ("gif", pictures::write_animation),
];

fn writer(path: &Path) -> Result<Writer> {
    let extension = path.extension().unwrap_or_default();
    let found = WRITERS.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    let unknown = || Error::bad_input("an equilibrium is written as .vtu, .msh, .obj, .png or .gif");
    found.map(|&(_, writer)| writer).ok_or_else(|| unknown().within(path.display()))
}

impl Equilibrium {
    /// Writes a file of the kind that its extension names.
    ///
    /// | | |
    /// |---|---|
    /// | `.vtu` | the mesh at rest, with displacement, stress and mode shapes at its nodes |
    /// | `.msh` | the tetrahedra or triangles at rest, for Gmsh |
    /// | `.obj` | the deformed surfaces |
    /// | `.png` | displacement and stress in colour |
    /// | `.gif` | each mode in turn; without modes, the load coming on |
    pub fn write(&self, path: impl AsRef<Path>, progress: &mut dyn Progress) -> Result<()> {
        self.write_with_view(path, &View::default(), progress)
    }

    /// As [`Self::write`], with a camera or a section for a picture. A mesh file is always whole. A section
    /// that misses the bodies is an error.
    pub fn write_with_view(
        &self,
        path: impl AsRef<Path>,
        view: &View,
        progress: &mut dyn Progress,
    ) -> Result<()> {
        view.check(self.setup.dimension)?;
        writer(path.as_ref())?(self, path.as_ref(), view, progress)
    }

    /// Fails if [`Self::write`] does not know this extension, so that a caller can ask before it solves.
    pub fn check_extension(path: impl AsRef<Path>) -> Result<()> {
        writer(path.as_ref()).map(drop)
    }
}

/// What a body is made of: simplices, a skin's facets, a network's springs, or a rod's edges.
fn cells_of(mesh: &BodyMesh, first_node: u32) -> Cells {
    let mut cells = if mesh.simplices.is_empty() { mesh.hull.facets.clone() } else { mesh.simplices.clone() };
    if cells.is_empty() {
        cells = Cells::new(2);
        mesh.springs.iter().for_each(|spring| cells.push(&spring.ends));
        let edges = (1..mesh.nodes.len() as u32).filter(|_| mesh.springs.is_empty());
        edges.for_each(|end| cells.push(&[end - 1, end]));
    }
    cells.iter_mut().flatten().for_each(|node| *node += first_node);
    cells
}

fn write_fields(equilibrium: &Equilibrium, path: &Path) -> Result<()> {
    let mut points = Field::new();
    let mut displacement = Vec::new();
    let mut stress = Vec::new();
    let mut cells = Vec::new();
    let mut body_of_cell = Vec::new();
    let mut first_points = Vec::new();
    for (index, (body, solved)) in equilibrium.setup.bodies.iter().zip(&equilibrium.bodies).enumerate() {
        let count = body.mesh.nodes.len();
        first_points.push(points.len());
        cells.push(cells_of(&body.mesh, points.len() as u32));
        body_of_cell.resize(body_of_cell.len() + cells[index].len(), index as f64);
        points.extend(&body.mesh.nodes);
        displacement.extend(solved.displacement[..count].iter().flat_map(DVec3::to_array));
        stress.extend(solved.stress.clone().unwrap_or_else(|| vec![DMat3::ZERO; count]));
    }
    let in_paraviews_order =
        |s: &DMat3| [s.x_axis.x, s.y_axis.y, s.z_axis.z, s.x_axis.y, s.y_axis.z, s.x_axis.z];
    let mut arrays = vec![
        ("displacement".to_owned(), 3, displacement),
        ("stress".to_owned(), 6, stress.iter().flat_map(in_paraviews_order).collect()),
        ("von_mises".to_owned(), 1, stress.into_iter().map(von_mises).collect()),
    ];
    for (number, (body, mode)) in (1..).zip(equilibrium.modes()) {
        let count = equilibrium.setup.bodies[body].mesh.nodes.len();
        let mut shape = vec![DVec3::ZERO; points.len()];
        shape[first_points[body]..][..count].copy_from_slice(&mode.shape[..count]);
        arrays.push((format!("mode_{number}"), 3, shape.iter().flat_map(DVec3::to_array).collect()));
    }
    let fields = arrays.iter().map(|(name, components, values)| formats::Field {
        name,
        components: *components,
        values,
    });
    let grid = Grid {
        points: &points,
        cells: &cells.iter().collect::<Vec<_>>(),
        point_fields: &fields.collect::<Vec<_>>(),
        cell_fields: &[formats::Field { name: "body", components: 1, values: &body_of_cell }],
    };
    write_atomically(path, |out| formats::write_vtu(out, &grid))
}

fn write_mesh(equilibrium: &Equilibrium, path: &Path) -> Result<()> {
    let solids =
        equilibrium.setup.bodies.iter().map(|body| &body.mesh).filter(|mesh| !mesh.simplices.is_empty());
    let meshes: Vec<_> = solids
        .map(|mesh| SimplexMesh { nodes: mesh.nodes.clone(), simplices: mesh.simplices.clone() })
        .collect();
    if meshes.is_empty() {
        return Err(Error::bad_input("no body is a solid; write .vtu or .obj instead").within(path.display()));
    }
    write_atomically(path, |out| formats::write_gmsh(out, &meshes.iter().collect::<Vec<_>>()))
}

fn write_surfaces(equilibrium: &Equilibrium, path: &Path) -> Result<()> {
    let bodies = &equilibrium.setup.bodies;
    let surfaces = bodies.iter().zip(&equilibrium.bodies).map(|(body, solved)| {
        let seen = &body.mesh.seen;
        let vertices = solved.place(&body.mesh, seen, &solved.displacement);
        Surface {
            vertices,
            facets: if seen.facets.is_empty() { cells_of(&body.mesh, 0) } else { seen.facets.clone() },
        }
    });
    let surfaces: Vec<Surface> = surfaces.collect();
    let objects: Vec<_> = bodies.iter().map(|body| body.name.as_str()).zip(&surfaces).collect();
    write_atomically(path, |out| formats::write_obj(out, &objects))
}
