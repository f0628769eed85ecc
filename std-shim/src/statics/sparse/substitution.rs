//! Solves L D Lᵀ x = b with a factor's panels, for several right-hand sides at once.

use super::panels::Panels;
use super::product::{Block, Target, dot, subtract_product, subtract_transposed_product};

/// How many columns of a panel are substituted one by one, before a product does the rest of their rows.
const STRIP: usize = 24;

/// Replaces each column of `sides`, which has `size` rows, by its solution.
pub(super) fn substitute(panels: &Panels, values: &[f64], sides: &mut [f64], size: usize) {
    if sides.is_empty() {
        return;
    }
    let (mut local, mut strip) = (Vec::new(), Vec::new());
    for (rows, factor) in panels.blocks(values) {
        gather(&mut local, sides, size, rows);
        forward(factor, &mut local, &mut strip);
        for (side, local) in sides.chunks_mut(size).zip(local.chunks(rows.len())) {
            rows.iter().zip(local).for_each(|(&row, &value)| side[row as usize] = value);
        }
    }
    for (rows, factor) in panels.blocks(values).rev() {
        gather(&mut local, sides, size, rows);
        backward(factor, &mut local, &mut strip);
        for (side, local) in sides.chunks_mut(size).zip(local.chunks(rows.len())) {
            side[rows[0] as usize..][..factor.width()].copy_from_slice(&local[..factor.width()]);
        }
    }
}

/// Copies these rows of each side.
fn gather(local: &mut Vec<f64>, sides: &[f64], size: usize, rows: &[u32]) {
    local.clear();
    for side in sides.chunks(size) {
        local.extend(rows.iter().map(|&row| side[row as usize]));
    }
}

/// Solves with a panel's part of L D.
fn forward(factor: Block, sides: &mut [f64], strip: &mut Vec<f64>) {
    let height = factor.height();
    for start in (0..factor.width()).step_by(STRIP) {
        let end = factor.width().min(start + STRIP);
        strip.clear();
        for side in sides.chunks_mut(height) {
            for k in start..end {
                let (column, known) = (factor.column(k), side[k]);
                let later = side[k + 1..end].iter_mut().zip(&column[k + 1..end]);
                later.for_each(|(value, entry)| *value -= entry * known);
                strip.push(known);
                side[k] = known / column[k];
            }
        }
        let known = Block::new(strip, end - start, sides.len() / height, end - start);
        subtract_product(Target(&mut sides[end..], height), factor.columns(start..end).rows_from(end), known);
    }
}

/// Solves with a panel's part of Lᵀ.
fn backward(factor: Block, sides: &mut [f64], strip: &mut Vec<f64>) {
    let height = factor.height();
    for start in (0..factor.width()).step_by(STRIP).rev() {
        let end = factor.width().min(start + STRIP);
        strip.clear();
        sides.chunks(height).for_each(|side| strip.extend_from_slice(&side[start..end]));
        let known = Block::new(sides, height, sides.len() / height, height).rows_from(end);
        subtract_transposed_product(
            Target(strip, end - start),
            factor.columns(start..end).rows_from(end),
            known,
        );
        for (side, reduced) in sides.chunks_mut(height).zip(strip.chunks(end - start)) {
            for k in (start..end).rev() {
                side[k] = reduced[k - start] - dot(&factor.column(k)[k + 1..end], &side[k + 1..end]);
            }
        }
    }
}
