//! The rigid motion that has the same momentum and angular momentum as a set of nodes.
//!
//! Internal damping draws each velocity towards that motion, and so changes neither (Müller,
//! Heidelberger, Hennix and Ratcliff, "Position Based Dynamics").

use crate::elements::nodes::Nodes;
use crate::format::Units;
use crate::number::{Kernel, Lanes, Math, RATIO, Real, Scalar, Simd, Vector, sum_in_order};

/// Sums over nodes, weighted by their shares of the mass, of x, v, x × v, and the products xᵢ·xⱼ.
pub(super) type Moments<L> = [L; 15];
const CENTRE: usize = 0;
const VELOCITY: usize = 3;
const ANGULAR: usize = 6;
const SQUARES: usize = 9;
/// The first of three sums, one for each axis, of the product of the other two coordinates.
const PRODUCTS: usize = 12;

/// Below this determinant of the inertia over its trace, nodes count as lying on one line.
const THINNEST: f64 = 1e-5;

#[inline(always)]
pub(super) fn add_moments<L: Math, const D: usize>(
    sums: &mut Moments<L>,
    share: L,
    x: Vector<L, D>,
    v: Vector<L, D>,
) {
    let weighted = x.times(share);
    let angular = weighted.cross(v);
    #[inline(always)]
    fn add<L: Math>(sum: &mut L, term: L) {
        *sum = *sum + term;
    }
    // A build for size would keep a loop over the axes.
    Vector::<(), D>::from_fn(
        #[inline(always)]
        |axis| {
            add(&mut sums[CENTRE + axis], weighted[axis]);
            add(&mut sums[VELOCITY + axis], v[axis].times(share));
            add(&mut sums[SQUARES + axis], weighted[axis].times(x[axis]));
            if const { D == 3 } {
                add(&mut sums[ANGULAR + axis], angular[axis]);
                add(&mut sums[PRODUCTS + axis], weighted[(axis + 1) % D].times(x[(axis + 2) % D]));
            }
        },
    );
    if const { D == 2 } {
        add(&mut sums[ANGULAR + 2], angular[2]);
    }
}

/// A centre of mass, its velocity and the spin about it, in SI units.
#[derive(Clone, Copy)]
pub(crate) struct RigidMotion<R, const D: usize> {
    pub(crate) centre: Vector<R, D>,
    pub(crate) velocity: Vector<R, D>,
    pub(crate) spin: Vector<R, 3>,
}

impl<R: Real, const D: usize> RigidMotion<R, D> {
    /// The motion of all of a body's nodes.
    #[inline(never)]
    pub(crate) fn of<N: Scalar<Real = R>>(simd: Simd, nodes: &Nodes<N>, units: Units) -> Self {
        Self::from_moments(&N::run(simd, Sum::<N, D>(nodes)), units, |sum| sum)
    }

    /// `mean` turns a sum into a mean, where the shares do not add up to one.
    #[inline]
    pub(super) fn from_moments<N: Scalar<Real = R>>(
        sums: &Moments<N>,
        units: Units,
        mean: impl Fn(R) -> R,
    ) -> Self {
        let read = |at: usize, unit: i32| mean(sums[at].to_real(unit));
        let centre = Vector::<R, D>::from_fn(|axis| read(CENTRE + axis, units.length));
        let velocity = Vector::<R, D>::from_fn(|axis| read(VELOCITY + axis, units.speed));
        let orbital = centre.outer(velocity);
        let angular = |axis: usize| read(ANGULAR + axis, units.length + units.speed - RATIO) - orbital[axis];
        let second =
            |at: usize, i: usize, j: usize| read(at, 2 * units.length - RATIO) - centre[i] * centre[j];
        let squares = Vector::<R, D>::from_fn(|axis| second(SQUARES + axis, axis, axis));
        let trace = squares.reduce(R::add);
        let spin = if trace <= R::ZERO {
            Vector::ZERO
        } else if const { D == 2 } {
            Vector([R::ZERO, R::ZERO, angular(2) / trace])
        } else {
            let scale = R::ONE / trace;
            let diagonal =
                Vector::from_fn(|axis| (squares[(axis + 1) % D] + squares[(axis + 2) % D]) * scale);
            let off =
                Vector::from_fn(|axis| -second(PRODUCTS + axis, (axis + 1) % D, (axis + 2) % D) * scale);
            solve_spin(diagonal, off, Vector::from_fn(angular) * scale)
        };
        Self { centre, velocity, spin }
    }

    /// The velocity field times `gain`, as its value at the origin and the factors that turn a position.
    pub(crate) fn field<N: Scalar<Real = R>>(&self, gain: R, units: Units) -> (Vector<R, D>, [R; 3]) {
        // In 2-D it spins only about z.
        let spin =
            Vector::<R, 3>::from_fn(
                |axis| if D == 3 || axis == 2 { self.spin[axis] * gain } else { R::ZERO },
            );
        let at_origin = self.velocity * gain - self.centre.turned_by(spin.0, R::mul);
        (at_origin, spin.map(|rate| N::factor(rate, units.length, units.speed)).0)
    }
}

/// Solves inertia × spin = angular momentum. Nodes on a line have no spin about it.
pub(crate) fn solve_spin<R: Real>(
    diagonal: Vector<R, 3>,
    off: Vector<R, 3>,
    angular: Vector<R, 3>,
) -> Vector<R, 3> {
    let row = |i: usize| Vector::<R, 3>::from_fn(|j| if i == j { diagonal[i] } else { off[3 - i - j] });
    let adjugate = Vector::<_, 3>::from_fn(|i| row((i + 1) % 3).outer(row((i + 2) % 3)));
    let determinant = row(0).inner(adjugate[0]);
    if determinant < R::of(THINNEST) {
        return angular;
    }
    adjugate.map(|row| row.inner(angular)) * (R::ONE / determinant)
}

struct Sum<'k, 'a, N: Scalar, const D: usize>(&'k Nodes<'a, N>);

impl<N: Scalar, const D: usize> Kernel<N> for Sum<'_, '_, N, D> {
    type Output = Moments<N>;

    #[inline(always)]
    fn run<L: Lanes<N>>(self) -> Moments<N> {
        #[inline(always)]
        fn add<N: Scalar, L: Lanes<N>, const D: usize>(nodes: &Nodes<N>, at: usize, sums: &mut Moments<L>) {
            let (x, v) = (L::read::<D>(nodes.position, at), L::read::<D>(nodes.velocity, at));
            add_moments(sums, L::load(nodes.share, at), x, v);
        }
        sum_in_order::<N, L, _>(
            self.0.share.len(),
            #[inline(always)]
            |at, sums| add::<N, L, D>(self.0, at, sums),
            #[inline(always)]
            |at, sums| add::<N, N, D>(self.0, at, sums),
        )
    }
}
