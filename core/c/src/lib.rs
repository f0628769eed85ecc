//! The C interface. Its manual is `include/pliant.h`, which is generated from the comments here.
//!
//! # Safety
//!
//! Every function has the one contract that heads the header: a pointer that is neither null nor
//! misaligned reaches as much memory as its type or its size says, buffers do not overlap, a model's
//! bytes outlive their use, and a world or a servo is used by one thread at a time. Only `pointers`, `seal`,
//! `jobs`, and what creates or opens a world, a model, a relay or a simulated handle, rely on it.
#![no_std]
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, clippy::missing_safety_doc, reason = "see above")]
#![allow(clippy::enum_variant_names, reason = "C has one namespace")]

// Where there is an operating system, `core` refers to the standard library's unwinder. Only link-time
// optimisation removes that, so other builds than that of `install` link the standard library.
#[cfg(any(not(panic = "abort"), all(any(unix, windows), not(feature = "freestanding"))))]
extern crate std;

mod actuators;
mod any;
mod bodies;
mod colliders;
mod cutting;
mod device;
mod drawing;
mod events;
mod firmware;
mod fluids;
mod instrument_def;
mod instruments;
mod jobs;
mod joints;
mod loads;
mod model;
mod picking;
mod pins;
mod pointers;
mod relay;
mod room;
mod seal;
mod servo;
#[cfg(not(feature = "firmware"))]
mod simple;
mod snapshots;
mod status;
mod thin_bodies;
mod time;
mod tools;
mod values;
mod world;
mod world_def;

/// No input leads here; a fault of the engine's own would.
#[cfg(all(panic = "abort", any(not(any(unix, windows)), feature = "freestanding")))]
#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    core::cfg_select! {
        target_arch = "wasm32" => { core::arch::wasm32::unreachable() }
        // A hard fault, whose handler can release the motors.
        all(target_arch = "arm", target_os = "none") => {
            // SAFETY: the instruction traps, and touches no memory.
            unsafe { core::arch::asm!("udf #0", options(noreturn, nomem, nostack)) }
        }
        target_os = "none" => {
            loop {
                core::hint::spin_loop();
            }
        }
        _ => {
            unsafe extern "C" {
                safe fn abort() -> !;
            }
            abort()
        }
    }
}
