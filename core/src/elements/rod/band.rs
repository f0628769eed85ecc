//! The matrix of a rod's substep, and its factors L·D·Lᵀ along the band.
//!
//! Each node has a block of five unknowns: the rate of twist of the edge before it, its own velocity, and the tension
//! in that edge. With the tension as an unknown, no stiffness of stretching is too high. Each tension comes after the
//! velocities that it joins, so there is no need to pivot (Vanderbei, "Symmetric Quasidefinite Matrices").

use crate::number::{Real, Vector};
use crate::storage::record;

/// The rows of a block: the rate of twist, the first of the velocity's three, and the tension.
pub(super) const TWIST: usize = 0;
pub(super) const VELOCITY: usize = 1;
pub(super) const TENSION: usize = 4;
pub(super) const ROWS: usize = 5;
/// A block's columns reach back to the velocity of the node before last. So many lie before its own.
const BEFORE: usize = 2 * ROWS - 1;
pub(super) const COLUMNS: usize = BEFORE + ROWS;
/// The column that holds the right side, and then the solution.
pub(super) const VALUES: usize = COLUMNS;
/// The blocks of zeros before the first node's, which spare the ends a special case.
pub(super) const LEAD: usize = 2;
/// A solution dies away along a rod. Adding this and taking it again makes it zero before it turns denormal.
const FLUSH: f64 = 1e-24;

record! {
    pub(super) struct Block<M> {
        /// Its rows of the lower triangle, column by column, and then those of L. The diagonal takes the inverse of D.
        /// After them comes the column of [`VALUES`].
        pub(super) columns: [[M; ROWS]; COLUMNS + 1],
    }
}

/// The column in which a block has the unknown `row` of the block that is so many `back`.
pub(super) const fn column(back: usize, row: usize) -> usize {
    BEFORE + row - back * ROWS
}

/// Undoes [`column`].
#[inline(always)]
const fn unknown(column: usize) -> (usize, usize) {
    (2 - (column + 1) / ROWS, (column + 1) % ROWS)
}

/// A loop that is spelled out, so that each entry's place is known to the compiler. For a chip it would not do that itself.
macro_rules! unrolled {
    ($index:ident in $($value:literal)* => $body:expr) => {{
        $({
            let $index: usize = $value;
            $body;
        })*
    }};
}
pub(super) use unrolled;

/// Three blocks in a row, whose unknowns are named by the columns that the last has them in.
pub(super) struct Window<'k, M>(&'k mut [Block<M>; 3]);

#[expect(unused_assignments, reason = "the last round of an unrolled loop leaves a value for the next")]
impl<'k, M: Real> Window<'k, M> {
    /// The one that ends with the block of `node`.
    #[inline(always)]
    pub(super) fn of(blocks: &'k mut [Block<M>], node: usize) -> Option<Self> {
        blocks.get_mut(node..)?.first_chunk_mut().map(Self)
    }

    /// The entry of two unknowns, of which the first is not the earlier.
    #[inline(always)]
    pub(super) fn entry(&mut self, later: usize, earlier: usize) -> &mut M {
        let (back, row) = unknown(later);
        &mut self.0[2 - back].columns[earlier + back * ROWS][row]
    }

    #[inline(always)]
    pub(super) fn add(&mut self, later: usize, earlier: usize, amount: M) {
        let entry = self.entry(later, earlier);
        *entry = *entry + amount;
    }

    #[inline(always)]
    pub(super) fn add_force(&mut self, column: usize, amount: M) {
        let (back, row) = unknown(column);
        self.0[2 - back].columns[VALUES][row] = self.0[2 - back].columns[VALUES][row] + amount;
    }

    /// Factors the last block, once the two before it have been.
    #[inline(always)]
    fn factor(&mut self) {
        let [earlier @ .., own] = &mut *self.0;
        // The columns of L·D.
        let mut scaled = [[M::ZERO; ROWS]; COLUMNS];
        unrolled!(column in 0 1 2 3 4 5 6 7 8 => {
            let (back, row) = unknown(column);
            let (theirs, mut sum) = (&earlier[2 - back].columns[back * ROWS..], own.columns[column]);
            unrolled!(known in 0 1 2 3 4 5 6 7 => if known < column {
                sum = less(sum, scaled[known], theirs[known][row]);
            });
            scaled[column] = sum;
            own.columns[column] = times(sum, theirs[column][row]);
        });
        unrolled!(row in 0 1 2 3 4 => {
            let mut sum = own.columns[BEFORE + row];
            let size = sum[row];
            unrolled!(known in 0 1 2 3 4 5 6 7 8 9 10 11 12 => if known < BEFORE + row {
                sum = less(sum, scaled[known], own.columns[known][row]);
            });
            // Rounding must not change the sign of a pivot.
            let least = size * M::of(if size_of::<M>() == 8 { 1e-15 } else { 1e-7 });
            let pivot = if row == TENSION { sum[row].at_most(size) } else { sum[row].at_least(least) };
            let inverse = M::ONE / pivot;
            scaled[BEFORE + row] = sum;
            unrolled!(later in 1 2 3 4 => if later > row {
                own.columns[BEFORE + row][later] = sum[later] * inverse;
            });
            own.columns[BEFORE + row][row] = inverse;
        });
    }

    #[inline(always)]
    fn substitute_forward(&mut self) {
        let [earlier @ .., own] = &mut *self.0;
        let mut sum = own.columns[VALUES];
        unrolled!(column in 0 1 2 3 4 5 6 7 8 => {
            let (back, row) = unknown(column);
            sum = less(sum, own.columns[column], earlier[2 - back].columns[VALUES][row]);
        });
        unrolled!(row in 0 1 2 3 4 => {
            own.columns[VALUES][row] = flushed(sum[row]);
            sum = less(sum, own.columns[BEFORE + row], sum[row]);
        });
    }

    #[inline(always)]
    fn substitute_back(&mut self) {
        let [earlier @ .., own] = &mut *self.0;
        let mut values = own.columns[VALUES];
        // The newest value comes last, so that the others need not wait for it.
        unrolled!(row in 3 2 1 0 => unrolled!(later in 4 3 2 1 => if later > row {
            values[row] = values[row] - own.columns[BEFORE + row][later] * values[later];
        }));
        unrolled!(row in 0 1 2 3 4 => values[row] = flushed(values[row]));
        own.columns[VALUES] = values;
        unrolled!(column in 0 1 2 3 4 5 6 7 8 => {
            let ((back, row), entries) = (unknown(column), own.columns[column]);
            let sum = Vector::<M, 3>::head(&entries).inner(Vector::head(&values));
            let value = &mut earlier[2 - back].columns[VALUES][row];
            *value = *value - (sum + (entries[3] * values[3] + entries[4] * values[4]));
        });
    }
}

/// `a − b × factor`.
#[inline(always)]
fn less<M: Real>(a: [M; ROWS], b: [M; ROWS], factor: M) -> [M; ROWS] {
    let b = times(b, factor);
    [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4]]
}

#[inline(always)]
fn times<M: Real>(a: [M; ROWS], factor: M) -> [M; ROWS] {
    [a[0] * factor, a[1] * factor, a[2] * factor, a[3] * factor, a[4] * factor]
}

#[inline(always)]
fn flushed<M: Real>(value: M) -> M {
    (value + M::of(FLUSH)) - M::of(FLUSH)
}

#[inline(never)]
pub(super) fn factor<M: Real>(blocks: &mut [Block<M>]) {
    for node in 0..blocks.len() {
        if let Some(mut window) = Window::of(blocks, node) {
            window.factor();
        }
    }
}

/// Turns the right side into the solution.
#[inline(never)]
pub(super) fn solve<M: Real>(blocks: &mut [Block<M>]) {
    for node in 0..blocks.len() {
        if let Some(mut window) = Window::of(blocks, node) {
            window.substitute_forward();
        }
    }
    for block in blocks.iter_mut() {
        (0..ROWS).for_each(|row| {
            block.columns[VALUES][row] = block.columns[VALUES][row] * block.columns[BEFORE + row][row]
        });
    }
    for node in (0..blocks.len()).rev() {
        if let Some(mut window) = Window::of(blocks, node) {
            window.substitute_back();
        }
    }
}
