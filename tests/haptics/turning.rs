//! Tools with a shape, in six degrees of freedom.

use glam::{DQuat, DVec3};
use proptest::prelude::*;

use super::*;
use crate::support::{NUMBERS, assert_close, run};

const ROD: &str =
    "shape = { shape = { capsule = { radius = 0.004, length = 0.16 } }, rotation = [0, 0, 90] }";
const PAD: &str = "cell = 0.005\nyoung = 2e4\ndamping = 100";

#[test]
fn a_rod_that_is_pressed_off_its_centre_has_the_torque_of_its_force() {
    let path = "friction = 0\npath = [[0, 0.05, 0.005, 0], [0.1, 0.05, 0.001, 0]]";
    let numbers = NUMBERS.map(|number| format!("{MILLISECOND}\nnumber = '{number}'"));
    for scene in
        numbers.iter().map(String::as_str).chain(["step = 0.01", "step = 0.004\nintegrator = 'implicit'"])
    {
        let summary =
            run(&slab([0.02, 0.02], scene, PAD, &format!("{ROD}\n{path}\nrate = 1000")), 0.6).summary();
        let (tool, pin) = (summary.tool.unwrap(), &summary.pins[0]);
        // The pad passes on all that it gets, so the pin's wrench tells where the force acts.
        let arm = DVec3::new(0.0, -0.02, 0.0) - DVec3::from(tool.position);
        let torque = DVec3::from(pin.torque) + arm.cross(pin.force.into());
        assert!(tool.force[1] > 0.1, "{tool:?} with {scene}");

        assert_close(tool.torque[2], torque.z, 0.02);
        assert_close(tool.torque[2], -0.05 * tool.force[1], 0.02);
    }
}

#[test]
fn a_shaft_rests_on_a_collider_between_its_ends() {
    let scene = format!(
        "{MILLISECOND}
         collider = [{{ shape = {{ sphere = 0.01 }}, position = [0.03, -0.014, 0] }}]
         [tool]\n{ROD}\nfriction = 0\nturn_stiffness = 2\npath = [[0, 0, 0.001, 0], [0.1, 0, -0.002, 0]]"
    );
    let tool = run(&scene, 0.2).tool().unwrap();
    // The two springs of the coupling in series.
    assert_close(tool.force[1], 0.002 / (1e-3 + 0.03 * 0.03 / 2.0), 0.02);
    assert_close(tool.torque[2], 0.03 * tool.force[1], 0.02);
}

#[test]
fn a_torque_is_bounded_and_a_turn_that_jumps_is_a_fault() {
    let scene = format!(
        "{MILLISECOND}\ncollider = [{{ shape = {{ plane = [0, 1, 0] }} }}]\n[tool]\n{ROD}\nmax_torque = 0.1"
    );
    let mut world = build(&scene);
    let mut turn = |angle: f64| {
        let wrench =
            world.touch_pose("tool", [0.0, 0.005, 0.0], DQuat::from_rotation_z(angle).to_array()).unwrap();
        (length(wrench.torque), world.step(1).tool_faults)
    };
    let (_, most) = extremes((0..400).map(|tick| turn(1e-3 * f64::from(tick)).0));
    assert!((0.099..=0.1).contains(&most), "{most}");
    assert_eq!(turn(1.5), (0.0, 1));
    assert_eq!(turn(f64::NAN), (0.0, 1));
}

#[test]
fn two_tools_squeeze_a_free_body_alike() {
    let scene = "step = 0.001
        gravity = [0, 0, 0]
        body = [{ shape = { box = [0.04, 0.04, 0.04] }, model = 'fem', cell = 0.01, young = 2e4, drag = 50 }]
        tool = [
            { name = 'ball', radius = 0.008, path = [[0, -0.03, 0, 0], [0.2, -0.025, 0, 0]] },
            { name = 'plate', shape = { box = [0.004, 0.02, 0.02] }, path = [[0, 0.024, 0, 0], [0.2, 0.021, 0, 0]] },
        ]";
    let tools = run(scene, 0.8).summary().tools;
    assert!(tools[0].0 == "ball" && tools[0].1.force[0] < -0.1, "{tools:?}");
    assert_close(tools[1].1.force[0], -tools[0].1.force[0], 0.01);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: prop::test_runner::RngSeed::Fixed(19), failure_persistence: None, max_shrink_iters: 0,
        ..Default::default()
    })]

    #[test]
    fn no_closed_path_yields_work(
        stops in prop::collection::vec((40..200u32, [-0.01..0.01, -0.004..0.001, -0.01..0.01], [-0.2..0.2, -0.5..0.5, -0.2..0.2]), 1..4),
        shape in prop::sample::select(vec![
            "{ sphere = 0.006 }",
            "{ box = [0.02, 0.012, 0.016] }",
            "{ shape = { capsule = { radius = 0.006, length = 0.03 } }, rotation = [0, 0, 90] }",
        ]),
        friction in prop::sample::select(vec![0.0, 0.5]),
        ticks_per_step in prop::sample::select(vec![1, 10]),
    ) {
        let body = "model = 'fem'\ncell = 0.01\nyoung = 1e4
            part = [{ region = { shape = { sphere = 0.007 }, position = [0.005, -0.011, 0] }, young = 1e5 }]";
        let tool = format!("shape = {shape}\nposition = [0, 0.006, 0]\nfriction = {friction}\nrate = 1000");
        let mut world = build(&slab([0.06, 0.03], &format!("step = '{ticks_per_step} ms'"), body, &tool));
        let start = [DVec3::Y * 0.003, DVec3::ZERO];
        let (mut from, mut poses) = (start, vec![(start[0], DQuat::IDENTITY); 20]);
        for (ticks, to) in stops.into_iter().map(|(ticks, way, turn)| (ticks, [way, turn].map(DVec3::from))).chain([(100, start)]) {
            let at = |tick: u32, half: usize| from[half].lerp(to[half], f64::from(tick) / f64::from(ticks));
            poses.extend((1..=ticks).map(|tick| (at(tick, 0), DQuat::from_scaled_axis(at(tick, 1)))));
            from = to;
        }
        // Each wrench acts until the next tick.
        let (mut net, mut taken) = (0.0, 0.0);
        for (tick, pair) in poses.windows(2).enumerate() {
            let wrench = world.touch_pose("tool", pair[0].0.to_array(), pair[0].1.to_array()).unwrap();
            prop_assert!(world.step((tick % ticks_per_step == 0).into()).is_clean());
            let turn = (pair[0].1 * pair[1].1.inverse()).to_scaled_axis();
            let work = DVec3::from(wrench.force).dot(pair[0].0 - pair[1].0) + DVec3::from(wrench.torque).dot(turn);
            (net, taken) = (net + work, taken + work.max(0.0));
        }
        println!("net {net:e} of {taken:e}");
        prop_assert!(net >= 0.0, "{net} J of {taken} J");
    }
}
