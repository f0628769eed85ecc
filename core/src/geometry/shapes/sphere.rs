//! A ball, or a disc: the points within a radius of its centre.

use super::{Primitive, Shape, Size};
use crate::geometry::V3;
use crate::number::Vector;

pub(super) struct Sphere;

impl Primitive for Sphere {
    const IS_ROUNDED_BOX: bool = true;

    fn size<const D: usize>(shape: Shape<D>) -> Option<Size<f64, 3>> {
        let Shape::Sphere { radius } = shape else { return None };
        Some(Size { half_sides: Vector::ZERO, radius })
    }

    fn shape<const D: usize>(size: Size<f64, 3>) -> Shape<D> {
        Shape::Sphere { radius: size.radius }
    }

    fn gyration(size: Size<f32, 3>, is_2d: bool) -> V3 {
        let square = size.radius * size.radius;
        Vector(if is_2d { [0.0, 0.0, square / 2.0] } else { [0.4 * square; 3] })
    }
}
