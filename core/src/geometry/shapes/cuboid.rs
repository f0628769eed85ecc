//! A box, or a rectangle.

use super::{Primitive, Shape, Size};
use crate::geometry::V3;
use crate::number::Vector;

pub(super) struct Cuboid;

impl Primitive for Cuboid {
    const IS_ROUNDED_BOX: bool = true;

    fn size<const D: usize>(shape: Shape<D>) -> Option<Size<f64, 3>> {
        let Shape::Box { size } = shape else { return None };
        Some(Size { half_sides: Vector((Vector(size) * 0.5).padded(0.0)), radius: 0.0 })
    }

    fn shape<const D: usize>(size: Size<f64, 3>) -> Shape<D> {
        Shape::Box { size: (Vector::head(&size.half_sides.0) * 2.0).0 }
    }

    fn gyration(size: Size<f32, 3>, is_2d: bool) -> V3 {
        let [x, y, z] = size.half_sides.map(|half| half * half).0;
        let about_z = (x + y) / 3.0;
        Vector(if is_2d { [0.0, 0.0, about_z] } else { [(y + z) / 3.0, (x + z) / 3.0, about_z] })
    }
}
