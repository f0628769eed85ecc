//! `[[plan]]`.

use glam::DVec3;

use super::body::BodySpec;
use super::names::body_of;
use super::place::Place;
use super::shape::RegionSpec;
use super::table::Table;
use super::value::Bounds::{Any, Between, NotNegative, Positive};
use crate::Result;
use crate::units::Quantity;

const MAX_WAYPOINTS: usize = 1000;
const SAMPLINGS: &[(&str, Sampling)] = &[
    ("mixed", Sampling::Mixed),
    ("random", Sampling::Random),
    ("medial", Sampling::Medial),
    ("medial_axis", Sampling::Medial),
    ("contact", Sampling::Contact),
    ("contact_space", Sampling::Contact),
];

/// What is `None` here follows from the body.
#[derive(Clone, Debug)]
pub(crate) struct PlanSpec {
    pub(crate) place: Place,
    pub(crate) body: usize,
    pub(crate) waypoints: Vec<(DVec3, Place)>,
    pub(crate) bounds: Option<RegionSpec>,
    pub(crate) sampling: Sampling,
    /// The largest turn between two segments of the path, in radians.
    pub(crate) max_turn: Option<f64>,
    pub(crate) on_ground: bool,
    pub(crate) wiggle: Option<Wiggle>,
    pub(crate) per_node: bool,
    pub(crate) control: Option<RegionSpec>,
    pub(crate) goal_node: Option<DVec3>,
    pub(crate) speed: Option<f64>,
    pub(crate) threshold: Option<f64>,
    pub(crate) max_force: Option<f64>,
    pub(crate) limits: Limits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sampling {
    Mixed,
    Random,
    Medial,
    Contact,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wiggle {
    pub(crate) amplitude: f64,
    pub(crate) wavelength: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) volume_change: Option<f64>,
    pub(crate) stress: Option<f64>,
    pub(crate) energy: Option<f64>,
    /// Whether the first two bound the mean over the elements, and not the largest.
    pub(crate) mean: bool,
}

impl PlanSpec {
    pub(super) fn read_all(tables: Vec<Table>, bodies: &[BodySpec]) -> Result<Vec<Self>> {
        let mut plans: Vec<Self> = Vec::new();
        for table in tables {
            let plan = Self::read(table, bodies)?;
            if let Some(first) = plans.iter().find(|other| other.body == plan.body) {
                let fault =
                    format!("body `{}` has a plan on line {}", bodies[plan.body].name, first.place.line());
                return Err(plan.place.error(fault, "join their waypoints in one plan"));
            }
            plans.push(plan);
        }
        Ok(plans)
    }

    fn read(mut table: Table, bodies: &[BodySpec]) -> Result<Self> {
        let turn = table.number("max_turn", Quantity::ANGLE, Between(0.0, 180.001))?;
        let plan = Self {
            place: table.place.clone(),
            body: body_of(&mut table, bodies)?,
            waypoints: read_waypoints(&mut table)?,
            bounds: RegionSpec::read_optional(&mut table, "bounds")?,
            sampling: table.choice("sampling", SAMPLINGS)?.unwrap_or(Sampling::Mixed),
            max_turn: turn.map(f64::to_radians),
            on_ground: table.flag("on_ground")?.unwrap_or(false),
            wiggle: read_wiggle(&mut table)?,
            per_node: table.choice("mode", &[("uniform", false), ("per_node", true)])?.unwrap_or(false),
            control: RegionSpec::read_optional(&mut table, "control")?,
            goal_node: table.vector("goal_node", Quantity::LENGTH)?,
            speed: table.number("speed", Quantity::SPEED, Positive)?,
            threshold: table.number("threshold", Quantity::LENGTH, Positive)?,
            max_force: table.number("max_force", Quantity::FORCE, Positive)?,
            limits: Limits {
                volume_change: table.number("max_volume_change", Quantity::RATIO, Positive)?,
                stress: table.number("max_stress", Quantity::PRESSURE, Positive)?,
                energy: table.number("max_energy", Quantity::ENERGY, Positive)?,
                mean: table.choice("limit", &[("largest", false), ("mean", true)])?.unwrap_or(false),
            },
        };
        table.finish()?;
        Ok(plan)
    }
}

fn read_waypoints(table: &mut Table) -> Result<Vec<(DVec3, Place)>> {
    let value = table.require("waypoints", if table.dimension == 2 { "[[1, 0]]" } else { "[[1, 0, 0]]" })?;
    let points = value.list("a list of points")?;
    if !(1..=MAX_WAYPOINTS).contains(&points.len()) {
        return Err(value.must_be(&format!("from 1 to {MAX_WAYPOINTS} points"), "the last is the goal"));
    }
    points.iter().map(|point| Ok((point.vector(Quantity::LENGTH, Any)?, point.place.clone()))).collect()
}

fn read_wiggle(table: &mut Table) -> Result<Option<Wiggle>> {
    let Some(value) = table.get("wiggle") else { return Ok(None) };
    let mut table = value.table("{ amplitude = 0.1, wavelength = 1 }")?;
    let amplitude = table.require("amplitude", "0.1")?.number(Quantity::LENGTH, NotNegative)?;
    let wavelength = table.require("wavelength", "1")?.number(Quantity::LENGTH, Positive)?;
    table.finish()?;
    Ok(Some(Wiggle { amplitude, wavelength }))
}
