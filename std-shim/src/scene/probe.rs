//! `[[probe]]`.

use glam::DVec3;

use super::body::BodySpec;
use super::names::body_of;
use super::place::Place;
use super::table::Table;
use super::value::Bounds::Any;
use crate::Result;
use crate::units::Quantity;

#[derive(Clone, Debug)]
pub(crate) struct ProbeSpec {
    pub(crate) place: Place,
    pub(crate) name: String,
    pub(crate) body: usize,
    pub(crate) at: DVec3,
}

impl ProbeSpec {
    pub(super) fn read(name: String, mut table: Table, bodies: &[BodySpec]) -> Result<Self> {
        let example = if table.dimension == 2 { "[0, 0]" } else { "[0, 0, 0]" };
        let body = body_of(&mut table, bodies)?;
        let at = table.require("at", example)?.vector(Quantity::LENGTH, Any)?;
        table.finish()?;
        Ok(Self { place: table.place_of("at"), name, body, at })
    }
}
