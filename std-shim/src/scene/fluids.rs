//! `wind`, `air_density` and `water`.

use pliant_core::define::Fluids;

use super::table::Table;
use super::value::Bounds::{Any, NotNegative, Positive};
use crate::Result;
use crate::units::Quantity;

/// kg/m³.
const OF_WATER: f64 = 1000.0;

pub(super) const KEYS: [&str; 3] = ["wind", "air_density", "water"];

pub(super) fn read(table: &mut Table) -> Result<Fluids<3>> {
    let mut fluids = Fluids::NONE;
    fluids.wind = table.vector("wind", Quantity::SPEED)?.unwrap_or_default().into();
    fluids.air_density = table.number("air_density", Quantity::DENSITY, NotNegative)?.unwrap_or(0.0);
    if let Some(mut water) = table.table("water")? {
        fluids.water_level = water.number("level", Quantity::LENGTH, Any)?.unwrap_or(0.0);
        fluids.water_density = water.number("density", Quantity::DENSITY, Positive)?.unwrap_or(OF_WATER);
        water.finish()?;
    }
    Ok(fluids)
}
