//! `shape`, the keys that place it, and `region`.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DQuat, DVec3};

use super::baked_body::BakedBody;
use super::file::{SetChoice, read_options};
use super::place::Place;
use super::table::Table;
use super::value::Bounds::{Any, NotNegative, Positive};
use super::value::Value;
use crate::formats::{FileOptions, MeshFile};
use crate::geometry::rotation_by;
use crate::geometry::{Bounds, Primitive};
use crate::units::Quantity;
use crate::{Baked, Result};

const LENGTH: Quantity = Quantity::LENGTH;

/// A shape about its own origin.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Primitive(Primitive),
    Polygon {
        outline: Vec<DVec3>,
        holes: Vec<Vec<DVec3>>,
    },
    /// `content` is there if the file has been read already.
    File {
        path: PathBuf,
        options: FileOptions,
        content: Option<Arc<MeshFile>>,
    },
    Baked(BakedBody),
    /// A half-space, which is solid behind its unit normal.
    Plane {
        normal: DVec3,
    },
    /// A rectangle in the plane y = 0, with these sides along x and z.
    Sheet {
        size: [f64; 2],
    },
    /// The centre line of a rod.
    Curve {
        points: Vec<DVec3>,
    },
    /// Nodes and springs written by hand.
    Network {
        points: Vec<DVec3>,
        links: Vec<[u32; 2]>,
    },
}

/// Reads a shape from the value of its key and from the table that holds the key.
type ShapeReader = fn(&Value, &mut Table) -> Result<Shape>;

const SHAPES: &[(&str, ShapeReader)] = &[
    ("box", |value, _| Ok(Shape::Primitive(Primitive::Box { size: value.vector(LENGTH, Positive)? }))),
    ("sphere", |value, _| {
        Ok(Shape::Primitive(Primitive::Sphere { radius: value.number(LENGTH, Positive)? }))
    }),
    ("capsule", |value, _| round(value, "length", |radius, length| Primitive::Capsule { radius, length })),
    ("cylinder", |value, _| round(value, "length", |radius, length| Primitive::Cylinder { radius, length })),
    ("torus", |value, _| round(value, "tube", |radius, tube| Primitive::Torus { radius, tube })),
    ("polygon", polygon),
    ("file", file),
    ("plane", plane),
    ("points", network),
    ("sheet", sheet),
    ("curve", curve),
];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Scale {
    /// The scene gives neither `scale` nor `size`.
    Unstated,
    Factor(f64),
    /// Scales the longest side to this length.
    Size(f64),
}

impl Scale {
    /// The factor for a shape whose longest side is `longest`.
    pub(crate) fn factor(self, longest: f64) -> f64 {
        match self {
            Self::Size(size) if longest > 0.0 => size / longest,
            Self::Size(_) | Self::Unstated => 1.0,
            Self::Factor(factor) => factor,
        }
    }
}

/// A shape that is scaled, then turned, then moved.
#[derive(Clone, Debug)]
pub(crate) struct PlacedShape {
    pub(crate) place: Place,
    pub(crate) dimension: usize,
    pub(crate) shape: Shape,
    pub(crate) scale: Scale,
    pub(crate) rotation: DQuat,
    pub(crate) position: DVec3,
}

impl PlacedShape {
    /// Reads `shape`, `scale`, `size`, `rotation` and `position` from a table that has other keys too.
    pub(super) fn read(table: &mut Table) -> Result<Self> {
        let shape = read_shape(&table.require("shape", "{ sphere = 0.1 }")?)?;
        let factor = table.number("scale", Quantity::RATIO, Positive)?;
        let size = table.number("size", LENGTH, Positive)?;
        table.either("scale", "size")?;
        if let Shape::Plane { .. } = shape {
            table.refuse(&["size"], "a plane, which has no end", "remove it")?;
        }
        Ok(Self {
            place: table.place_of("shape"),
            dimension: table.dimension,
            shape,
            scale: size.map(Scale::Size).or(factor.map(Scale::Factor)).unwrap_or(Scale::Unstated),
            rotation: read_rotation(table)?,
            position: table.vector("position", LENGTH)?.unwrap_or_default(),
        })
    }

    /// A shape about the origin, from the value of its key.
    pub(super) fn unplaced(value: &Value) -> Result<Self> {
        let (place, dimension) = (value.place.clone(), value.dimension);
        let (scale, rotation, position) = (Scale::Unstated, DQuat::IDENTITY, DVec3::ZERO);
        Ok(Self { place, dimension, shape: read_shape(value)?, scale, rotation, position })
    }

    /// Points of the shape, in the world.
    pub(crate) fn place_points(&self, points: &[DVec3]) -> Vec<DVec3> {
        let factor = self.scale.factor(Bounds::of(points.iter().copied()).size().max_element());
        points.iter().map(|&point| self.rotation * (point * factor) + self.position).collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RegionSpec {
    pub(crate) place: Place,
    pub(crate) extent: Extent,
}

#[derive(Clone, Debug)]
pub(crate) enum Extent {
    Box {
        min: DVec3,
        max: DVec3,
    },
    Shape(PlacedShape),
    /// A set of the body's own file.
    Set(SetChoice),
}

impl RegionSpec {
    /// Reads the `region` of `owner`.
    pub(super) fn read(owner: &mut Table) -> Result<Self> {
        Self::read_key(owner, "region")
    }

    /// Reads a region that `owner` may have under `key`.
    pub(super) fn read_optional(owner: &mut Table, key: &'static str) -> Result<Option<Self>> {
        owner.get(key).map(|_| Self::read_key(owner, key)).transpose()
    }

    fn read_key(owner: &mut Table, key: &'static str) -> Result<Self> {
        let example = match owner.dimension {
            2 => "{ min = [0, 0], max = [1, 1] }",
            _ => "{ min = [0, 0, 0], max = [1, 1, 1] }",
        };
        let mut table = owner.require(key, example)?.table(example)?;
        let min = table.vector("min", LENGTH)?;
        let max = table.vector("max", LENGTH)?;
        table.either("min", "shape")?;
        table.either("max", "shape")?;
        let shape = table.get("shape").map(|_| PlacedShape::read(&mut table)).transpose()?;
        let set = SetChoice::read(&mut table)?;
        ["min", "max", "shape"].into_iter().try_for_each(|key| table.either(key, "set"))?;
        let place = owner.place_of(key);
        let cure = format!("write {example}, or {{ shape = {{ sphere = 0.1 }}, position = … }}");
        if shape.is_none() && SHAPES.iter().any(|(key, _)| table.has(key)) {
            return Err(place.error("a region's shape stands under the key `shape`", cure));
        }
        table.finish()?;
        if let Some(set) = set {
            return Ok(Self { place, extent: Extent::Set(set) });
        }
        let extent = match (min, max, shape) {
            (_, _, Some(shape)) => Extent::Shape(shape),
            (Some(min), Some(max), _) if min.cmple(max).all() => Extent::Box { min, max },
            (Some(_), Some(_), _) => {
                return Err(
                    place.error("`min` lies above `max`", "no number of `min` may exceed that of `max`")
                );
            }
            _ => return Err(place.error("a region needs `min` and `max`, a `shape` or a `set`", cure)),
        };
        Ok(Self { place, extent })
    }
}

/// Reads `rotation`, which turns about x, then y, then z.
pub(super) fn read_rotation(table: &mut Table) -> Result<DQuat> {
    Ok(rotation_by(table.axial("rotation", Quantity::ANGLE)?.unwrap_or_default()))
}

fn read_shape(value: &Value) -> Result<Shape> {
    let mut table = value.table("{ sphere = 0.1 } or { file = \"part.obj\" }")?;
    let given: Vec<_> = SHAPES.iter().filter_map(|&(key, read)| Some((table.get(key)?, read))).collect();
    let Some((first, read)) = given.first() else {
        table.finish()?;
        return Err(value.place.error("this shape is empty", "write one, such as { sphere = 0.1 }"));
    };
    if let Some((second, _)) = given.get(1) {
        table.either(first.key, second.key)?;
    }
    let shape = read(first, &mut table)?;
    table.refuse(
        &["scale", "size", "rotation", "position"],
        "the inside of `shape`",
        "put it beside `shape`",
    )?;
    table.finish()?;
    Ok(shape)
}

/// A primitive that is given by its radius and one more length.
fn round(value: &Value, other: &'static str, make: fn(f64, f64) -> Primitive) -> Result<Shape> {
    let mut table = value.table(&format!("{{ radius = 0.1, {other} = 0.05 }}"))?;
    let radius = table.require("radius", "0.1")?.number(LENGTH, Positive)?;
    let primitive = make(radius, table.require(other, "0.05")?.number(LENGTH, NotNegative)?);
    table.finish()?;
    match primitive.fault(value.dimension) {
        Some(fault) => Err(value.place.error(fault, "")),
        None => Ok(Shape::Primitive(primitive)),
    }
}

fn polygon(value: &Value, table: &mut Table) -> Result<Shape> {
    if value.dimension != 2 {
        return Err(value
            .place
            .error("a polygon is a 2-D shape", "put `dimension = 2` at the top of the scene"));
    }
    let ring = |value: &Value| match value.points()? {
        points if points.len() < 3 => Err(value.must_be("at least three points", "")),
        points => Ok(points),
    };
    let holes = table.get("holes").map(|holes| holes.list("a list of outlines")).transpose()?;
    Ok(Shape::Polygon {
        outline: ring(value)?,
        holes: holes.iter().flatten().map(ring).collect::<Result<_>>()?,
    })
}

fn file(value: &Value, table: &mut Table) -> Result<Shape> {
    // A scene written on Windows finds its files elsewhere too.
    let path = value.place.source.folder.join(value.text()?.replace('\\', "/"));
    if Baked::is_model_file(&path) {
        return BakedBody::read(&path, value, table);
    }
    if value.dimension == 2 {
        return Err(value
            .place
            .error("a mesh file is a 3-D shape", "in 2-D, write the outline as a `polygon`"));
    }
    Ok(Shape::File { options: read_options(&path, table)?, path, content: None })
}

fn plane(value: &Value, _: &mut Table) -> Result<Shape> {
    let normal = value.vector(Quantity::RATIO, Any)?.try_normalize();
    let normal =
        normal.ok_or_else(|| value.must_be("a direction, not zero", "a floor's normal is along +y"))?;
    Ok(Shape::Plane { normal })
}

fn network(value: &Value, table: &mut Table) -> Result<Shape> {
    let points = value.points()?;
    let last = points.len().checked_sub(1).ok_or_else(|| value.must_be("at least one point", ""))?;
    let link = |link: &Value| {
        let [from, to] = &link.list("pairs of indices, such as [[0, 1]]")?[..] else {
            return Err(link.must_be("pairs of indices", "write two, such as [0, 1]"));
        };
        let ends = [from.count(0..=last as u64)? as u32, to.count(0..=last as u64)? as u32];
        if points[ends[0] as usize] == points[ends[1] as usize] {
            return Err(link.place.error("this link has no length", "join two points that lie apart"));
        }
        Ok(ends)
    };
    let links = table.require("links", "[[0, 1]]")?.list("a list of pairs, such as [[0, 1]]")?;
    let links = links.iter().map(link).collect::<Result<_>>()?;
    Ok(Shape::Network { points, links })
}

fn sheet(value: &Value, _: &mut Table) -> Result<Shape> {
    if value.dimension == 2 {
        return Err(value
            .place
            .error("a sheet is a 3-D shape", "in 2-D, use a `curve` and `model = \"rod\"`"));
    }
    let [x, z] = &value.list("two sides, [x, z]")?[..] else {
        return Err(value.must_be("two sides, [x, z]", "its thickness is the body's `wall`"));
    };
    Ok(Shape::Sheet { size: [x.number(LENGTH, Positive)?, z.number(LENGTH, Positive)?] })
}

fn curve(value: &Value, _: &mut Table) -> Result<Shape> {
    let mut points = value.points()?;
    points.dedup();
    if points.len() < 2 {
        return Err(value.must_be("at least two different points", ""));
    }
    Ok(Shape::Curve { points })
}
