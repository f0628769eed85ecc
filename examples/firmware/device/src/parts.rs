//! Encoders, and motors on H-bridges.

use embedded_hal::pwm::SetDutyCycle;

use crate::Micro;

/// A quadrature counter. `embedded-hal` has no trait for one; a timer in encoder mode fits this in a line.
pub trait Encoder {
    fn count(&mut self) -> i32;
}

/// Whatever pushes an axis or turns a joint.
pub trait Motor {
    /// In newtons on an axis, and in newton metres on a joint. It does nothing rather than fail.
    fn drive(&mut self, effort: Micro);
}

/// A bridge in locked anti-phase: half the duty cycle is no force, and none is full reverse. It starts with no
/// force, and gives none once it is dropped.
pub struct Bridge<P: SetDutyCycle> {
    pwm: P,
    strength: i32,
    /// Steps of the duty cycle for each count of effort, times 2³².
    gain: i64,
}

impl<P: SetDutyCycle> Bridge<P> {
    /// `strength` is the effort at the full duty cycle. Unless it is positive, the motor never pushes.
    pub fn new(pwm: P, strength: Micro) -> Self {
        let strength = strength.0.max(0);
        let half_range = u64::from(pwm.max_duty_cycle() / 2) << 32;
        let gain = half_range.checked_div(strength as u64).unwrap_or(0) as i64;
        let mut bridge = Self { pwm, strength, gain };
        bridge.drive(Micro::ZERO);
        bridge
    }
}

impl<P: SetDutyCycle> Motor for Bridge<P> {
    fn drive(&mut self, effort: Micro) {
        let effort = effort.0.min(self.strength).max(-self.strength);
        let offset = (i64::from(effort) * self.gain + (1 << 31)) >> 32;
        let _ = self.pwm.set_duty_cycle((i64::from(self.pwm.max_duty_cycle() / 2) + offset) as u16);
    }
}

impl<P: SetDutyCycle> Drop for Bridge<P> {
    fn drop(&mut self) {
        self.drive(Micro::ZERO);
    }
}
