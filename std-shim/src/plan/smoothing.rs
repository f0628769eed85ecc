//! From a way along the roadmap to a smooth path of even segments.
//!
//! The path is a stiff band under tension. In each round its knots are drawn to targets with more clearance,
//! by least squares: Σ weight·|x − target|² + stiffness·|Δ²x|² + tension·|Δx|². Where it turns too sharply
//! it is stiffened, and where it would leave the free space it is held.

use glam::DVec3;

use super::polyline::{across, arc_lengths, locate, turns};
use super::space::FreeSpace;
use super::threads::Threads;

/// The rounds that every path gets, and the most that one gets to meet its largest turn.
const ROUNDS: usize = 10;
const MAX_ROUNDS: usize = 100;
const TENSION: f64 = 0.5;
/// The weight of a knot that has all the clearance it wants.
const FREE_WEIGHT: f64 = 0.2;
/// The part of its clearance that the roadmap's way may lose, as its corners are rounded.
pub(super) const SLACK: f64 = 0.92;
const STIFFEST: f64 = 1e9;

#[derive(Clone, Copy)]
pub(super) struct Knot {
    pub(super) point: DVec3,
    pub(super) pinned: bool,
    /// A factor on the band's stiffness at this knot.
    stiffening: f64,
}

impl Knot {
    pub(super) fn new(point: DVec3, pinned: bool) -> Self {
        Self { point, pinned, stiffening: 1.0 }
    }
}

pub(super) fn points(knots: &[Knot]) -> Vec<DVec3> {
    knots.iter().map(|knot| knot.point).collect()
}

pub(super) struct ElasticBand<'a> {
    pub(super) space: &'a FreeSpace,
    pub(super) up: DVec3,
    pub(super) spacing: f64,
    /// The fourth power of the number of segments over which it rounds a corner.
    pub(super) stiffness: f64,
    /// The largest turn at a knot, in radians.
    pub(super) max_turn: f64,
    pub(super) threads: Threads,
}

impl ElasticBand<'_> {
    /// The first and the last knot are pinned. The error is a place where it still turns too sharply.
    pub(super) fn smooth(&self, knots: &[Knot]) -> Result<Vec<Knot>, DVec3> {
        let mut knots = self.respaced(&self.without_cusps(knots));
        for round in 0..MAX_ROUNDS {
            let sharp = self.too_sharp(&points(&knots));
            if round >= ROUNDS && sharp.is_empty() {
                return Ok(knots);
            }
            for (at, knot) in knots.iter_mut().enumerate().filter(|_| round >= ROUNDS / 2) {
                let nearest =
                    sharp.iter().map(|&other| at.abs_diff(other)).min().unwrap_or(usize::MAX) as f64;
                let reach = 2.0 * (self.stiffness * knot.stiffening).powf(0.25);
                knot.stiffening = (knot.stiffening * (2.0 - nearest / reach).max(1.0)).min(STIFFEST);
            }
            knots = self.relaxed(&knots).unwrap_or(knots);
        }
        self.too_sharp(&points(&knots)).first().map_or(Ok(knots.clone()), |&at| Err(knots[at].point))
    }

    /// The knots at which a path turns by more than it may.
    pub(super) fn too_sharp(&self, points: &[DVec3]) -> Vec<usize> {
        // The margin covers the joint between a new path and the part that is kept of an old one.
        turns(points)
            .into_iter()
            .enumerate()
            .filter(|&(_, turn)| turn > 0.99 * self.max_turn)
            .map(|(at, _)| at)
            .collect()
    }

    /// The segments that leave the free space.
    pub(super) fn blocked(&self, points: &[DVec3]) -> Vec<usize> {
        let costs =
            self.threads.map(points.len() - 1, |at| self.space.cost(points[at], points[at + 1], SLACK));
        (0..costs.len()).filter(|&at| costs[at].is_none()).collect()
    }

    /// A band that doubles back on itself has no side to bend to. This opens such a corner into a loop.
    fn without_cusps(&self, knots: &[Knot]) -> Vec<Knot> {
        let radius = (self.spacing / self.max_turn).max(self.space.preferred);
        let mut opened = Vec::new();
        for (at, turn) in turns(&points(knots)).into_iter().enumerate() {
            let knot = knots[at];
            if turn < self.max_turn.max(2.6) {
                opened.push(knot);
                continue;
            }
            let (before, after) = (knots[at - 1], knots[at + 1]);
            let way = (knot.point - before.point).normalize_or_zero();
            let side = across(way, self.up, self.space.dimension);
            let side = if side.dot(after.point - knot.point) < 0.0 { -side } else { side };
            let has_room_before = knot.point.distance(before.point) > 2.0 * radius;
            let corners: &[[f64; 2]] = if has_room_before {
                &[[-1.0, -1.0], [0.0, 0.0], [-1.0, 1.0]]
            } else {
                &[[0.0, 0.0], [1.0, 0.3], [1.0, 2.0], [-1.0, 2.0]]
            };
            let corner = |&[along, aside]: &[f64; 2]| match knot.point + (way * along + side * aside) * radius
            {
                point if point == knot.point => knot,
                point => Knot::new(point, false),
            };
            let detour: Vec<Knot> = corners.iter().map(corner).collect();
            let whole = points(&[&[before], &detour[..], &[after]].concat());
            opened.extend(if self.blocked(&whole).is_empty() { detour } else { vec![knot] });
        }
        opened
    }

    /// Resamples the knots so that the segments between each two pins are even.
    fn respaced(&self, knots: &[Knot]) -> Vec<Knot> {
        let arc_lengths = arc_lengths(&points(knots));
        let mut even = vec![knots[0]];
        let pins: Vec<usize> = (0..knots.len()).filter(|&at| knots[at].pinned).collect();
        for pair in pins.windows(2) {
            let from = arc_lengths[pair[0]];
            let length = arc_lengths[pair[1]] - arc_lengths[pair[0]];
            let count = (length / self.spacing).round() as usize;
            even.extend((1..count).map(|at| {
                let (segment, part) = locate(&arc_lengths, from + length * at as f64 / count as f64);
                let (a, b) = (knots[segment], knots[segment + 1]);
                let point = a.point.lerp(b.point, part);
                let stiffening = a.stiffening + (b.stiffening - a.stiffening) * part;
                Knot { point: self.space.settle(point).unwrap_or(point), pinned: false, stiffening }
            }));
            even.push(knots[pair[1]]);
        }
        even
    }

    /// A nearby point with more clearance that a knot is drawn to, and the weight of that pull.
    fn target(&self, point: DVec3) -> (DVec3, f64) {
        let space = self.space;
        let Some(foot) = space.foot(point).filter(|foot| foot.distance(point) < space.preferred) else {
            return (point, FREE_WEIGHT);
        };
        let roomier = space.medial(foot, (point - foot).normalize_or_zero(), space.preferred);
        let crowding = space.preferred / foot.distance(point).max(space.least);
        (space.settle(roomier).filter(|&own| space.is_within(own)).unwrap_or(point), crowding * crowding)
    }

    /// Takes one round of smoothing, or returns `None` if no move keeps to the free space.
    fn relaxed(&self, knots: &[Knot]) -> Option<Vec<Knot>> {
        let mut targets = self.threads.map(knots.len(), |at| self.target(knots[at].point));
        for _ in 0..10 {
            let moved = self.respaced(&self.solved(knots, &targets));
            let blocked = self.blocked(&points(&moved));
            if blocked.is_empty() {
                return Some(moved);
            }
            let near = |segment: usize| {
                let at = segment * knots.len() / moved.len();
                at.saturating_sub(2)..(at + 4).min(knots.len())
            };
            for at in blocked.into_iter().flat_map(near).collect::<std::collections::BTreeSet<_>>() {
                targets[at] = (knots[at].point.lerp(targets[at].0, 0.5), 5.0 * targets[at].1);
            }
        }
        None
    }

    fn solved(&self, knots: &[Knot], targets: &[(DVec3, f64)]) -> Vec<Knot> {
        let mut system =
            Pentadiagonal { rows: vec![[0.0; 3]; knots.len()], right: vec![DVec3::ZERO; knots.len()] };
        for (at, &(target, weight)) in targets.iter().enumerate() {
            system.rows[at][0] += weight;
            system.right[at] +=
                if knots[at].pinned { DVec3::ZERO } else { (target - knots[at].point) * weight };
            if let Some(two) = knots.get(at..at + 2) {
                system.add_square(at, two, &[1.0, -1.0], TENSION);
            }
            if let Some(three) = knots.get(at..at + 3) {
                // The extra stiffness resists only bending beyond the limit. It also keeps the segment's
                // length, or a loop would shrink away.
                let extra = self.stiffness * (three[1].stiffening - 1.0);
                let bend = 0.8 * self.max_turn * self.spacing;
                system.add_square(at, three, &[1.0, -2.0, 1.0], self.stiffness);
                system.add_towards((at, three), &[1.0, -2.0, 1.0], extra, |now| now.clamp_length_max(bend));
                system.add_towards((at, &three[..2]), &[1.0, -1.0], extra, |now| {
                    now.normalize_or_zero() * self.spacing
                });
            }
        }
        knots
            .iter()
            .zip(system.solve())
            .map(|(knot, shift)| Knot { point: knot.point + shift, ..*knot })
            .collect()
    }
}

/// A symmetric, positive definite system for the knots' shifts.
struct Pentadiagonal {
    /// The diagonal, and the two entries to its right.
    rows: Vec<[f64; 3]>,
    right: Vec<DVec3>,
}

impl Pentadiagonal {
    /// Adds weight·|Σ factor·x|² over `knots`, the first of which is unknown number `first`.
    fn add_square(&mut self, first: usize, knots: &[Knot], factors: &[f64], weight: f64) {
        self.add_towards((first, knots), factors, weight, |_| DVec3::ZERO);
    }

    /// Adds weight·|Σ factor·x − goal|², where `goal` is computed from the sum as it is now.
    fn add_towards(
        &mut self,
        (first, knots): (usize, &[Knot]),
        factors: &[f64],
        weight: f64,
        goal: impl Fn(DVec3) -> DVec3,
    ) {
        let sum: DVec3 =
            knots.iter().zip(factors).map(|(knot, factor)| (knot.point - knots[0].point) * factor).sum();
        let now = sum - goal(sum);
        let free = |at: usize| if knots[at].pinned { 0.0 } else { factors[at] };
        for row in 0..knots.len() {
            self.right[first + row] -= now * (weight * free(row));
            (row..knots.len())
                .for_each(|column| self.rows[first + row][column - row] += weight * free(row) * free(column));
        }
    }

    fn solve(mut self) -> Vec<DVec3> {
        let count = self.rows.len();
        let later = |row: usize| 1..(count - row).min(3);
        for row in 0..count {
            let (pivot, right) = (self.rows[row], self.right[row]);
            for below in later(row) {
                let factor = pivot[below] / pivot[0];
                (below..3)
                    .for_each(|column| self.rows[row + below][column - below] -= factor * pivot[column]);
                self.right[row + below] -= right * factor;
            }
        }
        for row in (0..count).rev() {
            let known: DVec3 =
                later(row).map(|beside| self.right[row + beside] * self.rows[row][beside]).sum();
            self.right[row] = (self.right[row] - known) / self.rows[row][0];
        }
        self.right
    }
}
