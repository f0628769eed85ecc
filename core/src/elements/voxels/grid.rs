//! The grid of finest cells, and the layered table that says which element has a cell.
//!
//! The table has a layer for each level, with an entry for each block of that size: one more than the
//! number of its element, or zero. A look-up tries the layers from the finest.

use super::shape::{FRACTION, Index, Voxel};
use crate::number::{Real, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Grid {
    /// The number of cells along each axis.
    pub(crate) cells: Index,
    levels: u32,
    /// Where each layer starts, and where the last ends.
    starts: [u32; Voxel::MOST_LEVELS + 1],
}

impl Grid {
    /// The most cells in all, filled or not.
    pub(crate) const MOST_CELLS: u64 = 1 << 26;
    /// The most cells along one axis.
    pub(crate) const LONGEST: u32 = 1 << 14;

    pub(crate) const fn fits(cells: [u32; 3], levels: u32) -> bool {
        let [x, y, z] = cells;
        matches!(cells, [1..=Self::LONGEST, 1..=Self::LONGEST, 1..=Self::LONGEST])
            && x as u64 * y as u64 * z as u64 <= Self::MOST_CELLS
            && levels >= 1
            && levels as usize <= Voxel::MOST_LEVELS
    }

    /// Makes a grid of that many cells and levels, which must [fit](Grid::fits).
    pub(crate) const fn new([x, y, z]: [u32; 3], levels: u32) -> Self {
        let mut grid = Self { cells: [x as i32, y as i32, z as i32], levels, starts: [0; _] };
        let mut level = 0;
        while level < levels as usize {
            let [x, y, z] = grid.blocks(level as u32);
            grid.starts[level + 1] = grid.starts[level] + (x * y * z) as u32;
            level += 1;
        }
        grid
    }

    /// How many blocks of a level lie along each axis.
    const fn blocks(&self, level: u32) -> Index {
        let [x, y, z] = self.cells;
        [((x - 1) >> level) + 1, ((y - 1) >> level) + 1, ((z - 1) >> level) + 1]
    }

    pub(crate) const fn len(&self) -> u32 {
        self.starts[1]
    }

    pub(crate) const fn entries(&self) -> u32 {
        self.starts[self.levels as usize]
    }

    /// The entry of the block of a level that holds a cell.
    pub(crate) fn entry(&self, cell: Index, level: u32) -> Option<usize> {
        let within = level < self.levels && (0..3).all(|axis| (0..self.cells[axis]).contains(&cell[axis]));
        within.then(|| {
            let [x, y, z] = cell.map(|place| place >> level);
            let [width, height, _] = self.blocks(level);
            self.starts[level as usize] as usize + (x + width * (y + height * z)) as usize
        })
    }

    /// The number of a cell: x counts fastest.
    pub(crate) fn index(&self, cell: Index) -> Option<usize> {
        self.entry(cell, 0)
    }

    pub(crate) fn cell(&self, index: usize) -> Index {
        let (index, [width, height, _]) = (index as i32, self.cells);
        [index % width, index / width % height, index / width / height]
    }

    /// Converts an offset from the grid's low corner, in metres, to grid coordinates with [`FRACTION`] bits
    /// below a cell.
    pub(crate) fn place<R: Real, const D: usize>(way: Vector<R, D>, cell: [R; 3]) -> Index {
        let part = |axis: usize| (way[axis] / cell[axis] * R::of_count(1 << FRACTION) + R::HALF).truncated();
        Vector::<i32, D>::from_fn(part).padded(0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Lookup<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) table: &'a [u32],
    pub(crate) voxels: &'a [Voxel],
}

impl Lookup<'_> {
    /// The element that has a cell.
    pub(crate) fn find(&self, cell: Index) -> Option<usize> {
        let entries = (0..self.grid.levels).map_while(|level| self.grid.entry(cell, level));
        let element = entries.map(|at| self.table[at] as usize).find(|&entry| entry != 0)? - 1;
        self.voxels[element].quarter_of(cell).map(|_| element)
    }

    /// The element that is nearest to a place, among those of `cells`. Where several are as near, it is one
    /// that is `preferred`.
    pub(crate) fn nearest(
        &self,
        place: Index,
        cells: impl Iterator<Item = Index>,
        preferred: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let distance = |cell: Index| {
            let gap = |axis: usize| {
                let within = place[axis].saturating_sub(cell[axis] << FRACTION);
                // Rounding moves a point on a face by less than a 256th of a cell.
                within.abs_diff(within.clamp(0, 1 << FRACTION)) >> (FRACTION - 8)
            };
            gap(0) + gap(1) + gap(2)
        };
        let found = cells.filter_map(|cell| Some((self.find(cell)?, distance(cell))));
        found.min_by_key(|&(element, distance)| (distance, !preferred(element))).map(|(element, _)| element)
    }
}
