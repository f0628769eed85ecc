//! `[[pin]]`.

use glam::DVec3;

use super::body::BodySpec;
use super::names::body_of;
use super::shape::RegionSpec;
use super::table::Table;
use super::value::Bounds::{NotNegative, Positive};
use crate::Result;
use crate::units::Quantity;

/// Seconds that a `move` or an actuator takes, unless `over` says otherwise.
pub(super) const DEFAULT_OVER: f64 = 1.0;

#[derive(Clone, Debug)]
pub(crate) struct PinSpec {
    pub(crate) name: String,
    pub(crate) body: usize,
    pub(crate) region: RegionSpec,
    pub(crate) axes: [bool; 3],
    pub(crate) clamp: bool,
    pub(crate) shift: DVec3,
    pub(crate) over: f64,
    pub(crate) until: Option<f64>,
}

impl PinSpec {
    pub(super) fn read(name: String, mut table: Table, bodies: &[BodySpec]) -> Result<Self> {
        let default_over = if table.has("move") { DEFAULT_OVER } else { 0.0 };
        let pin = Self {
            name,
            body: body_of(&mut table, bodies)?,
            region: RegionSpec::read(&mut table)?,
            axes: read_axes(&mut table)?,
            clamp: table.flag("clamp")?.unwrap_or(false),
            shift: table.vector("move", Quantity::LENGTH)?.unwrap_or_default(),
            over: table.number("over", Quantity::TIME, NotNegative)?.unwrap_or(default_over),
            until: table.number("until", Quantity::TIME, Positive)?,
        };
        table.finish()?;
        table.only_with("over", "move")?;
        if pin.clamp && !bodies[pin.body].model.is_thin() {
            table.refuse(
                &["clamp"],
                "a solid",
                "remove it: a pin on a whole face already holds its slope",
            )?;
        }
        if let Some(axis) = (0..3).find(|&axis| pin.shift[axis] != 0.0 && !pin.axes[axis]) {
            let axis = ["x", "y", "z"][axis];
            let fault = format!("this pin moves along {axis}, which it does not hold");
            return Err(table.place_of("move").error(fault, format!("add {axis} to `axes`")));
        }
        Ok(pin)
    }
}

pub(super) fn read_axes(table: &mut Table) -> Result<[bool; 3]> {
    let Some(value) = table.get("axes") else { return Ok([true; 3]) };
    let letters = value.text()?.to_lowercase().replace([' ', ','], "");
    let axes = ['x', 'y', 'z'].map(|letter| letters.contains(letter));
    if letters.contains(|letter| !"xyz".contains(letter)) || !axes[..table.dimension].contains(&true) {
        let all = &"xyz"[..table.dimension];
        return Err(value.must_be(&format!("some of the letters \"{all}\""), "such as \"y\" or \"xy\""));
    }
    Ok(axes)
}
