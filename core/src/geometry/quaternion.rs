//! Unit quaternions, for orientations that a step keeps and turns.

use super::Rotation;
use crate::number::{Real, Vector};

/// A turn by the angle φ about the unit axis n is sin(φ/2)·n and cos(φ/2).
#[derive(Clone, Copy)]
pub(crate) struct Quaternion<R> {
    vector: Vector<R, 3>,
    scalar: R,
}

impl<R: Real> Quaternion<R> {
    pub(crate) const IDENTITY: Self = Self { vector: Vector::ZERO, scalar: R::ONE };

    /// From `[x, y, z, w]`.
    #[inline(always)]
    pub(crate) fn new(parts: [R; 4]) -> Self {
        Self { vector: Vector::head(&parts), scalar: parts[3] }
    }

    /// The same, where all zeros stand for none.
    pub(crate) fn if_any(parts: [R; 4]) -> Option<Self> {
        (parts != [R::ZERO; 4]).then(|| Self::new(parts))
    }

    #[inline(always)]
    pub(crate) fn parts(self) -> [R; 4] {
        [self.vector[0], self.vector[1], self.vector[2], self.scalar]
    }

    pub(crate) fn of(rotation: &Rotation) -> Self {
        let [x, y, z] = rotation.axes().map(|axis| axis.map(R::of));
        // Each row is the quaternion times four times one of its parts. The largest rounds least.
        let rows = [
            [R::ONE + x[0] - y[1] - z[2], x[1] + y[0], z[0] + x[2], y[2] - z[1]],
            [x[1] + y[0], R::ONE - x[0] + y[1] - z[2], y[2] + z[1], z[0] - x[2]],
            [z[0] + x[2], y[2] + z[1], R::ONE - x[0] - y[1] + z[2], x[1] - y[0]],
            [y[2] - z[1], z[0] - x[2], x[1] - y[0], R::ONE + x[0] + y[1] + z[2]],
        ];
        let best = (0..3).fold(3, |best, at| if rows[at][at] > rows[best][best] { at } else { best });
        let length = R::of_count(2) * rows[best][best].root();
        Self::new(rows[best].map(|part| part / length))
    }

    pub(crate) fn rotation(self) -> Rotation {
        Rotation::of(&Vector::from_fn(|axis| self.axis(axis)))
    }

    /// The least turn from one unit vector to another.
    pub(crate) fn between(from: Vector<R, 3>, to: Vector<R, 3>) -> Self {
        let scalar = R::ONE + from.inner(to);
        if scalar > R::of(1e-5) {
            return Self { vector: from.outer(to), scalar }.normalised();
        }
        // Any axis across them will do. In a plane of x and y it must be z.
        let axis = if from[2].magnitude() < R::HALF { 2 } else { 0 };
        let across = Vector::from_fn(|other| R::of_count((other == axis).into())) - from * from[axis];
        Self { vector: across, scalar: R::ZERO }.normalised()
    }

    /// Undoes [`Quaternion::angles`].
    pub(crate) fn from_angles(angles: Vector<R, 3>) -> Self {
        let quarter = angles * R::of(0.25);
        Self { vector: quarter + quarter, scalar: R::ONE - quarter.inner(quarter) }.normalised()
    }

    /// Its axis times 4·tan(φ/4), the short way round. That is within 0.6 % of φ up to 30°.
    #[inline(always)]
    pub(crate) fn angles(self) -> Vector<R, 3> {
        let sign = if self.scalar < R::ZERO { -R::ONE } else { R::ONE };
        self.vector * (R::of_count(4) / (sign + self.scalar))
    }

    pub(crate) fn normalised(self) -> Self {
        let square = self.vector.inner(self.vector) + self.scalar * self.scalar;
        if square > R::ZERO {
            let factor = R::ONE / square.root();
            Self { vector: self.vector * factor, scalar: self.scalar * factor }
        } else {
            Self::IDENTITY
        }
    }

    #[inline(always)]
    pub(crate) fn inverse(self) -> Self {
        Self { vector: -self.vector, scalar: self.scalar }
    }

    /// The turn that is `first`, and then this one.
    pub(crate) fn after(self, first: Self) -> Self {
        Self {
            vector: first.vector * self.scalar + self.vector * first.scalar + self.vector.outer(first.vector),
            scalar: self.scalar * first.scalar - self.vector.inner(first.vector),
        }
    }

    pub(crate) fn turn(self, way: Vector<R, 3>) -> Vector<R, 3> {
        let across = self.vector.outer(way + way);
        way + across * self.scalar + self.vector.outer(across)
    }

    /// Where it takes one of x, y and z.
    #[inline(always)]
    pub(crate) fn axis(self, axis: usize) -> Vector<R, 3> {
        self.turn(Vector::from_fn(|other| R::of_count((other == axis).into())))
    }

    /// The nearest orientation whose x is along the unit `tangent`, which is parallel transport.
    pub(crate) fn along(self, tangent: Vector<R, 3>) -> Self {
        Self::between(self.axis(0), tangent).after(self).normalised()
    }
}
