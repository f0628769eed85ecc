//! The supernodal Cholesky factor, as LDLᵀ, of a [`Matrix`], scaled to a diagonal of about one.
//!
//! A pivot that vanishes marks a motion that costs no energy. Raising it is the same as tying that one
//! unknown to the ground with a spring, which carries nothing under a load that does not drive the motion.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::{SupernodalLdltRef, SymbolicSupernodalCholesky};
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::{Conj, Mat, Par, Side};

use super::matrix::Matrix;
use super::panels::{Panels, RAISED_PIVOT};
use crate::statics::field::Field;
use crate::{Error, Result};

/// 8 GB of factor.
const MAX_ENTRIES: usize = 1_000_000_000;
const LARGE: usize = 200_000;

pub(crate) struct Cholesky {
    symbolic: SymbolicCholesky<u32>,
    panels: Option<Panels>,
    values: Vec<f64>,
    /// Of each unknown: one over the root of its stiffness.
    scales: Vec<f64>,
}

fn supernodes(symbolic: &SymbolicCholesky<u32>) -> Option<&SymbolicSupernodalCholesky<u32>> {
    match symbolic.raw() {
        SymbolicCholeskyRaw::Supernodal(supernodes) => Some(supernodes),
        // Only a matrix with no unknowns.
        SymbolicCholeskyRaw::Simplicial(_) => None,
    }
}

impl Cholesky {
    /// Finds the factor's pattern, which serves every matrix with this one's.
    pub(crate) fn new(matrix: &Matrix) -> Result<Self> {
        let too_large = || {
            Error::bad_input(format!(
                "{} unknowns need a factor of more than the 8 GB allowed, or than is free; \
                 use a coarser mesh, or `element = \"linear\"` at order 1",
                matrix.size()
            ))
        };
        let (starts, rows) = matrix.upper();
        let pattern =
            SymbolicSparseColMatRef::new_checked(matrix.size(), matrix.size(), &starts, None, &rows);
        let supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SUPERNODAL;
        let parameters = CholeskySymbolicParams { supernodal_flop_ratio_threshold, ..Default::default() };
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Identity, parameters)
                .map_err(|_| too_large())?;
        let mut values = Vec::new();
        if symbolic.len_val() > MAX_ENTRIES || values.try_reserve_exact(symbolic.len_val()).is_err() {
            return Err(too_large());
        }
        Ok(Self { panels: supernodes(&symbolic).map(Panels::new), symbolic, values, scales: Vec::new() })
    }

    /// Factors the matrix with `shift` times its diagonal added, and with each of `ties` (a node and an axis)
    /// tied to the ground. Returns how many pivots had to be raised, unless the numbers overflowed.
    pub(crate) fn factor(
        &mut self,
        matrix: &Matrix,
        shift: f64,
        ties: &[(u32, usize)],
        threads: usize,
    ) -> Option<usize> {
        let Some(panels) = &self.panels else { return Some(0) };
        self.scales =
            matrix.stiffness_scales().into_iter().map(|stiffness| stiffness.sqrt().recip()).collect();
        let mut extras = vec![shift; matrix.size()];
        ties.iter()
            .filter_map(|&(node, axis)| matrix.unknown(node, axis))
            .for_each(|tied| extras[tied] += 1.0);
        let scales = &self.scales;
        let entries = |column: usize, take: &mut dyn FnMut(u32, f64)| {
            let mut extra = extras[column];
            for (&row, value) in
                matrix.rows[matrix.column(column)].iter().zip(&matrix.values[matrix.column(column)])
            {
                take(row, value * (scales[column] * scales[row as usize]) + std::mem::take(&mut extra));
            }
        };
        self.values.resize(self.symbolic.len_val(), 0.0);
        panels.factor(&entries, &mut self.values, threads)
    }

    /// Whether sharing out its work is worth starting threads for.
    pub(crate) fn is_large(&self) -> bool {
        self.symbolic.len_val() > LARGE
    }

    /// The node and axis of each pivot that was raised.
    pub(crate) fn raised(&self, matrix: &Matrix) -> Vec<(u32, usize)> {
        let Some(symbolic) = supernodes(&self.symbolic) else { return Vec::new() };
        let factor = SupernodalLdltRef::new(symbolic, &self.values);
        let mut raised = Vec::new();
        for block in (0..symbolic.n_supernodes()).map(|index| factor.supernode(index)) {
            let columns = (0..block.val().ncols()).filter(|&k| block.val()[(k, k)] == RAISED_PIVOT);
            raised.extend(columns.map(|k| matrix.unknowns[block.start() + k]));
        }
        raised
    }

    /// Replaces forces by the displacements that they cause, which are zero along held axes.
    pub(crate) fn solve(&self, matrix: &Matrix, fields: &mut [Field]) {
        let mut columns = Mat::from_fn(matrix.size(), fields.len(), |row, column| {
            let (node, axis) = matrix.unknowns[row];
            fields[column][node as usize][axis] * self.scales[row]
        });
        if let Some(symbolic) = supernodes(&self.symbolic) {
            let mut scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(fields.len(), Par::Seq));
            let factor = SupernodalLdltRef::new(symbolic, &self.values);
            factor.solve_in_place_with_conj(
                Conj::No,
                columns.as_mut(),
                Par::Seq,
                MemStack::new(&mut scratch),
            );
        }
        for (column, field) in fields.iter_mut().enumerate() {
            field.fill(glam::DVec3::ZERO);
            for ((&(node, axis), scale), value) in
                matrix.unknowns.iter().zip(&self.scales).zip(columns.col_as_slice(column))
            {
                field[node as usize][axis] = value * scale;
            }
        }
    }
}
