//! A mesh file's content, cleaned and ready for use.

use std::collections::{HashMap, HashSet};

use glam::IVec3;

use super::raw_mesh::RawMesh;
use super::{limits, polygon};
use crate::geometry::{self, Bounds, Cells, Hole, Quality, Simplex, SimplexMesh, Surface};
use crate::{Error, Result};

/// What [`read`](super::read) found in a file.
#[derive(Clone, Debug)]
pub(crate) struct MeshFile {
    /// The file's vertices in the file's order, seams and all, with the facets of `welded`. For
    /// tetrahedra or voxels, their boundary.
    pub(crate) seen: Surface,
    /// The surface, welded, cleaned, wound outward, and with no unused vertex.
    pub(crate) welded: Surface,
    /// The surface's holes, largest first.
    pub(crate) holes: Vec<Hole>,
    pub(crate) tetrahedra: Option<SimplexMesh>,
    /// The low corners of unit cells, sorted, with y up.
    pub(crate) voxels: Option<Vec<[i32; 3]>>,
    /// What was mended or left out, each with the file's name in front.
    pub(crate) warnings: Vec<String>,
}

/// A mesh file as it was read, at its own scale and place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshSummary {
    /// The vertices in use after welding; for a volume mesh, the corners of its tetrahedra.
    pub vertices: usize,
    /// The triangles of the surface, or of the boundary of a volume mesh or of voxels.
    pub triangles: usize,
    /// The number of tetrahedra, which is zero unless it is a volume mesh.
    pub tetrahedra: usize,
    /// The number of voxels, which is zero unless it is a file of voxels.
    pub voxels: usize,
    /// Whether the surface has no hole.
    pub closed: bool,
    /// The volume inside, less cavities, with any holes capped.
    pub volume: f64,
    /// The low corner of its bounds.
    pub min: [f64; 3],
    /// The high corner of its bounds.
    pub max: [f64; 3],
    /// The quality of a volume mesh's own tetrahedra, with edges in the file's unit.
    pub quality: Option<Quality>,
}

impl MeshFile {
    /// Solid elements take precedence over faces, which in such a file mark parts of the boundary.
    pub(super) fn new(raw: RawMesh) -> Result<Self> {
        if !raw.voxels.is_empty() {
            Self::of_voxels(raw)
        } else if !raw.tetrahedra.is_empty() {
            Self::of_tetrahedra(raw)
        } else {
            Self::of_faces(raw)
        }
    }

    pub(crate) fn summary(&self) -> MeshSummary {
        let vertices = self.tetrahedra.as_ref().map_or(&self.welded.vertices, |mesh| &mesh.nodes);
        let volume = match (&self.tetrahedra, &self.voxels) {
            (Some(mesh), _) => mesh.volume(),
            (_, Some(voxels)) => voxels.len() as f64,
            _ => geometry::cap_holes(&self.welded).volume(),
        };
        let bounds = Bounds::of(vertices.iter().copied());
        MeshSummary {
            vertices: vertices.len(),
            triangles: self.welded.facets.len(),
            tetrahedra: self.tetrahedra.as_ref().map_or(0, |mesh| mesh.simplices.len()),
            voxels: self.voxels.as_ref().map_or(0, Vec::len),
            closed: self.holes.is_empty(),
            volume,
            min: bounds.min.into(),
            max: bounds.max.into(),
            quality: self.tetrahedra.as_ref().and_then(|mesh| Quality::of(&mesh.nodes, &mesh.simplices, 0.0)),
        }
    }

    fn of_faces(raw: RawMesh) -> Result<Self> {
        let mut facets = Cells::new(3);
        raw.faces().for_each(|face| polygon::triangulate(face, &raw.points, &mut facets));
        if facets.is_empty() {
            return Err(Error::bad_input(match raw.points.len() {
                0 => "it holds no vertices and no faces; it is empty, or not of this format".to_owned(),
                count => format!("it holds {count} vertices but no faces; it is truncated, or a point cloud"),
            }));
        }
        let mended = geometry::repair(&Surface { vertices: raw.points, facets });
        if mended.welded.facets.is_empty() {
            return Err(Error::bad_input("every face is degenerate: none has an area"));
        }
        let holes = geometry::holes(&mended.welded);
        let mut warnings = [raw.warnings, mended.warnings].concat();
        warnings.extend(holes.first().map(|largest| match holes.len() {
            1 => format!("the surface is not closed: it has {largest}"),
            count => format!("the surface is not closed: the largest of {count} is {largest}"),
        }));
        Ok(Self { seen: mended.seen, welded: mended.welded, holes, tetrahedra: None, voxels: None, warnings })
    }

    fn of_tetrahedra(raw: RawMesh) -> Result<Self> {
        let cells = sound_tetrahedra(&raw);
        if cells.is_empty() {
            return Err(Error::bad_input("every element is degenerate: none has a volume"));
        }
        let (nodes, simplices) = geometry::without_unused(&raw.points, &cells);
        let mut warnings = raw.warnings;
        let mut note = |count: usize, what: &str| {
            warnings.extend((count > 0).then(|| format!("{what}: {count}")));
        };
        note(raw.split_solids, "hexahedra, wedges and pyramids split into tetrahedra");
        note(raw.tetrahedra.len() - simplices.len(), "flat or doubled tetrahedra left out");
        note(raw.points.len() - nodes.len(), "nodes left out, since they are no element's corner");
        let mesh = SimplexMesh { nodes, simplices };
        let boundary = mesh.boundary();
        if boundary.facets.is_empty() {
            return Err(Error::bad_input("its elements overlap, so that it has no boundary"));
        }
        Ok(Self { tetrahedra: Some(mesh), ..Self::of_boundary(boundary, warnings) })
    }

    fn of_voxels(raw: RawMesh) -> Result<Self> {
        let mut voxels = raw.voxels;
        let mut warnings = raw.warnings;
        let listed = voxels.len();
        voxels.sort_unstable();
        voxels.dedup();
        if voxels.len() < listed {
            warnings.push(format!("voxels that overlap others, counted once: {}", listed - voxels.len()));
        }
        let boundary = exposed_faces(&voxels)?;
        Ok(Self { voxels: Some(voxels), ..Self::of_boundary(boundary, warnings) })
    }

    fn of_boundary(welded: Surface, warnings: Vec<String>) -> Self {
        Self { seen: welded.clone(), welded, holes: Vec::new(), tetrahedra: None, voxels: None, warnings }
    }
}

/// Each tetrahedron that has a volume, once, and turned so that the volume is positive.
fn sound_tetrahedra(raw: &RawMesh) -> Cells {
    let mut known = HashSet::with_capacity(raw.tetrahedra.len());
    let mut cells = Cells::new(4);
    for &cell @ [a, b, c, d] in &raw.tetrahedra {
        let volume = Simplex::new(&raw.points, &cell).volume();
        let edges = [b, c, d].map(|corner| raw.points[corner as usize].distance(raw.points[a as usize]));
        let mut sorted = cell;
        sorted.sort_unstable();
        if volume.abs() > 1e-15 * edges.iter().product::<f64>() && known.insert(sorted) {
            cells.push(&if volume > 0.0 { cell } else { [a, b, d, c] });
        }
    }
    cells
}

/// The faces of sorted `voxels` that touch no other voxel.
fn exposed_faces(voxels: &[[i32; 3]]) -> Result<Surface> {
    let mut surface = Surface { vertices: Vec::new(), facets: Cells::new(3) };
    let mut indices = HashMap::new();
    for voxel in voxels.iter().copied().map(IVec3::from) {
        for (axis, side) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
            let [normal, u, v] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
            if voxels.binary_search(&(voxel + side * normal).to_array()).is_ok() {
                continue;
            }
            let (low, u, v) = if side > 0 { (voxel + normal, u, v) } else { (voxel, v, u) };
            let [a, b, c, d] = [low, low + u, low + u + v, low + v].map(|corner| {
                *indices.entry(corner).or_insert_with(|| {
                    surface.vertices.push(corner.as_dvec3());
                    surface.vertices.len() as u32 - 1
                })
            });
            surface.facets.push(&[a, b, c]);
            surface.facets.push(&[a, c, d]);
        }
        limits::at_most(surface.facets.len(), limits::CELLS, "triangles")?;
    }
    Ok(surface)
}
