//! The `pliant` command as a script sees it: its two streams, its exit status and its files.
#![cfg(feature = "cli")]

mod chips;
mod estimate;
mod interrupts;
mod main_job;
mod plan;

use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const BLOCK: &str =
    "body = [{ shape = { box = [0.1, 0.1, 0.1] }, model = 'fem', cell = 0.05, young = 1e5 }]\n";
const BASE: &str = "pin = [{ region = { min = [-1, -1, -1], max = [1, -0.049, 1] } }]\n";

fn folder_with(scene: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("scene.toml"), scene).unwrap();
    folder
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pliant"));
    command.args(arguments.split(' ')).current_dir(folder);
    command
}

fn pliant(folder: &TempDir, arguments: &str) -> Output {
    command(folder.path(), arguments).output().unwrap()
}

#[track_caller]
fn json(folder: &TempDir, arguments: &str) -> Value {
    let output = pliant(folder, &format!("{arguments} --json"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn solve_prints_one_object_and_writes_nothing_unasked() {
    let folder = folder_with(&[BLOCK, BASE].concat());
    let result = json(&folder, "solve scene.toml --modes 3");
    assert!((result["pins"][0]["force"][1].as_f64().unwrap() - 9.81).abs() < 1e-9);
    assert_eq!(result["frequencies"].as_array().unwrap().len(), 3);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn bake_says_which_budget_of_a_board_is_passed() {
    // 7³ nodes of 52 bytes are more than the 16 KB of a Cortex-M0.
    let folder = folder_with("body = [{ shape = { box = [0.6, 0.6, 0.6] }, cell = 0.1, young = 1e4 }]");
    let fit =
        |board| json(&folder, &format!("bake scene.toml --out a.pliant --board {board}"))["board"].take();
    let (small, large) = (fit("cortex-m0"), fit("cortex-m4f"));
    assert!(small["ram"]["needs"].as_u64() > Some(343 * 52) && small["ram"]["has"] == 16384, "{small}");
    assert!(small["fits"] == false && large["fits"] == true, "{small} {large}");
}

#[test]
fn solve_writes_meshes_that_read_back_and_pictures() {
    let folder = folder_with(&[BLOCK, BASE].concat());
    let result = json(&folder, "solve scene.toml --out a.vtu --out a.MSH --out a.obj --out a.png");
    let volume = |name| {
        pliant::Scene::from_file_in_place(folder.path().join(name)).unwrap().bare_mesh().unwrap().volume
    };
    assert!((volume("a.vtu") - 1e-3).abs() < 1e-12 && (volume("a.MSH") - 1e-3).abs() < 1e-12);
    assert!((volume("a.obj") / result["bodies"][0]["volume"].as_f64().unwrap() - 1.0).abs() < 1e-3);
    let text = std::fs::read_to_string(folder.path().join("a.vtu")).unwrap();
    assert!(text.contains(r#"Name="displacement""#) && text.contains(r#"Name="stress""#));
    assert!(std::fs::read(folder.path().join("a.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn no_answer_is_status_one_and_bad_input_is_status_two() {
    let folder = folder_with(BLOCK);
    for (arguments, status, words) in [
        ("solve scene.toml --json", 1, "move along the y axis"),
        ("solve missing.toml --json", 2, "missing.toml"),
        ("solve scene.toml --out a.doc", 2, "a.doc"),
        ("solve scene.toml --order 3", 2, "--order"),
        ("solve scene.toml --modes 100000", 2, "limit"),
    ] {
        let output = pliant(&folder, arguments);
        assert_eq!(output.status.code(), Some(status), "{arguments}");
        assert!(
            output.stdout.is_empty() && String::from_utf8_lossy(&output.stderr).contains(words),
            "{arguments}"
        );
    }
}

#[test]
fn a_camera_and_a_section_change_the_picture() {
    let folder = folder_with(&[BLOCK, BASE].concat());
    for job in ["run scene.toml --steps 1", "solve scene.toml"] {
        let [plain, turned, cut] =
            ["", " --camera -30,-10", " --camera -30,-10 --section x=-1cm"].map(|flags| {
                json(&folder, &format!("{job} --out a.png{flags}"));
                std::fs::read(folder.path().join("a.png")).unwrap()
            });
        assert!(plain != turned && turned != cut, "{job}");
    }
}

#[test]
fn a_view_that_cannot_be_drawn_is_refused_with_its_cure() {
    let folder = folder_with(&[BLOCK, BASE].concat());
    let flat = "dimension = 2\nbody = [{ shape = { box = [0.1, 0.1] }, cell = 0.05, young = 1e5 }]";
    std::fs::write(folder.path().join("flat.toml"), flat).unwrap();
    for (arguments, words) in [
        ("run scene.toml --section z --plot a.png", "add --out FILE.png"),
        ("solve scene.toml --camera 0,0 --out a.vtu", "add --out FILE.png"),
        ("plan scene.toml --section z", "add --out FILE.png"),
        ("calibrate scene.toml --section z", "add --picture"),
        ("run scene.toml --out a.png --camera 30", "such as -30,20"),
        ("run scene.toml --out a.png --camera 0,91", "from -90 to 90"),
        ("run scene.toml --out a.png --camera nan,0", "finite"),
        ("run scene.toml --out a.png --section w", "x, y or z"),
        ("run scene.toml --out a.png --section z=5kg", "length"),
        ("run scene.toml --out a.png --section z --camera 90,0", "edge on"),
        ("solve scene.toml --out a.png --section z=5", "misses the bodies"),
        ("run flat.toml --out a.png --section z", "2-D"),
    ] {
        let output = pliant(&folder, arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(words), "{arguments}: {message}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = folder_with(&[BLOCK, BASE].concat());
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status = command(folder.path(), "solve scene.toml").stdout(writer).stderr(Stdio::null()).status();
    assert!(status.unwrap().success());
}
