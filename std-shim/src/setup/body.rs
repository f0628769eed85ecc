//! From a body as written to its mesh.

use glam::DVec3;

use super::region::{Region, selects_nothing};
use super::shapes::{self, Holes};
use super::{Body, BodyPart, baked_body};
use crate::Result;
use crate::geometry::{Bounds, Cells, Solid};
use crate::meshing::{self, Anchor, BodyMesh, Material, MeshKind, MeshSpec, Part, Resolution, Skin, Spring};
use crate::progress::Progress;
use crate::scene::{BodySpec, MaterialSpec, ModelKind, Shape};

const DEFAULT_POISSON: f64 = 0.3;
pub(super) const DEFAULT_DENSITY: f64 = 1000.0;
/// Stands in a mesh's materials where springs are given by their stiffness, and has no effect.
const UNUSED_YOUNG: f64 = 1.0;

pub(super) fn set_up(
    spec: &BodySpec,
    seed: u64,
    warnings: &mut Vec<String>,
    progress: &mut dyn Progress,
) -> Result<Body> {
    let material = over(spec.material, default_material(spec));
    let mut as_baked = None;
    let (mesh, solid, parts) = match &spec.shape.shape {
        Shape::Baked(baked) => {
            let model = baked.model();
            let mesh = baked_body::mesh(&model, &spec.shape, material);
            let solid = baked_body::solid(&mesh);
            as_baked = Some(baked_body::as_baked(&model));
            (mesh, solid, Vec::new())
        }
        Shape::Network { points, links } => (network(spec, points, links), None, Vec::new()),
        _ => {
            let holes = if spec.gas.is_some() { Holes::Refuse } else { Holes::CapSmall };
            let solid = shapes::solid(&spec.shape, holes, warnings)?;
            let mut request = mesh_spec(spec, material, part_solids(spec, material, &solid, warnings)?, seed);
            if let (Resolution::Default, Some(cell)) = (request.resolution, own_cell(spec, &solid)) {
                request.resolution = Resolution::Cell(cell);
            }
            let mesh = mesh(spec, &solid, &request, warnings, progress)?;
            let parts = parts(spec, request, &mesh, &solid)?;
            (mesh, Some(solid), parts)
        }
    };
    Ok(Body {
        name: spec.name.clone(),
        model: spec.model,
        mesh,
        solid,
        material: spec.material.young.is_some().then_some(material),
        young_per_axis: spec.material.young_per_axis,
        viscosity: spec.viscosity,
        parts,
        gas: spec.gas,
        damping: spec.damping,
        drag: spec.drag,
        yield_strain: spec.yield_strain,
        tear_strain: spec.tear_strain,
        cutting: spec.cutting,
        cuts: Vec::new(),
        velocity: spec.velocity,
        spin: spec.spin,
        friction: spec.friction,
        restitution: spec.restitution,
        self_collision: spec.self_collision,
        sleep: spec.sleep,
        stepping: spec.stepping,
        tear_scatter: spec.tear_scatter,
        top_speed: spec.top_speed,
        reach: spec.reach,
        start: Vec::new(),
        as_baked,
    })
}

/// Voxels from a `.vox` file keep their size: each facet there is half a face of one.
fn own_cell(spec: &BodySpec, solid: &Solid) -> Option<f64> {
    let Shape::File { path, .. } = &spec.shape.shape else { return None };
    let keeps = spec.model == ModelKind::Voxels && path.extension()?.eq_ignore_ascii_case("vox");
    keeps.then(|| solid.surface().facet(0).longest_edge().1 / std::f64::consts::SQRT_2)
}

/// The one Poisson's ratio that an isotropic body of central springs can have; a skin is a 2-D one.
pub(super) fn poisson_of_springs(spec: &BodySpec) -> f64 {
    poisson_of_springs_in(if spec.gas.is_some() { 2 } else { spec.shape.dimension })
}

pub(crate) fn poisson_of_springs_in(dimension: usize) -> f64 {
    if dimension == 2 { 1.0 / 3.0 } else { 0.25 }
}

fn default_material(spec: &BodySpec) -> Material {
    let poisson = if spec.model.is_continuum() { DEFAULT_POISSON } else { poisson_of_springs(spec) };
    Material { young: UNUSED_YOUNG, poisson, density: DEFAULT_DENSITY }
}

/// What is written, and `base` for the rest.
fn over(written: MaterialSpec, base: Material) -> Material {
    Material {
        young: written.young.unwrap_or(base.young),
        poisson: written.poisson.unwrap_or(base.poisson),
        density: written.density.unwrap_or(base.density),
    }
}

fn mesh_spec(spec: &BodySpec, material: Material, parts: Vec<Part>, seed: u64) -> MeshSpec {
    let kind = match spec.model {
        ModelKind::Springs => MeshKind::Springs,
        ModelKind::Pressure => MeshKind::GasSkin { wall: spec.wall },
        ModelKind::Fem(_) => MeshKind::FiniteElements,
        ModelKind::Voxels => MeshKind::Voxels { levels: spec.levels },
    };
    MeshSpec {
        resolution: match (spec.cell, spec.nodes) {
            (Some(cell), _) => Resolution::Cell(cell),
            (_, Some(count)) => Resolution::Nodes { count, relax: spec.relax },
            _ => Resolution::Default,
        },
        thickness: spec.thickness,
        parts,
        mass: spec.mass,
        stiffness: spec.stiffness,
        spring_damping: spec.spring_damping,
        viscosity: spec.viscosity,
        seed,
        ..MeshSpec::new(kind, material)
    }
}

fn mesh(
    spec: &BodySpec,
    solid: &Solid,
    request: &MeshSpec,
    warnings: &mut Vec<String>,
    progress: &mut dyn Progress,
) -> Result<BodyMesh> {
    let body = format!("body `{}`", spec.name);
    let mut remarks = Vec::new();
    let mesh = meshing::mesh_body(solid, request, &mut remarks, progress);
    warnings.extend(remarks.iter().map(|remark| spec.place.warning(format!("{body}: {remark}"))));
    mesh.map_err(|error| spec.place.blame(error.within(body)))
}

fn part_solids(
    spec: &BodySpec,
    base: Material,
    solid: &Solid,
    warnings: &mut Vec<String>,
) -> Result<Vec<Part>> {
    let (bounds, dimension) = (solid.bounds(), solid.dimension());
    let parts = spec.parts.iter().map(|part| {
        let region = Region::new(&part.region, bounds, warnings)?.solid_near(bounds, dimension);
        let region =
            region.ok_or_else(|| selects_nothing(&part.region, "volume", &spec.name, bounds, dimension))?;
        Ok(Part { region, material: over(part.material, base) })
    });
    parts.collect()
}

fn parts(spec: &BodySpec, request: MeshSpec, mesh: &BodyMesh, solid: &Solid) -> Result<Vec<BodyPart>> {
    let fractions = meshing::part_fractions(solid, &request, mesh);
    let parts = spec.parts.iter().zip(request.parts).zip(fractions).map(|((written, part), fractions)| {
        if fractions.iter().all(|&fraction| fraction == 0.0) {
            return Err(selects_nothing(
                &written.region,
                "volume",
                &spec.name,
                solid.bounds(),
                mesh.dimension,
            ));
        }
        let inherited = written.material.young.is_none().then_some(spec.material.young_per_axis).flatten();
        Ok(BodyPart {
            name: written.name.clone(),
            region: part.region,
            material: part.material,
            young_per_axis: written.material.young_per_axis.or(inherited),
            fractions,
        })
    });
    parts.collect()
}

/// Nodes of equal mass and springs of equal stiffness, which touch things at the nodes only.
fn network(spec: &BodySpec, points: &[DVec3], links: &[[u32; 2]]) -> BodyMesh {
    let placed = &spec.shape;
    let factor = placed.scale.factor(Bounds::of(points.iter().copied()).size().max_element());
    let (stiffness, damping) = (spec.stiffness.unwrap_or_default(), spec.spring_damping.unwrap_or_default());
    let vertices = (0..points.len() as u32).map(Anchor::node).collect();
    let hull = Skin { vertices, facets: Cells::new(placed.dimension) };
    BodyMesh {
        dimension: placed.dimension,
        thickness: 1.0,
        nodes: points.iter().map(|&point| placed.rotation * (point * factor) + placed.position).collect(),
        masses: vec![spec.mass.unwrap_or_default() / points.len() as f64; points.len()],
        springs: links.iter().map(|&ends| Spring { ends, stiffness, damping }).collect(),
        voxels: None,
        simplices: Cells::new(placed.dimension + 1),
        materials: Vec::new(),
        fill: Vec::new(),
        volume: 0.0,
        seen: hull.clone(),
        hull,
    }
}
