//! The elements' forces: the stress of their law, plus the retardation time times its rate, which is viscosity.

use super::batch::{Batch, Simplices, row};
use crate::elements::nodes::Motion;
use crate::elements::strains::Strains;
use crate::laws::{Constitutive, Deformation, Linearisation, Moduli, with_law};
use crate::number::{Kernel, Lanes, Matrix, Node, Scalar, Simd};

impl<N: Scalar, const D: usize> Simplices<'_, N, D> {
    /// For mixed elements: finds each one's frame, and the tension that its nodes' patches put in it.
    pub(crate) fn find_tensions(&self, simd: Simd, motion: Motion<N>, strains: &mut Strains<N>) {
        if self.is_mixed() {
            with_law!(self.law, law => N::run(simd, Dilations { law, simplices: self, motion, strains }));
            self.average(strains);
        }
    }

    /// Adds the elements' forces to the nodes.
    pub(crate) fn add_stress(
        &self,
        simd: Simd,
        mut motion: Motion<N>,
        strains: &mut Strains<N>,
        force: &mut [Node<N>],
    ) {
        motion.velocity = motion.velocity.filter(|_| self.retardation > N::zeroed());
        self.find_tensions(simd, motion, strains);
        with_law!(self.law, law => N::run(simd, Forces { law, simplices: self, motion, strains, force }));
    }
}

impl<N: Scalar, const D: usize> Batch<'_, N, D> {
    /// The first Piola-Kirchhoff stress times the volume, where the patches add `tension`.
    #[inline(always)]
    pub(super) fn stress<L: Lanes<N>>(
        &self,
        law: &impl Constitutive,
        at: Deformation<L, D>,
        tension: L,
    ) -> Matrix<L, D> {
        let shear = self.rest::<L>(row::SHEAR).to_factor();
        let bulk = self.rest::<L>(row::POINTWISE).to_factor();
        law.stress::<N, L, D>(at, Moduli { shear, bulk }, Some(tension))
    }

    /// The element's stiffness times `gain`, which is a time, and with that `geometric` stiffness.
    #[inline(always)]
    pub(super) fn linearised<L: Lanes<N>>(
        &self,
        frame: Matrix<L, D>,
        gain: L,
        geometric: L,
    ) -> Linearisation<L, D> {
        let shear = self.rest::<L>(row::SHEAR).times(gain);
        let bulk = self.rest::<L>(row::POINTWISE).times(gain);
        Linearisation { frame, moduli: Moduli { shear, bulk }, geometric }
    }
}

/// Leaves each element's frame and its dilation.
struct Dilations<'k, 'a, W, N, const D: usize> {
    law: W,
    simplices: &'k Simplices<'k, N, D>,
    motion: Motion<'k, N>,
    strains: &'k mut Strains<'a, N>,
}

impl<W: Constitutive, N: Scalar, const D: usize> Kernel<N> for Dilations<'_, '_, W, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(self) {
        let Self { law, simplices, motion, strains } = self;
        simplices.each_batch(
            L::WIDTH,
            #[inline(always)]
            |batch| {
                let gradient = batch.gradient::<L>(motion.position);
                let frame = law.frame::<N, L, D>(gradient);
                let mut dilation = law.dilation::<N, L, D>(Deformation { gradient, frame });
                if let Some(velocity) = motion.velocity {
                    let rate = law.dilation_gradient::<N, L, D>(frame).contract(batch.gradient(velocity));
                    dilation = dilation + rate.times(L::splat(simplices.retardation));
                }
                batch.keep_frame(frame, strains.frame);
                dilation.store(strains.tension, batch.place());
            },
        );
    }
}

struct Forces<'k, 'a, W, N, const D: usize> {
    law: W,
    simplices: &'k Simplices<'k, N, D>,
    motion: Motion<'k, N>,
    strains: &'k mut Strains<'a, N>,
    force: &'k mut [Node<N>],
}

impl<W: Constitutive, N: Scalar, const D: usize> Kernel<N> for Forces<'_, '_, W, N, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(self) {
        let Self { law, simplices, motion, strains, force } = self;
        simplices.each_batch(
            L::WIDTH,
            #[inline(always)]
            |batch| {
                let gradient = batch.gradient::<L>(motion.position);
                let (frame, tension) = if simplices.is_mixed() {
                    (batch.frame(strains.frame), L::load(strains.tension, batch.place()))
                } else {
                    (law.frame::<N, L, D>(gradient), L::zeroed())
                };
                let mut stress = batch.stress(&law, Deformation { gradient, frame }, tension);
                if !strains.geometric.is_empty() {
                    batch.keep_frame(frame, strains.frame);
                    law.geometric_stiffness::<N, L, D>(stress, frame).store(strains.geometric, batch.place());
                }
                if let Some(velocity) = motion.velocity {
                    let viscosity = batch.linearised(frame, batch.rest(row::RETARDATION), L::zeroed());
                    stress = stress
                        + law.differential::<N, L, D>(viscosity, batch.gradient(velocity), L::zeroed());
                }
                batch.exert(stress, force);
            },
        );
    }
}
