//! Steps a baked model and logs its hash and its cost. Copy this folder to start firmware of your own.
#![no_std]
#![no_main]

mod board;

use defmt_semihosting as _;
use pliant_core::{Arena, Error, Fixed, Header, Number, NumberKind, Report, World, include_model};
use static_cell::ConstStaticCell;

/// Stays in flash. The arena's size, the dimension and the code that is linked all follow from it.
const MODEL: &[u8] = include_model!(env!("PLIANT_MODEL"));
const HEADER: Header = Header::of(MODEL);
static ARENA: ConstStaticCell<Arena<{ HEADER.arena_size() }>> = ConstStaticCell::new(Arena::new());

const STEPS: u32 = match u32::from_str_radix(env!("PLIANT_STEPS"), 10) {
    Ok(steps) => steps,
    Err(_) => panic!("PLIANT_STEPS must be a whole number"),
};

#[cfg(not(feature = "fast"))]
type Single = f32;
#[cfg(feature = "fast")]
type Single = pliant_core::FastF32;

fn simulate<N: Number>(meter: &board::Meter) -> Result<(), Error> {
    let mut world = World::<N, { HEADER.dimension() }, { HEADER.kinds() }>::load(MODEL, ARENA.take())?;
    let (mut report, mut worst) = (Report::default(), 0);
    for _ in 0..STEPS {
        // A device would wait for its timer here, read its sensors, and move a collider or a grab.
        let start = board::ticks();
        report += world.step();
        worst = worst.max(board::ticks().wrapping_sub(start));
    }
    if !report.is_clean() {
        defmt::warn!("{}", report);
    }
    defmt::info!("hash = {=u64:016x}", world.hash());
    defmt::info!("instructions_per_step = {=u32}", meter.instructions(worst));
    defmt::info!("stack = {=usize}", board::deepest_stack());
    Ok(())
}

#[board::entry]
fn main() -> ! {
    board::paint_stack();
    let meter = board::Meter::start();
    // With a model of your own, name its number type and drop the others.
    let outcome = if const { matches!(HEADER.number(), NumberKind::Fixed) } {
        simulate::<Fixed>(&meter)
    } else if const { matches!(HEADER.number(), NumberKind::F64) } {
        simulate::<f64>(&meter)
    } else {
        simulate::<Single>(&meter)
    };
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
