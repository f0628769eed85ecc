//! The monitor under QEMU. It counts instructions and stack, logs them and ends the run. It does so by semihosting,
//! which halts a real chip that has no debugger attached.
#![allow(dead_code, reason = "each program uses a part")]

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use defmt_semihosting as _;
use pliant_core::{Error, Report};

use crate::board;
use crate::model::{World, whole_number};

pub const STEPS: u32 = whole_number(env!("PLIANT_STEPS"));
const PAINT: u32 = 0xcccc_cccc;

/// The timer's ticks in a million instructions. Under `-icount` the two are in proportion.
static TICKS_PER_MILLION: AtomicU32 = AtomicU32::new(0);

unsafe extern "C" {
    /// From the linker: the end of the statics, and the top of the stack that grows down towards them.
    static mut __sheap: u32;
    static mut _stack_start: u32;
}

/// Call it first.
pub fn start() {
    paint_stack();
    board::trap_unaligned_access();
    board::start_timer(board::LONGEST_PERIOD);
    let start = board::ticks();
    board::spin(500_000);
    TICKS_PER_MILLION.store(board::ticks().wrapping_sub(start), Relaxed);
}

/// One item for each step of the run.
pub fn steps() -> impl Iterator<Item = ()> {
    (0..STEPS).map(drop)
}

/// Keeps the longest time that some work has taken.
pub struct Stopwatch(AtomicU32);

impl Stopwatch {
    pub const fn new() -> Self {
        Self(AtomicU32::new(0))
    }

    pub fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        let start = board::ticks();
        let result = work();
        self.0.store(board::ticks().wrapping_sub(start).max(self.0.load(Relaxed)), Relaxed);
        result
    }

    /// Logs it in instructions.
    pub fn log(&self, name: &str) {
        let ticks = u64::from(self.0.load(Relaxed));
        let instructions = ticks * 1_000_000 / u64::from(TICKS_PER_MILLION.load(Relaxed).max(1));
        defmt::info!("{=str} = {=u32}", name, instructions as u32);
    }
}

/// Adds a field to the JSON of `run`.
pub fn log(name: &str, value: i32) {
    defmt::info!("{=str} = {=i32}", name, value);
}

pub fn summarise(report: Report, world: &World, step: &Stopwatch) {
    if !report.is_clean() {
        defmt::warn!("{}", report);
    }
    defmt::info!("hash = {=u64:016x}", world.hash());
    step.log("instructions_per_step");
    defmt::info!("stack = {=usize}", deepest_stack());
    defmt::info!("stack_reserve = {=u32}", crate::stack::RESERVE);
}

pub fn exit(outcome: Result<(), Error>) -> ! {
    if let Err(error) = outcome {
        defmt::error!("the model was refused: {}", error);
    }
    semihosting::process::exit(outcome.is_err().into())
}

pub fn abort() -> ! {
    defmt::error!("panic");
    semihosting::process::exit(1)
}

/// Marks the stack that is not yet used.
#[inline(never)]
fn paint_stack() {
    let mut word = &raw mut __sheap;
    while word.addr() < board::stack_pointer() {
        // SAFETY: nothing lives between the statics and the stack pointer, and no interrupt is on yet.
        unsafe { word.write_volatile(PAINT) };
        word = word.wrapping_add(1);
    }
}

/// The most bytes of stack that have been in use.
fn deepest_stack() -> usize {
    let mut word = &raw const __sheap;
    // SAFETY: the words are RAM, and the loop ends at the first that the stack has used.
    while unsafe { word.read_volatile() } == PAINT {
        word = word.wrapping_add(1);
    }
    if word == &raw const __sheap {
        defmt::error!("the stack ran into the arena: use a board with more RAM");
        semihosting::process::exit(1);
    }
    (&raw const _stack_start).addr() - word.addr()
}
