//! `[[body]]`, `[[body.part]]` and `[[body.refine]]`.
//!
//! [`BodySpec`] is the only description of a body: set-up keeps it beside the mesh. A new key is a field and
//! a line here, and a line where it is used, which for a key of the engine is `bake/body.rs`.

use glam::DVec3;

use super::collider::read_contact;
use super::cut::{VOXEL_KEYS, read_cutting};
use super::material::{LAW_KEYS, MaterialSpec};
use super::place::Place;
use super::reduce::Reduce;
use super::shape::{PlacedShape, RegionSpec, Shape};
use super::table::Table;
use super::thin::Thin;
use super::value::Bounds::{Any, NotNegative, Positive};
use super::{Cutting, Element, Gas, ModelKind, Stepping};
use crate::Result;
use crate::meshing::{MAX_DELAUNAY_NODES, Material, MeshKind, MeshSpec, Resolution};
use crate::units::Quantity;

const MODELS: &[(&str, ModelKind)] = &[
    ("springs", ModelKind::Springs),
    ("pressure", ModelKind::Pressure),
    ("voxels", ModelKind::Voxels),
    ("fem", ModelKind::Fem(Element::Mixed)),
    ("shell", ModelKind::Shell),
    ("rod", ModelKind::Rod),
];
const ELEMENTS: &[(&str, Element)] = &[("mixed", Element::Mixed), ("linear", Element::Linear)];
/// A lattice with no flaws loses the springs along a pull all over, and the others stay as a net that bears load.
const SCATTER_OF_A_SOLID: f64 = 0.2;
pub(super) const GAS_KEYS: &[&str] = &["pressure", "ambient", "inflate", "hold", "wall"];

/// A body as the scene describes it, in SI units. A field is `None` if its key was left out.
#[derive(Clone, Debug)]
pub(crate) struct BodySpec {
    pub(crate) place: Place,
    pub(crate) name: String,
    pub(crate) shape: PlacedShape,
    pub(crate) model: ModelKind,
    /// The most sizes of voxels.
    pub(crate) levels: usize,
    /// The thickness of a shell, or of the skin around a gas.
    pub(crate) wall: Option<f64>,
    pub(crate) thin: Thin,
    /// The keys that every mesher reads. Set-up fills in the kind, the material, the regions and the seed.
    pub(crate) meshing: MeshSpec,
    pub(crate) cutting: Cutting,
    pub(crate) material: MaterialSpec,
    /// Whether a 2-D body is a slice of a long one, and not a thin sheet.
    pub(crate) is_plane_strain: bool,
    pub(crate) parts: Vec<PartSpec>,
    pub(crate) refinements: Vec<RefineSpec>,
    pub(crate) gas: Option<Gas>,
    /// The decay rate of internal motion, in 1/s. `None` leaves the choice to the baker.
    pub(crate) damping: Option<f64>,
    /// The decay rate of all motion, in 1/s.
    pub(crate) drag: f64,
    pub(crate) tear_strain: Option<f64>,
    /// The fraction by which each spring's tear strain may differ from `tear_strain`.
    pub(crate) tear_scatter: f64,
    /// The range of speeds in fixed point. `None` leaves the choice to the baker.
    pub(crate) top_speed: Option<f64>,
    /// The range of positions in fixed point. `None` leaves the choice to the baker.
    pub(crate) reach: Option<f64>,
    pub(crate) velocity: DVec3,
    /// The angular velocity in rad/s. In 2-D it is along z.
    pub(crate) spin: DVec3,
    pub(crate) friction: f64,
    pub(crate) restitution: f64,
    pub(crate) self_collision: bool,
    pub(crate) sleep: bool,
    pub(crate) stepping: Stepping,
    pub(crate) reduce: Option<Reduce>,
}

#[derive(Clone, Debug)]
pub(crate) struct PartSpec {
    pub(crate) name: String,
    pub(crate) region: RegionSpec,
    pub(crate) material: MaterialSpec,
}

/// A region in which the mesh is finer.
#[derive(Clone, Debug)]
pub(crate) struct RefineSpec {
    pub(crate) region: RegionSpec,
    /// The wanted distance between nodes there.
    pub(crate) cell: f64,
}

impl BodySpec {
    /// Reads one `[[body]]`. `thickness` is the scene's, which the body may override.
    pub(super) fn read(
        name: String,
        mut table: Table,
        thickness: f64,
        is_plane_strain: bool,
    ) -> Result<Self> {
        let shape = PlacedShape::read(&mut table)?;
        let model = read_model(&mut table, &shape.shape)?;
        let (friction, restitution) = read_contact(&mut table)?;
        let gas = read_gas(&mut table)?;
        let mut body = Self {
            place: table.place.clone(),
            name,
            shape,
            model,
            meshing: read_meshing(&mut table, thickness)?,
            levels: table.count("levels", 1..=64)?.unwrap_or(usize::MAX),
            wall: table.number("wall", Quantity::LENGTH, Positive)?,
            cutting: read_cutting(&mut table)?,
            thin: Thin::read(&mut table)?,
            material: MaterialSpec::read(&mut table, model.is_continuum())?,
            is_plane_strain,
            parts: super::names::read_named("part", table.tables("part")?, |name, table| {
                PartSpec::read(name, table, model)
            })?,
            refinements: table.tables("refine")?.into_iter().map(RefineSpec::read).collect::<Result<_>>()?,
            gas: (model == ModelKind::Pressure
                || model == ModelKind::Shell && (table.has("pressure") || table.has("ambient")))
            .then_some(gas),
            damping: table.number("damping", Quantity::RATE, NotNegative)?,
            drag: table.number("drag", Quantity::RATE, NotNegative)?.unwrap_or(0.0),
            tear_strain: table.number("tear_strain", Quantity::RATIO, Positive)?,
            tear_scatter: table.number("tear_scatter", Quantity::RATIO, NotNegative)?.unwrap_or(0.0),
            top_speed: table.number("top_speed", Quantity::SPEED, Positive)?,
            reach: table.number("reach", Quantity::LENGTH, Positive)?,
            velocity: table.vector("velocity", Quantity::SPEED)?.unwrap_or_default(),
            spin: table.axial("spin", Quantity::SPIN)?.unwrap_or_default(),
            friction,
            restitution,
            self_collision: table.flag("self_collision")?.unwrap_or(model.is_thin()),
            sleep: table.flag("sleep")?.unwrap_or(true),
            stepping: super::stepping::read(&mut table)?,
            reduce: Reduce::read(&mut table)?,
        };
        table.finish()?;
        body.check_tearing(&table)?;
        body.check_reduction(&table)?;
        if let Shape::Baked(baked) = body.shape.shape.clone() {
            body.gas = Some(gas);
            baked.complete(&mut body, &table)?;
            return Ok(body);
        }
        body.check_shape(&table)?;
        body.check_refinements()?;
        body.check_thin(&mut table)?;
        body.check_model(&table)?;
        body.check_material(&table)?;
        let is_solid = model == ModelKind::Springs && !matches!(body.shape.shape, Shape::Network { .. });
        if is_solid && table.has("tear_strain") && !table.has("tear_scatter") {
            body.tear_scatter = SCATTER_OF_A_SOLID;
        }
        Ok(body)
    }

    pub(crate) fn mesh_kind(&self) -> MeshKind {
        match self.model {
            ModelKind::Springs => MeshKind::Springs,
            ModelKind::Pressure | ModelKind::Shell | ModelKind::Rod => MeshKind::GasSkin { wall: self.wall },
            ModelKind::Fem(_) => MeshKind::FiniteElements,
            ModelKind::Voxels => MeshKind::Voxels { levels: self.levels },
        }
    }

    fn check_tearing(&self, table: &Table) -> Result<()> {
        if self.tear_scatter >= 1.0 {
            return Err(table.place_of("tear_scatter").error("`tear_scatter` must be below 1", "try 0.2"));
        }
        table.only_with("tear_scatter", "tear_strain")
    }

    fn check_shape(&self, table: &Table) -> Result<()> {
        table.either("cell", "nodes")?;
        table.only_with("relax", "nodes")?;
        match self.shape.shape {
            Shape::Plane { .. } => {
                Err(self.shape.place.error("a body cannot be a plane", "make it a [[collider]]"))
            }
            Shape::Network { .. } => {
                let case = "a network of `points`";
                if self.model != ModelKind::Springs {
                    table.refuse(&["model"], case, "remove it: a network is made of springs")?;
                }
                table.refuse(&["cell", "nodes", "thickness", "part", "refine"], case, "remove it")?;
                let cure = "use `stiffness`, `spring_damping` and `mass`";
                table.refuse(&["material", "young", "poisson", "density", "viscosity"], case, cure)?;
                if self.meshing.mass.is_none() || self.meshing.stiffness.is_none() {
                    return Err(self.place.error(format!("{case} needs `stiffness` and `mass`"), "add them"));
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn check_refinements(&self) -> Result<()> {
        let Some(first) = self.refinements.first() else { return Ok(()) };
        let (case, cure) = match (self.model, self.meshing.resolution) {
            (ModelKind::Springs | ModelKind::Fem(_), Resolution::Nodes { .. }) => return Ok(()),
            (ModelKind::Springs | ModelKind::Fem(_), Resolution::Cell(_)) => {
                ("a lattice".to_owned(), "give the body `nodes` in place of its `cell`, or remove this")
            }
            (ModelKind::Springs | ModelKind::Fem(_), Resolution::Default) => (
                "the default lattice, or to a file's own elements".to_owned(),
                "give the body `nodes`, such as `nodes = 1000`, to mesh it anew",
            ),
            _ => (
                format!("the `{}` model", self.model.name()),
                "remove it, or use `model = \"fem\"` or `\"springs\"` with `nodes`",
            ),
        };
        Err(first.region.place.error(format!("[[body.refine]] does not apply to {case}"), cure))
    }

    fn check_model(&self, table: &Table) -> Result<()> {
        let model = &format!("the `{}` model", self.model.name());
        if self.gas.is_none() && !self.model.is_thin() {
            table.refuse(GAS_KEYS, "a solid body", "set `model = \"pressure\"`, or remove this")?;
        }
        if self.model != ModelKind::Voxels {
            table.refuse(VOXEL_KEYS, model, "set `model = \"voxels\"`, or remove this")?;
        }
        if self.model.is_continuum() {
            table.refuse(&["stiffness", "spring_damping"], model, "use `young` and `viscosity`")?;
            table.refuse(&["tear_scatter"], model, "remove it, or use `springs`")?;
        } else {
            self.check_has_no_law(table, model)?;
        }
        match self.model {
            ModelKind::Springs | ModelKind::Rod => Ok(()),
            ModelKind::Shell if self.gas.is_none() => Ok(()),
            ModelKind::Voxels => table.refuse(&["nodes"], "voxels", "give the finest `cell` instead"),
            ModelKind::Fem(_) => table.refuse(&["tear_strain"], model, "remove it, or use `voxels`"),
            ModelKind::Pressure | ModelKind::Shell => {
                table.refuse(&["relax", "part"], model, "remove it")?;
                if self.gas.is_some_and(|gas| gas.hold) {
                    table.only_with("hold", "inflate")?;
                }
                match self.gas {
                    _ if !table.has("pressure") && !table.has("ambient") => Err(table
                        .place_of("model")
                        .error("this body has no `pressure`", "add one, such as `pressure = \"2 kPa\"`")),
                    Some(gas) if gas.pressure + gas.ambient < 0.0 => Err(table.place_of("pressure").error(
                        format!(
                            "`pressure` is below a vacuum: with `ambient` it makes {} Pa",
                            gas.pressure + gas.ambient
                        ),
                        "keep `pressure` + `ambient` at zero or above",
                    )),
                    _ => Ok(()),
                }
            }
        }
    }

    fn check_has_no_law(&self, table: &Table, model: &str) -> Result<()> {
        let cure = "set `model = \"fem\"` or `\"voxels\"`";
        table.refuse(LAW_KEYS, model, cure)?;
        if let Some(part) = self.parts.iter().find(|part| part.material.has_law()) {
            return Err(part.region.place.error(format!("a part has no law of its own in {model}"), cure));
        }
        if self.is_plane_strain && self.material.young.is_some() && self.model != ModelKind::Rod {
            return Err(self.place.error(format!("{model} has no plane strain"), cure));
        }
        Ok(())
    }

    fn check_material(&self, table: &Table) -> Result<()> {
        table.either("density", "mass")?;
        table.either("young", "stiffness")?;
        table.either("material", "stiffness")?;
        table.either("viscosity", "spring_damping")?;
        if self.meshing.stiffness.is_some() {
            table.refuse(
                &["poisson", "viscosity"],
                "springs of a given `stiffness`",
                "remove it, or use `young`",
            )?;
            let elastic = |part: &&PartSpec| part.material.young.or(part.material.poisson).is_some();
            if let Some(part) = self.parts.iter().find(elastic) {
                let fault = "a part cannot change the elasticity of springs of a given `stiffness`";
                return Err(part.region.place.error(fault, "give the body `young` instead"));
            }
        }
        Ok(())
    }

    /// Refuses a body that has no material. Only `estimate` can do without one.
    pub(crate) fn check_has_material(&self) -> Result<()> {
        if self.meshing.stiffness.is_some()
            || self.material.has_modulus()
            || matches!(self.shape.shape, Shape::Baked(_))
        {
            return Ok(());
        }
        let or_springs =
            if self.model.is_continuum() || self.model.is_thin() { "" } else { ", or a `stiffness` in N/m" };
        let cure =
            format!("add Young's modulus, such as `young = \"1 MPa\"`, or a `material` by name{or_springs}");
        Err(self.place.error(format!("body `{}` has no material", self.name), cure))
    }
}

impl PartSpec {
    fn read(name: String, mut table: Table, model: ModelKind) -> Result<Self> {
        let material = MaterialSpec::read(&mut table, model.is_continuum())?;
        let part = Self { name, material, region: RegionSpec::read(&mut table)? };
        table.finish()?;
        Ok(part)
    }
}

impl RefineSpec {
    fn read(mut table: Table) -> Result<Self> {
        let region = RegionSpec::read(&mut table)?;
        let cell = table.require("cell", "\"4 mm\"")?.number(Quantity::LENGTH, Positive)?;
        table.finish()?;
        Ok(Self { region, cell })
    }
}

fn read_model(table: &mut Table, shape: &Shape) -> Result<ModelKind> {
    // Springs would lose a named material's law and its Poisson's ratio.
    let of_name = table.has("material").then_some(ModelKind::Fem(Element::Mixed));
    match (
        table.choice("model", MODELS)?.or(shape.thin_model()).or(of_name),
        table.choice("element", ELEMENTS)?,
    ) {
        (Some(ModelKind::Fem(default)), element) => Ok(ModelKind::Fem(element.unwrap_or(default))),
        (model, _) => {
            let model = model.unwrap_or(ModelKind::Springs);
            let case = format!("the `{}` model", model.name());
            table.refuse(&["element"], &case, "set `model = \"fem\"`, or remove this")?;
            Ok(model)
        }
    }
}

fn read_meshing(table: &mut Table, thickness: f64) -> Result<MeshSpec> {
    let cell = table.number("cell", Quantity::LENGTH, Positive)?;
    let nodes = table.count("nodes", table.dimension as u64 + 1..=MAX_DELAUNAY_NODES as u64)?;
    let relax = table.count("relax", 0..=1000)?;
    Ok(MeshSpec {
        resolution: match (cell, nodes) {
            (Some(cell), _) => Resolution::Cell(cell),
            (_, Some(count)) => Resolution::Nodes { count, relax },
            _ => Resolution::Default,
        },
        thickness: read_thickness(table)?.unwrap_or(thickness),
        mass: table.number("mass", Quantity::MASS, Positive)?,
        stiffness: table.number("stiffness", Quantity::STIFFNESS, Positive)?,
        spring_damping: table.number("spring_damping", Quantity::DASHPOT, NotNegative)?,
        viscosity: table.number("viscosity", Quantity::VISCOSITY, NotNegative)?.unwrap_or(0.0),
        ..MeshSpec::new(MeshKind::Springs, Material::DEFAULT)
    })
}

fn read_gas(table: &mut Table) -> Result<Gas> {
    Ok(Gas {
        pressure: table.number("pressure", Quantity::PRESSURE, Any)?.unwrap_or(0.0),
        ambient: table.number("ambient", Quantity::PRESSURE, NotNegative)?.unwrap_or(0.0),
        inflate: table.number("inflate", Quantity::TIME, NotNegative)?.unwrap_or(0.0),
        hold: table.flag("hold")?.unwrap_or(false),
    })
}

pub(super) fn read_thickness(table: &mut Table) -> Result<Option<f64>> {
    if table.dimension == 3 {
        table.refuse(
            &["thickness", "plane"],
            "a 3-D scene",
            "remove it, or put `dimension = 2` at the top; that of a shell is its `wall`",
        )?;
    }
    table.number("thickness", Quantity::LENGTH, Positive)
}
