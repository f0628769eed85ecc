//! Meshes a body from its description.

use glam::DVec3;

use super::region::{Region, selects_nothing};
use super::shapes::{self, Holes};
use super::{Body, BodyPart, Laws, baked_body};
use crate::Result;
use crate::geometry::{Cells, Simplex, Solid};
use crate::meshing::{
    self, Anchor, BodyMesh, Material, MeshSpec, Part, Refinement, Resolution, Skin, Spring,
};
use crate::progress::Progress;
use crate::scene::{BodySpec, Extent, ModelKind, Shape};

/// The user is told of a part that has more than this share of its volume in elements of mixed material.
const MIXED_SHARE: f64 = 0.5;

pub(super) fn set_up(
    spec: &BodySpec,
    seed: u64,
    warnings: &mut Vec<String>,
    progress: &mut dyn Progress,
) -> Result<Body> {
    let (laws, materials) = Laws::new(spec, default_material(spec))?;
    let material = materials[0];
    let (mut as_baked, mut start) = (None, Vec::new());
    let (mesh, solid, parts) = match &spec.shape.shape {
        Shape::Baked(baked) => {
            let model = baked.model();
            let mesh = baked_body::mesh(&model, &spec.shape, material);
            // The collision mesh stands in for the true shape.
            let solid = mesh.hull_solid();
            as_baked = Some(baked_body::as_baked(&model));
            (mesh, solid, Vec::new())
        }
        Shape::Network { points, links } => (network(spec, points, links), None, Vec::new()),
        _ if spec.model.is_thin() => {
            let mesh;
            (mesh, start) = super::thin::mesh(
                spec,
                &MeshSpec { kind: spec.mesh_kind(), material, ..spec.meshing.clone() },
                warnings,
            )?;
            (mesh, None, Vec::new())
        }
        _ => {
            let holes = if spec.gas.is_some() { Holes::Refuse } else { Holes::CapSmall };
            let solid = shapes::solid(&spec.shape, holes, warnings)?;
            let parts = part_solids(spec, &materials[1..], &solid, warnings)?;
            let refinements = refinements(spec, &solid, warnings)?;
            let mut request =
                MeshSpec { kind: spec.mesh_kind(), material, parts, refinements, seed, ..spec.meshing };
            if let (Resolution::Default, Some(cell)) = (request.resolution, own_cell(spec, &solid)) {
                request.resolution = Resolution::Cell(cell);
            }
            let mesh = mesh(spec, &solid, &request, warnings, progress)?;
            let parts = meshed_parts(spec, request, &mesh, &solid)?;
            warnings.extend(unfollowed_parts(spec, &mesh, &parts));
            (mesh, Some(solid), parts)
        }
    };
    Ok(Body {
        spec: spec.clone(),
        mesh,
        solid,
        material: spec.material.has_modulus().then_some(material),
        laws,
        parts,
        cuts: Vec::new(),
        start,
        as_baked,
        reduction: None,
    })
}

/// Voxels from a `.vox` file keep their size: each facet there is half a face of one.
fn own_cell(spec: &BodySpec, solid: &Solid) -> Option<f64> {
    let Shape::File { path, .. } = &spec.shape.shape else { return None };
    let keeps = spec.model == ModelKind::Voxels && path.extension()?.eq_ignore_ascii_case("vox");
    keeps.then(|| solid.surface().facet(0).longest_edge().1 / std::f64::consts::SQRT_2)
}

/// The only Poisson's ratio that an isotropic body of central springs can have. A gas's skin counts as 2-D.
pub(super) fn poisson_of_springs(spec: &BodySpec) -> f64 {
    poisson_of_springs_in(if spec.gas.is_some() { 2 } else { spec.shape.dimension })
}

pub(crate) fn poisson_of_springs_in(dimension: usize) -> f64 {
    if dimension == 2 { 1.0 / 3.0 } else { 0.25 }
}

fn default_material(spec: &BodySpec) -> Material {
    if spec.model.is_continuum() || spec.model.is_thin() {
        Material::DEFAULT
    } else {
        Material { poisson: poisson_of_springs(spec), ..Material::DEFAULT }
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
    mesh.map_err(|error| spec.place.annotate(error.within(body)))
}

fn part_solids(
    spec: &BodySpec,
    materials: &[Material],
    solid: &Solid,
    warnings: &mut Vec<String>,
) -> Result<Vec<Part>> {
    let bounds = solid.bounds();
    let dimension = solid.dimension();
    let has_own_elements = solid.mesh().is_some()
        && spec.meshing.resolution == Resolution::Default
        && spec.model != ModelKind::Voxels;
    let parts = spec.parts.iter().zip(materials).map(|(part, &material)| {
        let region =
            Region::of_solid(&part.region, Some(solid), bounds, warnings)?.solid_near(bounds, dimension);
        let region =
            region.ok_or_else(|| selects_nothing(&part.region, "volume", &spec.name, bounds, dimension))?;
        let is_of_elements = has_own_elements && matches!(part.region.extent, Extent::Set(_));
        Ok(Part { region, material, is_of_elements })
    });
    parts.collect()
}

fn refinements(spec: &BodySpec, solid: &Solid, warnings: &mut Vec<String>) -> Result<Vec<Refinement>> {
    let bounds = solid.bounds();
    let dimension = solid.dimension();
    let refinements = spec.refinements.iter().map(|written| {
        let region = Region::of_solid(&written.region, Some(solid), bounds, warnings)?
            .solid_near(bounds, dimension)
            .filter(|region| reaches(region, solid, written.cell) || reaches(solid, region, written.cell))
            .ok_or_else(|| selects_nothing(&written.region, "volume", &spec.name, bounds, dimension))?;
        Ok(Refinement { region, cell: written.cell })
    });
    refinements.collect()
}

/// Whether a vertex of `from` lies in `to`, or projecting one back and forth brings it within `gap` of both.
fn reaches(from: &Solid, to: &Solid, gap: f64) -> bool {
    let vertices = &from.surface().vertices;
    let converges = |&start: &DVec3| {
        let end = (0..32).fold(start, |point, _| from.closest_point(to.closest_point(point)));
        to.is_near(end, gap)
    };
    vertices.iter().any(|&vertex| to.contains(vertex, 0.0))
        || vertices.iter().step_by(1 + vertices.len() / 64).any(converges)
}

/// A warning for each part that is too small or too thin for a Delaunay mesh to follow.
fn unfollowed_parts(spec: &BodySpec, mesh: &BodyMesh, parts: &[BodyPart]) -> Vec<String> {
    if !matches!(spec.meshing.resolution, Resolution::Nodes { .. }) {
        return Vec::new();
    }
    let is_mixed = |part: &BodyPart| {
        let (mut mixed, mut total) = (0.0, 0.0);
        for (nodes, &fraction) in mesh.simplices.iter().zip(&part.fractions) {
            let volume = fraction * Simplex::new(&mesh.nodes, nodes).volume();
            total += volume;
            mixed += if fraction < 1.0 { volume } else { 0.0 };
        }
        mixed > MIXED_SHARE * total
    };
    let unfollowed = spec.parts.iter().zip(parts).filter(|(_, part)| is_mixed(part));
    let warnings = unfollowed.map(|(written, part)| {
        written.region.place.warning(format!(
            "body `{}`: part `{}` is too small or too thin for the mesh to follow, so its elements mix materials: \
             add a [[body.refine]] around it, or raise `nodes`",
            spec.name, part.name
        ))
    });
    warnings.collect()
}

fn meshed_parts(spec: &BodySpec, request: MeshSpec, mesh: &BodyMesh, solid: &Solid) -> Result<Vec<BodyPart>> {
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
    let stiffness = spec.meshing.stiffness.unwrap_or_default();
    let damping = spec.meshing.spring_damping.unwrap_or_default();
    let vertices = (0..points.len() as u32).map(Anchor::node).collect();
    let hull = Skin { vertices, facets: Cells::new(placed.dimension) };
    BodyMesh {
        masses: vec![spec.meshing.mass.unwrap_or_default() / points.len() as f64; points.len()],
        springs: links.iter().map(|&ends| Spring { ends, stiffness, damping }).collect(),
        seen: hull.clone(),
        hull,
        ..BodyMesh::bare(placed.place_points(points), placed.dimension)
    }
}
