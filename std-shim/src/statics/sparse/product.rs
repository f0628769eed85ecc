//! Products of dense blocks, which are nearly all the work of a factor and of its solves.

use std::ops::Range;
use std::slice::ChunksExact;

/// A product with no more columns than this is not worth packing for the vector kernel.
const FEW_COLUMNS: usize = 2;

/// A dense matrix stored by columns, which may be part of a taller one.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    values: &'a [f64],
    height: usize,
    width: usize,
    /// The distance from one column to the next.
    stride: usize,
}

/// How many values a block spans, from its first to its last.
fn span(height: usize, width: usize, stride: usize) -> usize {
    if height == 0 || width == 0 { 0 } else { (width - 1).strict_mul(stride).strict_add(height) }
}

impl<'a> Block<'a> {
    pub(super) fn new(values: &'a [f64], height: usize, width: usize, stride: usize) -> Self {
        assert!(height <= stride && span(height, width, stride) <= values.len());
        Self { values, height, width, stride }
    }

    pub(super) fn height(self) -> usize {
        self.height
    }

    pub(super) fn width(self) -> usize {
        self.width
    }

    pub(super) fn column(self, column: usize) -> &'a [f64] {
        &self.values[column * self.stride..][..self.height]
    }

    /// The block without the rows above `first`.
    pub(super) fn rows_from(self, first: usize) -> Self {
        Self::new(&self.values[first..], self.height - first, self.width, self.stride)
    }

    /// Some columns of a block that is not part of a taller one.
    pub(super) fn columns(self, columns: Range<usize>) -> ChunksExact<'a, f64> {
        assert_eq!(self.height, self.stride);
        self.values[columns.start * self.height..columns.end * self.height].chunks_exact(self.height)
    }

    pub(super) fn part(self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let values = &self.values[columns.start * self.stride + rows.start..];
        Self::new(values, rows.len(), columns.len(), self.stride)
    }
}

/// Where a product goes: the first value of a block that is stored by columns, and its stride.
pub(super) struct Target<'a>(pub(super) &'a mut [f64], pub(super) usize);

/// target −= left × right.
pub(super) fn subtract_product(target: Target, left: Block, right: Block) {
    if right.width > FEW_COLUMNS {
        return packed_product(target, 1.0, left, right);
    }
    for (j, target) in target.0.chunks_mut(target.1).take(right.width).enumerate() {
        subtract_columns(&mut target[..left.height], left, right.column(j));
    }
}

/// target = −left × right.
pub(super) fn negated_product(target: Target, left: Block, right: Block) {
    packed_product(target, 0.0, left, right);
}

/// target −= block × weights, four columns at a time.
pub(super) fn subtract_columns(target: &mut [f64], block: Block, weights: &[f64]) {
    let (fours, rest) = weights.as_chunks::<4>();
    let length = target.len();
    for (group, weights) in fours.iter().enumerate() {
        let column = |k: usize| &block.column(4 * group + k)[..length];
        let (a, b, c, d) = (column(0), column(1), column(2), column(3));
        for i in 0..length {
            target[i] -= (a[i] * weights[0] + b[i] * weights[1]) + (c[i] * weights[2] + d[i] * weights[3]);
        }
    }
    for (k, weight) in (4 * fours.len()..).zip(rest) {
        target.iter_mut().zip(block.column(k)).for_each(|(value, term)| *value -= term * weight);
    }
}

/// Keeps eight partial sums, so that one addition need not wait for the last.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    rest + (((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])))
}

/// target = kept × target − left × right.
#[expect(unsafe_code, reason = "the vector kernel takes pointers")]
fn packed_product(Target(target, stride): Target, kept: f64, left: Block, right: Block) {
    let (height, depth) = (left.height, left.width);
    assert!(depth == right.height && height <= stride && span(height, right.width, stride) <= target.len());
    // SAFETY: `Block::new` has checked that each factor lies within its slice, and the line above that their
    // shapes agree and that the target does too. The target's columns do not overlap, and it is borrowed
    // exclusively.
    unsafe {
        matrixmultiply::dgemm(
            height,
            depth,
            right.width,
            -1.0,
            left.values.as_ptr(),
            1,
            left.stride as isize,
            right.values.as_ptr(),
            1,
            right.stride as isize,
            kept,
            target.as_mut_ptr(),
            1,
            stride as isize,
        );
    }
}
