//! A part of a tool as a grid of balls that line its surface. Only those touch things.

use super::shape::Part;
use super::twist::Pose;
use super::{Space, dot};
use crate::number::{Real, Vector};

/// A ball's number has so many bits for its place along each axis, and then the number of its part.
const AXIS_BITS: u32 = 7;
const PART_SHIFT: u32 = 3 * AXIS_BITS;
pub(super) const MOST_PARTS: usize = 1 << (32 - PART_SHIFT);
/// The most balls along a side of a box.
pub(super) const MOST_ON_A_BOX: u32 = 8;
pub(super) const MOST_ON_A_SHAFT: u32 = 1 << AXIS_BITS;

pub(super) fn part_of(ball: u32) -> usize {
    (ball >> PART_SHIFT) as usize
}

#[derive(Clone, Copy)]
pub(super) struct Ball<R> {
    pub(super) number: u32,
    pub(super) centre: Space<R>,
    pub(super) radius: R,
}

pub(super) struct Balls<R> {
    part: u32,
    pub(super) pose: Pose<R>,
    /// The half-sides of the box that the centres lie on.
    core: Space<R>,
    pub(super) radius: R,
    counts: [u32; 3],
    pitch: Space<R>,
    dimension: usize,
}

impl<R: Real> Balls<R> {
    /// Lines the part with that `number`. The balls are about `pitch` apart, or a radius, and there are at `most` so
    /// many along an axis. A box's edges are rounded by half of `pitch`.
    #[inline(never)]
    pub(super) fn new((number, part): (usize, &Part<R>), pitch: R, most: u32, dimension: usize) -> Self {
        let thinnest =
            part.half_sides.0[..dimension].iter().fold(pitch * R::HALF, |least, &half| least.at_most(half));
        let rounding = if part.radius == R::ZERO { thinnest } else { R::ZERO };
        let (radius, core) =
            (part.radius + rounding, part.half_sides.map(|half| (half - rounding).at_least(R::ZERO)));
        let counts = core.0.map(|half| match half > radius * R::of(1e-3) {
            true => (((half + half) / pitch.at_least(radius)).truncated() as u32 + 2).min(most),
            false => 1,
        });
        let pitch =
            Vector::from_fn(|axis| (core[axis] + core[axis]) / R::of_count((counts[axis] - 1).max(1)));
        Self { part: (number as u32) << PART_SHIFT, pose: part.pose, core, radius, counts, pitch, dimension }
    }

    fn places(number: u32) -> [u32; 3] {
        [0, 1, 2].map(|axis| number >> (AXIS_BITS * axis) & (MOST_ON_A_SHAFT - 1))
    }

    fn local(&self, number: u32) -> Space<R> {
        let places = Self::places(number);
        Vector::from_fn(|axis| self.pitch[axis] * R::of_count(places[axis]) - self.core[axis])
    }

    fn placed(&self, number: u32, local: Space<R>) -> Ball<R> {
        let centre = if local == Vector::ZERO { local } else { self.pose.rotation.turn(local) };
        Ball { number, centre: self.pose.position + centre, radius: self.radius }
    }

    pub(super) fn ball(&self, number: u32) -> Ball<R> {
        self.placed(number, self.local(number))
    }

    /// Whether there is just one, about the part's centre.
    pub(super) fn is_single(&self) -> bool {
        self.counts == [1; 3]
    }

    /// How far the furthest centre is from the part's.
    pub(super) fn spread(&self) -> R {
        if self.is_single() { R::ZERO } else { self.core.length() }
    }

    /// The longest distance between two neighbours.
    pub(super) fn pitch(&self) -> R {
        self.pitch.reduce(R::at_least)
    }

    /// About how many can touch one flat surface.
    pub(super) fn facing(&self) -> u32 {
        let [x, y, z] = self.counts;
        (x * y).max(y * z).max(x * z) + x + y + z - 3
    }

    /// The ball, slid to where it is nearest to a `point`, as far as the middle between it and its neighbours.
    pub(super) fn slid(&self, number: u32, point: Space<R>) -> Ball<R> {
        let (own, wanted) =
            (self.local(number), self.pose.rotation.inverse().turn(point - self.pose.position));
        let slide = |axis: usize| {
            let (half, core) = (self.pitch[axis] * R::HALF, self.core[axis]);
            wanted[axis].at_least(own[axis] - half).at_most(own[axis] + half).at_least(-core).at_most(core)
        };
        self.placed(number, Vector::from_fn(slide))
    }

    /// Whether a ball has a neighbour on both sides along an axis.
    fn is_between(&self, place: u32, axis: usize) -> bool {
        0 < place && place + 1 < self.counts[axis]
    }

    /// The length of the cylinder that a ball stands for. Zero at an end or a corner; a face counts double.
    pub(super) fn length(&self, number: u32) -> R {
        let places = Self::places(number);
        (0..3)
            .filter(|&axis| self.is_between(places[axis], axis))
            .fold(R::ZERO, |sum, axis| sum + self.pitch[axis])
    }

    /// From one, where a ball faces a surface with that `normal`, to zero where its neighbours hide it from that.
    pub(super) fn exposure(&self, number: u32, normal: Space<R>) -> R {
        let places = Self::places(number);
        (0..3).filter(|&axis| self.counts[axis] > 1).fold(R::ONE, |exposure, axis| {
            let along = dot(self.pose.rotation.axis(axis), normal);
            let is_hidden =
                if along > R::ZERO { places[axis] > 0 } else { places[axis] + 1 < self.counts[axis] };
            if is_hidden { exposure * super::mask::taper(along * along) } else { exposure }
        })
    }

    pub(super) fn each(&self, visit: &mut dyn FnMut(Ball<R>)) {
        self.each_among(self.counts.map(|count| 0..count), visit);
    }

    /// Visits those whose centres may be within `reach` of a facet. Its `corners` are from the part's centre.
    pub(super) fn each_near(&self, corners: [Space<R>; 3], reach: R, visit: &mut dyn FnMut(Ball<R>)) {
        if self.is_single() {
            return visit(self.ball(self.part));
        }
        let corners = Vector(corners.map(|corner| self.pose.rotation.inverse().turn(corner) + self.core));
        let range = |axis: usize| {
            let along = corners.map(|corner| corner[axis]);
            let (low, high) = (along.reduce(R::at_most) - reach, along.reduce(R::at_least) + reach);
            let passed = |place: R| match (place < R::ZERO, self.counts[axis]) {
                (true, _) => 0,
                (_, 1) => 1,
                (_, count) => count.min((place / self.pitch[axis]).truncated() as u32 + 1),
            };
            passed(low)..passed(high)
        };
        self.each_among([0, 1, 2].map(range), visit);
    }

    fn each_among(&self, [xs, ys, zs]: [core::ops::Range<u32>; 3], visit: &mut dyn FnMut(Ball<R>)) {
        for (y, z) in zs.flat_map(|z| ys.clone().map(move |y| (y, z))) {
            for x in xs.clone() {
                if !(0..self.dimension).all(|axis| self.is_between([x, y, z][axis], axis)) {
                    visit(self.ball(self.part | x | y << AXIS_BITS | z << (2 * AXIS_BITS)));
                }
            }
        }
    }
}
