//! A haptic device's loop at 1 kHz, for a model with a `[tool]`.
//!
//! With a step of a millisecond, the main loop does everything once a tick. With a longer one, the timer's
//! interrupt serves the hand and the main loop steps the bodies.

#![no_std]
#![no_main]

mod axis;
#[path = "../board/mod.rs"]
mod board;
#[path = "../model.rs"]
mod model;
mod rig;

use core::cell::RefCell;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::interrupt::{Mutex, free};
use model::{HEADER, STEPS};
use pliant_core::haptics::{Link, Relay, Servo};
use pliant_core::{Error, Handle, Report, Tool};
use static_cell::ConstStaticCell;

const D: usize = HEADER.dimension();
const TICKS_PER_SECOND: u32 = 1000;

/// What the interrupt works with, at two rates.
struct FastSide {
    servo: Servo<'static, model::Number, D>,
    axes: rig::Axes,
}

static FAST_SIDE: Mutex<RefCell<Option<FastSide>>> = Mutex::new(RefCell::new(None));
static LINK: ConstStaticCell<Link> = ConstStaticCell::new(Link::new());
static TICKS: AtomicU32 = AtomicU32::new(0);
static WORST_TOUCH: AtomicU32 = AtomicU32::new(0);

/// Keeps the longest time that `work` has taken.
fn timed<T>(worst: &AtomicU32, work: impl FnOnce() -> T) -> T {
    let start = board::ticks();
    let result = work();
    worst.store(worst.load(Relaxed).max(board::ticks().wrapping_sub(start)), Relaxed);
    result
}

/// The timer's interrupt.
fn on_timer() {
    rig::tick();
    free(|alone| {
        if let Some(FastSide { servo, axes }) = &mut *FAST_SIDE.borrow(alone).borrow_mut() {
            axis::tick(axes, |position| timed(&WORST_TOUCH, || servo.touch(position)));
        }
    });
    TICKS.store(TICKS.load(Relaxed).wrapping_add(1), Relaxed);
}

fn wait_for(tick: u32) {
    while (TICKS.load(Relaxed).wrapping_sub(tick) as i32) < 0 {
        cortex_m::asm::wfi();
    }
}

/// Gives the servo to the interrupt. Out of line, so that its copies have left the stack before the first step.
#[inline(never)]
fn split(world: &mut model::World, tool: Handle<Tool>, axes: rig::Axes) -> Result<Relay<'static>, Error> {
    let (servo, relay) = world.split_tool(tool, LINK.take())?;
    free(|alone| *FAST_SIDE.borrow(alone).borrow_mut() = Some(FastSide { servo, axes }));
    Ok(relay)
}

/// Ticks the tool in the main loop, from the `first` tick on.
#[inline(never)]
fn at_one_rate(
    world: &mut model::World,
    tool: Handle<Tool>,
    mut axes: rig::Axes,
    (first, worst): (u32, &AtomicU32),
) -> Report {
    let mut report = Report::default();
    for step in 0..STEPS {
        wait_for(first + step);
        timed(worst, || {
            axis::tick(&mut axes, |position| timed(&WORST_TOUCH, || world.touch(tool, position)));
            report += world.step();
        });
    }
    report
}

fn run(world: &mut model::World) -> Result<(), Error> {
    let tool = world.tools().next().ok_or(Error::NoSuchName)?;
    let ticks_per_step = ((world.step_size() * f64::from(TICKS_PER_SECOND) + 0.5) as u32).max(1);
    let meter = board::Meter::start(board::CLOCK_HZ / TICKS_PER_SECOND);
    let (axes, first) = (rig::start()?, TICKS.load(Relaxed) + 1);
    let (mut report, worst) = (Report::default(), AtomicU32::new(0));
    if ticks_per_step == 1 {
        report = at_one_rate(world, tool, axes, (first, &worst));
    } else {
        let mut relay = split(world, tool, axes)?;
        for step in 0..STEPS {
            wait_for(first + step * ticks_per_step);
            report += timed(&worst, || relay.step(world));
        }
    }
    cortex_m::interrupt::disable();
    defmt::info!("instructions_per_touch = {=u32}", meter.instructions(WORST_TOUCH.load(Relaxed)));
    defmt::info!("late_ticks = {=u32}", TICKS.load(Relaxed).saturating_sub(first + STEPS * ticks_per_step));
    defmt::info!("millinewtons = {=i32}", rig::lift());
    model::log(report, world.hash(), meter.instructions(worst.into_inner()));
    Ok(())
}

#[board::entry]
fn main() -> ! {
    board::paint_stack();
    // The world stays where it was loaded: moving it would put a second copy on the stack.
    model::exit(model::load().as_mut().map_err(|error| *error).and_then(run))
}
