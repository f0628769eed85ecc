//! `[[cut]]`, and the keys of a body that say how it may be cut.

use glam::DVec3;

use super::body::BodySpec;
use super::names::body_of;
use super::shape::RegionSpec;
use super::table::Table;
use super::value::Bounds::{Any, NotNegative, Positive};
use super::{Cutting, ModelKind};
use crate::Result;
use crate::units::Quantity;

pub(super) const VOXEL_KEYS: &[&str] = &["levels", "cut_reserve", "cut_force", "cut_budget"];

#[derive(Clone, Debug)]
pub(crate) struct CutSpec {
    pub(crate) body: usize,
    pub(crate) time: f64,
    pub(crate) position: DVec3,
    pub(crate) normal: DVec3,
    pub(crate) region: Option<RegionSpec>,
}

impl CutSpec {
    pub(super) fn read(mut table: Table, bodies: &[BodySpec]) -> Result<Self> {
        let example = if table.dimension == 2 { "[1, 0]" } else { "[1, 0, 0]" };
        let body = body_of(&mut table, bodies)?;
        let cut = Self {
            body,
            time: table.number("time", Quantity::TIME, NotNegative)?.unwrap_or(0.0),
            position: table.vector("position", Quantity::LENGTH)?.unwrap_or_default(),
            region: RegionSpec::read_optional(&mut table, "region")?,
            normal: table.require("normal", example)?.vector(Quantity::RATIO, Any)?,
        };
        table.finish()?;
        let name = &bodies[body].name;
        if bodies[body].model != ModelKind::Voxels {
            return Err(table
                .place
                .error(format!("body `{name}` cannot be cut"), "give it `model = \"voxels\"`"));
        }
        if bodies[body].cutting.reserve == Some(0.0) {
            return Err(table
                .place
                .error(format!("body `{name}` has no room for cutting"), "raise its `cut_reserve`"));
        }
        let flat = || table.place_of("normal").error("`normal` has no direction", format!("try {example}"));
        Ok(Self { normal: cut.normal.try_normalize().ok_or_else(flat)?, ..cut })
    }
}

pub(super) fn read_cutting(table: &mut Table) -> Result<Cutting> {
    let cutting = Cutting {
        reserve: table.number("cut_reserve", Quantity::AREA, NotNegative)?,
        force: table.number("cut_force", Quantity::FORCE, Positive)?,
        budget: table.count("cut_budget", 1..=u32::MAX.into())?.unwrap_or(0) as u32,
    };
    if cutting.reserve == Some(0.0) {
        table.refuse(
            &["cut_force", "tear_strain"],
            "a body with no room for cutting",
            "raise `cut_reserve`",
        )?;
    }
    Ok(cutting)
}
