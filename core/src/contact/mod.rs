//! Contact between a body's points and colliders of plain shapes. The [`crowd`] has all other contact.
//!
//! A point is a node, or a vertex of the hull that lies between nodes. Contact is speculative: a point
//! may close its gap to a convex collider within a substep and no more, so it never passes through,
//! however thin the collider and however fast the point.

mod bounds;
pub(crate) mod crowd;
mod facet;
mod nearby;
mod response;
mod shape;
mod surface;
mod tree;

pub(crate) use bounds::{Bounds, V3, unit};
pub(crate) use facet::Corners;
pub(crate) use nearby::Nearby;
pub(crate) use response::{Grips, Pace, Recoil};
pub(crate) use shape::{Geometry, Obstacle, Solid};
pub use shape::{Rotation, Shape};
pub(crate) use surface::{Pose, Surface, prepare_mesh};
pub(crate) use tree::{Facet, NO_WING, boxes_for};

use crate::elements::Anchor;
use crate::elements::gas::Facets;
use crate::number::{Node, Scalar, Vector};

/// The points of a body that can touch. They are numbered nodes first.
#[derive(Clone, Copy)]
pub(crate) struct Points<'a> {
    /// A bit for each node that can.
    pub(crate) nodes: &'a [u32],
    pub(crate) between: &'a [Anchor],
}

/// The closed surface of a body as it is now: its model's, or an instance's own if that can be cut.
#[derive(Clone, Copy)]
pub(crate) struct Hull<'a> {
    pub(crate) points: Points<'a>,
    /// The first point of every facet, then the second, and so on.
    pub(crate) columns: &'a [u32],
    /// Changes, between steps, when the points, the facets or the number of nodes do.
    pub(crate) revision: u32,
}

impl<'a> Hull<'a> {
    pub(crate) fn facets<const D: usize>(&self) -> Facets<'a, D> {
        let count = self.columns.len() / D;
        Facets { corners: core::array::from_fn(|corner| &self.columns[corner * count..][..count]) }
    }
}

impl Points<'_> {
    /// The value at a point of a field that is given at the nodes.
    pub(crate) fn sample<N: Scalar, const D: usize>(&self, field: &[Node<N>], point: usize) -> Vector<N, D> {
        match field.get(point) {
            Some(node) => Vector::head(node),
            None => self.between[point - field.len()].sample(field),
        }
    }
}
