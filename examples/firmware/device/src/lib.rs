//! A haptic device's encoders, motors and kinematics. It knows no chip, so `cargo test -p device` runs on the host.

#![no_std]

mod cartesian;
mod five_bar;
mod micro;
mod parts;

pub use cartesian::Axis;
pub use five_bar::{FiveBar, Joint, Pantograph, Pose};
pub use micro::Micro;
pub use parts::{Bridge, Encoder, Motor};

/// A handle that moves in `D` dimensions.
pub trait Device<const D: usize> {
    /// In metres. NaN if it is not known, for which a world gives no force.
    fn position(&mut self) -> [f64; D];

    /// Pushes the handle with so many newtons, where it was last read. Unless all are finite, no motor pushes.
    fn push(&mut self, force: [f64; D]);
}
