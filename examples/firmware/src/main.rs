//! Steps a baked model and logs its hash and its cost. Copy this folder to start firmware of your own.

#![no_std]
#![no_main]

mod board;
mod model;

use pliant_core::{Error, Report};

fn simulate() -> Result<(), Error> {
    let meter = board::Meter::start(board::LONGEST_PERIOD);
    // The world stays where it was returned. Moving it out with `?` would take a kilobyte more of stack.
    let mut loaded = model::load();
    let world = loaded.as_mut().map_err(|error| *error)?;
    let (mut report, mut worst) = (Report::default(), 0);
    for _ in 0..model::STEPS {
        // A device would wait for its timer here, read its sensors, and move a collider or a grab.
        let start = board::ticks();
        report += world.step();
        worst = worst.max(board::ticks().wrapping_sub(start));
    }
    model::log(report, world.hash(), meter.instructions(worst));
    Ok(())
}

#[cfg(target_arch = "arm")]
fn on_timer() {}

#[board::entry]
fn main() -> ! {
    board::paint_stack();
    model::exit(simulate())
}
