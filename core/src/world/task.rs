//! A body with all that it needs to be stepped apart from the others.

use core::marker::PhantomData;

use super::body_state::{Arrays, BodyState, DROWSY};
use super::substep::Substep;
use super::{Clock, Outside, Report, World};
use crate::model::{BodyModel, Model};
use crate::number::{Number, Real, Simd};
use crate::storage::Others;

pub(super) struct Task<'k, 'a, N: Number, const D: usize, const KINDS: u32> {
    pub(super) index: u32,
    pub(super) body: &'k mut BodyState,
    pub(super) model: BodyModel<'a>,
    pub(super) block: &'k mut [u8],
    pub(super) others: Others<'k>,
    pub(super) clock: &'k Clock,
    pub(super) simd: Simd,
    number: PhantomData<fn() -> N>,
}

impl<'k, 'a, N: Number, const D: usize, const KINDS: u32> Task<'k, 'a, N, D, KINDS> {
    #[inline(always)]
    pub(super) fn new(
        (index, body): (u32, &'k mut BodyState),
        models: &[Model<'a>],
        (block, others): (&'k mut [u8], Others<'k>),
        clock: &'k Clock,
        simd: Simd,
    ) -> Option<Self> {
        Some(Self {
            index,
            model: body.model(models)?,
            body,
            block,
            others,
            clock,
            simd,
            number: PhantomData,
        })
    }

    #[inline(always)]
    pub(super) fn falls_asleep(&self) -> bool {
        World::<N, D, KINDS>::SLEEP && self.body.is(DROWSY)
    }

    /// The whole step of a body that touches no other.
    #[inline(always)]
    pub(super) fn step_alone(self, outside: &mut Outside) -> Report {
        let (falls_asleep, Self { index, body, model, block, others, clock, simd, .. }) =
            (self.falls_asleep(), self);
        let arrays = Arrays::carve(block, &model);
        let report =
            Substep::<N, D, KINDS>::new((index, body), (model, arrays), others, clock, simd).run(outside);
        if falls_asleep {
            World::<N, D, KINDS>::lull(body, Arrays::carve(block, &model));
        }
        report
    }
}

impl Outside<'_> {
    /// Lets one body act. Among `several`, its forces on the colliders are added up from zero and then join the
    /// others', as a job's do.
    #[inline(always)]
    pub(super) fn for_one<R: Real, T>(&mut self, several: bool, act: impl FnOnce(&mut Self) -> T) -> T {
        if several {
            self.swap_forces();
        }
        let outcome = act(self);
        if several {
            self.swap_forces();
            for (_, collider) in self.colliders.iter_mut() {
                let own = core::mem::take(&mut collider.aside);
                collider.add_forces::<R>(own);
            }
        }
        outcome
    }

    #[inline(never)]
    fn swap_forces(&mut self) {
        for (_, own) in self.colliders.iter_mut() {
            [own.force, own.torque] = core::mem::replace(&mut own.aside, [own.force, own.torque]);
        }
    }
}
