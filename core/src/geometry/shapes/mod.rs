//! The shapes of colliders: a plane, a mesh, and the convex [primitives](Primitive).
//!
//! A new primitive is a file in this folder and a line in the list below.

mod capsule;
mod cuboid;
mod sphere;

use super::{Rotation, V3};
use crate::error::{Result, require};
use crate::kinds;
use crate::number::{Real, Vector, range};
use crate::storage::record;

/// Declares `with_primitive!(code, P => value, otherwise)`, which evaluates `value` with `P` as the primitive
/// of that code.
macro_rules! primitives {
    ($($module:ident::$Primitive:ident = $code:literal,)*) => {
        macro_rules! with_primitive {
            ($of:expr, $P:ident => $value:expr, $otherwise:expr) => {
                match $of {
                    $($code => {
                        type $P = $module::$Primitive;
                        $value
                    })*
                    _ => $otherwise,
                }
            };
        }

        const _: () = {
            let codes = (1u64 << PLANE) | (1 << MESH) $(| (1 << $code))*;
            assert!(codes.count_ones() as usize == [PLANE, MESH, $($code),*].len(), "two shapes have one code");
        };

        fn primitive_of<const D: usize>(shape: Shape<D>) -> Option<(u64, Size<f64, 3>)> {
            None$(.or_else(|| Some(($code, $module::$Primitive::size(shape)?))))*
        }
    };
}

// Models and snapshots store these codes, so none is ever changed or used again.
const PLANE: u64 = 0;
const MESH: u64 = 4;
primitives! {
    sphere::Sphere = 1,
    cuboid::Cuboid = 2,
    capsule::Capsule = 3,
}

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

/// The numbers that describe a primitive, in metres. It lies within `radius` of a box of these half-sides
/// about its centre, which is how the broad phase bounds it.
#[derive(Clone, Copy)]
pub(crate) struct Size<R, const D: usize> {
    pub(crate) half_sides: Vector<R, D>,
    pub(crate) radius: R,
}

/// A convex solid about its own centre and axes. In 2-D it is its section at z = 0.
trait Primitive {
    /// Whether it is all of the rounded box of its [`Size`]. Only then can it be free, since a free collider
    /// meets other shapes with that box's corners and edges.
    const IS_ROUNDED_BOX: bool = false;

    /// The size of `shape`, if that is this primitive.
    fn size<const D: usize>(shape: Shape<D>) -> Option<Size<f64, 3>>;

    /// Undoes [`Primitive::size`].
    fn shape<const D: usize>(size: Size<f64, 3>) -> Shape<D>;

    /// A point's signed distance from the surface, and the outward unit normal where that is nearest. Any
    /// primitive but a rounded box gives its own.
    #[inline(always)]
    fn distance<R: Real, const D: usize>(size: Size<R, D>, point: Vector<R, D>) -> (R, Vector<R, D>) {
        distance_to_rounded_box(size, point)
    }

    /// For one that can be free: the squares of its radii of gyration about its axes; in 2-D, about z alone.
    fn gyration(_size: Size<f32, 3>, _is_2d: bool) -> V3 {
        V3::ZERO
    }
}

/// [`Primitive::distance`] for the points within a radius of a box, which may be flat.
#[inline]
pub(crate) fn distance_to_rounded_box<R: Real, const D: usize>(
    size: Size<R, D>,
    point: Vector<R, D>,
) -> (R, Vector<R, D>) {
    let beyond = point.map(R::magnitude) - size.half_sides;
    let outside = beyond.map(|part| part.at_least(R::ZERO));
    let mut distance = outside.length();
    let direction = if distance > R::of(1e-15) {
        outside * (R::ONE / distance)
    } else {
        let face = (1..D).fold(0, |best, axis| if beyond[axis] > beyond[best] { axis } else { best });
        distance = beyond[face];
        Vector::from_fn(|axis| if axis == face { R::ONE } else { R::ZERO })
    };
    (distance - size.radius, direction.zip(point, |part, side| if side < R::ZERO { -part } else { part }))
}

record! {
    /// A shape with its rotation, as models and snapshots store it.
    pub(crate) struct Geometry {
        code: u64,
        half_sides: [f64; 3],
        radius: f64,
        pub(crate) rotation: Rotation,
    }

    /// Which primitive a [`Solid`] is.
    pub(crate) struct PrimitiveCode(u32);
}

impl Geometry {
    pub(crate) fn new<const D: usize>(shape: Shape<D>, rotation: Rotation) -> Self {
        let no_size = Size { half_sides: Vector::ZERO, radius: 0.0 };
        let (code, size) =
            primitive_of(shape).unwrap_or((if matches!(shape, Shape::Mesh) { MESH } else { PLANE }, no_size));
        Self { code, half_sides: size.half_sides.0, radius: size.radius, rotation }
    }

    pub(crate) fn shape<const D: usize>(&self) -> Shape<D> {
        with_primitive!(self.code, P => P::shape(self.size()), if self.is_mesh() { Shape::Mesh } else { Shape::Plane })
    }

    #[inline(always)]
    pub(crate) fn size<R: Real, const D: usize>(&self) -> Size<R, D> {
        Size { half_sides: Vector::of(&self.half_sides), radius: R::of(self.radius) }
    }

    #[inline(always)]
    pub(crate) fn primitive(&self) -> PrimitiveCode {
        PrimitiveCode(self.code as u32)
    }

    /// The [kinds] that a world must link for this shape.
    #[inline]
    pub(crate) fn kinds(&self) -> u32 {
        kinds::when(!self.is_plane(), kinds::SOLID_COLLIDERS)
            | kinds::when(self.is_mesh(), kinds::SURFACE_CONTACT)
    }

    #[inline]
    pub(crate) fn is_plane(&self) -> bool {
        self.code == PLANE
    }

    #[inline]
    pub(crate) fn is_mesh(&self) -> bool {
        self.code == MESH
    }

    /// Whether a collider of this shape can have a mass: it is a rounded box with a volume.
    pub(crate) fn can_be_free(&self, dimension: usize) -> bool {
        let has_volume = range::positive(&[self.radius]) || range::positive(&self.half_sides[..dimension]);
        has_volume && self.primitive().is_rounded_box()
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<()> {
        let is_known = self.is_plane() || self.is_mesh() || with_primitive!(self.code, _P => true, false);
        kinds::check(u32::from(!is_known), 0)?;
        let is_sized = range::not_negative(&self.half_sides) && range::not_negative(&[self.radius]);
        require(is_sized, "a collider's sides and radius must be from 0 to 1e18 m")?;
        self.rotation.check(dimension)
    }
}

impl PrimitiveCode {
    #[inline]
    pub(crate) fn is_rounded_box(self) -> bool {
        with_primitive!(self.0, P => P::IS_ROUNDED_BOX, false)
    }

    /// As [`Primitive::gyration`].
    pub(crate) fn gyration(self, size: Size<f32, 3>, is_2d: bool) -> V3 {
        with_primitive!(self.0, P => P::gyration(size, is_2d), V3::ZERO)
    }
}

/// A primitive, placed in space.
pub(crate) struct Solid<R, const D: usize> {
    pub(crate) primitive: PrimitiveCode,
    pub(crate) size: Size<R, D>,
    pub(crate) centre: Vector<R, D>,
    pub(crate) axes: Vector<Vector<R, D>, D>,
}

impl<R: Real, const D: usize> Solid<R, D> {
    #[inline(always)]
    pub(crate) fn new(geometry: &Geometry, centre: Vector<R, D>) -> Self {
        Self {
            primitive: geometry.primitive(),
            size: geometry.size(),
            centre,
            axes: geometry.rotation.to_real(),
        }
    }

    /// A point's signed distance from the surface, and the outward unit normal where that is nearest.
    pub(crate) fn distance(&self, point: Vector<R, D>) -> (R, Vector<R, D>) {
        let offset = point - self.centre;
        let local = self.axes.map(|axis| axis.inner(offset));
        // The rounded boxes share one copy of their formula.
        let (distance, normal) = with_primitive!(
            if self.primitive.is_rounded_box() { 0 } else { self.primitive.0 },
            P => P::distance(self.size, local),
            distance_to_rounded_box(self.size, local)
        );
        (distance, Rotation::turn(&self.axes, normal))
    }
}
