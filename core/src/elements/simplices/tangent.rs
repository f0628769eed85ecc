//! The elements' [tangent](crate::elements::tangent), from the rotations that the last forces left.

use super::{Simplices, Strains, row};
use crate::elements::hooke::Moduli;
use crate::elements::tangent::Entries;
use crate::number::{Kernel, Lanes, Node, Real, Scalar, Simd, Vector};

impl<N: Scalar, const D: usize> Simplices<'_, N, D> {
    /// Adds −S·`velocity` to `force`, for a substep of `time`.
    pub(crate) fn resist(
        &self,
        simd: Simd,
        (time, velocity): (N, &[Node<N>]),
        strains: &mut Strains<N>,
        force: &mut [Node<N>],
    ) {
        if self.is_mixed() {
            N::run(simd, Swell { simplices: self, gain: time + self.retardation, velocity, strains });
            self.average(strains);
        }
        N::run(simd, Resist { simplices: self, time, velocity, strains, force });
    }

    pub(crate) fn assemble(&self, time: N, strains: &Strains<N>, entries: &mut impl Entries<N, D>) {
        for index in 0..self.places() {
            let element = self.element(index);
            let (rotation, gain) =
                (element.rotation::<N>(strains.rotation), time + element.rest(row::RETARDATION));
            let shear = element.rest::<N>(row::SHEAR).times(gain).scaled(Real::HALF);
            let (twist, bulk) =
                (strains.twist[index].times(time), element.rest::<N>(row::POINTWISE).times(gain));
            let turned = element.slopes::<N>().map(|slope| rotation.apply(slope));
            let first = -turned.reduce(|a, b| a + b);
            let slope = |corner: usize| if corner == 0 { first } else { turned[corner - 1] };
            for (i, node) in element.nodes().enumerate() {
                for (j, other) in element.nodes().enumerate().take(i + 1) {
                    entries.couple(node, other, Moduli { shear, bulk, twist }.block(slope(i), slope(j)));
                }
                if self.is_mixed() {
                    let rate = slope(i).times(element.rest(row::AVERAGED));
                    element.nodes().for_each(|patch| entries.swell(patch, node, rate));
                }
            }
        }
        for (patch, compliance) in self.compliance.iter().enumerate() {
            let stiffness = compliance.times(time + self.retardation).to_real(0);
            if stiffness > Real::ZERO {
                entries.soften(patch, N::from_real(N::Real::ONE / stiffness, 0));
            }
        }
    }
}

struct Swell<'k, 'a, N, const D: usize> {
    simplices: &'k Simplices<'k, N, D>,
    gain: N,
    velocity: &'k [Node<N>],
    strains: &'k mut Strains<'a, N>,
}

impl<N: Scalar, const D: usize> Kernel<N> for Swell<'_, '_, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(self) {
        let Self { simplices, gain, velocity, strains } = self;
        simplices.each_batch(
            L::WIDTH,
            #[inline(always)]
            |batch| {
                let rate = batch.rotation::<L>(strains.rotation).contract(batch.gradient(velocity));
                rate.times(L::splat(gain)).store(strains.tension, batch.place());
            },
        );
    }
}

struct Resist<'k, 'a, N, const D: usize> {
    simplices: &'k Simplices<'k, N, D>,
    time: N,
    velocity: &'k [Node<N>],
    strains: &'k Strains<'a, N>,
    force: &'k mut [Node<N>],
}

impl<N: Scalar, const D: usize> Kernel<N> for Resist<'_, '_, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(self) {
        let (time, Self { simplices, velocity, strains, force, .. }) = (L::splat(self.time), self);
        simplices.each_batch(
            L::WIDTH,
            #[inline(always)]
            |batch| {
                let change: Vector<Vector<L, D>, D> = batch.gradient(velocity);
                let twist = L::load(strains.twist, batch.place()).times(time);
                let tension =
                    if simplices.is_mixed() { L::load(strains.tension, batch.place()) } else { L::zeroed() };
                let (turned, gain) =
                    ((change, batch.rotation(strains.rotation)), time + batch.rest(row::RETARDATION));
                batch.exert(batch.response(turned, gain, (twist, tension)), force);
            },
        );
    }
}
