//! What a user asks of the mesher.

use super::Material;
use crate::geometry::Solid;

/// What the mesh is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MeshKind {
    Springs,
    FiniteElements,
    /// Graded voxels of at most this many sizes.
    Voxels {
        levels: usize,
    },
    /// A closed skin around a gas. Its springs and its mass are those of a `wall` this many metres thick;
    /// by default a fiftieth of the radius of the ball (or disc) of the same volume.
    GasSkin {
        wall: Option<f64>,
    },
}

/// How fine the mesh is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Resolution {
    /// A file's simplices as they are; otherwise a lattice of about a thousand nodes.
    Default,
    /// A lattice of this spacing.
    Cell(f64),
    /// This many nodes, after `relax` Voronoi iterations.
    Nodes { count: usize, relax: Option<usize> },
}

/// A region with a material of its own. Where parts overlap, the last counts.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) region: Solid,
    pub(crate) material: Material,
    /// Whether it is made of whole elements of the mesh, so that the centre of each tells whose it is.
    pub(crate) is_of_elements: bool,
}

/// A region in which a Delaunay mesh is finer.
#[derive(Clone, Debug)]
pub(crate) struct Refinement {
    pub(crate) region: Solid,
    /// The distance between nodes there, in metres: each has a cube of this side to itself.
    pub(crate) cell: f64,
}

/// Everything but the shape that decides a body's mesh.
#[derive(Clone, Debug)]
pub(crate) struct MeshSpec {
    pub(crate) kind: MeshKind,
    pub(crate) resolution: Resolution,
    /// The thickness of a 2-D sheet. It is ignored in 3-D.
    pub(crate) thickness: f64,
    pub(crate) material: Material,
    pub(crate) parts: Vec<Part>,
    pub(crate) refinements: Vec<Refinement>,
    /// The body's total, to which all densities are scaled.
    pub(crate) mass: Option<f64>,
    /// N/m for every spring, in place of the material's.
    pub(crate) stiffness: Option<f64>,
    /// N·s/m for every spring, in place of the viscosity's.
    pub(crate) spring_damping: Option<f64>,
    /// Pa·s, in parallel with Young's modulus: a spring's damping is k·η/E.
    pub(crate) viscosity: f64,
    pub(crate) seed: u64,
}

impl MeshSpec {
    pub(crate) fn new(kind: MeshKind, material: Material) -> Self {
        Self {
            kind,
            resolution: Resolution::Default,
            thickness: 1.0,
            material,
            parts: Vec::new(),
            refinements: Vec::new(),
            mass: None,
            stiffness: None,
            spring_damping: None,
            viscosity: 0.0,
            seed: 0,
        }
    }
}
