//! What a finished search says of each unknown: its value and interval, or why there is none.

use std::f64::consts::LN_10;

use super::descent::{LeastSquares, Unknown};
use super::regression::{norm, weighted};
use super::report::pressure;
use super::specimen::Specimen;
use super::{Finding, MaterialEstimate};
use crate::numerals::significant;
use crate::{Error, Result};

/// The margins of ln E and of ν beyond which a value says nothing: tenfold, and the whole usual range.
const MAX_MARGINS: [f64; 2] = [LN_10, 0.5];

pub(super) struct Findings {
    /// The body's own first.
    pub(super) materials: Vec<MaterialEstimate>,
    pub(super) remarks: Vec<String>,
}

/// Among the first `count` unknowns, which are the specimen's, the last free one that the readings leave
/// open.
pub(super) fn last_undetermined(descent: &LeastSquares, count: usize) -> Option<usize> {
    let basis = descent.basis();
    let residuals = descent.residuals();
    let is_vague = |&which: &usize| {
        basis
            .margin(which, &residuals, descent.count())
            .is_some_and(|margin| margin > MAX_MARGINS[2 * which / count])
    };
    let free = || (0..count).rev().filter(|&which| descent.unknowns[which].free);
    free().find(|&which| !basis.kept[which]).or_else(|| free().find(is_vague))
}

impl Findings {
    /// `start` has the specimen's unknowns as they were before the search.
    pub(super) fn new(specimen: &Specimen, descent: &LeastSquares, start: &[Unknown]) -> Result<Self> {
        let assessor = Assessor { specimen, descent, count: specimen.materials.len() };
        let mut remarks = Vec::new();
        let mut all: Vec<Finding> =
            (0..start.len()).map(|which| assessor.finding(which, start[which].free)).collect();
        for which in (0..start.len()).filter(|&which| start[which].free) {
            match descent.unknowns[which].free {
                true => remarks.extend(assessor.at_bound(which)),
                false => assessor.explain_open(which, &mut all, &mut remarks),
            }
        }
        if !all.iter().any(|finding| matches!(finding, Finding::Fitted { .. })) {
            return Err(Error::failed(remarks.join("\n")));
        }
        if all.iter().any(|finding| matches!(finding, Finding::Fitted { interval: None, .. })) {
            remarks.push(NO_INTERVAL.to_owned());
        }
        let material = |m: usize| MaterialEstimate {
            part: specimen.part_name(m).map(str::to_owned),
            young: all[m],
            poisson: all[assessor.count + m],
        };
        let mut materials: Vec<_> = (0..assessor.count).map(material).collect();
        materials.rotate_right(1);
        Ok(Self { materials, remarks })
    }

    /// Puts the linear estimator's values in place of the fit's. Its own scatter says nothing of its bias, so
    /// each interval is the fit's, stretched to hold the value.
    pub(super) fn replace_values(&mut self, descent: &LeastSquares, warnings: &mut Vec<String>) {
        let MaterialEstimate { young, poisson, .. } = &mut self.materials[0];
        let mut is_biased = false;
        let values = descent.values();
        for (finding, new, slack) in
            [(young, values[0].exp(), 1e-3 * values[0].exp()), (poisson, values[1], 1e-3)]
        {
            if let Finding::Fitted { value, interval } = finding {
                is_biased |= interval.is_some_and(|[low, high]| new < low - slack || new > high + slack);
                *value = new;
                *interval = interval.map(|[low, high]| [low.min(new), high.max(new)]);
            }
        }
        if is_biased {
            warnings
                .push("noise biases the linear method, and has here; --method fit is not biased".to_owned());
        }
    }
}

pub(super) const NO_INTERVAL: &str = "There is no interval, as no reading is left over to show the noise.";

struct Assessor<'a> {
    specimen: &'a Specimen,
    descent: &'a LeastSquares<'a>,
    /// The number of materials.
    count: usize,
}

impl Assessor<'_> {
    fn is_modulus(&self, which: usize) -> bool {
        which < self.count
    }

    fn natural(&self, which: usize, value: f64) -> f64 {
        if self.is_modulus(which) { value.exp() } else { value }
    }

    fn name(&self, which: usize) -> String {
        let quantity = if self.is_modulus(which) { "Young's modulus" } else { "Poisson's ratio" };
        match self.specimen.part_name(which % self.count) {
            Some(part) => format!("{quantity} of part `{part}`"),
            None if self.count > 1 => format!("{quantity} of body `{}`", self.specimen.body().name),
            None => quantity.to_owned(),
        }
    }

    fn written(&self, which: usize) -> String {
        let value = self.descent.unknowns[which].value;
        if self.is_modulus(which) { pressure(value.exp()) } else { significant(value, 4) }
    }

    fn finding(&self, which: usize, sought: bool) -> Finding {
        let Unknown { value, bounds: [low, high], free, .. } = self.descent.unknowns[which];
        if !sought {
            let material = &self.specimen.materials[which % self.count];
            return Finding::Given(if self.is_modulus(which) { material.young } else { material.poisson });
        }
        if !free {
            return Finding::Undetermined;
        }
        let margin = self.descent.basis().margin(which, &self.descent.residuals(), self.descent.count());
        // The search itself stops a little short.
        let ends = |margin: f64| [-1.0, 1.0].map(|side| (value + side * (margin + 1e-9)).clamp(low, high));
        let interval = margin.map(|margin| ends(margin).map(|end| self.natural(which, end)));
        Finding::Fitted { value: self.natural(which, value), interval }
    }

    fn at_bound(&self, which: usize) -> Option<String> {
        let Unknown { value, bounds, .. } = self.descent.unknowns[which];
        let is_there = bounds.iter().any(|bound| (bound - value).abs() < 1e-12);
        is_there.then(|| format!("{} stopped at its bound of {}.", self.name(which), self.written(which)))
    }

    /// Says why an unknown is open, and what that means for the others.
    fn explain_open(&self, open: usize, all: &mut [Finding], remarks: &mut Vec<String>) {
        let slope = weighted(&self.descent.prediction.slopes[open], &self.descent.weights);
        let (trades, own) = self.descent.basis().fit(&slope);
        let why = match [&slope, &own].map(|effect| norm(effect) > self.descent.floor()) {
            [false, _] => "it has no effect on these readings",
            [true, false] => "these readings cannot tell its effect from that of the other values",
            [true, true] => "its effect on these readings is lost in their noise",
        };
        let cure = match self.is_modulus(open) {
            true => {
                "Displacements alone have no scale of force: load the sample with a known force, and measure where it strains"
            }
            false => "Add markers that move across the load, or give it with --poisson",
        };
        remarks.push(format!("{} cannot be determined: {why}. {cure}.", self.name(open)));
        for which in (0..all.len()).filter(|&which| trades[which].abs() > 1e-2) {
            let name = self.name(which);
            let values = self.descent.values();
            if self.is_modulus(open) && self.is_modulus(which) && trades[which] < -0.5 {
                all[which] = Finding::Undetermined;
                let ratio = significant((values[which] - values[open]).exp(), 4);
                remarks.push(format!("{name} is known only as {ratio} times that."));
            } else {
                remarks.push(format!("{name} depends on it, and is given for {}.", self.written(open)));
            }
        }
    }
}
