//! The colliders' shapes, and the distance to each.
//!
//! A sphere, a box and a capsule are all one shape: the points within a radius of a box, which may be
//! flat.

use crate::error::{Result, require};
use crate::kinds;
use crate::number::{RATIO, Real, Scalar, Vector, range};
use crate::storage::record;

/// A collider's shape, centred on its position. In 2-D it is the section at z = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Shape<const D: usize> {
    /// Solid below y = 0. [`Rotation::y_to`] gives it another normal.
    Plane,
    /// A ball, or a disc.
    Sphere {
        /// Metres.
        radius: f64,
    },
    /// A box, or a rectangle.
    Box {
        /// The whole length of each side, in metres.
        size: [f64; D],
    },
    /// A cylinder along y with round ends.
    Capsule {
        /// Metres.
        radius: f64,
        /// Of the straight part, in metres.
        length: f64,
    },
    /// The facets of [`ColliderDef::mesh`](crate::define::ColliderDef::mesh).
    Mesh,
}

record! {
    /// A turn in space. In 2-D it must be about z.
    #[derive(PartialEq)]
    #[cfg_attr(feature = "defmt", derive(defmt::Format))]
    pub struct Rotation([[f64; 3]; 3]);

    /// A shape, turned.
    pub(crate) struct Geometry {
        kind: u64,
        pub(super) half_size: [f64; 3],
        pub(super) radius: f64,
        pub(crate) rotation: Rotation,
    }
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
    pub fn axes(&self) -> [[f64; 3]; 3] {
        self.0
    }

    /// As a unit quaternion `[x, y, z, w]`.
    pub fn quaternion(&self) -> [f64; 4] {
        let [x, y, z] = self.0;
        // Each row is the quaternion times four times one of its parts. The largest rounds least.
        let rows = [
            [1.0 + x[0] - y[1] - z[2], x[1] + y[0], z[0] + x[2], y[2] - z[1]],
            [x[1] + y[0], 1.0 - x[0] + y[1] - z[2], y[2] + z[1], z[0] - x[2]],
            [z[0] + x[2], y[2] + z[1], 1.0 - x[0] - y[1] + z[2], x[1] - y[0]],
            [y[2] - z[1], z[0] - x[2], x[1] - y[0], 1.0 + x[0] + y[1] + z[2]],
        ];
        let best = (0..3).fold(3, |best, at| if rows[at][at] > rows[best][best] { at } else { best });
        rows[best].map(|part| part / (2.0 * libm::sqrt(rows[best][best])))
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<()> {
        let bounded = self.0.as_flattened().iter().all(|&entry| range::within(entry, -1.001, 1.001));
        require(
            bounded && (dimension == 3 || range::within(self.0[2][2].abs(), 0.999_999, 1.001)),
            "a rotation",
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
}

const PLANE: u64 = 0;
const SPHERE: u64 = 1;
const BOX: u64 = 2;
const CAPSULE: u64 = 3;
const MESH: u64 = 4;

impl Geometry {
    pub(crate) fn new<const D: usize>(shape: Shape<D>, rotation: Rotation) -> Self {
        let (kind, half_size, radius) = match shape {
            Shape::Plane => (PLANE, [0.0; 3], 0.0),
            Shape::Sphere { radius } => (SPHERE, [0.0; 3], radius),
            Shape::Box { size } => (BOX, (Vector(size) * 0.5).padded(0.0), 0.0),
            Shape::Capsule { radius, length } => (CAPSULE, [0.0, length * 0.5, 0.0], radius),
            Shape::Mesh => (MESH, [0.0; 3], 0.0),
        };
        Self { kind, half_size, radius, rotation }
    }

    pub(crate) fn shape<const D: usize>(&self) -> Shape<D> {
        match self.kind {
            PLANE => Shape::Plane,
            SPHERE => Shape::Sphere { radius: self.radius },
            BOX => Shape::Box { size: (Vector::head(&self.half_size) * 2.0).0 },
            MESH => Shape::Mesh,
            _ => Shape::Capsule { radius: self.radius, length: self.half_size[1] * 2.0 },
        }
    }

    pub(crate) fn kinds(&self) -> u32 {
        kinds::when(self.kind != PLANE, kinds::SOLID_COLLIDERS)
            | kinds::when(self.is_mesh(), kinds::SURFACE_CONTACT)
    }

    pub(crate) fn is_mesh(&self) -> bool {
        self.kind == MESH
    }

    /// Whether it is a sphere, a box or a capsule with a size.
    pub(crate) fn has_volume(&self, dimension: usize) -> bool {
        range::positive(if self.kind == BOX {
            &self.half_size[..dimension]
        } else {
            core::slice::from_ref(&self.radius)
        })
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<()> {
        let sound = range::not_negative(&self.half_size) && range::not_negative(&[self.radius]);
        require(sound && self.kind <= MESH, "a collider's shape")?;
        self.rotation.check(dimension)
    }
}

/// A collider as one body sees it in one substep: in that body's frame and units.
pub(crate) enum Obstacle<N: Scalar, const D: usize> {
    Plane { normal: Vector<N, D>, height: N },
    Solid(Solid<N::Real, D>),
}

pub(crate) struct Solid<R, const D: usize> {
    centre: Vector<R, D>,
    axes: Vector<Vector<R, D>, D>,
    half_size: Vector<R, D>,
    radius: R,
    length_unit: i32,
}

impl<N: Scalar, const D: usize> Obstacle<N, D> {
    #[inline(always)]
    pub(crate) fn new(
        geometry: &Geometry,
        centre: Vector<N::Real, D>,
        length_unit: i32,
        linked: u32,
    ) -> Self {
        if geometry.kinds() & linked == 0 {
            let normal = Vector::of(&geometry.rotation.0[1]);
            let height = N::from_real(normal.inner(centre), length_unit);
            return Self::Plane { normal: Vector::from_real(normal, RATIO), height };
        }
        Self::Solid(Solid::new(geometry, centre, length_unit))
    }

    /// One that no point is ever near.
    pub(crate) fn nowhere(length_unit: i32) -> Self {
        Self::Plane { normal: Vector::zero(), height: N::from_f64(-1e12, length_unit) }
    }

    /// A point's signed distance from the surface, and the outward normal where that is nearest.
    #[inline(always)]
    pub(crate) fn distance(&self, point: Vector<N, D>) -> (N, Vector<N, D>) {
        match self {
            Self::Plane { normal, height } => (point.dot(*normal) - *height, *normal),
            Self::Solid(solid) => {
                let (gap, normal) = solid.distance(point.to_real(solid.length_unit));
                (N::from_real(gap, solid.length_unit), Vector::from_real(normal, RATIO))
            }
        }
    }
}

impl<R: Real, const D: usize> Solid<R, D> {
    #[inline(always)]
    pub(crate) fn new(geometry: &Geometry, centre: Vector<R, D>, length_unit: i32) -> Self {
        let (half_size, radius) = (Vector::of(&geometry.half_size), Real::of(geometry.radius));
        Self { centre, axes: geometry.rotation.to_real(), half_size, radius, length_unit }
    }

    #[inline(always)]
    pub(super) fn around(
        centre: Vector<R, D>,
        axes: Vector<Vector<R, D>, D>,
        half_size: Vector<R, D>,
        radius: R,
    ) -> Self {
        Self { centre, axes, half_size, radius, length_unit: 0 }
    }

    pub(crate) fn distance(&self, point: Vector<R, D>) -> (R, Vector<R, D>) {
        let offset = point - self.centre;
        let local = self.axes.map(|axis| axis.inner(offset));
        let beyond = local.map(R::magnitude) - self.half_size;
        let outside = beyond.map(|part| part.at_least(R::ZERO));
        let mut distance = outside.length();
        let direction = if distance > R::of(1e-15) {
            outside * (R::ONE / distance)
        } else {
            let face = (1..D).fold(0, |best, axis| if beyond[axis] > beyond[best] { axis } else { best });
            distance = beyond[face];
            Vector::from_fn(|axis| if axis == face { R::ONE } else { R::ZERO })
        };
        let signed = direction.zip(local, |part, side| if side < R::ZERO { -part } else { part });
        (distance - self.radius, Rotation::turn(&self.axes, signed))
    }
}
