//! `[[load]]`.

use glam::DVec3;

use super::ModelKind;
use super::body::BodySpec;
use super::names::body_of;
use super::shape::RegionSpec;
use super::table::Table;
use super::value::Bounds::{Any, NotNegative, Positive};
use crate::Result;
use crate::units::Quantity;

#[derive(Clone, Debug)]
pub(crate) struct LoadSpec {
    pub(crate) name: String,
    pub(crate) body: usize,
    pub(crate) region: RegionSpec,
    /// Zero for a pressure.
    pub(crate) force: DVec3,
    pub(crate) pressure: Option<f64>,
    /// On a rod, in place of a force.
    pub(crate) torque: Option<DVec3>,
    pub(crate) per_node: bool,
    pub(crate) from: f64,
    pub(crate) until: Option<f64>,
    pub(crate) case: Option<String>,
}

impl LoadSpec {
    pub(super) fn read(name: String, mut table: Table, bodies: &[BodySpec]) -> Result<Self> {
        let example = if table.dimension == 2 { "[0, -1]" } else { "[0, -1, 0]" };
        let pressure = table.number("pressure", Quantity::PRESSURE, Any)?;
        table.either("force", "pressure")?;
        let torque = table.axial("torque", Quantity::TORQUE)?;
        ["force", "pressure"].into_iter().try_for_each(|key| table.either(key, "torque"))?;
        let load = Self {
            name,
            body: body_of(&mut table, bodies)?,
            region: RegionSpec::read(&mut table)?,
            force: match (pressure, torque) {
                (None, None) => table.require("force", example)?.vector(Quantity::FORCE, Any)?,
                _ => DVec3::ZERO,
            },
            torque,
            pressure,
            per_node: table.flag("per_node")?.unwrap_or(false),
            from: table.number("from", Quantity::TIME, NotNegative)?.unwrap_or(0.0),
            until: table.number("until", Quantity::TIME, Positive)?,
            case: read_case(&mut table)?,
        };
        table.finish()?;
        if bodies[load.body].model != ModelKind::Rod {
            table.refuse(&["torque"], "a body that is no rod", "give it two opposite forces")?;
        }
        if pressure.is_some() {
            table.refuse(&["per_node"], "a pressure", "remove it, or give a `force`")?;
        }
        if load.until.is_some_and(|until| until <= load.from) {
            return Err(table
                .place_of("until")
                .error("this load never acts", "make `until` later than `from`"));
        }
        Ok(load)
    }
}

/// Lab tables often number their cases, so a whole number is a name too.
fn read_case(table: &mut Table) -> Result<Option<String>> {
    match table.get("case") {
        Some(value) if value.raw.is_integer() => Ok(Some(value.count(0..=u64::MAX)?.to_string())),
        // A table's cells lose the spaces around them.
        _ => Ok(table.text("case")?.map(|name| name.trim().to_owned())),
    }
}
