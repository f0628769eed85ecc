//! Adding, changing, reading and removing pins, loads, grabs and probes.

use super::World;
use crate::constraints::constraint::{Attach, Constraint};
use crate::constraints::grabs::{Grab, GrabDef, GrabState, grab_target};
use crate::constraints::loads::{Load, LoadDef, LoadState};
use crate::constraints::pins::definition::PinDef;
use crate::constraints::pins::{Pin, PinState};
use crate::constraints::probes::{Probe, ProbeDef, ProbeState, Reading};
use crate::dynamics::state::Body;
use crate::error::Result;
use crate::geometry::Rotation;
use crate::kinds;
use crate::number::{Number, Vector};
use crate::step::state::State;
use crate::storage::Handle;

/// Pins.
impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Pins nodes of a body where they are now.
    pub fn add_pin(&mut self, body: Handle<Body>, pin: &PinDef<D>) -> Result<Handle<Pin>> {
        kinds::check_constraints(KINDS)?;
        let record = pin.record();
        record.check(pin.nodes, self.node_count(body)?)?;
        let State { clock, bodies, surroundings, .. } = &mut self.state;
        let to = &mut Attach { table: &mut surroundings.constraints.pins, bodies, clock };
        let handle = PinState::add::<N>(to, body, pin.name.as_bytes(), &record, pin.nodes)?;
        self.disturb_body(body.index());
        Ok(handle)
    }

    /// Lets a pin's nodes go.
    pub fn remove_pin(&mut self, pin: Handle<Pin>) -> Result<()> {
        let pin = self.state.surroundings.constraints.pins.remove(pin)?;
        self.disturb_body(pin.body() as usize);
        self.state.release(pin.block);
        Ok(())
    }

    /// The first pin of that name.
    pub fn pin(&self, name: &str) -> Result<Handle<Pin>> {
        self.state.surroundings.constraints.pins.find(name)
    }

    /// Every pin.
    pub fn pins(&self) -> impl Iterator<Item = Handle<Pin>> {
        self.state.surroundings.constraints.pins.handles()
    }

    /// Leads a pin's nodes to `shift` from where they were pinned, smoothly in `over` seconds from now.
    pub fn move_pin(&mut self, pin: Handle<Pin>, shift: [f64; D], over: f64) -> Result<()> {
        self.state.surroundings.constraints.pins.get_mut(pin)?.move_to::<N::Real, D, KINDS>(shift, over)
    }

    /// Leads each node of a pin to `rotation × p + translation`, where p is where it was pinned, at an even
    /// pace in `over` seconds from now. That is a bone's skinning matrix: give it once a frame, with the
    /// frame's time.
    pub fn pose_pin(
        &mut self,
        pin: Handle<Pin>,
        translation: [f64; D],
        rotation: Rotation,
        over: f64,
    ) -> Result<()> {
        kinds::check(kinds::BONES, KINDS)?;
        self.state.surroundings.constraints.pins.get_mut(pin)?.pose::<N::Real, D>(translation, rotation, over)
    }

    /// The force of a pin on its body, in newtons: the mean over the last step.
    pub fn pin_force(&self, pin: Handle<Pin>) -> Result<[f64; D]> {
        Ok(Vector::head(&self.state.surroundings.constraints.pins.get(pin)?.force).0)
    }

    /// The torque that goes with [`World::pin_force`], in N·m about the middle of the pin's nodes; along z in 2-D.
    pub fn pin_torque(&self, pin: Handle<Pin>) -> Result<[f64; 3]> {
        kinds::check(kinds::JOINTS, KINDS)?;
        Ok(self.state.surroundings.constraints.pins.get(pin)?.torque.values())
    }
}

/// Loads.
impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Puts a load on a body.
    pub fn add_load(&mut self, body: Handle<Body>, load: &LoadDef<D>) -> Result<Handle<Load>> {
        kinds::check_constraints(KINDS)?;
        let record = load.record();
        record.check(load.nodes, load.shares, (self.node_count(body)?, Some(self.body_model(body)?.raw)))?;
        let State { clock, bodies, surroundings, .. } = &mut self.state;
        let to = &mut Attach { table: &mut surroundings.constraints.loads, bodies, clock };
        LoadState::add::<N::Real>(
            to,
            body.index() as u32,
            load.name.as_bytes(),
            &record,
            (load.nodes, load.shares),
        )
    }

    /// Takes a load off.
    pub fn remove_load(&mut self, load: Handle<Load>) -> Result<()> {
        let load = self.state.surroundings.constraints.loads.remove(load)?;
        self.disturb_body(load.body() as usize);
        self.state.release(load.block);
        Ok(())
    }

    /// The first load of that name.
    pub fn find_load(&self, name: &str) -> Result<Handle<Load>> {
        self.state.surroundings.constraints.loads.find(name)
    }

    /// Changes a load's total force, in newtons.
    pub fn set_load(&mut self, load: Handle<Load>, force: [f64; D]) -> Result<()> {
        let load = self.state.surroundings.constraints.loads.get_mut(load)?;
        load.set_force(force)?;
        let body = load.body();
        self.disturb_body(body as usize);
        Ok(())
    }

    /// Changes a [pressure](crate::define::PressureDef), in pascals.
    pub fn set_load_pressure(&mut self, load: Handle<Load>, pressure: f64) -> Result<()> {
        let load = self.state.surroundings.constraints.loads.get_mut(load)?;
        load.set_pressure(pressure)?;
        let body = load.body();
        self.disturb_body(body as usize);
        Ok(())
    }
}

/// Grabs.
impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Takes hold of a body. [`World::nearest_node`] finds a point for a mouse.
    pub fn add_grab(&mut self, body: Handle<Body>, grab: &GrabDef<D>) -> Result<Handle<Grab>> {
        kinds::check_constraints(KINDS)?;
        let grab = GrabState::new::<N::Real, D>(grab, body.index() as u32, self.node_count(body)?)?;
        self.state.surroundings.constraints.grabs.insert(&[], &grab)
    }

    /// Moves a grab's target.
    pub fn move_grab(&mut self, grab: Handle<Grab>, target: [f64; D]) -> Result<()> {
        self.state.surroundings.constraints.grabs.get_mut(grab)?.target = grab_target::<N::Real>(&target)?;
        Ok(())
    }

    /// The force of a grab on its body, in newtons: the mean over the last step.
    pub fn grab_force(&self, grab: Handle<Grab>) -> Result<[f64; D]> {
        Ok(Vector::head(&self.state.surroundings.constraints.grabs.get(grab)?.force).0)
    }

    /// Lets go.
    pub fn remove_grab(&mut self, grab: Handle<Grab>) -> Result<()> {
        self.state.surroundings.constraints.grabs.remove(grab).map(drop)
    }
}

/// Probes.
impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Starts to watch a point of a body.
    pub fn add_probe(&mut self, body: Handle<Body>, probe: &ProbeDef) -> Result<Handle<Probe>> {
        kinds::check_constraints(KINDS)?;
        probe.anchor.check(self.node_count(body)?)?;
        let view = self.view(body)?;
        let state = ProbeState::new::<N, D>((body.index() as u32, &view), probe.anchor, view.position);
        self.state.surroundings.constraints.probes.insert(probe.name.as_bytes(), &state)
    }

    /// Stops watching.
    pub fn remove_probe(&mut self, probe: Handle<Probe>) -> Result<()> {
        self.state.surroundings.constraints.probes.remove(probe).map(drop)
    }

    /// The first probe of that name.
    pub fn probe(&self, name: &str) -> Result<Handle<Probe>> {
        self.state.surroundings.constraints.probes.find(name)
    }

    /// Every probe.
    pub fn probes(&self) -> impl Iterator<Item = Handle<Probe>> {
        self.state.surroundings.constraints.probes.handles()
    }

    /// Where a probe is now.
    pub fn read(&self, probe: Handle<Probe>) -> Result<Reading<D>> {
        let probe = self.state.surroundings.constraints.probes.get(probe)?;
        Ok(probe.read(&self.view(self.state.bodies.table.at(probe.body)?)?))
    }
}
