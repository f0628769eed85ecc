//! The shape of one element: a block of cells, less the quarters that have been split off.
//!
//! Its vertices are among the block's 3 × 3 (× 3) *points*: its corners, and the middles of its edges, its
//! faces and itself. Point x + 3y + 9z lies x, y and z halves of the block from its low corner. A *quarter*
//! (an eighth in 3-D) is numbered like a corner, with a bit for each axis, and a *side* is twice its axis,
//! plus one at the far end.

use crate::geometry::Anchor;
use crate::storage::record;

/// A cell, a node or a block by its place along each axis. In 2-D z is 0.
pub(crate) type Index = [i32; 3];

/// A place within the grid has this many bits below a cell.
pub(crate) const FRACTION: u32 = 16;

const STRIDES: [usize; 3] = [1, 3, 9];

record! {
    /// One element of a body of voxels: a cell, or some of the quarters (eighths in 3-D) of a block of cells.
    #[derive(PartialEq, Eq)]
    #[cfg_attr(feature = "defmt", derive(defmt::Format))]
    pub struct Voxel {
        corner: [u16; 3],
        level: u8,
        pub(crate) quarters: u8,
        /// A bit for each point that is a vertex.
        pub(crate) points: u32,
    }
}

/// One vertex of a [`Voxel`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct VoxelVertex {
    /// In cells from the grid's low corner.
    pub place: [i32; 3],
    /// Its share of the outward area of the element's facets, over the volume, with a cell's sides as units.
    pub gradient: [f64; 3],
    /// How many cells' mass the element gives it.
    pub mass: f64,
}

/// The members of a set of bits, rising.
pub(crate) fn members(mut bits: u32) -> impl Iterator<Item = usize> + Clone {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// A corner's or a quarter's 0 or 1 along each axis.
pub(crate) fn steps(bits: usize) -> Index {
    [bits as i32 & 1, bits as i32 >> 1 & 1, bits as i32 >> 2 & 1]
}

/// A point's 0, 1 or 2 along each axis.
pub(crate) fn halves(point: usize) -> Index {
    [point as i32 % 3, point as i32 / 3 % 3, point as i32 / 9]
}

/// `base + scale × way`.
pub(crate) fn offset(base: Index, way: Index, scale: i32) -> Index {
    [base[0] + scale * way[0], base[1] + scale * way[1], base[2] + scale * way[2]]
}

/// The step of one cell out through a side.
pub(crate) fn outward(side: usize) -> Index {
    steps(1 << (side / 2)).map(|step| if side & 1 == 0 { -step } else { step })
}

/// The point at that corner of the first quarter. Twice this is the block's corner.
pub(crate) const fn point_of(corner: usize) -> usize {
    (corner & 1) + 3 * (corner >> 1 & 1) + 9 * (corner >> 2 & 1)
}

/// The corners, or the quarters, on a side.
pub(crate) fn on_side(side: usize, dimension: usize) -> u32 {
    [0x55, 0xaa, 0x33, 0xcc, 0x0f, 0xf0][side] & all_quarters(dimension)
}

pub(crate) const fn all_quarters(dimension: usize) -> u32 {
    if dimension == 2 { 0x0f } else { 0xff }
}

/// The points at these corners of the first quarter, or with a `scale` of 2, of the block.
fn points_at(corners: u32, scale: usize) -> u32 {
    members(corners).fold(0, |points, corner| points | 1 << (scale * point_of(corner)))
}

/// The points at the corners of a quarter.
pub(crate) fn points_around(quarter: usize, dimension: usize) -> u32 {
    points_at(all_quarters(dimension), 1) << point_of(quarter)
}

/// The corners of the edge, the face or the block that a point is the middle of.
pub(crate) fn corners_around(point: usize) -> u32 {
    let middles = (0..3).filter(|&axis| halves(point)[axis] == 1).map(|axis| STRIDES[axis]);
    middles.fold(1 << point, |points, stride| points >> stride | points << stride)
}

/// The largest part of a set of quarters that hangs together by faces.
pub(crate) fn largest_part(quarters: u32) -> u32 {
    let grow = |part: u32| {
        let across = |(near, by): (u32, u32)| (part & near) << by | part >> by & near;
        [(0x55, 1), (0x33, 2), (0x0f, 4)].map(across).iter().fold(part, |all, more| all | more) & quarters
    };
    let parts = members(quarters).map(|seed| (0..4).fold(1 << seed, |part, _| grow(part)));
    parts.max_by_key(|part| part.count_ones()).unwrap_or(0)
}

impl Voxel {
    /// The most sizes of element in one body.
    pub const MOST_LEVELS: usize = 8;

    /// The block that is 2 to the power `level` cells wide from `corner`, or the largest part of those of
    /// its `quarters` that hangs together. A quarter's number has a bit for each axis, and a cell has all.
    /// Bit 2 × axis (+ 1 at the far end) of `divided` says that smaller faces touch the block there.
    #[doc(hidden)]
    pub fn new(corner: [u16; 3], level: u8, quarters: u8, divided: u8, dimension: usize) -> Self {
        let level = level.min(Self::MOST_LEVELS as u8 - 1);
        let (quarters, divided) = if level == 0 { (u8::MAX, 0) } else { (quarters, divided) };
        let quarters = largest_part(u32::from(quarters) & all_quarters(dimension));
        Self { corner, level, quarters: 0, points: 0 }.reshaped(quarters, divided.into(), dimension)
    }

    /// All of a block, with whole faces.
    pub(crate) fn whole(corner: Index, level: u32, dimension: usize) -> Self {
        let (corner, quarters) = (corner.map(|place| place as u16), all_quarters(dimension));
        Self { corner, level: level as u8, quarters: quarters as u8, points: points_at(quarters, 2) }
    }

    /// The same block with other quarters, and these sides `divided`.
    pub(crate) fn reshaped(self, quarters: u32, divided: u32, dimension: usize) -> Self {
        let mut points = 0;
        let shape = Self { quarters: quarters as u8, ..self };
        shape.facets(divided, dimension, |_, corners, _| points |= corners);
        Self { points, ..shape }
    }

    /// Visits each facet's side, its points, and its area in faces of a quarter.
    fn facets(&self, divided: u32, dimension: usize, mut visit: impl FnMut(usize, u32, i32)) {
        let quarters = u32::from(self.quarters);
        for side in 0..2 * dimension.min(3) {
            let facing = on_side(side, dimension);
            let is_whole = quarters & facing == facing && divided >> side & 1 == 0;
            if is_whole {
                visit(side, points_at(facing, 2), 1 << (dimension - 1));
            }
            let face = points_at(facing, 1);
            for quarter in members(quarters) {
                let is_outer = facing >> quarter & 1 != 0;
                if if is_outer { !is_whole } else { quarters >> (quarter ^ 1 << (side / 2)) & 1 == 0 } {
                    visit(side, face << point_of(quarter), 1);
                }
            }
        }
    }

    /// The sides that are not one facet.
    pub(crate) fn divided(&self, dimension: usize) -> u32 {
        let centre = point_of((1 << dimension) - 1);
        let middle = |side: usize| centre + 2 * (side & 1) * STRIDES[side / 2] - STRIDES[side / 2];
        (0..2 * dimension).fold(0, |sides, side| sides | (self.points >> middle(side) & 1) << side)
    }

    /// The low corner of its block, in cells from the grid's.
    pub fn corner(&self) -> [i32; 3] {
        self.corner.map(i32::from)
    }

    /// Its block is 2 to this power cells wide.
    pub fn level(&self) -> u32 {
        u32::from(self.level) % Self::MOST_LEVELS as u32
    }

    pub(crate) fn width(&self) -> i32 {
        1 << self.level()
    }

    /// The cubes that fill it, each by its low corner and its width in cells: its block, or its quarters.
    pub fn cubes(&self, dimension: usize) -> impl Iterator<Item = ([i32; 3], i32)> + use<> {
        let (corner, quarters) = (self.corner(), u32::from(self.quarters));
        let (parts, width) = if quarters == all_quarters(dimension) {
            (1, self.width())
        } else {
            (quarters, self.width() / 2)
        };
        members(parts).map(move |quarter| (offset(corner, steps(quarter), width), width))
    }

    /// How many [vertices](Voxel::vertices) it has.
    pub fn vertex_count(&self) -> usize {
        self.points.count_ones() as usize
    }

    /// How many cells it covers.
    pub fn cells(&self, dimension: usize) -> u32 {
        self.quarters.count_ones() << (self.level() * dimension as u32) >> dimension
    }

    /// The low corner of a quarter.
    pub(crate) fn quarter_corner(&self, quarter: usize) -> Index {
        offset(self.corner(), steps(quarter), self.width() / 2)
    }

    /// The quarter of its block that holds a cell, if the element has that quarter.
    pub(crate) fn quarter_of(&self, cell: Index) -> Option<usize> {
        let local = offset(cell, self.corner(), -1);
        let half = |axis: usize| ((2 * local[axis]) >> self.level()) as usize & 1;
        let quarter = half(0) | half(1) << 1 | half(2) << 2;
        let within = (local[0] | local[1] | local[2]) >> self.level() == 0;
        (within && self.quarters >> quarter & 1 != 0).then_some(quarter)
    }

    pub(crate) fn place(&self, point: usize) -> Index {
        offset(self.corner(), halves(point).map(|half| half << self.level() >> 1), 1)
    }

    /// Its vertex at a place in the grid, counted among its vertices.
    pub(crate) fn row_at(&self, place: Index) -> Option<usize> {
        let local =
            offset(place, self.corner(), -1).map(|way| ((2 * way) >> self.level()).clamp(0, 2) as usize);
        let point = local[0] + 3 * local[1] + 9 * local[2];
        self.row(point).filter(|_| self.place(point) == place)
    }

    /// The index among its vertices of the one at `point`, if there is one.
    pub(crate) fn row(&self, point: usize) -> Option<usize> {
        (self.points >> point & 1 != 0).then(|| (self.points & ((1 << point) - 1)).count_ones() as usize)
    }

    /// Each point's share of the outward area. Times 2^(2 − dimension) over the number of quarters, it is
    /// the gradient with the block's sides as units.
    pub(crate) fn areas(&self, dimension: usize) -> [[i8; 3]; 27] {
        let mut areas = [[0; 3]; 27];
        self.facets(self.divided(dimension), dimension, |side, points, area| {
            members(points)
                .for_each(|point| areas[point][side / 2] += (area * outward(side)[side / 2]) as i8);
        });
        areas
    }

    /// How many of its quarters have a corner at a point.
    pub(crate) fn quarters_at(&self, point: usize) -> u32 {
        let beside = |axis: usize| match halves(point)[axis] {
            1 => 0xff,
            end => on_side(2 * axis + end as usize / 2, 3),
        };
        (u32::from(self.quarters) & beside(0) & beside(1) & beside(2)).count_ones()
    }

    /// Its vertices, in the order in which an element lists its nodes. Each quarter's mass goes to its
    /// corners, and from a corner that is no vertex to the ends of the edge or the face that it halves.
    pub fn vertices(&self, dimension: usize) -> impl Iterator<Item = VoxelVertex> + use<> {
        let (voxel, dimension) = (*self, dimension.clamp(2, 3));
        let (areas, quarters) = (self.areas(dimension), f64::from(self.quarters.count_ones()));
        let each = f64::from(self.cells(dimension)) / quarters / f64::from(1 << dimension);
        let mut masses = [0.0; 27];
        for point in 0..STRIDES[dimension - 1] * 3 {
            let takers = if self.row(point).is_some() { 1 << point } else { corners_around(point) };
            let part = each * f64::from(self.quarters_at(point)) / f64::from(takers.count_ones());
            members(takers).for_each(|taker| masses[taker] += part);
        }
        let scale = 4.0 / (f64::from(self.width() << dimension) * quarters);
        members(self.points & ((1 << 27) - 1)).map(move |point| VoxelVertex {
            place: voxel.place(point),
            gradient: areas[point].map(|area| f64::from(area) * scale),
            mass: masses[point],
        })
    }

    /// The stiffness of the springs that resist what an affine map leaves over, in units of Young's modulus
    /// times a cell's volume over its width squared. With it a block stores exactly the energy of pure bending.
    pub fn spring(&self, dimension: usize) -> f64 {
        let (numerator, denominator) = self.spring_ratio(dimension);
        f64::from(numerator) / f64::from(denominator)
    }

    pub(crate) fn spring_ratio(&self, dimension: usize) -> (u32, u32) {
        (if dimension == 2 { 4 } else { 4 << self.level() }, 3 * self.points.count_ones())
    }

    /// The corners of a cell's side: anticlockwise from outside, or in 2-D with the inside on their left.
    pub fn face(side: usize, dimension: usize) -> impl Iterator<Item = usize> + use<> {
        let (axis, far) = (side / 2 % 3, side & 1);
        let (mut u, mut v) = (1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3));
        if far == 0 {
            (u, v) = (v, u);
        }
        let flat = if u == 4 { [v, 0, 0, 0] } else { [0, u, 0, 0] };
        let turn = if dimension == 2 { flat } else { [0, u, u | v, v] };
        turn.into_iter().take(if dimension == 2 { 2 } else { 4 }).map(move |corner| corner | far << axis)
    }

    /// Ties a place in or near the element, in 65,536ths of a cell from the grid's low corner, to four of
    /// its vertices. The anchor numbers them as [`Voxel::vertices`] does.
    pub fn anchor(&self, place: [i32; 3], dimension: usize) -> Anchor {
        self.anchor_to(place, dimension.clamp(2, 3), |row| row as u32)
    }

    /// The same, with each vertex's `node`. The weights are those of Kuhn's simplices in a cell, so that
    /// neighbours agree on their face. A larger element is followed along its edges from its nearest corner.
    pub(crate) fn anchor_to(&self, place: Index, dimension: usize, node: impl Fn(usize) -> u32) -> Anchor {
        let within =
            |axis: usize| place[axis].saturating_sub(self.corner()[axis] << FRACTION) >> self.level();
        let local = [0, 1, 2].map(|axis| within(axis).clamp(-4 << FRACTION, 4 << FRACTION));
        let at = |point: usize| node(self.row(point).unwrap_or(0));
        if self.level == 0 {
            let mut axes = [0, 1, 2];
            for pair in [0, 1, 0].into_iter().filter(|pair| pair + 1 < dimension) {
                if local[axes[pair]] < local[axes[pair + 1]] {
                    axes.swap(pair, pair + 1);
                }
            }
            let sorted = |rank: usize| if rank < dimension { local[axes[rank]] } else { 0 };
            let corner = |rank: usize| (0..rank.min(dimension)).map(|rank| 2 * STRIDES[axes[rank]]).sum();
            let weights = [0, 1, 2].map(|rank| fraction(sorted(rank) - sorted(rank + 1)));
            return Anchor::new([0, 1, 2, 3].map(|rank| at(corner(rank))), weights);
        }
        let ways = |corner: usize| offset(local, steps(corner), -(1 << FRACTION));
        let distance = |&corner: &usize| ways(corner).iter().map(|way| way.abs()).sum::<i32>();
        let corner = members(self.quarters.into()).min_by_key(distance).unwrap_or(0);
        let first = 2 * point_of(corner);
        let (mut nodes, mut weights) = ([at(first); 4], [0.0; 3]);
        for axis in 0..dimension {
            let sign = 1 - 2 * steps(corner)[axis];
            let along = |halves: i32| (first as i32 + sign * halves * STRIDES[axis] as i32) as usize;
            let halves = if self.row(along(1)).is_some() { 1 } else { 2 };
            (nodes[axis + 1], weights[axis]) =
                (at(along(halves)), fraction(sign * ways(corner)[axis] * 2 / halves));
        }
        Anchor::new(nodes, weights)
    }

    /// Whether it [is sound](Voxel::is_sound), and is a coarse element or else a plain cell.
    pub(crate) fn is_sound_as(&self, is_coarse: bool, cells: Index, dimension: usize) -> bool {
        self.is_sound(cells, dimension) && (self.level() > 0) == is_coarse
    }

    /// Whether it is an element that [`Voxel::new`] makes, on the lattice of its level, within `cells`.
    pub(crate) fn is_sound(&self, cells: Index, dimension: usize) -> bool {
        let remade =
            Self::new(self.corner, self.level, self.quarters, self.divided(dimension) as u8, dimension);
        let fits = |(corner, width): (Index, i32)| {
            (0..3).all(|axis| corner[axis] + if axis < dimension { width } else { 1 } <= cells[axis])
        };
        let aligned = self.corner().iter().all(|place| place % self.width() == 0);
        *self == remade && self.quarters != 0 && aligned && self.cubes(dimension).all(fits)
    }
}

/// `value` over 2 to the power [`FRACTION`], by moving bits, so that no floating-point routine is called.
pub(crate) fn fraction(value: i32) -> f32 {
    let Some(top) = value.unsigned_abs().checked_ilog2() else { return 0.0 };
    let mantissa = (value.unsigned_abs() << (31 - top) >> 8) & 0x7f_ffff;
    f32::from_bits(u32::from(value < 0) << 31 | (127 + top - FRACTION) << 23 | mantissa)
}
