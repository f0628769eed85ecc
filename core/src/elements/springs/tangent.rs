//! The springs' [tangent](crate::elements::set::TangentPass).

use super::Springs;
use crate::elements::set::Entries;
use crate::laws::spring;
use crate::number::{Kernel, Lanes, Node, Real, Scalar, Sign, Simd, Vector};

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
            let (direction, across, along) = self.resistance::<N>(at);
            let [a, b] = [from as usize, to as usize];
            let block = spring::block(direction, across, along);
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
        if const { L::WIDTH > 1 } {
            self.range::<N>(L::whole(count), count);
        }
    }
}
