//! Faults for `run --faults`. QEMU's command line names one, which strikes once the hand feels a force.

use core::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

use crate::{D, OLDEST_FORCE, monitor, rig};

const NAN: u8 = 1;
const STALL: u8 = 2;
const PANIC: u8 = 3;
const HARD_FAULT: u8 = 4;
/// Half of the hand's press.
const STRIKES_AT_MILLINEWTONS: i32 = 500;
/// Under `run`, a tick has 125,000 instructions, and a round of `spin` has two.
const ROUNDS_IN_A_TICK: u32 = 62_500;

static CHOSEN: AtomicU8 = AtomicU8::new(0);
static STRUCK: AtomicBool = AtomicBool::new(false);

#[inline(never)]
pub fn choose() {
    let Ok(words) = semihosting::experimental::env::args::<16>() else { return };
    let fault = match (&words).next() {
        Some(Ok("nan")) => NAN,
        Some(Ok("stall")) => STALL,
        Some(Ok("panic")) => PANIC,
        Some(Ok("hard-fault")) => HARD_FAULT,
        _ => return,
    };
    CHOSEN.store(fault, Relaxed);
}

/// Comes between the world and the motors.
pub fn strike(mut force: [f64; D]) -> [f64; D] {
    if STRUCK.load(Relaxed) {
        finish();
    }
    let fault = CHOSEN.load(Relaxed);
    if fault == 0 || rig::millinewtons() < STRIKES_AT_MILLINEWTONS {
        return force;
    }
    STRUCK.store(true, Relaxed);
    rig::log_force("millinewtons_before_fault");
    match fault {
        NAN => force[0] = f64::NAN,
        STALL => {
            crate::board::spin(2 * OLDEST_FORCE * ROUNDS_IN_A_TICK);
            finish();
        }
        PANIC => panic!(),
        _ => cortex_m::asm::udf(),
    }
    force
}

/// Ends the run without touching the motors.
fn finish() -> ! {
    rig::log_force("millinewtons_after_stop");
    monitor::exit(Ok(()))
}
