//! The mutable topology of a body that can be cut: all that cutting changes, which each instance keeps for itself.
//! Its node arrays come first, then its element arrays, then its grid data.

use super::element_arrays::{CellMetrics, ElementArrays, Substance};
use super::grid::{Grid, Lookup};
use super::shape::Index;
use super::view::{ElementLayout, Voxels};
use crate::format::TopologyCounts;
use crate::geometry::{Anchor, CollisionMesh, Points};
use crate::number::{Node, Scalar};
use crate::storage::{Bits, lists, record};

record! {
    /// How far a body has been cut. Snapshots store it.
pub(crate) struct TopologyHead {
        pub(crate) counts: TopologyCounts,
        /// Zero until the first change. Until then the collision mesh is the model's.
        pub(crate) revision: u32,
        /// The number of faces that wait to be severed.
        pub(crate) pending: u32,
        /// The cell before which no face is pending.
        pub(crate) cursor: u32,
        /// How many of its scene's cuts are still to come. They are the last in the list.
        pub(crate) cuts_left: u32,
    }

    /// A vertex of the render mesh.
    pub(crate) struct RenderVertex {
        pub(crate) place: [i32; 3],
        /// The cell that it is embedded in.
        pub(crate) home: u32,
        /// The model's vertex that it is, or is a copy of; [`RenderVertex::NEW`] for one of a cut face.
        pub(crate) origin: u32,
    }

    /// The part of a face that lies within the true shape: a convex outline among the caps' places.
    pub(crate) struct Cap {
        /// The face's number: three times the number of the cell before it, plus its axis.
        pub(crate) face: u32,
        pub(crate) first: u32,
        pub(crate) count: u32,
    }
}

/// The most of each thing, which keeps the lengths of the lists from overflowing.
pub(crate) const LARGEST_TOPOLOGY: TopologyCounts =
    TopologyCounts { elements: [ElementLayout::MOST; 2], ..zerocopy::transmute!([1u32 << 28; 8]) };

/// A node's snap has this many bits below a cell.
pub(crate) const SNAP_FRACTION: u32 = 12;

impl RenderVertex {
    pub(crate) const NEW: u32 = u32::MAX;
}

/// What is known of each cell.
pub(crate) mod mark {
    /// One of its nodes has been released in this step.
    pub(crate) const TOUCHED: u16 = 1 << 15;
    pub(crate) const PENDING: u16 = 7 << 12;

    /// The face on its far side waits to be severed.
    pub(crate) const fn pending(axis: usize) -> u16 {
        1 << (12 + axis)
    }

    /// That side has been severed.
    pub(crate) const fn cut(side: usize) -> u16 {
        1 << side
    }

    /// That side has no neighbour.
    pub(crate) const fn outer(side: usize) -> u16 {
        1 << (6 + side)
    }
}

lists! {
    /// What cutting changes of the nodes and of the collision mesh.
    NodeArrays, NodeArraysMut, NodeBytes, |room: TopologyCounts, dimension|
    head: [TopologyHead; 1],
    share: [N; room.nodes],
    rest: [Node<N>; room.nodes],
    /// A node's newest copy, or else the next older copy of what it was copied from; zero for none.
    twins: [u32; room.nodes],
    touching: [u32; Bits::words(room.nodes)],
    between: [Anchor; room.between],
    columns: [u32; room.facets * dimension],
}

lists! {
    /// What cutting knows of the grid and of the render mesh.
    GridData, GridDataMut, GridBytes, |sizes: (TopologyCounts, &Grid), dimension|
    table: [u32; sizes.1.entries()],
    marks: [u16; sizes.1.len()],
    /// The offset from each node to its point of the collision mesh, in 4,096ths of a cell.
    snaps: [[i16; 3]; sizes.0.nodes],
    /// Each node's point of the collision mesh, while that mesh is being made.
    points: [u32; sizes.0.nodes],
    seen_anchors: [Anchor; sizes.0.seen_vertices],
    seen_points: [RenderVertex; sizes.0.seen_vertices],
    seen_facets: [u32; sizes.0.seen_facets * dimension],
    /// The cell that each facet lies in.
    seen_homes: [u32; sizes.0.seen_facets],
}

/// What cutting reads of a body's model.
#[derive(Clone, Copy)]
pub(crate) struct BakedVoxels<'a, N: Scalar> {
    pub(crate) grid: Grid,
    pub(crate) room: TopologyCounts,
    pub(crate) nodes: u32,
    pub(crate) metrics: CellMetrics<N::Real>,
    /// Its elements before any cut, and their substances.
    pub(crate) model: Voxels<'a, N>,
    pub(crate) substance_of: &'a [u32],
    pub(crate) substances: &'a [Substance<N::Real>],
    /// The offset from each node to the true shape. The slice is empty if all are zero.
    pub(crate) snaps: &'a [[i16; 3]],
    pub(crate) seen_points: &'a [RenderVertex],
    pub(crate) seen_homes: &'a [u32],
    /// The caps of the faces that the true shape does not fill, sorted by face.
    pub(crate) caps: &'a [Cap],
    pub(crate) cap_places: &'a [Index],
}

impl<'a, N: Scalar> NodeArrays<'a, N> {
    /// Returns the collision mesh, or `None` until the first change.
    pub(crate) fn collision_mesh(&self, dimension: usize) -> Option<CollisionMesh<'a>> {
        let TopologyHead { counts, revision, .. } = *self.head.first().filter(|head| head.revision != 0)?;
        let points = Points { nodes: self.touching, between: self.between.get(..counts.between as usize)? };
        Some(CollisionMesh {
            points,
            columns: self.columns.get(..counts.facets as usize * dimension)?,
            revision,
        })
    }
}

/// A read-only view of a body's mutable topology.
#[derive(Clone, Copy)]
pub(crate) struct Topology<'a, N: Scalar> {
    pub(crate) head: TopologyHead,
    pub(crate) elements: Voxels<'a, N>,
    pub(crate) element_arrays: ElementArrays<'a, N>,
    pub(crate) node_arrays: NodeArrays<'a, N>,
    grid_data: GridData<'a, N>,
}

impl<'a, N: Scalar> Topology<'a, N> {
    pub(crate) const fn size(room: TopologyCounts, grid: &Grid, dimension: u32) -> u64 {
        NodeArrays::<N>::size(room, dimension)
            + ElementArrays::<N>::size(room.elements, dimension)
            + GridData::<N>::size((room, grid), dimension)
    }

    /// Reads a topology from `bytes`. Returns `None` for a body that has none.
    pub(crate) fn of(mut bytes: &'a [u8], baked: &BakedVoxels<N>) -> Option<Self> {
        let (room, dimension) = (baked.room, baked.metrics.dimension);
        let node_arrays = NodeArrays::take(&mut bytes, room, dimension as u32);
        let head = *node_arrays.head.first()?;
        let element_arrays = ElementArrays::take(&mut bytes, room.elements, dimension as u32);
        let grid_data = GridData::take(&mut bytes, (room, &baked.grid), dimension as u32);
        let elements = element_arrays.elements(
            ElementLayout::new(dimension, room.elements),
            head.counts.elements,
            &baked.metrics,
        );
        Some(Self { head, elements, element_arrays, node_arrays, grid_data })
    }

    pub(crate) fn lookup<'g>(&self, grid: &'g Grid) -> Lookup<'g>
    where
        'a: 'g,
    {
        Lookup { grid, table: self.grid_data.table, voxels: self.element_arrays.voxels }
    }

    /// The render mesh's vertices and facets.
    pub(crate) fn seen(&self) -> (&'a [Anchor], &'a [u32]) {
        let TopologyCounts { seen_vertices, seen_facets, .. } = self.head.counts;
        let corners = seen_facets as usize * self.elements.layout.dimension;
        (&self.grid_data.seen_anchors[..seen_vertices as usize], &self.grid_data.seen_facets[..corners])
    }

    pub(crate) fn seen_points(&self) -> &'a [RenderVertex] {
        &self.grid_data.seen_points[..self.head.counts.seen_vertices as usize]
    }
}
