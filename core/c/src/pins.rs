//! Nodes that are held, or follow a bone.

use core::ffi::c_char;

use pliant_core::define::PinDef;

use crate::any::each;
use crate::pointers::{give_list, inputs, text};
use crate::status::PliantStatus;
use crate::values::{PliantBody, PliantPin, PliantQuat, PliantVec3};
use crate::world::{PliantWorld, act, answer, call};

fn is_within<const D: usize>(point: [f64; D], min: [f64; D], max: [f64; D]) -> bool {
    (0..D).all(|axis| (min[axis]..=max[axis]).contains(&point[axis]))
}

/// Counts and lists the nodes of a body that are in a box now, as `pliant_bodies` does the bodies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_select_nodes(
    world: *mut PliantWorld,
    body: PliantBody,
    min: PliantVec3,
    max: PliantVec3,
    nodes: *mut u32,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((nodes, capacity, count), |add| {
            each!(&host.any, world => (0..)
                .zip(world.positions(body.into())?)
                .filter(|&(_, point)| is_within(point, min.head(), max.head()))
                .for_each(|(node, _)| add(node)));
            Ok(())
        })
    })
}

/// Holds nodes of a body where they are now. The list is copied. `pin` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_pin(
    world: *mut PliantWorld,
    body: PliantBody,
    nodes: *const u32,
    count: usize,
    pin: *mut PliantPin,
) -> PliantStatus {
    answer!(world, offer(pin), world => world.add_pin(body.into(), &PinDef::new(inputs(nodes, count)?))?.into())
}

/// As `pliant_add_pin`, but it also holds the slope of a shell, or the slope and the twist of a rod.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_clamp(
    world: *mut PliantWorld,
    body: PliantBody,
    nodes: *const u32,
    count: usize,
    pin: *mut PliantPin,
) -> PliantStatus {
    answer!(world, offer(pin), world => {
        let mut def = PinDef::new(inputs(nodes, count)?);
        def.clamp = true;
        world.add_pin(body.into(), &def)?.into()
    })
}

/// Lets a pin's nodes go.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_remove_pin(world: *mut PliantWorld, pin: PliantPin) -> PliantStatus {
    act!(world, world => world.remove_pin(pin.into()))
}

/// The scene's pin of that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_find_pin(
    world: *mut PliantWorld,
    name: *const c_char,
    pin: *mut PliantPin,
) -> PliantStatus {
    answer!(world, give(pin), world => world.pin(text(name)?)?.into())
}

/// Leads each node of a pin to `rotation * p + translation`, where p is where it was pinned, at an even
/// pace in `over` seconds from now. That is a bone's skinning matrix: give it once a frame, with the
/// frame's time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_pose_pin(
    world: *mut PliantWorld,
    pin: PliantPin,
    translation: PliantVec3,
    rotation: PliantQuat,
    over: f64,
) -> PliantStatus {
    act!(world, world => world.pose_pin(pin.into(), translation.head(), rotation.into(), over))
}

/// The force of a pin on its body, in newtons: the mean over the last step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_pin_force(
    world: *mut PliantWorld,
    pin: PliantPin,
    force: *mut PliantVec3,
) -> PliantStatus {
    answer!(world, give(force), world => world.pin_force(pin.into())?.into())
}

/// The torque that goes with that force, in N m about the middle of the pin's nodes; along z in 2-D.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_pin_torque(
    world: *mut PliantWorld,
    pin: PliantPin,
    torque: *mut PliantVec3,
) -> PliantStatus {
    answer!(world, give(torque), world => world.pin_torque(pin.into())?.into())
}
