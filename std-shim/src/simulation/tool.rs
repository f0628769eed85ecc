//! The scene's haptic tool in a running simulation.

use pliant_core::{Number, World};

use super::Simulation;
use super::engine::padded;
use crate::picture::Obstacle;
use crate::setup::ColliderShape;
use crate::{Error, Result, ToolSummary};

/// A world's first tool. Each gives `None` if there is no tool.
pub(super) trait Tooled {
    fn read(&self) -> Option<ToolSummary>;

    fn ticks_per_step(&self) -> Option<u64>;

    fn touch(&mut self, position: [f64; 3]) -> Option<[f64; 3]>;

    fn set_grip(&mut self, closed: bool) -> Option<()>;

    fn tick_path(&mut self) -> Option<f64>;
}

impl<N: Number, const D: usize> Tooled for World<'_, N, D> {
    fn read(&self) -> Option<ToolSummary> {
        let tool = self.read_tool(self.tools().next()?).ok()?;
        let [position, device, force] = [tool.position, tool.device, tool.force].map(padded);
        Some(ToolSummary { position, device, force })
    }

    fn ticks_per_step(&self) -> Option<u64> {
        let tool = self.tool_def(self.tools().next()?).ok()?;
        Some((tool.rate * self.step_size()).round().max(1.0) as u64)
    }

    fn touch(&mut self, position: [f64; 3]) -> Option<[f64; 3]> {
        let tool = self.tools().next()?;
        Some(padded(World::touch(self, tool, std::array::from_fn(|axis| position[axis]))))
    }

    fn set_grip(&mut self, closed: bool) -> Option<()> {
        let tool = self.tools().next()?;
        World::set_grip(self, tool, closed).ok()
    }

    fn tick_path(&mut self) -> Option<f64> {
        let tool = self.tools().next()?;
        World::tick_path(self, tool).ok()?
    }
}

/// The proxies, to draw.
pub(super) fn balls<N: Number, const D: usize>(world: &World<N, D>) -> impl Iterator<Item = Obstacle> {
    world.tools().filter_map(|tool| {
        let position = padded(world.read_tool(tool).ok().filter(|tool| tool.present)?.position).into();
        let shape = ColliderShape::Sphere { radius: world.tool_def(tool).ok()?.radius };
        Some(Obstacle { shape, position, rotation: glam::DQuat::IDENTITY })
    })
}

fn no_tool() -> Error {
    Error::bad_input("the scene has no tool; add a [tool] with a `radius`")
}

impl Simulation {
    fn with_tool<T>(&mut self, work: impl FnOnce(&mut dyn Tooled) -> Option<T>) -> Option<T> {
        self.world.with_dependent_mut(|_, world| work(world.tooled_mut()))
    }

    /// Where the scene's tool is, and the force on the hand.
    pub fn tool(&self) -> Result<ToolSummary> {
        self.engine().tooled().read().ok_or_else(no_tool)
    }

    /// One tick of the scene's tool, which then leaves its path: see [`World::touch`]. In 2-D, z is ignored.
    pub fn touch(&mut self, position: [f64; 3]) -> Result<[f64; 3]> {
        self.with_tool(|tool| tool.touch(position)).ok_or_else(no_tool)
    }

    /// Closes or opens the tool's grip: see [`World::set_grip`].
    pub fn set_grip(&mut self, closed: bool) -> Result<()> {
        self.with_tool(|tool| tool.set_grip(closed)).ok_or_else(no_tool)
    }

    /// One for a scene without a tool.
    pub(crate) fn ticks_per_step(&self) -> u64 {
        self.engine().tooled().ticks_per_step().unwrap_or(1)
    }

    /// Takes the next tick of the tool's path, and returns the seconds into the coming step at which that is.
    pub(crate) fn tick_path(&mut self) -> Option<f64> {
        self.with_tool(|tool| tool.tick_path())
    }
}
