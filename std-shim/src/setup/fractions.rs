//! How much of each simplex belongs to each part, by counting sample points.

use glam::DVec3;

use crate::geometry::Simplex;
use crate::meshing::{BodyMesh, Part};

/// Each edge of a simplex is divided this many times.
const DIVISIONS: usize = 4;

/// For each part, its fraction of each simplex. Where parts overlap, the last counts.
pub(super) fn of_parts(parts: &[Part], mesh: &BodyMesh) -> Vec<Vec<f64>> {
    let mut fractions = vec![vec![0.0; mesh.simplices.len()]; parts.len()];
    if parts.is_empty() {
        return fractions;
    }
    let samples = samples(mesh.dimension + 1);
    for (index, cell) in mesh.simplices.iter().enumerate() {
        let corners = Simplex::new(&mesh.nodes, cell);
        for weights in &samples {
            let point: DVec3 = corners.iter().zip(weights).map(|(corner, weight)| corner * weight).sum();
            if let Some(part) = parts.iter().rposition(|part| part.region.contains(point, 0.0)) {
                fractions[part][index] += 1.0;
            }
        }
    }
    fractions.iter_mut().flatten().for_each(|count| *count /= samples.len() as f64);
    fractions
}

/// The barycentric weights of a regular lattice strictly inside a simplex.
fn samples(corners: usize) -> Vec<[f64; 4]> {
    let digits = |code: usize| [0, 1, 2, 3].map(|place| code / (DIVISIONS + 1).pow(place) % (DIVISIONS + 1));
    let lattice = (0..(DIVISIONS + 1).pow(corners as u32)).map(digits);
    let weight = |steps: usize| (steps as f64 + 1.0 / corners as f64) / (DIVISIONS + 1) as f64;
    lattice.filter(|steps| steps.iter().sum::<usize>() == DIVISIONS).map(|steps| steps.map(weight)).collect()
}
