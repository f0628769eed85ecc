//! The scene's haptic tool in a running simulation.

use pliant_core::{Handle, Tool};

use super::engine::ToolState;
use super::{LoadedWorld, Simulation};
use crate::{Error, Result, ToolSummary};

impl LoadedWorld<'_> {
    pub(super) fn first_tool(&self) -> Option<ToolState> {
        self.engine.tool(*self.handles.tools.first()?).ok()
    }
}

fn no_tool() -> Error {
    Error::bad_input("the scene has no tool; add a [tool] with a `radius`")
}

impl Simulation {
    fn tool_handle(&self) -> Option<Handle<Tool>> {
        self.handles().tools.first().copied()
    }

    /// Where the scene's tool is, and the force on the hand.
    pub fn tool(&self) -> Result<ToolSummary> {
        self.loaded().first_tool().map(|tool| tool.summary).ok_or_else(no_tool)
    }

    /// Takes one tick of the scene's tool, which then leaves its path, and returns the force on the hand: see
    /// [`World::touch`](pliant_core::World::touch). In 2-D, z is ignored.
    pub fn touch(&mut self, position: [f64; 3]) -> Result<[f64; 3]> {
        let tool = self.tool_handle().ok_or_else(no_tool)?;
        Ok(self.with_engine(|engine| engine.touch(tool, position)))
    }

    /// Closes or opens the tool's grip: see [`World::set_grip`](pliant_core::World::set_grip).
    pub fn set_grip(&mut self, closed: bool) -> Result<()> {
        let tool = self.tool_handle().ok_or_else(no_tool)?;
        self.with_engine(|engine| engine.set_grip(tool, closed))
            .map_err(|error| Error::bad_input(error.to_string()))
    }

    /// The tool's ticks in a step, or one if the scene has no tool.
    pub(crate) fn ticks_per_step(&self) -> u64 {
        self.loaded().first_tool().map_or(1, |tool| (tool.rate * self.step_size()).round().max(1.0) as u64)
    }

    /// Takes the next tick of the tool's path, and returns the seconds into the coming step at which that is.
    pub(crate) fn tick_path(&mut self) -> Option<f64> {
        let tool = self.tool_handle()?;
        self.with_engine(|engine| engine.tick_path(tool)).ok()?
    }
}
