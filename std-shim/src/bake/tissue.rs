//! What a haptic tool is told of a solid: the indentation modulus and the length of the edges at each node.

use pliant_core::define::indentation_modulus;

use crate::geometry::Simplex;
use crate::meshing::Material;
use crate::scene::ModelKind;
use crate::setup::Body;
use crate::sorting::SortByNumber;

/// The mean edge of the tetrahedra of a cube, over its side. A voxel counts as those.
const EDGE_OF_A_CUBE: f64 = 1.2;
/// One spacing serves for a body if those of its nodes are within this factor of each other.
const EVEN: f64 = 2.0;

/// Sums over the elements at a node.
#[derive(Clone, Copy, Default)]
struct Around {
    elements: f64,
    compliance: f64,
    edges: f64,
}

/// As [`BodyDef::tissue`](pliant_core::define::BodyDef::tissue). Empty where the elements have no material of their own.
pub(super) fn tissue(body: &Body) -> Vec<[f64; 2]> {
    let mesh = &body.mesh;
    let is_of_material =
        body.model != ModelKind::Springs || body.meshing.stiffness.is_none() && body.as_baked.is_none();
    let Some(own) = body.material.filter(|_| is_of_material) else { return Vec::new() };
    let mut sums = vec![Around::default(); mesh.nodes.len()];
    let mut add = |nodes: &[u32], material: &Material, edge: f64| {
        for &node in nodes {
            let Around { elements, compliance, edges } = sums[node as usize];
            sums[node as usize] = Around {
                elements: elements + 1.0,
                compliance: compliance + 1.0 / modulus(body, material),
                edges: edges + edge,
            };
        }
    };
    if let Some(voxels) = &mesh.voxels {
        let cell = voxels.cell.to_array()[..mesh.dimension].iter().copied().fold(0.0, f64::max);
        voxels.elements().for_each(|(voxel, nodes, (material, _))| {
            add(nodes, material, EDGE_OF_A_CUBE * cell * f64::from(1 << voxel.level()))
        });
    } else {
        mesh.simplices
            .iter()
            .zip(&mesh.materials)
            .for_each(|(nodes, material)| add(nodes, material, mean_edge(&Simplex::new(&mesh.nodes, nodes))));
    }
    if sums.iter().any(|sum| sum.elements == 0.0) {
        return Vec::new();
    }
    let samples: Vec<_> =
        sums.iter().map(|sum| [sum.elements / sum.compliance, sum.edges / sum.elements]).collect();
    let mut spacings: Vec<_> = samples.iter().map(|sample| sample[1]).collect();
    spacings.sort_by_number(|&spacing| spacing);
    let whole = [modulus(body, &own), spacings[spacings.len() / 2]];
    let is_even = spacings[spacings.len() - 1] < EVEN * spacings[0]
        && samples.iter().all(|sample| (sample[0] / whole[0] - 1.0).abs() < 1e-3);
    [whole].into_iter().chain(samples.into_iter().filter(|_| !is_even)).collect()
}

pub(super) fn modulus(body: &Body, material: &Material) -> f64 {
    indentation_modulus(material.young, material.poisson, body.mesh.dimension == 2 && !body.is_plane_strain)
}

pub(super) fn mean_edge(simplex: &Simplex) -> f64 {
    let edges = Simplex::edges(simplex.len());
    edges.iter().map(|&[a, b]| simplex[a].distance(simplex[b])).sum::<f64>() / edges.len() as f64
}
