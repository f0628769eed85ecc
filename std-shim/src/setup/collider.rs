//! From a collider as written to its shape in metres.

use std::sync::Arc;

use glam::{DQuat, DVec3};

use super::shapes::{self, Holes};
use super::{Collider, ColliderShape};
use crate::Result;
use crate::formats;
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
