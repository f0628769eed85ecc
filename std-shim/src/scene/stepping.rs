//! `integrator` and `refresh`, of the scene or of one body.

use pliant_core::define::Refresh;

use super::table::Table;
use super::{Integrator, Stepping};
use crate::Result;

const INTEGRATORS: &[(&str, Integrator)] =
    &[("auto", Integrator::Auto), ("explicit", Integrator::Explicit), ("implicit", Integrator::Implicit)];
const REFRESHES: &[(&str, Refresh)] = &[("auto", Refresh::Auto), ("never", Refresh::Never)];

pub(super) fn read(table: &mut Table) -> Result<Stepping> {
    let integrator = table.choice("integrator", INTEGRATORS)?;
    let refresh = match table.get("refresh") {
        Some(value) if value.raw.is_str() => Some(value.choice(REFRESHES)?),
        Some(value) => Some(Refresh::Every(value.count(1..=1_000_000_000)? as u32)),
        None => None,
    };
    if integrator == Some(Integrator::Explicit) {
        table.refuse(&["refresh"], "explicit steps", "remove it")?;
    }
    Ok(Stepping { integrator, refresh })
}
