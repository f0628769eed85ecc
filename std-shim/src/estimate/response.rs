//! The markers' displacements as a function of the material.
//!
//! In equilibrium the holding force g(u, θ) equals the load, so K ∂u/∂θ = −∂g/∂θ: each slope costs one more
//! use of the factor that gave u.

use glam::DVec3;

use super::descent::{Model, Prediction, Unknown};
use super::marker_set::MarkerSet;
use super::regression::{Basis, add_scaled, norm};
use super::specimen::Specimen;
use crate::statics::field::{Field, largest, plus, scaled};
use crate::statics::{Elements, Kinematics, Newton, Solid, Solver, Space, Supports, applied_forces};
use crate::{Error, Result, Silent};

/// The step of the central differences: in ln E, and in ν as a fraction of ½ − ν.
const DIFFERENCE_STEP: f64 = 1e-4;

/// The model that predicts the markers' readings. Its unknowns are the specimen's, and then the amount of
/// each of `drifts`.
pub(super) struct Response<'a> {
    specimen: &'a Specimen,
    marker_set: &'a MarkerSet,
    solver: Solver<'a>,
    pub(super) supports: Supports,
    /// The nodal forces of each load case.
    pub(super) loads: Vec<Field>,
    /// Which of the specimen's unknowns need slopes.
    sought: Vec<bool>,
    kinematics: Kinematics,
    /// The last equilibrium of each case.
    states: Vec<Field>,
    /// What the markers read when the body slides or turns as its pins allow.
    pub(super) drifts: Vec<Vec<f64>>,
}

impl<'a> Response<'a> {
    pub(super) fn new(
        specimen: &'a Specimen,
        space: &'a Space,
        marker_set: &'a MarkerSet,
        unknowns: &[Unknown],
    ) -> Result<Self> {
        let (setup, index) = (&specimen.setup, specimen.index);
        let values: Vec<f64> = unknowns.iter().map(|unknown| unknown.value).collect();
        let (solver, supports) = specimen.solver(space, &specimen.elements(space, &values))?;
        let loads: Vec<Field> = marker_set
            .cases
            .iter()
            .map(|case| applied_forces(setup, index, space, case.as_deref()))
            .collect();
        if largest(&supports.prescribed) == 0.0 && loads.iter().all(|load| largest(load) == 0.0) {
            return Err(Error::bad_input(
                "nothing in the scene deforms it; add the experiment's [[load]], or a [[pin]] with a `move`",
            ));
        }
        let drifts = drifts(&solver, marker_set);
        let sought = unknowns.iter().map(|unknown| unknown.free).collect();
        let kinematics = Kinematics::Small;
        let states = Vec::new();
        Ok(Self { specimen, marker_set, solver, supports, loads, sought, kinematics, states, drifts })
    }

    pub(super) fn allow_large_displacements(&mut self) {
        self.kinematics = Kinematics::Large;
        self.states = Vec::new();
    }

    /// The furthest that a node moved in the last prediction, as a fraction of the body's size.
    pub(super) fn reach(&self) -> f64 {
        self.states.iter().map(|state| largest(state)).fold(0.0, f64::max) / self.solver.space().size()
    }

    /// Leaves the solver with the factor of the stiffness there.
    fn equilibrium(&mut self, elements: &Solid, case: usize) -> Result<Field> {
        let load = &self.loads[case];
        let prescribed = &self.supports.prescribed;
        if self.kinematics == Kinematics::Small {
            if case == 0 {
                self.solver.factor(elements)?;
            }
            return self.solver.equilibrium(elements, load, prescribed);
        }
        let mut newton = Newton::new(&mut self.solver, elements);
        let near =
            self.states.get(case).map(|last| newton.equilibrium_near(last.clone(), load)).transpose()?;
        let state = match near.flatten() {
            Some(state) => state,
            None => newton.equilibrium(load, prescribed, &mut Silent)?,
        };
        match newton.is_stable(&state)? {
            true => Ok(state),
            false => Err(Error::failed("it buckles under its load; add the small sideways load that it had")),
        }
    }

    /// The elements with one unknown a little lower and a little higher, and how far apart those are.
    fn perturbed(&self, unknowns: &[f64], which: usize) -> ([Solid<'a>; 2], f64) {
        let is_modulus = which < self.specimen.materials.len();
        let delta = if is_modulus { DIFFERENCE_STEP } else { DIFFERENCE_STEP * (0.5 - unknowns[which]) };
        let elements = [-delta, delta].map(|change| {
            let mut values = unknowns.to_vec();
            values[which] += change;
            self.specimen.elements(self.solver.space(), &values)
        });
        (elements, 2.0 * delta)
    }
}

impl Model for Response<'_> {
    fn predict(&mut self, unknowns: &[f64]) -> Result<Prediction> {
        let elements = self.specimen.elements(self.solver.space(), unknowns);
        let sought: Vec<usize> = (0..self.sought.len()).filter(|&which| self.sought[which]).collect();
        let perturbed: Vec<_> = sought.iter().map(|&which| self.perturbed(unknowns, which)).collect();
        let mut states = Vec::new();
        let mut rates = vec![Vec::new(); sought.len()];
        for case in 0..self.loads.len() {
            let state = self.equilibrium(&elements, case)?;
            let push = |(sides, gap): &([Solid; 2], f64)| {
                let [lower, higher] =
                    sides.each_ref().map(|side| side.holding_force(&state, self.kinematics));
                scaled(&plus(&lower, -1.0, &higher), gap.recip())
            };
            let mut pushes: Vec<Field> = perturbed.iter().map(push).collect();
            self.solver.solve(&mut pushes);
            rates.iter_mut().zip(pushes).for_each(|(rates, rate)| rates.push(rate));
            states.push(state);
        }
        let mut values = self.marker_set.read(&states);
        let mut slopes = vec![vec![0.0; values.len()]; self.sought.len()];
        sought.iter().zip(&rates).for_each(|(&which, rates)| slopes[which] = self.marker_set.read(rates));
        for (drift, amount) in self.drifts.iter().zip(&unknowns[self.sought.len()..]) {
            add_scaled(&mut values, *amount, drift);
            slopes.push(drift.clone());
        }
        self.states = states;
        Ok(Prediction { values, slopes })
    }
}

/// For each case, the independent rigid motions that nothing resists, each as large as the readings.
fn drifts(solver: &Solver, marker_set: &MarkerSet) -> Vec<Vec<f64>> {
    let space = solver.space();
    let arms: Field = space.nodes.iter().map(|node| (*node - space.nodes[0]) / space.size()).collect();
    let slides = DVec3::AXES.map(|axis| vec![axis; arms.len()]);
    let turns = DVec3::AXES.map(|axis| arms.iter().map(|arm| axis.cross(*arm)).collect());
    let mut drifts = Vec::new();
    for rigid in slides.into_iter().chain(turns) {
        let mut resisted: Field = rigid.clone();
        solver.remove_free_motions(&mut resisted);
        let free = plus(&rigid, -1.0, &resisted);
        for case in (0..marker_set.cases.len()).filter(|_| largest(&free) > 1e-6) {
            let mut fields = vec![space.zeros(); marker_set.cases.len()];
            fields[case] = free.clone();
            drifts.push(marker_set.read(&fields));
        }
    }
    let kept = Basis::new(&drifts, 1e-6).kept;
    let size = norm(&marker_set.measured);
    let independent = drifts.into_iter().zip(kept).filter(|pair| pair.1).map(|pair| pair.0);
    let sized = |drift: Vec<f64>| {
        let factor = size / norm(&drift);
        drift.into_iter().map(|value| value * factor).collect()
    };
    independent.map(sized).collect()
}
