//! The keys of a `[[body]]` that is a shell or a rod.

use super::ModelKind;
use super::body::{BodySpec, GAS_KEYS};
use super::shape::Shape;
use super::table::Table;
use super::value::Bounds::{NotNegative, Positive};
use crate::Result;
use crate::units::Quantity;

const ROD_KEYS: &[&str] = &["radius", "bore", "straight"];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thin {
    /// A factor on a plate's bending stiffness.
    pub(crate) bending: f64,
    pub(crate) radius: f64,
    pub(crate) bore: f64,
    /// Whether a rod is straight at rest, and only starts along its curve.
    pub(crate) is_straight: bool,
}

impl Thin {
    pub(super) fn read(table: &mut Table) -> Result<Self> {
        Ok(Self {
            bending: table.number("bending", Quantity::RATIO, NotNegative)?.unwrap_or(1.0),
            radius: table.number("radius", Quantity::LENGTH, Positive)?.unwrap_or(0.0),
            bore: table.number("bore", Quantity::LENGTH, NotNegative)?.unwrap_or(0.0),
            is_straight: table.flag("straight")?.unwrap_or(false),
        })
    }
}

impl BodySpec {
    /// How far the outside of a shell or a rod is from its nodes.
    pub(crate) fn half_thickness(&self) -> f64 {
        if self.model == ModelKind::Shell { 0.5 * self.wall.unwrap_or(0.0) } else { self.thin.radius }
    }

    /// Refuses the keys and the shapes of shells and rods where they do not belong, and others where they do not.
    pub(super) fn check_thin(&self, table: &mut Table) -> Result<()> {
        let model = &format!("the `{}` model", self.model.name());
        for (kind, keys) in [(ModelKind::Shell, &["bending"][..]), (ModelKind::Rod, ROD_KEYS)] {
            let cure = format!("set `model = \"{}\"`", kind.name());
            if self.model != kind {
                table.refuse(keys, model, &format!("{cure}, or remove this"))?;
                if self.shape.shape.thin_model() == Some(kind) {
                    return Err(self
                        .shape
                        .place
                        .error(format!("this shape has no inside for {model}"), cure));
                }
            }
        }
        if !self.model.is_thin() {
            return Ok(());
        }
        table.refuse(&["stiffness", "spring_damping"], model, "use `young` and `viscosity`")?;
        table.refuse(&["relax", "part", "yield_strain", "tear_scatter", "thickness"], model, "remove it")?;
        if self.model == ModelKind::Shell { self.check_shell(table) } else { self.check_rod(table) }
    }

    fn check_shell(&self, table: &mut Table) -> Result<()> {
        if table.dimension == 2 {
            return Err(table
                .place_of("model")
                .error("a shell needs 3 dimensions", "in 2-D, use `model = \"rod\"`"));
        }
        table.require("wall", "\"1 mm\"")?;
        if matches!(self.shape.shape, Shape::Sheet { .. }) {
            table.refuse(
                &["pressure", "ambient"],
                "a sheet, which is open",
                "use a closed shape, or a [[load]] with a `pressure`",
            )?;
        }
        if self.gas.is_none() {
            table.refuse(&["inflate", "hold"], "a shell without gas", "add a `pressure`, or remove this")?;
        }
        Ok(())
    }

    fn check_rod(&self, table: &mut Table) -> Result<()> {
        if !matches!(self.shape.shape, Shape::Curve { .. }) {
            return Err(self
                .shape
                .place
                .error("a rod's shape is its centre line", "write `shape = { curve = [[…], […]] }`"));
        }
        table.require("radius", "\"2 mm\"")?;
        table.refuse(GAS_KEYS, "a rod", "remove it; a tube has a `bore`")?;
        table.refuse(&["tear_strain", "refresh"], "a rod", "remove it")?;
        if self.thin.bore >= self.thin.radius {
            return Err(table
                .place_of("bore")
                .error("`bore` must be less than `radius`", "it is the inner radius"));
        }
        if self.stepping.integrator == Some(super::Integrator::Explicit) {
            return Err(table
                .place_of("integrator")
                .error("a rod is always stepped implicitly", "remove this"));
        }
        Ok(())
    }
}

impl Shape {
    /// The only model that it can have, if it has no inside.
    pub(super) fn thin_model(&self) -> Option<ModelKind> {
        match self {
            Self::Sheet { .. } => Some(ModelKind::Shell),
            Self::Curve { .. } => Some(ModelKind::Rod),
            _ => None,
        }
    }
}
