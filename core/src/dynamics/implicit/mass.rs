//! A body's mass properties and its rigid motion, and the part of a field that belongs to that.

use super::vector_at;
use crate::dynamics::rigid::solve_spin;
use crate::geometry::Polar;
use crate::number::{Matrix, Node, Real, Scalar, Vector, outer};

/// A body's centre of mass and inverse inertia tensor, for a mass of one.
#[derive(Clone, Copy)]
pub(super) struct MassProperties<R, const D: usize> {
    pub(super) centre: Vector<R, D>,
    pub(super) inverse_inertia: Vector<Vector<R, 3>, 3>,
}

/// A velocity, and a spin about the centre of mass.
#[derive(Clone, Copy)]
pub(super) struct RigidVelocity<R, const D: usize> {
    pub(super) velocity: Vector<R, D>,
    pub(super) spin: Vector<R, 3>,
}

impl<R: Real, const D: usize> RigidVelocity<R, D> {
    pub(super) const NONE: Self = Self { velocity: Vector::ZERO, spin: Vector::ZERO };

    #[inline(always)]
    pub(super) fn at(&self, arm: Vector<R, D>) -> Vector<R, D> {
        self.velocity + arm.turned_by(self.spin.0, R::mul)
    }
}

/// What a point's velocity needs beyond spin × arm to end a substep on its circle. Without it a stiff body
/// would be stretched by every turn.
#[derive(Clone, Copy)]
pub(super) struct Centripetal<R> {
    spin: [R; 3],
    gain: R,
}

impl<R: Real> Centripetal<R> {
    pub(super) fn new(spin: Vector<R, 3>, time: R) -> Self {
        // The chord of an angle whose sine is spin × time, up to a right angle.
        let square = spin.inner(spin) * time * time;
        let cosine = (R::ONE - square).at_least(R::ZERO).root();
        Self { spin: spin.0, gain: time / (R::ONE + cosine).at_least(square) }
    }

    #[inline(always)]
    pub(super) fn at<const D: usize>(&self, arm: Vector<R, D>) -> Vector<R, D> {
        arm.turned_by(self.spin, R::mul).turned_by(self.spin, R::mul) * self.gain
    }
}

/// A body's centre of mass, and its inertia tensor about that for a mass of one.
pub(super) fn inertia_tensor<N: Scalar, const D: usize>(
    position: &[Node<N>],
    share: &[N],
) -> (Vector<N::Real, D>, Matrix<N::Real, 3>) {
    let nodes = || {
        share.iter().enumerate().map(|(node, share)| (share.to_real(0), vector_at::<N, D>(position, node)))
    };
    let centre = nodes().fold(Vector::ZERO, |sum, (share, position)| sum + position * share);
    let (mut squares, mut products) = (Vector::<N::Real, 3>::ZERO, Vector::<N::Real, 3>::ZERO);
    for (share, position) in nodes() {
        let arm = Vector((position - centre).padded(Real::ZERO));
        squares = squares + arm.zip(arm, |a, b| a * b) * share;
        products = products + Vector::from_fn(|axis| arm[(axis + 1) % 3] * arm[(axis + 2) % 3]) * share;
    }
    let entry = |row: usize, column: usize| {
        if row == column {
            squares[(row + 1) % 3] + squares[(row + 2) % 3]
        } else {
            -products[3 - row - column]
        }
    };
    (centre, Vector::from_fn(|row| Vector::from_fn(|column| entry(row, column))))
}

impl<R: Real, const D: usize> MassProperties<R, D> {
    pub(super) fn new(centre: Vector<R, D>, inertia: Matrix<R, 3>) -> Self {
        let diagonal = Vector::<R, 3>::from_fn(|axis| inertia[axis][axis]);
        let off_diagonal = Vector::from_fn(|axis| inertia[(axis + 1) % 3][(axis + 2) % 3]);
        let trace = diagonal.reduce(R::add) * R::HALF;
        let scale = if trace > R::ZERO { R::ONE / trace } else { R::ZERO };
        let column = |axis: usize| {
            let unit = Vector::from_fn(|other| if other == axis { scale } else { R::ZERO });
            if D == 2 { unit } else { solve_spin(diagonal * scale, off_diagonal * scale, unit) }
        };
        Self { centre, inverse_inertia: Vector::from_fn(column) }
    }

    #[inline(always)]
    pub(super) fn arm<N: Scalar<Real = R>>(&self, position: &[Node<N>], node: usize) -> Vector<R, D> {
        vector_at(position, node) - self.centre
    }

    /// The spin that has this angular momentum.
    #[inline(always)]
    pub(super) fn spin(&self, moment: Vector<R, 3>) -> Vector<R, 3> {
        self.inverse_inertia.map(|row| row.inner(moment))
    }

    /// The rigid motion with the same totals as the `momentum` of each node, which is given its arm.
    #[inline(always)]
    pub(super) fn motion<N: Scalar<Real = R>>(
        &self,
        position: &[Node<N>],
        momentum: impl Fn(usize, Vector<R, D>) -> Vector<R, D>,
    ) -> RigidVelocity<R, D> {
        let (mut velocity, mut moment) = (Vector::ZERO, Vector::ZERO);
        for node in 0..position.len() {
            let arm = self.arm(position, node);
            let own = momentum(node, arm);
            velocity = velocity + own;
            moment = moment + arm.outer(own);
        }
        RigidVelocity { velocity, spin: self.spin(moment) }
    }

    /// The rotation that best takes the shape at `rest` to that at `position`.
    pub(super) fn orientation<N: Scalar<Real = R>>(
        &self,
        (position, rest): (&[Node<N>], &[Node<N>]),
        share: &[N],
    ) -> Matrix<R, D> {
        let mut sum = Vector([Vector::<N, D>::zero(); D]);
        for (node, (&share, rest)) in share.iter().zip(rest).enumerate() {
            sum =
                sum + outer(Vector::from_real(self.arm(position, node), 0).times(share), Vector::head(rest));
        }
        Polar::<N>::new().rotation::<N, D>(sum).map(|column| column.to_real(0))
    }
}

/// A body's centre of mass, and the rotation that best takes its shape at `rest` to that at `position`.
pub(in crate::dynamics) fn orientation<N: Scalar, const D: usize>(
    position: &[Node<N>],
    rest: &[Node<N>],
    share: &[N],
) -> (Vector<N::Real, D>, Matrix<N::Real, D>) {
    let (centre, inertia) = inertia_tensor::<N, D>(position, share);
    (centre, MassProperties::new(centre, inertia).orientation((position, rest), share))
}
