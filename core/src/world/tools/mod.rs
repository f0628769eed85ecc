//! Haptic tools in a world: adding, moving and reading them.

mod colliders;
mod implicit;
mod meet;
mod path;
mod place;
mod relay;
mod skin;
mod state;
mod step;

use zerocopy::FromZeros;

pub use self::relay::Relay;
use self::state::ToolState;
pub(super) use self::state::Tools;
use super::World;
use crate::define::ToolDef;
use crate::error::{Result, require};
use crate::haptics::Space;
use crate::haptics::hand::checked;
use crate::kinds;
use crate::model::tool::{ToolRecord, Waypoint};
use crate::number::{Number, Place, Real, Vector};
use crate::storage::Handle;

/// What a tool's [`Handle`] names.
#[derive(Debug)]
pub enum Tool {}

/// Where a tool is and what it feels, along the world's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ToolReading<const D: usize> {
    /// The centre of the proxy: the ball to draw.
    pub position: [f64; D],
    /// Where the hand has put the device, which may be inside a body.
    pub device: [f64; D],
    /// On the hand at the last tick, in newtons. Zero for a tool that has been split.
    pub force: [f64; D],
    /// On the bodies, in newtons: the mean over the last step.
    pub body_force: [f64; D],
    /// Whether it has a good position, and so is in the world at all.
    pub present: bool,
    /// Whether it holds a point of a body.
    pub holding: bool,
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    pub(super) const TOOLS: bool = KINDS & kinds::TOOL != 0;

    /// Adds a tool, which touches nothing until [`World::touch`] gives it a position.
    pub fn add_tool(&mut self, tool: &ToolDef<D>) -> Result<Handle<Tool>> {
        require(tool.path.is_empty(), "the path of a tool that is not in a model")?;
        self.insert_tool(tool.name.as_bytes(), &tool.record(), &[])
    }

    pub(super) fn insert_tool(
        &mut self,
        name: &[u8],
        record: &ToolRecord,
        path: &[Waypoint],
    ) -> Result<Handle<Tool>> {
        kinds::check(kinds::TOOL, KINDS)?;
        record.check(path, D)?;
        let state = ToolState {
            record: *record,
            origin: Place::of::<N::Real>(&record.position),
            ..ToolState::new_zeroed()
        };
        let handle = self.outside.tools.insert(name, &state)?;
        let mut tool = self.outside.tools.open::<N>(handle)?;
        tool.tune(self.clock.step);
        if let Some(first) = path.first() {
            tool.tick(checked(&first.position));
            tool.state.scripted = 1;
        }
        Ok(handle)
    }

    /// Removes a tool.
    pub fn remove_tool(&mut self, tool: Handle<Tool>) -> Result<()> {
        self.outside.tools.table.remove(tool).map(drop)
    }

    /// The first tool of that name.
    pub fn tool(&self, name: &str) -> Result<Handle<Tool>> {
        self.outside.tools.table.find(name)
    }

    /// Every tool.
    pub fn tools(&self) -> impl Iterator<Item = Handle<Tool>> {
        self.outside.tools.table.handles()
    }

    /// A tool's settings, without its name and path.
    pub fn tool_def(&self, tool: Handle<Tool>) -> Result<ToolDef<'static, D>> {
        Ok(ToolDef::of(&self.outside.tools.table.get(tool)?.record))
    }

    /// One tick of the device: takes its position and returns the force on the hand, both in its own frame.
    /// The next step moves the tool there. Call it once a step, or at the tool's `rate`.
    ///
    /// The force is zero for a stale handle. It is zero, and the next step reports a fault, for a position that
    /// is not finite or has jumped; the tool then starts again from the next good one, gently if that is inside
    /// something.
    pub fn touch(&mut self, tool: Handle<Tool>, position: [f64; D]) -> [f64; D] {
        let Ok(mut tool) = self.outside.tools.open::<N>(tool) else { return [0.0; D] };
        if tool.state.scripted != 0 {
            tool.lift();
        }
        Vector::head(&tool.tick(checked(&position)).0).values()
    }

    /// Takes a tool out of the world, and off its path. The next [`World::touch`] may put it anywhere.
    pub fn lift_tool(&mut self, tool: Handle<Tool>) -> Result<()> {
        self.outside.tools.open::<N>(tool).map(|mut tool| tool.lift())
    }

    /// While `closed`, a tool takes hold of the first point of a body that it touches, and keeps it.
    pub fn set_grip(&mut self, tool: Handle<Tool>, closed: bool) -> Result<()> {
        self.outside.tools.table.get_mut(tool).map(|tool| tool.gripping = closed.into())
    }

    /// Where a tool is, and its forces.
    pub fn read_tool(&self, tool: Handle<Tool>) -> Result<ToolReading<D>> {
        let (state, seen) = self.outside.tools.view::<N::Real>(tool)?;
        let flat = |vector: Space<N::Real>| Vector::<N::Real, D>::head(&vector.0);
        let placed = |vector| state.origin.plus(flat(vector)).values::<N::Real, D>();
        let stepped = state.path_ticks == 0 && state.phase == state::PLACED;
        let stretch = if stepped { Vector::ZERO } else { seen.tuning.in_world(Vector(seen.hand.stretch)) };
        Ok(ToolReading {
            position: placed(if stepped {
                Vector(seen.proxy.position)
            } else {
                Vector(seen.input.0) + stretch
            }),
            device: placed(Vector(seen.input.0)),
            force: flat(seen.tuning.in_world(seen.hand.force(0))).values(),
            body_force: flat(-seen.tally.mean_force(Real::of(state.step))).values(),
            present: state.phase != state::LIFTED,
            holding: state.holding != 0,
        })
    }
}
