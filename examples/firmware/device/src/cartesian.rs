//! A device whose axes are at right angles. It computes in integers.

use crate::{Device, Encoder, Micro, Motor};

/// Counts of [`Micro`] in a nanometre, times 2³².
const NANOMETRE: i64 = ((Micro::ONE.0 as i64) << 32) / 1_000_000_000;

/// One axis. An array of them is a [`Device`].
pub struct Axis<E, M> {
    pub encoder: E,
    /// Negative if the encoder counts down along the axis.
    pub nanometres_per_count: i32,
    pub motor: M,
}

impl<E: Encoder, M: Motor, const D: usize> Device<D> for [Axis<E, M>; D] {
    fn position(&mut self) -> [f64; D] {
        self.each_mut().map(|axis| {
            let nanometres = axis.encoder.count().saturating_mul(axis.nanometres_per_count);
            Micro(((i64::from(nanometres) * NANOMETRE + (1 << 31)) >> 32) as i32).value()
        })
    }

    fn push(&mut self, force: [f64; D]) {
        self.iter_mut().zip(Micro::all_or_zero(force)).for_each(|(axis, force)| axis.motor.drive(force));
    }
}
