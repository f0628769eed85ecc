//! Constitutive laws: a material's energy, stress and stiffness at one point. Triangles, tetrahedra, voxels and
//! the host's statics all take their formulas from here.
//!
//! A law's energy density is ψ(F) + λθ²/2, for the deformation gradient F and the law's own measure θ of the
//! change in volume, its *dilation*. Mixed elements average θ around each node so that they do not lock, and
//! hand the result back as a further *tension*.
//!
//! A new law is a file in this folder and a line in the list below. The formulas of springs, of gas and of
//! hourglass control are here too, but are not [`Constitutive`] laws.

mod corotated;
pub(crate) mod gas;
pub(crate) mod hourglass;
pub(crate) mod spring;

use zerocopy::{FromBytes, IntoBytes};

use crate::error::Result;
use crate::number::{Lanes, Matrix, Plain, Scalar, Vector, constant, determinant, outer, plus_diagonal};

/// Declares [`Law`], and `with_law!(law, own => value)`, which evaluates `value` with `own` as the law's own type.
macro_rules! laws {
    ($($module:ident::$Law:ident = $code:literal,)*) => {
        /// The laws, each with its coefficients.
        pub(crate) mod definitions {
            $(pub use super::$module::$Law;)*
        }

        /// How the stress of an element follows from its strain. At small strain every law is Hooke's, with
        /// the moduli of the element's [material](crate::define::MaterialDef).
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Law {
            $(
                #[doc = concat!("See [`", stringify!($Law), "`](crate::define::", stringify!($Law), ").")]
                $Law($module::$Law),
            )*
        }

        macro_rules! with_law {
            ($law:expr, $own:ident => $value:expr) => {
                match $law {
                    $($crate::laws::Law::$Law($own) => $value,)*
                }
            };
        }
        pub(crate) use with_law;

        impl Law {
            /// Its code, and the bytes of its coefficients.
            pub(crate) fn encode(&self) -> (u64, &[u8]) {
                match self {
                    $(Self::$Law(own) => ($code, own.as_bytes()),)*
                }
            }

            /// Undoes [`Law::encode`]. `None` for a law that this release does not have.
            #[inline]
            pub(crate) fn decode(code: u64, coefficients: &[u8]) -> Option<Self> {
                match code {
                    $($code => FromBytes::read_from_bytes(coefficients).ok().map(Self::$Law),)*
                    _ => None,
                }
            }
        }
    };
}

// Models store these codes, so none is ever changed or used again.
laws! {
    corotated::Corotated = 0,
}

impl Law {
    /// [`Corotated`](crate::define::Corotated).
    pub const DEFAULT: Self = Self::Corotated(corotated::Corotated);
}

/// Fixed point holds only ratios below one, so there a law is given F, and gives its stress, divided by this.
pub(crate) const HEADROOM: u32 = 8;

/// An element's Lamé parameters, each times its volume at rest. Stresses and energies are then times that too.
#[derive(Clone, Copy)]
pub(crate) struct Moduli<T> {
    /// 2μV.
    pub(crate) shear: T,
    /// λV, or the part of it that is not averaged around the nodes.
    pub(crate) bulk: T,
}

/// The deformation at a point.
#[derive(Clone, Copy)]
pub(crate) struct Deformation<L, const D: usize> {
    /// F.
    pub(crate) gradient: Matrix<L, D>,
    /// What [`Constitutive::frame`] made of F.
    pub(crate) frame: Matrix<L, D>,
}

impl<const D: usize> Deformation<f64, D> {
    /// With the law's [precise frame](Constitutive::precise_frame).
    #[inline(always)]
    pub(crate) fn precise(law: &impl Constitutive, gradient: Matrix<f64, D>) -> Self {
        Self { gradient, frame: law.precise_frame(gradient) }
    }
}

/// What an implicit step keeps of a point from its pass for the forces, to apply the stiffness many times.
#[derive(Clone, Copy)]
pub(crate) struct Linearisation<L, const D: usize> {
    /// What [`Constitutive::frame`] made of F.
    pub(crate) frame: Matrix<L, D>,
    /// The moduli and the [geometric stiffness](Constitutive::geometric_stiffness). The caller may scale each,
    /// so a differential is linear in all three.
    pub(crate) moduli: Moduli<L>,
    pub(crate) geometric: L,
}

/// One law. The value holds its coefficients beyond the two [`Moduli`], and a model stores its bytes.
///
/// A method that runs on lanes `L` of numbers `N` has `#[inline(always)]` and no branch on a value. Every method
/// must stay finite for any F, flattened and inverted ones included.
pub(crate) trait Constitutive: Plain {
    /// Whether its forces can be found in fixed point, with the [`HEADROOM`] of that.
    const HAS_FIXED_POINT: bool = false;

    /// Refuses coefficients that are out of range.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// The most by which it gets stiffer than it is at small strain. The substeps grow as the root of this.
    fn stiffness_bound(&self) -> f64;

    /// The one matrix of F that is kept between passes: whatever is costly to compute, or else F itself.
    fn frame<N: Scalar, L: Lanes<N>, const D: usize>(&self, gradient: Matrix<L, D>) -> Matrix<L, D>;

    /// The frame, correct to the last digits. Newton's method in statics needs that, and a step does not.
    #[inline(always)]
    fn precise_frame<const D: usize>(&self, gradient: Matrix<f64, D>) -> Matrix<f64, D> {
        self.frame::<f64, f64, D>(gradient)
    }

    /// θ, which is zero at rest.
    fn dilation<N: Scalar, L: Lanes<N>, const D: usize>(&self, at: Deformation<L, D>) -> L;

    /// ∂θ/∂F.
    fn dilation_gradient<N: Scalar, L: Lanes<N>, const D: usize>(&self, frame: Matrix<L, D>) -> Matrix<L, D>;

    /// ψ(F) + λθ²/2.
    fn energy<const D: usize>(&self, at: Deformation<f64, D>, moduli: Moduli<f64>) -> f64;

    /// The first Piola-Kirchhoff stress: the energy's gradient, plus any `tension` times ∂θ/∂F.
    fn stress<N: Scalar, L: Lanes<N>, const D: usize>(
        &self,
        at: Deformation<L, D>,
        moduli: Moduli<L::Factor>,
        tension: Option<L>,
    ) -> Matrix<L, D>;

    /// The one number of the stress that the differential needs. It is proportional to the stress.
    #[inline(always)]
    fn geometric_stiffness<N: Scalar, L: Lanes<N>, const D: usize>(
        &self,
        _stress: Matrix<L, D>,
        _frame: Matrix<L, D>,
    ) -> L {
        L::zeroed()
    }

    /// The change in the stress for a `change` in F and a change in the `tension`. It is symmetric, and leaves
    /// out whatever could make it indefinite. Implicit steps and viscosity use it.
    fn differential<N: Scalar, L: Lanes<N>, const D: usize>(
        &self,
        at: Linearisation<L, D>,
        change: Matrix<L, D>,
        tension: L,
    ) -> Matrix<L, D>;

    /// The function from a change in F to the change in the stress, under a constant `tension`, with no term left
    /// out. It may be indefinite. Newton's method in statics uses it. The default takes central differences of the
    /// stress, so a closed form gains only speed.
    fn exact_differential<const D: usize>(
        &self,
        at: Deformation<f64, D>,
        moduli: Moduli<f64>,
        tension: f64,
    ) -> impl Fn(Matrix<f64, D>) -> Matrix<f64, D> {
        central_differences(self, at.gradient, moduli, tension)
    }

    /// The differential as a block of the stiffness matrix: the force on a node whose shape function has the
    /// gradient `a`, for each unit of displacement of one whose has `b`. Both have been through
    /// [`Constitutive::prepare_gradient`].
    #[inline(always)]
    fn block<N: Scalar, const D: usize>(
        &self,
        at: Linearisation<N, D>,
        a: Vector<N, D>,
        b: Vector<N, D>,
    ) -> Matrix<N, D> {
        let identity = plus_diagonal(Vector([Vector::zero(); D]), constant::<N, N>(1.0));
        identity.map(|axis| self.differential::<N, N, D>(at, outer(axis, b), N::zeroed()).apply(a))
    }

    /// Whatever [`Constitutive::block`] would otherwise do to each gradient once for every block.
    #[inline(always)]
    fn prepare_gradient<N: Scalar, const D: usize>(
        &self,
        _frame: Matrix<N, D>,
        gradient: Vector<N, D>,
    ) -> Vector<N, D> {
        gradient
    }

    /// A bound on the square of the largest principal stretch less one. Voxels that may tear check it.
    #[inline(always)]
    fn squared_strain<N: Scalar, L: Lanes<N>, const D: usize>(&self, at: Deformation<L, D>) -> L {
        let cauchy_green = at.gradient.map(
            #[inline(always)]
            |column| at.gradient.unapply(column),
        );
        let twice_green = plus_diagonal(cauchy_green, constant(-1.0));
        twice_green.contract(twice_green).times(constant(0.25))
    }
}

/// [`Constitutive::exact_differential`] for any law, to about ten digits.
fn central_differences<const D: usize>(
    law: &impl Constitutive,
    gradient: Matrix<f64, D>,
    moduli: Moduli<f64>,
    tension: f64,
) -> impl Fn(Matrix<f64, D>) -> Matrix<f64, D> {
    /// About the cube root of the rounding error, where truncation and rounding cost the same.
    const STEP: f64 = 1.0 / (1 << 17) as f64;
    let stress =
        |gradient| law.stress::<f64, f64, D>(Deformation::precise(law, gradient), moduli, Some(tension));
    let derivative = |column, row| {
        let step = outer(row, column).each_times(STEP);
        (stress(gradient + step) - stress(gradient - step)).each_times(0.5 / STEP)
    };
    let derivatives = identity::<D>().map(|column| identity::<D>().map(|row| derivative(column, row)));
    move |change| {
        let term = |column: usize, row: usize| derivatives[column][row].each_times(change[column][row]);
        (1..D * D).fold(term(0, 0), |sum, entry| sum + term(entry / D, entry % D))
    }
}

/// The deformation gradient at rest.
#[inline(always)]
pub(crate) fn identity<const D: usize>() -> Matrix<f64, D> {
    plus_diagonal(Vector([Vector::ZERO; D]), 1.0)
}

/// Cauchy's stress, from the first Piola-Kirchhoff stress times `rest_volume`.
pub(crate) fn cauchy_stress<const D: usize>(
    piola: Matrix<f64, D>,
    gradient: Matrix<f64, D>,
    rest_volume: f64,
) -> Matrix<f64, D> {
    /// A flatter element counts as having this fraction of its rest volume, so that its stress is finite.
    const FLATTEST: f64 = 1e-3;
    let volume = rest_volume * determinant(gradient).abs().max(FLATTEST);
    let scale = if volume > 0.0 { 1.0 / volume } else { 0.0 };
    Vector::from_fn(|axis| piola.apply(gradient.map(|column| column[axis])) * scale)
}

#[cfg(test)]
mod tests;
