//! Cavities and cables, which drive soft bodies.

use core::ffi::c_char;

use pliant_core::define::{ActuatorDef, ActuatorKind, Drive};
use pliant_core::{ActuatorReading, Anchor, Error};

use crate::any::each;
use crate::pointers::{give_list, input, inputs, name, text};
use crate::status::{Outcome, PliantStatus};
use crate::values::{PliantActuator, PliantAnchor, PliantBody, PliantVec3};
use crate::world::{PliantWorld, act, answer, call};

/// The kinds of actuator.
#[repr(u32)]
pub enum PliantActuatorKind {
    /// A string with no mass that does not stretch. It slides through its `points` with no friction, and is
    /// tied to the last.
    PliantCable = 0,
    /// A hollow that holds a fluid. Its `points` are its closed wall: the corners of triangles that are
    /// anticlockwise from within, or in 2-D the ends of segments with the hollow on their right. It leaks
    /// once the body has torn or been cut.
    PliantCavity = 1,
}

/// What an actuator is told to have. It reports the other quantity.
#[repr(u32)]
pub enum PliantDrive {
    /// Of a cable, in newtons.
    PliantDriveTension = 0,
    /// The metres by which a cable is shorter than when it was added. It is slack where the body asks for less.
    PliantDrivePull = 1,
    /// Of a cavity, in pascals above that outside.
    PliantDrivePressure = 2,
    /// Of a cavity, as a factor on its volume at rest.
    PliantDriveVolume = 3,
}

fn drive_of(drive: u32, value: f64) -> Outcome<Drive> {
    use PliantDrive::*;
    match drive {
        _ if drive == PliantDriveTension as u32 => Ok(Drive::Tension(value)),
        _ if drive == PliantDrivePull as u32 => Ok(Drive::Pull(value)),
        _ if drive == PliantDrivePressure as u32 => Ok(Drive::Pressure(value)),
        _ if drive == PliantDriveVolume as u32 => Ok(Drive::Volume(value)),
        _ => Err(Error::Invalid("an actuator's drive must be one of `PliantDrive`").into()),
    }
}

/// A cable or a cavity. Start from `pliant_default_actuator_def`.
#[repr(C)]
pub struct PliantActuatorDef {
    /// To find it by. It is not kept. Default null.
    pub name: *const c_char,
    /// Needed.
    pub body: PliantBody,
    /// Needed: material points of the body. The list is copied.
    pub points: *const PliantAnchor,
    pub point_count: usize,
    /// A `PliantActuatorKind`. Default a cable.
    pub kind: u32,
    /// A `PliantDrive` that suits the kind. Default a tension.
    pub drive: u32,
    /// In the unit of `drive`. Default 0.
    pub value: f64,
    /// The seconds in which it gets there, with a smooth start and end. Default 0.
    pub over: f64,
    /// The fixed place in the world that a cable is pulled from, if `has_from`.
    pub from: PliantVec3,
    /// Default false, for a cable that is wound in at its first point.
    pub has_from: bool,
}

fn facets_of<const D: usize>(corners: &[Anchor]) -> Outcome<&[[Anchor; D]]> {
    match corners.as_chunks() {
        (facets, []) => Ok(facets),
        _ => Err(Error::Invalid("a cavity must have 3 points for each facet, or 2 in 2-D").into()),
    }
}

impl PliantActuatorDef {
    unsafe fn open<'a, const D: usize>(&self) -> Outcome<ActuatorDef<'a, D>> {
        use PliantActuatorKind::*;
        let points = PliantAnchor::as_anchors(inputs(self.points, self.point_count)?);
        let kind = match self.kind {
            kind if kind == PliantCable as u32 => {
                ActuatorKind::Cable { path: points, from: self.has_from.then(|| self.from.head()) }
            }
            kind if kind == PliantCavity as u32 => ActuatorKind::Cavity { facets: facets_of(points)? },
            _ => return Err(Error::Invalid("an actuator's kind must be one of `PliantActuatorKind`").into()),
        };
        let mut def = ActuatorDef::new(kind, drive_of(self.drive, self.value)?);
        def.name = name(self.name)?;
        def.over = self.over;
        Ok(def)
    }
}

/// An actuator as it is now. The quantities of the other kind are zero.
#[repr(C)]
#[derive(Default)]
pub struct PliantActuatorReading {
    /// Of a cable, in newtons: the mean over the last step.
    pub tension: f64,
    /// Of a cable's path, in metres.
    pub length: f64,
    /// Of a cavity, in pascals: the mean over the last step.
    pub pressure: f64,
    /// Of a cavity, in cubic metres.
    pub volume: f64,
    /// A `PliantActuatorKind`.
    pub kind: u32,
}

impl From<ActuatorReading> for PliantActuatorReading {
    fn from(reading: ActuatorReading) -> Self {
        use PliantActuatorKind::*;
        let zero = Self::default();
        match reading {
            ActuatorReading::Cable { tension, length } => {
                Self { tension, length, kind: PliantCable as u32, ..zero }
            }
            ActuatorReading::Cavity { pressure, volume } => {
                Self { pressure, volume, kind: PliantCavity as u32, ..zero }
            }
            _ => zero,
        }
    }
}

/// A cable with no tension. It lacks its body and its points.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_actuator_def() -> PliantActuatorDef {
    PliantActuatorDef {
        name: core::ptr::null(),
        body: PliantBody::default(),
        points: core::ptr::null(),
        point_count: 0,
        kind: PliantActuatorKind::PliantCable as u32,
        drive: PliantDrive::PliantDriveTension as u32,
        value: 0.0,
        over: 0.0,
        from: PliantVec3::default(),
        has_from: false,
    }
}

/// Gives a body a cable or a cavity, which goes when the body is removed. The world needs room for it: see
/// `PliantRoom`. `actuator` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_actuator(
    world: *mut PliantWorld,
    def: *const PliantActuatorDef,
    actuator: *mut PliantActuator,
) -> PliantStatus {
    answer!(world, offer(actuator), world => {
        let def = input(def)?;
        world.add_actuator(def.body.into(), &def.open()?)?.into()
    })
}

/// Takes a cable or a cavity away.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_remove_actuator(
    world: *mut PliantWorld,
    actuator: PliantActuator,
) -> PliantStatus {
    act!(world, world => world.remove_actuator(actuator.into()))
}

/// The first cable or cavity of that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_find_actuator(
    world: *mut PliantWorld,
    name: *const c_char,
    actuator: *mut PliantActuator,
) -> PliantStatus {
    answer!(world, give(actuator), world => world.actuator(text(name)?)?.into())
}

/// Counts and lists the cables and cavities, as `pliant_bodies` does the bodies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_actuators(
    world: *mut PliantWorld,
    actuators: *mut PliantActuator,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((actuators, capacity, count), |add| {
            each!(&host.any, world => world.actuators().map(Into::into).for_each(add));
            Ok(())
        })
    })
}

/// Leads an actuator to `value` of a `PliantDrive`, smoothly in `over` seconds from now. To change a volume
/// or a pull in each step, give the step's own length, so that it does not jump.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_drive(
    world: *mut PliantWorld,
    actuator: PliantActuator,
    drive: u32,
    value: f64,
    over: f64,
) -> PliantStatus {
    act!(world, world => world.drive(actuator.into(), drive_of(drive, value)?, over))
}

/// A cable's tension and length, or a cavity's pressure and volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_read_actuator(
    world: *mut PliantWorld,
    actuator: PliantActuator,
    reading: *mut PliantActuatorReading,
) -> PliantStatus {
    answer!(world, give(reading), world => world.read_actuator(actuator.into())?.into())
}

/// Counts and lists the places that a cable runs through now, as `pliant_bodies` does the bodies. Its `from`
/// comes first, if it has one. A cavity has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_cable_path(
    world: *mut PliantWorld,
    actuator: PliantActuator,
    points: *mut PliantVec3,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((points, capacity, count), |add| {
            each!(&host.any, world => world.cable_path(actuator.into())?.map(Into::into).for_each(add));
            Ok(())
        })
    })
}
