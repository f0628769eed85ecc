//! A body of a `.pliant` file as a shape. It brings its material; the scene may change how it is handled.

use std::path::Path;
use std::sync::Arc;

use pliant_core::BodyModel;

use super::body::BodySpec;
use super::shape::Shape;
use super::table::Table;
use super::value::Value;
use super::{Gas, ModelKind};
use crate::{Baked, Result};

/// What the baking has fixed.
const BAKED_IN: &[&str] = &[
    "scale",
    "size",
    "model",
    "thickness",
    "cell",
    "nodes",
    "relax",
    "material",
    "young",
    "poisson",
    "law",
    "coefficients",
    "fibres",
    "relaxation",
    "density",
    "mass",
    "part",
    "refine",
    "stiffness",
    "spring_damping",
    "viscosity",
    "wall",
    "bending",
    "radius",
    "bore",
    "straight",
    "levels",
    "cut_reserve",
    "cut_force",
    "cut_budget",
];

#[derive(Clone, Debug)]
pub(crate) struct BakedBody {
    file: Arc<Baked>,
    index: usize,
}

impl BakedBody {
    /// `file` is the value that names `path`, and `shape` the table that holds it.
    pub(super) fn read(path: &Path, file: &Value, shape: &mut Table) -> Result<Shape> {
        let baked = Baked::from_file(path).map_err(|error| file.place.annotate(error))?;
        let dimension = baked.header().dimension();
        if dimension != file.dimension {
            let fault = format!("this model is {dimension}-D, and the scene is {}-D", file.dimension);
            return Err(file.place.error(fault, format!("put `dimension = {dimension}` at the top")));
        }
        let bodies: Vec<_> = baked.model().bodies().collect();
        let names: Vec<_> = bodies.iter().map(|body| format!("\"{}\"", body.name())).collect();
        let cure = format!("beside `file`, write `body =` and one of [{}]", names.join(", "));
        let index = match shape.text("body")? {
            None if bodies.len() == 1 => 0,
            None => return Err(file.place.error(format!("this model has {} bodies", bodies.len()), cure)),
            Some(name) => bodies.iter().position(|body| body.name() == name).ok_or_else(|| {
                shape.place_of("body").error(format!("this model has no body called `{name}`"), cure)
            })?,
        };
        if bodies[index].springs() == 0 && bodies[index].hull_facets().next().is_some() {
            return Err(file
                .place
                .error("only a baked body of springs can be a shape", "use its mesh instead"));
        }
        Ok(Shape::Baked(Self { file: Arc::new(baked), index }))
    }

    pub(crate) fn model(&self) -> BodyModel<'_> {
        self.file.model().bodies().nth(self.index).expect("found when the scene was read")
    }

    /// Gives `spec` the baked value of each key that its `table` leaves out.
    pub(super) fn complete(&self, spec: &mut BodySpec, table: &Table) -> Result<()> {
        table.refuse(
            BAKED_IN,
            "a baked body",
            "remove it, or change the body's own scene and bake that again",
        )?;
        let model = self.model();
        let or_baked = |key, written, baked| if table.has(key) { written } else { baked };
        spec.damping = spec.damping.or(Some(model.damping()));
        spec.drag = or_baked("drag", spec.drag, model.drag());
        spec.friction = or_baked("friction", spec.friction, model.friction());
        spec.restitution = or_baked("restitution", spec.restitution, model.restitution());
        spec.gas = model.gas_def().zip(spec.gas).map(|(baked, written)| Gas {
            pressure: or_baked("pressure", written.pressure, baked.pressure),
            ambient: or_baked("ambient", written.ambient, baked.ambient),
            inflate: or_baked("inflate", written.inflate, baked.inflate),
            hold: if table.has("hold") { written.hold } else { baked.hold },
        });
        if spec.gas.is_some() {
            spec.model = ModelKind::Pressure;
            return Ok(());
        }
        table.refuse(super::body::GAS_KEYS, "a body that was baked without gas", "remove it")
    }
}
