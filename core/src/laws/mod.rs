//! Constitutive laws: a material's energy, stress and stiffness at one point. Triangles, tetrahedra, voxels and
//! the host's statics all take their formulas from here.
//!
//! A law's energy density is ψ(F) + λθ²/2, for the deformation gradient F and the law's own measure θ of the
//! change in volume, its *dilation*. Mixed elements average θ around each node so that they do not lock, and
//! hand the result back as a further *tension*.
//!
//! A new law is a file in this folder and a line in the list below.

mod corotated;
pub(crate) mod gas;

use zerocopy::{FromBytes, IntoBytes};

use crate::error::Result;
use crate::number::{Lanes, Matrix, Plain, Scalar, Vector, constant, outer, plus_diagonal};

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
/// Every method runs on lanes `L` of numbers `N`, so it has `#[inline(always)]` and no branch on a value. It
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

    /// The one matrix of F that is kept between passes: whatever is dear to find, or else F itself.
    fn frame<N: Scalar, L: Lanes<N>, const D: usize>(&self, gradient: Matrix<L, D>) -> Matrix<L, D>;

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

    /// A bound on the square of the largest principal stretch less one. Voxels that may tear watch it.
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

#[cfg(test)]
mod tests;
