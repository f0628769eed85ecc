//! A body that is stepped implicitly, and the profile of its matrix.

use super::BodyDef;
use super::rates::Bulk;
use super::write::Writer;
use crate::elements::simplices::GROUP;
use crate::error::{Error, Result, require};
use crate::implicit::factor::TILE;
use crate::model::format::{ImplicitRecord, Span, body as section};
use crate::model::implicit::counts;
use crate::model::substeps::stable_count;

/// When an implicit body factors its stiffness anew. That decides what a step costs and not what it gives:
/// with an older factor, conjugate gradients take more iterations to the same answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Refresh {
    /// Once the iterations that it would have spared cost as much as it does.
    #[default]
    Auto,
    /// After this many steps; 1 is every step.
    Every(u32),
    /// Only when the step or the pins change.
    Never,
}

/// Implicit Euler: one substep however stiff the body, which damps what moves faster than the step. Fixed
/// point has none.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ImplicitDef<'a> {
    /// Each node's place in the order of elimination. Memory and time grow with the distance, in this order,
    /// between nodes that are [coupled](BodyDef::couplings). None is the nodes' own order.
    pub ranks: &'a [u32],
    /// Default auto.
    pub refresh: Refresh,
}

impl<'a> ImplicitDef<'a> {
    /// The most numbers in a factor, unless the body has over a million nodes. A body that would need more
    /// is factored in parts, and takes more iterations.
    pub const LARGEST_FACTOR: usize = 1 << 25;

    /// With that order.
    pub const fn new(ranks: &'a [u32]) -> Self {
        Self { ranks, refresh: Refresh::Auto }
    }
}

impl<const D: usize> BodyDef<'_, D> {
    /// Calls `visit` with the nodes of each spring and element.
    pub fn couplings(&self, mut visit: impl FnMut(&[u32])) {
        self.springs.iter().for_each(|spring| visit(&spring.ends));
        self.fem.corners.chunks_exact(D + 1).for_each(&mut visit);
        self.voxels.iter().flat_map(|voxels| voxels.elements()).for_each(|(_, nodes, _)| visit(nodes));
    }

    /// The explicit substeps that would keep its springs and elements stable in one `step`, or one more than
    /// [`MAX_SUBSTEPS`](crate::MAX_SUBSTEPS). `scratch` has two numbers for each node.
    pub fn stable_substeps(&self, step: f64, scratch: &mut [f64]) -> Result<u32> {
        self.check()?;
        let (bulk, nodes) = (Bulk::of(self), self.positions.len());
        let scratch = scratch.get_mut(..2 * nodes).ok_or(Error::TooSmall(2 * nodes * size_of::<f64>()))?;
        let mut rates = bulk.rates(self, &mut scratch[..nodes]);
        if self.element_count() > 0 {
            self.add_fem_rates(&mut rates, bulk.inertia, scratch);
        }
        Ok(stable_count(rates.stiffness * step * step, rates.dampers * step))
    }

    pub(super) fn check_implicit(&self) -> Result<()> {
        let Some(ImplicitDef { ranks, refresh }) = self.implicit else { return Ok(()) };
        require(refresh != Refresh::Every(0), "the steps between refreshes")?;
        let nodes = self.positions.len();
        let ordered = [0, nodes].contains(&ranks.len()) && ranks.iter().all(|&rank| (rank as usize) < nodes);
        require(ordered, "the rank of a node")
    }

    /// Returns the bytes of workspace that it needs, where a number has `scalar`.
    pub(super) fn write_implicit(&self, out: &mut Writer, spans: &mut [Span], scalar: usize) -> Result<u64> {
        let Some(ImplicitDef { ranks, refresh }) = self.implicit else { return Ok(0) };
        let (nodes, stride) = (self.positions.len(), D + usize::from(self.is_mixed()));
        let rank = |node: u32| ranks.get(node as usize).copied().unwrap_or(node);
        let mut distinct = true;
        spans[section::IMPLICIT_RANKS] = out.filled(nodes, |written: &mut [u32]| {
            (0..nodes as u32).for_each(|node| written[rank(node) as usize] = 1);
            distinct = !written.contains(&0);
            written.iter_mut().zip(0..).for_each(|(own, node)| *own = rank(node));
        });
        require(distinct, "the rank of a node")?;

        let (panels, mut tiles, mut products) = ((nodes * stride).div_ceil(TILE), 0, 0);
        spans[section::IMPLICIT_PANELS] = out.filled(panels, |widths: &mut [u32]| {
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
                (tiles, products) = (tiles + kept, products + u64::from(kept).pow(2));
                *width = tiles;
            }
        });
        let (interval, price) = match refresh {
            Refresh::Auto => (u32::MAX, self.price(tiles.into(), products)),
            Refresh::Every(steps) => (steps, u32::MAX),
            Refresh::Never => (u32::MAX, u32::MAX),
        };
        spans[section::IMPLICIT] = out.section([ImplicitRecord { interval, price }]);
        Ok(counts([nodes, self.hull.vertices.len(), D], panels, tiles).bytes(scalar))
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
