//! Shapes and meshes, with no physics. A 2-D point is a 3-D one with z = 0.

mod angles;
mod bounds;
mod box_tree;
mod coordinates;
mod delaunay;
mod label_surface;
mod measures;
mod mesh;
mod moments;
mod named_set;
mod polygon;
mod primitive;
mod quality;
mod repair;
mod repair_holes;
mod repair_winding;
mod simplex;
mod solid;
#[cfg(test)]
mod tests;
mod thickness;
mod winding;

pub(crate) use angles::{angles_of, rotation_by};
pub(crate) use bounds::Bounds;
pub(crate) use box_tree::{BoxTree, spatial_order};
pub(crate) use coordinates::{to_array, to_arrays};
pub(crate) use delaunay::delaunay;
pub(crate) use label_surface::LabelGrid;
pub(crate) use mesh::{Cells, SimplexMesh, Surface};
pub(crate) use moments::Moments;
pub(crate) use named_set::{NamedSet, SetKind};
pub(crate) use primitive::{Primitive, outline};
pub use quality::Quality;
#[cfg(feature = "pictures")]
pub(crate) use repair::first_at_same_position;
pub(crate) use repair::{coincident, repair};
pub(crate) use repair_holes::{Hole, cap_holes, holes, holes_are_small};
pub(crate) use simplex::Simplex;
pub(crate) use solid::Solid;
pub(crate) use thickness::Chord;
