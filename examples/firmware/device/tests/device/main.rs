//! The device's arithmetic, against closed forms.

mod axes;
mod linkage;

use std::cell::Cell;
use std::convert::Infallible;

use device::{Bridge, Encoder, Micro};
use embedded_hal::pwm::{ErrorType, SetDutyCycle};

const NO_FORCE: u16 = 10_000;
const NOT_FINITE: [f64; 4] = [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY];

struct Count(i32);

impl Encoder for Count {
    fn count(&mut self) -> i32 {
        self.0
    }
}

struct Pwm<'a>(&'a Cell<u16>);

impl ErrorType for Pwm<'_> {
    type Error = Infallible;
}

impl SetDutyCycle for Pwm<'_> {
    fn max_duty_cycle(&self) -> u16 {
        2 * NO_FORCE
    }

    fn set_duty_cycle(&mut self, duty: u16) -> Result<(), Infallible> {
        self.0.set(duty);
        Ok(())
    }
}

fn bridge(duty: &Cell<u16>, strength: f64) -> Bridge<Pwm<'_>> {
    Bridge::new(Pwm(duty), Micro::new(strength).unwrap())
}

fn read(duties: &[Cell<u16>; 2]) -> [u16; 2] {
    duties.each_ref().map(Cell::get)
}
