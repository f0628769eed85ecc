//! The elements' [tangent](crate::elements::set::TangentPass), from the frames that the last pass for the
//! forces left.

use super::batch::{Simplices, row};
use crate::elements::set::Entries;
use crate::elements::strains::Strains;
use crate::laws::{Constitutive, with_law};
use crate::number::{Kernel, Lanes, Matrix, Node, Real, Scalar, Simd};

impl<N: Scalar, const D: usize> Simplices<'_, N, D> {
    /// Adds −S·`velocity` to `force`, for a substep of `time`.
    pub(crate) fn add_resistance(
        &self,
        simd: Simd,
        (time, velocity): (N, &[Node<N>]),
        strains: &mut Strains<N>,
        force: &mut [Node<N>],
    ) {
        if self.is_mixed() {
            let gain = time + self.retardation;
            with_law!(self.law, law => N::run(simd, VolumetricRates { law, simplices: self, gain, velocity, strains }));
            self.average(strains);
        }
        with_law!(self.law, law => N::run(simd, Resistance { law, simplices: self, time, velocity, strains, force }));
    }

    /// Gives `entries` the matrix S.
    pub(crate) fn assemble(&self, time: N, strains: &Strains<N>, entries: &mut impl Entries<N, D>) {
        with_law!(self.law, law => self.add_element_entries(&law, time, strains, entries));
        for (patch, compliance) in self.compliance.iter().enumerate() {
            let stiffness = compliance.times(time + self.retardation).to_real(0);
            if stiffness > Real::ZERO {
                entries.set_compliance(patch, N::from_real(N::Real::ONE / stiffness, 0));
            }
        }
    }

    fn add_element_entries(
        &self,
        law: &impl Constitutive,
        time: N,
        strains: &Strains<N>,
        entries: &mut impl Entries<N, D>,
    ) {
        for index in 0..self.places() {
            let element = self.element(index);
            let frame = element.frame::<N>(strains.frame);
            let gain = time + element.rest(row::RETARDATION);
            let stiffness = element.linearised(frame, gain, strains.geometric[index].times(time));
            // The first corner's gradient is minus the sum of the others.
            let of_corners = |others: Matrix<N, D>| {
                let first = -others.reduce(|a, b| a + b);
                move |corner: usize| if corner == 0 { first } else { others[corner - 1] }
            };
            let slopes = element.slopes::<N>();
            let slope = of_corners(slopes.map(|slope| law.prepare_gradient(frame, slope)));
            let dilation =
                of_corners(slopes.map(|slope| law.dilation_gradient::<N, N, D>(frame).apply(slope)));
            for (i, node) in element.nodes().enumerate() {
                for (j, other) in element.nodes().enumerate().take(i + 1) {
                    entries.add_block(node, other, law.block(stiffness, slope(i), slope(j)));
                }
                if self.is_mixed() {
                    let rate = dilation(i).times(element.rest(row::AVERAGED));
                    element.nodes().for_each(|patch| entries.add_volumetric_rate(patch, node, rate));
                }
            }
        }
    }
}

/// Leaves each element's rate of dilation, times `gain`.
struct VolumetricRates<'k, 'a, W, N, const D: usize> {
    law: W,
    simplices: &'k Simplices<'k, N, D>,
    gain: N,
    velocity: &'k [Node<N>],
    strains: &'k mut Strains<'a, N>,
}

impl<W: Constitutive, N: Scalar, const D: usize> Kernel<N> for VolumetricRates<'_, '_, W, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(self) {
        let Self { law, simplices, gain, velocity, strains } = self;
        simplices.each_batch(
            L::WIDTH,
            #[inline(always)]
            |batch| {
                let slope = law.dilation_gradient::<N, L, D>(batch.frame(strains.frame));
                let rate = slope.contract(batch.gradient(velocity));
                rate.times(L::splat(gain)).store(strains.tension, batch.place());
            },
        );
    }
}

struct Resistance<'k, 'a, W, N, const D: usize> {
    law: W,
    simplices: &'k Simplices<'k, N, D>,
    time: N,
    velocity: &'k [Node<N>],
    strains: &'k Strains<'a, N>,
    force: &'k mut [Node<N>],
}

impl<W: Constitutive, N: Scalar, const D: usize> Kernel<N> for Resistance<'_, '_, W, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(self) {
        let Self { law, simplices, time, velocity, strains, force } = self;
        let time = L::splat(time);
        simplices.each_batch(
            L::WIDTH,
            #[inline(always)]
            |batch| {
                let change = batch.gradient::<L>(velocity);
                let geometric = L::load(strains.geometric, batch.place()).times(time);
                let tension =
                    if simplices.is_mixed() { L::load(strains.tension, batch.place()) } else { L::zeroed() };
                let gain = time + batch.rest(row::RETARDATION);
                let stiffness = batch.linearised(batch.frame(strains.frame), gain, geometric);
                batch.exert(law.differential::<N, L, D>(stiffness, change, tension), force);
            },
        );
    }
}
