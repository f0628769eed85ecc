//! What the tests share: other people's data, and a check of closeness.

use std::path::PathBuf;

/// The path of a file in `../shared/data`. Without that folder the test says so and skips, or fails in CI.
pub fn data(name: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    if folder.is_dir() {
        return Some(folder.join(name));
    }
    assert!(std::env::var("CI").as_deref() != Ok("true"), "../shared/data is missing");
    eprintln!("skipped: ../shared/data is missing");
    None
}

/// Fails unless `actual` is within the fraction `relative` of `expected`.
#[track_caller]
pub fn assert_close(actual: f64, expected: f64, relative: f64) {
    let error = ((actual - expected) / expected).abs();
    assert!(error <= relative, "{actual} is {error:.2e} off {expected}; {relative:.0e} is allowed");
}
