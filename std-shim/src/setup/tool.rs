//! From a tool as written to the spheres, boxes and capsules that it is made of.

use glam::{DQuat, DVec3};
use pliant_core::define::Instrument;

use super::collider::scaled;
use super::shapes::{self, Holes};
use super::{Body, ColliderShape};
use crate::Result;

use crate::meshing::divided;
use crate::scene::{self, PlacedShape};

/// About the most spheres that line a mesh.
const MOST_SPHERES: f64 = 300.0;
/// Those have at most this part of the mesh's longest side as their radius, and lie this many radii apart.
const LINING: [f64; 2] = [0.1, 1.2];
/// Where a tool may dent it, a render mesh has edges of this part of the tool's radius.
const DRAWN_EDGE: f64 = 0.5;
/// The render mesh gains at most about so many facets for that.
const MOST_DRAWN_FACETS: f64 = 20_000.0;

#[derive(Clone, Debug)]
pub(crate) struct Tool {
    pub(crate) spec: scene::Tool,
    /// Each with its place in the tool's frame. None is a mesh.
    pub(crate) parts: Vec<(ColliderShape, DVec3, DQuat)>,
}

impl Tool {
    pub(super) fn new(spec: &scene::Tool, warnings: &mut Vec<String>) -> Result<Self> {
        let mut parts = Vec::new();
        for (index, placed) in spec.shapes.iter().enumerate() {
            match scaled(placed, warnings)? {
                ColliderShape::Mesh(_)
                    if index == 0 && matches!(spec.settings.instrument, Instrument::Blade(_)) =>
                {
                    return Err(placed
                        .place
                        .error("a blade's first shape is the plate that cuts", "make it a thin box"));
                }
                ColliderShape::Mesh(_) => parts.extend(lining(placed, warnings)?),
                shape => parts.push((shape, placed.position, placed.rotation)),
            }
        }
        let tool = Self { spec: spec.clone(), parts };
        if tool.parts.len() > 2040 {
            return Err(spec.place.error(
                "this tool has over 2040 parts",
                "a mesh takes about 300; use fewer, or boxes and capsules",
            ));
        }
        Ok(tool)
    }

    /// Whether it may cut voxels.
    pub(crate) fn cuts(&self) -> bool {
        self.spec.settings.cut_force.is_finite()
            || matches!(self.spec.settings.instrument, Instrument::Blade(_))
    }

    /// The radius of its thinnest part, and how far any reaches from its origin, but for a needle's shaft.
    pub(crate) fn sizes(&self) -> [f64; 2] {
        let own = match self.spec.settings.instrument {
            Instrument::Jaws(jaws) => [jaws.width / 2.0, jaws.length],
            _ if self.spec.radius > 0.0 => [self.spec.radius; 2],
            _ => [f64::MAX, 0.0],
        };
        self.parts.iter().fold(own, |[thinnest, extent], (shape, position, _)| {
            let [radius, reach] = match *shape {
                ColliderShape::Sphere { radius } => [radius; 2],
                ColliderShape::Capsule { radius, length } => [radius, radius + length / 2.0],
                ColliderShape::Box { size } => [size.truncate().min_element() / 2.0, size.length() / 2.0],
                _ => [f64::MAX, 0.0],
            };
            [thinnest.min(radius), extent.max(reach + position.length())]
        })
    }

    /// How far a point is from where its path takes it. Zero for a tool that a program moves.
    fn distance(&self, point: DVec3, extent: f64) -> f64 {
        let (spec, last) = (&self.spec, self.spec.path.len().saturating_sub(1));
        let point = spec.rotation.inverse() * (point - spec.position.unwrap_or_default());
        let from_leg = |leg: usize| {
            let (from, way) = (spec.path[leg].1, spec.path[last.min(leg + 1)].1 - spec.path[leg].1);
            point.distance(
                from + way
                    * ((point - from).dot(way) / way.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0),
            )
        };
        (0..spec.path.len())
            .map(from_leg)
            .reduce(f64::min)
            .map_or(0.0, |distance| (distance - extent).max(0.0))
    }
}

/// Spheres that touch the surface of a shape from inside.
fn lining(placed: &PlacedShape, warnings: &mut Vec<String>) -> Result<Vec<(ColliderShape, DVec3, DQuat)>> {
    let solid = shapes::solid(placed, Holes::CapSmall, warnings)?;
    let (area, spread) = (solid.surface().area(), 1.0 / (solid.dimension() as f64 - 1.0));
    let radius = (LINING[0] * solid.bounds().size().max_element()).min(1.5 * solid.volume() / area);
    let pitch = (LINING[1] * radius).max((area / MOST_SPHERES).powf(spread));
    let (surface, mut centres) = (divided(solid.surface(), &|_| pitch / 2.0), Vec::<DVec3>::new());
    for facet in (0..surface.facets.len()).map(|facet| surface.facet(facet)) {
        let mut centre = facet.centre() - facet.area_vector().normalize_or_zero() * radius;
        // Near an edge the other face is in the way too.
        for _ in 0..4 {
            let nearest = solid.closest_point(centre);
            let inward =
                (centre - nearest).normalize_or_zero() * if solid.contains(centre, 0.0) { 1.0 } else { -1.0 };
            centre = nearest + inward * radius;
        }
        if centres.iter().all(|other| other.distance(centre) > 0.8 * pitch) {
            centres.push(centre);
        }
    }
    Ok(centres
        .into_iter()
        .map(|centre| (ColliderShape::Sphere { radius }, centre, DQuat::IDENTITY))
        .collect())
}

/// Makes a solid's render mesh fine enough to show the dents of `tools`. That of a file stays as it is away from their paths.
pub(super) fn refine_for_dents(body: &mut Body, tools: &[Tool]) {
    let is_meshed = !body.mesh.simplices.is_empty() && body.mesh.voxels.is_none() && body.as_baked.is_none();
    let Some(solid) = body.solid.as_ref().filter(|_| is_meshed) else { return };
    let finest =
        (4.0 * solid.surface().area() / MOST_DRAWN_FACETS).powf(1.0 / (solid.dimension() as f64 - 1.0));
    let denting = tools.iter().filter(|tool| solid.seen().is_none() || !tool.spec.path.is_empty());
    let denting: Vec<_> = denting.map(|tool| (tool, tool.sizes())).collect();
    let limit = |point: DVec3| {
        let wanted = |&(tool, [radius, extent]): &(&Tool, [f64; 2])| {
            let least =
                if tool.spec.path.is_empty() || extent > 4.0 * radius { finest } else { finest / 2.0 };
            (DRAWN_EDGE * radius).max(least) + 0.5 * tool.distance(point, extent)
        };
        denting.iter().map(wanted).fold(f64::MAX, f64::min)
    };
    if !denting.is_empty() {
        body.mesh.refine_seen(&limit);
    }
}
