//! The baked model, the world that follows from it at compile time, and the log of a run.

use defmt_semihosting as _;
use pliant_core::{Arena, Error, Fixed, Header, Report, TrustedModel, include_model};
use static_cell::ConstStaticCell;

/// Stays in flash. The arena's size, the dimension and the code that is linked all follow from it.
const MODEL: TrustedModel = TrustedModel::of(include_model!(env!("PLIANT_MODEL")));
pub const HEADER: Header = MODEL.header();

static ARENA: ConstStaticCell<Arena<{ HEADER.arena_size() }>> = ConstStaticCell::new(Arena::new());

pub const STEPS: u32 = match u32::from_str_radix(env!("PLIANT_STEPS"), 10) {
    Ok(steps) => steps,
    Err(_) => panic!("PLIANT_STEPS must be a whole number"),
};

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

/// To add a pin, a load, a grab or a probe while it runs, link `HEADER.kinds()`.
pub type World = pliant_core::World<'static, Number, { HEADER.dimension() }, { MODEL.least_kinds() }>;

/// Only once: it takes the arena.
#[inline(never)]
pub fn load() -> Result<World, Error> {
    World::load_trusted(MODEL, ARENA.take())
}

pub fn log(report: Report, hash: u64, instructions: u32) {
    if !report.is_clean() {
        defmt::warn!("{}", report);
    }
    defmt::info!("hash = {=u64:016x}", hash);
    defmt::info!("instructions_per_step = {=u32}", instructions);
    defmt::info!("stack = {=usize}", crate::board::deepest_stack());
}

pub fn exit(outcome: Result<(), Error>) -> ! {
    if let Err(error) = outcome {
        defmt::error!("the model was refused: {}", error);
    }
    semihosting::process::exit(outcome.is_err().into())
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    defmt::error!("panic");
    semihosting::process::exit(1)
}
