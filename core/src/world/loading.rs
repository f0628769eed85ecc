//! Making a world, empty or with the scene of a model.

use core::marker::PhantomData;

use super::World;
use crate::collision::definition::baked_colliders;
use crate::constraints::Constraints;
use crate::constraints::fluids::FluidRecord;
use crate::constraints::joints::definition::baked_joints;
use crate::dynamics::bodies::check_nodes;
use crate::dynamics::limit::WorkLimit;
use crate::dynamics::placement::Placement;
use crate::elements::body_model::BodyModel;
use crate::error::{Error, Result};
use crate::format::File;
use crate::haptics::definition::{baked_instrument, baked_tools};
use crate::kinds;
use crate::model::Model;
use crate::model::header::capacity_of;
use crate::model::trusted::TrustedModel;
use crate::number::{Number, Real};
use crate::step::state::State;
use crate::storage::{Capacity, aligned_front};

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    /// An empty world, with the Earth's gravity and a step of 1/60 s. `arena` starts on a multiple of 8,
    /// and has [`Capacity::arena_size`] bytes.
    #[inline]
    pub fn new(mut capacity: Capacity, arena: &'a mut [u8]) -> Result<Self> {
        if const { !kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
            capacity.contacts = 0;
        }
        let arena = aligned_front(arena, capacity.arena_size(N::KIND))?;
        Ok(Self { state: State::new::<KINDS>(capacity, (N::KIND, D), arena), number: PhantomData })
    }

    /// Checks a baked model and sets its scene up in `arena`, which needs [`Header::arena_size`](crate::Header::arena_size) bytes.
    #[inline(never)]
    pub fn load(model: &'a [u8], arena: &'a mut [u8]) -> Result<Self> {
        let model = Model::open::<KINDS>(model)?;
        Self::check_scene(model)?;
        Self::with_scene(model, capacity_of::<KINDS>(&model.file), arena)
    }

    /// As [`World::load`], for a model that is a constant of the program. Only its checksum is checked, and that
    /// the world links all of its [kinds](crate::Header::kinds). So firmware is smaller.
    #[inline(always)]
    pub fn load_trusted(model: TrustedModel<'a>, arena: &'a mut [u8]) -> Result<Self> {
        Self::check_types(model.file)?;
        Self::with_scene(Model::trust::<KINDS>(&model)?, model.header().capacity(), arena)
    }

    /// As [`World::load`], with room for `spare` as well. A [palpated](crate::BodyModel::is_palpated) body leaves none.
    pub fn load_with(model: Model<'a>, spare: Capacity, arena: &'a mut [u8]) -> Result<Self> {
        Self::check_scene(model)?;
        let is_closed = kinds::has(model.file.kinds(), kinds::STYLUS);
        Self::with_scene(
            model,
            model.header().capacity().plus(if is_closed { Capacity::NONE } else { spare }),
            arena,
        )
    }

    #[inline(always)]
    fn with_scene(model: Model<'a>, capacity: Capacity, arena: &'a mut [u8]) -> Result<Self> {
        // The world is filled where it is returned, so that a chip's stack holds no second copy.
        let mut made = Self::new(capacity, arena);
        if let Ok(world) = &mut made
            && let Err(error) = world.add_scene(model)
        {
            made = Err(error);
        }
        made
    }

    /// Makes a model known, which a snapshot that holds its bodies needs. Adding a body does so too.
    pub fn add_model(&mut self, model: Model<'a>) -> Result<()> {
        let place = self.place_of(model.file)?;
        self.state.bodies.add_model(model.file, place);
        Ok(())
    }

    /// Where a model is or would come among the world's, unless the world cannot take it.
    pub(super) fn place_of(&self, model: File) -> Result<u32> {
        Self::check_types(model)?;
        self.state.bodies.place_of(model)
    }

    /// The checks of a scene that depend on the world's types.
    fn check_scene(model: Model) -> Result<()> {
        Self::check_types(model.file)?;
        if const { !kinds::has_constraints(KINDS) } && Constraints::are_in(&model.file) {
            return Err(Error::KindNotLinked);
        }
        model.bodies().try_for_each(|body| check_nodes::<N>(&body))
    }

    fn check_types(model: File) -> Result<()> {
        if model.number() != N::KIND {
            return Err(Error::WrongNumber(model.number()));
        }
        if model.dimension() != D {
            return Err(Error::WrongDimension(model.dimension() as u8));
        }
        kinds::check(
            kinds::when(model.version() == 1, kinds::FORMAT_1),
            kinds::when(kinds::reads_format_1(KINDS), kinds::FORMAT_1),
        )
    }

    /// Fills an empty world. The scene's model is its first.
    #[inline(always)]
    fn add_scene(&mut self, model: Model<'a>) -> Result<()> {
        let file = &model.file;
        self.state.clock.start(model.settings());
        if const { kinds::has(KINDS, kinds::IMPLICIT) } {
            self.state.surroundings.limit = WorkLimit::of(file)?;
        }
        self.state.bodies.add_model(*file, 0);
        self.add_baked_bodies(file)?;
        self.add_baked_surroundings(file)
    }

    #[inline(always)]
    fn add_baked_bodies(&mut self, file: &File<'a>) -> Result<()> {
        for index in 0.. {
            let Some(body) = &BodyModel::at(file, index) else { break };
            let handle = self.spawn((body, 0), file.bytes_at(body.record.name), &Placement::of(body))?;
            if const { kinds::has(KINDS, kinds::CUTS) } {
                self.schedule_cuts(handle)?;
            }
        }
        Ok(())
    }

    // It is not inlined, so that its locals are off a chip's stack while the bodies are added.
    #[inline(never)]
    fn add_baked_surroundings(&mut self, file: &File<'a>) -> Result<()> {
        for (index, collider) in baked_colliders(file).iter().enumerate() {
            self.insert_collider(file.bytes_at(collider.name), collider, [0, index as u32])?;
        }
        let State { clock, bodies, surroundings, .. } = &mut self.state;
        kinds::check(
            file.kinds()
                & (kinds::GUIDES
                    | kinds::PRESSURES
                    | kinds::TOOL
                    | kinds::INSTRUMENTS
                    | kinds::JOINTS
                    | kinds::ACTUATORS
                    | kinds::FLUIDS),
            KINDS,
        )?;
        surroundings.constraints.add_scene::<N, D, KINDS>(file, bodies, clock)?;
        if const { kinds::has(KINDS, kinds::ANY_TOOL) } {
            for (index, tool) in baked_tools(file).iter().enumerate() {
                let records = (tool, &baked_instrument::<KINDS>(file, index));
                surroundings.tools.add::<N, KINDS>(
                    file.bytes_at(tool.name),
                    records,
                    Some(file),
                    clock.step,
                )?;
            }
        }
        bodies.organ::<N, KINDS>().into_iter().for_each(|mut organ| organ.tune(Real::of(clock.step)));
        if const { kinds::has(KINDS, kinds::FLUIDS) } {
            surroundings.fluids = FluidRecord::of(file)?;
        }
        for joint in if const { kinds::has(KINDS, kinds::JOINTS) } { baked_joints(file) } else { &[] } {
            self.state.add_joint::<N, D>(
                file.bytes_at(joint.name),
                (joint, joint.nodes.map(|own| file.slice(own))),
                true,
            )?;
        }
        Ok(())
    }
}
