//! Corotated Hooke's law as it changes with F, which finite elements and voxels share. Floating point only.

use super::rotation::Matrix;
use super::tangent::{outer, raised};
use crate::number::{Lanes, Scalar, Vector};

/// The coefficients of the change in the first Piola-Kirchhoff stress.
#[derive(Clone, Copy)]
pub(crate) struct Moduli<L> {
    /// Of μ and of λ.
    pub(crate) shear: L,
    pub(crate) bulk: L,
    /// Resists the part of a change that turns the element.
    pub(crate) twist: L,
}

#[inline(always)]
pub(crate) fn constant<N: Scalar, L: Lanes<N>>(value: f64) -> L {
    L::splat(N::from_f64(value, 0))
}

impl<L: crate::number::Math> Moduli<L> {
    /// For a `change` in F, in an element that is turned by `rotation` and has this further `tension`.
    #[inline(always)]
    pub(crate) fn response<const D: usize>(
        self,
        (change, rotation): (Matrix<L, D>, Matrix<L, D>),
        tension: L,
    ) -> Matrix<L, D> {
        let Self { shear, bulk, twist } = self;
        let mirrored = rotation.map(
            #[inline(always)]
            |axis| rotation.apply(change.unapply(axis)),
        );
        let tension = rotation.contract(change).times(bulk) + tension;
        change.each_times(shear + twist) + mirrored.each_times(shear - twist) + rotation.each_times(tension)
    }
}

impl<N: Scalar> Moduli<N> {
    /// The same between two nodes, whose weights have the turned gradients `a` and `b`.
    pub(crate) fn block<const D: usize>(self, a: Vector<N, D>, b: Vector<N, D>) -> Matrix<N, D> {
        let Self { shear, bulk, twist } = self;
        raised(outer(b.times(shear - twist), a) + outer(a.times(bulk), b), a.dot(b).times(shear + twist))
    }
}

/// A quarter of a bound on the largest sum of two principal stresses, or zero. Without it a slender body
/// under tension would flutter in long steps, and with its negative values the matrix could be indefinite.
#[inline(always)]
pub(crate) fn twist<N: Scalar, L: Lanes<N>, const D: usize>(
    piola: Matrix<L, D>,
    rotation: Matrix<L, D>,
) -> L {
    let mut pair = rotation.contract(piola);
    if D == 3 {
        let mean = pair.times(constant(1.0 / 3.0));
        let deviator = piola - rotation.each_times(mean);
        let spread = L::polar(Vector::<L, D>::from_fn(
            #[inline(always)]
            |column| L::polar(deviator[column]).0,
        ));
        pair = mean + mean + spread.0.times(constant(0.816_496_580_927_726));
    }
    pair.greater(L::zeroed()).times(constant(0.25))
}
