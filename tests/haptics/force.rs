//! What the hand feels is what the body bears.

use super::*;
use crate::support::{NUMBERS, assert_close, run};

const SOFT: &str = "cell = 0.008\nyoung = 2e4\ndamping = 100";
const PRESS: &str = "path = [[0, 0.001, 0.001, 0.002], [0.1, 0.003, -0.003, 0.002]]";
const PRESS_FLAT: &str = "path = [[0, 0.001, 0.001], [0.1, 0.003, -0.003]]";

#[track_caller]
fn assert_balanced(scene: &str) {
    let summary = run(scene, 0.5).summary();
    let (tool, pin) = (summary.tool.unwrap(), summary.pins[0].force);
    let error = length([0, 1, 2].map(|axis| tool.force[axis] - pin[axis]));
    assert!(tool.force[1] > 0.1 && error < 0.01 * length(pin), "{tool:?} against {pin:?} in {scene}");
    let spring = [0, 1, 2].map(|axis| 1000.0 * (tool.position[axis] - tool.device[axis]) - tool.force[axis]);
    assert!(length(spring) < 0.01 * length(pin), "{tool:?} in {scene}");
}

#[test]
fn at_rest_the_hand_feels_the_reaction_of_the_pins() {
    for number in NUMBERS {
        let scene = format!("{MILLISECOND}\nnumber = '{number}'");
        assert_balanced(&block(&scene, SOFT, PRESS));
        assert_balanced(&strip(&scene, SOFT, PRESS_FLAT));
    }
    for body in
        ["model = 'fem'\ncell = 0.008\nyoung = 2e4", "cell = 0.008\nyoung = 2e6", "nodes = 150\nyoung = 2e4"]
    {
        assert_balanced(&block(MILLISECOND, &format!("{body}\ndamping = 100"), PRESS));
    }
}

#[test]
fn a_balloon_passes_the_force_to_the_floor() {
    let scene = "step = 0.001
        gravity = [0, 0, 0]
        collider = [{ shape = { plane = [0, 1, 0] } }]
        tool = { radius = 0.015, path = [[0, 0, 0.08, 0], [0.3, 0, 0.066, 0]] }
        [[body]]
        model = 'pressure'
        shape = { sphere = 0.03 }
        position = [0, 0.031, 0]
        nodes = 162
        mass = 0.05
        stiffness = 500
        pressure = 1000
        drag = 50";
    let summary = run(scene, 1.0).summary();
    assert!(summary.tool.unwrap().force[1] > 0.2);
    assert_close(summary.tool.unwrap().force[1], -summary.colliders[0].force[1], 0.01);
}

#[test]
fn a_ball_smaller_than_a_face_dents_it() {
    let scene = block(
        MILLISECOND,
        "cell = 0.016\nyoung = 1e6",
        "path = [[0, 0.003, 0, 0.001], [0.1, 0.003, -0.012, 0.001]]",
    );
    let tool = run(&scene.replace("radius = 0.01", "radius = 0.001"), 0.2).tool().unwrap();
    // Sneddon's law, for a contact whose radius is 0.91 of the ball's. Springs have a Poisson's ratio of a quarter.
    let (contact, depth) = (0.91f64, 0.001 - tool.position[1]);
    let force = 1e6 / (1.0 - 0.0625) * 1e-6 * ((1.0 + contact * contact) * contact.atanh() - contact);
    assert_close(tool.force[1] / depth, force / (0.001 * contact * contact.atanh()), 0.1);
}

#[test]
fn a_free_body_gains_the_momentum_that_the_hand_loses() {
    let scene = "step = 0.001
        gravity = [0, 0, 0]
        body = [{ shape = { box = [0.04, 0.04, 0.04] }, cell = 0.01, young = 5e4 }]
        [tool]
        radius = 0.01
        passivity = false # Its damper acts on the hand alone.
        position = [-0.031, 0, 0]
        path = [[0, 0, 0, 0], [0.2, 0.02, 0, 0]]";
    let (ticks, world) = trace(scene, 0.2);
    let body = &world.summary().bodies[0];
    assert!(body.velocity[0] > 0.1);
    assert_close(ticks.iter().map(|tick| -0.001 * tick.force[0]).sum(), body.mass * body.velocity[0], 0.03);
}

#[test]
fn friction_sticks_and_then_slips_at_coulombs_limit() {
    let path = "friction = 0.25\npassivity = false\npath = [[0, 0, 0, 0], [0.1, 0, -0.002, 0], [0.6, 0.005, -0.002, 0]]";
    for number in NUMBERS {
        let (ticks, _) = trace(&floor(&format!("{MILLISECOND}\nnumber = '{number}'"), path), 0.6);
        // The two sides' frictions combine to 0.5, so 2 N hold the ball until the device is 1 mm on.
        assert!(ticks[189].position[0].abs() < 1e-6, "{:?}", ticks[189]);
        assert_close(ticks[189].force[0], -0.9, 1e-3);
        assert_close(ticks[599].force[0], -1.0, 1e-3);
        assert_close(ticks[599].position[0], 0.004, 1e-3);
    }
}

#[test]
fn a_corner_pushes_along_all_its_walls_in_the_devices_frame() {
    let scene = "step = 0.001
        collider = [
            { shape = { plane = [0, 1, 0] } },
            { shape = { box = [1, 1, 1] }, position = [-0.5, 0, 0] },
            { shape = { plane = [0, 0, 1] } },
        ]
        tool = { radius = 0.01, friction = 0, position = [0.01, 0.01, 0.01], rotation = [0, 0, 90], axes = 'xy' }";
    let (mut world, mut force) = (build(scene), [0.0; 3]);
    for tick in 0..150 {
        let part = f64::from(tick.min(100)) / 100.0;
        // The device's x is the world's y, and its y is the world's −x.
        force = world.touch([-0.001 * part, 0.002 * part, -0.003 * part]).unwrap();
        world.step(1);
    }
    assert!(length([force[0] - 1.0, force[1] + 2.0, force[2]]) < 1e-3, "{force:?}");
    assert!(length(world.tool().unwrap().position.map(|part| part - 0.01)) < 1e-6);
}

#[test]
fn a_grab_pulls_on_the_pins_until_it_lets_go() {
    let mut world = build(&block(MILLISECOND, SOFT, ""));
    let mut go = |from: f64, to: f64, closed| {
        world.set_grip(closed).unwrap();
        for tick in 0..300 {
            world.touch([0.0, from + (to - from) * f64::from(tick.min(100)) / 100.0, 0.0]).unwrap();
            world.step(1);
        }
        (world.tool().unwrap().force[1], world.summary().pins[0].force[1])
    };
    go(0.001, -0.0005, true);
    let (hand, pin) = go(-0.0005, 0.003, true);
    assert!(hand < -0.1);
    assert_close(hand, pin, 0.01);
    assert_eq!(go(0.003, 0.003, false).0, 0.0);
}

#[test]
fn sliding_over_a_fine_mesh_is_smooth() {
    let path = "friction = 0\npath = [[0, -0.006, 0, 0.001], [0.1, -0.006, -0.003, 0.001], [0.7, 0.006, -0.003, 0.002]]";
    let (ticks, _) = trace(&block(MILLISECOND, "cell = 0.002\nyoung = 3e3\ndamping = 100", path), 0.7);
    assert_smooth(&ticks[250..]);
}
