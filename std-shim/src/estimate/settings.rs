//! What a user may ask of an estimate.

use crate::{Error, Order, Readings, Result};

/// At ½ itself the bulk modulus is infinite.
pub(super) const MAX_POISSON: f64 = 0.4999;

/// How markers are turned into a material.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EstimateMethod {
    /// Least squares on the displacements. It takes any markers, and noise does not bias it.
    #[default]
    Fit,
    /// Becker and Teschner's least squares on the forces. It needs a marker at every node, and noise biases it.
    Linear,
}

/// How [`Scene::estimate`](crate::Scene::estimate) works.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EstimateSettings {
    /// Default [`EstimateMethod::Fit`].
    pub method: EstimateMethod,
    /// Poisson's ratio, if it is known. ½ is taken as 0.4999. Default `None`.
    pub poisson: Option<f64>,
    /// The most that Young's modulus may be, in Pa. Default `None`.
    pub max_young: Option<f64>,
    /// The most that Poisson's ratio may be. Default 0.4999.
    pub max_poisson: f64,
    /// The strain up to which a stress-strain table is fitted. Default 0.1.
    pub max_strain: f64,
    /// The depth up to which an indentation curve is fitted, in m. Default `None`, which is all of it.
    pub max_depth: Option<f64>,
    /// The elements that markers are fitted with. Default [`Order::Linear`].
    pub order: Order,
    /// Whether the markers' displacements may be large. Default false; true costs about five times as much.
    pub large: bool,
    /// Whether markers that are far from the fit are left out. Default false.
    pub robust: bool,
    /// Whether the body's parts share its material, instead of each having its own. Default false.
    pub uniform: bool,
    /// The parts, or the body, that keep the scene's values. Default none.
    pub known: Vec<String>,
    /// The body that was measured. Default `None`, for a scene with only one.
    pub body: Option<String>,
    /// The most threads to use; no result changes. Default 0, which is one for each core.
    pub threads: usize,
}

impl Default for EstimateSettings {
    fn default() -> Self {
        Self {
            method: EstimateMethod::Fit,
            poisson: None,
            max_young: None,
            max_poisson: MAX_POISSON,
            max_strain: 0.1,
            max_depth: None,
            order: Order::Linear,
            large: false,
            robust: false,
            uniform: false,
            known: Vec::new(),
            body: None,
            threads: 0,
        }
    }
}

impl EstimateSettings {
    pub(super) fn check(&self, readings: &Readings) -> Result<()> {
        let is_ratio = |ratio: f64| (-0.99..=0.5).contains(&ratio);
        let is_positive = |number: f64| (1e-15..=1e15).contains(&number);
        let is_linear = self.method == EstimateMethod::Linear;
        let is_curve = !matches!(readings, Readings::Markers(_));
        let faults = [
            (!self.poisson.is_none_or(is_ratio), "--poisson must be from -0.99 to 0.5"),
            (!is_ratio(self.max_poisson), "--max-poisson must be from -0.99 to 0.5"),
            (
                self.poisson.is_some_and(|v| v.min(MAX_POISSON) > self.max_poisson),
                "--poisson is above --max-poisson",
            ),
            (!self.max_young.is_none_or(is_positive), "--max-young must be above zero, and at most 1e15"),
            (!is_positive(self.max_strain), "--max-strain must be above zero, and at most 1e15"),
            (!self.max_depth.is_none_or(is_positive), "--max-depth must be above zero, and at most 1e15"),
            (
                self.max_depth.is_some() && !matches!(readings, Readings::Indentation(_)),
                "--max-depth is for an indentation curve, which these readings are not",
            ),
            (
                is_curve && (is_linear || self.large || self.robust),
                "--method linear, --large and --robust are for markers, not for a curve; leave them out",
            ),
            (
                is_linear && (self.large || self.robust || self.order != Order::Linear),
                "the linear method takes none of --large, --robust and --order 2; use --method fit",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(Error::bad_input(fault.1)))
    }
}
