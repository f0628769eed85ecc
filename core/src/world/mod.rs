//! The world: instances of models and what acts on them, in an arena that the caller lends.

mod bodies;
mod body_state;
mod bones;
mod colliders;
mod crowd;
mod cuts;
mod fem;
mod frame;
mod grabs;
mod guides;
mod implicit;
mod impulses;
mod jobs;
mod layout;
mod loads;
mod material;
mod measure;
mod pins;
mod probes;
mod rays;
mod report;
mod seen;
mod sleep;
mod snapshot;
mod steer;
mod step;
mod substep;
mod task;
mod tears;
mod tools;
mod touch;
mod voxels;
mod wedges;

use core::marker::PhantomData;

pub use self::bodies::{Body, Placement};
use self::body_state::BodyState;
pub use self::colliders::Collider;
use self::colliders::ColliderState;
pub use self::crowd::{Contact, Party, Spot};
pub use self::cuts::Cutting;
pub use self::grabs::Grab;
use self::grabs::GrabState;
pub use self::guides::Guidance;
pub use self::jobs::{Job, Workers};
pub use self::loads::Load;
use self::loads::LoadState;
pub use self::material::Material;
pub use self::measure::Measures;
pub use self::pins::Pin;
use self::pins::PinState;
use self::probes::ProbeState;
pub use self::probes::{Probe, Reading};
pub use self::rays::{Hit, Ray};
pub use self::report::{Advance, Report};
pub use self::tears::Tear;
use self::tools::Tools;
pub use self::tools::{Relay, Tool, ToolReading};
use crate::contact::crowd::Crowd;
use crate::error::{Error, Limit, Result};
use crate::kinds;
use crate::model::{BodyModel, Capacity, Model};
use crate::number::{Number, Simd, Vector};
use crate::storage::{Block, Pool, Table, record};

/// The most model files whose bodies one world can hold.
pub const MAX_MODELS: usize = 16;

/// A simulation in the number type `N` and `D` dimensions, which links the [kinds](crate::kinds) `KINDS`.
///
/// It borrows its arena and its models. Whatever `N` is, values go in and come out as `f64` in SI units;
/// for [`Fixed`](crate::Fixed), loading, stepping and moving things convert them with integers alone.
pub struct World<'a, N: Number, const D: usize, const KINDS: u32 = { kinds::ALL }> {
    clock: &'a mut Clock,
    bodies: Table<'a, Body, BodyState>,
    outside: Outside<'a>,
    probes: Table<'a, Probe, ProbeState>,
    crowd: Crowd<'a>,
    pool: Pool<'a>,
    models: heapless::Vec<Model<'a>, MAX_MODELS>,
    capacity: Capacity,
    simd: Simd,
    /// With the memory for their jobs.
    workers: Option<(&'a dyn Workers, &'a mut [u8])>,
    number: PhantomData<N>,
}

/// What acts on the bodies.
struct Outside<'a> {
    colliders: Table<'a, Collider, ColliderState>,
    pins: Table<'a, Pin, PinState>,
    loads: Table<'a, Load, LoadState>,
    grabs: Table<'a, Grab, GrabState>,
    tools: Tools<'a>,
}

record! {
    /// Time, and gravity.
    struct Clock {
        gravity: [f64; 3],
        step: f64,
        steps: u64,
        /// The count and the time at the last change of the step.
        steps_before: u64,
        time_before: f64,
        /// Seconds that `advance` has been given and has not yet stepped.
        owed: f64,
    }
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    /// Checks a baked model and sets its scene up in `arena`, which needs [`Header::arena_size`](crate::Header::arena_size) bytes.
    pub fn load(model: &'a [u8], arena: &'a mut [u8]) -> Result<Self> {
        let model = Model::new(model)?;
        Self::check_types(model)?;
        let mut world = Self::new(model.header().capacity(), arena)?;
        world.add_scene(model)?;
        Ok(world)
    }

    /// As [`World::load`], with room for `spare` as well.
    pub fn load_with(model: Model<'a>, spare: Capacity, arena: &'a mut [u8]) -> Result<Self> {
        Self::check_types(model)?;
        let mut world = Self::new(model.header().capacity().plus(spare), arena)?;
        world.add_scene(model)?;
        Ok(world)
    }

    fn check_types(model: Model) -> Result<()> {
        if model.number() != N::KIND {
            return Err(Error::WrongNumber(model.number()));
        }
        if model.dimension() != D {
            return Err(Error::WrongDimension(model.dimension() as u8));
        }
        if const { KINDS & (kinds::FEM | kinds::VOXELS | kinds::IMPLICIT) != 0 } {
            model.bodies().try_for_each(|body| body.check_workspace::<N, KINDS>())?;
        }
        if const { Self::CROWD } {
            model.check_meshes()?;
        }
        Ok(())
    }

    fn add_scene(&mut self, model: Model<'a>) -> Result<()> {
        (self.clock.gravity, self.clock.step) = (model.settings().gravity, model.settings().step);
        self.add_model(model)?;
        for body in model.bodies() {
            self.spawn(body, model.slice(body.record.name), &Placement::of(&body), true)?;
        }
        for (index, collider) in (0..).zip(model.colliders()) {
            self.insert_collider(model.slice(collider.name), collider, [0, index])?;
        }
        for pin in model.pins() {
            self.insert_pin(self.bodies.at(pin.body)?, model.slice(pin.name), pin, model.slice(pin.nodes))?;
        }
        for load in model.loads() {
            let lists = (model.slice(load.nodes), model.slice(load.shares));
            self.insert_load(self.bodies.at(load.body)?, model.slice(load.name), load, lists)?;
        }
        if const { KINDS & kinds::GUIDES != 0 } {
            self.add_guides(model)?;
        } else {
            kinds::check(model.header().kinds() & kinds::GUIDES, KINDS)?;
        }
        for probe in model.probes() {
            self.insert_probe(self.bodies.at(probe.body)?, model.slice(probe.name), probe.anchor, true)?;
        }
        if const { Self::TOOLS } {
            for tool in model.tools() {
                self.insert_tool(model.slice(tool.name), tool, model.slice(tool.path))?;
            }
        } else {
            kinds::check(model.header().kinds() & kinds::TOOL, KINDS)?;
        }
        Ok(())
    }

    /// Makes a model known, which a snapshot that holds its bodies needs. Adding a body does so too.
    pub fn add_model(&mut self, model: Model<'a>) -> Result<()> {
        Self::check_types(model)?;
        if self.model_place(model) == self.models.len() {
            self.models.push(model).map_err(|_| Error::Full(Limit::Models))?;
        }
        Ok(())
    }

    /// Where a model is among the known ones, or would come.
    fn model_place(&self, model: Model) -> usize {
        let same =
            |known: &Model| core::ptr::eq(known.bytes(), model.bytes()) || known.bytes() == model.bytes();
        self.models.iter().position(same).unwrap_or(self.models.len())
    }

    fn model_of(&self, body: &BodyState) -> Result<BodyModel<'a>> {
        body.model(&self.models).ok_or(Error::OtherModel)
    }

    /// Its limits.
    pub fn capacity(&self) -> Capacity {
        self.capacity
    }

    /// m/s².
    pub fn gravity(&self) -> [f64; D] {
        Vector::head(&self.clock.gravity).0
    }

    /// Changes gravity from the next step on.
    pub fn set_gravity(&mut self, gravity: [f64; D]) -> Result<()> {
        crate::error::require(crate::model::format::within_world(&gravity), "gravity")?;
        if self.gravity().map(f64::to_bits) != gravity.map(f64::to_bits) {
            self.rouse();
        }
        Vector(gravity).put(&mut self.clock.gravity);
        Ok(())
    }

    /// Turns vector instructions off, or on again where the processor has them. No result changes.
    pub fn set_simd(&mut self, on: bool) {
        self.simd = if on { Simd::detect() } else { Simd::OFF };
    }

    /// How many numbers the kernels handle at once; 1 is scalar.
    pub fn lanes(&self) -> usize {
        N::lanes(self.simd)
    }

    /// Gives a block back, and moves the others up. Whatever it belonged to may have held a sleeper.
    fn release(&mut self, released: Block) {
        self.rouse();
        self.pool.release(released);
        let bodies = self.bodies.iter_mut().map(|(_, body)| &mut body.block);
        let pins = self.outside.pins.iter_mut().map(|(_, pin)| &mut pin.block);
        let loads = self.outside.loads.iter_mut().map(|(_, load)| &mut load.block);
        bodies.chain(pins).chain(loads).for_each(|block| block.close_up(released));
    }
}

impl<N: Number, const D: usize, const KINDS: u32> core::fmt::Debug for World<'_, N, D, KINDS> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("World")
            .field("steps", &self.clock.steps)
            .field("capacity", &self.capacity)
            .finish_non_exhaustive()
    }
}
