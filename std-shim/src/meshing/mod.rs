//! From a shape and a material to nodes, masses and elements.

mod body_mesh;
mod locate;
mod spec;

pub(crate) use body_mesh::{Anchor, BodyMesh, Material, Skin, Spring};
pub(crate) use spec::{MeshKind, MeshSpec, Part, Resolution};

use crate::geometry::Solid;
use crate::{Error, Result};

/// Meshes one body. What the user should know about the result is added to `warnings`.
pub(crate) fn mesh_body(_solid: &Solid, _spec: &MeshSpec, _warnings: &mut Vec<String>) -> Result<BodyMesh> {
    Err(Error::failed("no mesher is available for this shape"))
}
