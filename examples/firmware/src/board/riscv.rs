//! RISC-V: the counter of retired instructions.

pub use riscv_rt::entry;

pub fn start_timer(_period: u32) {}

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
