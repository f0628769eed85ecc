//! Another Rust static library, with the standard library and unwinding, to link beside Pliant.

/// Whether a panic is still caught.
#[unsafe(no_mangle)]
pub extern "C" fn neighbour_unwinds() -> bool {
    std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(vec![0u8; 64]))).is_err()
}
