//! Cortex-M: SysTick, extended from 24 bits to 32.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::peripheral::{SYST, syst::SystClkSource};
pub use cortex_m_rt::entry;
use cortex_m_rt::{ExceptionFrame, exception};

static PERIOD: AtomicU32 = AtomicU32::new(0);
static WRAPPED: AtomicU32 = AtomicU32::new(0);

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
