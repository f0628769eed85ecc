//! Adding, finding, changing and removing bodies.

use zerocopy::FromZeros;

use super::World;
use super::body_state::{ASLEEP, Arrays, BodyState, Timing};
use super::substep::Substep;
use crate::error::{Error, Limit, Result, require};
use crate::geometry::Rotation;
use crate::model::format::{GasRecord, Settings, within_world};
use crate::model::{BodyModel, Factors};
use crate::number::{Math, Number, Place, Real, Vector};
use crate::storage::Handle;
use crate::{MAX_MODELS, kinds};

/// What a body's [`Handle`] names.
#[derive(Debug)]
pub enum Body {}

/// Where and how an instance of a body starts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Placement<const D: usize> {
    /// Of its centre of mass.
    pub position: [f64; D],
    /// About its centre of mass, from the way that it lies in its model.
    pub rotation: Rotation,
    /// m/s.
    pub velocity: [f64; D],
    /// rad/s; about z in 2-D.
    pub spin: [f64; 3],
}

impl<const D: usize> Placement<D> {
    /// Still, with its centre of mass at `position`.
    pub const fn at(position: [f64; D]) -> Self {
        Self { position, rotation: Rotation::IDENTITY, velocity: [0.0; D], spin: [0.0; 3] }
    }

    /// As in the scene that `body` was baked from.
    pub fn of(body: &BodyModel) -> Self {
        let [position, velocity] =
            [body.record.centre, body.record.velocity].map(|vector| Vector::head(&vector).0);
        Self { velocity, spin: body.record.spin, ..Self::at(position) }
    }

    fn check(&self) -> Result<()> {
        require(
            [&self.position[..], &self.velocity, &self.spin].into_iter().all(within_world),
            "a body's placement",
        )?;
        self.rotation.check(D)
    }
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    /// Adds an instance of a body, which shares its rest data with every other.
    pub fn add_body(
        &mut self,
        model: BodyModel<'a>,
        name: &str,
        placement: &Placement<D>,
    ) -> Result<Handle<Body>> {
        Self::check_types(model.model())?;
        placement.check()?;
        if self.model_place(model.model()) == MAX_MODELS {
            return Err(Error::Full(Limit::Models));
        }
        let body = self.spawn(model, name.as_bytes(), placement, false)?;
        self.add_model(model.model())?;
        Ok(body)
    }

    pub(super) fn spawn(
        &mut self,
        model: BodyModel<'a>,
        name: &[u8],
        placement: &Placement<D>,
        of_scene: bool,
    ) -> Result<Handle<Body>> {
        self.check_room(&model)?;
        let handling = model.record.handling;
        let mut body = BodyState {
            model: self.model_place(model.model()) as u32,
            index: model.index,
            frame: Place::of::<N::Real>(&placement.position),
            frame_velocity: Place::of::<N::Real>(&placement.velocity),
            handling,
            material: Factors::ONE,
            grip: N::Real::of(handling.friction).root().value(),
            pressure: model.gas().map_or(0.0, |gas| gas.pressure),
            ..BodyState::new_zeroed()
        };
        body.timing = Self::timing(&body, &model, self.clock.step)?;
        body.block =
            self.pool.claim(model.state_counts().block_size(N::KIND)).ok_or(Error::Full(Limit::Extra))?;
        body.forget_nearby();
        if const { Self::CUTS } {
            self.start_fabric(&body, &model, of_scene);
        }
        let mut arrays = Arrays::<N>::carve(self.pool.get_mut(body.block), &model);
        place(&mut arrays, &model, placement);
        arrays.set_mobility(&model, &body.timing);
        body.pieces = 1;
        if KINDS & kinds::BREAKING != 0 {
            arrays
                .plastic_length
                .iter_mut()
                .zip(model.spring_data().rest)
                .for_each(|(own, rest)| *own = *rest);
            body.pieces = arrays.find_pieces::<KINDS>(&model);
        }
        if KINDS & kinds::GAS != 0 && model.gas().is_some() {
            body.rest_content = model.hull::<D>().content::<N>(self.simd, model.rest()).to_f64(0);
        }
        if const { Substep::<N, D, KINDS>::FEM } {
            arrays.update_tensions::<D>(&model, self.simd);
        }
        self.bodies.insert(name, &body)
    }

    fn check_room(&self, model: &BodyModel) -> Result<()> {
        kinds::check(model.kinds(), KINDS)?;
        let lists = [model.rest::<N>().as_flattened(), model.start().as_flattened()];
        require(lists.iter().all(|list| list.iter().all(|x| x.is_sound())), "a node's position")?;
        let is_share = |&share: &N| N::zeroed() < share && share <= N::from_f64(1.0, crate::number::RATIO);
        require(model.shares().iter().all(is_share), "a node's mass")?;
        self.bodies.vacancy()?;
        let models = self.bodies.iter().filter_map(|body| body.model(&self.models));
        let in_use =
            models.fold(model.state_counts().nodes, |sum, own| sum.saturating_add(own.state_counts().nodes));
        if in_use > self.capacity.nodes {
            return Err(Error::Full(Limit::Nodes));
        }
        if const { Self::CROWD } && !self.crowd.is_off() {
            let models = self.bodies.iter().filter_map(|body| body.model(&self.models));
            let hulls = models.fold(model.footprint(), |sum, model| sum.plus(model.footprint()));
            if hulls.hull_points > self.capacity.hull_points {
                return Err(Error::Full(Limit::HullPoints));
            } else if hulls.hull_facets > self.capacity.hull_facets {
                return Err(Error::Full(Limit::HullFacets));
            }
        }
        Ok(())
    }

    fn timing(body: &BodyState, model: &BodyModel, step: f64) -> Result<Timing> {
        let [own_step, damping, pressure] = [step, body.handling.damping, body.pressure].map(N::Real::of);
        let substeps = if const { Substep::<N, D, KINDS>::IMPLICIT } && model.is_implicit() {
            model.implicit_substeps(own_step, pressure, body.material)?
        } else {
            model.substeps(own_step, damping, pressure, body.material)?
        };
        let mass =
            if KINDS & kinds::MATERIALS != 0 { model.mass() * body.material.mass } else { model.mass() };
        Ok(Timing::new::<N::Real>(step, substeps, &body.handling, mass))
    }

    /// Removes a body, with its pins, loads, probes and grabs.
    pub fn remove_body(&mut self, body: Handle<Body>) -> Result<()> {
        let (block, index) = (self.bodies.remove(body)?.block, body.index() as u32);
        self.release(block);
        while let Some(pin) = self.outside.pins.remove_first(|pin| pin.body == index) {
            self.release(pin.block);
        }
        while let Some(load) = self.outside.loads.remove_first(|load| load.body == index) {
            self.release(load.block);
        }
        while self.outside.grabs.remove_first(|grab| grab.body == index).is_some() {}
        while self.probes.remove_first(|probe| probe.body == index).is_some() {}
        if const { Self::TOOLS } {
            self.outside.tools.forget::<N>(index);
        }
        Ok(())
    }

    /// The first body of that name.
    pub fn body(&self, name: &str) -> Result<Handle<Body>> {
        self.bodies.find(name)
    }

    /// Every body.
    pub fn bodies(&self) -> impl Iterator<Item = Handle<Body>> {
        self.bodies.handles()
    }

    /// The rest data that a body is an instance of.
    pub fn body_model(&self, body: Handle<Body>) -> Result<BodyModel<'a>> {
        self.model_of(self.bodies.get(body)?)
    }

    /// How many nodes a body has now.
    pub(super) fn node_count(&self, body: Handle<Body>) -> Result<u32> {
        Ok(self.instance(body)?.view.position.len() as u32)
    }

    /// The substeps that a body takes in each step. They change only with the step and with its settings.
    pub fn substeps(&self, body: Handle<Body>) -> Result<u32> {
        Ok(self.bodies.get(body)?.timing.substeps as u32)
    }

    /// Whether a body [sleeps](BodyModel::sleeps) now. Whatever touches or changes it wakes it.
    pub fn is_asleep(&self, body: Handle<Body>) -> Result<bool> {
        Ok(self.bodies.get(body)?.is(ASLEEP))
    }

    /// Changes the pressure of a body's gas, in pascals above the ambient at the rest volume.
    pub fn set_pressure(&mut self, body: Handle<Body>, pressure: f64) -> Result<()> {
        let gas = self.body_model(body)?.gas().ok_or(Error::Invalid("the pressure of a body without gas"))?;
        GasRecord { pressure, ..*gas }.check()?;
        self.change(body, |body| body.pressure = pressure)
    }

    /// Changes how fast motion within a body dies away, in 1/s.
    pub fn set_damping(&mut self, body: Handle<Body>, damping: f64) -> Result<()> {
        self.change(body, |body| body.handling.damping = damping)
    }

    /// Changes a body's drag, in 1/s.
    pub fn set_drag(&mut self, body: Handle<Body>, drag: f64) -> Result<()> {
        self.change(body, |body| body.handling.drag = drag)
    }

    /// Makes a change that bears on the substep, unless the body could not run after it.
    pub(super) fn change(&mut self, handle: Handle<Body>, change: impl FnOnce(&mut BodyState)) -> Result<()> {
        let mut body = *self.bodies.get(handle)?;
        let model = self.model_of(&body)?;
        change(&mut body);
        body.handling.check()?;
        body.timing = Self::timing(&body, &model, self.clock.step)?;
        Arrays::<N>::carve(self.pool.get_mut(body.block), &model).set_mobility(&model, &body.timing);
        *self.bodies.get_mut(handle)? = body;
        self.rouse();
        Ok(())
    }

    /// Changes the length of a step, in seconds. No stiffness and no velocity changes with it.
    pub fn set_step(&mut self, step: f64) -> Result<()> {
        Settings { gravity: self.clock.gravity, step }.check()?;
        self.bodies.iter().try_for_each(|body| Self::timing(body, &self.model_of(body)?, step).map(drop))?;
        (self.clock.time_before, self.clock.steps_before) = (self.time(), self.clock.steps);
        self.clock.step = step;
        for index in 0..self.capacity.bodies {
            if let Ok(body) = self.bodies.at(index) {
                self.change(body, |_| {})?;
            }
        }
        Ok(())
    }
}

fn place<N: Number, const D: usize>(arrays: &mut Arrays<N>, model: &BodyModel, placement: &Placement<D>) {
    let units = model.record.units;
    let axes = placement.rotation.to_real::<N::Real, D>();
    let spin = placement.spin.map(|rate| N::factor(Real::of(rate), units.length, units.speed));
    let nodes = arrays.nodes.position.iter_mut().zip(&mut *arrays.nodes.velocity);
    for ((position, velocity), start) in nodes.zip(model.start::<N>()) {
        let parts = Vector::<_, D>::from_fn(|axis| axes[axis].map(|entry| start[axis].scaled(entry)));
        let turned = parts.reduce(|a, b| a + b).map(|x| x + N::zeroed());
        turned.put(position);
        turned.turned_by(spin, Math::scaled).map(N::flushed).put(velocity);
    }
}
