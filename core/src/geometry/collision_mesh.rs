//! A body's collision mesh: a closed surface whose vertices are its nodes, or points embedded between them.

use super::{Anchor, Facets, volume};
use crate::number::{Node, Real, Scalar, Vector};

/// The points of a body that can touch. They are numbered nodes first.
#[derive(Clone, Copy)]
pub(crate) struct Points<'a> {
    /// A bit for each node that can.
    pub(crate) nodes: &'a [u32],
    pub(crate) between: &'a [Anchor],
}

/// The closed surface of a body as it is now: its model's, or an instance's own if that can be cut.
#[derive(Clone, Copy)]
pub(crate) struct CollisionMesh<'a> {
    pub(crate) points: Points<'a>,
    /// The first point of every facet, then the second, and so on.
    pub(crate) columns: &'a [u32],
    /// Changes, between steps, when the points, the facets or the number of nodes do.
    pub(crate) revision: u32,
}

impl<'a> CollisionMesh<'a> {
    pub(crate) fn facets<const D: usize>(&self) -> Facets<'a, D> {
        Facets::from_columns(self.columns)
    }

    /// What it holds when its `nodes`, in that `unit` of length, are at these places; in 2-D, an area.
    pub(crate) fn volume<N: Scalar, const D: usize>(&self, nodes: &[Node<N>], unit: i32) -> f64 {
        let facets = self.facets::<D>();
        let corner = |column: &[u32], facet: usize| {
            self.points.sample::<N, D>(nodes, column[facet] as usize).map(|x| x.to_f64(unit))
        };
        volume((0..facets.len()).map(|facet| facets.corners.map(|column| corner(column, facet))))
    }
}

impl Points<'_> {
    /// A point as an embedded one, in a body that has so many `nodes`.
    #[inline]
    pub(crate) fn anchor(&self, nodes: usize, point: usize) -> Anchor {
        point.checked_sub(nodes).map_or(Anchor::node(point as u32), |index| self.between[index])
    }

    /// Visits the nodes of a `point` of a body with so many `nodes`, each with its weight.
    #[inline(always)]
    pub(crate) fn each_node<R: Real>(&self, (nodes, point): (usize, usize), mut visit: impl FnMut(usize, R)) {
        match point.checked_sub(nodes) {
            None => visit(point, R::ONE),
            Some(at) => {
                self.between[at].weighted().into_iter().for_each(|(node, weight)| visit(node, weight))
            }
        }
    }

    /// The value at a point of a field that is given at the nodes.
    #[inline]
    pub(crate) fn sample<N: Scalar, const D: usize>(&self, field: &[Node<N>], point: usize) -> Vector<N, D> {
        match field.get(point) {
            Some(node) => Vector::head(node),
            None => self.between[point - field.len()].sample(field),
        }
    }
}
