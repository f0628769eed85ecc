//! The baked model, and the world that follows from it at compile time.

use pliant_core::{Arena, Error, Fixed, Header, TrustedModel, include_model};
use static_cell::ConstStaticCell;

/// Stays in flash. The arena's size, the dimension and the code that is linked all follow from it.
const MODEL: TrustedModel = TrustedModel::of(include_model!(env!("PLIANT_MODEL")));
pub const HEADER: Header = MODEL.header();

static ARENA: ConstStaticCell<Arena<{ MODEL.least_arena_size() }>> = ConstStaticCell::new(Arena::new());

/// With a model of your own, name its number type here, and drop `Baked` and `Runs`.
pub type Number = <Baked<{ HEADER.number() as u8 }> as Runs>::As;

pub struct Baked<const KIND: u8>;

pub trait Runs {
    type As;
}

impl Runs for Baked<{ pliant_core::NumberKind::F32 as u8 }> {
    #[cfg(not(feature = "fast"))]
    type As = f32;
    #[cfg(feature = "fast")]
    type As = pliant_core::FastF32;
}

impl Runs for Baked<{ pliant_core::NumberKind::F64 as u8 }> {
    type As = f64;
}

impl Runs for Baked<{ pliant_core::NumberKind::Fixed as u8 }> {
    type As = Fixed;
}

/// To add a pin, a load, a grab or a probe while it runs, use `HEADER.kinds()` and `HEADER.arena_size()`.
pub type World = pliant_core::World<'static, Number, { HEADER.dimension() }, { MODEL.least_kinds() }>;

/// Only once: it takes the arena.
#[inline(never)]
pub fn load() -> Result<World, Error> {
    World::load_trusted(MODEL, ARENA.take())
}

/// A setting from the build's environment.
pub const fn whole_number(text: &str) -> u32 {
    match u32::from_str_radix(text, 10) {
        Ok(number) => number,
        Err(_) => panic!("PLIANT_STEPS, PLIANT_STACK and PLIANT_TIMER_HZ must be whole numbers"),
    }
}
