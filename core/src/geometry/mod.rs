//! Shapes and what can be asked of them. Nothing here knows of bodies or of time.

mod anchor;
mod bounds;
pub(crate) mod closest;
pub(crate) mod cluster;
mod collision_mesh;
mod corners;
mod facets;
pub(crate) mod gauge;
mod node_weight;
pub(crate) mod path;
mod polar;
mod quaternion;
mod rotation;
mod shapes;
mod singular;
mod surface;
pub(crate) mod tree;
mod triangle;

pub use self::anchor::Anchor;
pub(crate) use self::bounds::{Aabb, Bounds, V3, unit};
pub(crate) use self::collision_mesh::{CollisionMesh, Points};
pub(crate) use self::corners::Corners;
pub(crate) use self::facets::{Facets, factorial, normal, real_normal, volume};
pub(crate) use self::node_weight::NodeWeight;
pub(crate) use self::polar::Polar;
pub(crate) use self::quaternion::Quaternion;
pub use self::rotation::Rotation;
pub use self::shapes::Shape;
pub(crate) use self::shapes::{Geometry, PrimitiveCode, Size, Solid, distance_to_rounded_box};
pub(crate) use self::singular::{Singular, axis_pairs};
pub(crate) use self::surface::{Edge, Pose, Surface, prepare_mesh, towards};
pub(crate) use self::tree::{Facet, NO_WING, boxes_for};
pub(crate) use self::triangle::Triangle;
