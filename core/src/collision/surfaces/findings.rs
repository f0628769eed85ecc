//! The pairs that one search finds, and which of them are kept where there is no room for all.

use super::pairs::{Pair, Side};
use crate::geometry::V3;
use crate::number::Real;

/// The bits of a feature's number within its pass.
const PASS_SHIFT: u32 = 28;
/// Gaps up to the reach of a search are counted in so many classes.
const CLASSES: usize = 16;

/// A number of pairs for each class of gap, the nearest first.
#[derive(Clone, Copy)]
pub(super) struct GapCounts([u32; CLASSES]);

impl GapCounts {
    pub(super) const UNLIMITED: Self = Self([u32::MAX; CLASSES]);

    /// Those of them that are nearest, up to `room` in all.
    pub(super) fn nearest(self, room: usize) -> Self {
        let mut left = room as u32;
        Self(self.0.map(|count| {
            let kept = count.min(left);
            left -= kept;
            kept
        }))
    }
}

pub(super) struct Findings<'k> {
    room: &'k mut [Pair],
    template: Pair,
    reach: f32,
    /// Gaps under this are rounding.
    pub(super) rounding: f32,
    pass: u32,
    quota: GapCounts,
    pub(super) counts: GapCounts,
    pub(super) kept: usize,
    /// Those that found no room.
    pub(super) left_out: u32,
}

impl<'k> Findings<'k> {
    /// Pairs will be like `template`, with gaps up to `reach`.
    pub(super) fn new(
        room: &'k mut [Pair],
        template: Pair,
        [reach, rounding]: [f32; 2],
        quota: GapCounts,
    ) -> Self {
        let counts = GapCounts([0; CLASSES]);
        Self { room, template, reach, rounding, pass: 0, quota, counts, kept: 0, left_out: 0 }
    }

    /// Begins on another kind of feature, whose numbers rise from zero again.
    pub(super) fn next_pass(&mut self) {
        self.pass += 1;
    }

    /// What a pair of this pass holds for the feature of that `number`.
    pub(super) fn feature(&self, number: u32) -> u32 {
        self.pass << PASS_SHIFT | number
    }

    #[inline]
    pub(super) fn add(&mut self, numbers: [u32; 2], sides: [Side; 2], (normal, gap): (V3, f32), place: V3) {
        let (feature, gap) =
            ([self.feature(numbers[0]), numbers[1]], if gap.abs() < self.rounding { 0.0 } else { gap });
        if let Some(pair) = self.claim(gap) {
            self.room[pair] = Pair { sides, normal, gap, place, feature, ..self.template };
        }
    }

    /// The same for a pair between thin bodies, with its [thickness](Pair::thickness).
    pub(super) fn add_thin(
        &mut self,
        numbers: [u32; 2],
        sides: [Side; 2],
        plane: (V3, f32),
        (place, thickness): (V3, f32),
    ) {
        self.template.thickness = thickness;
        self.add(numbers, sides, plane, place);
    }

    /// Puts a pair of an earlier pass in its order, unless its features have one.
    pub(super) fn insert(&mut self, pair: Pair) {
        let at = self.pairs().partition_point(|other| other.feature[0] < pair.feature[0]);
        let mut alike = self.pairs()[at..].iter().take_while(|other| other.feature[0] == pair.feature[0]);
        if alike.all(|other| other.feature != pair.feature)
            && let Some(end) = self.claim(pair.gap)
        {
            self.room.copy_within(at..end, at + 1);
            self.room[at] = pair;
        }
    }

    /// The place for one more pair with that `gap`, if it is to be kept.
    #[inline(always)]
    fn claim(&mut self, gap: f32) -> Option<usize> {
        let class = (gap / self.reach * CLASSES as f32).at_least(0.0).at_most((CLASSES - 1) as f32) as usize;
        let count = &mut self.counts.0[class];
        *count = count.saturating_add(1);
        if self.kept == self.room.len() || *count > self.quota.0[class] {
            self.left_out = self.left_out.saturating_add(1);
            return None;
        }
        self.kept += 1;
        Some(self.kept - 1)
    }

    pub(super) fn pairs(&self) -> &[Pair] {
        &self.room[..self.kept]
    }

    /// Keeps the pairs that `keeps` accepts, and may change.
    pub(super) fn retain(&mut self, keeps: impl Fn(&mut Pair) -> bool) {
        for index in 0..core::mem::take(&mut self.kept) {
            if keeps(&mut self.room[index]) {
                self.room.copy_within(index..=index, self.kept);
                self.kept += 1;
            }
        }
    }
}

/// The greatest depth among some pairs.
pub(super) fn greatest_depth(pairs: &[Pair]) -> f32 {
    pairs.iter().fold(0.0, |depth, pair| (-pair.gap).at_least(depth))
}
