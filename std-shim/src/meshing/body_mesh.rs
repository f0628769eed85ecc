//! The result of every mesher: one body at rest, in world coordinates and SI units.

use glam::DVec3;

use super::materials::Ownership;
use crate::geometry::Cells;

/// A material: its moduli at small strain, its density, and which law it has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Material {
    pub(crate) young: f64,
    pub(crate) poisson: f64,
    pub(crate) density: f64,
    /// Its place among its body's [laws](crate::setup::Laws).
    pub(crate) law: usize,
}

impl Material {
    /// The values of keys that a scene leaves out. The modulus has no effect: only springs that are given by
    /// their stiffness may leave it out.
    pub(crate) const DEFAULT: Self = Self { young: 1.0, poisson: 0.3, density: 1000.0, law: 0 };
}

/// A connector between two nodes, relaxed at their distance at rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spring {
    pub(crate) ends: [u32; 2],
    /// The stiffness, in N/m.
    pub(crate) stiffness: f64,
    /// The damping constant, in N·s/m.
    pub(crate) damping: f64,
}

/// An embedded point: a weighted sum of up to four nodes. The weights add up to one, largest first, and may
/// be negative a little outside the mesh. Unused places repeat the first node with weight zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Anchor {
    pub(crate) nodes: [u32; 4],
    pub(crate) weights: [f64; 4],
}

impl Anchor {
    pub(crate) fn node(node: u32) -> Self {
        Self { nodes: [node; 4], weights: [1.0, 0.0, 0.0, 0.0] }
    }

    pub(crate) fn of_core(anchor: &pliant_core::Anchor) -> Self {
        let parts = anchor.parts();
        Self { nodes: parts.map(|(node, _)| node), weights: parts.map(|(_, weight)| weight) }
    }

    /// The value here of a field that is given at the nodes.
    pub(crate) fn sample(&self, field: &[DVec3]) -> DVec3 {
        self.nodes.iter().zip(self.weights).map(|(&node, weight)| field[node as usize] * weight).sum()
    }
}

/// A skinned mesh: a surface whose vertices are embedded in the body. It is wound like a `Surface`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Skin {
    pub(crate) vertices: Vec<Anchor>,
    pub(crate) facets: Cells,
}

/// One body, meshed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BodyMesh {
    pub(crate) dimension: usize,
    /// The thickness of a 2-D sheet, or 1 in 3-D. Masses, stiffnesses and volumes include it.
    pub(crate) thickness: f64,
    pub(crate) nodes: Vec<DVec3>,
    pub(crate) masses: Vec<f64>,
    /// The springs. A body of finite elements has none.
    pub(crate) springs: Vec<Spring>,
    pub(crate) voxels: Option<super::VoxelMesh>,
    /// Tetrahedra or triangles that cover the body. Empty for a gas-filled skin.
    pub(crate) simplices: Cells,
    /// The material of each simplex.
    pub(crate) materials: Vec<Material>,
    /// How each simplex of a Delaunay mesh with parts came by its material. Empty for any other mesh.
    pub(crate) ownership: Vec<Ownership>,
    /// The fraction of each simplex that the true shape fills.
    pub(crate) fill: Vec<f64>,
    /// The volume of the true shape, or of the skin that holds a gas.
    pub(crate) volume: f64,
    /// The collision mesh: a closed surface on the true shape, about as fine as the nodes.
    /// For a gas-filled skin, vertex i is node i.
    pub(crate) hull: Skin,
    /// The render mesh, with its vertices in the source's order.
    pub(crate) seen: Skin,
}
