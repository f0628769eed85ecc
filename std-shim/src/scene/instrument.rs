//! A tool's `needle`, `blade` or `jaws`.

use glam::{DQuat, DVec3};
use pliant_core::define::{BladeDef, Instrument, JawsDef, NeedleDef, ToolDef};

use super::ModelKind;
use super::body::BodySpec;
use super::shape::{PlacedShape, Shape};
use super::table::Table;
use super::tool::read_time;
use super::value::Bounds::{NotNegative, Positive};
use super::value::Value;
use crate::Result;
use crate::geometry::Primitive;
use crate::units::Quantity;

/// The radius of a needle and of a blade that are given no size, in metres.
const NEEDLE_RADIUS: f64 = 0.0005;
const BLADE_RADIUS: f64 = 0.01;

/// Gives a tool its instrument, and a radius if it has none. Returns the times and the angles of its jaws.
pub(super) fn read(
    table: &mut Table,
    tool: &mut ToolDef<3>,
    (shapes, bodies): (&mut Vec<PlacedShape>, &[BodySpec]),
) -> Result<Vec<[f64; 2]>> {
    let mut keys = |key| table.get(key).map(|value| value.table(&format!("{key} = {{ … }}"))).transpose();
    let (needle, blade, jaws) = (keys("needle")?, keys("blade")?, keys("jaws")?);
    [["needle", "blade"], ["needle", "jaws"], ["blade", "jaws"]]
        .iter()
        .try_for_each(|[first, second]| table.either(first, second))?;
    let (mut radius, mut opening) = (0.0, Vec::new());
    if let Some(mut keys) = needle {
        let mut needle = read_needle(&mut keys)?;
        radius = take_shaft(shapes, &mut needle)?.unwrap_or(NEEDLE_RADIUS);
        needle.bending_stiffness =
            read_bending(&mut keys, if tool.radius > 0.0 { tool.radius } else { radius })?;
        keys.finish()?;
        tool.instrument = Instrument::Needle(needle);
    } else if let Some(mut keys) = blade {
        let toughness = keys.require("toughness", "100")?.number(Quantity::TOUGHNESS, Positive)?;
        keys.finish()?;
        if !bodies.is_empty() && !bodies.iter().any(|body| body.model == ModelKind::Voxels) {
            return Err(keys.place.error(
                "a blade cuts only voxels, and no body is of those",
                "give the body `model = \"voxels\"`",
            ));
        }
        (tool.instrument, radius) = (Instrument::Blade(BladeDef::new(toughness)), BLADE_RADIUS);
    } else if let Some(mut keys) = jaws {
        let mut size = |key, example| keys.require(key, example)?.number(Quantity::LENGTH, Positive);
        let (length, width) = (size("length", "\"20 mm\"")?, size("width", "\"4 mm\"")?);
        let mut jaws = JawsDef::new(
            length,
            width,
            keys.require("grip_force", "\"2 N\"")?.number(Quantity::FORCE, Positive)?,
        );
        opening = keys.get("opening").map_or(Ok(opening), |value| read_opening(&value))?;
        keys.finish()?;
        jaws.open = opening.iter().map(|own| own[1]).find(|&angle| angle > 0.0).unwrap_or(jaws.open);
        (tool.instrument, radius) = (Instrument::Jaws(jaws), width);
    }
    if tool.radius == 0.0 {
        tool.radius = radius;
    }
    Ok(opening)
}

fn read_needle(keys: &mut Table) -> Result<NeedleDef> {
    let mut needle = NeedleDef::new(
        keys.require("puncture_force", "\"1 N\"")?.number(Quantity::FORCE, Positive)?,
        keys.require("cutting_force", "\"0.4 N\"")?.number(Quantity::FORCE, NotNegative)?,
        keys.require("friction", "\"20 N/m\"")?.number(Quantity::STIFFNESS, NotNegative)?,
    );
    needle.length = keys.number("length", Quantity::LENGTH, Positive)?.unwrap_or(needle.length);
    Ok(needle)
}

/// E·I of a tube of that outer `radius`, or zero for a needle that has no modulus.
fn read_bending(keys: &mut Table, radius: f64) -> Result<f64> {
    let Some(young) = keys.number("young", Quantity::PRESSURE, Positive)? else {
        return keys.refuse(&["bore"], "a rigid needle", "give it a `young` too").map(|()| 0.0);
    };
    let bore = keys.number("bore", Quantity::LENGTH, NotNegative)?.unwrap_or(0.0);
    if bore >= radius {
        return Err(keys
            .place_of("bore")
            .error("the bore leaves the needle no wall", "give the inner radius"));
    }
    Ok(young * std::f64::consts::FRAC_PI_4 * (radius.powi(4) - bore.powi(4)))
}

/// Takes the first of the `shapes` for the needle itself, and returns its radius.
fn take_shaft(shapes: &mut Vec<PlacedShape>, needle: &mut NeedleDef) -> Result<Option<f64>> {
    let Some(first) = shapes.first() else { return Ok(None) };
    let (radius, length) = match first.shape {
        Shape::Primitive(Primitive::Capsule { radius, length }) => (radius, length + 2.0 * radius),
        Shape::Primitive(Primitive::Cylinder { radius, length }) => (radius, length),
        _ => {
            return Err(first.place.error(
                "a needle's first shape is its shaft",
                "make it a capsule, or give a `radius` in place of `shape`",
            ));
        }
    };
    if first.rotation != DQuat::IDENTITY || first.position.with_y(0.0) != DVec3::ZERO {
        return Err(first.place.error(
            "a needle's shaft runs from the tool's origin along y",
            "leave it unplaced, and turn the tool",
        ));
    }
    let factor = first.scale.factor(length);
    needle.length = length * factor;
    shapes.remove(0);
    Ok(Some(radius * factor))
}

fn read_opening(value: &Value) -> Result<Vec<[f64; 2]>> {
    let (form, mut points) = ("a list of [t, degrees]", Vec::<[f64; 2]>::new());
    for point in value.list(form)? {
        let [time, angle] = &point.list(form)?[..] else {
            return Err(point.must_be(form, "this is not two numbers"));
        };
        let (time, radians) = (
            read_time(time, points.last().map(|last| last[0]))?,
            angle.number(Quantity::ANGLE, NotNegative)?.to_radians(),
        );
        if radians > std::f64::consts::FRAC_PI_2 + 1e-9 {
            return Err(angle.must_be("at most 90 degrees", "this is the whole angle between the jaws"));
        }
        points.push([time, radians]);
    }
    Ok(points)
}
