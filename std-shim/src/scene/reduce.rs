//! `reduce`, of a body.

use super::ModelKind;
use super::body::BodySpec;
use super::shape::Shape;
use super::table::Table;
use super::value::Bounds::Positive;
use crate::Result;
use crate::units::Quantity;

/// How a body is to be reduced. A field is `None` where the choice is left to the baker.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reduce {
    pub(crate) modes: Option<usize>,
    /// The depth of a press that it is made for, and at which its error is measured.
    pub(crate) depth: Option<f64>,
    /// Whether the fixed colliders that it settles on hold it for good.
    pub(crate) rests: Option<bool>,
    /// Whether only the scene's ball may touch it.
    pub(crate) palpated: Option<bool>,
}

impl Reduce {
    pub(super) fn read(body: &mut Table) -> Result<Option<Self>> {
        let Some(value) = body.get("reduce") else { return Ok(None) };
        if let Some(is_wanted) = value.raw.as_bool() {
            return Ok(is_wanted.then(Self::default));
        }
        let mut table = value.table("{ modes = 16, depth = \"8 mm\" }, or else true")?;
        let own = Self {
            modes: table.count("modes", 1..=256)?,
            depth: table.number("depth", Quantity::LENGTH, Positive)?,
            rests: table.flag("rests")?,
            palpated: table.flag("palpated")?,
        };
        table.finish().map(|()| Some(own))
    }
}

impl BodySpec {
    pub(super) fn check_reduction(&self, table: &Table) -> Result<()> {
        if self.reduce.is_none() {
            return Ok(());
        }
        let is_solid = self.model == ModelKind::Springs || self.model.is_continuum();
        if !is_solid || matches!(self.shape.shape, Shape::Network { .. } | Shape::Baked(_)) {
            let fault = "only a solid with a shape of its own can be reduced";
            return Err(table
                .place_of("reduce")
                .error(fault, "remove this, or use a solid of `fem`, `voxels` or `springs`"));
        }
        if self.self_collision {
            table.refuse(
                &["self_collision"],
                "a reduced body",
                "remove it: such a body cannot bend that far",
            )?;
        }
        let keys = [
            "tear_strain",
            "yield_strain",
            "cut_force",
            "cut_reserve",
            "cut_budget",
            "integrator",
            "refresh",
        ];
        table.refuse(&keys, "a reduced body", "remove it, or remove `reduce`")
    }
}
