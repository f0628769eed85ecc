//! A baked scene in the least memory and the least code.

use core::ffi::c_void;

use pliant_core::{Capacity, Drawing, Error, NumberKind};

use crate::any::{World, with_types};
use crate::events::Events;
use crate::pointers::{check, give, inputs};
use crate::status::{Fault, Outcome, PliantStatus};
use crate::world::PliantWorld;

/// What a world takes beside its arena, in pointers. `PLIANT_WORLD_WORDS` counts it.
pub const PLIANT_RECORD_POINTERS: usize = 320;

const RECORD: usize = PLIANT_RECORD_POINTERS * size_of::<usize>();
const _: () =
    assert!(size_of::<PliantWorld>() <= RECORD, "raise PLIANT_RECORD_POINTERS, and run core/c/header");

const TYPES: [(NumberKind, usize); 6] = [
    (NumberKind::F32, 3),
    (NumberKind::F32, 2),
    (NumberKind::Fixed, 3),
    (NumberKind::Fixed, 2),
    (NumberKind::F64, 3),
    (NumberKind::F64, 2),
];

/// Fills a world's memory, if the model has these `types`.
unsafe fn load(
    types: (NumberKind, usize),
    model: &'static [u8],
    home: *mut PliantWorld,
    size: usize,
) -> Outcome {
    with_types!(types, |N, D, wrap| {
        let (drawing, rest) = PliantWorld::claim(home, RECORD, size)?.split_at_mut(0);
        let (events, arena) = rest.split_at_mut(0);
        let (drawing, events) = (Drawing::new(Capacity::NONE, 0, drawing)?, Events::new(0, events)?);
        PliantWorld::place(home, wrap(World::<N, D>::load(model, arena)?), drawing, events);
        Ok(())
    })
}

/// For firmware: checks a model's bytes, and sets its scene up in `memory`. Both start on a multiple of 8, and stay
/// where they are. With the header that `pliant bake --out ring.h` writes:
///
///     static uint64_t memory[PLIANT_WORLD_WORDS(RING_ARENA_SIZE)];
///     pliant_world_load(ring_model, sizeof ring_model, memory, sizeof memory, &world);
///
/// The world has no room for events, `pliant_skin` or `pliant_nodes`, and only the spare capacity that its scene asks
/// for. `pliant_world_create` gives those, for more memory and code. A world that was in `memory` is gone, even if
/// this call fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_world_load(
    model: *const c_void,
    model_size: usize,
    memory: *mut c_void,
    size: usize,
    world: *mut *mut PliantWorld,
) -> PliantStatus {
    give(world, || {
        let (model, home) = (inputs(model.cast(), model_size)?, memory.cast::<PliantWorld>());
        check(memory.cast::<u64>())?;
        let arena = size.checked_sub(RECORD).ok_or(Error::TooSmall(RECORD))?;
        // To ask the model for its types would link the checks of every kind.
        for types in TYPES {
            match load(types, model, home, arena) {
                Err(Fault::NotBuilt | Fault::Engine(Error::WrongNumber(_) | Error::WrongDimension(_))) => {}
                outcome => return outcome.map(|()| home),
            }
        }
        Err(Fault::NotBuilt)
    })
    .into()
}
