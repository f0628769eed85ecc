//! What an implicit step asks of the elements: S = h·K + C, the force that is lost over a substep of h for
//! each unit of velocity. K is the stiffness at the present positions, without the terms that could make it
//! indefinite (Choi and Ko, "Stable but Responsive Cloth"), and C is the viscosity.

use super::springs::Springs;
use crate::number::Matrix;
use crate::number::{Kernel, Lanes, Node, Real, Scalar, Sign, Simd, Vector, outer, plus_diagonal};

/// Takes the entries of S.
pub(crate) trait Entries<N, const D: usize> {
    /// Adds what `second`'s velocity takes from the force on `first`, and the transpose the other way.
    fn add_block(&mut self, first: usize, second: usize, block: Matrix<N, D>);

    /// Adds to the rate at which a patch swells for each unit of a node's velocity.
    fn add_volumetric_rate(&mut self, patch: usize, node: usize, rate: Vector<N, D>);

    /// Sets the rate of swelling at which a patch has a unit of tension.
    fn set_compliance(&mut self, patch: usize, compliance: N);
}

/// A body's springs as they lie now.
#[derive(Clone, Copy)]
pub(crate) struct SpringTangent<'k, N: Scalar, const D: usize> {
    pub(crate) springs: Springs<'k, N>,
    pub(crate) plastic_length: &'k [N],
    pub(crate) position: &'k [Node<N>],
    pub(crate) time: N::Real,
}

impl<N: Scalar, const D: usize> SpringTangent<'_, N, D> {
    /// A spring's direction, its resistance in every direction, and what it has beyond that along itself.
    #[inline(always)]
    fn resistance<L: Lanes<N>>(&self, at: usize) -> (Vector<L, D>, L, L) {
        let (all, zero) = (&self.springs, L::zeroed());
        let (length, direction) = L::polar(L::between::<D>(self.position, all.from, all.to, at));
        let rest = L::load(if self.plastic_length.is_empty() { all.rest } else { self.plastic_length }, at);
        let one = L::splat(N::from_real(Real::ONE, 0));
        let whole = rest.if_less(zero, zero, one);
        let elastic = whole.scaled(L::load_factor(all.stiffness, at)).scaled(L::splat_factor(self.time));
        let across = elastic.times((length - rest).greater(zero).scaled(length.times(length).inverse_root()));
        let viscous =
            if all.damping.is_empty() { zero } else { whole.scaled(L::load_factor(all.damping, at)) };
        (direction, across, elastic - across + viscous)
    }

    /// Adds −S·`velocity` to `force`.
    pub(crate) fn resist(&self, simd: Simd, velocity: &[Node<N>], force: &mut [Node<N>]) {
        N::run(simd, Resist { tangent: self, velocity, force });
    }

    pub(crate) fn assemble(&self, entries: &mut impl Entries<N, D>) {
        for (at, (&from, &to)) in self.springs.from.iter().zip(self.springs.to).enumerate() {
            let ((direction, across, along), [a, b]) =
                (self.resistance::<N>(at), [from as usize, to as usize]);
            let block = plus_diagonal(outer(direction.times(along), direction), across);
            if a != b {
                [(a, a, block), (b, b, block), (a, b, -block)]
                    .into_iter()
                    .for_each(|(first, second, block)| entries.add_block(first, second, block));
            }
        }
    }
}

struct Resist<'k, N: Scalar, const D: usize> {
    tangent: &'k SpringTangent<'k, N, D>,
    velocity: &'k [Node<N>],
    force: &'k mut [Node<N>],
}

impl<N: Scalar, const D: usize> Resist<'_, N, D> {
    #[inline(always)]
    fn range<L: Lanes<N>>(&mut self, mut at: usize, end: usize) {
        let Springs { from, to, .. } = self.tangent.springs;
        while at < end {
            let (direction, across, along) = self.tangent.resistance::<L>(at);
            let parting = L::between::<D>(self.velocity, from, to, at);
            let pull = parting.times(across) + direction.times(parting.dot(direction).times(along));
            L::scatter(self.force, at, [(from, Sign::Plus, pull), (to, Sign::Minus, pull)]);
            at += L::WIDTH;
        }
    }
}

impl<N: Scalar, const D: usize> Kernel<N> for Resist<'_, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(mut self) {
        let count = self.tangent.springs.rest.len();
        self.range::<L>(0, L::whole(count));
        if L::WIDTH > 1 {
            self.range::<N>(L::whole(count), count);
        }
    }
}
