//! From a collider as written to its shape in metres.

use std::sync::Arc;

use glam::{DQuat, DVec3};

use super::shapes::{self, Holes};
use super::{Collider, ColliderShape};
use crate::Result;
use crate::formats;
use crate::geometry::Solid;
use crate::geometry::{Cells, Primitive, Surface};
use crate::scene::{ColliderSpec, PlacedShape, Scale, Shape};

pub(super) fn set_up(spec: &ColliderSpec, warnings: &mut Vec<String>) -> Result<Collider> {
    Ok(Collider {
        name: spec.name.clone(),
        shape: scaled(&spec.shape, warnings)?,
        position: spec.shape.position,
        rotation: spec.shape.rotation,
        velocity: spec.velocity,
        spin: spec.spin,
        mass: spec.mass,
        friction: spec.friction,
        restitution: spec.restitution,
    })
}

pub(super) fn scaled(placed: &PlacedShape, warnings: &mut Vec<String>) -> Result<ColliderShape> {
    let factor = |longest: f64| placed.scale.factor(longest);
    Ok(match placed.shape {
        Shape::Plane { normal } => ColliderShape::Plane { normal },
        Shape::Primitive(Primitive::Sphere { radius }) => {
            ColliderShape::Sphere { radius: radius * factor(2.0 * radius) }
        }
        Shape::Primitive(Primitive::Box { size }) => {
            ColliderShape::Box { size: size * factor(size.max_element()) }
        }
        Shape::Primitive(Primitive::Capsule { radius, length }) => {
            let factor = factor(length + 2.0 * radius);
            ColliderShape::Capsule { radius: radius * factor, length: length * factor }
        }
        _ => {
            let mut mesh = mesh(placed, warnings)?;
            let factor = factor(mesh.bounds().size().max_element());
            mesh.vertices.iter_mut().for_each(|vertex| *vertex *= factor);
            ColliderShape::Mesh(Arc::new(mesh))
        }
    })
}

/// The collider's surface, before it is scaled and placed. It need not be closed.
fn mesh(placed: &PlacedShape, warnings: &mut Vec<String>) -> Result<Surface> {
    match &placed.shape {
        Shape::File { path, options, .. } => {
            let file = formats::read_with(path, options).map_err(|error| placed.place.annotate(error))?;
            warnings.extend(file.warnings);
            Ok(file.welded)
        }
        Shape::Network { points, links } if placed.dimension == 2 && !links.is_empty() => {
            let mut facets = Cells::new(2);
            links.iter().for_each(|link| facets.push(link));
            Ok(Surface::of_used(points, facets))
        }
        Shape::Network { .. } => Err(placed.place.error(
            "`points` make a collider only in 2-D, where its `links` are walls",
            "give it `links` in a 2-D scene, or use a mesh `file`",
        )),
        _ => {
            let scale = Scale::Factor(1.0);
            let rotation = DQuat::IDENTITY;
            let position = DVec3::ZERO;
            let own = PlacedShape { scale, rotation, position, ..placed.clone() };
            Ok(shapes::solid(&own, Holes::CapSmall, warnings)?.surface().clone())
        }
    }
}

impl Collider {
    /// Whether nothing moves it.
    pub(crate) fn is_fixed(&self) -> bool {
        self.mass.is_none() && [self.velocity, self.spin] == [DVec3::ZERO; 2]
    }

    /// How far each of some `points` is outside it.
    pub(crate) fn distances(&self, points: &[DVec3]) -> impl Iterator<Item = f64> {
        let mesh = if let ColliderShape::Mesh(mesh) = &self.shape {
            Some(Solid::from_surface((**mesh).clone()))
        } else {
            None
        };
        points.iter().map(move |&point| {
            let local = self.rotation.inverse() * (point - self.position);
            mesh.as_ref()
                .map_or_else(|| self.shape.distance(local), |mesh| mesh.closest_point(local).distance(local))
        })
    }
}

impl ColliderShape {
    /// How far a point of its own frame is outside it. A mesh counts as far away.
    pub(super) fn distance(&self, point: DVec3) -> f64 {
        let (core, radius) = match *self {
            Self::Plane { normal } => return normal.dot(point),
            Self::Sphere { radius } => (DVec3::ZERO, radius),
            Self::Capsule { radius, length } => (DVec3::Y * length / 2.0, radius),
            Self::Box { size } => (size / 2.0, 0.0),
            Self::Mesh(_) => return f64::MAX,
        };
        let beyond = point.abs() - core;
        let inside = if core.z > 0.0 { beyond.max_element() } else { beyond.truncate().max_element() };
        beyond.max(DVec3::ZERO).length() + inside.min(0.0) - radius
    }
}
