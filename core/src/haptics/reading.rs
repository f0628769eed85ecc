//! Where a tool is, and what it feels.

use super::Space;
use super::state::{LIFTED, PLACED, Tool, Tools};
use crate::error::Result;
use crate::number::{Real, Scalar, Vector};
use crate::storage::Handle;

/// Where a tool is and what it feels, along the world's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ToolReading<const D: usize> {
    /// The centre of the proxy: the ball to draw.
    pub position: [f64; D],
    /// Where the hand has put the device, which may be inside a body.
    pub device: [f64; D],
    /// The force on the hand at the last tick, in newtons. Zero for a tool that has been split.
    pub force: [f64; D],
    /// The force on the bodies, in newtons: the mean over the last step.
    pub body_force: [f64; D],
    /// Whether it has a good position, and so is in the world at all.
    pub present: bool,
    /// Whether it holds a point of a body.
    pub holding: bool,
}

impl Tools<'_> {
    pub(crate) fn read<N: Scalar, const D: usize>(&self, tool: Handle<Tool>) -> Result<ToolReading<D>> {
        let (state, seen) = self.view::<N::Real>(tool)?;

        let flat = |vector: Space<N::Real>| Vector::<N::Real, D>::head(&vector.0);
        let placed = |vector| state.origin.plus(flat(vector)).values::<N::Real, D>();
        let stepped = state.path_ticks == 0 && state.phase == PLACED;
        let stretch = if stepped { Vector::ZERO } else { seen.tuning.in_world(Vector(seen.hand.stretch)) };
        Ok(ToolReading {
            position: placed(if stepped {
                Vector(seen.proxy.position)
            } else {
                Vector(seen.input.0) + stretch
            }),
            device: placed(Vector(seen.input.0)),
            force: flat(seen.tuning.in_world(seen.hand.force(0))).values(),
            body_force: flat(-seen.sums.mean_force(Real::of(state.step))).values(),
            present: state.phase != LIFTED,
            holding: state.holding != 0,
        })
    }
}
