//! Limited-memory BFGS with backtracking, after Nocedal, "Updating quasi-Newton matrices with limited
//! storage".

use std::collections::VecDeque;
use std::ops::ControlFlow;

use crate::Result;

const MEMORY: usize = 20;
/// The most that any unknown changes in one step.
const LONGEST_STEP: f64 = 1.0;
/// Armijo's share of the fall that the slope promises.
const SUFFICIENT: f64 = 1e-4;
const BACKTRACKS: usize = 12;
/// The search ends when `PATIENCE` steps together gain less than the share `STALLED` of the value.
const PATIENCE: usize = 10;
const STALLED: f64 = 1e-3;

/// The value and the gradient at a point.
pub(super) type Objective<'a> = dyn FnMut(&[f64]) -> Result<(f64, Vec<f64>)> + 'a;

/// A step, the change of the gradient over it, and their product.
struct Secant {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
}

/// The lowest point found. `proceed` is asked before each step, with the share of them that is done.
pub(super) fn minimise(
    objective: &mut Objective,
    mut point: Vec<f64>,
    iterations: usize,
    proceed: &mut dyn FnMut(f64) -> ControlFlow<()>,
) -> Result<Vec<f64>> {
    let (mut value, mut gradient) = objective(&point)?;
    let mut secants = VecDeque::new();
    let mut values = Vec::new();
    for iteration in 0..iterations {
        values.push(value);
        let stalled = iteration >= PATIENCE && value > (1.0 - STALLED) * values[iteration - PATIENCE];
        if stalled || proceed(iteration as f64 / iterations as f64).is_break() {
            break;
        }
        let uphill = inverse_hessian_times(&secants, gradient.clone());
        let Some((next, (lower, slope))) =
            backtrack(objective, &point, &uphill, value, dot(&uphill, &gradient))?
        else {
            break;
        };
        let step = plus(&next, -1.0, &point);
        let change = plus(&slope, -1.0, &gradient);
        let curvature = dot(&step, &change);
        if curvature > 0.0 {
            secants.truncate(MEMORY - 1);
            secants.push_front(Secant { step, change, curvature });
        }
        point = next;
        value = lower;
        gradient = slope;
    }
    Ok(point)
}

type Evaluated = (Vec<f64>, (f64, Vec<f64>));

fn backtrack(
    objective: &mut Objective,
    point: &[f64],
    uphill: &[f64],
    value: f64,
    slope: f64,
) -> Result<Option<Evaluated>> {
    let mut length = (LONGEST_STEP / largest(uphill)).min(1.0);
    for _ in (0..BACKTRACKS).take_while(|_| slope > 0.0) {
        let next = plus(point, -length, uphill);
        let outcome = objective(&next)?;
        if outcome.0 <= value - SUFFICIENT * length * slope {
            return Ok(Some((next, outcome)));
        }
        length /= 3.0;
    }
    Ok(None)
}

/// `secants` has the newest first.
fn inverse_hessian_times(secants: &VecDeque<Secant>, mut vector: Vec<f64>) -> Vec<f64> {
    let mut parts = Vec::new();
    for secant in secants {
        let part = dot(&secant.step, &vector) / secant.curvature;
        add_scaled(&mut vector, -part, &secant.change);
        parts.push(part);
    }
    let first = 0.3 * LONGEST_STEP / largest(&vector);
    let scale =
        secants.front().map_or(first, |newest| newest.curvature / dot(&newest.change, &newest.change));
    vector.iter_mut().for_each(|entry| *entry *= scale);
    for (secant, part) in secants.iter().zip(parts).rev() {
        let amount = part - dot(&secant.change, &vector) / secant.curvature;
        add_scaled(&mut vector, amount, &secant.step);
    }
    vector
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

fn plus(base: &[f64], factor: f64, term: &[f64]) -> Vec<f64> {
    base.iter().zip(term).map(|(base, term)| base + factor * term).collect()
}

fn largest(vector: &[f64]) -> f64 {
    vector.iter().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()))
}
