//! `[tool]`.

use glam::DVec3;
use pliant_core::define::ToolDef;

use super::Tool;
use super::pin::read_axes;
use super::shape::read_rotation;
use super::table::Table;
use super::value::Bounds::{Any, NotNegative, Positive};
use super::value::Value;
use crate::Result;
use crate::numerals::significant;
use crate::units::Quantity;

/// The core's limits on a tool's ticks in a step, and on its delay in ticks.
const MAX_TICKS: f64 = 4096.0;
const MAX_DELAY: f64 = 4.0;

pub(super) fn read(mut table: Table, step: f64) -> Result<Tool> {
    let radius = table.require("radius", "\"5 mm\"")?.number(Quantity::LENGTH, Positive)?;
    let mut settings = ToolDef::new(radius);
    for (key, quantity, bounds, value) in [
        ("stiffness", Quantity::STIFFNESS, Positive, &mut settings.stiffness),
        ("damping", Quantity::DASHPOT, NotNegative, &mut settings.damping),
        ("max_force", Quantity::FORCE, Positive, &mut settings.max_force),
        ("max_speed", Quantity::SPEED, Positive, &mut settings.max_speed),
        ("friction", Quantity::RATIO, NotNegative, &mut settings.friction),
        ("cut_force", Quantity::FORCE, Positive, &mut settings.cut_force),
        ("rate", Quantity::RATE, Positive, &mut settings.rate),
        ("delay", Quantity::TIME, NotNegative, &mut settings.delay),
    ] {
        *value = table.number(key, quantity, bounds)?.unwrap_or(*value);
    }
    settings.axes = read_axes(&mut table)?;
    settings.passivity = table.flag("passivity")?.unwrap_or(settings.passivity);
    let tool = Tool {
        name: table.text("name")?.unwrap_or_else(|| "tool".to_owned()),
        radius,
        position: table.vector("position", Quantity::LENGTH)?,
        rotation: read_rotation(&mut table)?,
        path: table.get("path").map_or(Ok(Vec::new()), |path| read_path(&path))?,
        settings,
    };
    table.finish()?;
    check_timing(&table, &settings, step)?;
    Ok(tool)
}

fn check_timing(table: &Table, settings: &ToolDef<3>, step: f64) -> Result<()> {
    let ticks = (settings.rate * step).round();
    if table.has("rate") && !(1.0..=MAX_TICKS).contains(&ticks) {
        let [least, most] = [1.0, MAX_TICKS].map(|ticks| significant(ticks / step, 4));
        let cure = format!("with this `step`, give from {least} to {most} Hz");
        return Err(table.place_of("rate").error("the tool must tick from 1 to 4096 times in a step", cure));
    }
    if (settings.delay / step * ticks.max(1.0)).round() > MAX_DELAY {
        let cure = format!("give at most {} s", significant(MAX_DELAY * step / ticks.max(1.0), 4));
        return Err(table.place_of("delay").error("the delay is more than 4 of the tool's ticks", cure));
    }
    Ok(())
}

fn read_path(path: &Value) -> Result<Vec<(f64, DVec3)>> {
    let form = if path.dimension == 2 { "[t, x, y]" } else { "[t, x, y, z]" };
    let mut points: Vec<(f64, DVec3)> = Vec::new();
    for point in path.list(&format!("a list of {form}"))? {
        let items = point.list(&format!("a list of {form}"))?;
        if items.len() != path.dimension + 1 {
            return Err(
                point.must_be(&format!("a list of {form}"), format!("this has {} numbers", items.len()))
            );
        }
        let time = items[0].number(Quantity::TIME, NotNegative)?;
        if points.last().is_some_and(|&(before, _)| time <= before) {
            return Err(items[0].must_be("in order of time", "make this later than the time before it"));
        }
        points.push((time, path.components(&items[1..], Quantity::LENGTH, Any)?));
    }
    if points.is_empty() {
        return Err(path.must_be(&format!("a list of {form}"), "this is empty"));
    }
    Ok(points)
}
