//! `[[collider]]`.

use glam::DVec3;

use super::place::Place;
use super::shape::{PlacedShape, Shape};
use super::table::Table;
use super::value::Bounds::{Fraction, NotNegative, Positive};
use crate::Result;
use crate::geometry::Primitive;
use crate::units::Quantity;

#[derive(Clone, Debug)]
pub(crate) struct ColliderSpec {
    pub(crate) place: Place,
    pub(crate) name: String,
    pub(crate) shape: PlacedShape,
    pub(crate) velocity: DVec3,
    pub(crate) spin: DVec3,
    pub(crate) mass: Option<f64>,
    pub(crate) friction: f64,
    pub(crate) restitution: f64,
}

impl ColliderSpec {
    pub(super) fn read(name: String, mut table: Table) -> Result<Self> {
        let (friction, restitution) = read_contact(&mut table)?;
        let collider = Self {
            place: table.place.clone(),
            name,
            shape: PlacedShape::read(&mut table)?,
            velocity: table.vector("velocity", Quantity::SPEED)?.unwrap_or_default(),
            spin: table.axial("spin", Quantity::SPIN)?.unwrap_or_default(),
            mass: table.number("mass", Quantity::MASS, Positive)?,
            friction,
            restitution,
        };
        table.finish()?;
        match collider.shape.shape {
            Shape::Primitive(
                Primitive::Sphere { .. } | Primitive::Box { .. } | Primitive::Capsule { .. },
            ) => {}
            _ => table.refuse(
                &["mass"],
                "a collider of this shape",
                "only a sphere, box or capsule can be free; for another shape use a stiff [[body]]",
            )?,
        }
        Ok(collider)
    }
}

/// `friction` and `restitution`, which bodies have too.
pub(super) fn read_contact(table: &mut Table) -> Result<(f64, f64)> {
    Ok((
        table.number("friction", Quantity::RATIO, NotNegative)?.unwrap_or(0.5),
        table.number("restitution", Quantity::RATIO, Fraction)?.unwrap_or(0.0),
    ))
}
