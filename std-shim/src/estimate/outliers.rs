//! Markers that disagree with the rest, such as one that a tracker has lost or mistaken for another.

use std::ops::Range;

use super::regression::{Basis, add_scaled, norm, weighted};

/// How many times the median misfit makes an outlier of a marker with one, two or three readings. Normal
/// noise goes that far less than once in 100,000.
const OUTLIER_FACTOR: [f64; 3] = [7.0, 4.5, 3.5];
const REWEIGHTINGS: usize = 30;

/// The readings that belong to each marker.
pub(super) struct MarkerGroups {
    pub(super) ranges: Vec<Range<usize>>,
    /// A misfit that is too small to be a fault.
    pub(super) negligible: f64,
}

impl MarkerGroups {
    /// For each reading, 0 if its marker is an outlier and else 1. The markers are judged by the fit of
    /// `columns` to `residuals` under Cauchy's loss, which outliers hardly pull.
    pub(super) fn weights(&self, columns: &[Vec<f64>], residuals: &[f64]) -> Vec<f64> {
        let mut weights = vec![1.0; residuals.len()];
        let mut rest = Vec::new();
        for _ in 0..REWEIGHTINGS {
            let scaled: Vec<_> = columns.iter().map(|column| weighted(column, &weights)).collect();
            let amounts = Basis::new(&scaled, 0.0).fit(&weighted(residuals, &weights)).0;
            rest = residuals.to_vec();
            columns.iter().zip(amounts).for_each(|(column, amount)| add_scaled(&mut rest, -amount, column));
            let usual = self.usual_misfit(columns, &rest);
            for range in &self.ranges {
                let misfit = norm(&rest[range.clone()]) / (2.0 * usual);
                weights[range.clone()].fill(misfit.hypot(1.0).recip());
            }
        }
        let usual = self.usual_misfit(columns, &rest);
        for range in &self.ranges {
            let is_outlier = norm(&rest[range.clone()]) > OUTLIER_FACTOR[range.len() - 1] * usual;
            weights[range.clone()].fill(f64::from(!is_outlier));
        }
        weights
    }

    /// The median among the markers that can move; those on a pin often read exactly zero.
    fn usual_misfit(&self, columns: &[Vec<f64>], residuals: &[f64]) -> f64 {
        let moves =
            |range: &&Range<usize>| columns.iter().any(|column| norm(&column[(*range).clone()]) > 0.0);
        let misfits = self.ranges.iter().filter(moves).map(|range| norm(&residuals[range.clone()]));
        median(misfits.collect()).max(self.negligible).max(f64::MIN_POSITIVE.sqrt())
    }
}

/// The upper one of an even number of values; zero of none.
pub(super) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
