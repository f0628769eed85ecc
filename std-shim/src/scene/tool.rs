//! `[[tool]]`.

use glam::{DQuat, DVec3};
use pliant_core::define::{Instrument, ToolDef};

use super::body::BodySpec;
use super::pin::read_axes;
use super::shape::{PlacedShape, Shape, read_rotation};
use super::table::Table;
use super::value::Bounds::{Any, NotNegative, Positive};
use super::value::Value;
use super::{Tool, instrument};
use crate::Result;
use crate::geometry::rotation_by;
use crate::numerals::significant;
use crate::units::Quantity;

/// The core's limits on a tool's ticks in a step, and on its delay in ticks.
const MAX_TICKS: f64 = 4096.0;
const MAX_DELAY: f64 = 4.0;

pub(super) fn read(name: String, mut table: Table, (step, bodies): (f64, &[BodySpec])) -> Result<Tool> {
    let mut shapes = table.get("shape").map_or(Ok(Vec::new()), |value| read_shapes(&value))?;
    let mut settings = ToolDef::new(table.number("radius", Quantity::LENGTH, Positive)?.unwrap_or(0.0));
    let opening = instrument::read(&mut table, &mut settings, (&mut shapes, bodies))?;
    for (key, quantity, bounds, value) in [
        ("stiffness", Quantity::STIFFNESS, Positive, &mut settings.stiffness),
        ("damping", Quantity::DASHPOT, NotNegative, &mut settings.damping),
        ("max_force", Quantity::FORCE, Positive, &mut settings.max_force),
        ("max_speed", Quantity::SPEED, Positive, &mut settings.max_speed),
        ("turn_stiffness", Quantity::TURN_STIFFNESS, Positive, &mut settings.turn_stiffness),
        ("max_torque", Quantity::TORQUE, Positive, &mut settings.max_torque),
        ("friction", Quantity::RATIO, NotNegative, &mut settings.friction),
        ("cut_force", Quantity::FORCE, Positive, &mut settings.cut_force),
        ("rate", Quantity::RATE, Positive, &mut settings.rate),
        ("delay", Quantity::TIME, NotNegative, &mut settings.delay),
    ] {
        *value = table.number(key, quantity, bounds)?.unwrap_or(*value);
    }
    settings.axes = read_axes(&mut table)?;
    settings.passivity = table.flag("passivity")?.unwrap_or(settings.passivity);
    let (path, turns) = table.get("path").map_or(Ok(Default::default()), |path| read_path(&path))?;
    let tool = Tool {
        name,
        place: table.place.clone(),
        radius: settings.radius,
        position: table.vector("position", Quantity::LENGTH)?,
        rotation: read_rotation(&mut table)?,
        shapes,
        path,
        turns,
        opening,
        settings,
    };
    if settings.radius == 0.0 && tool.shapes.is_empty() {
        table.require("radius", "\"5 mm\"")?;
    }
    table.finish()?;
    table.either("radius", "shape")?;
    if !tool.shapes.is_empty() || settings.instrument != Instrument::Probe {
        table.refuse(&["cut_force"], "a tool that is no ball", "for a scalpel, give it a `blade`")?;
    } else {
        table.refuse(
            &["turn_stiffness"],
            "a ball, which turns with the device",
            "remove it, or give the tool a `shape`",
        )?;
    }
    check_timing(&table, &settings, step)?;
    Ok(tool)
}

/// One shape, or a list of them. Each of those may be placed: `{ shape = …, position = … }`.
fn read_shapes(value: &Value) -> Result<Vec<PlacedShape>> {
    let items = if value.raw.is_table() {
        vec![value.clone()]
    } else {
        value.list("a shape, or a list of shapes")?
    };
    if items.is_empty() {
        return Err(value.must_be("a shape, or a list of shapes", "this is empty"));
    }
    let read = |item: &Value| {
        let mut table = item.table("{ sphere = 0.005 }")?;
        let placed = if table.has("shape") {
            PlacedShape::read(&mut table).and_then(|own| table.finish().map(|()| own))?
        } else {
            PlacedShape::unplaced(item)?
        };
        match placed.shape {
            Shape::Primitive(_) | Shape::Polygon { .. } | Shape::File { .. } => Ok(placed),
            _ => Err(placed.place.error(
                "a tool's shape must have a volume and an end",
                "use a box, a capsule, another solid or a closed mesh",
            )),
        }
    };
    items.iter().map(read).collect()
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

/// The points, and the rotation at each if any has angles. A point without them keeps those of the point before.
fn read_path(path: &Value) -> Result<Path> {
    let dimension = path.dimension;
    let form = if dimension == 2 {
        "a list of [t, x, y], with or without an angle"
    } else {
        "a list of [t, x, y, z], with or without three angles"
    };
    let (mut points, mut turns, mut has_turns): (Vec<(f64, DVec3)>, Vec<DQuat>, _) =
        (Vec::new(), Vec::new(), false);
    for point in path.list(form)? {
        let items = point.list(form)?;
        if ![dimension + 1, 3 * dimension - 2].contains(&items.len()) {
            return Err(point.must_be(form, format!("this has {} numbers", items.len())));
        }
        let time = read_time(&items[0], points.last().map(|last| last.0))?;
        points.push((time, path.components(&items[1..=dimension], Quantity::LENGTH, Any)?));
        let angles = items[dimension + 1..]
            .iter()
            .map(|angle| angle.number(Quantity::ANGLE, Any))
            .collect::<Result<Vec<_>>>()?;
        has_turns |= !angles.is_empty();
        turns.push(match angles[..] {
            [x, y, z] => rotation_by(DVec3::new(x, y, z)),
            [z] => rotation_by(DVec3::Z * z),
            _ => turns.last().copied().unwrap_or_default(),
        });
    }
    if points.is_empty() {
        return Err(path.must_be(form, "this is empty"));
    }
    Ok((points, if has_turns { turns } else { Vec::new() }))
}

type Path = (Vec<(f64, DVec3)>, Vec<DQuat>);

/// A time that must be later than the one `before` it.
pub(super) fn read_time(value: &Value, before: Option<f64>) -> Result<f64> {
    let time = value.number(Quantity::TIME, NotNegative)?;
    if before.is_some_and(|before| time <= before) {
        return Err(value.must_be("in order of time", "make this later than the time before it"));
    }
    Ok(time)
}
