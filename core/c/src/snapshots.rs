//! The state's hash, and rollback.

use core::ffi::c_void;

use crate::any::each;
use crate::pointers::{inputs, outputs};
use crate::status::PliantStatus;
use crate::world::{PliantWorld, answer, call};

/// A digest of the state's bits. For the same models and calls it is the same on every target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_hash(world: *mut PliantWorld, hash: *mut u64) -> PliantStatus {
    answer!(world, give(hash), world => world.hash())
}

/// The most bytes that a snapshot of this world can take, whatever is added to it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_snapshot_size(world: *mut PliantWorld, size: *mut usize) -> PliantStatus {
    answer!(world, give(size), world => world.snapshot_size())
}

/// Copies all that bears on later steps into `buffer`, which needs no alignment. `used` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_snapshot(
    world: *mut PliantWorld,
    buffer: *mut c_void,
    size: usize,
    used: *mut usize,
) -> PliantStatus {
    answer!(world, offer(used), world => world.snapshot(outputs(buffer.cast(), size)?)?.len())
}

/// Returns to a snapshot. Handles are as they were then, and replaying the same calls gives the same
/// handles, and the same bits in a world of the same capacity and release as the one that was saved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_restore(
    world: *mut PliantWorld,
    snapshot: *const c_void,
    size: usize,
) -> PliantStatus {
    call(world, |host| {
        let snapshot = inputs(snapshot.cast(), size)?;
        each!(&mut host.any, world => world.restore(snapshot))?;
        host.drawing.forget();
        host.events.clear();
        Ok(())
    })
}
