//! `[[collider]]`.

use super::place::Place;
use super::shape::{PlacedShape, Shape};
use super::table::Table;
use super::value::Bounds::{Fraction, NotNegative};
use crate::Result;
use crate::geometry::Primitive;
use crate::setup::{Collider, ColliderShape};
use crate::units::Quantity;

#[derive(Clone, Debug)]
pub(crate) struct ColliderSpec {
    pub(crate) place: Place,
    pub(crate) shape: PlacedShape,
    pub(crate) collider: Collider,
}

impl ColliderSpec {
    pub(super) fn read(name: String, mut table: Table) -> Result<Self> {
        let placed = PlacedShape::read(&mut table)?;
        let (friction, restitution) = read_contact(&mut table)?;
        let velocity = table.vector("velocity", Quantity::SPEED)?.unwrap_or_default();
        table.finish()?;
        let PlacedShape { position, rotation, .. } = placed;
        let collider =
            Collider { name, shape: scaled(&placed)?, position, rotation, velocity, friction, restitution };
        Ok(Self { place: table.place, shape: placed, collider })
    }
}

/// `friction` and `restitution`, which bodies have too.
pub(super) fn read_contact(table: &mut Table) -> Result<(f64, f64)> {
    Ok((
        table.number("friction", Quantity::RATIO, NotNegative)?.unwrap_or(0.5),
        table.number("restitution", Quantity::RATIO, Fraction)?.unwrap_or(0.0),
    ))
}

fn scaled(placed: &PlacedShape) -> Result<ColliderShape> {
    let factor = |longest: f64| placed.scale.factor(longest);
    match placed.shape {
        Shape::Plane { normal } => Ok(ColliderShape::Plane { normal }),
        Shape::Primitive(Primitive::Sphere { radius }) => {
            Ok(ColliderShape::Sphere { radius: radius * factor(2.0 * radius) })
        }
        Shape::Primitive(Primitive::Box { size }) => {
            Ok(ColliderShape::Box { size: size * factor(size.max_element()) })
        }
        Shape::Primitive(Primitive::Capsule { radius, length }) => {
            let factor = factor(length + 2.0 * radius);
            Ok(ColliderShape::Capsule { radius: radius * factor, length: length * factor })
        }
        _ => Err(placed
            .place
            .error("a collider cannot have this shape", "use a plane, sphere, box or capsule")),
    }
}
