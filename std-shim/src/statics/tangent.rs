//! A body about one of its equilibria: its answers to small loads, how those bend with the load, and large ones.

use glam::{BVec3, DVec3};

use super::elements::{self, Elements, Kinematics};
use super::field::{Field, add_scaled, dot, largest, plus, scaled};
use super::{Solver, Space};
use crate::setup::Body;
use crate::{Error, Result};

/// The part of the body's size by which it is moved to see how its stiffness changes.
const NUDGE: f64 = 1e-4;
/// A large answer is found to this part of its load's work, in at most so many steps.
const TOLERANCE: f64 = 1e-5;
const MOST_STEPS: usize = 80;

pub(crate) struct Tangent<'a> {
    /// It has the factor of the stiffness there.
    pub(crate) solver: Solver<'a>,
    elements: Box<dyn Elements + 'a>,
    displacement: Field,
    /// The force that holds the body there, and the energy that it stores.
    holding: Field,
    energy: f64,
}

impl<'a> Tangent<'a> {
    /// For a `body` with that `displacement`, whose nodes are `held` as in [`Solver::new`].
    pub(crate) fn new(body: &'a Body, space: &'a Space, held: &[BVec3], displacement: Field) -> Result<Self> {
        let elements = elements::of_body(body, space);
        let mut solver = Solver::new(space, &*elements, held)?.on_threads(0);
        solver.assemble(&*elements, &displacement)?;
        solver.factor_semidefinite()?;
        let rigid = if held.is_empty() { 3 * (space.dimension - 1) } else { 0 };
        if solver.pieces() > 1 || solver.free_motions() != rigid {
            return Err(Error::bad_input(
                "a part of it can move without strain, or buckles; make it one piece, stiff enough to bear its weight, and \
                 give it either no pins or pins that hold it fast. A round body may rest on too few nodes: pin its underside",
            ));
        }
        let mut holding = space.zeros();
        let energy = elements.energy(&displacement, Kinematics::Large, &mut holding);
        Ok(Self { solver, elements, displacement, holding, energy })
    }

    /// The energy that a further displacement takes, and the further force that holds it.
    fn strain(&self, change: &[DVec3]) -> (f64, Field) {
        let mut force = scaled(&self.holding, -1.0);
        let energy =
            self.elements.energy(&plus(&self.displacement, 1.0, change), Kinematics::Large, &mut force);
        (energy - self.energy - dot(&self.holding, change), force)
    }

    /// The β for which a multiple F of some load does the work c·F·(1 − β·F) on a unit of it. `response` is its small answer,
    /// which takes the `work` c.
    pub(crate) fn stiffening(&self, response: &[DVec3], work: f64) -> f64 {
        let size = NUDGE * self.solver.space().size() / largest(response);
        if !size.is_finite() {
            return 0.0;
        }
        (dot(&self.strain(&scaled(response, size)).1, response) / (size * work) - 1.0) / size
    }

    /// The further displacement under a further `load` of any size. The factor preconditions a quasi-Newton method
    /// (Nocedal, "Updating Quasi-Newton Matrices with Limited Storage").
    pub(crate) fn deflect(&self, load: &[DVec3]) -> Field {
        let load = self.solver.unsupported(load.to_vec());
        let (mut now, mut potential, mut residual) = (self.solver.space().zeros(), 0.0, load.clone());
        let mut history: Vec<(Field, Field, f64)> = Vec::new();
        for _ in 0..MOST_STEPS {
            let direction = self.direction(residual.clone(), &history);
            let slope = dot(&residual, &direction);
            if slope <= TOLERANCE * dot(&load, &now) {
                break;
            }
            let trial = |halvings: i32| {
                let step = scaled(&direction, 0.5f64.powi(halvings));
                let next = plus(&now, 1.0, &step);
                let (energy, force) = self.strain(&next);
                let own = energy - dot(&load, &next);
                (own < potential)
                    .then(|| (step, next, own, self.solver.unsupported(plus(&load, -1.0, &force))))
            };
            let Some((step, next, own, left)) = (0..20).find_map(trial) else { break };
            let change = plus(&residual, -1.0, &left);
            let curvature = dot(&change, &step);
            history.extend((curvature > 0.0).then_some((step, change, curvature)));
            (now, potential, residual) = (next, own, left);
        }
        now
    }

    /// The step for a `residual`, after earlier steps, each with the change of force that it made and their product.
    fn direction(&self, mut residual: Field, history: &[(Field, Field, f64)]) -> Field {
        let mut parts = Vec::new();
        for (step, change, curvature) in history.iter().rev() {
            let part = dot(step, &residual) / curvature;
            add_scaled(&mut residual, -part, change);
            parts.push(part);
        }
        let mut direction = self.solver.response(residual);
        for ((step, change, curvature), part) in history.iter().zip(parts.into_iter().rev()) {
            let back = dot(change, &direction) / curvature;
            add_scaled(&mut direction, part - back, step);
        }
        direction
    }
}
