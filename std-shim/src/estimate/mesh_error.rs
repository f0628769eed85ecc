//! The part of an estimate's error that is the mesh's. The fit is repeated on another mesh, and the intervals are
//! widened by the error that the change implies, after Roache's grid convergence index.

use super::indentation::{self, MAX_QUADRATIC};
use super::report::{percent, pressure};
use super::specimen::Specimen;
use super::{Estimate, EstimateMethod, EstimateSettings, Finding, MAX_POISSON, MaterialEstimate};
use crate::geometry::Simplex;
use crate::meshing::Resolution;
use crate::{Measurements, Order, Progress, Result, Scene, Silent};

/// Roache's factor of safety.
const SAFETY: f64 = 1.25;
/// How much wider the cells of a coarser mesh are asked to be, and how much they must turn out to be.
const COARSER: f64 = 1.5;
const LEAST_COARSER: f64 = 1.1;
/// How much wider the elements around a ball are in the second fit.
const COARSER_CONTACT: f64 = 2.0;
/// An error in a modulus above this gets a warning.
const LARGE_ERROR: f64 = 0.1;

/// How the mesh of a second fit differs.
#[derive(Clone, Copy)]
enum Other {
    /// It has quadratic elements in place of linear ones, and is taken to be nearly right.
    Quadratic,
    /// Its elements are this many times as wide. The error is taken to go as their width, with either sign.
    Coarser(f64),
}

/// Fits a specimen with some settings.
pub(super) type Refit<'a> = &'a dyn Fn(&Specimen, &EstimateSettings, &mut dyn Progress) -> Result<Estimate>;

/// Widens the intervals of a fit to markers.
pub(super) fn of_markers(
    estimate: &mut Estimate,
    (scene, specimen): (&Scene, Specimen),
    settings: &EstimateSettings,
    refit: Refit,
    progress: &mut dyn Progress,
) -> Result<()> {
    let other = match settings.order {
        Order::Linear if specimen.body().mesh.simplices.len() > MAX_QUADRATIC => {
            Err(format!("it has more than {MAX_QUADRATIC} elements; compare with --order 2"))
        }
        Order::Linear => Ok((specimen, Other::Quadratic)),
        _ => coarser(scene, &specimen, settings)
            .ok_or_else(|| "no coarser one can be made to compare with".to_owned()),
    };
    let settings =
        EstimateSettings { order: Order::Quadratic, method: EstimateMethod::Fit, ..settings.clone() };
    let second = other.and_then(|(mut specimen, other)| {
        specimen.start_from(estimate);
        Ok((refit(&specimen, &settings, progress).map_err(|error| failure(&error))?, other))
    });
    conclude(estimate, second, progress)
}

/// Widens the intervals of a fit to an indentation's `curve`.
pub(super) fn of_indentation(
    estimate: &mut Estimate,
    (scene, curve): (&Scene, (&Measurements, &[[f64; 2]])),
    settings: &EstimateSettings,
    progress: &mut dyn Progress,
) -> Result<()> {
    let mut specimen = Specimen::new(scene, settings, progress)?;
    specimen.start_from(estimate);
    let second = indentation::estimate(specimen, curve, (settings, COARSER_CONTACT), progress);
    let second =
        second.map(|second| (second, Other::Coarser(COARSER_CONTACT))).map_err(|error| failure(&error));
    conclude(estimate, second, progress)
}

/// Why a second fit says nothing.
fn failure(error: &crate::Error) -> String {
    format!("the fit fails on another: {}", error.to_string().lines().next().unwrap_or_default())
}

/// The specimen on a lattice of wider cells. `None` for a file's own mesh, and for one that is as coarse as can be.
fn coarser(scene: &Scene, specimen: &Specimen, settings: &EstimateSettings) -> Option<(Specimen, Other)> {
    let (body, mut scene) = (specimen.body(), scene.clone());
    scene.bodies[specimen.index].refinements.iter_mut().for_each(|refinement| refinement.cell *= COARSER);
    let resolution = &mut scene.bodies[specimen.index].meshing.resolution;
    let dimension = body.mesh.dimension as f64;
    *resolution = match *resolution {
        Resolution::Cell(cell) => Resolution::Cell(COARSER * cell),
        Resolution::Nodes { count, relax } => {
            Resolution::Nodes { count: (count as f64 / COARSER.powf(dimension)) as usize, relax }
        }
        Resolution::Default if body.solid.as_ref()?.mesh().is_some() => return None,
        Resolution::Default => {
            // The longest edge of a lattice's simplex is the diagonal of a cell's face.
            let edges = body
                .mesh
                .simplices
                .iter()
                .map(|corners| Simplex::new(&body.mesh.nodes, corners).longest_edge().1);
            Resolution::Cell(COARSER * super::outliers::median(edges.collect()) / std::f64::consts::SQRT_2)
        }
    };
    let other = Specimen::new(&scene, settings, &mut Silent).ok()?;
    let ratio =
        (body.mesh.simplices.len() as f64 / other.body().mesh.simplices.len() as f64).powf(dimension.recip());
    (ratio >= LEAST_COARSER).then_some((other, Other::Coarser(ratio)))
}

/// Widens the intervals by what a `second` fit shows, or says why there is none.
fn conclude(
    estimate: &mut Estimate,
    second: Result<(Estimate, Other), String>,
    progress: &mut dyn Progress,
) -> Result<()> {
    // A second fit that was stopped must not pass for one that failed.
    progress.proceed("fitting", 1.0)?;
    match second {
        Ok((second, other)) => widen(estimate, &second, other),
        Err(why) => {
            estimate.remarks.push(format!("The intervals leave out the error of the mesh, as {why}."))
        }
    }
    Ok(())
}

fn widen(estimate: &mut Estimate, second: &Estimate, other: Other) {
    let errors = |change: f64| match other {
        Other::Quadratic => [0.0, change],
        Other::Coarser(ratio) => [-1.0, 1.0].map(|side| side * change / (ratio - 1.0)),
    };
    // The largest error in the logarithm of a modulus, and the second fit's value of that modulus.
    let mut worst: Option<(f64, f64)> = None;
    for (MaterialEstimate { young, poisson, .. }, theirs) in
        estimate.materials.iter_mut().zip(&second.materials)
    {
        if let (Finding::Fitted { value, interval }, Some(theirs)) = (young, theirs.young.value()) {
            let errors = errors((theirs / *value).ln());
            *interval = interval.map(|ends| stretched(ends.map(f64::ln), errors).map(f64::exp));
            worst = worst.filter(|worst| worst.0 > errors[1].abs()).or(Some((errors[1].abs(), theirs)));
        }
        if let (Finding::Fitted { value, interval }, Some(theirs)) = (poisson, theirs.poisson.value()) {
            let errors = errors(theirs - *value);
            *interval = interval.map(|ends| stretched(ends, errors).map(|end| end.clamp(-1.0, MAX_POISSON)));
        }
    }
    let Some((error, theirs)) = worst else { return };
    let (source, cure) = match other {
        Other::Quadratic => ("quadratic elements give", "use --order 2"),
        Other::Coarser(_) => ("a coarser one gives", "give the body a smaller `cell`"),
    };
    let size = format!("about {} %", percent((error.exp_m1() * 1e4).round() / 1e4));
    let evidence = format!("{source} {}", pressure(theirs));
    estimate
        .remarks
        .push(format!("Any interval includes the error of the mesh, {size} in the modulus: {evidence}."));
    if error.exp_m1() > LARGE_ERROR {
        estimate
            .warnings
            .push(format!("the mesh puts an error of {size} into the modulus, as {evidence}; {cure}"));
    }
}

/// An interval that also holds itself moved by either of the `errors`, with a margin.
fn stretched([low, high]: [f64; 2], [first, second]: [f64; 2]) -> [f64; 2] {
    [low + SAFETY * first.min(second), high + SAFETY * first.max(second)]
}
