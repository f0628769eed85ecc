//! A world of any number type and dimension that the features build.

use pliant_core::World;

#[cfg(not(all(
    any(feature = "f32", feature = "f64", feature = "fixed"),
    any(feature = "2d", feature = "3d")
)))]
compile_error!("turn on a number type (f32, f64, fixed) and a dimension (2d, 3d)");

pub(crate) enum AnyWorld {
    #[cfg(all(feature = "f32", feature = "2d"))]
    SingleIn2(World<'static, f32, 2>),
    #[cfg(all(feature = "f32", feature = "3d"))]
    SingleIn3(World<'static, f32, 3>),
    #[cfg(all(feature = "f64", feature = "2d"))]
    DoubleIn2(World<'static, f64, 2>),
    #[cfg(all(feature = "f64", feature = "3d"))]
    DoubleIn3(World<'static, f64, 3>),
    #[cfg(all(feature = "fixed", feature = "2d"))]
    FixedIn2(World<'static, pliant_core::Fixed, 2>),
    #[cfg(all(feature = "fixed", feature = "3d"))]
    FixedIn3(World<'static, pliant_core::Fixed, 3>),
}

/// Evaluates an expression with the world as its own type.
macro_rules! each {
    ($any:expr, $world:ident => $value:expr) => {
        match $any {
            #[cfg(all(feature = "f32", feature = "2d"))]
            $crate::any::AnyWorld::SingleIn2($world) => $value,
            #[cfg(all(feature = "f32", feature = "3d"))]
            $crate::any::AnyWorld::SingleIn3($world) => $value,
            #[cfg(all(feature = "f64", feature = "2d"))]
            $crate::any::AnyWorld::DoubleIn2($world) => $value,
            #[cfg(all(feature = "f64", feature = "3d"))]
            $crate::any::AnyWorld::DoubleIn3($world) => $value,
            #[cfg(all(feature = "fixed", feature = "2d"))]
            $crate::any::AnyWorld::FixedIn2($world) => $value,
            #[cfg(all(feature = "fixed", feature = "3d"))]
            $crate::any::AnyWorld::FixedIn3($world) => $value,
        }
    };
}
pub(crate) use each;

/// Evaluates a fallible expression with `$N` and `$D` as a number type and a dimension that are known at
/// run time, and `$wrap` as their variant of [`AnyWorld`].
macro_rules! with_types {
    ($types:expr, |$N:ident, $D:ident, $wrap:pat_param| $value:expr) => {
        match $types {
            #[cfg(all(feature = "f32", feature = "2d"))]
            (pliant_core::NumberKind::F32, 2) => with_types!(@arm SingleIn2, $N = f32, $D = 2, $wrap, $value),
            #[cfg(all(feature = "f32", feature = "3d"))]
            (pliant_core::NumberKind::F32, 3) => with_types!(@arm SingleIn3, $N = f32, $D = 3, $wrap, $value),
            #[cfg(all(feature = "f64", feature = "2d"))]
            (pliant_core::NumberKind::F64, 2) => with_types!(@arm DoubleIn2, $N = f64, $D = 2, $wrap, $value),
            #[cfg(all(feature = "f64", feature = "3d"))]
            (pliant_core::NumberKind::F64, 3) => with_types!(@arm DoubleIn3, $N = f64, $D = 3, $wrap, $value),
            #[cfg(all(feature = "fixed", feature = "2d"))]
            (pliant_core::NumberKind::Fixed, 2) => with_types!(@arm FixedIn2, $N = pliant_core::Fixed, $D = 2, $wrap, $value),
            #[cfg(all(feature = "fixed", feature = "3d"))]
            (pliant_core::NumberKind::Fixed, 3) => with_types!(@arm FixedIn3, $N = pliant_core::Fixed, $D = 3, $wrap, $value),
            _ => Err($crate::status::Fault::NotBuilt),
        }
    };
    (@arm $variant:ident, $N:ident = $number:ty, $D:ident = $dimension:literal, $wrap:pat_param, $value:expr) => {{
        type $N = $number;
        const $D: usize = $dimension;
        let $wrap = $crate::any::AnyWorld::$variant;
        $value
    }};
}
pub(crate) use with_types;
