//! The scene's haptic tools in a running simulation.

use pliant_core::haptics::Wrench;
use pliant_core::{Handle, Rotation, Tool};

use super::engine::ToolState;
use super::{LoadedWorld, Simulation};
use crate::spelling::suggest;
use crate::{Error, Result, ToolSummary};

impl LoadedWorld<'_> {
    pub(super) fn first_tool(&self) -> Option<ToolState> {
        self.engine.tool(*self.handles.tools.first()?).ok()
    }

    pub(super) fn tools(&self) -> impl Iterator<Item = (String, ToolSummary)> {
        let named = self.model.tool_names().zip(&self.handles.tools);
        named.filter_map(|(name, &tool)| Some((name.to_owned(), self.engine.tool(tool).ok()?.summary)))
    }
}

fn no_tool() -> Error {
    Error::bad_input("the scene has no tool; add a [tool] with a `radius`")
}

impl Simulation {
    fn tool_handle(&self) -> Option<Handle<Tool>> {
        self.handles().tools.first().copied()
    }

    /// Where the scene's first tool is, and the force on the hand.
    pub fn tool(&self) -> Result<ToolSummary> {
        self.loaded().first_tool().map(|tool| tool.summary).ok_or_else(no_tool)
    }

    /// Takes one tick of the scene's first tool, which then leaves its path, and returns the force on the hand: see
    /// [`World::touch`](pliant_core::World::touch). In 2-D, z is ignored.
    pub fn touch(&mut self, position: [f64; 3]) -> Result<[f64; 3]> {
        let tool = self.tool_handle().ok_or_else(no_tool)?;
        Ok(self.with_engine(|engine| engine.touch(tool, position)))
    }

    /// Closes or opens the first tool's grip: see [`World::set_grip`](pliant_core::World::set_grip).
    pub fn set_grip(&mut self, closed: bool) -> Result<()> {
        let tool = self.tool_handle().ok_or_else(no_tool)?;
        self.with_engine(|engine| engine.set_grip(tool, closed))
            .map_err(|error| Error::bad_input(error.to_string()))
    }

    fn tool_named(&self, name: &str) -> Result<Handle<Tool>> {
        let names: Vec<_> = self.loaded().model.tool_names().map(str::to_owned).collect();
        let missing = || {
            Error::bad_input(format!(
                "no tool is named `{name}`; {}",
                suggest(name, &names.iter().map(String::as_str).collect::<Vec<_>>())
            ))
        };
        names.iter().position(|own| own == name).map(|at| self.handles().tools[at]).ok_or_else(missing)
    }

    /// As [`Simulation::touch`] for the tool of that `name`, with a `rotation` that is a quaternion `[x, y, z, w]`: see
    /// [`World::touch_pose`](pliant_core::World::touch_pose).
    pub fn touch_pose(
        &mut self,
        name: &str,
        position: [f64; 3],
        rotation: [f64; 4],
    ) -> Result<Wrench<f64, 3>> {
        let tool = self.tool_named(name)?;
        Ok(self.with_engine(|engine| engine.touch_pose(tool, position, Rotation::from_quaternion(rotation))))
    }

    /// Asks the jaws of the tool of that `name` for an `angle` in radians: see
    /// [`World::set_opening`](pliant_core::World::set_opening).
    pub fn set_opening(&mut self, name: &str, angle: f64) -> Result<()> {
        let tool = self.tool_named(name)?;
        self.with_engine(|engine| engine.set_opening(tool, angle))
            .map_err(|error| Error::bad_input(error.to_string()))
    }

    /// The first tool's ticks in a step, or one if the scene has no tool.
    pub(crate) fn ticks_per_step(&self) -> u64 {
        self.loaded().first_tool().map_or(1, |tool| (tool.rate * self.step_size()).round().max(1.0) as u64)
    }

    /// Takes the next tick of the first tool's path, and of each that has its rate. Returns the seconds into the coming step
    /// at which that is.
    pub(crate) fn tick_path(&mut self) -> Option<f64> {
        let (tools, rate) = (self.handles().tools.clone(), self.loaded().first_tool()?.rate);
        self.with_engine(|engine| {
            for &tool in &tools[1..] {
                if engine.tool(tool).ok()?.rate == rate {
                    engine.tick_path(tool).ok()?;
                }
            }
            engine.tick_path(tools[0]).ok()?
        })
    }
}
