//! The *fabric*: all that cutting changes, which an instance keeps at the front of its block. Its *shell* is
//! what the rest of the engine reads, its *weave* the elements, and its *cloth* the rest.

use zerocopy::Unalign;

use super::{Grid, Lookup};
use crate::elements::voxels::shape::Index;
use crate::elements::voxels::{Gauge, Layout, LooseWeave, Substance, Voxels, Weave};
use crate::geometry::Anchor;
use crate::geometry::{Hull, Points};
use crate::number::{Node, Scalar};
use crate::storage::{Bits, lists, record};

record! {
    /// How many of each thing there are, or may be.
    #[derive(Default)]
    pub(crate) struct Counts {
        pub(crate) nodes: u32,
        /// Plain cells, and coarse elements.
        pub(crate) elements: [u32; 2],
        /// Those that have been severed.
        pub(crate) faces: u32,
        /// Of the hull: its points between nodes, and its facets.
        pub(crate) between: u32,
        pub(crate) facets: u32,
        pub(crate) seen_vertices: u32,
        pub(crate) seen_facets: u32,
    }

    pub(crate) struct Head {
        pub(crate) counts: Counts,
        /// Zero until the first change. Until then the hull is the model's.
        pub(crate) revision: u32,
        /// The faces that wait to be severed, none of which is before the cell `cursor`.
        pub(crate) doomed: u32,
        pub(super) cursor: u32,
        /// The cuts of its scene that are still to come, which are the last.
        pub(crate) cuts_left: u32,
    }

    /// A vertex of the seen surface.
    pub(crate) struct SeenPoint {
        pub(crate) place: [i32; 3],
        /// The cell that it rides on.
        pub(crate) home: u32,
        /// The model's vertex that it is, or is a copy of; [`SeenPoint::NEW`] for one of a cut face.
        pub(crate) origin: u32,
    }

    /// The part of a face that lies within the true shape: a convex outline among the caps' places.
    pub(crate) struct Cap {
        /// Three times the cell before it, plus its axis.
        pub(crate) face: u32,
        pub(crate) first: u32,
        pub(crate) count: u32,
    }
}

impl Counts {
    fn all(&self) -> [u32; 8] {
        zerocopy::transmute!(*self)
    }

    pub(crate) fn within(&self, room: &Self) -> bool {
        self.all().into_iter().zip(room.all()).all(|(count, room)| count <= room)
    }

    /// The most that keep the lengths of the lists from overflowing.
    pub(crate) fn most() -> Self {
        Self { elements: [Layout::MOST; 2], ..zerocopy::transmute!([1u32 << 28; 8]) }
    }
}

impl SeenPoint {
    pub(crate) const NEW: u32 = u32::MAX;
}

/// What is known of each cell.
pub(super) mod mark {
    /// One of its nodes has been released in this step.
    pub(in crate::cutting) const TOUCHED: u16 = 1 << 15;
    pub(in crate::cutting) const DOOMED: u16 = 7 << 12;

    /// The face on its far side waits to be severed.
    pub(in crate::cutting) const fn doomed(axis: usize) -> u16 {
        1 << (12 + axis)
    }

    /// That side has been severed.
    pub(in crate::cutting) const fn cut(side: usize) -> u16 {
        1 << side
    }

    /// That side has no neighbour.
    pub(in crate::cutting) const fn outer(side: usize) -> u16 {
        1 << (6 + side)
    }
}

lists! {
    Shell, ShellMut, LooseShell, |room: Counts, dimension|
    head: [Head; 1],
    share: [N; room.nodes],
    rest: [Node<N>; room.nodes],
    /// A node's newest copy, or else the next older copy of what it was copied from; zero for none.
    twins: [u32; room.nodes],
    touching: [u32; Bits::words(room.nodes)],
    between: [Anchor; room.between],
    columns: [u32; room.facets * dimension],
}

lists! {
    Cloth, ClothMut, LooseCloth, |sizes: (Counts, &Grid), dimension|
    table: [u32; sizes.1.entries()],
    marks: [u16; sizes.1.len()],
    /// The way from each node to its point of the hull, in 4,096ths of a cell.
    snaps: [[i16; 3]; sizes.0.nodes],
    /// While the hull is made, each node's point.
    points: [u32; sizes.0.nodes],
    seen_anchors: [Anchor; sizes.0.seen_vertices],
    seen_points: [SeenPoint; sizes.0.seen_vertices],
    seen_facets: [u32; sizes.0.seen_facets * dimension],
    /// The cell that each facet lies in.
    seen_homes: [u32; sizes.0.seen_facets],
}

/// What cutting reads of a body's model.
#[derive(Clone, Copy)]
pub(crate) struct Pattern<'a, N: Scalar> {
    pub(crate) grid: Grid,
    pub(crate) room: Counts,
    pub(crate) nodes: u32,
    pub(crate) gauge: Gauge<N::Real>,
    /// Its elements before any cut, and their substances.
    pub(crate) model: Voxels<'a, N>,
    pub(crate) substance_of: &'a [u32],
    pub(crate) substances: &'a [Substance<N::Real>],
    /// None where all are zero.
    pub(crate) snaps: &'a [[i16; 3]],
    pub(crate) seen_points: &'a [SeenPoint],
    pub(crate) seen_homes: &'a [u32],
    /// Of the faces that the true shape does not fill, rising.
    pub(crate) caps: &'a [Cap],
    pub(crate) cap_places: &'a [Index],
}

impl<'a, N: Scalar> Shell<'a, N> {
    /// `None` until the first change.
    pub(crate) fn hull(&self, dimension: usize) -> Option<Hull<'a>> {
        let Head { counts, revision, .. } = *self.head.first().filter(|head| head.revision != 0)?;
        let points = Points { nodes: self.touching, between: self.between.get(..counts.between as usize)? };
        Some(Hull { points, columns: self.columns.get(..counts.facets as usize * dimension)?, revision })
    }
}

/// A fabric, to read.
#[derive(Clone, Copy)]
pub(crate) struct Fabric<'a, N: Scalar> {
    pub(crate) head: Head,
    pub(crate) elements: Voxels<'a, N>,
    pub(crate) weave: Weave<'a, N>,
    pub(crate) shell: Shell<'a, N>,
    cloth: Cloth<'a, N>,
}

impl<'a, N: Scalar> Fabric<'a, N> {
    pub(crate) fn size(room: Counts, grid: &Grid, dimension: u32) -> u64 {
        Shell::<N>::size(room, dimension)
            + Weave::<N>::size(room.elements, dimension)
            + Cloth::<N>::size((room, grid), dimension)
    }

    /// `None` for a body that has none.
    pub(crate) fn of(mut bytes: &'a [u8], pattern: &Pattern<N>) -> Option<Self> {
        let (room, dimension) = (pattern.room, pattern.gauge.dimension);
        let shell = Shell::take(&mut bytes, room, dimension as u32);
        let head = *shell.head.first()?;
        let weave = Weave::take(&mut bytes, room.elements, dimension as u32);
        let cloth = Cloth::take(&mut bytes, (room, &pattern.grid), dimension as u32);
        let elements =
            weave.elements(Layout::new(dimension, room.elements), head.counts.elements, &pattern.gauge);
        Some(Self { head, elements, weave, shell, cloth })
    }

    pub(crate) fn lookup<'g>(&self, grid: &'g Grid) -> Lookup<'g>
    where
        'a: 'g,
    {
        Lookup { grid, table: self.cloth.table, voxels: self.weave.voxels }
    }

    /// The seen surface's vertices and facets.
    pub(crate) fn seen(&self) -> (&'a [Anchor], &'a [u32]) {
        let Counts { seen_vertices, seen_facets, .. } = self.head.counts;
        let corners = seen_facets as usize * self.elements.layout.dimension;
        (&self.cloth.seen_anchors[..seen_vertices as usize], &self.cloth.seen_facets[..corners])
    }

    pub(crate) fn seen_points(&self) -> &'a [SeenPoint] {
        &self.cloth.seen_points[..self.head.counts.seen_vertices as usize]
    }

    /// Whether nothing that reads or changes it can index out of range.
    pub(crate) fn is_sound(mut bytes: &[u8], pattern: &Pattern<N>) -> bool {
        let (room, dimension, cells) = (pattern.room, pattern.gauge.dimension, pattern.grid.len());
        let shell = LooseShell::<N>::take(&mut bytes, room, dimension as u32);
        let weave = LooseWeave::<N>::take(&mut bytes, room.elements, dimension as u32);
        let cloth = LooseCloth::<N>::take(&mut bytes, (room, &pattern.grid), dimension as u32);
        let (Head { counts, revision, .. }, layout) =
            (shell.head[0].get(), Layout::new(dimension, room.elements));
        let below = |list: &[Unalign<u32>], count: u32, bound: u32| {
            list.iter().take(count as usize).all(|item| item.get() < bound)
        };
        let fit = |anchors: &[Unalign<Anchor>], count: u32| {
            anchors.iter().take(count as usize).all(|anchor| anchor.get().fits(counts.nodes))
        };
        let is_live = |element: u32| match element.checked_sub(layout.coarse as u32) {
            None => element < counts.elements[0],
            Some(coarse) => coarse < counts.elements[1],
        };
        let is_node = |(word, bits): (u32, &Unalign<u32>)| {
            bits.get().checked_shr(counts.nodes.saturating_sub(32 * word)).is_none_or(|beyond| beyond == 0)
        };
        counts.within(&room)
            && counts.nodes >= pattern.nodes
            && (revision != 0 || counts.nodes == pattern.nodes)
            && fit(shell.between, counts.between)
            && below(shell.columns, counts.facets * dimension as u32, counts.nodes + counts.between)
            && (0..).zip(shell.touching).all(is_node)
            && below(shell.twins, room.nodes, counts.nodes)
            && weave.is_sound(
                (layout, counts.elements),
                [counts.nodes, pattern.substances.len() as u32],
                pattern.grid.cells,
            )
            && cloth.table.iter().all(|entry| entry.get().checked_sub(1).is_none_or(is_live))
            && fit(cloth.seen_anchors, counts.seen_vertices)
            && below(cloth.seen_facets, counts.seen_facets * dimension as u32, counts.seen_vertices)
            && below(cloth.seen_homes, counts.seen_facets, cells)
            && cloth.seen_points.iter().all(|point| point.get().home < cells)
    }
}
