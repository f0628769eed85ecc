//! The local model of a contact, which the haptic loop evaluates: a few springs whose far ends move.
//!
//! It is an intermediate representation in the sense of Adachi, Kumano and Ogino ("Intermediate representation for
//! stiff virtual objects"). All of it is in the device's frame.

use zerocopy::IntoBytes;

use super::row::{Balance, ToolRow};
use super::twist::Twist;
use crate::number::{Real, Scalar, Vector};
use crate::storage::{cast_mut, record};

pub(crate) const ROWS: usize = 4;
const ROW_NUMBERS: usize = ROWS * size_of::<ToolRow<u8>>();

record! {
    /// All zeros is free space.
    pub(crate) struct Patch<R> {
        /// Those that are not used come last, and are zeros.
        rows: [R; ROW_NUMBERS],
        /// The proxy's pose, which the rows start from.
        pub(crate) pose: [R; 7],
        /// The torque that was lost when more contacts were merged into these rows.
        pub(crate) couple: [R; 3],
        /// One if any row can pull.
        pub(crate) holds: R,
        /// The coupling's compliances over one tick. They and `lag` come from
        /// [`ToolTuning::coupling`](super::tuning::ToolTuning::coupling).
        pub(crate) compliance: [R; 2],
        pub(crate) lag: R,
        /// The largest force and the largest torque.
        pub(crate) limits: [R; 2],
        /// Half the compliances of the coupling's spring alone.
        pub(crate) half_compliance: [R; 2],
        /// The most energy that the body can have stored, over the force squared.
        pub(crate) storage: R,
        /// The most force for each metre of a tick's travel that the passivity controller may add.
        pub(crate) brake: R,
        /// The part of the way to what is needed that the damper goes in a tick. A strong one would knock if it came at once.
        pub(crate) onset: R,
        /// The force for each metre of a tick's travel that the passivity controller always adds.
        pub(crate) lead: R,
        /// The length at which that controller takes a turn for a displacement, and its inverse.
        pub(crate) lever: [R; 2],
        /// The fraction of its banked energy that the passivity observer loses in a second.
        pub(crate) fading: R,
        /// Seconds since the moment that it describes, and the most for which its motion is trusted. That is zero
        /// in a patch that is written anew for each tick.
        pub(crate) age: R,
        pub(crate) horizon: R,
    }
}

impl<R: Real> Patch<R> {
    pub(crate) fn rows(&mut self) -> &mut [ToolRow<R>] {
        cast_mut(self.rows.as_mut_bytes())
    }

    /// Solves the rows from their last forces, for a proxy that only the coupling has moved so far. Returns the force
    /// and the torque on it.
    pub(crate) fn solve<N: Scalar<Real = R>, const TURNS: bool>(
        &mut self,
        mut balance: Balance<R, TURNS>,
    ) -> Twist<R, TURNS> {
        let (age, lasts, couple, all) = (self.age, self.horizon != R::ZERO, Vector(self.couple), self.rows());
        let count = all.iter().take_while(|row| row.most != R::ZERO).count();
        let rows = &mut all[..count];
        let total = |rows: &[ToolRow<R>]| {
            let loaded = rows.iter().filter(|row| row.is_loaded()).map(ToolRow::wrench::<TURNS>);
            loaded
                .reduce(|sum, own| sum + own)
                .map(|sum| if TURNS { sum + Twist([Vector::ZERO, couple]) } else { sum })
        };
        total(rows).into_iter().for_each(|wrench| balance.apply(wrench));
        for _ in 0..if TURNS { 4 } else { count.min(2) } {
            for row in rows.iter_mut() {
                balance.solve::<N>(row, Vector(row.velocity) * age, R::ZERO);
            }
        }
        for row in rows
            .iter_mut()
            .filter(|row| lasts && (row.friction != R::ZERO || row.is_bounded() || row.holds()))
        {
            row.slip(balance.moved.at(Vector(row.arm)) - Vector(row.velocity) * age);
        }
        total(rows).unwrap_or(Twist::ZERO)
    }
}
