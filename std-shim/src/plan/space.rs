//! The free space of one body, which the planner takes for a point that needs some clearance.

use glam::DVec3;

use super::obstacle::Obstacle;
use crate::geometry::Bounds;
use crate::setup::Region;

/// The cosine of the steepest slope that counts as ground: 40°.
const STEEPEST: f64 = 0.766;
/// A length with no clearance at all would cost this much more than one in the open.
const CROWDING_COST: f64 = 0.6;
/// A stride along an edge may always be this part of the clearance, which cannot cross a wall.
const SHORTEST_STRIDE: f64 = 0.3;

pub(super) struct FreeSpace {
    pub(super) dimension: usize,
    pub(super) obstacles: Vec<Obstacle>,
    pub(super) ground: Option<Ground>,
    /// A path stays within both.
    pub(super) bounds: Bounds,
    pub(super) region: Option<Region>,
    /// The least clearance of a path, and that beyond which more is no better.
    pub(super) least: f64,
    pub(super) preferred: f64,
    /// The points that a path must visit, each with its clearance, however small.
    pub(super) stops: Vec<(DVec3, f64)>,
    pub(super) closed_gaps: Vec<ClosedGap>,
}

/// What a path on the ground lies on.
pub(super) struct Ground {
    pub(super) surfaces: Vec<Obstacle>,
    pub(super) up: DVec3,
    /// The height of the path above the ground.
    pub(super) height: f64,
}

/// A ball within which gaps that leave less than `clearance` are shut.
#[derive(Clone, Copy)]
pub(super) struct ClosedGap {
    pub(super) centre: DVec3,
    pub(super) radius: f64,
    pub(super) clearance: f64,
}

/// The place among `obstacles` of the one whose surface is nearest, and its nearest point.
fn nearest(obstacles: &[Obstacle], point: DVec3) -> Option<(usize, DVec3)> {
    let mut best = f64::INFINITY;
    let mut found = None;
    for (index, obstacle) in obstacles.iter().enumerate() {
        if obstacle.least_distance(point) < best {
            let foot = obstacle.foot(point);
            if foot.distance(point) < best {
                best = foot.distance(point);
                found = Some((index, foot));
            }
        }
    }
    found
}

impl Ground {
    /// The place among `obstacles` of the one that a point would fall on, no further down than `drop`.
    pub(super) fn under(obstacles: &[Obstacle], up: DVec3, mut point: DVec3, drop: f64) -> Option<usize> {
        let start = point;
        for _ in 0..200 {
            let (index, foot) = nearest(obstacles, point)?;
            let distance = foot.distance(point);
            if distance < 1e-5 * drop {
                return Some(index);
            }
            point -= up * distance;
            if start.distance(point) > drop {
                break;
            }
        }
        None
    }

    /// Moves a point up or down to the path's height, where the ground is not too steep.
    fn settle(&self, mut point: DVec3) -> Option<DVec3> {
        for _ in 0..16 {
            let (index, foot) = nearest(&self.surfaces, point)?;
            let side = if self.surfaces[index].contains(point) { -1.0 } else { 1.0 };
            let slope = (side * (point - foot)).try_normalize().map_or(1.0, |normal| normal.dot(self.up));
            let lack = self.height - side * foot.distance(point);
            if lack.abs() < 1e-3 * self.height {
                return (slope >= STEEPEST).then_some(point);
            }
            point += self.up * lack / slope.max(STEEPEST);
        }
        None
    }
}

impl FreeSpace {
    /// The nearest point of any obstacle's surface.
    pub(super) fn foot(&self, point: DVec3) -> Option<DVec3> {
        nearest(&self.obstacles, point).map(|(_, foot)| foot)
    }

    /// The distance to the nearest obstacle, from a point that is outside all of them.
    pub(super) fn clearance(&self, point: DVec3) -> f64 {
        self.foot(point).map_or(f64::INFINITY, |foot| foot.distance(point))
    }

    pub(super) fn obstacle_at(&self, point: DVec3) -> Option<&Obstacle> {
        self.obstacles.iter().find(|obstacle| obstacle.contains(point))
    }

    pub(super) fn is_within(&self, point: DVec3) -> bool {
        self.bounds.distance_squared(point) == 0.0
            && self.region.as_ref().is_none_or(|own| own.contains(point))
    }

    /// The point itself, or on the ground the one above or below it.
    pub(super) fn settle(&self, point: DVec3) -> Option<DVec3> {
        self.ground.as_ref().map_or(Some(point), |ground| ground.settle(point))
    }

    /// The clearance that a path needs at a point.
    pub(super) fn need(&self, point: DVec3) -> f64 {
        let shut = self
            .closed_gaps
            .iter()
            .filter(|closed_gap| closed_gap.centre.distance(point) < closed_gap.radius);
        let need = shut.fold(self.least, |need, closed_gap| need.max(closed_gap.clearance));
        let stops = self.stops.iter().filter(|&&(_, clearance)| 0.9 * clearance < need);
        stops.fold(need, |need, &(stop, clearance)| need.min(0.9 * clearance + 0.25 * stop.distance(point)))
    }

    /// The centre of the largest empty ball, of radius `largest` at most, that touches a surface at `foot`
    /// from the side of `normal`: a point of the medial axis. This is the shrinking ball of Ma, Bae and Choi,
    /// "3D medial axis point approximation using nearest neighbors and the normal field".
    pub(super) fn medial(&self, foot: DVec3, normal: DVec3, largest: f64) -> DVec3 {
        let mut radius = largest;
        for _ in 0..12 {
            let centre = foot + normal * radius;
            match self.foot(centre).filter(|other| other.distance(centre) < 0.995 * radius) {
                Some(other) => radius = other.distance_squared(foot) / (2.0 * normal.dot(other - foot)),
                None => break,
            }
        }
        foot + normal * radius
    }

    /// What the straight way from a free point to another costs: its length, and more where it is crowded.
    /// `None` where it has less than `part` of the clearance that it needs.
    pub(super) fn cost(&self, from: DVec3, to: DVec3, part: f64) -> Option<f64> {
        let length = from.distance(to);
        let mut done = 0.0;
        let mut cost = 0.0;
        loop {
            let straight = if length > 0.0 { from.lerp(to, done / length) } else { from };
            let point = self.settle(straight).filter(|point| point.distance(straight) < self.preferred)?;
            let clearance = self.clearance(point);
            let need = part * self.need(point);
            if clearance < need || clearance < 1e-3 * self.least || !self.is_within(point) {
                return None;
            }
            if done >= length {
                return Some(cost);
            }
            let stride = self
                .stride(point, clearance - need.max(self.preferred))
                .max(SHORTEST_STRIDE * clearance.min(self.preferred));
            let crowding = (1.0 - clearance / self.preferred).max(0.0);
            cost += stride.min(length - done) * (1.0 + CROWDING_COST * crowding * crowding);
            done = (done + stride).min(length);
        }
    }

    /// How far one may go without looking, where the obstacles allow `open`.
    fn stride(&self, point: DVec3, open: f64) -> f64 {
        let edges = self
            .closed_gaps
            .iter()
            .map(|closed_gap| (closed_gap.centre.distance(point) - closed_gap.radius).abs());
        // The ground, and a region that is not convex, may end anywhere.
        let blind = self.ground.is_some() || self.region.is_some();
        edges.fold(if blind { open.min(2.0 * self.preferred) } else { open }, f64::min)
    }
}
