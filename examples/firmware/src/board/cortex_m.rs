//! Cortex-M: SysTick, extended from 24 bits to 32, and the faults, which all end in a panic.
#![allow(dead_code, reason = "each program uses a part, and the rest is for the emulator's monitor")]

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::peripheral::{SYST, syst::SystClkSource};
pub use cortex_m_rt::entry;
use cortex_m_rt::{ExceptionFrame, exception};

/// The rate at which SysTick counts, which is the core's clock. The default is an STM32G4's after a reset.
pub const TIMER_HZ: u32 = match option_env!("PLIANT_TIMER_HZ") {
    Some(hertz) => crate::model::whole_number(hertz),
    None => 16_000_000,
};
pub const LONGEST_PERIOD: u32 = 1 << 24;

static PERIOD: AtomicU32 = AtomicU32::new(0);
static WRAPPED: AtomicU32 = AtomicU32::new(0);

/// The program's `on_timer` is then called after every `period` ticks.
pub fn start_timer(period: u32) {
    // SAFETY: nothing else uses SysTick.
    let mut core = unsafe { cortex_m::Peripherals::steal() };
    PERIOD.store(period, Relaxed);
    core.SYST.set_clock_source(SystClkSource::Core);
    core.SYST.set_reload(period - 1);
    core.SYST.clear_current();
    core.SYST.enable_interrupt();
    core.SYST.enable_counter();
    while SYST::get_current() == 0 {}
}

#[exception]
fn SysTick() {
    WRAPPED.store(WRAPPED.load(Relaxed).wrapping_add(PERIOD.load(Relaxed)), Relaxed);
    crate::on_timer();
}

#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    panic!()
}

#[exception]
unsafe fn DefaultHandler(_: i16) -> ! {
    panic!()
}

/// ARMv6-M faults on an unaligned access. This makes the Cortex-M3 that stands in for it do the same.
pub fn trap_unaligned_access() {
    const UNALIGN_TRP: u32 = 1 << 3;
    if cfg!(not(target_has_atomic = "8")) {
        // SAFETY: the program makes no such access, and on ARMv6-M the bit is always set.
        unsafe { cortex_m::Peripherals::steal().SCB.ccr.modify(|bits| bits | UNALIGN_TRP) };
    }
}

pub fn ticks() -> u32 {
    loop {
        let (wrapped, left) = (WRAPPED.load(Relaxed), SYST::get_current());
        // At zero, the interrupt may or may not have counted this wrap yet.
        if left != 0 && wrapped == WRAPPED.load(Relaxed) {
            return wrapped.wrapping_add(PERIOD.load(Relaxed) - left);
        }
    }
}

/// Two instructions for each round.
pub fn spin(rounds: u32) {
    // SAFETY: it counts one register down.
    unsafe { core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) rounds => _, options(nomem, nostack)) };
}

pub fn stack_pointer() -> usize {
    cortex_m::register::msp::read() as usize
}
