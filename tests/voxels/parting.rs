//! The other ways to part voxels: a blade, tearing, a ball and a tool.

use super::*;
use crate::support::{NUMBERS, build, world};

#[test]
fn a_blade_cuts_what_it_sweeps_and_no_more() {
    let mut world = world::<f32, 3>(&block::<3>("", 10, "cut_budget = 100"));
    let body = only(&world);
    let edge = |step: i32| [-0.06, 0.06].map(|z| [0.001, 0.06 - 0.002 * f64::from(step), z]);
    let mut sweep = |steps: std::ops::Range<i32>| {
        for step in steps {
            world.sweep_blade(body, edge(step), edge(step + 1)).unwrap();
            world.step();
        }
        finish(&mut world);
        (world.cutting(body).unwrap().severed, world.measure(body).unwrap().pieces)
    };
    assert_eq!(sweep(0..30), (50, 1));
    assert_eq!(sweep(30..60), (100, 2));
}

#[test]
fn a_point_cuts_along_its_path_in_two_dimensions() {
    let mut world = world::<f32, 2>(&ball::<2>("", 32, "cut_reserve = 0.25"));
    let (body, on_circle) =
        (only(&world), |step: i32| [0.0, 1.0].map(|at| 0.03 * (0.1 * f64::from(step) + at * 1.571).sin()));
    for step in 0..64 {
        world.sweep_blade(body, [on_circle(step); 2], [on_circle(step + 1); 2]).unwrap();
        world.step();
    }
    assert_eq!(finish(&mut world), 0);
    assert_eq!(world.measure(body).unwrap().pieces, 2);
}

#[test]
fn a_bar_tears_in_two_past_its_strain_and_not_before() {
    let pins = |shift: f64| {
        format!(
            "pin = [{{ region = {{ min = [-1, -1, -1], max = [-0.0499, 1, 1] }} }},
                {{ region = {{ min = [0.0499, -1, -1], max = [1, 1, 1] }}, move = [{shift}, 0, 0], over = 0.3 }}]"
        )
    };
    for number in NUMBERS {
        let end = |shift| {
            let scene = block::<3>(
                &format!("number = '{number}'\n{}", pins(shift)),
                20,
                "tear_strain = 0.2\ndamping = 100",
            );
            let mut world = build(&scene.replace("[0.1, 0.1, 0.1]", "[0.1, 0.02, 0.02]"));
            assert!(world.run(0.5).is_clean());
            world.summary()
        };
        assert_eq!(end(0.012).bodies[0].pieces, 1);
        let torn = end(0.04);
        assert!((2..=3).contains(&torn.bodies[0].pieces) && torn.pins[0].force[0].abs() < 0.01, "{torn}");
    }
}

#[test]
fn a_ball_or_a_tool_parts_a_body_only_beyond_its_force() {
    let base = "thickness = 0.02\npin = [{ region = { min = [-1, -1], max = [1, -0.0499] } }]";
    let collider =
        "collider = [{ shape = { sphere = 0.004 }, position = [0.001, 0.055], velocity = [0, -0.1] }]";
    let tool =
        "tool = { radius = 0.004, cut_force = FORCE, path = [[0, 0.001, 0.055], [0.3, 0.001, 0.025]] }";
    for (ball, key) in [(collider, "cut_force = FORCE"), (tool, "")] {
        let severed = |force: &str| {
            let mut world =
                world::<f32, 2>(&block::<2>(&format!("{base}\n{ball}"), 32, key).replace("FORCE", force));
            (0..300).for_each(|_| assert_eq!(world.step().non_finite, 0));
            world.cutting(only(&world)).unwrap().severed
        };
        assert_eq!(severed("50"), 0);
        // It goes 29 mm deep, which is nine cells.
        assert!((6..25).contains(&severed("0.2")), "{} with {ball}", severed("0.2"));
    }
}
