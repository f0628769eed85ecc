//! Which items hang together: a union-find with path halving.

use crate::geometry::Cells;

pub(crate) struct UnionFind(Vec<usize>);

impl UnionFind {
    pub(crate) fn new(items: usize) -> Self {
        Self((0..items).collect())
    }

    /// How many pieces the cells make, where those that share a point hang together.
    pub(super) fn count(points: usize, cells: &Cells) -> usize {
        let mut pieces = Self::new(points);
        cells
            .iter()
            .flat_map(|cell| cell.windows(2))
            .for_each(|ends| pieces.join(ends[0] as usize, ends[1] as usize));
        let mut firsts: Vec<usize> = cells.iter().map(|cell| pieces.of(cell[0] as usize)).collect();
        firsts.sort_unstable();
        firsts.dedup();
        firsts.len()
    }

    /// The first item of this one's piece.
    pub(crate) fn of(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.of(a), self.of(b));
        self.0[a.max(b)] = a.min(b);
    }
}
