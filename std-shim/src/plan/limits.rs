//! Measures a guided body's deformation in each step, and compares it with its plan's limits.

use glam::{DAffine3, DVec3};

use super::obstacle::{Obstacle, outline};
use crate::geometry::{Bounds, Simplex, Surface};
use crate::meshing::BodyMesh;
use crate::numerals::significant;
use crate::scene::{Limits, PlanSpec};
use crate::setup::Setup;
use crate::simulation::Pose;
use crate::{Result, Simulation};

/// How deep in an obstacle a body may be, as a part of the mean edge of its hull.
const DEEPEST: f64 = 0.5;

/// The quantities that a plan may limit, in SI units. The stress and the energy are read only if they are
/// limited.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Loading {
    pub(super) volume_change: f64,
    pub(super) stress: f64,
    pub(super) energy: f64,
    pub(super) penetration: f64,
}

impl Loading {
    pub(super) fn max(self, other: Self) -> Self {
        Self {
            volume_change: self.volume_change.max(other.volume_change),
            stress: self.stress.max(other.stress),
            energy: self.energy.max(other.energy),
            penetration: self.penetration.max(other.penetration),
        }
    }
}

pub(super) struct LimitMonitor<'a> {
    setup: &'a Setup,
    colliders: &'a [Obstacle],
    body: usize,
    limits: Limits,
    /// The volume at rest of each simplex, or of the hull if there are no simplices.
    volumes: Vec<f64>,
    deepest: f64,
    /// For each vertex of the hull in turn, and each collider: a ball that is known to lie outside it.
    free_balls: Vec<(DVec3, f64)>,
}

fn volumes(mesh: &BodyMesh, positions: &[DVec3]) -> Vec<f64> {
    match (mesh.simplices.is_empty(), mesh.hull.facets.is_empty()) {
        (false, _) => {
            mesh.simplices.iter().map(|corners| Simplex::new(positions, corners).volume()).collect()
        }
        (true, false) => {
            vec![Surface { vertices: outline(mesh, positions), facets: mesh.hull.facets.clone() }.volume()]
        }
        (true, true) => Vec::new(),
    }
}

impl<'a> LimitMonitor<'a> {
    pub(super) fn new(spec: &PlanSpec, setup: &'a Setup, colliders: &'a [Obstacle]) -> Result<Self> {
        let body = &setup.bodies[spec.body];
        let mesh = &body.mesh;
        let points = outline(&body.mesh, &body.mesh.nodes);
        let volumes = if body.is_open() { Vec::new() } else { volumes(mesh, &mesh.nodes) };
        let lacks = |what: &str, cure: &str| {
            Err(spec.place.error(format!("body `{}` has no {what} to limit", body.name), cure))
        };
        if spec.limits.stress.is_some() && !mesh.springs.is_empty() {
            return lacks("stress", "give it `model = \"fem\"`, or use `max_energy`");
        }
        if spec.limits.volume_change.is_some() && volumes.is_empty() {
            return lacks("volume", "use `max_energy`");
        }
        let edges: f64 = mesh
            .hull
            .facets
            .iter()
            .map(|facet| points[facet[0] as usize].distance(points[facet[1] as usize]))
            .sum();
        let edge =
            if edges > 0.0 { edges / mesh.hull.facets.len() as f64 } else { body.bounds().size().length() };
        let free_balls = vec![(DVec3::ZERO, 0.0); points.len() * colliders.len()];
        let deepest = DEEPEST * edge;
        Ok(Self { setup, colliders, body: spec.body, limits: spec.limits, volumes, deepest, free_balls })
    }

    /// `back` takes each collider from where it is to where it started.
    pub(super) fn read(&mut self, simulation: &Simulation, pose: &Pose, back: &[DAffine3]) -> Loading {
        let mesh = &self.setup.bodies[self.body].mesh;
        let positions = &pose.bodies[self.body].positions;
        let points = outline(mesh, positions);
        let penetration = self.depth_in_colliders(&points, back).max(self.depth_in_bodies(&points, pose));
        let changes = volumes(mesh, positions)
            .into_iter()
            .zip(&self.volumes)
            .map(|(now, rest)| (now / rest - 1.0).abs());
        let stresses =
            || self.overall(simulation.elements(self.body).iter().map(|element| element.von_mises));
        Loading {
            volume_change: self.overall(changes),
            stress: self.limits.stress.map_or(0.0, |_| stresses()),
            energy: self.limits.energy.map_or(0.0, |_| simulation.elastic_energy(self.body)),
            penetration,
        }
    }

    /// The largest or the mean over the elements, as the plan asks.
    fn overall(&self, values: impl ExactSizeIterator<Item = f64>) -> f64 {
        let count = values.len().max(1) as f64;
        if self.limits.mean { values.sum::<f64>() / count } else { values.fold(0.0, f64::max) }
    }

    fn depth_in_colliders(&mut self, points: &[DVec3], back: &[DAffine3]) -> f64 {
        let pairs = points
            .iter()
            .flat_map(|&point| back.iter().map(move |back| back.transform_point3(point)).zip(self.colliders));
        let mut deepest = 0.0;
        for ((point, collider), (centre, radius)) in pairs.zip(&mut self.free_balls) {
            if point.distance(*centre) >= *radius {
                let height = collider.least_height(point);
                *centre = point;
                *radius = height;
                deepest = (-height).max(deepest);
            }
        }
        deepest
    }

    fn depth_in_bodies(&self, points: &[DVec3], pose: &Pose) -> f64 {
        let own = Bounds::of(points.iter().copied());
        let is_near = |positions: &[DVec3]| {
            Bounds::of(positions.iter().copied()).gap_squared(&own) <= self.deepest.powi(2)
        };
        let bodies = self.setup.bodies.iter().zip(&pose.bodies).enumerate();
        let near = bodies.filter(|(index, (_, now))| *index != self.body && is_near(&now.positions));
        let obstacles = near.filter_map(|(_, (body, now))| Obstacle::body(body, &now.positions));
        obstacles
            .flat_map(|obstacle| points.iter().map(move |&point| obstacle.depth(point)))
            .fold(0.0, f64::max)
    }

    /// The first limit that is broken, in words.
    pub(super) fn violation(&self, loading: Loading) -> Option<String> {
        let limits = [
            (loading.volume_change, self.limits.volume_change, "`max_volume_change`", ""),
            (loading.stress, self.limits.stress, "`max_stress`", " Pa"),
            (loading.energy, self.limits.energy, "`max_energy`", " J"),
            (loading.penetration, Some(self.deepest), "the deepest that it may sink into an obstacle", " m"),
        ];
        limits.into_iter().find_map(|(value, limit, name, unit)| {
            let limit = significant(limit.filter(|&limit| value > limit)?, 3);
            Some(format!("passed {name} ({}{unit}, over {limit}{unit})", significant(value, 3)))
        })
    }
}
