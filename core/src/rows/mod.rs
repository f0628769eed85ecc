//! The solver of rows: contacts, grabs and tools between bodies that are stepped implicitly and whatever they touch.
//!
//! A substep's velocities minimise one convex energy: that of each member's own step, and an augmented Lagrangian
//! for each row. Pinned nodes are taken out of the unknowns. Nothing here sees a node or knows the dimension: a body
//! answers [`Bodies`] for its elastic part, and its rigid motion is six unknowns here.
//!
//! - [`law`] gives a row's force. The sweeps of explicit islands use it too.
//! - [`newton`] is the minimisation, and [`coarse`] the direct solve for the rigid motions within it.

mod coarse;
pub(crate) mod law;
mod newton;
#[cfg(test)]
mod tests;

use zerocopy::{FromBytes, FromZeros, Immutable, IntoBytes, KnownLayout};

use self::coarse::{CoarseMatrix, MatrixRow};
use self::law::{Response, Space};
pub(crate) use self::newton::{Bodies, Descent, Move};
use crate::geometry::Anchor;
use crate::number::{Real, Vector};
use crate::storage::{Carver, cast_mut, record, room};

/// In place of a member, at an end that the solver does not move; and the end of a list.
pub(crate) const NONE: u32 = u32::MAX;

/// A velocity and a spin, or a force and a torque.
pub(crate) type Twist<R> = [Space<R>; 2];

/// What a member stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Owner {
    Body,
    /// A free collider, by its place among the proxies of the contact world.
    Collider,
    Tool,
}

/// What a row stands for.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// A point of a body against a plane or a primitive that nothing pushes.
    Collider,
    Constraint,
    Guide,
    Tool,
    Pair,
    Joint,
    Actuator,
}

/// Something that the solver moves: a body, a free collider or a tool's proxy.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C, packed)]
pub(crate) struct Member<R> {
    /// Its mass over the substep, in kg/s. Zero for a pinned body, which has no rigid motion of its own.
    pub(crate) mass: R,
    /// Its inertia tensor over the substep.
    pub(crate) inertia: [[R; 3]; 3],
    /// Its rigid motion without the rows.
    pub(crate) velocity: [R; 3],
    pub(crate) spin: [R; 3],
    /// What the rows add to that. It starts as a guess.
    pub(crate) change: [[R; 3]; 2],
    guess: [[R; 3]; 2],
    /// The force and the torque that are out of balance.
    unbalanced: [[R; 3]; 2],
    /// Its parts of the newest correction, and of the direction of search.
    image: [[R; 3]; 2],
    direction: [[R; 3]; 2],
}

record! {
    pub(crate) struct MemberLinks {
        /// Its [`Owner`], and the place of that in its table.
        owner: [u32; 2],
        /// The first of its ends, each as twice its row plus its side.
        first_end: u32,
        /// The range in which the rows lie that have their first end on it.
        own_rows: [u32; 2],
    }

    /// Vectors are of the first end relative to the second, and forces act on the first.
    pub(crate) struct Row<R> {
        /// Zero for a spring.
        pub(crate) normal: [R; 3],
        /// The velocity, less the one that the row asks for. The solve adds the members' rigid motions itself.
        pub(crate) velocity: [R; 3],
        /// The force that the solve starts from, and the one that it finds.
        pub(crate) force: [R; 3],
        /// From each member's centre of mass to its end.
        arms: [R; 6],
        /// Zero, unless it acts on the members' spins. Its velocity is then theirs times this length.
        pub(crate) lever: R,
        pub(crate) friction: R,
        /// The most force across the normal beyond what friction allows.
        pub(crate) strength: R,
        /// For a row that [pulls as well as pushes](Row::two_way), the most force along the normal. Else zero.
        two_way_limit: R,
        /// The velocity that the row itself gives way with for each newton.
        pub(crate) compliance: R,
        /// About what a newton adds to the velocity of its members' points, apart from their rigid motion.
        pub(crate) mobility: R,
        /// At least what it adds at ends that are no members, which [answer](Bodies::exchange) between updates.
        pub(crate) loose_mobility: R,
        /// An error in its velocity that needs no correction.
        pub(crate) slack: R,
        /// The part of the speed that it asks for which is a bounce. The solve may give that up.
        pub(crate) rebound: R,
        /// Its maker's own.
        pub(crate) note: R,
        /// The multiplier λ, the penalty κ, and the limit across the normal that follows from λ.
        multiplier: [R; 3],
        penalty: R,
        limit: R,
        /// Its parts of the newest correction, and of the direction of search.
        pub(crate) image: [R; 3],
        direction: [R; 3],
    }

    pub(crate) struct RowLinks {
        pub(crate) ends: [End; 2],
        /// Its [`Source`], and which of those it stands for.
        source: u32,
        pub(crate) index: u32,
    }

    pub(crate) struct End {
        pub(crate) member: u32,
        /// The place on a body, between the points of its collision mesh.
        pub(crate) place: Anchor,
        /// The member's next end.
        next: u32,
    }
}

impl End {
    /// One that the solver does not move.
    pub(crate) const FIXED: Self = Self::rigid(NONE);

    pub(crate) const fn on(member: u32, place: Anchor) -> Self {
        Self { member, place, next: NONE }
    }

    /// On a member with no elastic part.
    pub(crate) const fn rigid(member: u32) -> Self {
        Self::on(member, Anchor::node(0))
    }
}

impl<R: Real> Member<R> {
    pub(crate) fn new(mass: R, inertia: [[R; 3]; 3]) -> Self {
        Self { mass, inertia, ..Self::new_zeroed() }
    }

    /// Its velocity and its spin.
    pub(crate) fn motion(&self) -> Twist<R> {
        [Vector(self.velocity) + Vector(self.change[0]), Vector(self.spin) + Vector(self.change[1])]
    }

    fn moves(&self) -> bool {
        R::ZERO < { self.mass }
    }

    /// The force and the torque that give it a `motion` within the substep.
    fn effort(&self, [velocity, spin]: Twist<R>) -> Twist<R> {
        [velocity * self.mass, Vector(self.inertia).map(|row| Vector(row).inner(spin))]
    }
}

impl<R: Real> Row<R> {
    /// A contact whose ends may part faster than `velocity`, and should otherwise move with it.
    pub(crate) fn contact(normal: Space<R>, friction: R, velocity: Space<R>, force: Space<R>) -> Self {
        Self { normal: normal.0, friction, velocity: (-velocity).0, force: force.0, ..Self::new_zeroed() }
    }

    /// A spring whose force is what its ends lack of `velocity` over `compliance`, and at most `strength`.
    pub(crate) fn spring(compliance: R, strength: R, velocity: Space<R>, force: Space<R>) -> Self {
        Self { compliance, strength, ..Self::contact(Vector::ZERO, R::ZERO, velocity, force) }
    }

    /// A spring that acts along `normal` alone, with what its ends lack of `speed` over `compliance`, and at most
    /// `limit`. Its penalty is its own stiffness, so it needs no multiplier, and no slack is too much.
    pub(crate) fn two_way(normal: Space<R>, speed: R, compliance: R, limit: R) -> Self {
        let contact = Self::contact(normal, R::ZERO, normal * speed, Vector::ZERO);
        Self { two_way_limit: limit.at_least(R::of(1e-18)), compliance, slack: R::of(1e18), ..contact }
    }

    /// A joint whose ends move with `velocity`. Along `normal`, if it has one, it has at most the force `limit`.
    pub(crate) fn joint(normal: Space<R>, limit: R, velocity: Space<R>, force: Space<R>) -> Self {
        let two_way_limit = if normal == Vector::ZERO { R::ZERO } else { limit.at_least(R::of(1e-18)) };
        Self { two_way_limit, strength: R::of(1e18), ..Self::contact(normal, R::ZERO, velocity, force) }
    }

    /// Lets a contact pull as hard as it may push.
    pub(crate) fn pull_too(&mut self) {
        self.two_way_limit = R::of(1e18);
    }

    /// Whether it is a [spring along its normal](Row::two_way).
    fn needs_no_multiplier(&self) -> bool {
        self.is_two_way() && self.compliance > R::ZERO
    }

    /// What its `force` does to the member at one `side`: a force and a torque.
    #[inline(always)]
    pub(crate) fn wrench(&self, side: usize, force: Space<R>) -> Twist<R> {
        let own = for_side(side, force);
        if self.lever == R::ZERO {
            [own, self.arm(side).outer(own)]
        } else {
            [Vector::ZERO, own * self.lever]
        }
    }

    /// What the motion of that member adds to its velocity.
    #[inline(always)]
    fn velocity_from(&self, side: usize, [velocity, spin]: Twist<R>) -> Space<R> {
        for_side(
            side,
            if self.lever == R::ZERO { velocity + spin.outer(self.arm(side)) } else { spin * self.lever },
        )
    }

    fn is_two_way(&self) -> bool {
        self.two_way_limit > R::ZERO
    }

    #[inline(always)]
    pub(crate) fn arm(&self, side: usize) -> Space<R> {
        Vector::from_fn(|axis| self.arms[3 * side + axis])
    }

    pub(crate) fn set_arm(&mut self, side: usize, arm: Space<R>) {
        self.arms[3 * side..][..3].copy_from_slice(&arm.0);
    }

    pub(crate) fn add_velocity(&mut self, velocity: Space<R>) {
        self.velocity = (Vector(self.velocity) + velocity).0;
    }

    /// After a solve: whether friction holds it.
    pub(crate) fn sticks(&self) -> bool {
        self.respond(Vector::ZERO).grip == R::ONE
    }

    /// Its force if its velocity were higher by `change`.
    #[inline(always)]
    fn respond(&self, change: Space<R>) -> Response<R> {
        let multiplier = Vector(self.multiplier);
        let excess = Vector(self.velocity) + change + multiplier * self.compliance;
        let (trial, normal) = (multiplier - excess * self.penalty, Vector(self.normal));
        if self.is_two_way() {
            Response::two_way(trial, normal, self.two_way_limit, self.strength > R::ZERO)
        } else {
            Response::nearest(trial, normal, |_| self.limit)
        }
    }
}

/// The members and the rows of one substep, in memory that is lent for it.
pub(crate) struct Problem<'w, R> {
    members: &'w mut [Member<R>],
    member_links: &'w mut [MemberLinks],
    member_count: usize,
    rows: &'w mut [Row<R>],
    row_links: &'w mut [RowLinks],
    row_count: usize,
    matrix: CoarseMatrix<'w>,
    /// The rows and members that found no room.
    pub(crate) dropped: u32,
    /// The error in watts that the solves of this substep have started from, of which each may leave a part.
    pub(crate) first_error: R,
    /// Whether a member bends so easily that its factor may overrate that error a thousandfold. It is then taken from what
    /// the first iteration gains.
    pub(crate) has_slender_member: bool,
}

/// The bytes of one row, where a number has `real`.
const fn row_size(real: usize) -> usize {
    size_of::<Row<u8>>() * real + size_of::<RowLinks>()
}

/// The bytes of memory for a problem with so many members and rows, where a number has `real`.
pub(crate) const fn problem_size(members: u32, rows: u32, real: usize) -> u64 {
    room(members, size_of::<Member<u8>>() * real)
        + room(members, size_of::<MemberLinks>())
        + CoarseMatrix::room(members)
        + room(rows, row_size(real))
        + 16
}

/// The most that one more member adds to [`problem_size`].
pub(crate) const fn member_size(real: usize) -> u64 {
    room(1, size_of::<Member<u8>>() * real + size_of::<MemberLinks>() + size_of::<MatrixRow>())
        + CoarseMatrix::MOST_FOR_A_MEMBER
}

impl<'w, R: Real> Problem<'w, R> {
    /// An empty one with room for so many `members`, if `memory` has it, and for rows in the rest.
    pub(crate) fn new(memory: &'w mut [u8], members: u32) -> Option<Self> {
        let spare = (memory.len() as u64).checked_sub(problem_size(members, 0, size_of::<R>()))?;
        let rows = (spare / row_size(size_of::<R>()) as u64) as u32;
        let from = &mut Carver(memory);
        Some(Self {
            members: from.take(members),
            member_links: from.take(members),
            member_count: 0,
            matrix: CoarseMatrix::carve(from, members),
            rows: from.take(rows),
            row_links: cast_mut(core::mem::take(&mut from.0)),
            row_count: 0,
            dropped: 0,
            first_error: R::ZERO,
            has_slender_member: false,
        })
    }

    /// Returns its number, or [`NONE`] if there is no room.
    pub(crate) fn add_member(&mut self, (owner, index): (Owner, u32), member: Member<R>) -> u32 {
        let at = self.member_count;
        if at == self.members.len() {
            self.dropped += 1;
            return NONE;
        }
        self.members[at] = member;
        self.member_links[at] =
            MemberLinks { owner: [owner as u32, index], first_end: NONE, own_rows: [0; 2] };
        self.member_count += 1;
        at as u32
    }

    /// The number of the member with that owner, or [`NONE`].
    pub(crate) fn find(&self, owner: Owner, index: u32) -> u32 {
        let all = &self.member_links[..self.member_count];
        all.iter().position(|links| links.owner == [owner as u32, index]).map_or(NONE, |at| at as u32)
    }

    pub(crate) fn member_count(&self) -> u32 {
        self.member_count as u32
    }

    /// The place of a member's owner in its table, if it has that kind of owner.
    pub(crate) fn owner(&self, member: u32, kind: Owner) -> Option<u32> {
        let [own, index] = self.member_links[member as usize].owner;
        (own == kind as u32).then_some(index)
    }

    pub(crate) fn member(&mut self, member: u32) -> &mut Member<R> {
        &mut self.members[member as usize]
    }

    /// How many more rows it has room for.
    pub(crate) fn room(&self) -> usize {
        self.rows.len() - self.row_count
    }

    /// Adds a row, if there is room.
    pub(crate) fn add_row(&mut self, row: Row<R>, mut ends: [End; 2], (source, index): (Source, u32)) {
        let at = self.row_count;
        if self.room() == 0 {
            self.dropped += 1;
            return;
        }
        for (side, end) in (0..).zip(&mut ends) {
            if let Some(links) = self.member_links.get_mut(end.member as usize) {
                end.next = core::mem::replace(&mut links.first_end, 2 * at as u32 + side);
            }
        }
        if let Some(MemberLinks { own_rows: [from, to], .. }) =
            self.member_links.get_mut(ends[0].member as usize)
        {
            (*from, *to) = (if *to == 0 { at as u32 } else { *from }, at as u32 + 1);
        }
        self.rows[at] = row;
        self.row_links[at] = RowLinks { ends, source: source as u32, index };
        self.row_count += 1;
    }

    fn all_rows(&mut self) -> impl Iterator<Item = (&mut Row<R>, &RowLinks)> {
        self.rows[..self.row_count].iter_mut().zip(&*self.row_links)
    }

    /// The rows from one source, in the order in which they were added.
    pub(crate) fn rows_from(&mut self, source: Source) -> impl Iterator<Item = (&mut Row<R>, &RowLinks)> {
        self.all_rows().filter(move |(_, links)| links.source == source as u32)
    }

    /// Those of them whose first end is on a member.
    pub(crate) fn rows_of(
        &mut self,
        member: u32,
        source: Source,
    ) -> impl Iterator<Item = (&mut Row<R>, &RowLinks)> {
        let own = self.member_links[member as usize].own_rows;
        let range = own[0] as usize..own[1] as usize;
        let all = self.rows[range.clone()].iter_mut().zip(&self.row_links[range]);
        all.filter(move |(_, links)| links.source == source as u32 && links.ends[0].member == member)
    }

    pub(crate) fn has_rows(&self, member: u32) -> bool {
        self.member_links[member as usize].first_end != NONE
    }

    /// After a solve: whether a pair pushes a member.
    pub(crate) fn is_pressed_by_pair(&mut self, member: u32) -> bool {
        let mut any = false;
        self.each_end(member, |row, _, links| {
            any |= links.source == Source::Pair as u32 && row.force != [R::ZERO; 3]
        });
        any
    }

    /// Visits each end on a member, with its row and its side.
    #[inline(always)]
    pub(crate) fn each_end(&mut self, member: u32, mut visit: impl FnMut(&mut Row<R>, usize, &RowLinks)) {
        let mut next = self.member_links[member as usize].first_end;
        while next != NONE {
            let (row, side) = (next as usize / 2, next as usize % 2);
            visit(&mut self.rows[row], side, &self.row_links[row]);
            next = self.row_links[row].ends[side].next;
        }
    }
}

/// What belongs to the first end of a row, as it is for the end on that `side`.
#[inline(always)]
pub(crate) fn for_side<R: Real, const D: usize>(side: usize, vector: Vector<R, D>) -> Vector<R, D> {
    if side == 0 { vector } else { -vector }
}
