//! A mesh file's content, cleaned and ready for use.

use std::collections::HashMap;

use glam::IVec3;

use super::raw_mesh::RawMesh;
use super::solids::VolumeMesh;
use super::{LabelMap, LabelSummary, SetSummary, limits, polygon};
use crate::geometry::{self, Bounds, Cells, Hole, NamedSet, Quality, SetKind, SimplexMesh, Surface};
use crate::{Error, Result};

/// How the warning of holes starts.
pub(crate) const NOT_CLOSED: &str = "the surface is not closed";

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
    pub(crate) sets: Vec<NamedSet>,
    /// The labels of a label map that the surface bounds.
    pub(crate) labels: Vec<LabelSummary>,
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
    /// The sets that the file names.
    pub sets: Vec<SetSummary>,
    /// The labels, if the file is a label map.
    pub labels: Vec<LabelSummary>,
}

impl MeshFile {
    /// Solid elements take precedence over faces, which in such a file mark parts of the boundary.
    pub(super) fn new(raw: RawMesh, weld: Option<bool>) -> Result<Self> {
        if !raw.voxels.is_empty() {
            Self::of_voxels(raw)
        } else if !raw.solids.is_empty() {
            Self::of_solids(raw, weld)
        } else if weld.is_some() {
            Err(Error::bad_input("`weld` is for a volume mesh, and a surface is always welded; remove it"))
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
            sets: self.sets.iter().map(SetSummary::of).collect(),
            labels: self.labels.clone(),
        }
    }

    fn of_faces(mut raw: RawMesh) -> Result<Self> {
        let mut facets = Cells::new(3);
        raw.faces().for_each(|face| polygon::triangulate(face, &raw.points, &mut facets));
        if facets.is_empty() {
            return Err(Error::bad_input(match raw.points.len() {
                0 => "it holds no vertices and no faces; it is empty, or not of this format".to_owned(),
                count => format!("it holds {count} vertices but no faces; it is truncated, or a point cloud"),
            }));
        }
        let sets = std::mem::take(&mut raw.sets).finish(&mut raw.warnings);
        let sets = sets.into_iter().filter_map(|set| {
            set.with_cells(|kind, member, cells| match kind {
                SetKind::Nodes => cells.push(&[member]),
                SetKind::Lines => cells.push(&raw.lines[member as usize]),
                _ => polygon::triangulate(raw.face(member), &raw.points, cells),
            })
        });
        let sets = sets.collect();
        let mended = geometry::repair(&Surface { vertices: raw.points, facets });
        if mended.welded.facets.is_empty() {
            return Err(Error::bad_input("every face is degenerate: none has an area"));
        }
        let holes = geometry::holes(&mended.welded);
        let mut warnings = [raw.warnings, mended.warnings].concat();
        warnings.extend(holes.first().map(|largest| match holes.len() {
            1 => format!("{NOT_CLOSED}: it has {largest}"),
            count => format!("{NOT_CLOSED}: the largest of {count} is {largest}"),
        }));
        let (seen, welded) = (mended.seen, mended.welded);
        Ok(Self { seen, welded, holes, tetrahedra: None, voxels: None, sets, labels: Vec::new(), warnings })
    }

    fn of_solids(raw: RawMesh, weld: Option<bool>) -> Result<Self> {
        let VolumeMesh { mesh, boundary, sets, warnings } = VolumeMesh::new(raw, weld)?;
        Ok(Self { tetrahedra: Some(mesh), sets, ..Self::of_boundary(boundary, warnings) })
    }

    /// The surface of the `chosen` labels together.
    pub(super) fn of_labels(map: &LabelMap, chosen: &[usize]) -> Result<Self> {
        let labels = chosen.iter().map(|&label| map.labels[label].clone()).collect();
        Ok(Self { labels, ..Self::of_boundary(map.surface(chosen)?, map.warnings.clone()) })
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
        Self {
            seen: welded.clone(),
            welded,
            holes: Vec::new(),
            tetrahedra: None,
            voxels: None,
            sets: Vec::new(),
            labels: Vec::new(),
            warnings,
        }
    }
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
