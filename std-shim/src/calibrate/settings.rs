//! What a user asks of calibration.

use crate::{Error, Result};

const MAX_MODES: usize = 30;
const MAX_ITERATIONS: usize = 100_000;

/// How the constants are searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FitMethod {
    /// Quasi-Newton descent with adjoint gradients, for up to thousands of nodes.
    #[default]
    Gradient,
    /// Simulated annealing from the scene's seed, for up to a few hundred nodes.
    Anneal,
}

impl std::fmt::Display for FitMethod {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Gradient => "gradient",
            Self::Anneal => "anneal",
        })
    }
}

/// What to fit, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CalibrateSettings {
    /// Default [`FitMethod::Gradient`].
    pub method: FitMethod,
    /// The most steps of descent in each round, or the number of temperatures. Default 100.
    pub iterations: usize,
    /// Whether springs that point the same way change by one factor. Default no.
    pub tied: bool,
    /// Whether a mesh of triangles or tetrahedra gains springs across neighbouring elements.
    /// Default yes; it about doubles the work of a substep.
    pub new_springs: bool,
    /// Whether bending and twisting are fitted, besides stretching and shear. Default yes.
    pub bending: bool,
    /// Whether the scene's own pins, loads and gravity are fitted too. Default no.
    pub scene_loads: bool,
    /// How many of the lowest natural modes are fitted too, under the scene's pins. Default none.
    pub modes: usize,
    /// How much an inner, a border and a corner node count in the fit. Default 1 each.
    pub weights: [f64; 3],
    /// Whether annealing tries a change of one spring by a rank-one update. Default yes; without it, each
    /// trial factors the stiffness anew, which takes less memory and far longer.
    pub rank_one: bool,
    /// The most threads to use; no result changes. Default 0, which is one for each core.
    pub threads: usize,
}

impl Default for CalibrateSettings {
    fn default() -> Self {
        Self {
            method: FitMethod::Gradient,
            iterations: 100,
            tied: false,
            new_springs: true,
            bending: true,
            scene_loads: false,
            modes: 0,
            weights: [1.0; 3],
            rank_one: true,
            threads: 0,
        }
    }
}

impl CalibrateSettings {
    pub(super) fn check(&self) -> Result<()> {
        let fault = if self.modes > MAX_MODES {
            format!("{} modes are over the limit of {MAX_MODES} in a fit; ask for fewer", self.modes)
        } else if !(1..=MAX_ITERATIONS).contains(&self.iterations) {
            format!("the number of iterations must be from 1 to {MAX_ITERATIONS}, not {}", self.iterations)
        } else if !self.weights.iter().all(|weight| (1e-6..=1e6).contains(weight)) {
            let [inner, border, corner] = self.weights;
            format!(
                "the weights of inner, border and corner nodes must each be from 1e-6 to 1e6, \
                 not {inner}:{border}:{corner}"
            )
        } else {
            return Ok(());
        };
        Err(Error::bad_input(fault))
    }
}
