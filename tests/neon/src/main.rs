//! Steps `model.pliant` on QEMU's `virt` machine, and prints its hash and its lanes as JSON.
#![no_std]
#![no_main]

use pliant_core::{Arena, Model, Result, World};
use semihosting::io::Read;
use static_cell::ConstStaticCell;

const STEPS: u32 = 60;

static MODEL: ConstStaticCell<Arena<{ 1 << 22 }>> = ConstStaticCell::new(Arena::new());
static ARENA: ConstStaticCell<Arena<{ 1 << 25 }>> = ConstStaticCell::new(Arena::new());

// Turns the vector unit on, and puts the stack at the end of the machine's 128 MB.
core::arch::global_asm!(
    ".global _start",
    "_start: mov x0, #3 << 20",
    "msr cpacr_el1, x0",
    "isb",
    "mov x0, #0x48000000",
    "mov sp, x0",
    "b {main}",
    main = sym main,
);

fn step<const D: usize>(model: Model) -> Result<()> {
    let mut world = World::<f32, D>::load(model.bytes(), ARENA.take())?;
    (0..STEPS).for_each(|_| _ = world.step());
    semihosting::println!(r#"{{"hash": "{:016x}", "lanes": {}}}"#, world.hash(), world.lanes());
    Ok(())
}

extern "C" fn main() -> ! {
    let bytes = MODEL.take();
    let length = semihosting::fs::File::open(c"model.pliant").unwrap().read(bytes).unwrap();
    let model = Model::new(&bytes[..length]).unwrap();
    if model.header().dimension() == 2 { step::<2>(model) } else { step::<3>(model) }.unwrap();
    semihosting::process::exit(0)
}
