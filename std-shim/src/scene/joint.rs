//! `[[joint]]`.

use glam::DVec3;
use pliant_core::define::{JointSide, Motor};

use super::body::BodySpec;
use super::collider::ColliderSpec;
use super::place::Place;
use super::shape::RegionSpec;
use super::table::Table;
use super::value::Bounds::{Any, NotNegative, Positive};
use super::value::Value;
use crate::Result;
use crate::spelling::suggest;
use crate::units::Quantity;

#[derive(Clone, Debug)]
pub(crate) struct JointSpec {
    pub(crate) place: Place,
    pub(crate) name: String,
    pub(crate) sides: [JointSide; 2],
    pub(crate) kind: JointShape,
    pub(crate) stiffness: Option<f64>,
    pub(crate) damping: f64,
    pub(crate) break_force: Option<f64>,
    pub(crate) motor: Motor,
    pub(crate) collide: bool,
}

/// Where a joint holds its sides, in the world.
#[derive(Clone, Debug)]
pub(crate) enum JointShape {
    /// Without a region it welds a free collider.
    Glue(Option<RegionSpec>),
    Ball {
        at: DVec3,
    },
    Hinge {
        at: DVec3,
        axis: DVec3,
    },
    Tether {
        ends: [DVec3; 2],
        length: Option<f64>,
    },
}

impl JointSpec {
    pub(super) fn read(
        name: String,
        mut table: Table,
        (bodies, colliders): (&[BodySpec], &[ColliderSpec]),
    ) -> Result<Self> {
        let between = table.require("between", "[\"wheel\", \"car\"]")?;
        let region = RegionSpec::read_optional(&mut table, "region")?;
        let [at, to] = [table.vector("at", Quantity::LENGTH)?, table.vector("to", Quantity::LENGTH)?];
        let axis = table.get("axis").map(read_axis).transpose()?;
        let length = table.number("length", Quantity::LENGTH, NotNegative)?;
        let motor = table.table("motor")?.map(read_motor).transpose()?;
        let joint = Self {
            place: table.place.clone(),
            name,
            sides: read_sides(&between, bodies, colliders)?,
            // In 2-D every joint turns about z.
            kind: match (at, to, axis.or(motor.filter(|_| table.dimension == 2).map(|_| DVec3::Z))) {
                (None, ..) => JointShape::Glue(region),
                (Some(at), Some(to), _) => JointShape::Tether { ends: [at, to], length },
                (Some(at), None, Some(axis)) => JointShape::Hinge { at, axis },
                (Some(at), None, None) => JointShape::Ball { at },
            },
            stiffness: table.number("stiffness", Quantity::STIFFNESS, Positive)?,
            damping: table.number("damping", Quantity::DASHPOT, NotNegative)?.unwrap_or(0.0),
            break_force: table.number("break_force", Quantity::FORCE, Positive)?,
            motor: motor.unwrap_or_default(),
            collide: table.flag("collide")?.unwrap_or(false),
        };
        table.finish()?;
        joint.check(&table)?;
        Ok(joint)
    }

    fn check(&self, table: &Table) -> Result<()> {
        table.either("region", "at")?;
        table.either("axis", "to")?;
        for (key, other) in [("axis", "at"), ("to", "at"), ("length", "to"), ("damping", "stiffness")] {
            table.only_with(key, other)?;
        }
        if !matches!(self.kind, JointShape::Hinge { .. }) {
            table.refuse(
                &["motor"],
                "a joint that is no hinge",
                "give it `at` and an `axis`, or remove this",
            )?;
        }
        let has = |wanted: fn(&JointSide) -> bool| self.sides.iter().any(wanted);
        match &self.kind {
            JointShape::Glue(None) if !has(|side| matches!(side, JointSide::Collider(_))) => Err(self
                .place
                .error("this joint does not say where it is", "add a `region` to glue, or a point `at`")),
            JointShape::Glue(Some(region)) if !has(|side| matches!(side, JointSide::Body(_))) => Err(region
                .place
                .error("a collider has no nodes to glue", "remove `region`, and the two are welded")),
            _ => Ok(()),
        }
    }
}

fn read_sides(between: &Value, bodies: &[BodySpec], colliders: &[ColliderSpec]) -> Result<[JointSide; 2]> {
    let side = |value: &Value| {
        let name = value.text()?;
        match (
            bodies.iter().position(|own| own.name == name),
            colliders.iter().position(|own| own.name == name),
        ) {
            (Some(body), None) => Ok(JointSide::Body(body)),
            (None, Some(collider)) if colliders[collider].mass.is_some() => Ok(JointSide::Collider(collider)),
            (None, Some(_)) => Err(value.place.error(
                format!("collider `{name}` is not free"),
                "give it a `mass`; or leave this name out, for a joint to the world",
            )),
            (Some(_), Some(_)) => {
                Err(value.place.error(format!("a body and a collider are both named `{name}`"), "rename one"))
            }
            (None, None) => {
                let names: Vec<&str> = bodies
                    .iter()
                    .map(|own| &*own.name)
                    .chain(colliders.iter().map(|own| &*own.name))
                    .collect();
                Err(value
                    .place
                    .error(format!("no body or collider is named `{name}`"), suggest(name, &names)))
            }
        }
    };
    let names = if between.raw.is_str() { vec![between.clone()] } else { between.list("one name or two")? };
    match &names[..] {
        [first] => Ok([side(first)?, JointSide::World]),
        [first, second] if side(first)? != side(second)? => Ok([side(first)?, side(second)?]),
        _ => Err(between.must_be("two different names", "or one, for a joint to the world")),
    }
}

/// It has three numbers in 2-D too.
fn read_axis(value: Value) -> Result<DVec3> {
    let axis = Value { dimension: 3, ..value.clone() }
        .vector(Quantity::RATIO, Any)
        .ok()
        .and_then(DVec3::try_normalize);
    match value.dimension {
        2 => axis
            .filter(|axis| axis.truncate() == glam::DVec2::ZERO)
            .ok_or_else(|| value.must_be("[0, 0, 1] in 2-D", "it can be left out")),
        _ => axis.ok_or_else(|| value.must_be("a direction, [x, y, z], and not zero", "")),
    }
}

fn read_motor(mut table: Table) -> Result<Motor> {
    let speed = table.require("speed", "\"60 rpm\"")?.number(Quantity::SPIN, Any)?;
    let max_torque = table.number("max_torque", Quantity::TORQUE, NotNegative)?;
    table.finish()?;
    Ok(Motor::new(speed, max_torque.unwrap_or(f64::INFINITY)))
}
