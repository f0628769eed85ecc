//! The nearest point of a body or a collider, and rays against colliders.

use super::super::{Collider, Ray, World};
use super::{Party, narrow, widen};
use crate::Shape;
use crate::error::{Result, require};
use crate::geometry::{Corners, Pose, Solid, Surface, V3, unit};
use crate::model::format::within_world;
use crate::number::{Number, Place, Real, Vector, range};
use crate::storage::Handle;

/// A ray has met a solid once it is nearer than this part of the way that it came.
const ARRIVED: f32 = 1e-6;
const MOST_STRIDES: u32 = 64;

/// A point of a surface that a query found, to the precision of `f32`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Spot<const D: usize> {
    /// In the world.
    pub position: [f64; D],
    /// Of unit length: outward, or for a mesh on the side that the query came from.
    pub normal: [f64; D],
    /// Metres from where the query started; negative from within a body, a solid or a plane.
    pub distance: f64,
}

/// A collider, as seen from a point.
enum Seen<'a, const D: usize> {
    Plane(Pose),
    Solid(Solid<f32, D>),
    Mesh(Surface<'a>),
}

impl<const D: usize> Seen<'_, D> {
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

    /// From the point, along `way`. A convex shape lies behind each of its tangent planes, so the ray can
    /// go on to the next of those.
    fn cast(&self, way: V3, reach: f32) -> Option<(f32, V3)> {
        if let Self::Mesh(mesh) = self {
            return mesh.cast(V3::ZERO, way, reach);
        }
        let mut come = 0.0;
        for stride in 0..MOST_STRIDES {
            let (distance, normal, _) = self.nearest(way * come)?;
            if distance <= ARRIVED * come {
                return (stride > 0 && come <= reach).then_some((come, normal));
            }
            come += distance / Some(-normal.inner(way)).filter(|&closing| closing > 1e-9)?;
        }
        None
    }
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    fn seen_from(&self, collider: Handle<Collider>, origin: &Place) -> Result<Seen<'a, D>> {
        let collider = self.outside.colliders.get(collider)?;
        let (centre, geometry) = (narrow(collider.position.minus::<N::Real, D>(origin)), &collider.geometry);
        let pose = Pose { centre, axes: geometry.rotation.to_real() };
        Ok(match geometry.shape::<D>() {
            Shape::Plane => Seen::Plane(pose),
            Shape::Mesh => Seen::Mesh(collider.mesh(&self.models).placed(pose)),
            _ => Seen::Solid(Solid::new(geometry, Vector::head(&centre.0))),
        })
    }

    fn spot(origin: &Place, (distance, normal, way): (f32, V3, V3)) -> Spot<D> {
        let position = origin.plus(widen::<N::Real, D>(way)).values::<N::Real, D>();
        Spot { position, normal: Vector::<f32, D>::head(&normal.0).values(), distance: distance.into() }
    }

    /// The point of a body's hull or of a collider that is nearest to `point`. A body without a hull has
    /// none. For a body it visits every facet.
    pub fn closest_point(&self, party: Party, point: [f64; D]) -> Result<Option<Spot<D>>> {
        require(within_world(&point), "the point")?;
        let origin = Place::of::<N::Real>(&point);
        let body = match party {
            Party::Body(body) => self.instance(body)?,
            Party::Collider(collider) => {
                return Ok(self
                    .seen_from(collider, &origin)?
                    .nearest(V3::ZERO)
                    .map(|found| Self::spot(&origin, found)));
            }
        };
        let (hull, columns) = (body.view.surface, body.view.surface.facets::<D>());
        let corner = |corner: usize, facet: usize| {
            let local =
                hull.points.sample::<N, D>(body.view.position, columns.corners[corner][facet] as usize);
            narrow(body.place(local).minus::<N::Real, D>(&origin))
        };
        let feet = (0..columns.len()).filter_map(|facet| {
            let corners = Corners { at: [0, 1, D - 1].map(|at| corner(at, facet)), is_segment: D == 2 };
            Some((corners.blend(corners.nearest(V3::ZERO)), corners.normal()?))
        });
        // Of the facets that share the nearest point, the one that faces it most squarely tells the side.
        let rank = |(foot, normal): &(V3, V3)| foot.length() - 1e-3 * foot.inner(*normal).abs();
        Ok(feet.min_by(|a, b| rank(a).total_cmp(&rank(b))).map(|(foot, normal)| {
            let side = if foot.inner(normal) > 0.0 { -1.0 } else { 1.0 };
            Self::spot(&origin, (side * foot.length(), unit(foot * -side).unwrap_or(normal), foot))
        }))
    }

    /// Where a ray meets a mesh, or enters another collider from outside.
    pub fn cast_ray_at(&self, collider: Handle<Collider>, ray: &Ray<D>) -> Result<Option<Spot<D>>> {
        let length = Vector(ray.direction).length();
        let sound =
            within_world(&ray.origin) && range::positive(&[length]) && range::time_or_never(ray.reach);
        require(sound, "a ray's origin, direction or reach")?;
        let (origin, way) =
            (Place::of::<N::Real>(&ray.origin), narrow(Vector(ray.direction) * (1.0 / length)));
        let found = self.seen_from(collider, &origin)?.cast(way, (ray.reach as f32).at_most(1e18));
        Ok(found.map(|(distance, normal)| Self::spot(&origin, (distance, normal, way * distance))))
    }
}
