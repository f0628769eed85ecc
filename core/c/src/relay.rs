//! Splitting a tool into a servo and a relay in the caller's memory, and the relay's calls.

use core::ffi::c_void;
use core::mem::{Discriminant, discriminant};

use pliant_core::Error;
use pliant_core::haptics::{Link, Relay};

use crate::any::{AnyWorld, each};
use crate::pointers::{check, offer, output};
use crate::seal::{Opaque, Sealed};
use crate::servo::PliantServo;
use crate::status::{Fault, Outcome, PliantStatus};
use crate::time::{PliantReport, step};
use crate::values::PliantTool;
use crate::world::{PliantWorld, call};

/// Carries a servo's poses into its world, and the world's local model of the contact back. Use it on the
/// world's thread.
pub struct PliantRelay {
    relay: Relay<'static>,
    world: Identity,
}

impl Opaque for PliantRelay {
    const MAGIC: usize = 0x504c_524c;
}

/// A world's address, and its number type and dimension, since another world may be made in the same memory.
type Identity = (usize, Discriminant<AnyWorld>);

fn identity(host: &PliantWorld) -> Identity {
    (core::ptr::from_ref(host).addr(), discriminant(&host.any))
}

impl PliantRelay {
    unsafe fn open<'a>(relay: *mut Self, host: &PliantWorld) -> Outcome<&'a mut Self> {
        let relay = Sealed::open(relay)?;
        if relay.world == identity(host) { Ok(relay) } else { Err(Fault::Mismatch) }
    }

    fn receive(&mut self, host: &mut PliantWorld) {
        each!(&mut host.any, world => self.relay.receive(world));
    }

    fn send(&mut self, host: &mut PliantWorld) {
        each!(&mut host.any, world => self.relay.send(world));
    }
}

/// The caller's memory. Two threads use it, so no reference to the whole is ever made: each borrows its own end,
/// and they share the link, which is all atomics.
#[repr(C)]
struct Split {
    relay: Sealed<PliantRelay>,
    link: Link,
    servo: Sealed<PliantServo>,
}

/// The bytes of memory that `pliant_split_tool` needs, for any tool of any world.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_split_size() -> usize {
    const { assert!(align_of::<Split>() == 8) };
    size_of::<Split>()
}

/// Splits a tool in two: a servo that ticks at the tool's `rate` on a thread or in an interrupt, and a relay that
/// stays with the world. Neither ever waits for the other. The tool is lifted until the servo's first tick.
///
/// Both live in `memory`, which starts on a multiple of 8 and must not move. Stop the servo's thread before you
/// free that memory or split into it again. Split again after `pliant_set_step`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_split_tool(
    world: *mut PliantWorld,
    tool: PliantTool,
    memory: *mut c_void,
    size: usize,
    servo: *mut *mut PliantServo,
    relay: *mut *mut PliantRelay,
) -> PliantStatus {
    call(world, |host| {
        let (home, servo_out, relay_out) = (memory.cast::<Split>(), output(servo)?, output(relay)?);
        check(home)?;
        if size < size_of::<Split>() {
            return Err(Error::TooSmall(size_of::<Split>()).into());
        }
        // A stale handle must leave the memory as it is, for it may hold an earlier split.
        each!(&host.any, world => world.tool_def(tool.into()).map(drop))?;
        let link = output(&raw mut (*home).link)?.write(Link::new());
        let (servo, relay) = each!(&mut host.any, world, wrap => {
            let (servo, relay) = world.split_tool(tool.into(), link)?;
            (PliantServo(wrap(servo)), relay)
        });
        servo_out.write(Sealed::place(&raw mut (*home).servo, servo));
        relay_out.write(Sealed::place(&raw mut (*home).relay, PliantRelay { relay, world: identity(host) }));
        Ok(())
    })
}

/// `pliant_relay_receive`, `pliant_step`, then `pliant_relay_send`. `report` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_relay_step(
    world: *mut PliantWorld,
    relay: *mut PliantRelay,
    report: *mut PliantReport,
) -> PliantStatus {
    call(world, |host| {
        offer(report, || {
            let relay = PliantRelay::open(relay, host)?;
            relay.receive(host);
            let report = step(host);
            relay.send(host);
            Ok(report)
        })
    })
}

/// Before a step: gives the tool the servo's latest pose. With several tools, call it for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_relay_receive(
    world: *mut PliantWorld,
    relay: *mut PliantRelay,
) -> PliantStatus {
    call(world, |host| PliantRelay::open(relay, host).map(|relay| relay.receive(host)))
}

/// After a step: gives the servo the new local model, which is free space if the tool has been removed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_relay_send(world: *mut PliantWorld, relay: *mut PliantRelay) -> PliantStatus {
    call(world, |host| PliantRelay::open(relay, host).map(|relay| relay.send(host)))
}
