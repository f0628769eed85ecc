//! Conversions to and from `mint`, through which glam, nalgebra, cgmath and others exchange values.
//!
//! Vectors need none: the engine takes and gives arrays, which `mint` converts itself.

use crate::{Placement, Ray, Rotation};

macro_rules! conversions {
    ($($float:ty),*) => {$(
        impl From<mint::Quaternion<$float>> for Rotation {
            fn from(quaternion: mint::Quaternion<$float>) -> Self {
                Self::from_quaternion(<[$float; 4]>::from(quaternion).map(f64::from))
            }
        }

        impl From<Rotation> for mint::Quaternion<$float> {
            fn from(rotation: Rotation) -> Self {
                rotation.quaternion().map(|part| part as $float).into()
            }
        }

        impl From<Rotation> for mint::ColumnMatrix3<$float> {
            fn from(rotation: Rotation) -> Self {
                rotation.axes().map(|axis| axis.map(|part| part as $float)).into()
            }
        }

        conversions!(@spatial $float, 2, Point2, Vector2);
        conversions!(@spatial $float, 3, Point3, Vector3);

        /// Still, with its centre of mass at the point, and turned.
        impl From<(mint::Point3<$float>, mint::Quaternion<$float>)> for Placement<3> {
            fn from((position, rotation): (mint::Point3<$float>, mint::Quaternion<$float>)) -> Self {
                Self { rotation: rotation.into(), ..position.into() }
            }
        }
    )*};
    (@spatial $float:ty, $dimension:literal, $point:ident, $vector:ident) => {
        /// Still, with its centre of mass at the point.
        impl From<mint::$point<$float>> for Placement<$dimension> {
            fn from(position: mint::$point<$float>) -> Self {
                Self::at(<[$float; $dimension]>::from(position).map(f64::from))
            }
        }

        /// From an origin and a direction.
        impl From<(mint::$point<$float>, mint::$vector<$float>)> for Ray<$dimension> {
            fn from((origin, direction): (mint::$point<$float>, mint::$vector<$float>)) -> Self {
                let both: [[$float; $dimension]; 2] = [origin.into(), direction.into()];
                Self::new(both[0].map(f64::from), both[1].map(f64::from))
            }
        }
    };
}

conversions!(f32, f64);
