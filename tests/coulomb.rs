//! Bodies on rigid colliders: weight, Coulomb's friction, restitution and rest.

use crate::support::{FLOOR, NUMBERS, assert_close, cube, run};

const AWAKE: &str = "young = 1e6\nsleep = false";

#[test]
fn a_floor_carries_the_weight_of_any_mesh() {
    for cell in ["0.05", "0.025", "0.0125"] {
        let scene = cube(&format!("step = 0.001\n{FLOOR}"), 0.0, AWAKE).replace("0.025", cell);
        let rest = run(&scene, 0.6).summary();
        assert_close(rest.bodies[0].mass, 1.0, 1e-12);
        assert_close(rest.colliders[0].force[1], -9.81, 0.001);
    }
}

/// A flat block on a floor, under gravity that is turned by `degrees`.
fn slope(number: &str, degrees: f64) -> String {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    format!(
        "number = '{number}'
         step = 0.001
         gravity = [{}, {}, 0]
         {FLOOR}
         [[body]]
         shape = {{ box = [0.1, 0.03, 0.1] }}
         position = [0, 0.015, 0]
         cell = 0.05
         {AWAKE}",
        9.81 * sine,
        -9.81 * cosine
    )
}

#[test]
fn a_block_sticks_below_the_angle_of_friction() {
    for number in NUMBERS {
        assert!(run(&slope(number, 20.0), 60.0).summary().bodies[0].centroid[0].abs() < 1e-4, "{number}");
    }
}

#[test]
fn a_block_slides_above_the_angle_of_friction() {
    let (sine, cosine) = 35f64.to_radians().sin_cos();
    for number in NUMBERS {
        let speed = run(&slope(number, 35.0), 1.0).summary().bodies[0].velocity[0];
        assert_close(speed, 9.81 * (sine - 0.5 * cosine), 0.05);
    }
}

#[test]
fn a_moving_floor_takes_a_block_along() {
    let floor =
        "collider = [{ shape = { box = [4, 0.1, 1] }, position = [0, -0.05, 0], velocity = [0.3, 0, 0] }]";
    for number in NUMBERS {
        let scene =
            cube(&format!("number = '{number}'\n{floor}"), 0.0, "young = 1e5").replace("0.025", "0.05");
        assert_close(run(&scene, 4.5).summary().bodies[0].velocity[0], 0.3, 0.001);
    }
}

#[test]
fn a_mass_rebounds_by_its_restitution() {
    for shape in
        ["plane = [0, 1]", "sphere = 0.1", "box = [1, 0.2]", "capsule = { radius = 0.1, length = 0.1 }"]
    {
        let scene = format!(
            "dimension = 2
             step = 0.001
             gravity = [0, 0]
             collider = [{{ shape = {{ {shape} }}, restitution = 0.6 }}]
             body = [{{ shape = {{ points = [[0, 0.3]], links = [] }}, stiffness = 1, mass = 1, velocity = [0, -2] }}]"
        );
        assert_close(run(&scene, 0.3).summary().bodies[0].velocity[1], 1.2, 1e-4);
    }
}

#[test]
fn a_fast_ball_does_not_pass_a_thin_plate() {
    for number in NUMBERS {
        let scene = format!(
            "number = '{number}'
             collider = [{{ shape = {{ box = [2, 0.002, 2] }} }}]
             [[body]]
             shape = {{ sphere = 0.025 }}
             position = [0, 0.4, 0]
             velocity = [0, -20, 0]
             nodes = 60
             young = 1e6"
        );
        let mut world = run(&scene, 0.0);
        for _ in 0..12 {
            assert!(world.step(1).is_clean());
            assert!(world.summary().bodies[0].min[1] > 0.0, "{number}");
        }
    }
}

#[test]
fn a_dropped_cube_comes_to_rest() {
    fn fastest<N: pliant_core::Number>() -> f64 {
        let settings = format!("number = '{}'\nstep = 0.001\n{FLOOR}", N::KIND);
        let mut world = crate::support::world::<N, 3>(&cube(&settings, 0.05, AWAKE).replace("0.025", "0.05"));
        let body = world.bodies().next().unwrap();
        world.advance(4.5, 4500).unwrap();
        let speeds = (0..111).map(|_| {
            assert!(world.advance(0.5, 500).unwrap().report.is_clean());
            world.velocities(body).unwrap().map(|[x, y, z]| x.hypot(y).hypot(z)).fold(0.0, f64::max)
        });
        speeds.fold(0.0, f64::max)
    }
    assert!(fastest::<f32>() < 1e-4 && fastest::<pliant_core::Fixed>() < 1e-4);
}
