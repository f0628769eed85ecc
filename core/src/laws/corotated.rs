//! Hooke's law in a frame that turns with the material (Müller and Gross, "Interactive Virtual Materials").
//!
//! With the polar decomposition F = RS, the dilation is θ = tr S − D, the energy density is
//! μ‖F − R‖² + λθ²/2, and the first Piola-Kirchhoff stress is 2μ(F − R) + λθR.

use super::{Constitutive, Deformation, HEADROOM, Linearisation, Moduli, identity};
use crate::geometry::Polar;
use crate::number::{Lanes, Matrix, Scalar, Vector, constant, outer, plus_diagonal};
use crate::storage::record;

record! {
    /// Elasticity that is linear in the strain, under any rotation. It is the default, and has no coefficients.
    #[derive(PartialEq)]
    pub struct Corotated;
}

/// F − R, in which the frame is R.
#[inline(always)]
fn strain<N: Scalar, L: Lanes<N>, const D: usize>(at: Deformation<L, D>) -> Matrix<L, D> {
    if N::IS_FIXED {
        at.gradient - at.frame.each_times(L::splat(N::ratio(1.0 / HEADROOM as f64)))
    } else {
        at.gradient - at.frame
    }
}

impl Constitutive for Corotated {
    const HAS_FIXED_POINT: bool = true;

    fn stiffness_bound(&self) -> f64 {
        1.0
    }

    #[inline(always)]
    fn frame<N: Scalar, L: Lanes<N>, const D: usize>(&self, gradient: Matrix<L, D>) -> Matrix<L, D> {
        Polar::<N>::new().rotation(gradient)
    }

    #[inline(always)]
    fn precise_frame<const D: usize>(&self, gradient: Matrix<f64, D>) -> Matrix<f64, D> {
        if gradient == identity() { gradient } else { Polar::precise_rotation(gradient) }
    }

    #[inline(always)]
    fn dilation<N: Scalar, L: Lanes<N>, const D: usize>(&self, at: Deformation<L, D>) -> L {
        at.frame.contract(strain(at))
    }

    #[inline(always)]
    fn dilation_gradient<N: Scalar, L: Lanes<N>, const D: usize>(
        &self,
        rotation: Matrix<L, D>,
    ) -> Matrix<L, D> {
        rotation
    }

    fn energy<const D: usize>(&self, at: Deformation<f64, D>, moduli: Moduli<f64>) -> f64 {
        let (strain, dilation) = (strain::<f64, f64, D>(at), self.dilation::<f64, f64, D>(at));
        0.5 * (moduli.shear * strain.contract(strain) + moduli.bulk * dilation * dilation)
    }

    #[inline(always)]
    fn stress<N: Scalar, L: Lanes<N>, const D: usize>(
        &self,
        at: Deformation<L, D>,
        moduli: Moduli<L::Factor>,
        tension: Option<L>,
    ) -> Matrix<L, D> {
        let mut total = self.dilation(at).scaled(moduli.bulk);
        if let Some(tension) = tension {
            total = total + tension;
        }
        strain(at).each_scaled(moduli.shear) + at.frame.each_times(total)
    }

    /// A quarter of a bound on the largest sum of two principal stresses, or zero. Without it a slender body
    /// under tension would flutter in long steps, and with its negative values the matrix could be indefinite.
    #[inline(always)]
    fn geometric_stiffness<N: Scalar, L: Lanes<N>, const D: usize>(
        &self,
        stress: Matrix<L, D>,
        rotation: Matrix<L, D>,
    ) -> L {
        const ROOT_OF_TWO_THIRDS: f64 = 0.816_496_580_927_726;
        let mut pair = rotation.contract(stress);
        if const { D == 3 } {
            let mean = pair.times(constant(1.0 / 3.0));
            let deviator = stress - rotation.each_times(mean);
            let (norm, _) = L::polar(Vector::<L, D>::from_fn(
                #[inline(always)]
                |column| L::polar(deviator[column]).0,
            ));
            pair = mean + mean + norm.times(constant(ROOT_OF_TWO_THIRDS));
        }
        pair.greater(L::zeroed()).times(constant(0.25))
    }

    /// The shear modulus resists the symmetric part of Rᵀ·δF, and the geometric stiffness the part that turns.
    #[inline(always)]
    fn differential<N: Scalar, L: Lanes<N>, const D: usize>(
        &self,
        Linearisation { frame: rotation, moduli, geometric }: Linearisation<L, D>,
        change: Matrix<L, D>,
        tension: L,
    ) -> Matrix<L, D> {
        let shear = moduli.shear.times(constant(0.5));
        let mirrored = rotation.map(
            #[inline(always)]
            |axis| rotation.apply(change.unapply(axis)),
        );
        let tension = rotation.contract(change).times(moduli.bulk) + tension;
        change.each_times(shear + geometric)
            + mirrored.each_times(shear - geometric)
            + rotation.each_times(tension)
    }

    /// δP = 2μ δF + λ(R : δF)R + (λθ + tension − 2μ) δR.
    fn exact_differential<const D: usize>(
        &self,
        at: Deformation<f64, D>,
        moduli: Moduli<f64>,
        tension: f64,
    ) -> impl Fn(Matrix<f64, D>) -> Matrix<f64, D> {
        let rotation = at.frame;
        let along_rotation = moduli.bulk * self.dilation::<f64, f64, D>(at) + tension - moduli.shear;
        let compliance = Polar::spin_compliance(at.gradient, rotation).each_times(along_rotation);
        #[inline(always)]
        move |change| {
            let torques = Vector::<_, D>::from_fn(|column| rotation[column].cross(change[column]));
            let spin = compliance.apply(torques.reduce(|a, b| a + b));
            change.each_times(moduli.shear)
                + rotation.each_times(moduli.bulk * rotation.contract(change))
                + rotation.map(|axis| axis.turned_by(spin.0, |a, b| a * b))
        }
    }

    #[inline(always)]
    fn block<N: Scalar, const D: usize>(
        &self,
        Linearisation { moduli, geometric, .. }: Linearisation<N, D>,
        a: Vector<N, D>,
        b: Vector<N, D>,
    ) -> Matrix<N, D> {
        let shear = moduli.shear.times(constant::<N, N>(0.5));
        let products = outer(b.times(shear - geometric), a) + outer(a.times(moduli.bulk), b);
        plus_diagonal(products, a.dot(b).times(shear + geometric))
    }

    #[inline(always)]
    fn prepare_gradient<N: Scalar, const D: usize>(
        &self,
        rotation: Matrix<N, D>,
        gradient: Vector<N, D>,
    ) -> Vector<N, D> {
        rotation.apply(gradient)
    }

    #[inline(always)]
    fn squared_strain<N: Scalar, L: Lanes<N>, const D: usize>(&self, at: Deformation<L, D>) -> L {
        strain(at).contract(strain(at))
    }
}
