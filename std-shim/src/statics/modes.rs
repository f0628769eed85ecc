//! The lowest natural modes, Kφ = ω²Mφ, by subspace iteration on K⁻¹M (Bathe and Wilson, "Large eigenvalue
//! problems in dynamic analysis"). A block of vectors finds repeated frequencies, which a single one misses.

use std::f64::consts::TAU;

use glam::DVec3;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::dense::eigenpairs;
use super::field::{Field, add_scaled, dot, scaled};
use super::solver::Solver;
use super::space::Space;
use crate::{Error, Progress, Result};

/// A mode has converged when its 1/ω² changes by less than this fraction in one iteration.
const TOLERANCE: f64 = 1e-10;
const MAX_ITERATIONS: usize = 400;

#[derive(Clone, Debug)]
pub(crate) struct Mode {
    /// The natural frequency, in Hz.
    pub(crate) frequency: f64,
    /// The displacement of each node, scaled so that φᵀMφ = 1.
    pub(crate) shape: Field,
}

/// The `count` lowest modes of the factored stiffness, or all that it has. Free motions are left out.
pub(crate) fn lowest_modes(solver: &Solver, count: usize, progress: &mut dyn Progress) -> Result<Vec<Mode>> {
    let space = solver.space();
    let count = count.min(solver.freedoms());
    if count == 0 {
        return Ok(Vec::new());
    }
    let mut basis = random_fields(space, (2 * count).max(count + 8).min(solver.freedoms()));
    solver.solve(&mut basis);
    let mut previous: Vec<f64> = Vec::new();
    let mut found = 0;
    for _ in 0..MAX_ITERATIONS {
        let momenta = orthonormalise(space, &mut basis);
        let mut images = momenta.clone();
        solver.solve(&mut images);
        let mut pairs = eigenpairs(images.len(), &|i, j| dot(&momenta[i], &images[j]));
        pairs.reverse();
        basis = pairs.iter().map(|(_, weights)| combine(&images, weights)).collect();
        let values: Vec<f64> =
            pairs.iter().take(count).map(|pair| pair.0).filter(|&value| value > 0.0).collect();
        let has_converged =
            |(now, before): (&f64, &f64)| (now - before).abs() <= TOLERANCE * now + 1e-14 * values[0];
        found = values.iter().zip(&previous).filter(|&pair| has_converged(pair)).count();
        progress.proceed("finding modes", found as f64 / count as f64)?;
        if found == count {
            basis.truncate(count);
            orthonormalise(space, &mut basis);
            let mode = |(value, shape): (f64, Field)| Mode { frequency: value.sqrt().recip() / TAU, shape };
            return Ok(values.into_iter().zip(basis).map(mode).collect());
        }
        previous = values;
    }
    Err(Error::failed(format!(
        "only {found} of its {count} lowest natural frequencies converged within the limit of {MAX_ITERATIONS} \
         iterations; ask for a different number of modes"
    )))
}

/// Further modes that complete the static answer to each of some `loads` of which the `lowest` miss more than that `part`
/// of the work. They are residual vectors, after Dickens, Nakagawa and Wittbrodt, "A critique of mode acceleration and
/// modal truncation augmentation methods for modal response analysis".
pub(crate) fn residual_modes(solver: &Solver, lowest: &[Mode], loads: Vec<Field>, part: f64) -> Vec<Mode> {
    let (space, mut answers) = (solver.space(), loads.clone());
    solver.solve(&mut answers);
    // Each stores half a joule, and none does work with another.
    let mut basis: Vec<Field> = Vec::new();
    for (load, mut answer) in loads.iter().zip(answers) {
        let whole = dot(load, &answer);
        for mode in lowest {
            add_scaled(&mut answer, -dot(load, &mode.shape) / (TAU * mode.frequency).powi(2), &mode.shape);
        }
        basis.iter().for_each(|other| add_scaled(&mut answer, -dot(load, other), other));
        let left = dot(load, &answer);
        basis.extend((left > part * whole).then(|| scaled(&answer, left.sqrt().recip())));
    }
    let momenta: Vec<_> = basis.iter().map(|field| space.momentum(field)).collect();
    let mode = |(value, weights): (f64, Vec<f64>)| Mode {
        frequency: value.sqrt().recip() / TAU,
        shape: scaled(&combine(&basis, &weights), value.sqrt().recip()),
    };
    eigenpairs(basis.len(), &|i, j| dot(&momenta[i], &basis[j])).into_iter().rev().map(mode).collect()
}

fn random_fields(space: &Space, count: usize) -> Vec<Field> {
    let mut generator = Pcg64Mcg::seed_from_u64(0);
    let mut vector = |_| DVec3::from_array([(); 3].map(|()| f64::from(generator.next_u32() as i32)));
    (0..count).map(|_| space.momentum(&(0..space.nodes.len()).map(&mut vector).collect::<Field>())).collect()
}

fn combine(fields: &[Field], weights: &[f64]) -> Field {
    let mut sum = vec![DVec3::ZERO; fields[0].len()];
    fields.iter().zip(weights).for_each(|(field, &weight)| add_scaled(&mut sum, weight, field));
    sum
}

/// Gram-Schmidt in the mass matrix's inner product, run twice against round-off. Returns each field's momentum.
fn orthonormalise(space: &Space, fields: &mut [Field]) -> Vec<Field> {
    let mut momenta: Vec<Field> = Vec::new();
    for k in 0..fields.len() {
        let (done, rest) = fields.split_at_mut(k);
        let field = &mut rest[0];
        for (earlier, momentum) in done.iter().zip(&momenta).cycle().take(2 * k) {
            let overlap = dot(field, momentum);
            add_scaled(field, -overlap, earlier);
        }
        let momentum = space.momentum(field);
        let factor = dot(field, &momentum).max(f64::MIN_POSITIVE).sqrt().recip();
        *field = scaled(field, factor);
        momenta.push(scaled(&momentum, factor));
    }
    momenta
}
