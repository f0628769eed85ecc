//! The numbers of an LDLᵀ factor, found panel by panel on any number of threads.
//!
//! A panel is some columns of a supernode. It takes what each earlier panel owes it, always in the same
//! order and waiting for those that are not ready, and is then factored as a dense matrix (Ng and Peyton,
//! "A supernodal Cholesky factorization algorithm for shared-memory multiprocessors").

use std::ops::Range;
use std::sync::OnceLock;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{
    LdltRegularization, cholesky_in_place, cholesky_in_place_scratch,
};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::{Accum, MatMut, MatRef, Par};

use crate::parallel;

/// The most columns of a panel.
const WIDTH: usize = 144;
/// Above the round-off of a pivot that should be zero, and below that of a rod 1,000 times as long as thick.
const VANISHING_PIVOT: f64 = 1e-11;
/// What a vanishing pivot is raised to: larger than any that arises by itself.
pub(super) const RAISED_PIVOT: f64 = 4.0;

/// Gives each row and value of a column's lower part, with the rows rising.
pub(super) type Entries<'a> = dyn Fn(usize, &mut dyn FnMut(u32, f64)) + Sync + 'a;

pub(super) struct Panels {
    /// Of each supernode: its own columns, then the rows below them.
    rows: Vec<Vec<u32>>,
    /// In the order of their values.
    panels: Vec<Panel>,
}

struct Panel {
    supernode: usize,
    /// Counted within the supernode.
    columns: Range<usize>,
    /// The panels that have rows among these columns, by their `stage`.
    sources: Vec<u32>,
    /// Higher than that of any source.
    stage: usize,
}

impl Panels {
    pub(super) fn new(symbolic: &SymbolicSupernodalCholesky<u32>) -> Self {
        let (mut all, mut owners) = (Self { rows: Vec::new(), panels: Vec::new() }, Vec::new());
        for supernode in 0..symbolic.n_supernodes() {
            let own = symbolic.supernode_begin()[supernode]..symbolic.supernode_end()[supernode];
            let (width, count) = (own.len(), own.len().div_ceil(WIDTH));
            for columns in (0..count).map(|part| part * width / count..(part + 1) * width / count) {
                owners.resize(owners.len() + columns.len(), all.panels.len());
                all.panels.push(Panel { supernode, columns, sources: Vec::new(), stage: 0 });
            }
            all.rows.push(own.chain(symbolic.supernode(supernode).pattern().iter().copied()).collect());
        }
        for index in 0..all.panels.len() {
            let mut sources = std::mem::take(&mut all.panels[index].sources);
            sources.sort_by_key(|&source| all.panels[source as usize].stage);
            let stage = sources.last().map_or(0, |&last| all.panels[last as usize].stage + 1);
            let panel = &mut all.panels[index];
            (panel.sources, panel.stage) = (sources, stage);
            let below = &all.rows[panel.supernode][panel.columns.end..];
            for run in below.chunk_by(|&a, &b| owners[a as usize] == owners[b as usize]) {
                all.panels[owners[run[0] as usize]].sources.push(index as u32);
            }
        }
        all
    }

    /// Fills `values` in faer's layout. Returns how many pivots were raised, unless the numbers overflowed.
    pub(super) fn factor(&self, entries: &Entries, mut values: &mut [f64], threads: usize) -> Option<usize> {
        let finished: Vec<OnceLock<MatRef<f64>>> = self.panels.iter().map(|_| OnceLock::new()).collect();
        let mut jobs = Vec::new();
        for (panel, result) in self.panels.iter().zip(&finished) {
            let (height, width) = (self.rows[panel.supernode].len(), panel.columns.len());
            jobs.push((panel, values.split_off_mut(..height * width)?, result));
        }
        jobs.sort_by_key(|(panel, ..)| panel.stage);
        let raised = parallel::map(threads, jobs, |(panel, values, result)| {
            let height = self.rows[panel.supernode].len();
            self.gather(panel, values, entries, &finished);
            let mut block = MatMut::from_column_major_slice_mut(values, height, panel.columns.len());
            let raised = factor_dense(block.rb_mut().get_mut(panel.columns.start.., ..));
            result.get_or_init(|| faer::reborrow::IntoConst::into_const(block));
            raised
        });
        raised.into_iter().sum()
    }

    /// The matrix's own entries, less L D Lᵀ of each source.
    fn gather(
        &self,
        panel: &Panel,
        values: &mut [f64],
        entries: &Entries,
        finished: &[OnceLock<MatRef<f64>>],
    ) {
        let (rows, columns) = (&self.rows[panel.supernode], &panel.columns);
        values.fill(0.0);
        for (column, values) in columns.clone().zip(values.chunks_mut(rows.len())) {
            let mut place = column;
            entries(rows[column] as usize, &mut |row, value| {
                place = advance(rows, place, row);
                values[place] = value;
            });
        }
        let (mut scaled, mut product, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for &index in &panel.sources {
            let (source, factor) = (&self.panels[index as usize], *finished[index as usize].wait());
            let its_rows = &self.rows[source.supernode];
            let first = its_rows.partition_point(|&row| row < rows[columns.start]);
            let width = its_rows[first..].partition_point(|&row| row <= rows[columns.end - 1]);
            let (height, left) = (its_rows.len() - first, factor.get(first.., ..));
            scaled.clear();
            for (k, column) in left.get(..width, ..).col_iter().enumerate() {
                let pivot = factor[(source.columns.start + k, k)];
                scaled.extend(column.iter().map(|value| value * pivot));
            }
            let right = MatRef::from_column_major_slice(&scaled, width, left.ncols()).transpose();
            if height == rows.len() - columns.start {
                let block = MatMut::from_column_major_slice_mut(values, rows.len(), columns.len());
                matmul(block.get_mut(columns.start.., ..), Accum::Add, left, right, -1.0, Par::Seq);
                continue;
            }
            product.resize(product.len().max(height * width), 0.0);
            let product = &mut product[..height * width];
            matmul(
                MatMut::from_column_major_slice_mut(product, height, width),
                Accum::Replace,
                left,
                right,
                1.0,
                Par::Seq,
            );
            places.clear();
            places.extend(its_rows[first..].iter().scan(columns.start, |place, &row| {
                *place = advance(rows, *place, row);
                Some(*place)
            }));
            for (j, terms) in product.chunks(height).enumerate() {
                let column = &mut values[(places[j] - columns.start) * rows.len()..][..rows.len()];
                places[j..].iter().zip(&terms[j..]).for_each(|(&place, term)| column[place] -= term);
            }
        }
    }
}

/// The place of `row` in `rows`, which is at `from` or beyond, and most often just beyond.
fn advance(rows: &[u32], from: usize, row: u32) -> usize {
    match rows.get(from + 1) {
        Some(&next) if next == row => from + 1,
        _ => from + rows[from..].partition_point(|&other| other < row),
    }
}

/// Turns a panel, from its diagonal down, into D and L.
fn factor_dense(block: MatMut<f64>) -> Option<usize> {
    let width = block.ncols();
    let (mut top, mut below) = block.split_at_row_mut(width);
    let regularization = LdltRegularization {
        dynamic_regularization_signs: Some(&[1; WIDTH][..width]),
        dynamic_regularization_delta: RAISED_PIVOT,
        dynamic_regularization_epsilon: VANISHING_PIVOT,
    };
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(width, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    let outcome =
        cholesky_in_place(top.rb_mut(), regularization, Par::Seq, stack, Default::default()).ok()?;
    solve_unit_lower_triangular_in_place(top.rb(), below.rb_mut().transpose_mut(), Par::Seq);
    for (k, mut column) in below.col_iter_mut().enumerate() {
        column *= faer::Scale(top[(k, k)].recip());
    }
    Some(outcome.dynamic_regularization_count)
}
