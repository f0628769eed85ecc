//! How good a calibration is, in numbers, in JSON and in words.

use std::fmt;

use serde_json::{Value, json};

use super::Calibration;
use crate::numerals::significant;

/// A figure for the uncalibrated model and for the fitted one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Change<T> {
    /// The figure without calibration.
    pub before: T,
    /// The figure after the fit.
    pub after: T,
}

impl<T> Change<T> {
    pub(super) fn map<U>(&self, mut of: impl FnMut(&T) -> U) -> Change<U> {
        Change { before: of(&self.before), after: of(&self.after) }
    }
}

/// How well one body's springs match its material. Errors are relative displacement errors; 0.01 is 1 %.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BodyFit {
    /// The body's name in the scene.
    pub name: String,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of springs.
    pub springs: Change<usize>,
    /// The substeps in one step of the scene.
    pub substeps: Change<usize>,
    /// The error on the test loads.
    pub error: Change<f64>,
    /// The error as a cantilever, a load that is never fitted.
    pub check: Change<f64>,
    /// The error on stretching and shear alone, with the weights of inner, border and corner nodes.
    pub quality: Change<f64>,
    /// The error on the scene's own pins and loads, if they were fitted.
    pub scene: Option<Change<f64>>,
    /// The largest relative error in a moment of the fitted masses, up to second order.
    pub moment_error: f64,
    /// Hz, of the springs, for the modes that were fitted.
    pub frequencies: Change<Vec<f64>>,
    /// Hz, of the material.
    pub reference_frequencies: Vec<f64>,
}

impl BodyFit {
    fn json(&self) -> Value {
        let mut object = json!({
            "name": self.name,
            "nodes": self.nodes,
            "moment_error": self.moment_error,
        });
        let mut add = |name: &str, change: Change<Value>| {
            object[format!("{name}_before")] = change.before;
            object[format!("{name}_after")] = change.after;
        };
        add("springs", self.springs.map(|&count| count.into()));
        add("substeps", self.substeps.map(|&count| count.into()));
        let errors = [
            ("error", Some(self.error)),
            ("check", Some(self.check)),
            ("quality", Some(self.quality)),
            ("scene", self.scene),
        ];
        for (name, error) in errors.into_iter().filter_map(|(name, error)| Some((name, error?))) {
            add(name, error.map(|&error| error.into()));
        }
        if !self.reference_frequencies.is_empty() {
            add("frequencies", self.frequencies.map(|hertz| json!(hertz)));
            object["reference_frequencies"] = json!(self.reference_frequencies);
        }
        object
    }
}

impl Calibration {
    /// One JSON object, on one line. Its own errors are the worst of any body's.
    pub fn to_json(&self) -> String {
        let mut object = self.note();
        object["bodies"] = self.fits.iter().map(BodyFit::json).collect();
        object.to_string()
    }

    /// What a baked model keeps.
    pub(super) fn note(&self) -> Value {
        let worst = |of: fn(&BodyFit) -> f64| self.fits.iter().map(of).fold(0.0, f64::max);
        json!({
            "method": self.method.to_string(),
            "interrupted": self.interrupted,
            "error_before": worst(|fit| fit.error.before),
            "error_after": worst(|fit| fit.error.after),
            "check_before": worst(|fit| fit.check.before),
            "check_after": worst(|fit| fit.check.after),
            "moment_error": worst(|fit| fit.moment_error),
        })
    }
}

/// A line for what [`Calibration::note`] left in a model.
pub(crate) fn describe_note(note: &Value) -> Option<String> {
    let errors = ["error_after", "error_before", "check_after", "check_before"];
    let [Some(error), Some(was), Some(check), Some(check_was)] =
        errors.map(|name| note[name].as_f64().map(percent))
    else {
        return None;
    };
    Some(format!(
        "calibrated: {error} off on the test loads (was {was}), {check} as a cantilever (was {check_was})"
    ))
}

pub(super) fn percent(fraction: f64) -> String {
    format!("{:.1} %", 100.0 * fraction)
}

impl fmt::Display for BodyFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![
            ("error on the test loads".to_owned(), self.error.map(|&error| percent(error))),
            ("error as a cantilever, not fitted".to_owned(), self.check.map(|&error| percent(error))),
        ];
        rows.extend(
            self.scene
                .map(|scene| ("error on the scene's loads".to_owned(), scene.map(|&error| percent(error)))),
        );
        let hertz = |frequency: &f64| format!("{} Hz", significant(*frequency, 4));
        for (mode, reference) in self.reference_frequencies.iter().enumerate() {
            let own = self.frequencies.map(|own| own.get(mode).map(hertz).unwrap_or_default());
            rows.push((format!("mode {}, truly {}", mode + 1, hertz(reference)), own));
        }
        rows.push(("springs".to_owned(), self.springs.map(usize::to_string)));
        rows.push(("substeps".to_owned(), self.substeps.map(usize::to_string)));
        writeln!(
            f,
            "{:<36} {:>10} {:>10}",
            format!("{}: {} nodes", self.name, self.nodes),
            "before",
            "after"
        )?;
        for (label, Change { before, after }) in rows {
            writeln!(f, "  {label:<34} {before:>10} {after:>10}")?;
        }
        write!(f, "  {:<34} {:>21}", "error in the mass moments", percent(self.moment_error))
    }
}

impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.fits.iter().map(BodyFit::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}
