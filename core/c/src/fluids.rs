//! The air and the water.

use pliant_core::define::Fluids;

use crate::pointers::input;
use crate::status::PliantStatus;
use crate::values::PliantVec3;
use crate::world::{PliantWorld, act, answer};

/// What all bodies and free colliders move in: both fluids drag, and the water buoys. Start from
/// `pliant_get_fluids`. By default there is neither.
#[repr(C)]
pub struct PliantFluids {
    /// The velocity of the air, in m/s.
    pub wind: PliantVec3,
    /// kg/m³. It is about 1.2 at sea level.
    pub air_density: f64,
    /// The height of the still water's surface, in metres against gravity.
    pub water_level: f64,
    /// kg/m³. With zero there is no water.
    pub water_density: f64,
}

/// The air and the water as they are now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_get_fluids(
    world: *mut PliantWorld,
    fluids: *mut PliantFluids,
) -> PliantStatus {
    answer!(world, give(fluids), world => {
        let Fluids { wind, air_density, water_level, water_density, .. } = world.fluids();
        PliantFluids { wind: wind.into(), air_density, water_level, water_density }
    })
}

/// Changes the air and the water, from the next step on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_fluids(
    world: *mut PliantWorld,
    fluids: *const PliantFluids,
) -> PliantStatus {
    act!(world, world => {
        let (given, mut own) = (input(fluids)?, world.fluids());
        own.wind = given.wind.head();
        own.air_density = given.air_density;
        own.water_level = given.water_level;
        own.water_density = given.water_density;
        world.set_fluids(own)
    })
}
