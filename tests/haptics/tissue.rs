//! A ball on voxels, against Hertz's law and against quadratic elements.

use super::*;
use crate::support::{assert_close, run};

const DEPTH: f64 = 0.001;

/// A block of 10 kPa on a fixed base, into which a frictionless ball is pressed.
fn pressed(width: f64, height: f64, body: &str) -> String {
    let tool = format!(
        "radius = {RADIUS}\nfriction = 0\nstiffness = 5000\nposition = [0, {RADIUS}, 0]
         path = [[0, 0, 0, 0], [0.06, 0, -{DEPTH}, 0]]"
    );
    slab([width, height], MILLISECOND, &format!("young = 1e4\npoisson = 0.3\ndamping = 120\n{body}"), &tool)
}

/// With the proxy at [`DEPTH`], of which the coupling takes a hundredth.
fn force(scene: &str) -> f64 {
    let tool = run(scene, 0.16).tool().unwrap();
    tool.force[1] * (DEPTH / (RADIUS - tool.position[1])).powf(1.5)
}

#[test]
fn a_ball_in_a_thick_block_has_the_force_of_hertz() {
    let hertz = 4.0 / 3.0 * 1e4 / (1.0 - 0.3 * 0.3) * RADIUS.sqrt() * DEPTH.powf(1.5);
    assert_close(force(&pressed(0.06, 0.06, "model = 'voxels'\ncell = 0.0015")), hertz, 0.15);
}

#[test]
fn a_lump_is_felt_as_quadratic_elements_say() {
    let lump = "part = [{ region = { shape = { sphere = 0.005 }, position = [0, -0.01, 0] }, young = 1e5 }]";
    let felt = |part| force(&pressed(0.03, 0.02, &format!("model = 'voxels'\ncell = 0.00125\n{part}")));
    let solved =
        |part| indented(&pressed(0.03, 0.02, &format!("model = 'fem'\ncell = 0.0025\n{part}")), DEPTH);
    assert_close(felt(lump) - felt(""), solved(lump) - solved(""), 0.2);
}

#[test]
fn sliding_over_a_sphere_of_voxels_is_smooth() {
    let around = (0..=20).map(|point| {
        let (time, angle) = (0.1 + 0.03 * f64::from(point), 0.025 * f64::from(point));
        [time, 0.028 * angle.sin(), 0.028 * angle.cos(), 0.0]
    });
    let path: Vec<_> = [[0.0, 0.0, 0.03, 0.0]].into_iter().chain(around).collect();
    let scene = format!(
        "gravity = [0, 0, 0]
         {MILLISECOND}
         body = [{{ model = 'voxels', shape = {{ sphere = 0.02 }}, cell = 0.0015, young = 3e3, damping = 100 }}]
         pin = [{{ region = {{ shape = {{ sphere = 0.012 }} }} }}]
         tool = {{ radius = {RADIUS}, friction = 0, path = {path:?} }}"
    );
    assert_smooth(&trace(&scene, 0.7).0[200..]);
}
