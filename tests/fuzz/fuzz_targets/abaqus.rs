//! Abaqus decks.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pliant_fuzz::read_mesh(&["a.inp", "b.inp"], bytes));
