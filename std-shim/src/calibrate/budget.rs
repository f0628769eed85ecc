//! How stiff the springs around each node may become.
//!
//! The core takes its substep from the largest *rate* of any node, Σ k·weight over the node's springs, by
//! whichever of two weightings gives less. Holding every node's rate under a ceiling holds the substeps.

use crate::meshing::{BodyMesh, Spring};

/// A spring's weight in a node's rate, given the masses at that end and at the other.
type Weighting = fn(f64, f64) -> f64;
const WEIGHTINGS: [Weighting; 2] = [|own, _| 2.0 / own, |own, other| 1.0 / own + 1.0 / (own * other).sqrt()];

pub(super) struct Budget {
    pub(super) nodes: usize,
    /// For each spring, the share of the ceiling that 1 N/m takes at each of its ends.
    pub(super) prices: Vec<[f64; 2]>,
}

impl Budget {
    /// The budget for `springs` between the masses of `mesh`.
    pub(super) fn new(mesh: &BodyMesh, springs: &[Spring], ceiling: f64) -> Self {
        let [first, second] = WEIGHTINGS.map(|weighting| Self::highest_rate(mesh, weighting));
        Self::weighted(mesh, springs, WEIGHTINGS[usize::from(second <= first)], ceiling)
    }

    /// The bound that the core puts on ω² for this mesh.
    pub(super) fn rate_of(mesh: &BodyMesh) -> f64 {
        WEIGHTINGS
            .into_iter()
            .map(|weighting| Self::highest_rate(mesh, weighting))
            .fold(f64::INFINITY, f64::min)
    }

    fn highest_rate(mesh: &BodyMesh, weighting: Weighting) -> f64 {
        Self::weighted(mesh, &mesh.springs, weighting, 1.0)
            .spent(&mesh.springs)
            .into_iter()
            .fold(0.0, f64::max)
    }

    fn weighted(mesh: &BodyMesh, springs: &[Spring], weighting: Weighting, ceiling: f64) -> Self {
        let price = |spring: &Spring| {
            let [a, b] = spring.ends.map(|end| mesh.masses[end as usize]);
            [weighting(a, b) / ceiling, weighting(b, a) / ceiling]
        };
        Self { nodes: mesh.nodes.len(), prices: springs.iter().map(price).collect() }
    }

    /// Each node's rate, as a share of the ceiling.
    pub(super) fn spent(&self, springs: &[Spring]) -> Vec<f64> {
        let mut spent = vec![0.0; self.nodes];
        for (spring, prices) in springs.iter().zip(&self.prices) {
            for (end, price) in spring.ends.into_iter().zip(prices) {
                spent[end as usize] += price * spring.stiffness;
            }
        }
        spent
    }
}
