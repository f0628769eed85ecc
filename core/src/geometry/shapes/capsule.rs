//! A capsule: the points within a radius of a segment along y.

use super::{Primitive, Shape, Size};
use crate::geometry::V3;
use crate::number::Vector;

pub(super) struct Capsule;

impl Primitive for Capsule {
    const IS_ROUNDED_BOX: bool = true;

    fn size<const D: usize>(shape: Shape<D>) -> Option<Size<f64, 3>> {
        let Shape::Capsule { radius, length } = shape else { return None };
        Some(Size { half_sides: Vector([0.0, length * 0.5, 0.0]), radius })
    }

    fn shape<const D: usize>(size: Size<f64, 3>) -> Shape<D> {
        Shape::Capsule { radius: size.radius, length: size.half_sides[1] * 2.0 }
    }

    fn gyration(size: Size<f32, 3>, is_2d: bool) -> V3 {
        let (half, radius, pi) = (size.half_sides[1], size.radius, core::f32::consts::PI);
        let (y, square) = (half * half, radius * radius);
        // It is a straight part and two halves of a ball, each weighted by its share of the volume.
        let straight = half / (half + radius * if is_2d { pi / 4.0 } else { 2.0 / 3.0 });
        let mix = |of_straight: f32, of_ends: f32| straight * of_straight + (1.0 - straight) * of_ends;
        if is_2d {
            let of_ends = square / 2.0 + y + half * radius * 8.0 / (3.0 * pi);
            return Vector([0.0, 0.0, mix((square + y) / 3.0, of_ends)]);
        }
        let across = mix(square / 4.0 + y / 3.0, 0.4 * square + y + 0.75 * half * radius);
        Vector([across, mix(square / 2.0, 0.4 * square), across])
    }
}
