//! Rotations in space.

use super::Quaternion;
use crate::error::{Result, require};
use crate::number::{Real, Scalar, Vector, range};
use crate::storage::record;

record! {
    /// A turn in space. In 2-D it must be about z.
    #[derive(PartialEq)]
    #[cfg_attr(feature = "defmt", derive(defmt::Format))]
    pub struct Rotation([[f64; 3]; 3]);
}

impl Rotation {
    /// No turn.
    pub const IDENTITY: Self = Self([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);

    /// From a quaternion `[x, y, z, w]` of any length but zero.
    pub fn from_quaternion([x, y, z, w]: [f64; 4]) -> Self {
        let (axis, twice) = (Vector([x, y, z]), 2.0 / (x * x + y * y + z * z + w * w));
        Self(Self::IDENTITY.0.map(|unit| {
            let across = axis.outer(Vector(unit));
            (Vector(unit) + (across * w + axis.outer(across)) * twice).0
        }))
    }

    /// Anticlockwise about z, in radians.
    pub fn about_z(angle: f64) -> Self {
        let (sine, cosine) = libm::sincos(angle / 2.0);
        Self::from_quaternion([0.0, 0.0, sine, cosine])
    }

    /// The least turn that takes y to `direction`, which may have any length but zero.
    pub fn y_to<const D: usize>(direction: [f64; D]) -> Self {
        let [x, y, z] = Vector(direction).padded(0.0);
        let opposite = x == 0.0 && z == 0.0 && y < 0.0;
        Self::from_quaternion(if opposite {
            [0.0, 0.0, 1.0, 0.0]
        } else {
            [z, 0.0, -x, Vector(direction).length() + y]
        })
    }

    /// Where it takes x, y and z.
    #[inline]
    pub fn axes(&self) -> [[f64; 3]; 3] {
        self.0
    }

    /// As a unit quaternion `[x, y, z, w]`.
    pub fn quaternion(&self) -> [f64; 4] {
        Quaternion::of(self).parts()
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<()> {
        let bounded = self.0.as_flattened().iter().all(|&entry| range::within(entry, -1.001, 1.001));
        require(bounded, "a rotation's matrix must have entries from -1 to 1")?;
        require(
            dimension == 3 || range::within(self.0[2][2].abs(), 0.999_999, 1.001),
            "a rotation in 2-D must be about z",
        )
    }

    pub(crate) fn to_real<R: Real, const D: usize>(self) -> Vector<Vector<R, D>, D> {
        Vector::from_fn(|axis| Vector::of(&self.0[axis]))
    }

    pub(crate) fn of<R: Real>(axes: &Vector<Vector<R, 3>, 3>) -> Self {
        Self(axes.map(Vector::values).0)
    }

    /// `axes` after a further turn about `angle`, by as many radians as that is long. They come out square
    /// again, so rounding does not add up.
    pub(crate) fn turned<R: Real>(
        axes: &Vector<Vector<R, 3>, 3>,
        angle: Vector<R, 3>,
    ) -> Vector<Vector<R, 3>, 3> {
        // Rodrigues's vector, with the tangent of half the angle from Padé's approximant.
        let quarter = angle.inner(angle) * R::of(0.25);
        let below = (R::of_count(15) - quarter * R::of_count(6)).at_least(R::ONE);
        let tangent = angle * (R::HALF * (R::of_count(15) - quarter).at_least(R::ONE) / below);
        let twice = R::of_count(2) / (R::ONE + tangent.inner(tangent));
        let turn = |axis: Vector<R, 3>| axis + tangent.outer(axis + tangent.outer(axis)) * twice;
        let unit = |axis: Vector<R, 3>| axis * (R::ONE / axis.length());
        let (x, z) = (turn(axes[0]), unit(turn(axes[2])));
        let y = unit(z.outer(x));
        Vector([y.outer(z), y, z])
    }

    pub(crate) fn turn<R: Real, const D: usize>(
        axes: &Vector<Vector<R, D>, D>,
        local: Vector<R, D>,
    ) -> Vector<R, D> {
        Vector::<_, D>::from_fn(|axis| axes[axis] * local[axis]).reduce(|a, b| a + b)
    }

    /// As [`Rotation::turn`], for a vector in a body's own units.
    #[inline(always)]
    pub(crate) fn turn_node<N: Scalar, const D: usize>(
        axes: &Vector<Vector<N::Real, D>, D>,
        local: Vector<N, D>,
    ) -> Vector<N, D> {
        Vector::<_, D>::from_fn(|axis| axes[axis].map(|entry| local[axis].scaled(entry))).reduce(|a, b| a + b)
    }
}
