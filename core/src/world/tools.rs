//! Adding, moving and reading haptic tools, at one rate or two.

use super::World;
use crate::dynamics::state::Body;
use crate::error::{Result, require};
use crate::geometry::Rotation;
use crate::haptics::definition::ToolDef;
use crate::haptics::hand::{TickCount, Wrench, checked, checked_pose};
use crate::haptics::instruments::definition::{InstrumentRecord, JAWS, check_opening};
use crate::haptics::link::{Link, Relay, Servo};
use crate::haptics::reading::ToolReading;
use crate::haptics::shape::{PartRecord, ToolPart};
use crate::haptics::state::{OWN_PARTS, Tool};
use crate::haptics::survey::SurveyPlace;
use crate::haptics::twist::Twist;
use crate::kinds;
use crate::number::{Number, Real, Vector};
use crate::report::Report;
use crate::storage::Handle;
use zerocopy::FromZeros;

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Adds a tool, which touches nothing until [`World::touch`] gives it a position.
    pub fn add_tool(&mut self, tool: &ToolDef<D>) -> Result<Handle<Tool>> {
        self.check_open()?;
        require(
            tool.path.is_empty() && tool.turns.is_empty() && tool.openings().is_empty(),
            "only a tool in a model can have a path",
        )?;
        require(tool.parts.len() <= OWN_PARTS, "only a tool in a model can have more than 6 parts")?;
        kinds::check(kinds::TOOL | kinds::when(!tool.is_plain(), kinds::INSTRUMENTS), KINDS)?;
        let (record, mut instrument, mut parts) =
            (tool.record(), InstrumentRecord::new_zeroed(), [PartRecord::new_zeroed(); OWN_PARTS]);
        record.check(&[], D)?;
        if const { kinds::has(KINDS, kinds::INSTRUMENTS) } {
            parts
                .iter_mut()
                .zip(tool.parts)
                .try_for_each(|(own, part)| part.record().map(|record| *own = record))?;
            instrument = tool.instrument_record();
            instrument.own_parts = tool.parts.len() as u32;
            instrument.check(&[], D)?;
        }
        let tools = &mut self.state.surroundings.tools;
        let handle = tools.add::<N, KINDS>(
            tool.name.as_bytes(),
            (&record, &instrument),
            None,
            self.state.clock.step,
        )?;
        tools.table.get_mut(handle)?.own_parts = parts;
        Ok(handle)
    }

    /// Removes a tool.
    pub fn remove_tool(&mut self, tool: Handle<Tool>) -> Result<()> {
        self.state.surroundings.tools.table.remove(tool).map(drop)
    }

    /// The first tool of that name.
    pub fn tool(&self, name: &str) -> Result<Handle<Tool>> {
        self.state.surroundings.tools.table.find(name)
    }

    /// Every tool.
    pub fn tools(&self) -> impl Iterator<Item = Handle<Tool>> {
        self.state.surroundings.tools.table.handles()
    }

    /// A tool's settings, without its name, its path and its [parts](World::tool_parts).
    pub fn tool_def(&self, tool: Handle<Tool>) -> Result<ToolDef<'static, D>> {
        let tool = self.state.surroundings.tools.table.get(tool)?;
        Ok(ToolDef::of(&tool.record, &tool.instrument))
    }

    /// The shapes to draw a tool with, where they are in the world now. They include its ball, needle, blade or jaws.
    pub fn tool_parts(&self, tool: Handle<Tool>) -> Result<impl Iterator<Item = ToolPart<D>>> {
        self.state.surroundings.tools.parts::<N, D, KINDS>(tool, &self.state.bodies.models)
    }

    /// One tick of the device: takes its position and returns the force on the hand, both in its own frame.
    /// The next step moves the tool there. Call it once a step, or at the tool's `rate`.
    ///
    /// The force is zero for a stale handle. It is zero, and the next step reports a fault, for a position that
    /// is not finite or has jumped; the tool then starts again from the next good one, gently if that is inside
    /// something.
    pub fn touch(&mut self, tool: Handle<Tool>, position: [f64; D]) -> [f64; D] {
        if const { kinds::is_only_stylus(KINDS) } || self.state.bodies.is_palpated::<KINDS>() {
            return Vector::head(&self.state.touch_organ::<N, KINDS>(tool, checked(&position)).0).values();
        }

        let Some(mut tool) = self.state.surroundings.tools.take_in_hand::<N>(tool) else { return [0.0; D] };
        let may_turn = const { kinds::has(KINDS, kinds::INSTRUMENTS) };
        Vector::head(&tool.tick(|side| side.tick_unturned(checked(&position), may_turn)).0).values()
    }

    /// As [`World::touch`], for a device that also turns. It returns the torque too. A turn in one tick that would take a
    /// point 5 cm from the origin faster than `max_speed` is a fault.
    pub fn touch_pose(
        &mut self,
        tool: Handle<Tool>,
        position: [f64; D],
        rotation: Rotation,
    ) -> Wrench<f64, D> {
        if const { kinds::is_only_stylus(KINDS) } || self.state.bodies.is_palpated::<KINDS>() {
            let force = self
                .state
                .touch_organ::<N, KINDS>(tool, checked_pose(&position, &rotation).map(|pose| pose.position));
            return Wrench::of(Twist([force, self.state.torque_on_stylus::<N>(tool)]), Real::value);
        }
        let wrench = self
            .state
            .surroundings
            .tools
            .take_in_hand::<N>(tool)
            .map(|mut tool| tool.tick(|side| side.tick(checked_pose(&position, &rotation))));
        Wrench::of(wrench.unwrap_or(Twist::ZERO), Real::value)
    }

    /// Takes a tool out of the world, and off its path. The next [`World::touch`] may put it anywhere.
    pub fn lift_tool(&mut self, tool: Handle<Tool>) -> Result<()> {
        self.state.surroundings.tools.open::<N>(tool).map(|mut tool| tool.lift())
    }

    /// While `closed`, a tool takes hold of the first point of a body that it touches, and keeps it. Jaws shut, or
    /// open to their first angle.
    pub fn set_grip(&mut self, tool: Handle<Tool>, closed: bool) -> Result<()> {
        self.check_open()?;
        let tool = self.state.surroundings.tools.table.get_mut(tool)?;
        (tool.gripping, tool.opening) = (closed.into(), if closed { 0.0 } else { tool.instrument.open() });
        Ok(())
    }

    /// Asks a tool's jaws for an angle between them, in radians from 0 to π/2. They close until they press with their grip.
    pub fn set_opening(&mut self, tool: Handle<Tool>, angle: f64) -> Result<()> {
        let tool = self.state.surroundings.tools.table.get_mut(tool)?;
        require(tool.instrument.kind == JAWS, "only a tool with jaws has an opening")?;
        check_opening(angle).map(|()| tool.opening = angle)
    }

    /// Where a tool is, and its forces.
    pub fn read_tool(&self, tool: Handle<Tool>) -> Result<ToolReading<D>> {
        let reading = self.state.surroundings.tools.read::<N, D>(tool)?;
        if !self.state.bodies.is_palpated::<KINDS>() {
            return Ok(reading);
        }
        let (_, seen) = self.state.surroundings.tools.view::<N::Real>(tool)?;
        Ok(ToolReading {
            torque: seen.tuning.in_world(self.state.torque_on_stylus::<N>(tool)).values(),
            ..reading
        })
    }

    /// For `pliant bake`: what the ball of a `tool` at the world's origin would meet at a `place` of a `body`. It gives
    /// each node of the mask its `weight`. Each of `dents` comes with how far the ball has sunk, and is given the dent's depth,
    /// its force, and how much its mask adds to the compliance of that one. `memory` is aligned, with room for a mask.
    /// Returns the gap under the ball.
    #[doc(hidden)]
    pub fn survey(
        &mut self,
        (tool, body): (Handle<Tool>, Handle<Body>),
        (place, memory): (&SurveyPlace, &mut [u8]),
        weight: &mut dyn FnMut(usize, f64),
        dents: &mut [[f64; 3]],
    ) -> Option<f64> {
        let view = self.state.bodies.view::<N>(body).ok()?;
        self.state.surroundings.tools.open::<N>(tool).ok()?.survey::<D>((view, memory), place, weight, dents)
    }

    /// For watching a tool whose `rate` is faster than the step: takes the next tick along its path, and returns
    /// the seconds into the coming step at which that is. `None` when the step is due, or it follows no path.
    /// [`World::step`] takes the ticks that are left, so no result depends on this call.
    pub fn tick_path(&mut self, tool: Handle<Tool>) -> Result<Option<f64>> {
        let mut tool = self.state.surroundings.tools.open::<N>(tool)?;
        let taken =
            !self.state.bodies.is_palpated::<KINDS>() && tool.follow::<KINDS>(&self.state.bodies.models);
        let part = f64::from(tool.state.path_ticks) / f64::from(tool.state.switches.ticks_per_step);
        Ok(taken.then_some(part * self.state.clock.step))
    }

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
    #[inline(always)]
    pub fn split_tool<'l>(
        &mut self,
        tool: Handle<Tool>,
        link: &'l mut Link,
    ) -> Result<(Servo<'l, N, D>, Relay<'l>)> {
        self.check_open()?;
        let mut open = self.state.surroundings.tools.open::<N>(tool)?;
        open.lift();
        open.tune(self.state.clock.step);
        *open.ticks = TickCount::default();
        open.state.source = TickCount::default();
        link.clear();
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

    /// Before a step: gives the tool the servo's latest pose.
    #[inline(never)]
    pub fn receive<N: Number, const D: usize, const KINDS: u32>(&mut self, world: &mut World<N, D, KINDS>) {
        if let Ok(mut tool) = world.state.surroundings.tools.open::<N>(self.tool) {
            let (source, pose) = self.link.pose();
            tool.receive(source, pose);
        }
    }

    /// After it: gives the servo the new local model, which is free space if the tool has been removed.
    #[inline(never)]
    pub fn send<N: Number, const D: usize, const KINDS: u32>(&mut self, world: &mut World<N, D, KINDS>) {
        self.serial = self.serial.wrapping_add(1);
        match world.state.surroundings.tools.open::<N>(self.tool) {
            Ok(tool) => self.link.publish(self.serial, &tool.state.source, tool.patch),
            Err(_) => {
                self.link.publish::<N::Real>(self.serial, &TickCount::default(), &FromZeros::new_zeroed())
            }
        }
    }
}
