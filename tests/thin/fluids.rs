//! Drag and buoyancy.

use crate::support::{SOLIDS, assert_close, example, run, solve_large};

#[test]
fn a_sheet_that_falls_flat_reaches_the_speed_at_which_its_drag_is_its_weight() {
    let scene = "air_density = 1.2\nbody = [{ shape = { sheet = [0.2, 0.2] }, cell = 0.05, wall = 0.0002, young = 1e6 }]";
    let speed = (2.0 * 0.2 * 9.81 / (1.2 * 1.2f64)).sqrt();
    assert_close(run(scene, 1.0).summary().bodies[0].velocity[1], -speed, 0.01);
}

#[test]
fn a_wind_pushes_a_rod_as_it_does_a_cylinder() {
    let scene = "gravity = [0, 0, 0]\nair_density = 1.2\nwind = [0, 0, 10]
         body = [{ shape = { curve = [[0, 0, 0], [0.5, 0, 0]] }, radius = 0.005, young = 2e11, drag = 20 }]
         pin = [{ region = { shape = { sphere = 0.001 } }, clamp = true }]";
    assert_close(run(scene, 1.0).summary().pins[0].force[2], -0.5 * 1.2 * 1.2 * 100.0 * 0.005, 0.01);
}

#[test]
fn the_flag_flies_with_the_wind() {
    let now = run(&example("flag"), 0.7).summary();
    assert!(
        now.bodies[0].max[0] > 0.8 && now.bodies[0].min[1] > 1.0 && now.pins[0].force[0] < 0.0,
        "{now:?}"
    );
}

#[test]
fn what_floats_displaces_its_weight_of_water() {
    let raft = "shape = { box = [0.4, 0.1, 0.4] }\nmass = 4\nposition = [0, 0.05, 0]";
    let bodies = SOLIDS.map(|model| format!("[[body]]\n{raft}\ncell = 0.05\nyoung = 1e6\n{model}"));
    for floater in bodies.into_iter().chain([format!("[[collider]]\n{raft}")]) {
        let now = run(&format!("water = {{ level = 0 }}\n{floater}"), 6.0).summary();
        let height = now.bodies.first().map_or_else(|| now.colliders[0].position[1], |body| body.centroid[1]);
        assert_close(0.05 - height, 0.025, 0.02);
    }
}

#[test]
fn a_sheet_and_a_light_ball_come_to_rest_at_their_draughts() {
    let sheet = "water = {}\nbody = [{ shape = { sheet = [0.2, 0.2] }, cell = 0.05, wall = 0.01, density = 300, young = 1e6 }]";
    for now in [run(sheet, 3.0).summary(), solve_large(sheet)] {
        assert_close(now.bodies[0].centroid[1], 0.002, 0.01);
    }
    let cap = 1000.0 * std::f64::consts::PI * 0.02 * 0.02 * (0.3 - 0.02) / 3.0;
    let ball = format!(
        "water = {{}}\ncollider = [{{ shape = {{ sphere = 0.1 }}, position = [0, 0.1, 0], mass = {cap} }}]"
    );
    assert_close(0.1 - solve_large(&ball).colliders[0].position[1], 0.02, 0.01);
}
