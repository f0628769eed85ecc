//! Merges the cells inside a body into elements that grow with their depth.
//!
//! Level by level, a block takes those of its quarters that are whole elements and touch nothing finer. It
//! keeps the largest set of them that hangs together, if that is more than one: the remainder elements of
//! "A Deformable Fast Computation Elastic Model Based on Element Reduction and Reconstruction".

use glam::IVec3;
use pliant_core::Voxel;

use crate::sorting::SortByNumber;

/// The level of a cell that the body does not have.
const ABSENT: u8 = u8::MAX;

/// A value for each cell of a grid.
pub(super) struct DenseGrid<T> {
    size: IVec3,
    values: Vec<T>,
    outside: T,
}

impl<T: Copy> DenseGrid<T> {
    pub(super) fn new(size: IVec3, outside: T) -> Self {
        Self { size, values: vec![outside; size.element_product() as usize], outside }
    }

    fn index(&self, cell: IVec3) -> Option<usize> {
        let within = cell.cmpge(IVec3::ZERO).all() && cell.cmplt(self.size).all();
        within.then(|| ((cell.x * self.size.y + cell.y) * self.size.z + cell.z) as usize)
    }

    pub(super) fn get(&self, cell: IVec3) -> T {
        self.index(cell).map_or(self.outside, |at| self.values[at])
    }

    pub(super) fn set(&mut self, cell: IVec3, value: T) {
        if let Some(at) = self.index(cell) {
            self.values[at] = value;
        }
    }
}

/// The way out of a cell through each of its sides, in the order of [`Voxel::face`].
pub(super) fn outward(dimension: usize) -> impl Iterator<Item = IVec3> + Clone {
    IVec3::AXES.into_iter().take(dimension).flat_map(|axis| [-axis, axis])
}

/// The 0 or 1 along each axis of a corner or a quarter.
pub(crate) fn steps(bits: usize) -> IVec3 {
    IVec3::from_array([0, 1, 2].map(|axis| (bits >> axis & 1) as i32))
}

/// The cells of a box, `size` of them from `low`.
pub(crate) fn cells_of(low: IVec3, size: IVec3) -> impl Iterator<Item = IVec3> + Clone {
    let row = move |x, y| (0..size.z).map(move |z| low + IVec3::new(x, y, z));
    (0..size.x).flat_map(move |x| (0..size.y).flat_map(move |y| row(x, y)))
}

struct Grader {
    dimension: usize,
    levels: DenseGrid<u8>,
}

impl Grader {
    fn cube(&self, width: i32) -> IVec3 {
        IVec3::new(width, width, if self.dimension == 2 { 1 } else { width })
    }

    /// Whether a cube touches a cell below `level` through the side that faces `way`.
    fn touches_finer(&self, (corner, width): (IVec3, i32), way: IVec3, level: u8) -> bool {
        let low = corner + way.max(IVec3::ZERO) * width + way.min(IVec3::ZERO);
        let size = self.cube(width) * (IVec3::ONE - way.abs()) + way.abs();
        cells_of(low, size).any(|cell| self.levels.get(cell) < level)
    }

    /// Makes elements of `level` out of `parts`, whole ones of the level below, and returns them.
    fn merge(&mut self, mut parts: Vec<IVec3>, level: u8) -> Vec<Voxel> {
        let width = 1 << (level - 1);
        let dimension = self.dimension;
        parts
            .retain(|&part| !outward(dimension).any(|way| self.touches_finer((part, width), way, level - 1)));
        let block = |part: &IVec3| (*part >> level << level).as_u16vec3().to_array();
        parts.sort_by_key(block);
        let quarter = |part: &IVec3| 1 << (*part >> (level - 1) & 1i32).dot(IVec3::new(1, 2, 4));
        let blocks = parts.chunk_by(|a, b| block(a) == block(b));
        let voxels =
            blocks.map(|own| Voxel::new(block(&own[0]), level, own.iter().map(quarter).sum(), 0, dimension));
        let voxels: Vec<_> =
            voxels.filter(|voxel| voxel.cells(dimension) > (width as u32).pow(dimension as u32)).collect();
        for (corner, width) in voxels.iter().flat_map(|voxel| voxel.cubes(dimension)) {
            cells_of(corner.into(), self.cube(width)).for_each(|cell| self.levels.set(cell, level));
        }
        voxels
    }

    /// The same element, with a vertex in the middle of each side that finer ones touch.
    fn with_sides(&self, voxel: &Voxel) -> Voxel {
        let corner = IVec3::from(voxel.corner());
        let level = voxel.level() as u8;
        let has = |&at: &usize| self.levels.get(corner + steps(at) * (1 << (level - 1))) == level;
        let quarters = (0..1 << self.dimension).filter(has).map(|at| 1 << at).sum();
        let sides = outward(self.dimension).map(|way| self.touches_finer((corner, 1 << level), way, level));
        let divided = sides.enumerate().map(|(side, divided)| u8::from(divided) << side).sum();
        Voxel::new(corner.as_u16vec3().into(), level, quarters, divided, self.dimension)
    }
}

/// The elements for `cells`, plain ones first. Each cell comes with whether it may be merged.
pub(super) fn grade(size: IVec3, dimension: usize, cells: &[(IVec3, bool)], levels: usize) -> Vec<Voxel> {
    let mut grader = Grader { dimension, levels: DenseGrid::new(size, ABSENT) };
    cells.iter().for_each(|&(cell, _)| grader.levels.set(cell, 0));
    let mut parts: Vec<_> = cells.iter().filter(|cell| cell.1).map(|cell| cell.0).collect();
    let mut coarse = Vec::new();
    for level in 1..levels.min(Voxel::MOST_LEVELS) as u8 {
        let made = grader.merge(parts, level);
        let whole = made.iter().filter(|voxel| voxel.cubes(dimension).count() == 1);
        parts = whole.map(|voxel| voxel.corner().into()).collect();
        coarse.extend(made);
    }
    let is_kept = |voxel: &&Voxel| {
        voxel
            .cubes(dimension)
            .take(1)
            .all(|(cell, _)| u32::from(grader.levels.get(cell.into())) == voxel.level())
    };
    let mut coarse: Vec<_> = coarse.iter().filter(is_kept).map(|voxel| grader.with_sides(voxel)).collect();
    coarse.sort_by_number(|voxel| voxel.vertex_count() as f64);
    let plain = cells.iter().filter(|cell| grader.levels.get(cell.0) == 0);
    plain.map(|cell| Voxel::new(cell.0.as_u16vec3().into(), 0, 0, 0, dimension)).chain(coarse).collect()
}
