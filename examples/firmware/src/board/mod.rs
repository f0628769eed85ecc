//! What differs between the chips, and the measuring of instructions and stack. A device needs only `entry`.

#[cfg_attr(target_arch = "arm", path = "cortex_m.rs")]
#[cfg_attr(target_arch = "riscv32", path = "riscv.rs")]
mod chip;

pub use chip::{entry, ticks};

/// Of QEMU's `mps2-an386` and `microbit`.
#[allow(dead_code, reason = "each program needs one of the two")]
pub const CLOCK_HZ: u32 = if cfg!(target_abi = "eabihf") { 25_000_000 } else { 16_000_000 };
#[allow(dead_code, reason = "as above")]
pub const LONGEST_PERIOD: u32 = 1 << 24;

/// Turns ticks into instructions. Under QEMU's `-icount` they are in proportion; on a real chip they are not.
pub struct Meter {
    ticks_per_million: u32,
}

impl Meter {
    /// On a Cortex-M the program's `on_timer` is then called after every `period` ticks.
    pub fn start(period: u32) -> Self {
        chip::start_timer(LONGEST_PERIOD);
        let start = ticks();
        chip::spin(500_000);
        let ticks_per_million = ticks().wrapping_sub(start);
        chip::start_timer(period);
        Self { ticks_per_million }
    }

    pub fn instructions(&self, ticks: u32) -> u32 {
        (u64::from(ticks) * 1_000_000 / u64::from(self.ticks_per_million.max(1))) as u32
    }
}

const PAINT: u32 = 0xcccc_cccc;

unsafe extern "C" {
    /// From the linker: the end of the statics, and the top of the stack that grows down towards them.
    static mut __sheap: u32;
    static mut _stack_start: u32;
}

/// Marks the stack that is not yet used.
#[inline(never)]
pub fn paint_stack() {
    let mut word = &raw mut __sheap;
    while word.addr() < chip::stack_pointer() {
        // SAFETY: nothing lives between the statics and the stack pointer, and no interrupt is on yet.
        unsafe { word.write_volatile(PAINT) };
        word = word.wrapping_add(1);
    }
}

/// The most bytes of stack that have been in use.
pub fn deepest_stack() -> usize {
    let mut word = &raw const __sheap;
    // SAFETY: the words are RAM, and the loop ends at the first that the stack has used.
    while unsafe { word.read_volatile() } == PAINT {
        word = word.wrapping_add(1);
    }
    (&raw const _stack_start).addr() - word.addr()
}
