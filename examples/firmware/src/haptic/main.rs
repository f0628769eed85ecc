//! A haptic device's loop at 1 kHz, for a model with a `[tool]`.
//!
//! With a step of a millisecond, the main loop does everything once a tick. With a longer one, the timer's
//! interrupt serves the hand and the main loop steps the bodies. However the loop ends, the motors are released.

#![no_std]
#![no_main]

#[path = "../board/mod.rs"]
mod board;
#[cfg(feature = "faults")]
mod faults;
#[path = "../model.rs"]
mod model;
#[cfg_attr(feature = "emulator", path = "../monitor/emulator.rs")]
#[cfg_attr(not(feature = "emulator"), path = "../monitor/silent.rs")]
mod monitor;
mod rig;
#[path = "../stack.rs"]
mod stack;

use core::cell::RefCell;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::interrupt::{Mutex, free};
use device::{Device, Micro};
use model::{HEADER, World};
use monitor::Stopwatch;
use pliant_core::haptics::{Link, Relay, Servo};
use pliant_core::{Error, Handle, Report, Tool, kinds};
use static_cell::ConstStaticCell;

const D: usize = HEADER.dimension();
const HAS_SERVO: bool = HEADER.kinds() & kinds::TOOL != 0;
const TICKS_PER_SECOND: u32 = 1000;
/// The motors are released when their force is so many ticks old.
const OLDEST_FORCE: u32 = 100;

/// What the interrupt works with, at two rates.
struct FastSide {
    servo: Servo<'static, model::Number, D>,
    device: rig::Handle,
}

static FAST_SIDE: Mutex<RefCell<Option<FastSide>>> = Mutex::new(RefCell::new(None));
static LINK: ConstStaticCell<Link> = ConstStaticCell::new(Link::new());
static TICKS: AtomicU32 = AtomicU32::new(0);
/// The tick at which the motors were last driven.
static DRIVEN: AtomicU32 = AtomicU32::new(0);
static TOUCH: Stopwatch = Stopwatch::new();

/// Reads the device, and drives its motors with the force that `touch` gives.
fn serve(device: &mut rig::Handle, touch: impl FnOnce([f64; D]) -> [f64; D]) {
    let position = device.position();
    let force = TOUCH.time(|| touch(position));
    #[cfg(feature = "faults")]
    let force = faults::strike(force);
    DRIVEN.store(TICKS.load(Relaxed), Relaxed);
    device.push(force);
}

/// The timer's interrupt.
fn on_timer() {
    if HAS_SERVO {
        free(|alone| {
            if let Some(FastSide { servo, device }) = &mut *FAST_SIDE.borrow(alone).borrow_mut() {
                rig::tick();
                serve(device, |position| servo.touch(position));
            }
        });
    }
    let now = TICKS.load(Relaxed).wrapping_add(1);
    TICKS.store(now, Relaxed);
    if now.wrapping_sub(DRIVEN.load(Relaxed)) >= OLDEST_FORCE {
        rig::release();
    }
}

/// Calls `step` once in every `period` ticks.
fn repeat(period: u32, mut step: impl FnMut() -> Report) -> Report {
    let (mut report, mut due) = (Report::default(), TICKS.load(Relaxed).wrapping_add(1));
    for () in monitor::steps() {
        while (TICKS.load(Relaxed).wrapping_sub(due) as i32) < 0 {
            cortex_m::asm::wfi();
        }
        report += step();
        due = due.wrapping_add(period);
    }
    monitor::log("late_ticks", (TICKS.load(Relaxed).wrapping_sub(due) as i32).max(0));
    report
}

#[inline(never)]
fn at_one_rate(world: &mut World, tool: Handle<Tool>, period: u32, stopwatch: &Stopwatch) -> Report {
    let mut device = rig::start();
    let report = repeat(period, || {
        (0..period).for_each(|_| rig::tick());
        stopwatch.time(|| {
            serve(&mut device, |position| world.touch(tool, position));
            world.step()
        })
    });
    stopwatch.log("instructions_per_tick");
    rig::log_force("millinewtons");
    report
}

/// Gives the servo to the interrupt. Out of line, so that its copies have left the stack before the first step.
#[inline(never)]
fn split(world: &mut World, tool: Handle<Tool>) -> Result<Relay<'static>, Error> {
    let (servo, relay) = world.split_tool(tool, LINK.take())?;
    let device = rig::start();
    free(|alone| *FAST_SIDE.borrow(alone).borrow_mut() = Some(FastSide { servo, device }));
    Ok(relay)
}

fn run(world: &mut World) -> Result<(), Error> {
    let tool = world.tools().next().ok_or(Error::Invalid("it has no tool: add a [tool] to its scene"))?;
    let (period, stopwatch) = (ticks_in(world.step_size()), Stopwatch::new());
    board::start_timer(board::TIMER_HZ / TICKS_PER_SECOND);
    let report = if HAS_SERVO && period > 1 {
        let mut relay = split(world, tool)?;
        let report = repeat(period, || stopwatch.time(|| relay.step(world)));
        rig::log_force("millinewtons");
        report
    } else {
        at_one_rate(world, tool, period, &stopwatch)
    };
    stop();
    TOUCH.log("instructions_per_touch");
    monitor::summarise(report, world, &stopwatch);
    Ok(())
}

/// The nearest whole number of ticks, and at least one.
fn ticks_in(seconds: f64) -> u32 {
    let (count, one) = (Micro::new(seconds).unwrap_or(Micro::ZERO).0 as u64, Micro::ONE.0 as u64);
    (((count * u64::from(TICKS_PER_SECOND) + one / 2) / one) as u32).max(1)
}

/// Releases the motors for good: no interrupt can drive them again.
fn stop() {
    cortex_m::interrupt::disable();
    rig::release();
    rig::log_force("millinewtons_after_stop");
}

#[board::entry]
fn main() -> ! {
    rig::release();
    monitor::start();
    #[cfg(feature = "faults")]
    faults::choose();
    // The world stays where it was loaded: moving it would put a second copy on the stack.
    let outcome = model::load().as_mut().map_err(|error| *error).and_then(run);
    if outcome.is_err() {
        stop();
    }
    monitor::exit(outcome)
}

/// A hard fault and an unexpected interrupt come here too.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    stop();
    monitor::abort()
}
