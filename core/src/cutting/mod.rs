//! Cutting a body of voxels, and rebuilding it as the cut opens new surface, after "A Deformable Fast
//! Computation Elastic Model Based on Element Reduction and Reconstruction".
//!
//! A [knife](Knife) or a tear only *dooms* faces between cells. The steps that follow work through those
//! within a budget. First the elements around a face are split until all are plain, each coarser neighbour
//! before a finer one, so that levels never differ by more than one. Then the face is severed, and each of
//! its vertices is released to the sets of cells that still hang together there. Nothing is deleted.

mod fabric;
mod grid;
mod hull;
mod knife;
mod seen;
mod sever;
mod split;
mod tear;

pub(crate) use self::fabric::{Cap, Counts, Fabric, Head, Pattern, SeenPoint, Shell};
use self::fabric::{ClothMut, ShellMut, mark};
pub(crate) use self::grid::{Grid, Lookup};
pub(crate) use self::hull::SNAP_FRACTION;
pub(crate) use self::knife::Knife;
use crate::elements::voxels::shape::{Index, offset, outward, steps};
use crate::elements::voxels::{Layout, Voxel, Voxels, WeaveMut};
use crate::number::{Node, Scalar};
use crate::storage::Carver;

/// A body's fabric, open to be changed.
pub(crate) struct Surgeon<'a, N: Scalar, const D: usize> {
    pattern: Pattern<'a, N>,
    layout: Layout,
    shell: ShellMut<'a, N>,
    weave: WeaveMut<'a, N>,
    cloth: ClothMut<'a, N>,
    /// With room for all nodes.
    position: &'a mut [Node<N>],
    velocity: &'a mut [Node<N>],
}

/// The room that was reserved for cutting is used up.
pub(crate) struct Full;

/// What one step's work did.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    pub(crate) changed: bool,
    pub(crate) severed: bool,
    /// The room ran out, and the rest of the cut was given up.
    pub(crate) stopped: bool,
}

impl<'a, N: Scalar, const D: usize> Surgeon<'a, N, D> {
    /// `block` starts with the fabric, and the nodes' positions and velocities follow.
    pub(crate) fn open(block: &'a mut [u8], pattern: Pattern<'a, N>) -> Self {
        let (from, room, dimension) = (&mut Carver(block), pattern.room, D as u32);
        Self {
            layout: Layout::new(D, room.elements),
            shell: ShellMut::take(from, room, dimension),
            weave: WeaveMut::take(from, room.elements, dimension),
            cloth: ClothMut::take(from, (room, &pattern.grid), dimension),
            position: from.take(room.nodes),
            velocity: from.take(room.nodes),
            pattern,
        }
    }

    pub(crate) fn head(&mut self) -> &mut Head {
        &mut self.shell.head[0]
    }

    fn counts(&self) -> Counts {
        self.shell.head[0].counts
    }

    fn elements(&self) -> Voxels<'_, N> {
        self.weave.view().elements(self.layout, self.counts().elements, &self.pattern.gauge)
    }

    fn lookup(&self) -> Lookup<'_> {
        Lookup { grid: &self.pattern.grid, table: self.cloth.table, voxels: self.weave.voxels }
    }

    fn node_at(&self, element: usize, place: Index) -> Option<u32> {
        Some(self.weave.nodes[self.layout.node(element, self.weave.voxels[element].row_at(place)?)])
    }

    /// The marks of a cell; none outside the grid.
    fn marks(&self, cell: Index) -> u16 {
        self.pattern.grid.index(cell).map_or(0, |at| self.cloth.marks[at])
    }

    fn mark(&mut self, cell: Index, marks: u16) {
        if let Some(at) = self.pattern.grid.index(cell) {
            self.cloth.marks[at] |= marks;
        }
    }

    /// Copies the body as it is in its model.
    pub(crate) fn start(&mut self, (rest, share): (&[Node<N>], &[N]), seen: (&[crate::Anchor], &[u32])) {
        let Pattern { model, snaps, .. } = self.pattern;
        self.head().counts.nodes = rest.len() as u32;
        self.shell.rest[..rest.len()].copy_from_slice(rest);
        self.shell.share[..share.len()].copy_from_slice(share);
        self.cloth.snaps[..snaps.len()].copy_from_slice(snaps);
        for element in model.all() {
            let nodes: Vertices = model.nodes_of(element).collect();
            self.add_element(model.voxels[element], &nodes, self.pattern.substance_of[element]);
        }

        for cell in model.plain().map(|element| model.voxels[element].corner()) {
            for side in 0..2 * D {
                if self.lookup().find(offset(cell, outward(side), 1)).is_none() {
                    self.mark(cell, mark::outer(side));
                }
            }
        }
        self.weave.pad(self.layout, self.counts().elements);
        self.start_seen(seen);
    }

    fn put_element(&mut self, element: usize, voxel: Voxel, nodes: &[u32], substance: u32) {
        let own = (substance, &self.pattern.substances[substance as usize]);
        self.weave.put((self.layout, element), (voxel, nodes), own, &self.pattern.gauge);
    }

    /// There must be room for it.
    fn add_element(&mut self, voxel: Voxel, nodes: &[u32], substance: u32) {
        let kind = usize::from(voxel.level() > 0);
        let element = kind * self.layout.coarse + self.counts().elements[kind] as usize;
        self.head().counts.elements[kind] += 1;
        self.put_element(element, voxel, nodes, substance);
        self.enter(&voxel, Some(element));
    }

    fn enter(&mut self, voxel: &Voxel, element: Option<usize>) {
        if let Some(at) = self.pattern.grid.entry(voxel.corner(), voxel.level()) {
            self.cloth.table[at] = element.map_or(0, |element| element as u32 + 1);
        }
    }

    fn add_node(&mut self) -> Result<usize, Full> {
        let node = self.counts().nodes;
        if node >= self.pattern.room.nodes {
            return Err(Full);
        }
        self.head().counts.nodes += 1;
        Ok(node as usize)
    }

    /// Dooms the face on a side of a cell, unless it is doomed or open already. Returns whether it did.
    fn doom(&mut self, cell: Index, side: usize) -> bool {
        let (other, axis) = (offset(cell, outward(side), 1), side / 2);
        let low = if side & 1 == 0 { other } else { cell };
        let is_new = self.marks(low) & (mark::doomed(axis) | mark::cut(2 * axis + 1)) == 0;
        let inner = is_new && [cell, other].iter().all(|&cell| self.lookup().find(cell).is_some());
        let Some(at) = self.pattern.grid.index(low).filter(|_| inner) else { return false };
        self.cloth.marks[at] |= mark::doomed(axis);
        let head = self.head();
        head.cursor = if head.doomed == 0 { at as u32 } else { head.cursor.min(at as u32) };
        head.doomed = head.doomed.saturating_add(1);
        true
    }

    /// The first doomed face: the cell before it, and its axis.
    fn next_doomed(&mut self) -> Option<(Index, usize)> {
        let Head { cursor, doomed, .. } = *self.head();
        let rest = self.cloth.marks.get(cursor as usize..).filter(|_| doomed > 0).unwrap_or_default();
        let Some(ahead) = rest.iter().position(|marks| marks & mark::DOOMED != 0) else {
            self.head().doomed = 0;
            return None;
        };
        let axis = (0..3).find(|&axis| rest[ahead] & mark::doomed(axis) != 0)?;
        self.head().cursor += ahead as u32;
        Some((self.pattern.grid.cell(cursor as usize + ahead), axis))
    }

    /// Takes up to `budget` splits and severings.
    pub(crate) fn work(&mut self, budget: u32) -> Progress {
        let mut progress = Progress::default();
        for _ in 0..budget {
            let Some((cell, axis)) = self.next_doomed() else { break };
            let coarse = self.coarse_around(cell, axis);
            let done = match coarse {
                Some((element, within)) => self.refine(element, within),
                None => self.sever(cell, axis),
            };
            if done.is_err() {
                self.cloth.marks.iter_mut().for_each(|marks| *marks &= !mark::DOOMED);
                (self.head().doomed, progress.stopped) = (0, true);
                break;
            }
            (progress.changed, progress.severed) = (true, progress.severed || coarse.is_none());
        }
        if progress.severed {
            progress.stopped |= self.mend_seen().is_err();
        }
        if progress.changed || progress.stopped {
            self.weave.pad(self.layout, self.counts().elements);
            self.make_hull();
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
