//! A plane or a primitive as one body sees it in one substep: in that body's frame and units.

use crate::geometry::{Geometry, Solid};
use crate::kinds;
use crate::number::{RATIO, Real, Scalar, Vector};

pub(crate) enum Obstacle<N: Scalar, const D: usize> {
    Plane { normal: Vector<N, D>, height: N },
    Solid { solid: Solid<N::Real, D>, length_unit: i32 },
}

impl<N: Scalar, const D: usize> Obstacle<N, D> {
    /// `linked` is the world's set of kinds. Without solid colliders every shape is a plane.
    #[inline(always)]
    pub(crate) fn new(
        geometry: &Geometry,
        centre: Vector<N::Real, D>,
        length_unit: i32,
        linked: u32,
    ) -> Self {
        if geometry.kinds() & linked == 0 {
            let normal = Vector::<N::Real, D>::of(&geometry.rotation.axes()[1]);
            let height = N::from_real(normal.inner(centre), length_unit);
            return Self::Plane { normal: Vector::from_real(normal, RATIO), height };
        }
        Self::Solid { solid: Solid::new(geometry, centre), length_unit }
    }

    /// The points that are within `margin` metres of it.
    pub(crate) fn grown(self, margin: f64, length_unit: i32) -> Self {
        match self {
            Self::Plane { normal, height } => {
                Self::Plane { normal, height: height + N::from_f64(margin, length_unit) }
            }
            Self::Solid { mut solid, length_unit } => {
                solid.size.radius = solid.size.radius + Real::of(margin);
                Self::Solid { solid, length_unit }
            }
        }
    }

    /// One that no point is ever near.
    pub(crate) fn nowhere(length_unit: i32) -> Self {
        Self::Plane { normal: Vector::zero(), height: N::from_f64(-1e12, length_unit) }
    }

    /// As [`Obstacle::distance`], in a world that links `KINDS`. One without solid colliders leaves their code out.
    #[inline(always)]
    pub(crate) fn distance_in<const KINDS: u32>(&self, point: Vector<N, D>) -> (N, Vector<N, D>) {
        let has_solids = const { kinds::has(KINDS, kinds::SOLID_COLLIDERS | kinds::SURFACE_CONTACT) };
        if has_solids || matches!(self, Self::Plane { .. }) {
            self.distance(point)
        } else {
            (N::zeroed(), point)
        }
    }

    /// A point's signed distance from the surface, and the outward normal where that is nearest.
    #[inline(always)]
    pub(crate) fn distance(&self, point: Vector<N, D>) -> (N, Vector<N, D>) {
        match self {
            Self::Plane { normal, height } => (point.dot(*normal) - *height, *normal),
            Self::Solid { solid, length_unit } => {
                let (gap, normal) = solid.distance(point.to_real(*length_unit));
                (N::from_real(gap, *length_unit), Vector::from_real(normal, RATIO))
            }
        }
    }
}
