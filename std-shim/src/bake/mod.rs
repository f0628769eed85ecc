//! Baking: from a scene that is set up to the bytes that the core loads.

mod body;
mod collider;
mod define;
mod guide;
mod integrator;
mod interleave;
mod joint;
mod layers;
mod order;
mod reduced;
mod tissue;
mod tool;
mod voxels;

use serde_json::Value;

use crate::setup::Setup;
use crate::{Baked, Result};

/// What to put into a baked model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BakeSettings {
    /// Whether to keep the render mesh (the seen surface), and the simplices that only tools read. Default
    /// yes.
    pub skin: bool,
    /// Whether to start in equilibrium with all that acts at time zero, a gas at its full pressure. Default
    /// no. A scene that has none is an error of kind [`Failed`](crate::ErrorKind::Failed).
    pub settle: bool,
    /// The bytes of flash that the model should fit in. A reduced body that only a ball can touch takes its sizes from that,
    /// and keeps no nodes. Default none.
    pub room: Option<usize>,
}

impl Default for BakeSettings {
    fn default() -> Self {
        Self { skin: true, settle: false, room: None }
    }
}

impl Baked {
    /// The set-up as it is, settled or not. `notes` is null, or an object of what else tools should know.
    pub(crate) fn of(setup: &Setup, settings: &BakeSettings, mut notes: Value) -> Result<Self> {
        notes["seconds"] = setup.seconds.into();
        let errors: Vec<_> =
            setup.bodies.iter().map(|body| body.reduction.as_ref().map(|own| own.error)).collect();
        if errors.iter().any(Option::is_some) {
            notes["reduction_errors"] = errors.into();
        }
        let originals = setup.originals();
        let bytes = define::bake(setup, &originals, settings, &notes.to_string())?;
        let mut baked = Self::new(bytes, setup.warnings.clone());
        // A copy has the rest positions of its original.
        let ranges = |(index, original): (usize, Option<usize>)| {
            setup.bodies[original.unwrap_or(index)].strain_ranges()
        };
        baked.strain_ranges = originals.into_iter().enumerate().map(ranges).collect();
        Ok(baked)
    }
}
