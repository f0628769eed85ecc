//! The matrix of the members' rigid motions, six unknowns for each, and its LDLᵀ factor.
//!
//! It is in `f64` whatever the world's number type, since a stiff row can outweigh a light body by more than `f32`
//! can hold. Members are put in the order of Cuthill and McKee, and each keeps a band of its neighbours. A coupling
//! beyond the band is left out, which keeps the matrix positive definite, so a step with it still goes downhill.

use super::law::{Response, Space};
use super::{Member, MemberLinks, NONE, Problem, Row, RowLinks, Twist};
use crate::number::{Real, Vector};
use crate::storage::{Carver, record, room};

/// The mean number of 6 × 6 blocks that a member has room for.
const BAND: u32 = 12;

record! {
    /// Six rows of the matrix.
    pub(super) struct MatrixRow {
        /// The right-hand side, and then the solution.
        values: [f64; 6],
        /// The member that they belong to.
        member: u32,
        /// The rows that the member with this number has, or [`NONE`].
        rank: u32,
        /// The first block of columns that they store, and where those begin among the entries.
        first: u32,
        start: u32,
    }
}

pub(super) struct CoarseMatrix<'w> {
    rows: &'w mut [MatrixRow],
    /// How many of the rows are in use.
    count: usize,
    entries: &'w mut [f64],
}

const fn blocks_for(members: u32) -> u32 {
    if members < 2 * BAND { members * (members + 1) / 2 } else { members.saturating_mul(BAND) }
}

impl<'w> CoarseMatrix<'w> {
    pub(super) const MOST_FOR_A_MEMBER: u64 = room(36 * BAND, 8);

    pub(super) const fn room(members: u32) -> u64 {
        room(members, size_of::<MatrixRow>()) + room(blocks_for(members), 36 * 8)
    }

    pub(super) fn carve(from: &mut Carver<'w>, members: u32) -> Self {
        Self { rows: from.take(members), count: 0, entries: from.take(36 * blocks_for(members)) }
    }

    /// The first column of a scalar row, and where column zero would lie among the entries.
    #[inline(always)]
    fn span(&self, row: usize) -> (usize, usize) {
        let own = &self.rows[row / 6];
        let first = 6 * own.first as usize;
        let width = 6 * (row / 6 + 1) - first;
        (first, (own.start as usize + row % 6 * width).wrapping_sub(first))
    }

    /// Adds a·bᵀ to the block of two ranks, the first of which is not the lower.
    #[inline(always)]
    fn add_product(&mut self, ranks: [usize; 2], a: &[f64; 6], b: &[f64; 6]) {
        for (row, a) in a.iter().enumerate() {
            let (first, origin) = self.span(6 * ranks[0] + row);
            if first <= 6 * ranks[1] {
                let count = if ranks[0] == ranks[1] { row + 1 } else { 6 };
                let entries = &mut self.entries[origin.wrapping_add(6 * ranks[1])..][..count];
                entries.iter_mut().zip(b).for_each(|(entry, b)| *entry += a * b);
            }
        }
    }

    /// Whether the band holds the block between two ranks.
    fn couples(&self, [a, b]: [usize; 2]) -> bool {
        self.rows[a.max(b)].first as usize <= a.min(b)
    }

    /// Leaves L below the diagonal, and the inverse of D on it. An unknown that nothing resists stays zero.
    fn decompose(&mut self) {
        for row in 0..6 * self.count {
            let (first, origin) = self.span(row);
            for column in first..row {
                let (other_first, other) = self.span(column);
                let from = first.max(other_first);
                let [a, b] =
                    [origin, other].map(|at| &self.entries[at.wrapping_add(from)..][..column - from]);
                let sum = a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b);
                self.entries[origin.wrapping_add(column)] -= sum;
            }
            let diagonal = self.entries[origin.wrapping_add(row)];
            let mut pivot = diagonal;
            for column in first..row {
                let inverse = self.entries[self.span(column).1.wrapping_add(column)];
                let entry = &mut self.entries[origin.wrapping_add(column)];
                pivot -= *entry * *entry * inverse;
                *entry *= inverse;
            }
            self.entries[origin.wrapping_add(row)] =
                if diagonal > 0.0 { 1.0 / pivot.at_least(1e-13 * diagonal) } else { 0.0 };
        }
    }

    #[inline(always)]
    fn value(&mut self, at: usize) -> &mut f64 {
        &mut self.rows[at / 6].values[at % 6]
    }

    /// Turns the right-hand side into the solution.
    fn substitute(&mut self) {
        for row in 0..6 * self.count {
            let (first, origin) = self.span(row);
            let known =
                |column| self.entries[origin.wrapping_add(column)] * self.rows[column / 6].values[column % 6];
            *self.value(row) -= (first..row).fold(0.0, |sum, column| sum + known(column));
        }
        for row in 0..6 * self.count {
            *self.value(row) *= self.entries[self.span(row).1.wrapping_add(row)];
        }
        for row in (0..6 * self.count).rev() {
            let ((first, origin), own) = (self.span(row), *self.value(row));
            for column in first..row {
                *self.value(column) -= self.entries[origin.wrapping_add(column)] * own;
            }
        }
    }

    fn rank(&self, member: u32) -> Option<usize> {
        self.rows.get(member as usize).filter(|row| row.rank != NONE).map(|row| row.rank as usize)
    }

    fn push(&mut self, member: u32) {
        self.rows[member as usize].rank = self.count as u32;
        self.rows[self.count].member = member;
        self.count += 1;
    }

    /// Adds κ·d·dᵀ for one direction d in which a row resists. `direction` is d times the root of κ.
    #[inline(always)]
    fn add_direction<R: Real>(&mut self, row: &Row<R>, ranks: [Option<usize>; 2], direction: Space<R>) {
        let part = |side: usize| flat(row.wrench(side, direction));
        let ends = [0, 1].map(|side| ranks[side].map(|rank| (rank, part(side))));
        match ends {
            [Some((a, first)), Some((b, second))] if a == b => {
                let both = core::array::from_fn(|at| first[at] + second[at]);
                self.add_product([a, a], &both, &both);
            }
            _ => {
                ends.iter().flatten().for_each(|(rank, own)| self.add_product([*rank; 2], own, own));
                if let [Some(a), Some(b)] = &ends
                    && self.couples([a.0, b.0])
                {
                    let (high, low) = if a.0 > b.0 { (a, b) } else { (b, a) };
                    self.add_product([high.0, low.0], &high.1, &low.1);
                }
            }
        }
    }

    fn add_row<R: Real>(&mut self, row: &Row<R>, links: &RowLinks, response: &Response<R>) {
        let ranks = links.ends.map(|end| self.rank(end.member));
        let (normal, root) = (Vector(row.normal), row.penalty.root());
        let mut directions = heapless::Vec::<Space<R>, 3>::new();
        if response.pushes {
            _ = directions.push(normal * root);
        }
        if response.grip > R::ZERO {
            let weight = root * response.grip.root();
            directions.extend(free_directions(normal, response.sliding).map(|way| way * weight));
        }
        directions.into_iter().for_each(|direction| self.add_direction(row, ranks, direction));
    }

    fn add_inertia<R: Real>(&mut self, rank: usize, member: &Member<R>) {
        for row in 0..3 {
            let origin = self.span(6 * rank + row).1.wrapping_add(6 * rank);
            self.entries[origin + row] = member.mass.value();
            let origin = self.span(6 * rank + 3 + row).1.wrapping_add(6 * rank + 3);
            (0..=row).for_each(|column| self.entries[origin + column] = member.inertia[row][column].value());
        }
    }
}

fn flat<R: Real>(twist: Twist<R>) -> [f64; 6] {
    core::array::from_fn(|at| twist[at / 3][at % 3].value())
}

/// Unit vectors that are at right angles to each other and to `a` and `b`. Those are unit vectors at right
/// angles too, or zero.
fn free_directions<R: Real>(a: Space<R>, b: Space<R>) -> impl Iterator<Item = Space<R>> {
    let axis = |axis: usize| Vector::from_fn(|other| R::of_count((other == axis).into()));
    let (all, count) = match (a == Vector::ZERO, b == Vector::ZERO) {
        (true, true) => ([axis(0), axis(1), axis(2)], 3),
        (false, false) => ([a.outer(b); 3], 1),
        _ => {
            let given = a + b;
            let first = given.outer(axis(if given[2].magnitude() < R::HALF { 2 } else { 0 }));
            let first = first * (R::ONE / first.length());
            ([first, given.outer(first), first], 2)
        }
    };
    all.into_iter().take(count)
}

/// The members at the far ends of a member's rows.
fn neighbours<'p>(links: &MemberLinks, rows: &'p [RowLinks]) -> impl Iterator<Item = u32> + use<'p> {
    let end = |end: u32| (end != NONE).then_some(end as usize);
    core::iter::successors(end(links.first_end), move |at| end(rows[at / 2].ends[at % 2].next))
        .map(|at| rows[at / 2].ends[1 - at % 2].member)
}

impl<R: Real> Problem<'_, R> {
    /// Orders the members that have rows and a rigid motion, and lays out their band.
    pub(super) fn order_members(&mut self) {
        let Self { matrix, members, member_links, row_links, .. } = self;
        let is_unknown = |member: u32| {
            members.get(member as usize).is_some_and(Member::moves)
                && member_links[member as usize].first_end != NONE
        };
        let around = |member: u32| neighbours(&member_links[member as usize], row_links);
        matrix.rows.iter_mut().for_each(|row| row.rank = NONE);
        matrix.count = 0;
        let mut visited = 0;
        for seed in (0..self.member_count as u32).filter(|&seed| is_unknown(seed)) {
            if matrix.rank(seed).is_none() {
                matrix.push(seed);
            }
            while visited < matrix.count {
                for other in around(matrix.rows[visited].member).filter(|&other| is_unknown(other)) {
                    if matrix.rank(other).is_none() {
                        matrix.push(other);
                    }
                }
                visited += 1;
            }
        }
        let mut start = 0;
        for rank in 0..matrix.count {
            let lowest = around(matrix.rows[rank].member).filter_map(|other| matrix.rank(other));
            let room = blocks_for(rank as u32 + 1) as usize - start;
            let width = (rank + 1 - lowest.fold(rank, usize::min)).min(room);
            matrix.rows[rank].first = (rank + 1 - width) as u32;
            matrix.rows[rank].start = 36 * start as u32;
            start += width;
        }
    }

    /// Whether any member has a rigid motion to find.
    pub(super) fn has_rigid_motions(&self) -> bool {
        self.matrix.count > 0
    }

    /// Makes the factor for the rows as they are now.
    #[inline(never)]
    pub(super) fn factor_coarse(&mut self) {
        let matrix = &mut self.matrix;
        let Some(last) = (6 * matrix.count).checked_sub(1) else { return };
        let end = matrix.span(last).1.wrapping_add(last + 1);
        matrix.entries[..end].fill(0.0);
        for rank in 0..matrix.count {
            matrix.add_inertia(rank, &self.members[matrix.rows[rank].member as usize]);
        }
        for (row, links) in self.rows[..self.row_count].iter().zip(&*self.row_links) {
            let response = row.respond(Vector::ZERO);
            if !response.is_idle() {
                matrix.add_row(row, links, &response);
            }
        }
        matrix.decompose();
    }

    /// Replaces each member's `image`, a force and a torque, by the motion that the factor gives for them.
    #[inline(never)]
    pub(super) fn solve_coarse(&mut self) {
        let (matrix, members) = (&mut self.matrix, &mut self.members[..self.member_count]);
        for row in &mut matrix.rows[..matrix.count] {
            row.values = flat(members[row.member as usize].image.map(Vector));
        }
        matrix.substitute();
        members.iter_mut().for_each(|member| member.image = [[R::ZERO; 3]; 2]);
        for row in &matrix.rows[..matrix.count] {
            members[row.member as usize].image =
                [0, 3].map(|start| core::array::from_fn(|axis| R::of(row.values[start + axis])));
        }
    }
}
