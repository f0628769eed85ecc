//! Springs from a material. Each element adds its share to the springs along its edges.

use super::{BodyMesh, MeshSpec, Spring};
use crate::geometry::Simplex;

/// Irregular nodes give way beyond a uniform strain. Without this factor, a bar on Delaunay nodes stretches
/// 5 to 7 % too far, in 2-D and 3-D, coarse or fine.
const RELAXATION: f64 = 1.06;

/// Springs that are still being added up.
#[derive(Default)]
pub(super) struct Network {
    /// Each element's share of a spring: its ends, its cross-section over its length, and its stiffness.
    shares: Vec<([u32; 2], f64, f64)>,
}

impl Network {
    /// Adds a stiffness of `section` × `young`.
    pub(super) fn add(&mut self, [a, b]: [u32; 2], section: f64, young: f64) {
        self.shares.push(([a.min(b), a.max(b)], section, section * young));
    }

    /// Adds a bar, a membrane or a tetrahedron that holds this `volume` of material.
    ///
    /// Springs that point every way alike have the modulus E if Σ k l² is E × volume along a line, three
    /// times that in a plane, and six times in space. That is once for each edge of the simplex.
    pub(super) fn add_simplex(&mut self, nodes: &[u32], simplex: &Simplex, volume: f64, young: f64) {
        for &[a, b] in Simplex::edges(nodes.len()) {
            self.add([nodes[a], nodes[b]], volume / simplex[a].distance_squared(simplex[b]), young);
        }
    }

    pub(super) fn of_simplices(mesh: &BodyMesh) -> Self {
        let mut network = Self::default();
        for (nodes, material) in mesh.simplices.iter().zip(&mesh.materials) {
            let simplex = Simplex::new(&mesh.nodes, nodes);
            network.add_simplex(
                nodes,
                &simplex,
                RELAXATION * simplex.volume() * mesh.thickness,
                material.young,
            );
        }
        network
    }

    /// Adds up the shares, and returns the springs in the order of their ends.
    pub(super) fn into_springs(mut self, spec: &MeshSpec) -> Vec<Spring> {
        self.shares.sort_by_key(|share| share.0);
        let spring = |shares: &[([u32; 2], f64, f64)]| {
            let (section, own) =
                shares.iter().fold((0.0, 0.0), |sum, share| (sum.0 + share.1, sum.1 + share.2));
            let stiffness = spec.stiffness.unwrap_or(own);
            let viscous = if own > 0.0 { spec.viscosity * section * stiffness / own } else { 0.0 };
            Spring { ends: shares[0].0, stiffness, damping: spec.spring_damping.unwrap_or(viscous) }
        };
        self.shares.chunk_by(|a, b| a.0 == b.0).map(spring).collect()
    }
}
