//! New springs, from each node to the nearest neighbours of its neighbours.
//!
//! For a uniform strain to be in balance, the springs at a node must meet 4 conditions in 2-D and 10 in 3-D.
//! The edges of a mesh are too few for that: about 3 for each node, and 7.

use std::collections::BTreeMap;

use super::network::span;
use crate::geometry::{Simplex, Solid};
use crate::meshing::{BodyMesh, Spring};

/// The share of each node's Σ k·l² that the first guess gives to braces.
const BRACE_SHARE: f64 = 0.25;
/// How far its middle may be outside the shape, as a share of a brace's length.
const OVERHANG: f64 = 0.1;

/// The mesh's springs, weakened by what the braces take, and then the braces. A lattice has its own
/// diagonals, and gains none.
pub(super) fn with_braces(mesh: &BodyMesh, solid: &Solid) -> Vec<Spring> {
    let pairs = if is_lattice(mesh) { Vec::new() } else { pairs(mesh, solid) };
    let mut counts = vec![0.0; mesh.nodes.len()];
    pairs.iter().flatten().for_each(|&end| counts[end as usize] += 1.0);
    let mut given = vec![0.0; mesh.nodes.len()];
    let mut springs = mesh.springs.clone();
    for spring in &mut springs {
        let half = BRACE_SHARE * spring.stiffness / 2.0;
        for end in spring.ends.into_iter().filter(|&end| counts[end as usize] > 0.0) {
            given[end as usize] += half * span(mesh, spring.ends).length_squared();
            spring.stiffness -= half;
        }
    }
    springs.extend(pairs.into_iter().map(|ends| {
        let share: f64 = ends.iter().map(|&end| given[end as usize] / counts[end as usize]).sum();
        Spring { ends, stiffness: share / span(mesh, ends).length_squared(), damping: 0.0 }
    }));
    springs
}

/// Whether it has more springs than its simplices have edges.
fn is_lattice(mesh: &BodyMesh) -> bool {
    let local = Simplex::edges(mesh.dimension + 1);
    let ends = |cell: &[u32], [i, j]: [usize; 2]| [cell[i].min(cell[j]), cell[i].max(cell[j])];
    let mut edges: Vec<_> =
        mesh.simplices.iter().flat_map(|cell| local.iter().map(move |&e| ends(cell, e))).collect();
    edges.sort_unstable();
    edges.dedup();
    mesh.springs.len() > edges.len()
}

/// The pairs of nodes to brace. Each node chooses up to 8 in 2-D and 16 in 3-D.
fn pairs(mesh: &BodyMesh, solid: &Solid) -> Vec<[u32; 2]> {
    let mut neighbours = vec![Vec::new(); mesh.nodes.len()];
    for &Spring { ends: [a, b], .. } in &mesh.springs {
        neighbours[a as usize].push(b);
        neighbours[b as usize].push(a);
    }
    let mut lengths = BTreeMap::new();
    for (node, near) in (0..).zip(&neighbours) {
        let further =
            near.iter().flat_map(|&next| &neighbours[next as usize]).filter(|far| !near.contains(far));
        let mut further: Vec<(f64, u32)> =
            further.map(|&far| (span(mesh, [node, far]).length(), far)).collect();
        further.retain(|&(length, _)| length > 0.0);
        further.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        further.dedup();
        further.truncate(2 << mesh.dimension);
        lengths.extend(further.into_iter().map(|(length, far)| ([node.min(far), node.max(far)], length)));
    }
    let middle = |[a, b]: [u32; 2]| mesh.nodes[a as usize].midpoint(mesh.nodes[b as usize]);
    lengths.retain(|&ends, length| solid.contains(middle(ends), OVERHANG * *length));
    lengths.into_keys().collect()
}
