//! Making room for, adding and reading tools with six degrees of freedom.

use pliant_core::define::ToolDef;
use pliant_core::{Arena, Capacity, Error, Model, Number, NumberKind};

use crate::any::World;
use crate::any::{each, with_types};
use crate::instrument_def::{PliantInstrumentDef, PliantToolPart};
use crate::model::PliantModel;
use crate::pointers::{give, give_list, input, inputs_or_none};
use crate::room::PliantRoom;
use crate::status::{Outcome, PliantStatus};
use crate::tools::PliantToolReading;
use crate::values::{PliantQuat, PliantTool, PliantVec3};
use crate::world::{PliantWorld, act, answer, call};
use crate::world_def::{Plan, PliantWorldDef};

/// All that is known of a tool, along the world's axes.
#[repr(C)]
pub struct PliantInstrumentReading {
    /// What `pliant_read_tool` gives. Its `position` is the tool's origin.
    pub tool: PliantToolReading,
    /// Of the tool to draw, which may differ from the device's.
    pub rotation: PliantQuat,
    /// On the hand at the last touch, in N m about the device's position; along z in 2-D.
    pub torque: PliantVec3,
    /// The metres from a needle's tip to where it went into a body.
    pub depth: f64,
    /// The angle between its jaws, in radians.
    pub opening: f64,
}

/// Refuses what `pliant_add_instrument` would, since only a valid tool has a footprint. A world checks a tool
/// before it looks for room, so one with no capacity will do.
fn validate<N: Number, const D: usize>(tool: &ToolDef<D>) -> Outcome {
    let mut arena = Arena::<{ Capacity::NONE.arena_size(NumberKind::F64) }>::new();
    match World::<N, D>::new(Capacity::NONE, &mut arena)?.add_tool(tool) {
        Ok(_) | Err(Error::Full(_)) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

/// The `tool_contacts` that a tool needs against the bodies of a `scene` and of other `models`.
unsafe fn contacts_needed<const D: usize>(
    tool: &ToolDef<D>,
    scene: Option<Model<'static>>,
    models: &[PliantModel],
) -> Outcome<u32> {
    let against = |model: Option<Model>| tool.footprint(model.iter().flat_map(Model::bodies)).tool_contacts;
    models.iter().try_fold(against(scene), |most, model| {
        let model = PliantModel::open(model)?;
        match model.header().dimension() {
            dimension if dimension == D => Ok(most.max(against(Some(model)))),
            dimension => Err(Error::WrongDimension(dimension as u8).into()),
        }
    })
}

/// Makes room in `def` for one more tool, pressed halfway into a collider, a body of the scene or a body of one
/// of `models`, which may be null if there are none. Call it once `def` has its dimension. Tools share
/// `tool_contacts` equally, so each gets as much as the one that needs most.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_reserve_instrument(
    def: *mut PliantWorldDef,
    instrument: *const PliantInstrumentDef,
    models: *const PliantModel,
    model_count: usize,
) -> PliantStatus {
    let reserved = input(def).copied().and_then(|mut def| {
        let Plan { scene, types, capacity, .. } = Plan::of(&def, &PliantRoom::default())?;
        let (instrument, models) = (input(instrument)?, inputs_or_none(models, model_count)?);
        let needed = with_types!(types, |N, D, _| {
            let mut parts = None;
            let tool = instrument.open(&mut parts)?;
            validate::<N, D>(&tool)?;
            contacts_needed(&tool, scene, models)
        })?;
        let share = needed.max(capacity.tool_contacts.div_ceil(capacity.tools.max(1)));
        let more = share.saturating_mul(capacity.tools.saturating_add(1)) - capacity.tool_contacts;
        def.spare.tools = def.spare.tools.saturating_add(1);
        def.spare.tool_contacts = def.spare.tool_contacts.saturating_add(more);
        Ok(def)
    });
    give(def, || reserved).into()
}

/// Adds a tool, which touches nothing until `pliant_touch_pose` or `pliant_touch` gives it a position. Every
/// call for a tool takes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_instrument(
    world: *mut PliantWorld,
    def: *const PliantInstrumentDef,
    tool: *mut PliantTool,
) -> PliantStatus {
    answer!(world, give(tool), world => world.add_tool(&input(def)?.open(&mut None)?)?.into())
}

/// Asks a tool's jaws for an angle between them, in radians from 0 to pi/2. They close until they press with
/// their `grip_force`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_opening(
    world: *mut PliantWorld,
    tool: PliantTool,
    angle: f64,
) -> PliantStatus {
    act!(world, world => world.set_opening(tool.into(), angle))
}

/// As `pliant_read_tool`, with the rotation, the torque, a needle's depth and the opening of jaws.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_read_instrument(
    world: *mut PliantWorld,
    tool: PliantTool,
    reading: *mut PliantInstrumentReading,
) -> PliantStatus {
    answer!(world, give(reading), world => {
        let read = world.read_tool(tool.into())?;
        PliantInstrumentReading {
            tool: read.into(),
            rotation: read.rotation.into(),
            torque: read.torque.into(),
            depth: read.depth,
            opening: read.opening,
        }
    })
}

/// Counts and lists the shapes to draw a tool with, as `pliant_bodies` does the bodies. They are placed in the
/// world, and include its ball, needle, blade or jaws.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_tool_parts(
    world: *mut PliantWorld,
    tool: PliantTool,
    parts: *mut PliantToolPart,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((parts, capacity, count), |add| {
            each!(&host.any, world => world.tool_parts(tool.into())?.map(Into::into).for_each(add));
            Ok(())
        })
    })
}
