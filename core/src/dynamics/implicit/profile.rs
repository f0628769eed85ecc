//! What the model of an implicit body holds: an order for its nodes, and the pattern of its factor.

use super::ImplicitCounts;
use super::factor::{Profile, Run, TILE};
use crate::elements::body_def::{BodyDef, ImplicitDef, PatternDef, Refresh, WRONG_RANKS};
use crate::elements::body_model::BodyModel;
use crate::elements::modes::ModalSet;
use crate::elements::rod::RodSet;
use crate::elements::simplices::SimplexSet;
use crate::elements::strains::GROUP;
use crate::error::{Result, require};
use crate::format::{HULL_POINTS, IMPLICIT, RawBody, SectionWriter, Tag, word};
use crate::geometry::Anchor;
use crate::number::NumberKind;
use crate::storage::record;

// These sections serve this solver alone, so another release may skip them.
const IMPLICIT_RANKS: Tag = *b"rank";
const IMPLICIT_PANELS: Tag = *b"panl";
const IMPLICIT_RUNS: Tag = *b"runs";

record! {
    pub(crate) struct ImplicitRecord {
        /// The most steps between two factorisations.
        pub(crate) interval: u32,
        /// The cost of a factorisation in iterations. It is redone once a new one would have spared this
        /// many.
        pub(crate) price: u32,
    }
}

impl ImplicitCounts {
    pub(crate) const fn of(body: &RawBody) -> Self {
        let ends = body.sections.bytes(IMPLICIT_PANELS);
        let points = body.nodes().saturating_add(body.sections.count(HULL_POINTS, size_of::<Anchor>()));
        Self {
            nodes: body.nodes(),
            slots: points.saturating_mul(body.dimension() as u32),
            panels: (ends.len() / 4) as u32,
            tiles: word(ends, ends.len().saturating_sub(4)),
        }
    }
}

impl<'a> BodyModel<'a> {
    pub(crate) fn implicit(&self) -> Option<&'a ImplicitRecord> {
        self.raw.sections.get(IMPLICIT).first()
    }

    pub(crate) fn profile(&self) -> Profile<'a> {
        Profile {
            ranks: self.raw.sections.get(IMPLICIT_RANKS),
            ends: self.raw.sections.get(IMPLICIT_PANELS),
            runs: self.raw.sections.get(IMPLICIT_RUNS),
            stride: self.raw.dimension() + usize::from(SimplexSet::is_mixed(&self.raw)),
        }
    }

    pub(crate) fn check_implicit(&self) -> Result<()> {
        if !self.is_implicit() {
            return Ok(());
        }
        let profile = self.profile();
        let is_whole = self.raw.sections.bytes(IMPLICIT_PANELS).len() == 4 * profile.ends.len();
        let can_run = self.implicit().is_some() && self.raw.number() != NumberKind::Fixed;
        require(
            is_whole
                && can_run
                && if self.has::<RodSet>() || self.has::<ModalSet>() {
                    profile.ends.is_empty()
                } else {
                    profile.is_valid(self.nodes())
                },
            "an implicit body's order of elimination does not fit its nodes; bake the model again",
        )
    }
}

impl<const D: usize> BodyDef<'_, D> {
    /// Writes the sections of a body that is stepped implicitly.
    pub(crate) fn write_implicit(&self, sections: &mut SectionWriter) -> Result<()> {
        if self.rod.is_some() || self.reduced.is_some_and(|own| own.surface.is_none()) {
            // It needs no factor from here.
            sections.list(IMPLICIT, [ImplicitRecord { interval: 1, price: 0 }]);
            return Ok(());
        }
        let Some(ImplicitDef { ranks, pattern, refresh, .. }) = self.implicit else { return Ok(()) };
        let nodes = self.positions.len();
        let rank = |node: u32| ranks.get(node as usize).copied().unwrap_or(node);
        let mut distinct = true;
        sections.filled(IMPLICIT_RANKS, nodes, |written: &mut [u32]| {
            (0..nodes as u32).for_each(|node| written[rank(node) as usize] = 1);
            distinct = !written.contains(&0);
            written.iter_mut().zip(0..).for_each(|(own, node)| *own = rank(node));
        });
        require(distinct, WRONG_RANKS)?;

        let size = match pattern {
            Some(pattern) => write_pattern(&pattern, sections)?,
            None => self.write_band(&rank, sections),
        };
        let (interval, price) = match refresh {
            Refresh::Auto => (u32::MAX, self.price(size)),
            Refresh::Every(steps) => (steps, u32::MAX),
            Refresh::Never => (u32::MAX, u32::MAX),
        };
        sections.list(IMPLICIT, [ImplicitRecord { interval, price }]);
        Ok(())
    }

    /// Writes the band that the nodes' ranks give.
    fn write_band(&self, rank: &dyn Fn(u32) -> u32, sections: &mut SectionWriter) -> FactorSize {
        let (nodes, stride) = (self.positions.len(), D + usize::from(self.is_mixed()));
        let panels = (nodes * stride).div_ceil(TILE);
        let mut tiles = 0;
        let mut products = 0;
        sections.filled(IMPLICIT_PANELS, panels, |widths: &mut [u32]| {
            let mut join = |set: &[u32]| {
                let first = set.iter().map(|&node| rank(node) as usize * stride / TILE).min().unwrap_or(0);
                for row in set
                    .iter()
                    .flat_map(|&node| [0, stride - 1].map(|axis| rank(node) as usize * stride + axis))
                {
                    widths[row / TILE] = widths[row / TILE].max((row / TILE + 1 - first) as u32);
                }
            };
            (0..nodes as u32).for_each(|node| join(&[node]));
            self.couplings(join);
            let part = longest_part(widths);
            for (panel, width) in widths.iter_mut().enumerate() {
                let kept = (*width).min((panel % part + 1) as u32);
                tiles += kept;
                products += u64::from(kept) * u64::from(kept + 1) / 2;
                *width = tiles;
            }
        });
        FactorSize { tiles: tiles.into(), products }
    }

    /// The iterations that cost as much as a factorisation. The weights count operations on eight numbers at once.
    fn price(&self, FactorSize { tiles, products }: FactorSize) -> u32 {
        let mut entries = 0;
        self.couplings(|set| entries += (set.len() * (set.len() + 1) / 2 * D * D) as u64);
        let iteration = 40 * tiles + 8 * entries / GROUP as u64 + 100 * self.positions.len() as u64;
        (products.saturating_mul(64).saturating_add(168 * tiles + 6 * entries) / iteration)
            .try_into()
            .unwrap_or(u32::MAX)
    }
}

/// The tiles of a factor, and the products of two tiles that it takes to find them.
struct FactorSize {
    tiles: u64,
    products: u64,
}

fn write_pattern(pattern: &PatternDef, sections: &mut SectionWriter) -> Result<FactorSize> {
    let PatternDef { ends, runs, products } = *pattern;
    let is_sound = ends.is_sorted() && ends.last().is_some_and(|&last| last as usize == runs.len());
    require(is_sound, "the ends of a pattern's panels must rise to its count of runs")?;
    // The check of the baked model refuses runs that are out of order, and counts that saturate.
    let count = |tiles: u32, &[first, end]: &Run| tiles.saturating_add(end.saturating_sub(first));
    let (mut tiles, mut start) = (0u32, 0);
    sections.list(
        IMPLICIT_PANELS,
        ends.iter().map(|&end| {
            tiles = runs[start..end as usize].iter().fold(tiles.saturating_add(1), count);
            start = end as usize;
            tiles
        }),
    );
    sections.list(IMPLICIT_RUNS, ends.iter().chain(runs.as_flattened()).copied());
    Ok(FactorSize { tiles: tiles.into(), products })
}

/// The most panels that can be factored together.
fn longest_part(widths: &[u32]) -> usize {
    let mut part = widths.len();
    let size = |part: usize| -> u64 {
        widths.iter().enumerate().map(|(panel, &width)| u64::from(width).min((panel % part + 1) as u64)).sum()
    };
    while part > 1 && size(part) > (ImplicitDef::LARGEST_FACTOR / (TILE * TILE)) as u64 {
        part = part.div_ceil(2);
    }
    part
}
