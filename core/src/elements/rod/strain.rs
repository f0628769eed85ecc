//! The shape of a rod: its edges, and how it is bent and twisted from one to the next.

use super::{EdgeState, Rod};
use crate::elements::turns::NodeTurn;
use crate::geometry::Quaternion;
use crate::number::{Node, Real, Scalar, Vector};

/// One edge as it is now.
#[derive(Clone, Copy)]
pub(super) struct Edge<R> {
    pub(super) length: R,
    pub(super) tangent: Vector<R, 3>,
    /// The orientation of its section, whose x is the tangent.
    pub(super) frame: Quaternion<R>,
}

/// The length of an edge, and its direction.
#[inline(always)]
pub(super) fn span<N: Scalar>(position: &[Node<N>], edge: usize) -> (N::Real, Vector<N::Real, 3>) {
    let (length, tangent) =
        N::polar(Vector::<N, 3>::head(&position[edge + 1]) - Vector::head(&position[edge]));
    (length.to_real(0), tangent.to_real(0))
}

impl<R: Real> Edge<R> {
    /// The edge whose section had that `frame` when it was last seen.
    pub(super) fn new<N: Scalar<Real = R>>(position: &[Node<N>], edge: usize, frame: Quaternion<R>) -> Self {
        let (length, tangent) = span(position, edge);
        Self { length, tangent, frame: frame.along(tangent) }
    }
}

/// The twist and the two bends from one orientation to the next, about the axes of the section.
#[inline(always)]
pub(super) fn angles_between<R: Real>(from: Quaternion<R>, to: Quaternion<R>) -> Vector<R, 3> {
    from.inverse().after(to).angles()
}

/// A stretch of rod between two orientations, as three springs: one for its twist, and two for its bends.
pub(super) struct Hinge<R> {
    /// Each one's angle from rest, times the root of its stiffness. Half the sum of their squares is the energy.
    pub(super) strain: Vector<R, 3>,
    /// For each, the gradient of that with respect to a small turn of the second orientation, in the world's axes.
    pub(super) gradients: Vector<Vector<R, 3>, 3>,
}

impl<R: Real> Hinge<R> {
    /// The torque on the first orientation, in N·m. The second has its opposite.
    pub(super) fn torque(&self) -> Vector<R, 3> {
        Vector::<_, 3>::from_fn(|spring| self.gradients[spring] * self.strain[spring]).reduce(|a, b| a + b)
    }
}

impl<N: Scalar> Rod<'_, N> {
    /// A hinge of that `length`, whose angles at `rest` are given.
    #[inline(never)]
    fn hinge(
        &self,
        [from, to]: [Quaternion<N::Real>; 2],
        rest: Vector<N::Real, 3>,
        length: N::Real,
    ) -> Hinge<N::Real> {
        let (angles, scale) = (angles_between(from, to), N::Real::ONE / length.root());
        let roots = Vector([self.root_twist, self.root_bend, self.root_bend]) * scale;
        // With p a quarter of the angles, a small turn δ changes them by (1 − p²)·δ + 2·δ × p + 2·p·(p·δ).
        let (quarter, axes) = (angles * Real::of(0.25), Vector::<_, 3>::from_fn(|axis| from.axis(axis)));
        let twice =
            Vector::<_, 3>::from_fn(|axis| axes[axis] * angles[axis]).reduce(|a, b| a + b) * Real::HALF;
        let direct = N::Real::ONE - quarter.inner(quarter);
        let gradient = |axis: usize| axes[axis] * direct + twice.outer(axes[axis]) + twice * quarter[axis];
        Hinge {
            strain: (angles - rest).zip(roots, |angle, root| angle * root),
            gradients: Vector::from_fn(|axis| gradient(axis) * roots[axis]),
        }
    }

    /// The hinge at a node between the `frames` of the edges on either side of it.
    #[inline(always)]
    pub(super) fn inner_hinge(&self, node: usize, frames: [Quaternion<N::Real>; 2]) -> Hinge<N::Real> {
        let length = (self.rest[node - 1].length + self.rest[node].length) * Real::HALF;
        self.hinge(frames, Vector(self.rest[node].angles), length)
    }

    /// The half of an edge from a clamped node to its middle, where it has that `frame`. The clamp comes first.
    pub(super) fn clamped_hinge(
        &self,
        (edge, state): (usize, &EdgeState<N::Real>),
        node: &NodeTurn,
        frame: Quaternion<N::Real>,
    ) -> Option<Hinge<N::Real>> {
        let held = node.clamp()?.after(Quaternion::if_any(state.held)?);
        Some(self.hinge([held, frame], Vector::ZERO, self.rest[edge].length * Real::HALF))
    }

    /// The orientation of the section at a `part` of the way along an edge.
    pub(crate) fn section(
        &self,
        state: &[u8],
        position: &[Node<N>],
        edge: usize,
        part: N::Real,
    ) -> Quaternion<N::Real> {
        let states: &[EdgeState<N::Real>] = crate::storage::cast(state);
        let frame =
            |edge: usize| Some(Edge::new(position, edge, Quaternion::new(states.get(edge)?.frame)).frame);
        let edge = edge.min(self.rest.len() - 1);
        let Some(own) = frame(edge) else { return Quaternion::IDENTITY };
        let [before, after] =
            [edge.wrapping_sub(1), edge + 1].map(|other| Some(angles_between(own, frame(other)?)));
        let (way, (near, far)) =
            (part - Real::HALF, if part < Real::HALF { (before, after) } else { (after, before) });
        // Towards an end the twist goes on as it was.
        let onward = far.map(|far| Vector([-far[0], Real::ZERO, Real::ZERO]));
        own.after(Quaternion::from_angles(near.or(onward).unwrap_or(Vector::ZERO) * way.magnitude()))
    }
}
