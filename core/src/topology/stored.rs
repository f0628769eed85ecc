//! A body's topology as a snapshot stores it: the part of each list that is in use, and only the lists that do
//! not follow from the others. A body that no cut has marked is its model's, and stores only its head.

use zerocopy::{FromBytes, IntoBytes, Unalign};

use super::{Cutter, Vertices};
use crate::elements::body_model::BodyModel;
use crate::elements::voxels::element_arrays::{ElementBytes, places};
use crate::elements::voxels::shape::Voxel;
use crate::elements::voxels::topology::{BakedVoxels, GridBytes, NodeBytes, RenderVertex, TopologyHead};
use crate::elements::voxels::view::ElementLayout;
use crate::format::{Tag, TopologyCounts};
use crate::geometry::Anchor;
use crate::number::{Node, Number, Plain, Scalar};

/// The tags of the lists of a [`StoredTopology`], in its order.
pub(crate) const TOPOLOGY_TAGS: [Tag; 16] = [
    *b"THED", *b"TMAS", *b"TRST", *b"TTWN", *b"TSNP", *b"TPLN", *b"TCRS", *b"TPSB", *b"TCSB", *b"TPND",
    *b"TCND", *b"TMRK", *b"TRVX", *b"TRPL", *b"TRFC", *b"TRHM",
];

/// The bytes of each list, which need not be aligned.
#[derive(Clone, Copy, Default)]
pub(crate) struct StoredTopology<'s> {
    head: &'s [u8],
    /// For each node: its share of the mass, its place at rest, its twin and its snap.
    nodes: [&'s [u8]; 4],
    /// For plain cells and for coarse elements: their shapes, their substances, and their nodes in whole groups.
    voxels: [&'s [u8]; 2],
    substances: [&'s [u8]; 2],
    corners: [&'s [u8]; 2],
    /// For each cell of the grid.
    marks: &'s [u8],
    /// The render mesh: each vertex's anchor and its place in the grid, then each facet's corners and its cell.
    render: [&'s [u8]; 4],
}

fn items<T: Plain>(bytes: &[u8]) -> impl Iterator<Item = T> {
    <[Unalign<T>]>::ref_from_bytes(bytes).unwrap_or_default().iter().map(Unalign::get)
}

impl TopologyHead {
    /// Whether a cut has been marked or made.
    fn differs_from_model(&self) -> bool {
        self.revision != 0 || self.pending != 0
    }
}

impl<'s> StoredTopology<'s> {
    pub(crate) fn from_lists(lists: [&'s [u8]; TOPOLOGY_TAGS.len()]) -> Self {
        let pair = |at: usize| [lists[at], lists[at + 1]];
        let four = |at: usize| core::array::from_fn(|own| lists[at + own]);
        Self {
            head: lists[0],
            nodes: four(1),
            voxels: pair(5),
            substances: pair(7),
            corners: pair(9),
            marks: lists[11],
            render: four(12),
        }
    }

    pub(crate) fn lists(&self) -> [&'s [u8]; TOPOLOGY_TAGS.len()] {
        let mut lists = [self.head; _];
        let rest =
            [&self.nodes[..], &self.voxels, &self.substances, &self.corners, &[self.marks], &self.render];
        lists[1..].iter_mut().zip(rest.into_iter().flatten()).for_each(|(list, own)| *list = own);
        lists
    }

    pub(crate) fn head(&self) -> Option<TopologyHead> {
        TopologyHead::read_from_bytes(self.head).ok()
    }

    /// The length that each list has under `head`, or `None` if its counts are beyond the body's room.
    fn lengths<N: Scalar>(
        head: &TopologyHead,
        baked: &BakedVoxels<N>,
    ) -> Option<[usize; TOPOLOGY_TAGS.len()]> {
        let (counts, dimension) = (head.counts, baked.metrics.dimension);
        if !counts.within(&baked.room) {
            return None;
        }
        let used =
            |count: u32, size: usize| if head.differs_from_model() { count as usize * size } else { 0 };
        let [plain, coarse] = counts.elements;
        Some([
            size_of::<TopologyHead>(),
            used(counts.nodes, size_of::<N>()),
            used(counts.nodes, size_of::<Node<N>>()),
            used(counts.nodes, 4),
            used(counts.nodes, size_of::<[i16; 3]>()),
            used(plain, size_of::<Voxel>()),
            used(coarse, size_of::<Voxel>()),
            used(plain, 4),
            used(coarse, 4),
            used(places(plain), 4 << dimension),
            used(places(coarse), 4 * ElementLayout::points(dimension)),
            used(baked.grid.len(), 2),
            used(counts.seen_vertices, size_of::<Anchor>()),
            used(counts.seen_vertices, size_of::<RenderVertex>()),
            used(counts.seen_facets, 4 * dimension),
            used(counts.seen_facets, 4),
        ])
    }

    /// What is in use of the `bytes` of a [`Topology`](crate::elements::voxels::topology::Topology).
    pub(crate) fn of<N: Scalar>(mut bytes: &'s [u8], baked: &BakedVoxels<N>) -> Option<Self> {
        let (room, dimension) = (baked.room, baked.metrics.dimension);
        let nodes = NodeBytes::take::<N>(&mut bytes, room, dimension as u32);
        let elements = ElementBytes::take::<N>(&mut bytes, room.elements, dimension as u32);
        let grid = GridBytes::take::<N>(&mut bytes, (room, &baked.grid), dimension as u32);
        let coarse = ElementLayout::new(dimension, room.elements).coarse;
        let by_kind = |list: &'s [u8], size: usize| Some([list, list.get(coarse * size..)?]);
        let whole = Self {
            head: nodes.head,
            nodes: [nodes.share, nodes.rest, nodes.twins, grid.snaps],
            voxels: by_kind(elements.voxels, size_of::<Voxel>())?,
            substances: by_kind(elements.substances, 4)?,
            corners: by_kind(elements.nodes, 4 << dimension)?,
            marks: grid.marks,
            render: [grid.seen_anchors, grid.seen_points, grid.seen_facets, grid.seen_homes],
        };
        let mut lists = whole.lists();
        for (list, length) in lists.iter_mut().zip(Self::lengths(&whole.head()?, baked)?) {
            *list = list.get(..length)?;
        }
        Some(Self::from_lists(lists))
    }

    /// Whether a cutter can take it, and nothing that reads or changes it then can index out of range.
    pub(crate) fn is_sound<N: Number>(&self, baked: &BakedVoxels<N>, levels: u32) -> bool {
        let Some(head) = self.head() else { return false };
        let (counts, cells) = (head.counts, baked.grid.len());
        let below = |list: &[u8], bound: u32| items::<u32>(list).all(|index| index < bound);
        let is_kind_sound = |kind: usize| {
            items::<Voxel>(self.voxels[kind]).all(|voxel| {
                voxel.level() < levels
                    && voxel.is_sound_as(kind == 1, baked.grid.cells, baked.metrics.dimension)
            }) && below(self.substances[kind], baked.substances.len() as u32)
                && below(self.corners[kind], counts.nodes)
        };
        let [shares, rest, twins, _] = self.nodes;
        let [anchors, vertices, facets, homes] = self.render;
        Self::lengths(&head, baked) == Some(self.lists().map(<[u8]>::len))
            && counts.nodes >= baked.nodes
            && (head.revision != 0 || counts.nodes == baked.nodes)
            && items::<N>(shares).all(|share| share > N::zeroed() && share.is_sound())
            && !N::KIND.has_nan(rest)
            && below(twins, counts.nodes)
            && is_kind_sound(0)
            && is_kind_sound(1)
            && items::<Anchor>(anchors).all(|anchor| anchor.fits(counts.nodes))
            && items::<RenderVertex>(vertices).all(|vertex| vertex.home < cells)
            && below(facets, counts.seen_vertices)
            && below(homes, cells)
    }
}

fn fill<T: Plain>(list: &mut [T], stored: &[u8]) {
    list.as_mut_bytes()[..stored.len()].copy_from_slice(stored);
}

impl<N: Scalar, const D: usize> Cutter<'_, N, D> {
    /// Turns a topology of zeros into one that [is sound](StoredTopology::is_sound).
    pub(crate) fn restore(&mut self, stored: &StoredTopology, model: &BodyModel) {
        let Some(head) = stored.head() else { return };
        if !head.differs_from_model() {
            self.start(model);
            self.head().cuts_left = head.cuts_left;
            return;
        }
        *self.head() = TopologyHead { counts: TopologyCounts { elements: [0; 2], ..head.counts }, ..head };
        let [share, rest, twins, snaps] = stored.nodes;
        fill(self.node_arrays.share, share);
        fill(self.node_arrays.rest, rest);
        fill(self.node_arrays.twins, twins);
        fill(self.grid_data.snaps, snaps);
        fill(self.grid_data.marks, stored.marks);
        let [anchors, vertices, facets, homes] = stored.render;
        fill(self.grid_data.seen_anchors, anchors);
        fill(self.grid_data.seen_points, vertices);
        fill(self.grid_data.seen_facets, facets);
        fill(self.grid_data.seen_homes, homes);
        for (kind, first) in [0, self.layout.coarse].into_iter().enumerate() {
            fill(&mut self.element_arrays.nodes[first << D..], stored.corners[kind]);
            let elements = items::<Voxel>(stored.voxels[kind]).zip(items(stored.substances[kind]));
            for (element, (voxel, substance)) in (first..).zip(elements) {
                let node = |row| self.element_arrays.nodes[self.layout.node(element, row)];
                let nodes: Vertices = (0..voxel.vertex_count()).map(node).collect();
                self.add_element(voxel, &nodes, substance);
            }
        }
        self.element_arrays.pad(self.layout, head.counts.elements);
        if head.revision != 0 {
            self.make_collision_mesh();
        }
    }
}
