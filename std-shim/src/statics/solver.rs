//! Linear systems in a body's stiffness. The ordering and the factor's pattern are found once, and then
//! serve any stiffness with the same couplings and any number of loads.

use glam::{BVec3, DVec3};

use super::elements::{Elements, Kinematics};
use super::field::{Field, add_scaled, dot, plus};
use super::motions::FreeMotions;
use super::space::Space;
use super::sparse::{Cholesky, Matrix};
use crate::elimination::Graph;
use crate::{Error, Result, parallel};

/// The limit bounds memory, since each mechanism is stored as a whole field.
const MAX_MECHANISMS: usize = 300;
/// The most batches into which the loads on a large factor are divided, for threads to share.
const BATCHES: usize = 4;
/// The fewest loads in such a batch.
const LEAST_BATCH: usize = 3;

pub(crate) struct Solver<'a> {
    space: &'a Space,
    free: Vec<BVec3>,
    pieces: Vec<Vec<u32>>,
    motions: FreeMotions,
    /// Whether `motions` are those of a displaced shape.
    displaced: bool,
    mechanisms: usize,
    matrix: Matrix,
    cholesky: Cholesky,
    threads: usize,
    /// The vector g of the dense term g gᵀ.
    dense: Option<Field>,
    /// The vector g as it was when the factor was made, and the displacement that g causes as a load.
    dense_response: Option<(Field, Field)>,
}

impl<'a> Solver<'a> {
    /// `held` has the axes along which each node is pinned; if it is empty, the body is free.
    pub(crate) fn new(space: &'a Space, elements: &dyn Elements, held: &[BVec3]) -> Result<Self> {
        let in_space = BVec3::new(true, true, space.dimension == 3);
        let free_axes = |node| held.get(node).map_or(in_space, |held: &BVec3| in_space & !*held);
        let free: Vec<BVec3> = (0..space.nodes.len()).map(free_axes).collect();
        let mut graph = Graph::new(space.nodes.len());
        elements.couplings(&mut |set| graph.couple(set));
        let (pieces, matrix) = (graph.pieces(), Matrix::new(&graph, &space.nodes, &free));
        drop(graph);
        Ok(Self {
            motions: FreeMotions::rigid(space, &space.nodes, &pieces, &free),
            cholesky: Cholesky::new(&matrix)?,
            threads: 1,
            displaced: false,
            mechanisms: 0,
            dense: None,
            dense_response: None,
            space,
            free,
            pieces,
            matrix,
        })
    }

    /// Lets it use up to this many threads, or with zero all cores. No bit of an answer changes.
    pub(crate) fn on_threads(self, threads: usize) -> Self {
        Self { threads: if self.cholesky.is_large() { parallel::thread_count(threads) } else { 1 }, ..self }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    pub(crate) fn space(&self) -> &'a Space {
        self.space
    }

    /// The number of connected pieces.
    pub(crate) fn pieces(&self) -> usize {
        self.pieces.len()
    }

    /// The number of independent ways in which the body can strain.
    pub(crate) fn freedoms(&self) -> usize {
        self.matrix.size() - self.motions.count()
    }

    /// How many motions cost no energy, the rigid ones among them.
    pub(super) fn free_motions(&self) -> usize {
        self.motions.count()
    }

    /// How many motions, other than rigid ones, the last [`factor`](Self::factor) found to cost no energy.
    pub(crate) fn mechanisms(&self) -> usize {
        self.mechanisms
    }

    /// Factors the small-strain stiffness of elements that couple no nodes but those given at the start.
    pub(crate) fn factor(&mut self, elements: &dyn Elements) -> Result<()> {
        self.assemble(elements, &self.space.zeros())?;
        self.factor_semidefinite()
    }

    /// Factors the assembled stiffness, taking any motion that it does not resist for a mechanism.
    pub(super) fn factor_semidefinite(&mut self) -> Result<()> {
        if self.cholesky.factor(&self.matrix, 0.0, &self.motions.ties, self.threads).is_none() {
            return Err(out_of_range("stiffness"));
        }
        let raised = self.cholesky.raised(&self.matrix);
        self.mechanisms = raised.len();
        if raised.len() > MAX_MECHANISMS {
            return Err(Error::failed(format!(
                "it is a mechanism: it can move in {} ways without any strain, and at most {MAX_MECHANISMS} \
                 can be left out; if tension makes it stiff, solve for large displacements",
                raised.len()
            )));
        }
        let mut mechanisms = vec![self.space.zeros(); raised.len()];
        mechanisms.iter_mut().zip(raised).for_each(|(push, (node, axis))| push[node as usize][axis] = 1.0);
        self.cholesky.solve(&self.matrix, &mut mechanisms);
        self.motions.set_mechanisms(self.space, mechanisms);
        self.prepare_dense_term();
        Ok(())
    }

    /// Takes the tangent stiffness at a large displacement, and keeps the old factor.
    pub(super) fn assemble(&mut self, elements: &dyn Elements, displacement: &[DVec3]) -> Result<()> {
        self.matrix.clear();
        elements.stiffness(displacement, &mut |a, b, block| self.matrix.add(a, b, block));
        self.dense = elements.dense_stiffness(displacement);
        let displaced = displacement.iter().any(|u| *u != DVec3::ZERO);
        if std::mem::replace(&mut self.displaced, displaced) || displaced || self.mechanisms > 0 {
            let positions = plus(&self.space.nodes, 1.0, displacement);
            self.motions = FreeMotions::rigid(self.space, &positions, &self.pieces, &self.free);
            self.mechanisms = 0;
        }
        if self.matrix.is_finite() { Ok(()) } else { Err(out_of_range("stiffness")) }
    }

    /// Factors the assembled stiffness with `shift` times its diagonal added, if that is positive definite.
    pub(super) fn factor_shifted(&mut self, shift: f64) -> bool {
        let definite = self.cholesky.factor(&self.matrix, shift, &self.motions.ties, self.threads) == Some(0);
        if definite {
            self.prepare_dense_term();
        }
        definite
    }

    fn prepare_dense_term(&mut self) {
        self.dense_response = None;
        self.dense_response = self.dense.clone().map(|vector| (vector.clone(), self.response(vector)));
    }

    /// Replaces each load by the displacement that it causes. Pinned axes stay at zero. What would only
    /// accelerate a free body is left out of the load, and the answer has no free motion in it.
    pub(crate) fn solve(&self, mut loads: &mut [Field]) {
        let count = if self.cholesky.is_large() { (loads.len() / LEAST_BATCH).clamp(1, BATCHES) } else { 1 };
        let batches = (1..=count).rev().filter_map(|left| loads.split_off_mut(..loads.len() / left));
        parallel::map(self.threads, batches.collect(), |batch| self.solve_batch(batch));
    }

    fn solve_batch(&self, loads: &mut [Field]) {
        loads.iter_mut().for_each(|load| self.motions.balance(load));
        self.cholesky.solve(&self.matrix, loads);
        for displacement in loads {
            self.motions.remove_from(displacement);
            if let Some((vector, response)) = &self.dense_response {
                // Sherman and Morrison's formula.
                let amount = dot(vector, displacement) / (1.0 + dot(vector, response));
                add_scaled(displacement, -amount, response);
            }
        }
    }

    /// Takes out of a displacement what [`solve`](Self::solve) leaves out of its answers.
    pub(crate) fn remove_free_motions(&self, displacement: &mut [DVec3]) {
        self.motions.remove_from(displacement);
    }

    /// [`solve`](Self::solve) for one load.
    pub(crate) fn response(&self, mut load: Field) -> Field {
        self.solve(std::slice::from_mut(&mut load));
        load
    }

    /// The small-strain equilibrium under a load, with pinned axes moved as in `prescribed`.
    /// `elements` are those that were factored.
    pub(crate) fn equilibrium(
        &self,
        elements: &dyn Elements,
        load: &[DVec3],
        prescribed: &[DVec3],
    ) -> Result<Field> {
        self.check_supports(load)?;
        let unbalanced = plus(load, -1.0, &elements.holding_force(prescribed, Kinematics::Small));
        let mut displacement = plus(prescribed, 1.0, &self.response(unbalanced));
        self.motions.remove_from(&mut displacement);
        if dot(&displacement, &displacement).is_finite() {
            Ok(displacement)
        } else {
            Err(out_of_range("squared displacement"))
        }
    }

    /// Fails, naming the motion, if the load drives a rigid one, or a mechanism of the factored stiffness.
    pub(crate) fn check_supports(&self, load: &[DVec3]) -> Result<()> {
        match self.motions.driven(self.space, load, self.pieces.len()) {
            Some(motion) => Err(Error::failed(format!(
                "there is no equilibrium, as the body is free to move under its load: {motion}; \
                 add a [[pin]] that stops this, or balance the loads and gravity"
            ))),
            None => Ok(()),
        }
    }

    /// The part of a force that neither the pins take nor goes into accelerating the body.
    pub(crate) fn unsupported(&self, mut force: Field) -> Field {
        self.motions.balance(&mut force);
        force
            .iter_mut()
            .zip(&self.free)
            .for_each(|(force, &free)| *force = DVec3::select(free, *force, DVec3::ZERO));
        force
    }

    /// The part of a force that goes into accelerating the body.
    pub(super) fn accelerating_part(&self, force: &[DVec3]) -> Field {
        let mut balanced = force.to_vec();
        self.motions.balance(&mut balanced);
        plus(force, -1.0, &balanced)
    }

    /// The assembled stiffness times a displacement.
    pub(super) fn stiffness_times(&self, displacement: &[DVec3]) -> Field {
        let mut force = self.matrix.times(displacement);
        if let Some(vector) = &self.dense {
            add_scaled(&mut force, dot(vector, displacement), vector);
        }
        self.unsupported(force)
    }

    /// Solves in the assembled stiffness by conjugate gradients, with the factor, which may be older or shifted,
    /// as the preconditioner. It stops where the energy curves downwards.
    pub(crate) fn iterate(&self, load: Field, tolerance: f64, max_iterations: usize) -> Iterated {
        let mut residual = self.unsupported(load);
        let mut direction = self.response(residual.clone());
        let mut size = dot(&residual, &direction);
        let target = size * tolerance * tolerance;
        let mut result = Iterated { displacement: self.space.zeros(), iterations: 0, converged: size == 0.0 };
        while !result.converged && result.iterations < max_iterations {
            let force = self.stiffness_times(&direction);
            let curvature = dot(&direction, &force);
            result.iterations += 1;
            if curvature <= 1e-9 * size {
                add_scaled(&mut result.displacement, 1.0, &direction);
                break;
            }
            add_scaled(&mut result.displacement, size / curvature, &direction);
            add_scaled(&mut residual, -size / curvature, &force);
            let preconditioned = self.response(residual.clone());
            let previous = std::mem::replace(&mut size, dot(&residual, &preconditioned));
            direction = plus(&preconditioned, size / previous, &direction);
            result.converged = size <= target;
        }
        result
    }
}

/// The result of [`Solver::iterate`].
pub(crate) struct Iterated {
    pub(crate) displacement: Field,
    pub(crate) iterations: usize,
    pub(crate) converged: bool,
}

fn out_of_range(quantity: &str) -> Error {
    Error::failed(format!(
        "its {quantity} is beyond the range of numbers, which ends at {:.1e}; check the scene's units",
        f64::MAX
    ))
}
