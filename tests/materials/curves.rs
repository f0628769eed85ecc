//! The forces in the table of a run.

use pliant::{Outputs, Silent};

use super::specimen;
use crate::support::{assert_close, build, cube};

/// The names of the columns, and the last row.
fn table(scene: &str, steps: u64) -> (Vec<String>, Vec<f64>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.csv");
    build(scene).record(steps, &Outputs::new([&path]).unwrap(), &mut Silent).unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    let names = text.lines().next().unwrap().split(',').map(String::from).collect();
    (names, text.lines().last().unwrap().split(',').map(|number| number.parse().unwrap()).collect())
}

#[test]
fn a_pull_gives_hookes_force_at_both_pins() {
    let (names, row) = table(&specimen("model = 'fem'\nyoung = 1e5", 0.01), 80);
    assert_eq!(names[3..], ["grip_fx", "grip_fy", "grip_fz", "pin1_fx", "pin1_fy", "pin1_fz"]);
    assert_close(row[3], 1e5 * 0.01 * 0.01, 0.02);
    assert_close(row[6], -1e5 * 0.01 * 0.01, 0.02);
}

#[test]
fn a_floor_bears_the_weight() {
    let floor = "collider = [{ name = 'floor', shape = { plane = [0, 1, 0] } }]";
    let (names, row) = table(&cube(floor, 0.0, "young = 1e5"), 60);
    assert_eq!(names[4], "floor_fy");
    assert_close(row[4], -9.81, 0.01);
}

#[test]
fn forces_come_last_under_names_that_are_distinct_and_text() {
    let scene = "
        dimension = 2
        body = [{ shape = { box = [1, 1] }, cell = 0.5, young = 1e4 }]
        probe = [{ name = 'a', at = [0, 0] }]
        tool = { radius = 0.1, position = [0, 5] }
        pin = [
            { name = 'tool', region = { min = [-1, -1], max = [-0.4, 1] } },
            { name = 'a', region = { min = [0.4, -1], max = [1, 1] } },
        ]
        collider = [
            { name = 'a', shape = { sphere = 1 }, position = [5, 0] },
            { name = 'collider_a', shape = { sphere = 1 }, position = [8, 0] },
            { name = '=1', shape = { sphere = 1 }, position = [11, 0] },
        ]";
    let (names, row) = table(scene, 1);
    let along_x: Vec<_> = names[3..names.len() - 2].iter().step_by(2).collect();
    let forces = ["pin_tool_fx", "a_fx", "collider_collider_a_fx", "collider_a_fx", "'=1_fx"];
    assert_eq!(along_x[..3], ["a_x", "tool_x", "tool_fx"]);
    assert_eq!(along_x[3..], forces);
    assert_eq!(names[names.len() - 2..], ["tool_tz", "tool_depth"]);
    assert_eq!(row.len(), names.len());
}
