//! The grid of finest cells, and the layered table that says which element has a cell.
//!
//! The table has a layer for each level, with an entry for each block of that size: one more than the
//! number of its element, or zero. A look-up tries the layers from the finest.

use crate::elements::voxels::Voxel;
use crate::elements::voxels::shape::{FRACTION, Index};
use crate::number::{Real, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Grid {
    /// Along each axis.
    pub(crate) cells: Index,
    levels: u32,
    /// Where each layer starts, and where the last ends.
    starts: [u32; Voxel::MOST_LEVELS + 1],
}

impl Grid {
    /// The most cells in all, filled or not, and along one axis.
    pub(crate) const MOST_CELLS: u64 = 1 << 26;
    pub(crate) const LONGEST: u32 = 1 << 14;

    pub(crate) fn fits(cells: [u32; 3], levels: u32) -> bool {
        cells.iter().all(|side| (1..=Self::LONGEST).contains(side))
            && cells.iter().map(|&side| u64::from(side)).product::<u64>() <= Self::MOST_CELLS
            && (1..=Voxel::MOST_LEVELS as u32).contains(&levels)
    }

    /// They must [fit](Grid::fits).
    pub(crate) fn new(cells: [u32; 3], levels: u32) -> Self {
        let mut grid = Self { cells: cells.map(|side| side as i32), levels, starts: [0; _] };
        for level in 0..levels as usize {
            grid.starts[level + 1] =
                grid.starts[level] + grid.blocks(level as u32).iter().product::<i32>() as u32;
        }
        grid
    }

    fn blocks(&self, level: u32) -> Index {
        self.cells.map(|side| ((side - 1) >> level) + 1)
    }

    pub(crate) fn len(&self) -> u32 {
        self.starts[1]
    }

    pub(crate) fn entries(&self) -> u32 {
        self.starts[self.levels as usize]
    }

    /// The entry of the block of a level that holds a cell.
    pub(crate) fn entry(&self, cell: Index, level: u32) -> Option<usize> {
        let within = level < self.levels && (0..3).all(|axis| (0..self.cells[axis]).contains(&cell[axis]));
        within.then(|| {
            let ([x, y, z], [width, height, _]) = (cell.map(|place| place >> level), self.blocks(level));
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

    /// A place within the grid, for a way from its low corner in metres.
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
