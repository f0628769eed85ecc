//! From a shape and a material to nodes, masses and elements.

mod body_mesh;
mod borders;
mod delaunay;
mod gas_skin;
mod lattice;
mod limits;
mod locate;
mod masses;
mod materials;
mod remesh;
pub(crate) mod rod;
pub(crate) mod shell;
mod skins;
mod spec;
mod springs;
#[cfg(test)]
mod tests;
mod union_find;
mod unstructured;
mod voxel_mesh;

pub(crate) use body_mesh::{Anchor, BodyMesh, Material, Skin, Spring};
pub(crate) use limits::{DEFAULT_NODES, MAX_DELAUNAY_NODES, MAX_NODES, nodes_at, spacing_for};
pub(crate) use masses::match_moments;
pub(crate) use materials::part_fractions;
pub(crate) use skins::divided;
pub(crate) use spec::{MeshKind, MeshSpec, Part, Refinement, Resolution};
pub(crate) use union_find::UnionFind;
pub(crate) use voxel_mesh::{VoxelMesh, voxel_cubes, voxel_simplices};

use crate::Result;
use crate::geometry::{Cells, Quality, Simplex, Solid};
use crate::progress::Progress;

/// Meshes one body. What the user should know about the result is added to `warnings`.
pub(crate) fn mesh_body(
    solid: &Solid,
    spec: &MeshSpec,
    warnings: &mut Vec<String>,
    progress: &mut dyn Progress,
) -> Result<BodyMesh> {
    limits::check(solid, spec)?;
    let mut mesh = match (spec.kind, spec.resolution, solid.mesh()) {
        (MeshKind::GasSkin { wall }, ..) => gas_skin::mesh(solid, spec, wall, warnings)?,
        (MeshKind::Voxels { levels }, resolution, _) => {
            let cell =
                if let Resolution::Cell(cell) = resolution { cell } else { limits::default_cell(solid) };
            lattice::voxels::mesh(solid, spec, (cell, levels), warnings)?
        }
        (_, Resolution::Default, Some(simplices)) => unstructured::as_given(solid, spec, simplices)?,
        (_, Resolution::Default, None) => lattice::mesh(solid, spec, limits::default_cell(solid), warnings)?,
        (_, Resolution::Cell(cell), _) => lattice::mesh(solid, spec, cell, warnings)?,
        (_, Resolution::Nodes { count, relax }, _) => {
            let generated = delaunay::mesh(solid, spec, (count, relax), warnings, progress)?;
            let mesh = unstructured::generated(solid, spec, generated, warnings);
            warnings.extend(unstructured::shortfalls(&mesh, solid, count));
            mesh
        }
    };
    mesh.weigh(spec.mass);
    Ok(mesh)
}

impl BodyMesh {
    /// Scales all its densities to a `total` mass, if there is one.
    fn weigh(&mut self, total: Option<f64>) {
        let Some(total) = total else { return };
        let factor = total / self.masses.iter().sum::<f64>();
        self.masses.iter_mut().for_each(|mass| *mass *= factor);
        self.materials.iter_mut().for_each(|material| material.density *= factor);
        let substances = self.voxels.iter_mut().flat_map(|voxels| &mut voxels.substances);
        substances.for_each(|(material, _)| material.density *= factor);
    }

    /// How many finite elements or voxels it is made of, if it is not made of springs.
    pub(crate) fn elements(&self) -> usize {
        self.voxels.as_ref().map_or(self.simplices.len(), |own| own.voxels.len())
    }

    /// The quality of its simplices, or `None` for voxels and for a body without simplices.
    pub(crate) fn quality(&self) -> Option<Quality> {
        if self.voxels.is_some() {
            return None;
        }
        let filled = self
            .simplices
            .iter()
            .zip(&self.fill)
            .map(|(at, fill)| Simplex::new(&self.nodes, at).volume() * fill);
        Quality::of(&self.nodes, &self.simplices, filled.sum::<f64>() * self.thickness / self.volume - 1.0)
    }

    /// How many parts no spring or simplex joins.
    pub(crate) fn pieces(&self) -> usize {
        let mut pieces = UnionFind::new(self.nodes.len());
        let cells = self.springs.iter().map(|spring| &spring.ends[..]).chain(self.simplices.iter());
        // A rod or a shell has neither, and hangs together as its render mesh does.
        let seen = self.seen.facets.iter().filter(|_| self.springs.is_empty() && self.simplices.is_empty());
        let of_skin: Vec<Vec<u32>> = seen
            .map(|facet| facet.iter().flat_map(|&at| self.seen.vertices[at as usize].nodes).collect())
            .collect();
        let cells = cells.chain(of_skin.iter().map(Vec::as_slice));
        cells
            .flat_map(|cell| cell.windows(2))
            .for_each(|pair| pieces.join(pair[0] as usize, pair[1] as usize));
        (0..self.nodes.len()).filter(|&node| pieces.of(node) == node).count()
    }

    /// Massless nodes, with nothing between them yet.
    fn of_nodes(nodes: Vec<glam::DVec3>, solid: &Solid, spec: &MeshSpec) -> Self {
        let dimension = solid.dimension();
        let thickness = if dimension == 2 { spec.thickness } else { 1.0 };
        Self { thickness, volume: solid.volume() * thickness, ..Self::bare(nodes, dimension) }
    }

    /// The same with no shape around them.
    pub(crate) fn bare(nodes: Vec<glam::DVec3>, dimension: usize) -> Self {
        Self {
            dimension,
            thickness: 1.0,
            masses: vec![0.0; nodes.len()],
            nodes,
            springs: Vec::new(),
            voxels: None,
            simplices: Cells::new(dimension + 1),
            materials: Vec::new(),
            ownership: Vec::new(),
            fill: Vec::new(),
            volume: 0.0,
            hull: Skin::of_nodes(Cells::new(dimension)),
            seen: Skin::of_nodes(Cells::new(dimension)),
        }
    }
}
