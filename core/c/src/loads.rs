//! The forces and pressures that a scene puts on its bodies.

use core::ffi::c_char;

use crate::pointers::text;
use crate::status::PliantStatus;
use crate::values::{PliantLoad, PliantVec3};
use crate::world::{PliantWorld, act, answer};

/// The scene's load or pressure of that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_find_load(
    world: *mut PliantWorld,
    name: *const c_char,
    load: *mut PliantLoad,
) -> PliantStatus {
    answer!(world, give(load), world => world.find_load(text(name)?)?.into())
}

/// Changes a load's total force, in newtons. A pressure, a torque and a guide have none to set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_load(
    world: *mut PliantWorld,
    load: PliantLoad,
    force: PliantVec3,
) -> PliantStatus {
    act!(world, world => world.set_load(load.into(), force.head()))
}

/// Changes a load that is a pressure, in pascals. Above zero it pushes on the surface, and below zero it sucks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_load_pressure(
    world: *mut PliantWorld,
    load: PliantLoad,
    pressure: f64,
) -> PliantStatus {
    act!(world, world => world.set_load_pressure(load.into(), pressure))
}
