//! Linear least squares in a few unknowns, with bounds and with 95 % intervals.

use std::f64::consts::FRAC_PI_2;

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

pub(super) fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

pub(super) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub(super) fn weighted(vector: &[f64], weights: &[f64]) -> Vec<f64> {
    vector.iter().zip(weights).map(|(value, weight)| value * weight).collect()
}

/// Columns made orthonormal in their order, by Gram and Schmidt's method. A column that adds nothing to those
/// before it is left out.
pub(super) struct Basis {
    units: Vec<Vec<f64>>,
    /// For each of `units`, how much of each column it is made of.
    coefficients: Vec<Vec<f64>>,
    pub(super) kept: Vec<bool>,
}

impl Basis {
    /// What is new in a column must be longer than `floor`.
    pub(super) fn new(columns: &[Vec<f64>], floor: f64) -> Self {
        let mut basis = Self { units: Vec::new(), coefficients: Vec::new(), kept: Vec::new() };
        for (index, column) in columns.iter().enumerate() {
            let mut unit = column.clone();
            let mut combination = vec![0.0; columns.len()];
            combination[index] = 1.0;
            for (earlier, earlier_combination) in basis.units.iter().zip(&basis.coefficients) {
                let overlap = dot(&unit, earlier);
                add_scaled(&mut unit, -overlap, earlier);
                add_scaled(&mut combination, -overlap, earlier_combination);
            }
            let length = norm(&unit);
            basis.kept.push(length > floor.max(1e-7 * norm(column)));
            if basis.kept[index] {
                unit.iter_mut().chain(&mut combination).for_each(|value| *value /= length);
                basis.units.push(unit);
                basis.coefficients.push(combination);
            }
        }
        basis
    }

    pub(super) fn rank(&self) -> usize {
        self.units.len()
    }

    /// The amounts of the columns that come nearest to `target`, and what they leave of it.
    pub(super) fn fit(&self, target: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut amounts = vec![0.0; self.kept.len()];
        let mut rest = target.to_vec();
        for (unit, combination) in self.units.iter().zip(&self.coefficients) {
            let overlap = dot(&rest, unit);
            add_scaled(&mut rest, -overlap, unit);
            add_scaled(&mut amounts, overlap, combination);
        }
        (amounts, rest)
    }

    /// Half the width of the 95 % interval of one column's amount, from the `residuals` of `count` readings.
    /// `None` if none of them is spare.
    ///
    /// The noise may differ from reading to reading: this is MacKinnon and White's HC2 variance, with Bell
    /// and McCaffrey's degrees of freedom.
    pub(super) fn margin(&self, column: usize, residuals: &[f64], count: usize) -> Option<f64> {
        let spare = count.checked_sub(self.rank()).filter(|&spare| spare > 0)? as f64;
        let mut influence = vec![0.0; residuals.len()];
        let mut leverage = vec![0.0; residuals.len()];
        for (unit, combination) in self.units.iter().zip(&self.coefficients) {
            add_scaled(&mut influence, combination[column], unit);
            add_scaled(&mut leverage, 1.0, &weighted(unit, unit));
        }
        // A reading that nearly alone sets a value shows little of its own noise, so all share one variance.
        if leverage.iter().any(|&leverage| leverage > 0.5) {
            return Some(student(spare) * norm(&influence) * norm(residuals) / spare.sqrt());
        }
        let shares: Vec<f64> = influence.iter().zip(&leverage).map(|(c, h)| c * c / (1.0 - h)).collect();
        let mut spread: f64 = shares.iter().zip(&leverage).map(|(a, h)| a * a * (1.0 - 2.0 * h)).sum();
        for scaled in self.units.iter().map(|unit| weighted(unit, &shares)) {
            spread += self.units.iter().map(|unit| dot(unit, &scaled).powi(2)).sum::<f64>();
        }
        let freedom = (dot(&influence, &influence).powi(2) / spread).max(1.0);
        Some(student(freedom) * dot(&shares, &weighted(residuals, residuals)).sqrt())
    }
}

/// The value that |t| stays below 95 % of the time. With t = √n tan θ, the density of θ is cosⁿ⁻¹θ.
fn student(freedom: f64) -> f64 {
    const STEPS: usize = 1000;
    let step = FRAC_PI_2.min(8.0 / freedom.sqrt()) / STEPS as f64;
    let density: Vec<f64> = (0..STEPS).map(|i| ((i as f64 + 0.5) * step).cos().powf(freedom - 1.0)).collect();
    let mut left = 0.95 * density.iter().sum::<f64>();
    let mut angle = 0.0;
    for share in density {
        angle += step * (left / share).clamp(0.0, 1.0);
        left -= share;
    }
    freedom.sqrt() * angle.tan()
}

/// The best amounts of the columns within `bounds`, which hold zero, by Lawson and Hanson's active sets.
pub(super) fn fit_within(columns: &[Vec<f64>], target: &[f64], bounds: &[[f64; 2]]) -> Vec<f64> {
    let mut amounts = vec![0.0; columns.len()];
    let mut rest = target.to_vec();
    let has_room = |j: usize, amount: f64, way: f64| {
        (way > 0.0 && amount < bounds[j][1]) || (way < 0.0 && amount > bounds[j][0])
    };
    let mut free: Vec<usize> =
        (0..columns.len()).filter(|&j| bounds[j][0] < 0.0 && bounds[j][1] > 0.0).collect();
    for _ in 0..6 * columns.len() {
        let chosen: Vec<_> = free.iter().map(|&j| columns[j].clone()).collect();
        let steps = Basis::new(&chosen, 0.0).fit(&rest).0;
        let wall = |k: usize| bounds[free[k]][usize::from(steps[k] > 0.0)];
        let reaches = (0..free.len())
            .filter(|&k| steps[k] != 0.0)
            .map(|k| (k, (wall(k) - amounts[free[k]]) / steps[k]));
        let blocked = reaches.filter(|reach| reach.1 < 1.0).min_by(|a, b| a.1.total_cmp(&b.1));
        let length = blocked.map_or(1.0, |(_, reach)| reach);
        for (&j, step) in free.iter().zip(&steps) {
            amounts[j] += length * step;
            add_scaled(&mut rest, -length * step, &columns[j]);
        }
        if let Some((k, _)) = blocked {
            amounts[free[k]] = wall(k);
            free.remove(k);
            continue;
        }
        let pulls = (0..columns.len()).filter(|j| !free.contains(j));
        let pulls = pulls.map(|j| (j, dot(&columns[j], &rest) / norm(&columns[j])));
        let inwards =
            pulls.filter(|&(j, pull)| has_room(j, amounts[j], pull) && pull.abs() > 1e-12 * norm(target));
        match inwards.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
            Some((j, _)) => free.push(j),
            None => break,
        }
    }
    amounts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn students_quantiles_are_those_of_the_closed_forms() {
        let cauchy = (0.95 * FRAC_PI_2).tan();
        let two = 0.95 * (2.0 / (1.0 - 0.95f64.powi(2))).sqrt();
        for (freedom, quantile) in [(1.0, cauchy), (2.0, two), (1e7, 1.959_964)] {
            assert!((student(freedom) / quantile - 1.0).abs() < 1e-4, "{freedom}");
        }
    }

    #[test]
    fn the_margin_of_a_mean_is_the_textbook_one() {
        let basis = Basis::new(&[vec![1.0; 3]], 0.0);
        let (mean, residuals) = basis.fit(&[1.0, 2.0, 6.0]);
        let expected = student(2.0) * (7.0f64 / 3.0).sqrt();
        assert!((mean[0] - 3.0).abs() < 1e-12);
        assert!((basis.margin(0, &residuals, 3).unwrap() - expected).abs() < 1e-9);
    }

    #[test]
    fn an_amount_at_its_bound_leaves_the_rest_to_the_others() {
        let columns = [vec![1.0, 0.0], vec![1.0, 1.0]];
        assert_eq!(fit_within(&columns, &[3.0, 2.0], &[[-9.0, 9.0], [0.0, 0.5]]), [2.5, 0.5]);
    }
}
