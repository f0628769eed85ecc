//! The elements' forces. The first Piola-Kirchhoff stress is 2μ(F − R) + λθR, and viscosity adds the
//! retardation time times its rate.

use super::{Batch, Simplices, Strains, row};
use crate::elements::hooke::{Moduli, constant, twist};
use crate::elements::rotation::{Matrix, Polar};
use crate::number::{Kernel, Lanes, Node, Scalar, Simd};

/// The nodes, as the elements see them.
#[derive(Clone, Copy)]
pub(crate) struct Motion<'k, N> {
    pub(crate) position: &'k [Node<N>],
    /// Where viscosity is to act.
    pub(crate) velocity: Option<&'k [Node<N>]>,
}

impl<N: Scalar, const D: usize> Simplices<'_, N, D> {
    /// Finds the rotations and the patches' tensions of mixed elements.
    pub(crate) fn dilate(&self, simd: Simd, motion: Motion<N>, strains: &mut Strains<N>) {
        if self.is_mixed() {
            N::run(simd, Dilate { simplices: self, motion, strains });
            self.average(strains);
        }
    }

    /// Adds the elements' forces to the nodes.
    pub(crate) fn push(
        &self,
        simd: Simd,
        mut motion: Motion<N>,
        strains: &mut Strains<N>,
        force: &mut [Node<N>],
    ) {
        motion.velocity = motion.velocity.filter(|_| self.retardation > N::zeroed());
        self.dilate(simd, motion, strains);
        N::run(simd, Push { simplices: self, motion, strains, force });
    }
}

impl<N: Scalar, const D: usize> Batch<'_, N, D> {
    /// The stress times the volume, where the patches add `tension`.
    #[inline(always)]
    pub(super) fn piola<L: Lanes<N>>(
        &self,
        gradient: Matrix<L, D>,
        rotation: Matrix<L, D>,
        tension: L,
    ) -> Matrix<L, D> {
        let strain = gradient - rotation;
        let tension = rotation.contract(strain).times(self.rest(row::POINTWISE)) + tension;
        strain.each_times(self.rest(row::SHEAR)) + rotation.each_times(tension)
    }

    /// The change in that stress for a `change` in F, by Hooke's law in the turned frame, times `gain`.
    /// `twist` resists the part of the change that turns the element.
    #[inline(always)]
    pub(super) fn response<L: Lanes<N>>(
        &self,
        (change, rotation): (Matrix<L, D>, Matrix<L, D>),
        gain: L,
        (twist, tension): (L, L),
    ) -> Matrix<L, D> {
        let shear = self.rest::<L>(row::SHEAR).times(gain).times(constant(0.5));
        let bulk = self.rest::<L>(row::POINTWISE).times(gain);
        Moduli { shear, bulk, twist }.response((change, rotation), tension)
    }
}

struct Dilate<'k, 'a, N, const D: usize> {
    simplices: &'k Simplices<'k, N, D>,
    motion: Motion<'k, N>,
    strains: &'k mut Strains<'a, N>,
}

impl<N: Scalar, const D: usize> Kernel<N> for Dilate<'_, '_, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(self) {
        let (Self { simplices, motion, strains }, polar) = (self, Polar::<N>::new());
        simplices.each_batch(
            L::WIDTH,
            #[inline(always)]
            |batch| {
                let gradient = batch.gradient::<L>(motion.position);
                let rotation = polar.rotation(gradient);
                let mut dilation = rotation.contract(gradient - rotation);
                if let Some(velocity) = motion.velocity {
                    let rate = rotation.contract(batch.gradient(velocity));
                    dilation = dilation + rate.times(L::splat(simplices.retardation));
                }
                batch.keep_rotation(rotation, strains.rotation);
                dilation.store(strains.tension, batch.place());
            },
        );
    }
}

struct Push<'k, 'a, N, const D: usize> {
    simplices: &'k Simplices<'k, N, D>,
    motion: Motion<'k, N>,
    strains: &'k mut Strains<'a, N>,
    force: &'k mut [Node<N>],
}

impl<N: Scalar, const D: usize> Kernel<N> for Push<'_, '_, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(self) {
        let (Self { simplices, motion, strains, force }, polar) = (self, Polar::<N>::new());
        simplices.each_batch(
            L::WIDTH,
            #[inline(always)]
            |batch| {
                let gradient = batch.gradient::<L>(motion.position);
                let (rotation, tension) = if simplices.is_mixed() {
                    (batch.rotation(strains.rotation), L::load(strains.tension, batch.place()))
                } else {
                    (polar.rotation(gradient), L::zeroed())
                };
                let mut piola = batch.piola(gradient, rotation, tension);
                if !strains.twist.is_empty() {
                    batch.keep_rotation(rotation, strains.rotation);
                    twist(piola, rotation).store(strains.twist, batch.place());
                }
                if let Some(velocity) = motion.velocity {
                    let (rate, none) = (batch.gradient(velocity), (L::zeroed(), L::zeroed()));
                    piola = piola + batch.response((rate, rotation), batch.rest(row::RETARDATION), none);
                }
                batch.exert(piola, force);
            },
        );
    }
}
