//! Steps a baked model. Copy this folder to start firmware of your own.

#![no_std]
#![no_main]

mod board;
mod model;
#[cfg_attr(feature = "emulator", path = "monitor/emulator.rs")]
#[cfg_attr(not(feature = "emulator"), path = "monitor/silent.rs")]
mod monitor;
mod stack;

use monitor::Stopwatch;
use pliant_core::{Error, Report};

fn simulate() -> Result<(), Error> {
    // The world stays where it was returned. Moving it out with `?` would take a kilobyte more of stack.
    let mut loaded = model::load();
    let world = loaded.as_mut().map_err(|error| *error)?;
    let (mut report, stopwatch) = (Report::default(), Stopwatch::new());
    for () in monitor::steps() {
        // A device would wait for its timer here, read its sensors, and move a collider or a grab.
        stopwatch.time(|| report += world.step());
    }
    monitor::summarise(report, world, &stopwatch);
    Ok(())
}

#[cfg(target_arch = "arm")]
fn on_timer() {}

#[board::entry]
fn main() -> ! {
    monitor::start();
    monitor::exit(simulate())
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    monitor::abort()
}
