//! The monitor on a real chip. It measures nothing and needs no debugger, and the run has no end.
#![allow(dead_code, reason = "each program uses a part")]

use pliant_core::{Error, Report};

use crate::model::World;

pub fn start() {}

pub fn steps() -> impl Iterator<Item = ()> {
    core::iter::repeat(())
}

pub struct Stopwatch;

impl Stopwatch {
    pub const fn new() -> Self {
        Self
    }

    pub fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        work()
    }

    pub fn log(&self, _name: &str) {}
}

pub fn log(_name: &str, _value: i32) {}

pub fn summarise(_report: Report, _world: &World, _step: &Stopwatch) {}

pub fn exit(_outcome: Result<(), Error>) -> ! {
    abort()
}

/// Waits for a watchdog or a reset.
pub fn abort() -> ! {
    loop {
        core::hint::spin_loop();
    }
}
