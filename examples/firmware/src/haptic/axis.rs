//! One axis of a device: an encoder, and a motor on an H-bridge.

use embedded_hal::pwm::SetDutyCycle;

/// A quadrature counter. `embedded-hal` has no trait for one; a timer in encoder mode fits this in a line.
pub trait Encoder {
    fn count(&mut self) -> i32;
}

/// Whatever pushes the handle.
pub trait Motor {
    /// In newtons at the handle. It does nothing rather than fail.
    fn push(&mut self, force: f32);
}

/// A bridge in locked anti-phase: half the duty cycle is no force.
pub struct Bridge<P> {
    pub pwm: P,
    /// Newtons at the full duty cycle.
    pub strength: f32,
}

impl<P: SetDutyCycle> Motor for Bridge<P> {
    fn push(&mut self, force: f32) {
        let part = 0.5 + 0.5 * (force / self.strength).clamp(-1.0, 1.0);
        let _ = self.pwm.set_duty_cycle((part * f32::from(self.pwm.max_duty_cycle()) + 0.5) as u16);
    }
}

pub struct Axis<E, M> {
    pub encoder: E,
    pub metres_per_count: f32,
    pub motor: M,
}

/// One tick of a device whose axes are at right angles. `feel` turns its position into the force on the hand.
pub fn tick<E: Encoder, M: Motor, const D: usize>(
    axes: &mut [Axis<E, M>; D],
    feel: impl FnOnce([f64; D]) -> [f64; D],
) {
    let position = axes.each_mut().map(|axis| f64::from(axis.encoder.count() as f32 * axis.metres_per_count));
    axes.iter_mut().zip(feel(position)).for_each(|(axis, force)| axis.motor.push(force as f32));
}
