//! Nothing gives back more work than it took.

use pliant_core::haptics::{Device, SimulatedHandle};
use proptest::prelude::*;

use super::*;

/// How far a handle still swings after it has been pressed on for three seconds with 1 N.
fn swing(scene: &str, device: Device, ticks_per_step: u32) -> f64 {
    let (mut world, mut handle) = (build(scene), SimulatedHandle::new(device, [0.0, 0.001, 0.0]).unwrap());
    let heights = (1..=4000).map(|tick| {
        handle.tick(world.touch(handle.read()).unwrap(), [0.0, -1.0, 0.0]);
        assert!(world.step((tick % ticks_per_step == 0).into()).is_clean());
        handle.position()[1]
    });
    let (low, high) = extremes(heights.skip(3000));
    println!("swing {:e}", high - low);
    high - low
}

fn hobby_device() -> Device {
    let mut device = Device::new(0.1, 0.1);
    device.encoder_step = 20e-6;
    device
}

#[test]
fn a_handle_buzzes_on_a_stiff_wall_unless_it_is_guarded() {
    assert!(swing(&floor(MILLISECOND, "stiffness = 2000\npassivity = false"), hobby_device(), 1) > 1e-3);
    for number in ["f32", "fixed"] {
        let scene = format!("{MILLISECOND}\nnumber = '{number}'");
        assert!(swing(&floor(&scene, "stiffness = 2000"), hobby_device(), 1) < 60e-6);
    }
    assert!(swing(&floor("step = 0.02", "stiffness = 2000\nrate = 1000"), hobby_device(), 20) < 60e-6);
    let mut late = hobby_device();
    late.delay = 1;
    assert!(swing(&floor(MILLISECOND, "stiffness = 2000\ndelay = 0.001"), late, 1) < 100e-6);
}

#[test]
fn a_handle_settles_on_a_body() {
    let mut device = hobby_device();
    device.damping = 0.5;
    for young in [3e4, 1e6] {
        let body = format!("cell = 0.015\nyoung = {young}");
        assert!(swing(&strip(MILLISECOND, &body, "stiffness = 2000"), device, 1) < 100e-6);
        assert!(swing(&strip("step = 0.02", &body, "stiffness = 2000\nrate = 1000"), device, 20) < 100e-6);
    }
}

#[test]
fn the_stiffest_safe_coupling_is_where_an_unguarded_handle_starts_to_buzz() {
    for delay in [0, 1] {
        let mut device = Device::new(0.02, 1.0);
        device.delay = delay;
        let wall = |part: f64| {
            format!("stiffness = {}\npassivity = false", part * device.stiffest_coupling(0.0).unwrap())
        };
        assert!(swing(&floor(MILLISECOND, &wall(0.85)), device, 1) < 1e-6);
        assert!(swing(&floor(MILLISECOND, &wall(1.15)), device, 1) > 1e-3);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: prop::test_runner::RngSeed::Fixed(8), failure_persistence: None, max_shrink_iters: 0,
        ..Default::default()
    })]

    #[test]
    fn a_closed_path_takes_work(
        stops in prop::collection::vec((0.02..0.3, -0.02..0.02, -0.006..0.001), 1..5),
        friction in prop::sample::select(vec![0.0, 0.5]),
        young in prop::sample::select(vec![2e4, 5e5]),
    ) {
        let (mut time, mut path) = (0.0, "[0, 0, 0.002]".to_owned());
        for (seconds, x, y) in stops.into_iter().chain([(0.1, 0.0, 0.002)]) {
            time += seconds;
            path += &format!(", [{time}, {x}, {y}]");
        }
        let tool = format!("friction = {friction}\npath = [{path}]");
        let (ticks, _) = trace(&strip(MILLISECOND, &format!("cell = 0.005\nyoung = {young}"), &tool), time + 0.01);
        let (net, taken) = works(&ticks).fold((0.0, 0.0), |(net, taken), work| (net + work, taken + work.max(0.0)));
        println!("net {net:e} of {taken:e}");
        prop_assert!(net >= 0.0, "{net} J of {taken} J with {tool}");
    }
}
