//! What a path must keep out of: a collider or another body, as it lies at one moment.

use glam::DVec3;

use crate::geometry::{Bounds, Solid, Surface};
use crate::meshing::BodyMesh;
use crate::setup::{Body, Region, Setup};
use crate::{Result, Scene};

#[derive(Clone)]
pub(super) struct Obstacle {
    /// What messages call it, such as "collider `wall`".
    pub(super) name: String,
    region: Region,
    /// Its bounds, or `None` for a plane.
    pub(super) bounds: Option<Bounds>,
    /// Whether it is only a surface, which may be met from both sides.
    pub(super) is_hollow: bool,
}

impl Obstacle {
    pub(super) fn new(name: String, region: Region) -> Self {
        Self { name, bounds: region.solid().map(Solid::bounds), region, is_hollow: false }
    }

    pub(super) fn colliders(scene: &Scene, setup: &Setup) -> Result<Vec<Self>> {
        let placed = scene.colliders.iter().zip(&setup.colliders);
        // Set-up has already given the warnings of these shapes.
        let region = |shape| Region::of_shape(shape, &mut Vec::new());
        placed
            .map(|(spec, own)| Ok(Self::new(format!("collider `{}`", own.name), region(&spec.shape)?)))
            .collect()
    }

    /// A body's hull with its nodes at `positions`. A bare network and a rod have none.
    pub(super) fn body(body: &Body, positions: &[DVec3]) -> Option<Self> {
        let (name, mesh, is_hollow) = (&body.name, &body.mesh, body.is_open());
        let hull = Surface { vertices: outline(mesh, positions), facets: mesh.hull.facets.clone() };
        (!hull.facets.is_empty()).then(|| Self {
            is_hollow,
            ..Self::new(format!("body `{name}`"), Solid::from_surface(hull).into())
        })
    }

    pub(super) fn surface(&self) -> Option<&Surface> {
        self.region.solid().map(Solid::surface)
    }

    /// A lower bound on the distance from a point to its surface.
    pub(super) fn least_distance(&self, point: DVec3) -> f64 {
        self.bounds.map_or(0.0, |bounds| bounds.distance_squared(point).sqrt())
    }

    /// The nearest point of its surface.
    pub(super) fn foot(&self, point: DVec3) -> DVec3 {
        self.region.closest_point(point)
    }

    pub(super) fn contains(&self, point: DVec3) -> bool {
        !self.is_hollow && self.least_distance(point) == 0.0 && self.region.contains(point)
    }

    /// A lower bound on the distance of a point outside; of one inside, its depth with a minus sign.
    pub(super) fn least_height(&self, point: DVec3) -> f64 {
        match self.least_distance(point) {
            0.0 => self.foot(point).distance(point) * if self.contains(point) { -1.0 } else { 1.0 },
            distance => distance,
        }
    }

    /// How deep inside it a point is, or zero outside.
    pub(super) fn depth(&self, point: DVec3) -> f64 {
        if self.contains(point) { self.foot(point).distance(point) } else { 0.0 }
    }
}

/// The points at which a body touches things: its hull's vertices, or else its nodes.
pub(super) fn outline(mesh: &BodyMesh, positions: &[DVec3]) -> Vec<DVec3> {
    if mesh.hull.vertices.is_empty() { positions.to_vec() } else { mesh.hull.points(positions) }
}
