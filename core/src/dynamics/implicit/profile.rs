//! What the model of an implicit body holds: an order for its nodes, and the profile of its matrix that follows.

use super::ImplicitCounts;
use super::factor::{Profile, TILE};
use crate::elements::body_def::{BodyDef, ImplicitDef, Refresh, WRONG_RANKS};
use crate::elements::body_model::BodyModel;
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
            stride: self.raw.dimension() + usize::from(SimplexSet::is_mixed(&self.raw)),
        }
    }

    pub(crate) fn check_implicit(&self) -> Result<()> {
        if !self.is_implicit() {
            return Ok(());
        }
        let (Profile { ranks, ends, stride }, nodes) = (self.profile(), self.nodes());
        let ordered = ranks.len() == nodes && ranks.iter().all(|&rank| (rank as usize) < nodes);
        let starts = [&0].into_iter().chain(ends);
        let lower = starts.zip(ends).zip(1..).all(|((start, end), most)| start < end && end - start <= most);
        let whole = self.raw.sections.bytes(IMPLICIT_PANELS).len() == 4 * ends.len();
        let sized = whole && ends.len() == (nodes * stride).div_ceil(TILE) && self.implicit().is_some();
        require(
            ordered && lower && sized && self.raw.number() != NumberKind::Fixed,
            "an implicit body's order of elimination does not fit its nodes; bake the model again",
        )
    }
}

impl<const D: usize> BodyDef<'_, D> {
    /// Writes the sections of a body that is stepped implicitly.
    pub(crate) fn write_implicit(&self, sections: &mut SectionWriter) -> Result<()> {
        let Some(ImplicitDef { ranks, refresh }) = self.implicit else { return Ok(()) };
        let (nodes, stride) = (self.positions.len(), D + usize::from(self.is_mixed()));
        let rank = |node: u32| ranks.get(node as usize).copied().unwrap_or(node);
        let mut distinct = true;
        sections.filled(IMPLICIT_RANKS, nodes, |written: &mut [u32]| {
            (0..nodes as u32).for_each(|node| written[rank(node) as usize] = 1);
            distinct = !written.contains(&0);
            written.iter_mut().zip(0..).for_each(|(own, node)| *own = rank(node));
        });
        require(distinct, WRONG_RANKS)?;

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
                products += u64::from(kept).pow(2);
                *width = tiles;
            }
        });
        let (interval, price) = match refresh {
            Refresh::Auto => (u32::MAX, self.price(tiles.into(), products)),
            Refresh::Every(steps) => (steps, u32::MAX),
            Refresh::Never => (u32::MAX, u32::MAX),
        };
        sections.list(IMPLICIT, [ImplicitRecord { interval, price }]);
        Ok(())
    }

    /// The iterations that cost as much as a factor of `tiles`, whose widths' squares add up to `products`.
    /// The weights count operations on eight numbers at once.
    fn price(&self, tiles: u64, products: u64) -> u32 {
        let mut entries = 0;
        self.couplings(|set| entries += (set.len() * (set.len() + 1) / 2 * D * D) as u64);
        let iteration = 40 * tiles + 8 * entries / GROUP as u64 + 100 * self.positions.len() as u64;
        ((32 * products + 200 * tiles + 6 * entries) / iteration).try_into().unwrap_or(u32::MAX)
    }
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
