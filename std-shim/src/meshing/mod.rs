//! From a shape and a material to nodes, masses and elements.

mod body_mesh;

pub(crate) use body_mesh::{Anchor, BodyMesh, Material, Skin, Spring};
