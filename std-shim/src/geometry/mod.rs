//! Shapes and meshes, with no physics. A 2-D point is a 3-D one with z = 0.

mod mesh;

pub(crate) use mesh::{Cells, SimplexMesh, Surface};
