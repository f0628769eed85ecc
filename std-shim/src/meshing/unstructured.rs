//! A body from triangles or tetrahedra that follow its surface: a file's, or those of the Delaunay mesher.

use super::delaunay::Generated;
use super::materials::{MaterialMixer, Ownership};
use super::springs::Network;
use super::union_find::UnionFind;
use super::{BodyMesh, MeshKind, MeshSpec, Skin, masses, skins};
use crate::geometry::{SimplexMesh, Solid, Surface};
use crate::{Error, Result};

/// The least share of its lumped mass that a node keeps. Each is tried in turn.
const MASS_FLOORS: [f64; 3] = [0.5, 0.35, 0.2];
/// The user is told of a greater error in the count or the volume, and of a smaller angle, in degrees.
const COUNT_ERROR: f64 = 0.1;
const VOLUME_ERROR: f64 = 0.05;
const SLIVER_ANGLE: f64 = 5.0;

/// A file's simplices, with their lumped masses.
pub(super) fn as_given(solid: &Solid, spec: &MeshSpec, given: &SimplexMesh) -> Result<BodyMesh> {
    let mut shapes = (0..given.simplices.len()).map(|simplex| given.simplex(simplex));
    if let Some(flat) = shapes.find(|simplex| simplex.volume() <= 0.0) {
        let place = flat.centre();
        return Err(Error::bad_input(format!(
            "the element at {place} has no volume: set `nodes` or `cell` to mesh the shape anew"
        )));
    }
    Ok(body(solid, spec, given.clone(), Vec::new(), solid.seen().unwrap_or(solid.surface())))
}

/// The Delaunay mesher's simplices, with masses that have the true shape's moments.
pub(super) fn generated(
    solid: &Solid,
    spec: &MeshSpec,
    Generated { simplices, ownership, spacing }: Generated,
    warnings: &mut Vec<String>,
) -> BodyMesh {
    let mut mesh = body(solid, spec, simplices, ownership, &skins::seen(solid, spacing));
    if !masses::match_moments(&mut mesh, solid, &MASS_FLOORS) {
        warnings.push(format!(
            "no well-balanced masses on these {} nodes have the shape's inertia, which is {:.1} % off; \
             its mass and centroid are kept: raise `nodes` to put some inside it",
            mesh.nodes.len(),
            100.0 * mesh.moment_error(solid)
        ));
    }
    mesh
}

/// Where a mesh falls short of what `nodes = count` promises.
pub(super) fn shortfalls(mesh: &BodyMesh, solid: &Solid, count: usize) -> Vec<String> {
    let Some(quality) = mesh.quality() else { return Vec::new() };
    let nodes = mesh.nodes.len();
    let mut warnings = Vec::new();
    if nodes.abs_diff(count) as f64 > COUNT_ERROR * count as f64 {
        warnings.push(format!(
            "it has {nodes} nodes, not {count}, to suit its edges and thin parts: \
        use `cell` for a mesh that ignores them"
        ));
    }
    if quality.volume_error.abs() > VOLUME_ERROR {
        warnings.push(format!(
            "the mesh's volume is {:+.0} % off the shape's: raise `nodes`",
            100.0 * quality.volume_error
        ));
    }
    let pieces = UnionFind::count(nodes, &mesh.simplices);
    if pieces > UnionFind::count(solid.surface().vertices.len(), &solid.surface().facets) {
        warnings.push(format!("the mesh falls into {pieces} pieces where the shape is thin: raise `nodes`"));
    }
    if quality.min_angle < SLIVER_ANGLE {
        warnings.push(format!(
            "an element has an angle of {:.1}°, which shortens the substep: raise `nodes`, or use `cell`",
            quality.min_angle
        ));
    }
    warnings
}

fn body(
    solid: &Solid,
    spec: &MeshSpec,
    mut simplices: SimplexMesh,
    ownership: Vec<Ownership>,
    seen: &Surface,
) -> BodyMesh {
    simplices.drop_unused_nodes();
    let mixer = MaterialMixer::new(solid, spec);
    let materials: Vec<_> = (0..simplices.simplices.len())
        .map(|at| mixer.in_simplex(&simplices.simplex(at), ownership.get(at)))
        .collect();
    let mut mesh = BodyMesh {
        hull: Skin::of_nodes(simplices.simplices.boundary()),
        simplices: simplices.simplices,
        fill: vec![1.0; materials.len()],
        materials,
        ownership,
        ..BodyMesh::of_nodes(simplices.nodes, solid, spec)
    };
    masses::lump(&mut mesh);
    if spec.kind == MeshKind::Springs {
        mesh.springs = Network::of_simplices(&mesh).into_springs(spec);
    }
    mesh.seen = mesh.locator().skin(seen);
    mesh
}
