//! A haptic device's mechanics, and a simulated handle that has them.

use pliant_core::Error;
use pliant_core::haptics::{Device, SimulatedHandle};

use crate::pointers::{give, input};
use crate::status::{Fault, Outcome, PliantStatus, status};
use crate::values::PliantVec3;

const MAGIC: u64 = u64::from_le_bytes(*b"PLHANDL\n");

/// The mechanics and the timing of a haptic device, the same along each axis, as felt at the handle. Start from
/// `pliant_default_device`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantDevice {
    /// The moving mass, in kilograms. Default 0.1.
    pub mass: f64,
    /// Its own viscous damping, in N s/m. Default 1.
    pub damping: f64,
    /// Its own dry friction, in newtons. Default 0.
    pub friction: f64,
    /// The encoders' resolution, in metres for each count. Default 0, which is exact.
    pub encoder_step: f64,
    /// Ticks in a second. Default 1000.
    pub rate: f64,
    /// Whole ticks from a reading until its force acts, at most 16. Default 0.
    pub delay: u32,
}

impl From<PliantDevice> for Device {
    fn from(given: PliantDevice) -> Self {
        let mut device = Self::new(given.mass, given.damping);
        device.friction = given.friction;
        device.encoder_step = given.encoder_step;
        device.rate = given.rate;
        device.delay = given.delay;
        device
    }
}

/// A device that moves, to close a haptic loop with no hardware. It does not turn, and belongs to no world. Copy
/// it freely.
#[repr(C)]
pub struct PliantSimulatedHandle {
    /// Not for reading or writing.
    pub opaque: [u64; 80],
}

/// The axes are independent, so three serve a 2-D world too.
#[repr(C)]
struct Opened {
    magic: u64,
    handle: SimulatedHandle<3>,
}

impl PliantSimulatedHandle {
    fn new(handle: SimulatedHandle<3>) -> Self {
        const { assert!(size_of::<Opened>() <= size_of::<Self>() && align_of::<Opened>() <= align_of::<Self>()) };
        let mut own = Self { opaque: [0; _] };
        // SAFETY: it has the size and the alignment, as was just asserted.
        unsafe { (&raw mut own).cast::<Opened>().write(Opened { magic: MAGIC, handle }) };
        own
    }

    unsafe fn open(own: *const Self) -> Outcome<*const SimulatedHandle<3>> {
        if input(own)?.opaque[0] == MAGIC {
            Ok(&raw const (*own.cast::<Opened>()).handle)
        } else {
            Err(Fault::NotCreated)
        }
    }
}

/// Where a simulated handle is.
#[repr(C)]
pub struct PliantSimulatedHandleReading {
    /// What the encoders say: the position, rounded down to a whole step.
    pub encoders: PliantVec3,
    /// The exact position, in metres.
    pub position: PliantVec3,
    /// m/s.
    pub velocity: PliantVec3,
}

/// A device with mass and damping, and otherwise ideal.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_device() -> PliantDevice {
    let Device { mass, damping, friction, encoder_step, rate, delay, .. } = Device::new(0.1, 1.0);
    PliantDevice { mass, damping, friction, encoder_step, rate, delay }
}

/// The highest `stiffness` of a tool with that `damping`, in N/m, that is passive on a device with no help from
/// the passivity controller. It is 0 for a device that has encoder steps and no friction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_stiffest_coupling(
    device: *const PliantDevice,
    damping: f64,
    stiffness: *mut f64,
) -> PliantStatus {
    give(stiffness, || Ok(Device::from(*input(device)?).stiffest_coupling(damping)?)).into()
}

/// Makes a handle that is at rest at `position`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_simulated_handle_create(
    device: *const PliantDevice,
    position: PliantVec3,
    handle: *mut PliantSimulatedHandle,
) -> PliantStatus {
    give(handle, || {
        Ok(PliantSimulatedHandle::new(SimulatedHandle::new((*input(device)?).into(), position.head())?))
    })
    .into()
}

/// Moves a handle on by one tick. `motor` acts after the device's delay, and `hand` at once; both are in newtons.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_simulated_handle_tick(
    handle: *mut PliantSimulatedHandle,
    motor: PliantVec3,
    hand: PliantVec3,
) -> PliantStatus {
    status(|| {
        let (handle, motor, hand) =
            (&mut *PliantSimulatedHandle::open(handle)?.cast_mut(), motor.head(), hand.head());
        if !motor.iter().chain(&hand).all(|part| part.is_finite()) {
            return Err(Error::Invalid("the forces on a handle must be finite").into());
        }
        handle.tick(motor, hand);
        Ok(())
    })
}

/// A handle's encoders, and its true motion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_simulated_handle_read(
    handle: *const PliantSimulatedHandle,
    reading: *mut PliantSimulatedHandleReading,
) -> PliantStatus {
    give(reading, || {
        let handle = &*PliantSimulatedHandle::open(handle)?;
        Ok(PliantSimulatedHandleReading {
            encoders: handle.read().into(),
            position: handle.position().into(),
            velocity: handle.velocity().into(),
        })
    })
    .into()
}
