//! A world in the caller's memory: this record, then the arena, the drawing's memory and the events.

use core::ffi::{c_char, c_void};

use pliant_core::{Drawing, Error, Report};

use crate::any::{AnyWorld, World, each, with_types};
use crate::events::Events;
use crate::model::PliantModel;
use crate::pointers::{check, give, outputs};
use crate::room::PliantRoom;
use crate::status::{Fault, Message, Outcome, PliantStatus, pliant_status_message};
use crate::values::PliantVec3;
use crate::world_def::{Plan, PliantWorldDef};

const MAGIC: usize = 0x504c_5744;

/// A simulation. It lives in the memory that was given to `pliant_world_create` or `pliant_world_load`, which must
/// not move, and owns nothing else: to destroy it, free that memory.
pub struct PliantWorld {
    /// Its own address, mixed with [`MAGIC`].
    seal: usize,
    pub(crate) any: AnyWorld,
    pub(crate) drawing: Drawing<'static>,
    pub(crate) events: Events,
    /// What the last step or advance said.
    pub(crate) last_report: Report,
    last_failure: Outcome,
    message: Message,
}

impl PliantWorld {
    unsafe fn open<'a>(world: *mut Self) -> Outcome<&'a mut Self> {
        check(world)?;
        if (*world).seal == world.addr() ^ MAGIC { Ok(&mut *world) } else { Err(Fault::NotCreated) }
    }

    /// Returns the `size` bytes that follow the record. Any world that was there is gone.
    pub(crate) unsafe fn claim(home: *mut Self, record: usize, size: usize) -> Outcome<&'static mut [u8]> {
        (&raw mut (*home).seal).write(0);
        outputs(home.cast::<u8>().add(record), size)
    }

    /// Writes the record, from which on the world can be opened.
    #[inline(always)]
    pub(crate) unsafe fn place(home: *mut Self, any: AnyWorld, drawing: Drawing<'static>, events: Events) {
        home.write(Self {
            seal: home.addr() ^ MAGIC,
            any,
            drawing,
            events,
            last_report: Report::default(),
            last_failure: Ok(()),
            message: Message::EMPTY,
        });
    }

    /// The bytes of each part, and of all.
    fn sizes(plan: &Plan) -> Outcome<([usize; 4], usize)> {
        let parts = [
            size_of::<Self>(),
            plan.capacity.arena_size(plan.types.0),
            Drawing::size(plan.capacity, plan.vertices),
            Events::size(plan.events),
        ]
        .map(|size| size.checked_next_multiple_of(16).unwrap_or(usize::MAX));
        let total =
            parts.into_iter().try_fold(0, usize::checked_add).filter(|&all| all <= isize::MAX as usize);
        Ok((
            parts,
            total
                .ok_or(Error::Invalid("a world of this capacity needs more memory than can be addressed"))?,
        ))
    }
}

/// Runs one call of the interface, and keeps its fault for `pliant_last_error`.
pub(crate) unsafe fn call(
    world: *mut PliantWorld,
    action: impl FnOnce(&mut PliantWorld) -> Outcome,
) -> PliantStatus {
    let outcome = PliantWorld::open(world)
        .and_then(|world| action(world).inspect_err(|&fault| world.last_failure = Err(fault)));
    outcome.into()
}

/// [`call`], for an action on the engine's world alone.
macro_rules! act {
    ($pointer:ident, $world:ident => $action:expr) => {
        $crate::world::call($pointer, |host| {
            $crate::any::each!(&mut host.any, $world => $action?);
            Ok(())
        })
    };
}
pub(crate) use act;

/// [`call`], for what the engine's world answers. `$put` is `give` or `offer`.
macro_rules! answer {
    ($pointer:ident, $put:ident($out:ident), $world:ident => $value:expr) => {
        $crate::world::call($pointer, |host| {
            $crate::pointers::$put($out, || Ok($crate::any::each!(&mut host.any, $world => $value)))
        })
    };
}
pub(crate) use answer;

/// A world as a whole.
#[repr(C)]
pub struct PliantWorldInfo {
    /// The steps taken so far.
    pub steps: u64,
    /// The seconds simulated so far.
    pub time: f64,
    /// The seconds of one step.
    pub step: f64,
    pub gravity: PliantVec3,
    /// How many numbers the kernels handle at once; 1 is scalar.
    pub lanes: u32,
}

/// The bytes of memory that `pliant_world_create` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_world_size(def: *const PliantWorldDef, size: *mut usize) -> PliantStatus {
    pliant_world_size_with(def, &PliantRoom::default(), size)
}

/// The bytes of memory that `pliant_world_create_with` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_world_size_with(
    def: *const PliantWorldDef,
    room: *const PliantRoom,
    size: *mut usize,
) -> PliantStatus {
    give(size, || Ok(PliantWorld::sizes(&Plan::of(def, room)?)?.1)).into()
}

/// Makes a world in `memory`, which starts on a multiple of 8; one of 16, as from `malloc`, is faster.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_world_create(
    def: *const PliantWorldDef,
    memory: *mut c_void,
    size: usize,
    world: *mut *mut PliantWorld,
) -> PliantStatus {
    pliant_world_create_with(def, &PliantRoom::default(), memory, size, world)
}

/// As `pliant_world_create`, with room for joints and actuators.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_world_create_with(
    def: *const PliantWorldDef,
    room: *const PliantRoom,
    memory: *mut c_void,
    size: usize,
    world: *mut *mut PliantWorld,
) -> PliantStatus {
    give(world, || {
        let (plan, home) = (Plan::of(def, room)?, memory.cast::<PliantWorld>());
        let ([record, arena, drawing, _], total) = PliantWorld::sizes(&plan)?;
        check(memory.cast::<u64>())?;
        if size < total {
            return Err(Error::TooSmall(total).into());
        }
        let (arena, rest) = PliantWorld::claim(home, record, total - record)?.split_at_mut(arena);
        let (drawing, events) = rest.split_at_mut(drawing);
        let any = with_types!(plan.types, |N, D, wrap| {
            Ok(wrap(match plan.scene {
                Some(scene) => World::<N, D>::load_with(scene, plan.spare, arena)?,
                None => World::new(plan.capacity, arena)?,
            }))
        })?;
        let drawing = Drawing::new(plan.capacity, plan.vertices, drawing)?;
        PliantWorld::place(home, any, drawing, Events::new(plan.events, events)?);
        Ok(home)
    })
    .into()
}

/// Why the last call on this world that failed did so, with the value or the limit by name. It is never
/// null, and lasts until this function is called again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_last_error(world: *mut PliantWorld) -> *const c_char {
    match PliantWorld::open(world) {
        Ok(world) => world.message.describe(world.last_failure),
        Err(fault) => pliant_status_message(PliantStatus::from(Err(fault)) as i32),
    }
}

/// Describes a world.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_world_info(
    world: *mut PliantWorld,
    info: *mut PliantWorldInfo,
) -> PliantStatus {
    answer!(world, give(info), world => PliantWorldInfo {
        steps: world.steps(),
        time: world.time(),
        step: world.step_size(),
        gravity: world.gravity().into(),
        lanes: world.lanes() as u32,
    })
}

/// Makes a model known, as adding one of its bodies does. A world holds up to 16. To restore another
/// world's snapshot, it must have met the same models in the same order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_model(
    world: *mut PliantWorld,
    model: *const PliantModel,
) -> PliantStatus {
    act!(world, world => world.add_model(PliantModel::open(model)?))
}

/// Changes gravity, in m/s².
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_gravity(world: *mut PliantWorld, gravity: PliantVec3) -> PliantStatus {
    act!(world, world => world.set_gravity(gravity.head()))
}

/// Turns vector instructions off, or on again where the processor has them. No result changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_simd(world: *mut PliantWorld, on: bool) -> PliantStatus {
    call(world, |host| {
        each!(&mut host.any, world => world.set_simd(on));
        Ok(())
    })
}
