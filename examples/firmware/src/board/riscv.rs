//! RISC-V: the counter of retired instructions.
#![allow(dead_code, reason = "all but the entry is for the emulator's monitor")]

pub use riscv_rt::entry;

pub const LONGEST_PERIOD: u32 = u32::MAX;

/// The counter always runs.
pub fn start_timer(_period: u32) {}

/// Only the emulator of ARMv6-M needs this.
pub fn trap_unaligned_access() {}

pub fn ticks() -> u32 {
    // QEMU counts 64 for each instruction, which would wrap 32 bits within a long step.
    (riscv::register::minstret::read64() >> 6) as u32
}

/// Two instructions for each round.
pub fn spin(rounds: u32) {
    // SAFETY: it counts one register down.
    unsafe {
        core::arch::asm!("2: addi {0}, {0}, -1", "bnez {0}, 2b", inout(reg) rounds => _, options(nomem, nostack))
    };
}

pub fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: it reads a register.
    unsafe { core::arch::asm!("mv {}, sp", out(reg) pointer, options(nomem, nostack)) };
    pointer
}
