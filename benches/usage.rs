//! What a process of its own costs.

use std::io;
use std::process::{Command, Stdio};

use wait4::Wait4;

/// CPU seconds and peak megabytes of a command that must succeed, and what it printed.
pub fn measure(command: &mut Command) -> io::Result<(f64, f64, String)> {
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let printed = child.stdout.take().map(io::read_to_string).transpose()?.unwrap_or_default();
    let used = child.wait4()?;
    if !used.status.success() {
        return Err(io::Error::other(format!("{command:?} failed")));
    }
    Ok(((used.rusage.utime + used.rusage.stime).as_secs_f64(), used.rusage.maxrss as f64 / 1e6, printed))
}

/// This program again, with other arguments.
pub fn again(arguments: &[&str]) -> io::Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(arguments);
    Ok(command)
}
