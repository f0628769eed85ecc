//! The slow side of a tool that runs at two rates.

use super::{Tool, World};
use crate::error::Result;
use crate::haptics::hand::Pulse;
use crate::haptics::{Link, Servo};
use crate::number::Number;
use crate::storage::Handle;
use crate::world::Report;

/// Carries a [`Servo`]'s positions into the world, and the world's local models back.
#[derive(Debug)]
pub struct Relay<'l> {
    link: &'l Link,
    tool: Handle<Tool>,
    serial: u32,
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Splits a tool in two: a servo that ticks at the tool's `rate`, in an interrupt or on a thread, and a relay
    /// that stays with the world. The tool is [lifted](World::lift_tool) until the servo's first tick. Split it
    /// again after a change of the step.
    ///
    /// ```
    /// # use pliant_core::define::{ColliderDef, ToolDef};
    /// # use pliant_core::{Arena, Capacity, Shape, World, haptics::Link};
    /// # let mut room = Capacity::NONE;
    /// # (room.colliders, room.tools) = (1, 1);
    /// # let mut arena = Arena::<4096>::new();
    /// # let mut world = World::<f32, 2>::new(room, &mut arena)?;
    /// world.set_step(0.02)?;
    /// world.add_collider(&ColliderDef::new(Shape::Plane))?;
    /// let mut ball = ToolDef::new(0.005);
    /// (ball.rate, ball.passivity) = (1000.0, false);
    /// let tool = world.add_tool(&ball)?;
    ///
    /// let mut link = Link::new();
    /// let (mut servo, mut relay) = world.split_tool(tool, &mut link)?;
    /// let mut force = [0.0; 2];
    /// for tick in 0..=150 {
    ///     force = servo.touch([0.0, 0.006 - 2e-5 * f64::from(tick)]); // In the interrupt.
    ///     if tick % 20 == 0 {
    ///         relay.step(&mut world); // In the main loop.
    ///     }
    /// }
    /// assert!((force[1] - 2.0).abs() < 0.01);
    /// # Ok::<(), pliant_core::Error>(())
    /// ```
    pub fn split_tool<'l>(
        &mut self,
        tool: Handle<Tool>,
        link: &'l mut Link,
    ) -> Result<(Servo<'l, N, D>, Relay<'l>)> {
        let mut open = self.outside.tools.open::<N>(tool)?;
        open.lift();
        open.tune(self.clock.step);
        (*open.pulse, open.state.source) = (Pulse::default(), Pulse::default());
        *link = Link::new();
        Ok((Servo::new(link, *open.tuning, open.state.switches), Relay { link, tool, serial: 0 }))
    }
}

impl Relay<'_> {
    /// [`Relay::receive`], [`World::step`], then [`Relay::send`].
    pub fn step<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        world: &mut World<N, D, KINDS>,
    ) -> Report {
        self.receive(world);
        let report = world.step();
        self.send(world);
        report
    }

    /// Before a step: gives the tool the servo's latest position.
    pub fn receive<N: Number, const D: usize, const KINDS: u32>(&mut self, world: &mut World<N, D, KINDS>) {
        if let Ok(mut tool) = world.outside.tools.open::<N>(self.tool) {
            let (source, position) = self.link.position();
            tool.receive(source, position);
        }
    }

    /// After it: gives the servo the new local model, which is free space if the tool has been removed.
    pub fn send<N: Number, const D: usize, const KINDS: u32>(&mut self, world: &mut World<N, D, KINDS>) {
        self.serial = self.serial.wrapping_add(1);
        match world.outside.tools.open::<N>(self.tool) {
            Ok(tool) => self.link.publish(self.serial, &tool.state.source, tool.patch),
            Err(_) => self.link.publish::<N::Real>(
                self.serial,
                &Pulse::default(),
                &zerocopy::FromZeros::new_zeroed(),
            ),
        }
    }
}
