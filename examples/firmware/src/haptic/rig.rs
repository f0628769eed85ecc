//! Stands in for the hardware: a simulated handle behind the traits of an encoder and of a PWM channel, and
//! a hand that presses it down. Replace this file to run on a real device.

use core::cell::RefCell;
use core::convert::Infallible;

use cortex_m::interrupt::{Mutex, free};
use embedded_hal::pwm::{ErrorType, SetDutyCycle};
use pliant_core::haptics::{Device, SimulatedHandle};

use crate::D;
use crate::axis::{Axis, Bridge, Encoder};

const METRES_PER_COUNT: f32 = 20e-6;
const STRENGTH: f32 = 8.0;
const FULL_DUTY: u16 = 16_000;
/// Newtons.
const PRESS: f64 = 1.0;

struct Rig {
    handle: SimulatedHandle<D>,
    duties: [u16; D],
}

static RIG: Mutex<RefCell<Option<Rig>>> = Mutex::new(RefCell::new(None));

fn with_rig<T: Default>(act: impl FnOnce(&mut Rig) -> T) -> T {
    free(|alone| RIG.borrow(alone).borrow_mut().as_mut().map(act).unwrap_or_default())
}

/// The encoder or the PWM channel of one axis.
pub struct Channel(usize);

impl Encoder for Channel {
    fn count(&mut self) -> i32 {
        with_rig(|rig| (rig.handle.position()[self.0] as f32 / METRES_PER_COUNT) as i32)
    }
}

impl ErrorType for Channel {
    type Error = Infallible;
}

impl SetDutyCycle for Channel {
    fn max_duty_cycle(&self) -> u16 {
        FULL_DUTY
    }

    fn set_duty_cycle(&mut self, duty: u16) -> Result<(), Infallible> {
        with_rig(|rig| rig.duties[self.0] = duty);
        Ok(())
    }
}

pub type Axes = [Axis<Channel, Bridge<Channel>>; D];

#[inline(never)]
pub fn start() -> pliant_core::Result<Axes> {
    let handle = SimulatedHandle::new(Device::new(0.1, 3.0), [0.0; D])?;
    free(|alone| RIG.borrow(alone).replace(Some(Rig { handle, duties: [FULL_DUTY / 2; D] })));
    Ok(core::array::from_fn(|axis| Axis {
        encoder: Channel(axis),
        metres_per_count: METRES_PER_COUNT,
        motor: Bridge { pwm: Channel(axis), strength: STRENGTH },
    }))
}

fn force(duty: u16) -> f32 {
    STRENGTH * (2.0 * f32::from(duty) / f32::from(FULL_DUTY) - 1.0)
}

/// A millisecond goes by.
pub fn tick() {
    let hand = core::array::from_fn(|axis| if axis == 1 { -PRESS } else { 0.0 });
    with_rig(|rig| rig.handle.tick(rig.duties.map(|duty| force(duty).into()), hand));
}

/// What the motor pushes the hand up with, in millinewtons.
pub fn lift() -> i32 {
    with_rig(|rig| (1000.0 * force(rig.duties[1])) as i32)
}
