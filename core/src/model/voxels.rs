//! A baked body's voxels.

use super::BodyModel;
use super::format::{CutRecord, VoxelRecord, body as section, within_world};
use crate::cutting::{Counts, Fabric, Grid, Pattern};
use crate::elements::simplices::GROUP;
use crate::elements::voxels::{Gauge, Layout, LooseWeave, Substance, Weave};
use crate::error::{Result, require};
use crate::geometry::Anchor;
use crate::number::{Node, Real, Scalar, range};
use crate::storage::room;

/// The grid that a body of voxels lies in at rest, in the scene that was baked.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct VoxelGrid {
    /// Its low corner.
    pub origin: [f64; 3],
    /// A finest cell's sides, in metres.
    pub cell: [f64; 3],
    /// The cells along each axis.
    pub cells: [u32; 3],
}

impl VoxelRecord {
    /// The elements with those that fill their groups.
    pub(crate) fn places(&self) -> usize {
        self.elements.iter().map(|&count| (count as usize).next_multiple_of(GROUP)).sum()
    }

    /// The nodes that its kernel works in.
    pub(crate) fn scratch(&self, dimension: usize) -> u32 {
        if self.levels > 1 { (Layout::points(dimension) * GROUP) as u32 } else { 0 }
    }
}

impl<'a> BodyModel<'a> {
    /// `None` unless it is made of voxels.
    pub fn voxel_grid(&self) -> Option<VoxelGrid> {
        let &VoxelRecord { origin, cell, cells, .. } = self.voxels()?;
        Some(VoxelGrid {
            origin: core::array::from_fn(|axis| self.record.centre[axis] + origin[axis]),
            cell,
            cells,
        })
    }

    /// Whether it has room for cutting.
    pub fn can_be_cut(&self) -> bool {
        self.record.fabric != 0
    }

    /// The most vertices that the seen surface of an instance can have, however it is cut.
    pub fn most_seen_vertices(&self) -> usize {
        self.seen_vertices().len().max(self.record.room.seen_vertices as usize)
    }

    /// The same for its facets.
    pub fn most_seen_facets(&self) -> usize {
        (self.seen_facets().len() / self.model().dimension()).max(self.record.room.seen_facets as usize)
    }

    /// The last of its seen vertices, as weighted sums of the others.
    pub(crate) fn seen_blends(&self) -> &'a [Anchor] {
        self.sections.get(section::SEEN_BLENDS)
    }

    pub(crate) fn voxels(&self) -> Option<&'a VoxelRecord> {
        self.sections.get(section::VOXELS).first()
    }

    pub(crate) fn cuts(&self) -> &'a [CutRecord] {
        self.sections.get(section::VOXEL_CUTS)
    }

    fn weave<N: Scalar>(&self, record: &VoxelRecord) -> Weave<'a, N> {
        Weave::take(
            &mut self.sections.bytes(section::VOXEL_WEAVE),
            record.elements,
            self.model().dimension() as u32,
        )
    }

    pub(crate) fn pattern<N: Scalar>(&self) -> Option<Pattern<'a, N>> {
        let (record, dimension, sections) = (self.voxels()?, self.model().dimension(), self.sections);
        let gauge = Gauge {
            dimension,
            cell: record.cell.map(Real::of),
            units: self.record.units,
            law: crate::laws::Law::DEFAULT,
        };
        let weave = self.weave::<N>(record);
        Some(Pattern {
            grid: Grid::new(record.cells, record.levels),
            room: self.record.room,
            nodes: self.nodes() as u32,
            model: weave.elements(Layout::new(dimension, record.elements), record.elements, &gauge),
            gauge,
            substance_of: weave.substances,
            substances: sections.get(section::VOXEL_SUBSTANCES),
            snaps: sections.get(section::VOXEL_SNAPS),
            seen_points: sections.get(section::VOXEL_SEEN_POINTS),
            seen_homes: sections.get(section::VOXEL_SEEN_HOMES),
            caps: sections.get(section::VOXEL_CAPS),
            cap_places: sections.get(section::VOXEL_CAP_PLACES),
        })
    }

    /// What its voxels take of the workspace.
    pub(super) fn voxel_bytes<N: Scalar>(&self) -> u64 {
        self.voxels().map_or(0, |record| room(record.scratch(self.model().dimension()), size_of::<Node<N>>()))
    }

    pub(super) fn check_voxels<N: Scalar>(&self) -> Result<()> {
        const WHAT: &str = "a body's voxels";
        let Some(record) = self.voxels() else { return require(!self.can_be_cut(), WHAT) };
        let dimension = self.model().dimension();
        let counted = record.elements.iter().all(|&count| count <= Layout::MOST)
            && Weave::<N>::size(record.elements, dimension as u32)
                == self.sections.bytes(section::VOXEL_WEAVE).len() as u64;
        let gridded = Grid::fits(record.cells, record.levels) && (dimension == 3 || record.cells[2] == 1);
        let sized =
            within_world(&record.origin) && record.cell.iter().all(|&side| range::within(side, 1e-15, 1e15));
        let alone = self.springs() == 0 && self.fem().is_none() && self.gas().is_none();
        let limited = range::time_or_never(record.tear_strain) && range::time_or_never(record.cut_force);
        require(counted && gridded && sized && alone && limited, WHAT)?;
        let is_sound = |pattern: Pattern<N>| {
            let (elements, bounds) = (&pattern.model, [self.nodes() as u32, pattern.substances.len() as u32]);
            let has_mass =
                |substance: &Substance<N::Real>| range::within(substance.share.value(), 1e-12, 1.0);
            let bytes = &mut self.sections.bytes(section::VOXEL_WEAVE);
            let weave = LooseWeave::<N>::take(bytes, record.elements, dimension as u32);
            weave.is_sound((elements.layout, record.elements), bounds, pattern.grid.cells)
                && elements.all().all(|element| elements.voxels[element].level() < record.levels)
                && pattern.substances.iter().all(has_mass)
                && (!self.can_be_cut() || self.has_room(record, &pattern))
        };
        require(self.pattern().is_some_and(is_sound), WHAT)?;
        let is_cut = |cut: &CutRecord| {
            range::not_negative(&[cut.time]) && within_world(&cut.position) && within_world(&cut.normal)
        };
        require(self.cuts().iter().all(is_cut), "a cut")
    }

    fn has_room<N: Scalar>(&self, record: &VoxelRecord, pattern: &Pattern<N>) -> bool {
        let (room, dimension, cells) = (self.record.room, self.model().dimension(), pattern.grid.len());
        let own = Counts {
            nodes: self.nodes() as u32,
            elements: record.elements,
            seen_vertices: self.seen_vertices().len() as u32,
            seen_facets: (self.seen_facets().len() / dimension) as u32,
            ..Counts::default()
        };
        let places = pattern.cap_places.len() as u64;
        own.within(&room)
            && room.within(&Counts::most())
            && self.record.fabric == Fabric::<N>::size(room, &pattern.grid, dimension as u32)
            && !self.is_implicit()
            && [0, self.nodes()].contains(&pattern.snaps.len())
            && [pattern.seen_points.len(), pattern.seen_homes.len()]
                == [own.seen_vertices, own.seen_facets].map(|n| n as usize)
            && pattern
                .seen_points
                .iter()
                .map(|point| &point.home)
                .chain(pattern.seen_homes)
                .all(|&home| home < cells)
            && pattern.caps.iter().all(|cap| u64::from(cap.first) + u64::from(cap.count) <= places)
    }
}
