//! A body from triangles or tetrahedra that follow its surface: a file's, or those of the Delaunay mesher.

use super::materials::Mixer;
use super::springs::Network;
use super::{BodyMesh, MeshKind, MeshSpec, Skin, masses};
use crate::geometry::{SimplexMesh, Solid, Surface};
use crate::{Error, Result};

/// A file's simplices, with their lumped masses.
pub(super) fn as_given(solid: &Solid, spec: &MeshSpec, given: &SimplexMesh) -> Result<BodyMesh> {
    let mut shapes = (0..given.simplices.len()).map(|simplex| given.simplex(simplex));
    if let Some(flat) = shapes.find(|simplex| simplex.volume() <= 0.0) {
        let place = flat.centre();
        return Err(Error::bad_input(format!(
            "the element at {place} has no volume: set `nodes` or `cell` to mesh the shape anew"
        )));
    }
    Ok(body(solid, spec, given.clone(), solid.seen().unwrap_or(solid.surface())))
}

fn body(solid: &Solid, spec: &MeshSpec, mut simplices: SimplexMesh, seen: &Surface) -> BodyMesh {
    simplices.drop_unused_nodes();
    let mixer = Mixer::new(solid, spec);
    let materials: Vec<_> =
        (0..simplices.simplices.len()).map(|at| mixer.in_simplex(&simplices.simplex(at))).collect();
    let mut mesh = BodyMesh {
        hull: Skin::of_nodes(simplices.simplices.boundary()),
        simplices: simplices.simplices,
        fill: vec![1.0; materials.len()],
        materials,
        ..BodyMesh::of_nodes(simplices.nodes, solid, spec)
    };
    masses::lump(&mut mesh);
    if spec.kind == MeshKind::Springs {
        mesh.springs = Network::of_simplices(&mesh).into_springs(spec);
    }
    mesh.seen = mesh.locator().skin(seen);
    mesh
}
