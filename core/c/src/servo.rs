//! The ticks of a split tool. They run beside the world's step, so nothing here may reach a world.

use pliant_core::Fixed;

use crate::any::{AnyServo, each, each_of};
use crate::pointers::{check, give, input};
use crate::seal::{Opaque, Sealed};
use crate::status::{Fault, Outcome, PliantStatus};
use crate::values::{PliantQuat, PliantVec3};

/// The haptic loop of a tool, from `pliant_split_tool`. One thread or interrupt may call it while another steps
/// the world. Its calls take a bounded time and no lock, and touch neither the world nor `pliant_last_error`.
/// Unlike other calls, a tick that fails still writes its force and torque, as zeros.
pub struct PliantServo(pub(crate) AnyServo);

impl Opaque for PliantServo {
    const MAGIC: usize = 0x504c_5356;
}

/// Writes what a `tick` gives to `outputs`. On any failure it writes zeros where it can, so that a motor is never
/// left with an old force.
unsafe fn command<T: Copy + Default, const COUNT: usize>(
    servo: *mut PliantServo,
    outputs: [*mut T; COUNT],
    tick: impl FnOnce(&mut AnyServo) -> Outcome<[T; COUNT]>,
) -> PliantStatus {
    let outcome = Sealed::open(servo).and_then(|servo| {
        outputs.iter().try_for_each(|&output| check(output))?;
        tick(&mut servo.0)
    });
    for (output, value) in outputs.into_iter().zip(outcome.unwrap_or([T::default(); COUNT])) {
        _ = give(output, || Ok(value));
    }
    outcome.map(drop).into()
}

/// One tick, as `pliant_touch`, for a world of any number type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_servo_touch(
    servo: *mut PliantServo,
    position: PliantVec3,
    force: *mut PliantVec3,
) -> PliantStatus {
    command(servo, [force], |any| Ok([each!(any, servo => servo.touch(position.head()).into())]))
}

/// One tick, as `pliant_touch_pose`, for a world of any number type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_servo_touch_pose(
    servo: *mut PliantServo,
    position: PliantVec3,
    rotation: PliantQuat,
    force: *mut PliantVec3,
    torque: *mut PliantVec3,
) -> PliantStatus {
    command(servo, [force, torque], |any| {
        Ok(each!(any, servo => {
            let wrench = servo.touch_pose(position.head(), rotation.into());
            [wrench.force.into(), wrench.torque.into()]
        }))
    })
}

/// The ticks so far whose pose was not finite or had jumped. Those give `PLIANT_OK` and no force. Call it where
/// the servo ticks; the world's thread has `tool_faults` in its reports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_servo_faults(servo: *mut PliantServo, faults: *mut u32) -> PliantStatus {
    give(faults, || Ok(each!(&Sealed::open(servo)?.0, servo => servo.faults()))).into()
}

/// C's type for one of the engine's number types.
trait Native: Copy + Default {
    type Number: Copy;

    fn number(self) -> Self::Number;
    fn of(number: Self::Number) -> Self;

    /// The first `D` of `parts`, as the engine's.
    fn head<const D: usize>(parts: &[Self]) -> [Self::Number; D] {
        core::array::from_fn(|axis| parts[axis].number())
    }

    /// A vector of the engine's, with a zero for z in 2-D.
    fn padded(parts: &[Self::Number]) -> [Self; 3] {
        core::array::from_fn(|axis| parts.get(axis).copied().map_or(Self::default(), Self::of))
    }
}

macro_rules! native {
    ($native:ty, $number:ty, $to_number:path, $of_number:path) => {
        impl Native for $native {
            type Number = $number;

            fn number(self) -> $number {
                $to_number(self)
            }

            fn of(number: $number) -> Self {
                $of_number(number)
            }
        }
    };
}

native!(f32, f32, f32::from, f32::from);
native!(f64, f64, f64::from, f64::from);
native!(i32, Fixed, Fixed::from_bits, Fixed::to_bits);

/// A tick of a servo whose number type is that of `$feature`, and is `$native` in C.
macro_rules! tick {
    ($feature:tt as $native:ty, $servo:ident, $position:ident => $force:ident) => {
        command($servo, [$force.cast::<[$native; 3]>()], |any| {
            #[allow(unused_variables, reason = "a build may leave out this number type")]
            let position = input($position.cast::<[$native; 3]>())?;
            each_of!($feature, any, servo => [<$native>::padded(&servo.tick(Native::head(position)))])
                .ok_or(Fault::Mismatch)
        })
    };
    ($feature:tt as $native:ty, $servo:ident, $position:ident, $quaternion:ident => $force:ident, $torque:ident) => {
        command($servo, [$force.cast::<[$native; 3]>(), $torque.cast()], |any| {
            #[allow(unused_variables, reason = "a build may leave out this number type")]
            let (position, quaternion) =
                (input($position.cast::<[$native; 3]>())?, input($quaternion.cast::<[$native; 4]>())?);
            each_of!($feature, any, servo => {
                let wrench = servo.tick_pose(Native::head(position), Native::head(quaternion));
                [<$native>::padded(&wrench.force), <$native>::padded(&wrench.torque)]
            })
            .ok_or(Fault::Mismatch)
        })
    };
}

/// `pliant_servo_touch` with no arithmetic in `double`, for a `PLIANT_F32` world; any other is a `PLIANT_MISMATCH`.
/// `position` and `force` are three numbers each, in 2-D too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_servo_tick_f32(
    servo: *mut PliantServo,
    position: *const f32,
    force: *mut f32,
) -> PliantStatus {
    tick!(f32 as f32, servo, position => force)
}

/// The same for a `PLIANT_F64` world, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_servo_tick_f64(
    servo: *mut PliantServo,
    position: *const f64,
    force: *mut f64,
) -> PliantStatus {
    tick!(f64 as f64, servo, position => force)
}

/// The same for a `PLIANT_FIXED` world, in counts of 2^-20 of a metre and of a newton.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_servo_tick_fixed(
    servo: *mut PliantServo,
    position: *const i32,
    force: *mut i32,
) -> PliantStatus {
    tick!(fixed as i32, servo, position => force)
}

/// As `pliant_servo_tick_f32`, for a device that also turns. `quaternion` is x, y, z and w, of any length but zero,
/// and `torque` is three numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_servo_tick_pose_f32(
    servo: *mut PliantServo,
    position: *const f32,
    quaternion: *const f32,
    force: *mut f32,
    torque: *mut f32,
) -> PliantStatus {
    tick!(f32 as f32, servo, position, quaternion => force, torque)
}

/// The same for a `PLIANT_F64` world, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_servo_tick_pose_f64(
    servo: *mut PliantServo,
    position: *const f64,
    quaternion: *const f64,
    force: *mut f64,
    torque: *mut f64,
) -> PliantStatus {
    tick!(f64 as f64, servo, position, quaternion => force, torque)
}

/// The same for a `PLIANT_FIXED` world, in counts of 2^-20 of a metre, of a newton and of a newton metre.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_servo_tick_pose_fixed(
    servo: *mut PliantServo,
    position: *const i32,
    quaternion: *const i32,
    force: *mut i32,
    torque: *mut i32,
) -> PliantStatus {
    tick!(fixed as i32, servo, position, quaternion => force, torque)
}
