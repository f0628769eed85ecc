//! A needle punctures, is held to its track, and comes out again.

use std::f64::consts::PI;

use super::*;
use crate::support::{assert_close, run};

const FORCES: &str = "puncture_force = 0.6, cutting_force = 0.25, friction = 15";
const TISSUE: &str = "model = 'fem'\ncell = 0.01\nyoung = 1e4\ndamping = 60";

/// In by 50 mm for a second, aside by 2 mm from 1.1 s to 1.5 s, and out by 2.2 s.
fn inserted(scene: &str, body: &str, needle: &str) -> Vec<ToolSummary> {
    let tool = format!(
        "needle = {{ {FORCES}{needle} }}
         position = [0.002, 0, 0.001]
         rate = 1000
         path = [[0, 0, 0.001, 0], [1, 0, -0.05, 0], [1.1, 0, -0.05, 0], [1.2, 0.002, -0.05, 0], [1.4, 0.002, -0.05, 0],
                 [1.5, 0, -0.05, 0], [2.2, 0, 0.015, 0]]"
    );
    trace(&slab([0.06, 0.07], scene, body, &tool), 2.3).0
}

fn at(ticks: &[ToolSummary], seconds: f64) -> usize {
    (seconds / 2.3 * ticks.len() as f64) as usize
}

#[test]
fn its_force_is_the_cutting_force_and_the_friction_of_its_depth() {
    for (scene, body, needle) in [
        (MILLISECOND, TISSUE, ""),
        (MILLISECOND, TISSUE, ", young = 2e11"),
        ("step = 0.01\nintegrator = 'implicit'", TISSUE, ""),
        ("step = 0.001\nnumber = 'fixed'", "cell = 0.01\nyoung = 1e4\ndamping = 60", ""),
        (MILLISECOND, "model = 'voxels'\ncell = 0.01\nyoung = 1e5", ""),
    ] {
        let ticks = inserted(scene, body, needle);
        let punctured = ticks.iter().position(|tick| tick.depth > 0.0).unwrap();
        let (_, peak) = extremes(ticks[..=punctured].iter().map(|tick| tick.force[1]));
        assert_close(peak, 0.6, 0.1);
        let (least, _) = extremes(ticks[punctured..at(&ticks, 1.0)].iter().map(|tick| tick.force[1]));
        assert!((0.25..0.5).contains(&least), "it drops to {least} N with {scene} {body}");
        for tick in ticks[..at(&ticks, 1.0)].iter().filter(|tick| tick.depth > 0.015) {
            assert_close(tick.force[1], 0.25 + 15.0 * tick.depth, 0.1);
        }
        assert_close(ticks[at(&ticks, 1.0)].depth, 0.05, 0.15);
        let aside = &ticks[at(&ticks, 1.39)];
        assert!(aside.force[0] < ticks[at(&ticks, 1.09)].force[0] - 0.01, "{aside:?} with {scene} {body}");
        let leaving = &ticks[at(&ticks, 1.75)];
        assert_close(leaving.force[1], -15.0 * leaving.depth, 0.1);
        assert_eq!((ticks[ticks.len() - 1].force, ticks[ticks.len() - 1].depth), ([0.0; 3], 0.0));
    }
}

#[test]
fn its_shaft_does_not_puncture() {
    let tool = format!("needle = {{ {FORCES} }}\npath = [[0, -0.032, -0.015, 0], [0.3, -0.018, -0.015, 0]]");
    let (ticks, _) = trace(&slab([0.06, 0.03], MILLISECOND, TISSUE, &tool), 0.4);
    assert!(ticks[399].force[0] < -1.2 && ticks.iter().all(|tick| tick.depth == 0.0), "{:?}", ticks[399]);
}

#[test]
fn it_feels_a_layer() {
    let layer = "part = [{ region = { min = [-1, -1, -1], max = [1, -0.02, 1] }, young = 4e4 }]";
    let ticks = inserted(MILLISECOND, &format!("{TISSUE}\n{layer}"), "");
    let deep = &ticks[999];
    // Four times the modulus is twice the force.
    assert_close(deep.force[1], 2.0 * 0.25 + 15.0 * (0.02 + 2.0 * (deep.depth - 0.02)), 0.1);
}

#[test]
fn a_flexible_one_bends_as_a_cantilever() {
    // The tip slides along a smooth wall, which it touches at the start.
    let scene = "step = 0.001
        collider = [{ shape = { sphere = 0.002 }, position = [0.0025, 0.0005, 0] }]
        [tool]
        needle = { puncture_force = 1, cutting_force = 0, friction = 0, young = '200 GPa', bore = '0.3 mm', length = 0.1 }
        friction = 0
        path = [[0, 0, 0, 0], [0.1, 0.003, 0, 0]]";
    let tool = run(scene, 0.4).tool().unwrap();
    let bending = 2e11 * PI / 4.0 * (0.0005f64.powi(4) - 0.0003f64.powi(4));
    assert_close(-tool.force[0], 0.003 / (0.0995f64.powi(3) / (3.0 * bending) + 1e-3), 0.02);
}

#[test]
fn a_flexible_one_gives_way_where_a_rigid_one_drags_the_tissue() {
    let aside = |needle| {
        let ticks = inserted(MILLISECOND, &format!("{TISSUE}\ndrag = 60"), needle);
        ticks[1090].force[0] - ticks[1390].force[0]
    };
    let (rigid, flexible) = (aside(""), aside(", young = 2e11"));
    // Between a cantilever of all its 150 mm, and a beam of the 100 mm outside that is clamped at both ends.
    let beam =
        |factor: f64, length: f64| 0.002 * factor * 2e11 * PI / 4.0 * 0.0005f64.powi(4) / length.powi(3);
    assert!(
        beam(3.0, 0.15) < flexible && flexible < beam(12.0, 0.1).min(0.7 * rigid),
        "{flexible} N against {rigid} N"
    );
}
