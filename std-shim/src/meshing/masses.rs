//! Node masses with the moments of the true body, after Deussen, Kobbelt and Tücke, "Using Simulated
//! Annealing to Obtain Good Nodal Approximations of Deformable Bodies".
//!
//! Their least-norm masses can be negative. Here the change from each node's share s is least, Σ (m − s)²/s,
//! with m ≥ floor × s. Then m = s × max(floor, 1 + λ·φ), where φ lists the node's monomials up to second
//! order, and Newton's method finds the few multipliers λ.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};
use glam::DVec3;

use super::BodyMesh;
use crate::geometry::{Moments, Simplex, Solid};

const TOLERANCE: f64 = 1e-12;
const NEWTON_STEPS: usize = 40;
/// The floor when only the mass and the centroid are matched.
const LAST_FLOOR: f64 = 0.1;

/// Gives each corner of a simplex an equal share of its mass.
pub(super) fn lump(mesh: &mut BodyMesh) {
    for (nodes, material) in mesh.simplices.iter().zip(&mesh.materials) {
        let mass = Simplex::new(&mesh.nodes, nodes).volume() * mesh.thickness * material.density;
        nodes.iter().for_each(|&node| mesh.masses[node as usize] += mass / nodes.len() as f64);
    }
}

pub(super) fn match_total(mesh: &mut BodyMesh, solid: &Solid) {
    let factor = true_moments(mesh, solid).total / mesh.masses.iter().sum::<f64>();
    mesh.masses.iter_mut().for_each(|mass| *mass *= factor);
}

/// Matches all moments with the first of `floors` that allows it, and says whether one did. Otherwise it
/// matches the mass and the centroid.
pub(crate) fn match_moments(mesh: &mut BodyMesh, solid: &Solid, floors: &[f64]) -> bool {
    match_total(mesh, solid);
    let target = true_moments(mesh, solid);
    let (second, first) = (Fit::new(mesh, &target, 2), Fit::new(mesh, &target, 1));
    let matched = floors.iter().find_map(|&floor| second.solve(floor));
    let complete = matched.is_some();
    if let Some(shares) = matched.or_else(|| first.solve(LAST_FLOOR)) {
        mesh.masses = shares.iter().map(|share| share * target.total).collect();
    }
    complete
}

impl BodyMesh {
    /// The largest error in a moment up to second order, about the true centroid, with masses in units of the
    /// body's and lengths in units of its radius of gyration.
    pub(crate) fn moment_error(&self, solid: &Solid) -> f64 {
        let fit = Fit::new(self, &true_moments(self, solid), 2);
        fit.residual(&fit.shares).norm_max()
    }
}

/// The simplices' own moments, and at their mean density those of what they miss of the shape.
fn true_moments(mesh: &BodyMesh, solid: &Solid) -> Moments {
    let pieces = || {
        let simplices = mesh.simplices.iter().map(|nodes| Simplex::new(&mesh.nodes, nodes));
        simplices
            .zip(&mesh.fill)
            .map(|(simplex, fill)| Moments::of_simplex(&simplex, simplex.volume() * fill))
    };
    let volume = Moments::sum(pieces());
    let mass =
        Moments::sum(pieces().zip(&mesh.materials).map(|(piece, material)| piece.times(material.density)));
    let density = mass.total / volume.total;
    Moments::sum([solid.moments().times(density), mass, volume.times(-density)]).times(mesh.thickness)
}

/// The problem without units.
struct Fit {
    shares: Col<f64>,
    /// A row for each node.
    monomials: Mat<f64>,
    wanted: Col<f64>,
}

impl Fit {
    fn new(mesh: &BodyMesh, target: &Moments, order: usize) -> Self {
        let variance: f64 = (0..3).map(|axis| target.covariance.col(axis)[axis]).sum();
        // Each monomial is a product of two of x, y, z and, at place 3, one.
        let axes = 0..mesh.dimension;
        let mut terms: Vec<[usize; 2]> = axes.clone().chain([3]).map(|i| [i, 3]).collect();
        if order == 2 {
            terms.extend(axes.flat_map(|i| (0..=i).map(move |j| [i, j])));
        }
        let place = |node: DVec3| ((node - target.centroid) / variance.sqrt()).extend(1.0);
        let monomials = Mat::from_fn(mesh.nodes.len(), terms.len(), |node, term| {
            terms[term].iter().map(|&axis| place(mesh.nodes[node])[axis]).product()
        });
        let wanted = Col::from_fn(terms.len(), |term| match terms[term] {
            [i, 3] => f64::from(i == 3),
            [i, j] => target.covariance.col(i)[j] / variance,
        });
        Self {
            shares: Col::from_fn(mesh.nodes.len(), |node| mesh.masses[node] / target.total),
            monomials,
            wanted,
        }
    }

    fn residual(&self, masses: &Col<f64>) -> Col<f64> {
        &self.wanted - self.monomials.transpose() * masses
    }

    fn solve(&self, floor: f64) -> Option<Col<f64>> {
        let (nodes, terms) = self.monomials.shape();
        let masses =
            |change: &Col<f64>| Col::from_fn(nodes, |i| self.shares[i] * (1.0 + change[i]).max(floor));
        let mut change = Col::zeros(nodes);
        for _ in 0..NEWTON_STEPS {
            let residual = self.residual(&masses(&change));
            if residual.norm_max() < TOLERANCE {
                return Some(masses(&change));
            }
            let free = |i: usize| if 1.0 + change[i] > floor { self.shares[i] } else { 0.0 };
            let weighted = Mat::from_fn(nodes, terms, |i, term| free(i) * self.monomials[(i, term)]);
            let mut slope = self.monomials.transpose() * weighted;
            (0..terms).for_each(|term| slope[(term, term)] *= 1.0 + 1e-10);
            let step = slope.llt(Side::Lower).ok()?.solve(&residual);
            let direction = &self.monomials * &step;
            // The dual problem is concave, so a step gains as long as the residual still points along it.
            let gains = |next: &Col<f64>| {
                step.transpose() * self.residual(&masses(next)) >= -0.5 * (step.transpose() * &residual)
            };
            change = (0..30).map(|halvings| &change + &direction * 0.5f64.powi(halvings)).find(gains)?;
        }
        None
    }
}
