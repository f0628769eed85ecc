//! The factors L·D·Lᵀ of a symmetric matrix, within its profile (Jennings, "A Compact Storage Scheme for the
//! Solution of Symmetric Linear Simultaneous Equations").
//!
//! Rows lie in panels of [`TILE`], each as its columns from the first that is not zero, so every lane works
//! on a row of its own and the width changes no bit. Mixed elements add each patch's tension as an unknown,
//! which keeps the profile narrow and needs no pivoting (Vanderbei, "Symmetric Quasidefinite Matrices").
//! The matrix is scaled to a unit diagonal, so that entries which die away can be flushed to zero.

use crate::elements::set::Entries;
use crate::number::{Kernel, Lanes, Matrix, Node, Real, Scalar, Simd, Vector};
use crate::storage::{Carver, room};

/// The rows in a panel, which is a multiple of every lane count.
pub(crate) const TILE: usize = 8;

/// The least part of its diagonal that a row's mass, and any pivot, is taken to be. Less is lost in rounding.
fn least<N: Scalar>() -> N::Real {
    Real::of(if size_of::<N>() == 8 { 1e-14 } else { 1e-6 })
}

/// One column of a panel.
type Column<N> = [N; TILE];

/// The profile, or skyline, of the matrix: which entries are stored.
#[derive(Clone, Copy)]
pub(crate) struct Profile<'a> {
    /// Each node's place in the order of elimination.
    pub(crate) ranks: &'a [u32],
    /// The tiles up to the end of each panel, whose last tile is on the diagonal.
    pub(crate) ends: &'a [u32],
    /// The rows of one node.
    pub(crate) stride: usize,
}

impl Profile<'_> {
    /// Where a panel's columns start and end among all, and the first one's number.
    #[inline(always)]
    fn panel(&self, panel: usize) -> (usize, usize, usize) {
        let start = if panel == 0 { 0 } else { self.ends[panel - 1] as usize * TILE };
        let end = self.ends[panel] as usize * TILE;
        (start, end, (panel + 1) * TILE - (end - start))
    }

    #[inline(always)]
    fn first_row(&self, node: usize) -> usize {
        self.ranks[node] as usize * self.stride
    }
}

pub(crate) struct Factor<'a, N> {
    profile: Profile<'a>,
    /// The matrix, and then L. A tile on the diagonal holds its inverse.
    columns: &'a mut [Column<N>],
    /// The scale of each row. It is zero for one that is pinned or unused.
    scale: &'a mut [N],
    /// The reciprocals of the entries of D.
    pivots: &'a mut [N],
    /// The right side, and then the solution.
    values: &'a mut [N],
    /// What each row of later panels takes from a value. Zero between solves.
    sums: &'a mut [Column<N>],
}

impl<'a, N: Scalar> Factor<'a, N> {
    /// The bytes that last from one solve to the next. `scalar` is the bytes of a number.
    pub(crate) const fn bytes(panels: u32, tiles: u32, scalar: usize) -> u64 {
        room(tiles, TILE * TILE * scalar) + 2 * room(panels, TILE * scalar)
    }

    pub(crate) const fn scratch_bytes(panels: u32, scalar: usize) -> u64 {
        room(panels, TILE * scalar) + room(panels, TILE * TILE * scalar)
    }

    pub(crate) fn carve(from: &mut Carver<'a>, scratch: &mut Carver<'a>, profile: Profile<'a>) -> Self {
        let rows = (profile.ends.len() * TILE) as u32;
        let columns = from.take(profile.ends.last().map_or(0, |tiles| tiles * TILE as u32));
        Self {
            profile,
            columns,
            scale: from.take(rows),
            pivots: from.take(rows),
            values: scratch.take(rows),
            sums: scratch.take(rows),
        }
    }

    /// Empties the matrix.
    pub(crate) fn clear(&mut self) {
        self.columns.fill([N::zeroed(); TILE]);
    }

    /// Adds to a row from `column` on, which is at or before the diagonal.
    #[inline(always)]
    fn add(&mut self, row: usize, column: usize, values: &[N]) {
        let (start, _, first) = self.profile.panel(row / TILE);
        for (column, &value) in (column..).zip(values) {
            if column >= first {
                let entry = &mut self.columns[start + column - first][row % TILE];
                *entry = *entry + value;
            }
        }
    }

    fn diagonal(&mut self, row: usize) -> &mut N {
        &mut self.columns[self.profile.panel(row / TILE).1 - TILE + row % TILE][row % TILE]
    }

    /// Whether the rows that were left out are those that are not `free`.
    pub(crate) fn fits<const D: usize>(&self, free: &[Node<N>]) -> bool {
        free.iter().enumerate().all(|(node, free)| {
            let scale = &self.scale[self.profile.first_row(node)..][..D];
            (0..D).all(|axis| (scale[axis] > N::zeroed()) == (free[axis] > N::zeroed()))
        })
    }

    /// Adds `inertia` × `share` along the diagonal, leaves out what is not `free`, and factors the rest.
    pub(crate) fn decompose<const D: usize>(
        &mut self,
        simd: Simd,
        (inertia, share): (N::Real, &[N]),
        free: &[Node<N>],
    ) {
        self.scale.fill(N::zeroed());
        for (node, (share, free)) in share.iter().zip(free).enumerate() {
            let first = self.profile.first_row(node);
            for (axis, &free) in free.iter().enumerate().take(self.profile.stride) {
                let mut size = self.diagonal(first + axis).to_real(0).magnitude();
                if axis < D {
                    size = size + (inertia * share.to_real(0)).at_least(size * least::<N>());
                }
                if size > Real::ZERO && (axis >= D || free > N::zeroed()) {
                    self.scale[first + axis] = N::from_real(N::Real::ONE / size.root(), 0);
                }
            }
        }
        N::run(simd, Decompose { factor: self, dimension: D });
    }

    /// Solves for the right side that `force` gives for each node.
    #[inline(always)]
    pub(crate) fn solve<const D: usize>(
        &mut self,
        simd: Simd,
        force: impl Fn(usize) -> Vector<N::Real, D>,
    ) -> Solution<'_, N> {
        self.values.fill(N::zeroed());
        for node in 0..self.profile.ranks.len() {
            let force = Vector::<N, D>::from_real(force(node), 0);
            self.values[self.profile.first_row(node)..][..D].copy_from_slice(&force.0);
        }
        let unit = N::run(simd, Substitute(self));
        Solution { factor: self, unit }
    }
}

pub(crate) struct Solution<'k, N> {
    factor: &'k Factor<'k, N>,
    unit: N,
}

impl<N: Scalar> Solution<'_, N> {
    #[inline(always)]
    pub(crate) fn at<const D: usize>(&self, node: usize) -> Vector<N::Real, D> {
        let first = self.factor.profile.first_row(node);
        let values = &self.factor.values[first..][..D];
        let scale = &self.factor.scale[first..][..D];
        Vector::from_fn(|axis| values[axis].times(scale[axis]).times(self.unit).to_real(0))
    }
}

impl<N: Scalar, const D: usize> Entries<N, D> for Factor<'_, N> {
    #[inline(always)]
    fn add_block(&mut self, first: usize, second: usize, block: Matrix<N, D>) {
        let (a, b) = (self.profile.first_row(first), self.profile.first_row(second));
        for axis in 0..D {
            if a > b {
                self.add(a + axis, b, &block.map(|column| column[axis]).0);
            } else {
                self.add(b + axis, a, &block[axis].0[..if a == b { axis + 1 } else { D }]);
            }
        }
    }

    #[inline(always)]
    fn add_volumetric_rate(&mut self, patch: usize, node: usize, rate: Vector<N, D>) {
        let (tension, first) = (self.profile.first_row(patch) + D, self.profile.first_row(node));
        if tension > first {
            self.add(tension, first, &rate.0);
        } else {
            (0..D).for_each(|axis| self.add(first + axis, tension, &[rate[axis]]));
        }
    }

    fn set_compliance(&mut self, patch: usize, compliance: N) {
        *self.diagonal(self.profile.first_row(patch) + D) = -compliance;
    }
}

/// Some rows of A·Bᵀ, column by column.
#[inline(always)]
fn product<N: Scalar, L: Lanes<N>>(a: &[Column<N>], b: &[Column<N>], lane: usize) -> [L; TILE] {
    let mut sums = [L::zeroed(); TILE];
    for (a, b) in a.iter().zip(b) {
        let a = L::load(a, lane);
        for column in 0..TILE {
            sums[column] = sums[column] + a.times(L::splat(b[column]));
        }
    }
    sums
}

/// Some rows of A·x, with several sums under way so that none waits for the last.
#[inline(always)]
fn apply<N: Scalar, L: Lanes<N>>(a: &[Column<N>], x: &[N], lane: usize) -> L {
    let mut sums = [L::zeroed(); 4];
    for (a, x) in a.as_chunks::<4>().0.iter().zip(x.as_chunks::<4>().0) {
        for at in 0..4 {
            sums[at] = sums[at] + L::load(&a[at], lane).times(L::splat(x[at]));
        }
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

#[inline(always)]
fn each_lane<N: Scalar, L: Lanes<N>>(mut visit: impl FnMut(usize)) {
    let mut lane = 0;
    while lane < TILE {
        visit(lane);
        lane += L::WIDTH;
    }
}

/// Takes A·Bᵀ from `tile`.
#[inline(always)]
fn reduce<N: Scalar, L: Lanes<N>>(tile: &mut [Column<N>], a: &[Column<N>], b: &[Column<N>]) {
    each_lane::<N, L>(
        #[inline(always)]
        |lane| {
            for (column, sum) in tile.iter_mut().zip(product::<N, L>(a, b, lane)) {
                (L::load(column, lane) - sum).flushed().store(column, lane);
            }
        },
    );
}

/// Factors a tile on the diagonal, whose pivots have `signs`, and leaves the inverse of its L.
#[inline(never)]
fn invert<N: Scalar>(tile: &mut [Column<N>], signs: Column<N>, pivots: &mut [N]) {
    let mut inverse = [[N::zeroed(); TILE]; TILE];
    for column in 0..TILE {
        let size = tile[column][column].abs().to_real(0).at_least(least::<N>());
        pivots[column] = signs[column].scaled(N::Real::ONE / size);
        inverse[column][column] = N::from_real(Real::ONE, 0);
        let own = tile[column];
        for row in column + 1..TILE {
            let lower = own[row].times(pivots[column]).flushed();
            (row..TILE)
                .for_each(|below| tile[row][below] = (tile[row][below] - lower.times(own[below])).flushed());
            inverse[..=column]
                .iter_mut()
                .for_each(|own| own[row] = (own[row] - lower.times(own[column])).flushed());
        }
    }
    tile.copy_from_slice(&inverse);
}

struct Decompose<'k, 'a, N> {
    factor: &'k mut Factor<'a, N>,
    dimension: usize,
}

impl<N: Scalar> Kernel<N> for Decompose<'_, '_, N> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(self) {
        let Factor { profile, columns, scale, pivots, .. } = self.factor;
        let one = N::from_real(Real::ONE, 0);
        for panel in 0..profile.ends.len() {
            let ((start, end, first), top) = (profile.panel(panel), panel * TILE);
            let (earlier, own) = columns[..end].split_at_mut(start);
            for (column, &by) in own.iter_mut().zip(&scale[first..]) {
                each_lane::<N, L>(
                    #[inline(always)]
                    |lane| {
                        let entries = L::load(column, lane).times(L::load(scale, top + lane));
                        entries.times(L::splat(by)).flushed().store(column, lane);
                    },
                );
            }
            let (own, diagonal) = own.split_at_mut(top - first);
            let signs: Column<N> =
                core::array::from_fn(
                    |row| if (top + row) % profile.stride < self.dimension { one } else { -one },
                );
            (0..TILE).for_each(|row| diagonal[row][row] = signs[row]);

            // First the panel becomes L·D, tile by tile.
            for other in first / TILE..panel {
                let (other_start, other_end, other_first) = profile.panel(other);
                let (lower, inverse) = earlier[other_start..other_end].split_at(other * TILE - other_first);
                let (done, rest) = own.split_at_mut(other * TILE - first);
                let (tile, from) = (&mut rest[..TILE], first.max(other_first));
                reduce::<N, L>(tile, &done[from - first..], &lower[from - other_first..]);
                each_lane::<N, L>(
                    #[inline(always)]
                    |lane| {
                        let solved = product::<N, L>(tile, inverse, lane);
                        for column in 0..TILE {
                            solved[column].flushed().store(&mut tile[column], lane);
                        }
                    },
                );
            }
            for (tile, pivots) in own.as_chunks_mut::<TILE>().0.iter_mut().zip(pivots[first..].chunks(TILE)) {
                let upper = *tile;
                for (column, &pivot) in tile.iter_mut().zip(pivots) {
                    each_lane::<N, L>(
                        #[inline(always)]
                        |lane| L::load(column, lane).times(L::splat(pivot)).flushed().store(column, lane),
                    );
                }
                reduce::<N, L>(diagonal, &upper, tile);
            }
            invert(diagonal, signs, &mut pivots[top..][..TILE]);
        }
    }
}

/// Solves for the values, scaled so that the largest is one. Returns what they were divided by.
struct Substitute<'k, 'a, N>(&'k mut Factor<'a, N>);

impl<N: Scalar> Kernel<N> for Substitute<'_, '_, N> {
    type Output = N;

    #[inline(always)]
    fn run<L: Lanes<N>>(self) -> N {
        let Factor { profile, columns, scale, pivots, values, sums } = self.0;
        let (mut largest, mut at) = (L::splat(N::from_f64(1e-25, 0)), 0);
        while at < values.len() {
            let value = L::load(values, at).times(L::load(scale, at));
            value.store(values, at);
            largest = value.abs().greater(largest);
            at += L::WIDTH;
        }
        let unit = largest.fold(N::zeroed(), N::greater);
        let shrink = L::splat_factor(N::Real::ONE / unit.to_real(0));
        let mut own = [N::zeroed(); TILE];
        for panel in 0..profile.ends.len() {
            let ((start, end, first), top) = (profile.panel(panel), panel * TILE);
            let (lower, inverse) = columns[start..end].split_at(top - first);
            each_lane::<N, L>(
                #[inline(always)]
                |lane| {
                    let taken = apply::<N, L>(lower, &values[first..top], lane);
                    (L::load(values, top + lane).scaled(shrink) - taken).flushed().store(&mut own, lane);
                },
            );
            each_lane::<N, L>(
                #[inline(always)]
                |lane| apply::<N, L>(inverse, &own, lane).flushed().store(values, top + lane),
            );
        }
        for panel in (0..profile.ends.len()).rev() {
            let ((start, end, first), top) = (profile.panel(panel), panel * TILE);
            let (lower, inverse) = columns[start..end].split_at(top - first);
            let total = |[a, b, c, d, e, f, g, h]: Column<N>| ((a + e) + (c + g)) + ((b + f) + (d + h));
            for row in 0..TILE {
                let taken = core::mem::replace(&mut sums[top + row], [N::zeroed(); TILE]);
                own[row] = (values[top + row].times(pivots[top + row]) - total(taken)).flushed();
            }
            for (value, column) in values[top..][..TILE].iter_mut().zip(inverse) {
                *value = total(core::array::from_fn(|row| column[row].times(own[row]))).flushed();
            }
            each_lane::<N, L>(
                #[inline(always)]
                |lane| {
                    let solved = L::load(values, top + lane);
                    for (sum, column) in sums[first..top].iter_mut().zip(lower) {
                        (L::load(sum, lane) + L::load(column, lane).times(solved)).store(sum, lane);
                    }
                },
            );
        }
        unit
    }
}
