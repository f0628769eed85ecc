//! The roadmap's samples: at random, on the medial axis, and in contact with an obstacle.
//!
//! Each has a generator of its own, seeded by its number, so that threads change nothing.

use glam::DVec3;

use super::obstacle::Obstacle;
use super::space::FreeSpace;
use crate::geometry::Surface;
use crate::random::Random;
use crate::scene::Sampling;

/// A free point and its clearance.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) point: DVec3,
    pub(super) clearance: f64,
}

pub(super) struct Sampler<'a> {
    space: &'a FreeSpace,
    sampling: Sampling,
    seed: u64,
    /// How far from a surface a body is when it touches.
    reach: f64,
    /// Each obstacle's surface, with the area up to the end of each facet, and whether both its sides are free.
    surfaces: Vec<(&'a Surface, Vec<f64>, bool)>,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(space: &'a FreeSpace, sampling: Sampling, seed: u64, reach: f64) -> Self {
        let with_areas = |obstacle: &'a Obstacle| {
            let surface = obstacle.surface()?;
            let areas = (0..surface.facets.len()).scan(0.0, |sum, facet| {
                *sum += surface.facet_area(facet);
                Some(*sum)
            });
            Some((surface, areas.collect(), obstacle.is_hollow))
        };
        let near = space
            .obstacles
            .iter()
            .filter(|own| own.bounds.is_some_and(|own| own.gap_squared(&space.bounds) <= reach * reach));
        let surfaces = near.filter_map(with_areas).collect();
        Self { space, sampling, seed, reach, surfaces }
    }

    /// The sample of that number, unless it falls where no path may go.
    pub(super) fn sample(&self, number: usize) -> Option<Sample> {
        let mut random = Random::new(self.seed.rotate_left(32) ^ number as u64);
        // Every kind keeps some random samples, which alone cross open space.
        let point = match (self.sampling, number % 4) {
            (Sampling::Random, _) | (_, 0) => self.anywhere(&mut random),
            (Sampling::Contact, _) | (Sampling::Mixed, 1) => {
                let (foot, normal) = self.on_a_surface(&mut random)?;
                foot + normal * (self.space.least + (self.reach - self.space.least) * random.fraction())
            }
            _ => {
                let (foot, normal) = self.on_a_surface(&mut random)?;
                self.space.medial(foot, normal, 4.0 * self.space.preferred)
            }
        };
        let point = self.space.settle(point).filter(|&point| self.space.is_within(point))?;
        let clearance = self.space.clearance(point);
        (clearance >= self.space.least && self.space.obstacle_at(point).is_none())
            .then_some(Sample { point, clearance })
    }

    fn anywhere(&self, random: &mut Random) -> DVec3 {
        self.space.bounds.min + self.space.bounds.size() * random.in_cube()
    }

    /// A point and the outward normal there. A third are found from a random point, which serves planes too;
    /// a third by area; and a third by facet, which favours small features such as the wall of a hole.
    fn on_a_surface(&self, random: &mut Random) -> Option<(DVec3, DVec3)> {
        let way = random.below(3);
        if way == 0 || self.surfaces.is_empty() {
            let point = self.space.settle(self.anywhere(random))?;
            let foot = self.space.foot(point)?;
            let side = if self.space.obstacle_at(point).is_some() { -1.0 } else { 1.0 };
            return Some((foot, (side * (point - foot)).try_normalize()?));
        }
        let (surface, areas, is_hollow) = &self.surfaces[random.below(self.surfaces.len())];
        let area = random.fraction() * areas.last()?;
        let facet =
            if way == 1 { areas.partition_point(|&sum| sum < area) } else { random.below(areas.len()) };
        let facet = surface.facet(facet);
        let weights: Vec<f64> = facet.iter().map(|_| -(1.0 - random.fraction()).ln()).collect();
        let point = facet.iter().zip(&weights).map(|(&corner, weight)| corner * weight).sum::<DVec3>();
        let foot =
            self.space.foot(Some(point / weights.iter().sum::<f64>()).filter(|point| point.is_finite())?)?;
        let side = if *is_hollow && random.below(2) == 0 { -1.0 } else { 1.0 };
        Some((foot, side * facet.area_vector().try_normalize()?))
    }
}
