//! Node masses with the moments of the true body, after Deussen, Kobbelt and Tücke, "Using Simulated
//! Annealing to Obtain Good Nodal Approximations of Deformable Bodies".
//!
//! Their least-norm masses can be negative. Here the change from each node's share s is least, Σ (m − s)²/s,
//! with m ≥ floor × s. Then m = s × max(floor, 1 + λ·φ), where φ lists the node's monomials up to second
//! order, and Newton's method finds the few multipliers λ.

use std::array::from_fn;

use glam::DVec3;

use super::BodyMesh;
use crate::geometry::{Moments, Simplex, Solid};

const TOLERANCE: f64 = 1e-12;
const NEWTON_STEPS: usize = 40;
/// The floor when only the mass and the centroid are matched.
const LAST_FLOOR: f64 = 0.1;
/// How many monomials there are up to second order in three dimensions.
const MAX_TERMS: usize = 10;

/// A number for each monomial, and zero beyond the last.
type Terms = [f64; MAX_TERMS];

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
        fit.residual(&fit.shares).into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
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
    shares: Vec<f64>,
    /// How many monomials are matched.
    terms: usize,
    /// Their values at each node.
    monomials: Vec<Terms>,
    wanted: Terms,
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
        let monomials = mesh.nodes.iter().map(|&node| {
            let place = place(node);
            from_fn(|term| terms.get(term).map_or(0.0, |&[i, j]| place[i] * place[j]))
        });
        let wanted = from_fn(|term| match terms.get(term) {
            None => 0.0,
            Some(&[i, 3]) => f64::from(i == 3),
            Some(&[i, j]) => target.covariance.col(i)[j] / variance,
        });
        let shares = mesh.masses.iter().map(|mass| mass / target.total).collect();
        Self { shares, terms: terms.len(), monomials: monomials.collect(), wanted }
    }

    fn residual(&self, masses: &[f64]) -> Terms {
        let moments = weighted_sum(&self.monomials, masses);
        from_fn(|term| self.wanted[term] - moments[term])
    }

    /// The derivative of the moments by the multipliers. Nodes at the floor take no part in it.
    fn slope(&self, change: &[f64], floor: f64) -> Vec<Terms> {
        let mut slope = vec![[0.0; MAX_TERMS]; self.terms];
        for ((monomials, share), change) in self.monomials.iter().zip(&self.shares).zip(change) {
            if 1.0 + change > floor {
                for (row, monomial) in slope.iter_mut().zip(monomials) {
                    add_scaled(row, share * monomial, monomials);
                }
            }
        }
        (0..self.terms).for_each(|term| slope[term][term] *= 1.0 + 1e-10);
        slope
    }

    fn solve(&self, floor: f64) -> Option<Vec<f64>> {
        let masses = |change: &[f64]| -> Vec<f64> {
            self.shares.iter().zip(change).map(|(share, change)| share * (1.0 + change).max(floor)).collect()
        };
        let mut change = vec![0.0; self.shares.len()];
        for _ in 0..NEWTON_STEPS {
            let residual = self.residual(&masses(&change));
            if residual.iter().all(|error| error.abs() < TOLERANCE) {
                return Some(masses(&change));
            }
            let step = solve_definite(self.slope(&change, floor), residual)?;
            let stepped = |halvings: i32| -> Vec<f64> {
                let length = 0.5f64.powi(halvings);
                change
                    .iter()
                    .zip(&self.monomials)
                    .map(|(old, terms)| old + dot(terms, &step) * length)
                    .collect()
            };
            // The dual problem is concave, so a step gains as long as the residual still points along it.
            let gains =
                |next: &Vec<f64>| dot(&step, &self.residual(&masses(next))) >= -0.5 * dot(&step, &residual);
            change = (0..30).map(stepped).find(gains)?;
        }
        None
    }
}

fn dot(a: &Terms, b: &Terms) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_scaled(sum: &mut Terms, factor: f64, terms: &Terms) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

/// Sums by halves, so that the round-off of a million nodes stays below the tolerance.
fn weighted_sum(rows: &[Terms], weights: &[f64]) -> Terms {
    let mut sum = [0.0; MAX_TERMS];
    if rows.len() <= 32 {
        rows.iter().zip(weights).for_each(|(row, &weight)| add_scaled(&mut sum, weight, row));
    } else {
        let half = rows.len() / 2;
        sum = weighted_sum(&rows[..half], &weights[..half]);
        add_scaled(&mut sum, 1.0, &weighted_sum(&rows[half..], &weights[half..]));
    }
    sum
}

/// Gaussian elimination of a symmetric system. It has no answer unless the matrix is positive definite.
fn solve_definite(mut rows: Vec<Terms>, mut side: Terms) -> Option<Terms> {
    for k in 0..rows.len() {
        let pivot_row = rows[k];
        let pivot = Some(pivot_row[k]).filter(|&pivot| pivot > 0.0)?;
        for (i, row) in rows.iter_mut().enumerate().skip(k + 1) {
            let factor = -row[k] / pivot;
            add_scaled(row, factor, &pivot_row);
            side[i] += factor * side[k];
        }
    }
    let mut answer = [0.0; MAX_TERMS];
    for (k, row) in rows.iter().enumerate().rev() {
        answer[k] = (side[k] - dot(row, &answer)) / row[k];
    }
    Some(answer)
}
