//! The CPU time and the peak memory that it takes to refuse each input that is past a limit.

#[path = "../tests/oversized.rs"]
mod oversized;
mod usage;

use oversized::{CASES, attempt};
use usage::{again, measure};

fn main() -> std::io::Result<()> {
    if let Some(name) = std::env::args().nth(1) {
        return attempt(name.as_ref()).map_or(Ok(()), |()| Err(std::io::Error::other("it was not refused")));
    }
    println!("| input | CPU (s) | peak memory (MB) |\n|---|---|---|");
    for (what, name, make, _) in CASES {
        let folder = tempfile::tempdir()?;
        make(&folder.path().join(name))?;
        let (seconds, megabytes, _) = measure(again(&[name])?.current_dir(&folder))?;
        println!("| {what} | {seconds:.2} | {megabytes:.0} |");
    }
    Ok(())
}
