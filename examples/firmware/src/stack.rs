//! The stack that the linker keeps free. The figures are the deepest that `run` has measured on any board, in either
//! program, with a margin. CI fails if a run passes them.

use pliant_core::{NumberKind, kinds};

use crate::model::{HEADER, whole_number};

/// Bytes for any model.
const BASE: u32 = 4864;
/// What each kind adds in `f32`. The other number types take up to twice that.
const KINDS: [(u32, u32); 7] = [
    (kinds::TOOL, 1920),
    (kinds::STYLUS, 384),
    (kinds::INSTRUMENTS, 1024),
    (kinds::VOXELS, 1792),
    (kinds::FEM, 1280),
    (kinds::IMPLICIT, 2048),
    (kinds::RODS, 1024),
];
/// What the search for contact between surfaces adds, once two of them come near.
const SURFACE_CONTACT: u32 = 40 << 10;

/// In bytes. For a program of your own, set `PLIANT_STACK` to what it measures, with a margin.
pub const RESERVE: u32 = match option_env!("PLIANT_STACK") {
    Some(bytes) => whole_number(bytes),
    None => {
        BASE + of_kinds() + if HEADER.kinds() & kinds::SURFACE_CONTACT != 0 { SURFACE_CONTACT } else { 0 }
    }
};

const fn of_kinds() -> u32 {
    let (mut bytes, mut row) = (0, 0);
    while row < KINDS.len() {
        if HEADER.kinds() & KINDS[row].0 != 0 {
            bytes += KINDS[row].1;
        }
        row += 1;
    }
    if matches!(HEADER.number(), NumberKind::F32) { bytes } else { 2 * bytes }
}

// For memory/stack.x.
core::arch::global_asm!(".global _stack_reserve", ".set _stack_reserve, {}", const RESERVE);
