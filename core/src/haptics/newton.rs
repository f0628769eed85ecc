//! Newton's method for a proxy that has several contacts.
//!
//! Gauss-Seidel alone shares a load out slowly among contacts that are stiffer than the coupling. Their forces would
//! then lag behind the body, and a spring that lags makes it ring. So the contacts are solved with the proxy held
//! still, and the proxy is then moved as far as all their stiffnesses together ask for.

use super::row::ToolRow;
use super::twist::Twist;
use super::{along_axis, dot};
use crate::number::{Real, Vector};

/// The wrench that a unit of each of a proxy's six motions costs.
pub(super) struct Stiffness<R>([Twist<R>; 6]);

impl<R: Real> Stiffness<R> {
    pub(super) const ZERO: Self = Self([Twist::ZERO; 6]);

    /// Adds a row with that `compliance`, in the directions in which it does not slip.
    #[inline(never)]
    pub(super) fn add(&mut self, row: &ToolRow<R>, compliance: R) {
        let (normal, arm) = (Vector(row.normal), Vector(row.arm));
        let [along, across] = [row.is_elastic(), row.sticks()]
            .map(|is_firm| if is_firm { R::ONE / compliance } else { R::ZERO });
        for (motion, column) in self.0.iter_mut().enumerate() {
            let way = if motion < 3 { along_axis(motion) } else { along_axis(motion - 3).outer(arm) };
            *column =
                *column + Twist::of_force(way * across + normal * (dot(way, normal) * (along - across)), arm);
        }
    }

    /// How far the proxy goes, if a coupling of that `compliance` alone would take it by `free`.
    #[inline(never)]
    pub(super) fn yielding(&self, compliance: [R; 2], free: Twist<R>) -> Twist<R> {
        let mut motion = [free.numbers()];
        eliminate(self.0.map(|column| column.scaled(compliance).numbers()), &mut motion);
        Twist::of(&motion[0])
    }
}

/// Solves (I + A)·x = b in place for each of the `sides` b. The `columns` are those of A, which is a stiffness with
/// each row times a compliance; so Gauss-Jordan elimination needs no pivoting.
pub(super) fn eliminate<R: Real, const SIZE: usize>(mut columns: [[R; SIZE]; SIZE], sides: &mut [[R; SIZE]]) {
    (0..SIZE).for_each(|at| columns[at][at] = columns[at][at] + R::ONE);
    for pivot in 0..SIZE {
        let (own, (_, later)) = (columns[pivot], columns.split_at_mut(pivot + 1));
        let inverse = R::ONE / own[pivot].at_least(R::ONE);
        for column in later.iter_mut().chain(&mut *sides) {
            let factor = column[pivot] * inverse;
            *column =
                core::array::from_fn(|at| if at == pivot { factor } else { column[at] - own[at] * factor });
        }
    }
}
