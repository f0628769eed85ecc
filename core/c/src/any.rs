//! A world or a servo of any number type and dimension that the features build.

use pliant_core::haptics::Servo;
use pliant_core::{Number, kinds};

#[cfg(not(all(
    any(feature = "f32", feature = "f64", feature = "fixed"),
    any(feature = "2d", feature = "3d")
)))]
compile_error!("turn on a number type (f32, f64, fixed) and a dimension (2d, 3d)");

/// The kinds that are linked. `core/c/firmware` sets them to those of one model.
pub(crate) const KINDS: u32 = match option_env!("PLIANT_KINDS") {
    None => kinds::ALL,
    Some(digits) => match u32::from_str_radix(digits, 16) {
        Ok(kinds) => kinds,
        Err(_) => panic!("PLIANT_KINDS must be up to 8 hexadecimal digits, with no 0x"),
    },
};

pub(crate) type World<'a, N, const D: usize> = pliant_core::World<'a, N, D, KINDS>;

/// A type that exists for each number type and dimension.
pub(crate) trait Family {
    type Of<N: Number, const D: usize>;
}

pub(crate) struct Worlds;
pub(crate) struct Servos;

impl Family for Worlds {
    type Of<N: Number, const D: usize> = World<'static, N, D>;
}

impl Family for Servos {
    type Of<N: Number, const D: usize> = Servo<'static, N, D>;
}

pub(crate) type AnyWorld = Any<Worlds>;
pub(crate) type AnyServo = Any<Servos>;

pub(crate) enum Any<F: Family> {
    #[cfg(all(feature = "f32", feature = "2d"))]
    SingleIn2(F::Of<f32, 2>),
    #[cfg(all(feature = "f32", feature = "3d"))]
    SingleIn3(F::Of<f32, 3>),
    #[cfg(all(feature = "f64", feature = "2d"))]
    DoubleIn2(F::Of<f64, 2>),
    #[cfg(all(feature = "f64", feature = "3d"))]
    DoubleIn3(F::Of<f64, 3>),
    #[cfg(all(feature = "fixed", feature = "2d"))]
    FixedIn2(F::Of<pliant_core::Fixed, 2>),
    #[cfg(all(feature = "fixed", feature = "3d"))]
    FixedIn3(F::Of<pliant_core::Fixed, 3>),
}

/// Evaluates an expression with the world or the servo as its own type, and `$wrap` as its variant of [`Any`].
macro_rules! each {
    ($any:expr, $own:ident $(, $wrap:ident)? => $value:expr) => {
        match $any {
            #[cfg(all(feature = "f32", feature = "2d"))]
            $crate::any::Any::SingleIn2($own) => {
                $(let $wrap = $crate::any::Any::SingleIn2;)?
                $value
            }
            #[cfg(all(feature = "f32", feature = "3d"))]
            $crate::any::Any::SingleIn3($own) => {
                $(let $wrap = $crate::any::Any::SingleIn3;)?
                $value
            }
            #[cfg(all(feature = "f64", feature = "2d"))]
            $crate::any::Any::DoubleIn2($own) => {
                $(let $wrap = $crate::any::Any::DoubleIn2;)?
                $value
            }
            #[cfg(all(feature = "f64", feature = "3d"))]
            $crate::any::Any::DoubleIn3($own) => {
                $(let $wrap = $crate::any::Any::DoubleIn3;)?
                $value
            }
            #[cfg(all(feature = "fixed", feature = "2d"))]
            $crate::any::Any::FixedIn2($own) => {
                $(let $wrap = $crate::any::Any::FixedIn2;)?
                $value
            }
            #[cfg(all(feature = "fixed", feature = "3d"))]
            $crate::any::Any::FixedIn3($own) => {
                $(let $wrap = $crate::any::Any::FixedIn3;)?
                $value
            }
        }
    };
}
pub(crate) use each;

/// As [`each`], but only for the number type of one feature, so that no code is made for the others. It gives
/// `None` for those.
macro_rules! each_of {
    ($feature:literal: $in_2:ident | $in_3:ident, $any:expr, $own:ident => $value:expr) => {
        match $any {
            #[cfg(all(feature = $feature, feature = "2d"))]
            $crate::any::Any::$in_2($own) => Some($value),
            #[cfg(all(feature = $feature, feature = "3d"))]
            $crate::any::Any::$in_3($own) => Some($value),
            #[allow(unreachable_patterns, reason = "a build may have no other number type")]
            _ => None,
        }
    };
    (f32, $($rest:tt)*) => { each_of!("f32": SingleIn2 | SingleIn3, $($rest)*) };
    (f64, $($rest:tt)*) => { each_of!("f64": DoubleIn2 | DoubleIn3, $($rest)*) };
    (fixed, $($rest:tt)*) => { each_of!("fixed": FixedIn2 | FixedIn3, $($rest)*) };
}
pub(crate) use each_of;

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
