//! `[tool]`.

use super::table::Table;
use super::value::Bounds::Positive;
use crate::Result;
use crate::setup::Tool;
use crate::units::Quantity;

pub(super) fn read(mut table: Table) -> Result<Tool> {
    let tool = Tool {
        radius: table.require("radius", "\"5 mm\"")?.number(Quantity::LENGTH, Positive)?,
        position: table.vector("position", Quantity::LENGTH)?,
    };
    table.finish()?;
    Ok(tool)
}
