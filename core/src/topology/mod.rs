//! Cutting a body of voxels, and rebuilding it as the cut opens new surface, after "A Deformable Fast
//! Computation Elastic Model Based on Element Reduction and Reconstruction".
//!
//! A [plane](plane::CuttingPlane) or a tear only marks faces between cells. The steps that follow work through those
//! within a budget. First the elements around a face are split until all are plain, each coarser neighbour
//! before a finer one, so that levels never differ by more than one. Then the face is severed, and each of
//! its vertices is released to the sets of cells that still hang together there. Nothing is deleted.

mod collision_mesh;
pub(crate) mod plane;
mod render_mesh;
mod sever;
mod split;
pub(crate) mod stored;
mod tear;

use crate::elements::body_model::BodyModel;
use crate::elements::voxels::element_arrays::ElementArraysMut;
use crate::elements::voxels::grid::Lookup;
use crate::elements::voxels::shape::{Index, Voxel, offset, outward, steps};
use crate::elements::voxels::topology::{BakedVoxels, GridDataMut, NodeArraysMut, TopologyHead, mark};
use crate::elements::voxels::view::{ElementLayout, Voxels};
use crate::error::Result;
use crate::format::TopologyCounts;
use crate::number::{Node, Scalar};
use crate::storage::Carver;

/// A body's topology, open to be changed.
pub(crate) struct Cutter<'a, N: Scalar, const D: usize> {
    baked: BakedVoxels<'a, N>,
    layout: ElementLayout,
    node_arrays: NodeArraysMut<'a, N>,
    element_arrays: ElementArraysMut<'a, N>,
    grid_data: GridDataMut<'a, N>,
    /// The nodes' positions, with room for all nodes that cuts may add.
    position: &'a mut [Node<N>],
    velocity: &'a mut [Node<N>],
}

/// The room that was reserved for cutting is used up.
pub(crate) struct OutOfRoom;

/// What one step's work did.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    pub(crate) changed: bool,
    pub(crate) severed: bool,
    /// The room ran out, and the rest of the cut was given up.
    pub(crate) stopped: bool,
}

impl<'a, N: Scalar, const D: usize> Cutter<'a, N, D> {
    /// `block` starts with the topology, and the nodes' positions and velocities follow. `None` for a body that
    /// cannot be cut.
    pub(crate) fn open(block: &'a mut [u8], body: &BodyModel<'a>) -> Option<Self> {
        let baked = body.can_be_cut().then(|| body.baked_voxels::<N>())??;
        let from = &mut Carver(block);
        let room = baked.room;
        let dimension = D as u32;
        Some(Self {
            layout: ElementLayout::new(D, room.elements),
            node_arrays: NodeArraysMut::take(from, room, dimension),
            element_arrays: ElementArraysMut::take(from, room.elements, dimension),
            grid_data: GridDataMut::take(from, (room, &baked.grid), dimension),
            position: from.take(room.nodes),
            velocity: from.take(room.nodes),
            baked,
        })
    }

    /// The shortest side of a cell, in metres.
    pub(crate) fn cell(&self) -> N::Real {
        self.baked.metrics.shortest()
    }

    pub(crate) fn head(&mut self) -> &mut TopologyHead {
        &mut self.node_arrays.head[0]
    }

    fn counts(&self) -> TopologyCounts {
        self.node_arrays.head[0].counts
    }

    fn elements(&self) -> Voxels<'_, N> {
        self.element_arrays.view().elements(self.layout, self.counts().elements, &self.baked.metrics)
    }

    fn lookup(&self) -> Lookup<'_> {
        Lookup { grid: &self.baked.grid, table: self.grid_data.table, voxels: self.element_arrays.voxels }
    }

    fn node_at(&self, element: usize, place: Index) -> Option<u32> {
        Some(
            self.element_arrays.nodes
                [self.layout.node(element, self.element_arrays.voxels[element].row_at(place)?)],
        )
    }

    /// The marks of a cell; none outside the grid.
    fn marks(&self, cell: Index) -> u16 {
        self.baked.grid.index(cell).map_or(0, |at| self.grid_data.marks[at])
    }

    fn mark(&mut self, cell: Index, marks: u16) {
        if let Some(at) = self.baked.grid.index(cell) {
            self.grid_data.marks[at] |= marks;
        }
    }

    /// Copies the body as it is in its model.
    pub(crate) fn start(&mut self, body: &BodyModel) {
        let (rest, share) = (body.rest::<N>(), body.shares::<N>());
        let BakedVoxels { model, snaps, .. } = self.baked;
        self.head().counts.nodes = rest.len() as u32;
        self.node_arrays.rest[..rest.len()].copy_from_slice(rest);
        self.node_arrays.share[..share.len()].copy_from_slice(share);
        self.grid_data.snaps[..snaps.len()].copy_from_slice(snaps);
        for element in model.all() {
            let nodes: Vertices = model.nodes_of(element).collect();
            self.add_element(model.voxels[element], &nodes, self.baked.substance_of[element]);
        }

        for cell in model.plain().map(|element| model.voxels[element].corner()) {
            for side in 0..2 * D {
                if self.lookup().find(offset(cell, outward(side), 1)).is_none() {
                    self.mark(cell, mark::outer(side));
                }
            }
        }
        self.element_arrays.pad(self.layout, self.counts().elements);
        self.copy_render_mesh((body.seen_vertices(), body.seen_facets()));
    }

    fn put_element(&mut self, element: usize, voxel: Voxel, nodes: &[u32], substance: u32) {
        let own = (substance, &self.baked.substances[substance as usize]);
        self.element_arrays.put((self.layout, element), (voxel, nodes), own, &self.baked.metrics);
    }

    /// Appends an element. The caller has checked that there is room for it.
    fn add_element(&mut self, voxel: Voxel, nodes: &[u32], substance: u32) {
        let kind = usize::from(voxel.level() > 0);
        let element = kind * self.layout.coarse + self.counts().elements[kind] as usize;
        self.head().counts.elements[kind] += 1;
        self.put_element(element, voxel, nodes, substance);
        self.enter(&voxel, Some(element));
    }

    fn enter(&mut self, voxel: &Voxel, element: Option<usize>) {
        if let Some(at) = self.baked.grid.entry(voxel.corner(), voxel.level()) {
            self.grid_data.table[at] = element.map_or(0, |element| element as u32 + 1);
        }
    }

    fn add_node(&mut self) -> Result<usize, OutOfRoom> {
        let node = self.counts().nodes;
        if node >= self.baked.room.nodes {
            return Err(OutOfRoom);
        }
        self.head().counts.nodes += 1;
        Ok(node as usize)
    }

    /// Whether a side of a cell is neither severed nor marked for that.
    fn is_intact(&self, cell: Index, side: usize) -> bool {
        let (low, axis) = (if side & 1 == 0 { offset(cell, outward(side), 1) } else { cell }, side / 2);
        self.marks(low) & (mark::pending(axis) | mark::cut(2 * axis + 1)) == 0
    }

    /// Marks the face on a side of a cell, unless it is pending or open already. Returns whether it did.
    fn mark_for_severing(&mut self, cell: Index, side: usize) -> bool {
        let (other, axis) = (offset(cell, outward(side), 1), side / 2);
        let low = if side & 1 == 0 { other } else { cell };
        let inner = self.is_intact(cell, side)
            && [cell, other].iter().all(|&cell| self.lookup().find(cell).is_some());
        let Some(at) = self.baked.grid.index(low).filter(|_| inner) else { return false };
        self.grid_data.marks[at] |= mark::pending(axis);
        let head = self.head();
        head.cursor = if head.pending == 0 { at as u32 } else { head.cursor.min(at as u32) };
        head.pending = head.pending.saturating_add(1);
        true
    }

    /// The first pending face: the cell before it, and its axis.
    fn next_pending(&mut self) -> Option<(Index, usize)> {
        let TopologyHead { cursor, pending, .. } = *self.head();
        let rest = self.grid_data.marks.get(cursor as usize..).filter(|_| pending > 0).unwrap_or_default();
        let Some(ahead) = rest.iter().position(|marks| marks & mark::PENDING != 0) else {
            self.head().pending = 0;
            return None;
        };
        let axis = (0..3).find(|&axis| rest[ahead] & mark::pending(axis) != 0)?;
        self.head().cursor += ahead as u32;
        Some((self.baked.grid.cell(cursor as usize + ahead), axis))
    }

    /// Does up to `budget` splits and severings, then updates the meshes.
    pub(crate) fn work(&mut self, budget: u32) -> Progress {
        let mut progress = Progress::default();
        for _ in 0..budget {
            let Some((cell, axis)) = self.next_pending() else { break };
            let coarse = self.coarse_around(cell, axis);
            let done = match coarse {
                Some((element, within)) => self.refine(element, within),
                None => self.sever(cell, axis),
            };
            if done.is_err() {
                self.grid_data.marks.iter_mut().for_each(|marks| *marks &= !mark::PENDING);
                self.head().pending = 0;
                progress.stopped = true;
                break;
            }
            progress.changed = true;
            progress.severed = progress.severed || coarse.is_none();
        }
        if progress.severed {
            progress.stopped |= self.update_render_mesh().is_err();
        }
        if progress.changed || progress.stopped {
            self.element_arrays.pad(self.layout, self.counts().elements);
            self.make_collision_mesh();
            self.head().revision = self.head().revision.wrapping_add(1).max(1);
        }
        progress
    }

    /// A coarse element, and its cell, among those that share a vertex with the face beyond `cell`.
    fn coarse_around(&self, cell: Index, axis: usize) -> Option<(usize, Index)> {
        let reach = |along: usize| if along < D { i32::from(along != axis) } else { 0 };
        let span = |along: usize| cell[along] - reach(along)..=cell[along] + i32::from(along < D);
        let mut cells = span(2).flat_map(|z| span(1).flat_map(move |y| span(0).map(move |x| [x, y, z])));
        let lookup = self.lookup();
        cells.find_map(|cell| {
            Some((lookup.find(cell).filter(|&element| element >= self.layout.coarse)?, cell))
        })
    }
}

/// The nodes of one element.
type Vertices = heapless::Vec<u32, 27>;

/// The cells that meet at a place in the grid, numbered like corners.
fn cells_around<const D: usize>(place: Index) -> impl Iterator<Item = Index> + Clone {
    let first = offset(place, steps((1 << D) - 1), -1);
    (0..1 << D).map(move |corner| offset(first, steps(corner), 1))
}
