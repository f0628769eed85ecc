//! `[[cavity]]` and `[[cable]]`.

use glam::DVec3;
use pliant_core::define::Drive;

use super::body::BodySpec;
use super::names::body_of;
use super::place::Place;
use super::shape::RegionSpec;
use super::table::Table;
use super::value::Bounds::{self, Any, Between, NotNegative};
use crate::Result;
use crate::units::Quantity;

#[derive(Clone, Debug)]
pub(crate) struct ActuatorSpec {
    pub(crate) place: Place,
    pub(crate) name: String,
    pub(crate) body: usize,
    pub(crate) shape: ActuatorShape,
    pub(crate) drive: Drive,
    pub(crate) over: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum ActuatorShape {
    Cavity(Option<RegionSpec>),
    Cable { path: Vec<(DVec3, Place)>, from: Option<DVec3> },
}

/// A key that drives an actuator.
type DriveKey = (&'static str, Quantity, Bounds, fn(f64) -> Drive);

impl ActuatorSpec {
    pub(super) fn read_cavity(name: String, mut table: Table, bodies: &[BodySpec]) -> Result<Self> {
        let shape = ActuatorShape::Cavity(RegionSpec::read_optional(&mut table, "region")?);
        let keys: [DriveKey; 2] = [
            ("pressure", Quantity::PRESSURE, Any, Drive::Pressure),
            ("volume", Quantity::RATIO, Between(1e-3, 1e6), Drive::Volume),
        ];
        Self::read(name, table, bodies, (shape, keys))
    }

    pub(super) fn read_cable(name: String, mut table: Table, bodies: &[BodySpec]) -> Result<Self> {
        let value = table.require(
            "path",
            if table.dimension == 2 { "[[0, 0], [1, 0]]" } else { "[[0, 0, 0], [1, 0, 0]]" },
        )?;
        let places = value.list("a list of points")?.into_iter().map(|point| point.place);
        let path: Vec<_> = value.points()?.into_iter().zip(places).collect();
        let from = table.vector("from", Quantity::LENGTH)?;
        if path.len() + usize::from(from.is_some()) < 2 || path.is_empty() {
            return Err(value.must_be("at least two points", "or one, with a `from`"));
        }
        let keys: [DriveKey; 2] = [
            ("tension", Quantity::FORCE, NotNegative, Drive::Tension),
            ("pull", Quantity::LENGTH, Any, Drive::Pull),
        ];
        Self::read(name, table, bodies, (ActuatorShape::Cable { path, from }, keys))
    }

    fn read(
        name: String,
        mut table: Table,
        bodies: &[BodySpec],
        (shape, keys): (ActuatorShape, [DriveKey; 2]),
    ) -> Result<Self> {
        let mut drive = None;
        for (key, quantity, bounds, make) in keys {
            drive = drive.or(table.number(key, quantity, bounds)?.map(make));
        }
        let body = body_of(&mut table, bodies)?;
        let over = table.number("over", Quantity::TIME, NotNegative)?.unwrap_or(super::pin::DEFAULT_OVER);
        table.finish()?;
        let [first, second] = keys.map(|key| key.0);
        table.either(first, second)?;
        let drive = drive.ok_or_else(|| {
            table.place.error("nothing drives this", format!("add a `{first}` or a `{second}`"))
        })?;
        Ok(Self { place: table.place.clone(), name, body, shape, drive, over })
    }
}
