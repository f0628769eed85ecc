//! What a baked body that is stepped implicitly has: an order for its nodes, and the profile that follows.

use super::BodyModel;
use super::format::{ImplicitRecord, body as section};
use crate::error::{Result, require};
use crate::implicit::Counts;
use crate::implicit::factor::{Profile, TILE};
use crate::number::NumberKind;

/// The sizes for a body of `nodes`, with `between` more points on its hull.
pub(super) fn counts([nodes, between, dimension]: [usize; 3], panels: usize, tiles: u32) -> Counts {
    let count = |count: usize| count.try_into().unwrap_or(u32::MAX);
    Counts {
        nodes: count(nodes),
        slots: count((nodes + between).saturating_mul(dimension)),
        panels: count(panels),
        tiles,
    }
}

impl<'a> BodyModel<'a> {
    /// Whether it is stepped implicitly.
    pub fn is_implicit(&self) -> bool {
        self.has(section::IMPLICIT)
    }

    pub(crate) fn implicit(&self) -> Option<&'a ImplicitRecord> {
        self.sections.get(section::IMPLICIT).first()
    }

    pub(crate) fn profile(&self) -> Profile<'a> {
        Profile {
            ranks: self.sections.get(section::IMPLICIT_RANKS),
            ends: self.sections.get(section::IMPLICIT_PANELS),
            stride: self.model().dimension() + usize::from(self.has(section::FEM_PATCHES)),
        }
    }

    pub(crate) fn implicit_counts(&self) -> Counts {
        let (ends, sizes) =
            (self.profile().ends, [self.nodes(), self.hull_vertices().len(), self.model().dimension()]);
        counts(sizes, ends.len(), ends.last().copied().unwrap_or(0))
    }

    /// What it takes at the end of the workspace.
    pub(crate) fn implicit_bytes(&self) -> u64 {
        if self.is_implicit() { self.implicit_counts().bytes(self.model().number().sizes().0) } else { 0 }
    }

    pub(super) fn check_implicit(&self) -> Result<()> {
        if !self.is_implicit() {
            return Ok(());
        }
        let (Profile { ranks, ends, stride }, nodes) = (self.profile(), self.nodes());
        let ordered = ranks.len() == nodes && ranks.iter().all(|&rank| (rank as usize) < nodes);
        let starts = [&0].into_iter().chain(ends);
        let lower = starts.zip(ends).zip(1..).all(|((start, end), most)| start < end && end - start <= most);
        let sized = ends.len() == (nodes * stride).div_ceil(TILE) && self.implicit().is_some();
        require(
            ordered && lower && sized && self.model().number() != NumberKind::Fixed,
            "a body's implicit profile",
        )
    }
}
