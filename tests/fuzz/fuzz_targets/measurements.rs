//! A lab's table of markers, of an indentation, or of stress and strain.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    pliant_fuzz::accepted(pliant::Measurements::from_bytes(bytes));
});
