//! Where a tool is, and what it feels.

use super::Space;
use super::contacts::TRACK;
use super::shape::ToolPart;
use super::state::{LIFTED, PLACED, Tool, ToolState, ToolView, Tools};
use super::twist::{Pose, Twist};
use crate::error::Result;
use crate::format::File;
use crate::geometry::Rotation;
use crate::number::{Real, Scalar, Vector};
use crate::storage::Handle;

/// Where a tool is and what it feels, along the world's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ToolReading<const D: usize> {
    /// The origin of the proxy, which is the tool to draw.
    pub position: [f64; D],
    /// How the proxy is turned.
    pub rotation: Rotation,
    /// Where the hand has put the device, which may be inside a body.
    pub device: [f64; D],
    /// The force on the hand at the last tick, in newtons. Zero for a tool that has been split.
    pub force: [f64; D],
    /// The torque on the hand then, about the device's position, in N·m. In 2-D it is about z.
    pub torque: [f64; 3],
    /// The force on the bodies, in newtons: the mean over the last step.
    pub body_force: [f64; D],
    /// Whether it has a good position, and so is in the world at all.
    pub present: bool,
    /// Whether it holds a point of a body.
    pub holding: bool,
    /// The metres from a needle's tip to where it went into a body.
    pub depth: f64,
    /// The angle between its jaws, in radians.
    pub opening: f64,
}

impl<R: Real> ToolView<'_, R> {
    /// The proxy's pose after the last step, or where later ticks have put it.
    pub(super) fn pose(&self, state: &ToolState) -> Pose<R> {
        if state.path_ticks == 0 && state.phase == PLACED {
            return self.proxy.pose();
        }
        let stretch = Twist::<R>::of(&self.hand.stretch);
        Pose::of(self.input.0).moved(Twist(stretch.0.map(|half| self.tuning.in_world(half))))
    }

    /// The torque on the hand. A tick of a ball that does not turn finds none, so that is then its contacts'.
    fn torque(&self) -> Space<R> {
        let [force, torque] = self.hand.wrench::<true>(0).0;
        if torque != Vector::ZERO || force == Vector::ZERO || self.tuning.turns() {
            return self.tuning.in_world(torque);
        }
        self.rows[..self.keys.len()].iter().fold(Vector::ZERO, |sum, row| sum + row.wrench::<true>().0[1])
    }
}

impl Tools<'_> {
    pub(crate) fn read<N: Scalar, const D: usize>(&self, tool: Handle<Tool>) -> Result<ToolReading<D>> {
        let (state, seen) = self.view::<N::Real>(tool)?;
        let flat = |vector: Space<N::Real>| Vector::<N::Real, D>::head(&vector.0);
        let placed = |vector| state.origin.plus(flat(vector)).values::<N::Real, D>();
        let pose = seen.pose(state);
        let track = seen.keys.iter().zip(seen.sites).filter(|(key, _)| key.kind == TRACK);
        let depths = track.map(|(_, site)| site.height);
        Ok(ToolReading {
            position: placed(pose.position),
            rotation: pose.rotation.rotation(),
            device: placed(Pose::of(seen.input.0).position),
            force: flat(seen.tuning.in_world(seen.hand.wrench::<false>(0).0[0])).values(),
            torque: seen.torque().values(),
            body_force: flat(Vector(seen.proxy.impulse) * (-N::Real::ONE / Real::of(state.step))).values(),
            present: state.phase != LIFTED,
            holding: state.holding != 0,
            depth: depths.fold(N::Real::ZERO, Real::at_least).value(),
            opening: seen.proxy.opening.value(),
        })
    }

    /// The parts of a tool, where its proxy is.
    pub(crate) fn parts<'s, N: Scalar, const D: usize, const KINDS: u32>(
        &'s self,
        tool: Handle<Tool>,
        models: &'s [File],
    ) -> Result<impl Iterator<Item = ToolPart<D>> + 's> {
        let (state, seen) = self.view::<N::Real>(tool)?;
        let posture = (seen.pose(state), seen.proxy);
        let parts = (0..).map_while(move |index| state.part::<N::Real, KINDS>(models, index, posture));
        Ok(parts.map(|part| {
            part.public(
                state.origin.plus(Vector::<N::Real, D>::head(&part.pose.position.0)).values::<N::Real, D>(),
            )
        }))
    }
}
