//! Solves L D Lᵀ x = b with a factor's panels, for one right-hand side.

use super::panels::Panels;
use super::product::{Block, dot, subtract_columns};

/// Replaces the right-hand side by its solution.
pub(super) fn substitute_one(panels: &Panels, values: &[f64], side: &mut [f64]) {
    let mut local = Vec::new();
    for (rows, factor) in panels.blocks(values) {
        local.clear();
        local.extend(rows.iter().map(|&row| side[row as usize]));
        forward(factor, &mut local);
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
fn forward(factor: Block, side: &mut [f64]) {
    for start in (0..factor.width()).step_by(4) {
        let end = factor.width().min(start + 4);
        for k in start..end {
            (k + 1..end).for_each(|row| side[row] -= factor.column(k)[row] * side[k]);
        }
        let (known, later) = side.split_at_mut(end);
        subtract_columns(later, factor.part(end..factor.height(), start..end), &known[start..]);
    }
}
