//! The pairs of an island as rows of an implicit solve, and its free colliders as members.
//!
//! A pair is a row if either side is a member. Its other side may be an explicit body, whose points then take the
//! row's force between the updates of the multipliers. Each such point counts as that much lighter as it has rows
//! (Tonge, Benevolenski and Voroshilov, "Mass Splitting for Jitter-Free Parallel Rigid Body Simulation").

use super::kernels::{narrow, widen};
use super::pairs::{Pair, Side};
use super::sweeps::Ends;
use super::{ContactWorld, FREE};
use crate::geometry::{Anchor, V3};
use crate::number::{Real, Vector};
use crate::rows::law::{RECOVERY, speed_to_close};
use crate::rows::{End, Member, NONE, Owner, Problem, Row, RowLinks, Source, for_side};

/// The part of the spacing by which a row with an explicit side may be wrong in a substep. The next takes it back.
const SLACK: f32 = 2e-4;

/// The same for any other row. Gaps are measured in `f32`, so rows that repeat each other disagree by so much.
const ROUNDING: f32 = 2e-6;

/// Finds the members at the sides of pairs, which come in runs between the same two proxies.
struct MemberLookup([[u32; 2]; 2]);

impl MemberLookup {
    const NEW: Self = Self([[NONE; 2]; 2]);

    fn of<R: Real>(&mut self, problem: &Problem<R>, pair: &Pair) -> [u32; 2] {
        let known = self.0;
        self.0 = pair.sides.map(|side| {
            let owner = if side.count == 0 { Owner::Collider } else { Owner::Body };
            let found = known.into_iter().find(|[proxy, _]| *proxy == side.proxy);
            found.unwrap_or_else(|| [side.proxy, problem.find(owner, side.proxy)])
        });
        self.0.map(|[_, member]| member)
    }
}

fn end_of(side: &Side, member: u32, first_point: u32) -> End {
    if side.count == 0 || member == NONE {
        return End::rigid(member);
    }
    let [a, b, c] = side.points.map(|point| point - first_point);
    End::on(member, Anchor::new([a, b, c, c], [side.weights[1], side.weights[2], 0.0]))
}

/// The sides of a row's pair that are no members, each with its number.
fn loose_sides<'p>(pair: &'p Pair, links: &RowLinks) -> impl Iterator<Item = (usize, &'p Side)> + use<'p> {
    let members = links.ends.map(|end| end.member);
    pair.sides.iter().enumerate().filter(move |(side, _)| members[*side] == NONE)
}

impl<R: Real> Ends<'_, R> {
    /// Adds the velocity of each row's sides that are no members, times `sign`, to its own.
    fn add_loose_velocities(&self, pairs: &[Pair], problem: &mut Problem<R>, sign: R, all: bool) {
        for (row, links) in
            problem.rows_from(Source::Pair).filter(|(row, _)| all || row.loose_mobility > R::ZERO)
        {
            for (side, own) in loose_sides(&pairs[links.index as usize], links) {
                row.add_velocity(for_side(side, self.sample(own, |point| point.velocity) * sign));
            }
        }
    }

    /// Gives each row the mobility of its sides that are no members, for a substep of `time`.
    fn split_masses(&mut self, pairs: &[Pair], problem: &mut Problem<R>, time: R) {
        let mut on_free = R::ZERO;
        for adds in [false, true] {
            for (_, links) in problem.rows_from(Source::Pair) {
                for (_, side) in loose_sides(&pairs[links.index as usize], links) {
                    let is_free = side.count == 0 && self.rigid_bodies[side.points[0] as usize].is_free();
                    on_free = on_free + R::of_count((adds && is_free).into());
                    for (&point, weight) in side.points().iter().zip(side.shares::<R>()) {
                        let load = &mut self.points[point as usize].load;
                        *load = if adds { *load + weight.magnitude() } else { R::ZERO };
                    }
                }
            }
        }
        for (row, links) in problem.rows_from(Source::Pair) {
            let pair = &pairs[links.index as usize];
            for (_, side) in loose_sides(pair, links) {
                let mut mobility = R::ZERO;
                if side.count == 0 {
                    let own = self.rigid_bodies[side.points[0] as usize].mobility(side.weights, pair.normal);
                    mobility = R::of_f32(own[1]) * on_free;
                }
                for (&point, weight) in side.points().iter().zip(side.shares::<R>()) {
                    let point = &self.points[point as usize];
                    mobility = mobility + weight.magnitude() * point.load * point.mobility;
                }
                row.loose_mobility = row.loose_mobility + mobility * time;
            }
        }
    }
}

impl ContactWorld<'_> {
    /// The places of an island's free colliders among the proxies.
    pub(crate) fn free_colliders(&self, island: u32) -> impl Iterator<Item = usize> {
        self.island(island).filter(|&proxy| self.proxies[proxy].role == FREE)
    }

    /// Makes an island's free colliders members of a problem for a substep of `time`.
    pub(crate) fn add_free_members<R: Real>(&self, island: u32, problem: &mut Problem<R>, time: R) {
        for proxy in self.free_colliders(island) {
            let own = &self.rigid_bodies[proxy - self.first_collider()];
            let ((mass, inertia), rate) = (own.mass_properties(), R::ONE / time);
            let mut member =
                Member::new(R::of_f32(mass) * rate, inertia.map(|row| (widen::<R, 3>(row) * rate).0));
            (member.velocity, member.spin) = (widen(own.velocity).0, widen(own.spin).0);
            problem.add_member((Owner::Collider, proxy as u32), member);
        }
    }

    /// Adds a row for each pair of a member whose gap is under `reach`, or for as many of the nearest as have room.
    /// `gain` is what gravity adds to a velocity in the substep of `time`, for which this may be the `first` listing.
    pub(crate) fn add_pair_rows<R: Real>(
        &mut self,
        problem: &mut Problem<R>,
        ([time, mut reach, spacing], gain): ([f32; 3], V3),
        is_first: bool,
    ) {
        let (rate, mut members) = (1.0 / time, MemberLookup::NEW);
        let (ends, pairs) = self.ends::<R>();
        let proxies = |pair: &Pair| pair.sides.map(|side| side.proxy);
        let are_alike = |a: &Pair, b: &Pair| proxies(b).iter().all(|proxy| proxies(a).contains(proxy));
        for run in pairs.chunk_by_mut(|a, b| are_alike(a, b) && are_alike(b, a)) {
            if !is_first || members.of(problem, &run[0]) == [NONE; 2] {
                continue;
            }
            let is_loaded = run.iter().any(|pair| pair.state.force != V3::ZERO);
            for pair in run {
                let free = narrow(ends.relative(pair, |point| point.velocity)).inner(pair.normal);
                let falls =
                    |side: Side| side.count > 0 || ends.rigid_bodies[side.points[0] as usize].is_free();
                let [first, second] = pair.sides.map(|side| f32::from(u8::from(falls(side))));
                pair.aim((free, gain.inner(pair.normal) * (second - first)), !is_loaded, [time, rate]);
                pair.state.is_implicit = 1;
            }
        }
        // A body that has gone non-finite must not take its neighbours with it.
        let is_row = |pair: &Pair, reach: f32| {
            let state = &pair.state;
            let is_due =
                -state.leaving * time < reach || state.force != V3::ZERO || state.impulse != V3::ZERO;
            state.is_implicit != 0 && is_due && state.leaving.abs() < 1e9
        };
        while reach > 1e-4 * spacing
            && pairs.iter().filter(|pair| is_row(pair, reach)).count() > problem.room()
        {
            reach *= 0.25;
        }
        let pairs = &self.pairs[self.current.clone()];
        for (index, pair) in (0..).zip(pairs).filter(|(_, pair)| is_row(pair, reach)) {
            let own = members.of(problem, pair);
            let ends = [0, 1].map(|at| {
                end_of(&pair.sides[at], own[at], self.proxies[pair.sides[at].proxy as usize].points.start)
            });
            // Between members the multipliers keep a pair from creeping. An explicit side answers only roughly.
            let is_rough = (0..2).any(|at| own[at] == NONE && pair.sides[at].count > 0);
            let slip = if is_rough { pair.state.slip * (RECOVERY as f32 * rate) } else { V3::ZERO };
            let velocity = pair.normal * (pair.state.leaving + slip.inner(pair.normal)) - slip;
            let (normal, friction) = (widen(pair.normal), R::of_f32(pair.friction));
            let mut row = Row::contact(normal, friction, widen(velocity), widen(pair.state.force));
            (0..2).for_each(|side| row.set_arm(side, widen(pair.sides[side].weights)));
            row.rebound = R::of_f32(pair.state.leaving - speed_to_close(pair.gap + pair.state.overlap, rate));
            row.slack = R::of_f32(spacing * rate * if is_rough { SLACK } else { ROUNDING });
            problem.add_row(row, ends, (Source::Pair, index));
        }
        let (mut ends, pairs) = self.ends::<R>();
        ends.add_loose_velocities(pairs, problem, R::ONE, true);
        ends.split_masses(pairs, problem, R::of_f32(time));
        self.guess_free_members(problem, time);
    }

    /// Starts each free collider from what the last forces on it would do.
    fn guess_free_members<R: Real>(&self, problem: &mut Problem<R>, time: f32) {
        for member in 0..problem.member_count() {
            let Some(proxy) = problem.owner(member, Owner::Collider) else { continue };
            let mut pushed = self.rigid_bodies[proxy as usize - self.first_collider()];
            (pushed.velocity, pushed.spin) = (V3::ZERO, V3::ZERO);
            problem.each_end(member, |row, side, _| {
                pushed.take(row.wrench(side, Vector(row.force)).map(|part| narrow(part) * time));
            });
            problem.member(member).change = [widen(pushed.velocity).0, widen(pushed.spin).0];
        }
    }

    /// Gives each row's force to its pair, and to the sides that are no members.
    pub(crate) fn exchange_forces<R: Real>(&mut self, problem: &mut Problem<R>, time: R) {
        let (mut ends, pairs) = self.ends::<R>();
        ends.add_loose_velocities(pairs, problem, -R::ONE, false);
        for (row, links) in problem.rows_from(Source::Pair) {
            let pair = &mut pairs[links.index as usize];
            let impulse = narrow(Vector(row.force) * time);
            let impulse = if impulse.extent() < f32::MAX { impulse } else { V3::ZERO };
            let change = widen::<R, 3>(impulse) - widen(core::mem::replace(&mut pair.state.impulse, impulse));
            pair.state.force = narrow(widen::<R, 3>(impulse) * (R::ONE / time));
            loose_sides(pair, links).for_each(|(side, own)| ends.kick(own, for_side(side, change)));
        }
    }

    /// Ends that exchange: the rows take the new velocities of those sides.
    pub(crate) fn recall_velocities<R: Real>(&mut self, problem: &mut Problem<R>) {
        let (ends, pairs) = self.ends::<R>();
        ends.add_loose_velocities(pairs, problem, R::ONE, false);
    }

    /// After the last solve of a substep: the free colliders take their motions, and what slides forgets its slip.
    pub(crate) fn finish_rows<R: Real>(&mut self, problem: &mut Problem<R>) {
        let (mut ends, pairs) = self.ends::<R>();
        for (row, links) in problem.rows_from(Source::Pair) {
            let pair = &mut pairs[links.index as usize];
            if row.loose_mobility == R::ZERO || !row.sticks() {
                pair.state.slip = V3::ZERO;
            }
            for side in (0..2).filter(|&side| pair.sides[side].count == 0 && links.ends[side].member != NONE)
            {
                ends.kick(&pair.sides[side], for_side(side, widen(pair.state.impulse)));
            }
        }
        for member in 0..problem.member_count() {
            if let Some(proxy) = problem.owner(member, Owner::Collider) {
                let own = &mut self.rigid_bodies[proxy as usize - self.first_collider()];
                [own.velocity, own.spin] = problem.member(member).motion().map(narrow);
            }
        }
    }
}
