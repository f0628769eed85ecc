//! Stands in for the hardware: a simulated handle behind the traits of an encoder and of a PWM channel, and
//! a hand that presses it down. It computes in integers. Replace this file to run on a real device.

use core::convert::Infallible;
use core::sync::atomic::{AtomicI32, Ordering::Relaxed};

use device::{Axis, Bridge, Encoder, Micro};
use embedded_hal::pwm::{ErrorType, SetDutyCycle};

use crate::{D, monitor};

const NANOMETRES_PER_COUNT: i32 = 20_000;
/// A step of the duty cycle is then a millinewton.
const STRENGTH: Micro = Micro::new(8.0).unwrap();
const NO_FORCE: u16 = 8000;
const PRESS_MILLINEWTONS: i32 = 1000;
/// The nanometres a tick that a millinewton adds in a tick, to a handle of 100 grams.
const MOBILITY: i32 = 10;
/// The 1024ths of its speed that it loses in a tick, to a damping of 3 N s/m.
const LOSS: i32 = 30;

/// One axis of the handle.
struct Slide {
    nanometres: AtomicI32,
    nanometres_per_tick: AtomicI32,
    /// The motor's force.
    millinewtons: AtomicI32,
}

static SLIDES: [Slide; D] = [const {
    Slide {
        nanometres: AtomicI32::new(0),
        nanometres_per_tick: AtomicI32::new(0),
        millinewtons: AtomicI32::new(0),
    }
}; D];

/// The encoder or the PWM channel of one axis.
pub struct Channel(&'static Slide);

impl Encoder for Channel {
    fn count(&mut self) -> i32 {
        self.0.nanometres.load(Relaxed) / NANOMETRES_PER_COUNT
    }
}

impl ErrorType for Channel {
    type Error = Infallible;
}

impl SetDutyCycle for Channel {
    fn max_duty_cycle(&self) -> u16 {
        2 * NO_FORCE
    }

    fn set_duty_cycle(&mut self, duty: u16) -> Result<(), Infallible> {
        self.0.millinewtons.store(i32::from(duty) - i32::from(NO_FORCE), Relaxed);
        Ok(())
    }
}

/// For a five-bar linkage this is a `device::Pantograph`.
pub type Handle = [Axis<Channel, Bridge<Channel>>; D];

pub fn start() -> Handle {
    SLIDES.each_ref().map(|slide| Axis {
        encoder: Channel(slide),
        nanometres_per_count: NANOMETRES_PER_COUNT,
        motor: Bridge::new(Channel(slide), STRENGTH),
    })
}

/// Takes the force off every motor, until it is next driven. A fault calls this at any moment, so it must write
/// straight to the registers: it may borrow nothing, wait for nothing, and never panic.
pub fn release() {
    for slide in &SLIDES {
        let Ok(()) = Channel(slide).set_duty_cycle(NO_FORCE);
    }
}

/// A millisecond goes by for the simulated handle, which so waits for a loop that is late. Real hardware does nothing here.
pub fn tick() {
    for (axis, slide) in SLIDES.iter().enumerate() {
        let force = slide.millinewtons.load(Relaxed) - if axis == 1 { PRESS_MILLINEWTONS } else { 0 };
        let old = slide.nanometres_per_tick.load(Relaxed);
        let new = old + MOBILITY * force - old * LOSS / 1024;
        slide.nanometres_per_tick.store(new, Relaxed);
        slide.nanometres.store(slide.nanometres.load(Relaxed).saturating_add((old + new) / 2), Relaxed);
    }
}

/// The force of the motor that pushes hardest.
pub fn millinewtons() -> i32 {
    SLIDES.iter().map(|slide| slide.millinewtons.load(Relaxed)).max_by_key(|force| force.abs()).unwrap_or(0)
}

pub fn log_force(name: &str) {
    monitor::log(name, millinewtons());
}
