//! The nearest point of a body or a collider, and rays against colliders.

use super::rays::Ray;
use crate::collision::collider::ColliderState;
use crate::collision::surfaces::kernels::{narrow, widen};
use crate::dynamics::arrays::BodyView;
use crate::error::{Result, require};
use crate::format::File;
use crate::geometry::{Corners, Pose, Solid, Surface, V3, unit};
use crate::number::range::within_world;
use crate::number::{Number, Place, Real, Vector};

/// A ray has met a solid once it is nearer than this part of the way that it came.
const HIT_TOLERANCE: f32 = 1e-6;
const MOST_ITERATIONS: u32 = 64;

/// A closest point or a ray's hit on a collision mesh or a collider, to the precision of `f32`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Spot<const D: usize> {
    /// The position in the world, in metres.
    pub position: [f64; D],
    /// The unit normal: outward, or for a mesh on the side that the query came from.
    pub normal: [f64; D],
    /// Metres from where the query started; negative from within a body, a solid or a plane.
    pub distance: f64,
}

/// A collider, as seen from a point.
enum PlacedCollider<'a, const D: usize> {
    Plane(Pose),
    Solid(Solid<f32, D>),
    Mesh(Surface<'a>),
}

impl<const D: usize> PlacedCollider<'_, D> {
    /// The signed distance, the normal and the way to the nearest point.
    fn nearest(&self, point: V3) -> Option<(f32, V3, V3)> {
        let (distance, normal) = match self {
            Self::Plane(pose) => (pose.axes[1].inner(point - pose.centre), pose.axes[1]),
            Self::Solid(solid) => {
                let (distance, normal) = solid.distance(Vector::head(&point.0));
                (distance, narrow(normal))
            }
            Self::Mesh(mesh) => {
                let (foot, normal) = mesh.closest(point, 1e18)?;
                return Some(((foot - point).length(), normal, foot));
            }
        };
        Some((distance, normal, point - normal * distance))
    }

    /// Casts a ray from the origin along `way`. A convex shape lies behind each of its tangent planes, so the
    /// ray can go on to the next of those.
    fn cast(&self, way: V3, reach: f32) -> Option<(f32, V3)> {
        if let Self::Mesh(mesh) = self {
            return mesh.cast(V3::ZERO, way, reach);
        }
        let mut travelled = 0.0;
        for iteration in 0..MOST_ITERATIONS {
            let (distance, normal, _) = self.nearest(way * travelled)?;
            if distance <= HIT_TOLERANCE * travelled {
                return (iteration > 0 && travelled <= reach).then_some((travelled, normal));
            }
            travelled += distance / Some(-normal.inner(way)).filter(|&closing| closing > 1e-9)?;
        }
        None
    }
}

impl<'a, const D: usize> PlacedCollider<'a, D> {
    fn new<R: Real>(collider: &ColliderState, models: &[File<'a>], origin: &Place) -> Self {
        let centre = narrow(collider.position.minus::<R, D>(origin));
        let geometry = &collider.geometry;
        let pose = Pose { centre, axes: geometry.rotation.to_real() };
        if geometry.is_plane() {
            Self::Plane(pose)
        } else if geometry.is_mesh() {
            Self::Mesh(collider.mesh(models).unwrap_or_default().placed(pose))
        } else {
            Self::Solid(Solid::new(geometry, Vector::head(&centre.0)))
        }
    }
}

fn spot<R: Real, const D: usize>(origin: &Place, (distance, normal, way): (f32, V3, V3)) -> Spot<D> {
    let position = origin.plus(widen::<R, D>(way)).values::<R, D>();
    Spot { position, normal: Vector::<f32, D>::head(&normal.0).values(), distance: distance.into() }
}

/// The point of a collider that is nearest to `origin`.
pub(crate) fn nearest_on_collider<R: Real, const D: usize>(
    collider: &ColliderState,
    models: &[File],
    origin: &Place,
) -> Option<Spot<D>> {
    PlacedCollider::<D>::new::<R>(collider, models, origin)
        .nearest(V3::ZERO)
        .map(|found| spot::<R, D>(origin, found))
}

/// Where a ray meets a collider.
pub(crate) fn cast_at_collider<R: Real, const D: usize>(
    collider: &ColliderState,
    models: &[File],
    ray: &Ray<D>,
) -> Result<Option<Spot<D>>> {
    require(within_world(&ray.origin), "a ray's origin must be within ±8e6 m")?;
    let way = narrow(Vector(ray.direction) * (1.0 / ray.check()?));
    let origin = Place::of::<R>(&ray.origin);
    let found =
        PlacedCollider::<D>::new::<R>(collider, models, &origin).cast(way, (ray.reach as f32).at_most(1e18));
    Ok(found.map(|(distance, normal)| spot::<R, D>(&origin, (distance, normal, way * distance))))
}

/// The point of a body's collision mesh that is nearest to `origin`.
pub(crate) fn nearest_on_body<N: Number, const D: usize>(
    body: &BodyView<N>,
    origin: &Place,
) -> Option<Spot<D>> {
    let (hull, columns) = (body.surface, body.surface.facets::<D>());
    let corner = |corner: usize, facet: usize| {
        let local = hull.points.sample::<N, D>(body.position, columns.corners[corner][facet] as usize);
        narrow(body.place(local).minus::<N::Real, D>(origin))
    };
    let feet = (0..columns.len()).filter_map(|facet| {
        let corners = Corners {
            at: [0, 1, D - 1].map(|at| corner(at, facet)),
            is_segment: columns.corners[1][facet] == columns.corners[D - 1][facet],
        };
        Some((
            corners.blend(corners.nearest(V3::ZERO)),
            corners.normal().or(body.model.is_open().then_some(Vector([0.0, 1.0, 0.0])))?,
        ))
    });
    // Of the facets that share the nearest point, the one that faces it most squarely tells the side.
    let rank = |(foot, normal): &(V3, V3)| foot.length() - 1e-3 * foot.inner(*normal).abs();
    feet.min_by(|a, b| rank(a).total_cmp(&rank(b))).map(|(foot, normal)| {
        let side = if foot.inner(normal) > 0.0 && !body.model.is_open() { -1.0 } else { 1.0 };
        let (normal, skin) = (unit(foot * -side).unwrap_or(normal), body.model.half_thickness() as f32);
        spot::<N::Real, D>(origin, (side * foot.length() - skin, normal, foot + normal * skin))
    })
}
