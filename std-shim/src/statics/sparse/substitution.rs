//! Solves L D Lᵀ x = b with a factor's panels, for one right-hand side or for many at once.

use std::ops::Range;

use super::panels::Panels;
use super::product::{Block, Operand, dot, subtract_columns, subtract_interleaved_product};

/// How many right-hand sides share each pass over a triangle.
pub(super) const LANES: usize = 4;
/// The most columns of a panel that are substituted one by one, with no product of blocks.
const STRIP: usize = 16;

/// One unknown's values in several right-hand sides.
pub(super) type Lanes = [f64; LANES];

/// Replaces one right-hand side by its solution.
pub(super) fn substitute_one(panels: &Panels, values: &[f64], side: &mut [f64]) {
    let mut local = Vec::new();
    for (rows, factor) in panels.blocks(values) {
        local.clear();
        local.extend(rows.iter().map(|&row| side[row as usize]));
        forward_one(factor, &mut local);
        rows.iter().zip(&local).for_each(|(&row, &value)| side[row as usize] = value);
    }
    for (rows, factor) in panels.blocks(values).rev() {
        local.clear();
        local.extend(rows.iter().map(|&row| side[row as usize]));
        for k in (0..factor.width()).rev() {
            let column = factor.column(k);
            local[k] = local[k] / column[k] - dot(&column[k + 1..], &local[k + 1..]);
            side[rows[k] as usize] = local[k];
        }
    }
}

/// Solves with a panel's part of L, four columns at a time.
fn forward_one(factor: Block, side: &mut [f64]) {
    for start in (0..factor.width()).step_by(4) {
        let end = factor.width().min(start + 4);
        for k in start..end {
            (k + 1..end).for_each(|row| side[row] -= factor.column(k)[row] * side[k]);
        }
        let (known, later) = side.split_at_mut(end);
        subtract_columns(later, factor.part(end..factor.height(), start..end), &known[start..]);
    }
}

/// Replaces interleaved right-hand sides by their solutions. Each unknown has `groups` entries in `sides`.
pub(super) fn substitute_many(panels: &Panels, values: &[f64], sides: &mut [Lanes], groups: usize) {
    let mut local = PanelSides { values: Vec::new(), groups };
    for (rows, factor) in panels.blocks(values) {
        local.gather(sides, rows);
        local.forward(factor, 0..factor.width(), rows.len());
        local.divide_by_pivots(factor);
        local.scatter(sides, rows);
    }
    for (rows, factor) in panels.blocks(values).rev() {
        local.gather(sides, rows);
        local.backward(factor, 0..factor.width(), rows.len());
        local.scatter(sides, &rows[..factor.width()]);
    }
}

/// The rows of the interleaved right-hand sides that one panel has.
struct PanelSides {
    values: Vec<Lanes>,
    groups: usize,
}

impl PanelSides {
    fn gather(&mut self, sides: &[Lanes], rows: &[u32]) {
        self.values.clear();
        for run in runs(rows, self.groups) {
            self.values.extend_from_slice(&sides[run]);
        }
    }

    fn scatter(&self, sides: &mut [Lanes], rows: &[u32]) {
        let mut start = 0;
        for run in runs(rows, self.groups) {
            let length = run.len();
            sides[run].copy_from_slice(&self.values[start..][..length]);
            start += length;
        }
    }

    fn divide_by_pivots(&mut self, factor: Block) {
        for (k, row) in self.values.chunks_exact_mut(self.groups).take(factor.width()).enumerate() {
            let inverse = factor.column(k)[k].recip();
            row.as_flattened_mut().iter_mut().for_each(|value| *value *= inverse);
        }
    }

    /// Solves with these columns of L, down to the row `end`.
    fn forward(&mut self, factor: Block, columns: Range<usize>, end: usize) {
        if let Some(middle) = middle(&columns) {
            self.forward(factor, columns.start..middle, columns.end);
            self.forward(factor, middle..columns.end, columns.end);
        } else {
            let triangle = factor.part(columns.clone(), columns.clone());
            self.for_each_group(columns.clone(), |strip| {
                for k in 0..strip.len() {
                    let known = strip[k];
                    for (value, &entry) in strip[k + 1..].iter_mut().zip(&triangle.column(k)[k + 1..]) {
                        subtract_scaled(value, entry, known);
                    }
                }
            });
        }
        let (below, count) = (factor.part(columns.end..end, columns.clone()), self.groups * LANES);
        let (known, later) = self.split(columns);
        subtract_interleaved_product(later, below.into(), known, count);
    }

    /// Solves with the transpose of these columns of L, down to the row `end`.
    fn backward(&mut self, factor: Block, columns: Range<usize>, end: usize) {
        let (below, count) = (factor.part(columns.end..end, columns.clone()), self.groups * LANES);
        let (unknown, known) = self.split(columns.clone());
        subtract_interleaved_product(unknown, Operand::from(below).transposed(), known, count);
        if let Some(middle) = middle(&columns) {
            self.backward(factor, middle..columns.end, columns.end);
            self.backward(factor, columns.start..middle, columns.end);
        } else {
            let triangle = factor.part(columns.clone(), columns.clone());
            self.for_each_group(columns, |strip| {
                for k in (0..strip.len()).rev() {
                    let mut value = strip[k];
                    // The newest value comes last, so that one row's sum need not wait for the row before.
                    for (&known, &entry) in strip[k + 1..].iter().zip(&triangle.column(k)[k + 1..]).rev() {
                        subtract_scaled(&mut value, entry, known);
                    }
                    strip[k] = value;
                }
            });
        }
    }

    /// The values of these rows, and those of all later ones.
    fn split(&mut self, rows: Range<usize>) -> (&mut [f64], &mut [f64]) {
        let (own, later) = self.values[rows.start * self.groups..].split_at_mut(rows.len() * self.groups);
        (own.as_flattened_mut(), later.as_flattened_mut())
    }

    /// Lets `solve` change at most [`STRIP`] rows of each group of sides, as one slice.
    fn for_each_group(&mut self, rows: Range<usize>, solve: impl Fn(&mut [Lanes])) {
        let strip = &mut [[0.0; LANES]; STRIP][..rows.len()];
        for group in 0..self.groups {
            let place = |k: usize| (rows.start + k) * self.groups + group;
            strip.iter_mut().enumerate().for_each(|(k, value)| *value = self.values[place(k)]);
            solve(strip);
            strip.iter().enumerate().for_each(|(k, value)| self.values[place(k)] = *value);
        }
    }
}

/// Where each run of consecutive rows lies among the interleaved sides.
fn runs(rows: &[u32], groups: usize) -> impl Iterator<Item = Range<usize>> {
    rows.chunk_by(|a, b| a + 1 == *b)
        .map(move |run| run[0] as usize * groups..(run[0] as usize + run.len()) * groups)
}

/// Where to halve columns that are too many for one strip. The vector kernel takes eight rows at a time.
fn middle(columns: &Range<usize>) -> Option<usize> {
    (columns.len() > STRIP).then(|| columns.start + (columns.len() / 2).next_multiple_of(8))
}

fn subtract_scaled(value: &mut Lanes, factor: f64, known: Lanes) {
    *value = std::array::from_fn(|lane| value[lane] - factor * known[lane]);
}
