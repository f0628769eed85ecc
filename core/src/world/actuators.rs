//! Adding, driving, reading and removing cavities and cables; and the air and the water.

use super::World;
use crate::constraints::actuators::definition::{ActuatorDef, Drive};
use crate::constraints::actuators::{Actuator, ActuatorReading, ActuatorState};
use crate::constraints::constraint::{Attach, Constraint};
use crate::constraints::fluids::Fluids;
use crate::dynamics::arrays::BodyView;
use crate::dynamics::state::Body;
use crate::error::Result;
use crate::kinds;
use crate::number::Number;
use crate::step::state::State;
use crate::storage::Handle;

/// Cavities and cables.
impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Gives a body a cavity or a cable. A cable's pull counts from the length that it has now.
    pub fn add_actuator(
        &mut self,
        body: Handle<Body>,
        actuator: &ActuatorDef<D>,
    ) -> Result<Handle<Actuator>> {
        kinds::check(kinds::ACTUATORS, KINDS)?;
        let (settings, points) = (actuator.settings(body.index() as u32)?, actuator.points());
        settings.check_with(points, self.node_count(body)?, D)?;
        let State { clock, bodies, surroundings, .. } = &mut self.state;
        let to = &mut Attach { table: &mut surroundings.constraints.actuators, bodies, clock };
        ActuatorState::add::<N, D>(to, actuator.name.as_bytes(), (settings, points), false)
    }

    /// Takes a cavity or a cable away.
    pub fn remove_actuator(&mut self, actuator: Handle<Actuator>) -> Result<()> {
        let actuator = self.state.surroundings.constraints.actuators.remove(actuator)?;
        self.disturb_body(actuator.body() as usize);
        self.state.release(actuator.block);
        Ok(())
    }

    /// The first cavity or cable of that name.
    pub fn actuator(&self, name: &str) -> Result<Handle<Actuator>> {
        self.state.surroundings.constraints.actuators.find(name)
    }

    /// Every cavity and cable.
    pub fn actuators(&self) -> impl Iterator<Item = Handle<Actuator>> {
        self.state.surroundings.constraints.actuators.handles()
    }

    /// Leads an actuator to another `drive`, smoothly in `over` seconds from now. To change a volume or a pull in each
    /// step, give the step's own length, so that it does not jump.
    pub fn drive(&mut self, actuator: Handle<Actuator>, drive: Drive, over: f64) -> Result<()> {
        let State { bodies, surroundings, .. } = &mut self.state;
        let own = surroundings.constraints.actuators.get_mut(actuator)?;
        own.drive::<N, D>(
            (drive, over),
            bodies.pool.get(own.block),
            &bodies.view(bodies.table.at(own.body())?)?,
        )
    }

    fn with_body(&self, actuator: Handle<Actuator>) -> Result<(&ActuatorState, &[u8], BodyView<'_, N>)> {
        let (own, bodies) =
            (self.state.surroundings.constraints.actuators.get(actuator)?, &self.state.bodies);
        Ok((own, bodies.pool.get(own.block), bodies.view(bodies.table.at(own.body())?)?))
    }

    /// A cavity's pressure and volume, or a cable's tension and length.
    pub fn read_actuator(&self, actuator: Handle<Actuator>) -> Result<ActuatorReading> {
        let (own, block, body) = self.with_body(actuator)?;
        Ok(own.read::<N, D>(block, &body))
    }

    /// Where a cable runs now, to draw it. A cavity has no points.
    pub fn cable_path(&self, actuator: Handle<Actuator>) -> Result<impl Iterator<Item = [f64; D]>> {
        let (own, block, body) = self.with_body(actuator)?;
        Ok(own.path(block, body))
    }
}

/// The air and the water.
impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// What all bodies and free colliders move in.
    pub fn fluids(&self) -> Fluids<D> {
        self.state.surroundings.fluids.settings()
    }

    /// Changes that from the next step on.
    pub fn set_fluids(&mut self, fluids: Fluids<D>) -> Result<()> {
        kinds::check(kinds::FLUIDS, KINDS)?;
        let record = fluids.record()?;
        if self.fluids() != fluids {
            self.state.disturb_all::<KINDS>();
        }
        self.state.surroundings.fluids = record;
        Ok(())
    }
}
