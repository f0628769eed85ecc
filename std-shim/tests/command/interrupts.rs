//! What is left when the command is stopped part of the way.
#![cfg(unix)]

use std::fs;
use std::process::Command;

use super::{BLOCK, folder_with, json};

/// A limit on the size of files stops it in the middle of writing, at the same byte every time.
#[test]
fn a_bake_that_is_killed_or_runs_out_of_room_leaves_the_old_file_whole() {
    let folder = folder_with(BLOCK);
    json(&folder, "bake scene.toml --out old.pliant");
    let old = fs::read(folder.path().join("old.pliant")).unwrap();
    assert!(old.len() > 1024);
    for (signal, status) in [("''", Some(2)), ("-", None)] {
        let script = format!(
            "trap {signal} XFSZ; ulimit -c 0; ulimit -f 1; exec \"$0\" bake scene.toml --number f64 --out old.pliant"
        );
        let mut shell = Command::new("sh");
        let output =
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_pliant")]).current_dir(&folder).output().unwrap();
        assert_eq!(output.status.code(), status, "{output:?}");
        assert_eq!(fs::read(folder.path().join("old.pliant")).unwrap(), old);
        // Only one that is killed leaves its draft behind.
        assert_eq!(folder.path().read_dir().unwrap().count(), if status.is_some() { 2 } else { 3 });
    }
}
