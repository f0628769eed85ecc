//! Forceps and a scalpel, and the state of every instrument.

use pliant_core::World;

use super::*;
use crate::support::{assert_close, world};

const PAD: &str = "model = 'fem'\ncell = 0.005\nyoung = 1e4\npoisson = 0.45\nfriction = 0.5\ndamping = 60";
const VOXELS: &str = "model = 'voxels'\ncell = 0.004\nyoung = 5e4\npoisson = 0.45";
const BLADE: &str = "blade = { toughness = 100 }\nshape = { box = [0.02, 0.03, 0.0005] }";

/// Open jaws press in by 0.1 s, shut by 0.3 s, and then follow `rest` of the path.
fn forceps(grip: f64, opening: &str, rest: &str) -> String {
    format!(
        "jaws = {{ length = 0.02, width = 0.004, grip_force = {grip}, opening = [[0.1, 40], [0.3, 0]{opening}] }}
         path = [[0, 0, 0.022, 0], [0.1, 0, 0.013, 0], [0.35, 0, 0.013, 0], {rest}]"
    )
}

#[test]
fn forceps_pull_and_twist_until_they_open() {
    let rest = "[0.5, 0, 0.021, 0], [0.7, 0, 0.021, 0, 0, 0, 0], [0.85, 0, 0.021, 0, 0, 30, 0]";
    let mut world =
        build(&slab([0.05, 0.025], MILLISECOND, PAD, &forceps(2.0, ", [1.1, 0], [1.2, 40]", rest)));
    let mut after = |seconds| {
        assert!(world.run(seconds).is_clean());
        let summary = world.summary();
        (summary.tool.unwrap(), summary.pins[0].clone())
    };
    let (pulling, pin) = after(0.7);
    assert!(pulling.holding && pulling.force[1] < -0.1, "{pulling:?}");
    assert_close(pulling.force[1], pin.force[1], 0.02);
    let (twisting, pin) = after(0.4);
    assert!(twisting.holding && twisting.torque[1] < -1e-4, "{twisting:?}");
    assert!(pin.torque[1] < 0.5 * twisting.torque[1], "{pin:?}");
    let (open, _) = after(0.3);
    assert!(!open.holding && open.force[1] >= 0.0, "{open:?}");
}

#[test]
fn forceps_hold_by_the_friction_of_their_grip() {
    for (scene, grip) in
        [(MILLISECOND, 0.3), (MILLISECOND, 0.6), ("step = 0.01\nintegrator = 'implicit'", 0.6)]
    {
        let (ticks, _) = trace(&slab([0.05, 0.025], scene, PAD, &forceps(grip, "", "[1, 0, 0.06, 0]")), 1.1);
        let (pull, _) = extremes(ticks.iter().map(|tick| tick.force[1]));
        assert_close(-pull, 2.0 * 0.5 * grip, 0.1);
        assert!(!ticks[ticks.len() - 1].holding && ticks[ticks.len() - 1].force == [0.0; 3]);
    }
}

#[test]
fn jaws_that_start_inside_a_light_body_leave_it_gently() {
    let scene = "step = 0.001
        body = [{ shape = { box = [0.012, 0.012, 0.012] }, position = [0, -0.024, 0], model = 'fem', cell = 0.004, young = 2e4 }]
        collider = [{ shape = { plane = [0, 1, 0] }, position = [0, -0.03, 0] }]
        tool = { jaws = { length = 0.02, width = 0.004, grip_force = 2, opening = [[0, 50]] }, path = [[0, 0, -0.008, 0]] }";
    let (ticks, world) = trace(scene, 0.2);
    assert!(ticks.iter().all(|tick| length(tick.force) < 0.1) && world.summary().kinetic_energy < 1e-5);
}

#[test]
fn a_scalpels_work_is_the_toughness_times_the_area() {
    for (scene, seconds, slant) in
        [(MILLISECOND, 1.0, 0.0f64), (MILLISECOND, 0.4, 20.0), ("step = 0.005", 1.0, 0.0)]
    {
        let path = format!(
            "rotation = [0, {slant}, 0]\npath = [[0, -0.045, 0.003, 0.001], [{seconds}, 0.045, 0.003, 0.001]]"
        );
        let (ticks, world) =
            trace(&slab([0.048, 0.024], scene, VOXELS, &format!("{BLADE}\n{path}")), seconds);
        let area = 0.012 * 0.048 / slant.to_radians().cos();
        println!("{:.3} of the toughness times the area", works(&ticks).sum::<f64>() / (100.0 * area));
        assert_close(works(&ticks).sum::<f64>(), 100.0 * area, 0.2);
        assert_eq!(world.summary().bodies[0].pieces, 1);
    }
}

#[test]
fn a_stroke_right_through_leaves_two_pieces_and_no_crumbs() {
    for slant in [0, 25] {
        let scene = format!(
            "gravity = [0, 0, 0]
             {MILLISECOND}
             pin = [{{ region = {{ min = [-1, -1, -1], max = [1, 1, -0.0235] }} }}, {{ region = {{ min = [-1, -1, 0.0235], max = [1, 1, 1] }} }}]
             [[body]]\nshape = {{ box = [0.024, 0.016, 0.048] }}\n{VOXELS}
             [tool]\n{BLADE}\nrotation = [{slant}, 0, 0]\npath = [[0, -0.03, 0, 0.001], [0.6, 0.04, 0, 0.001]]"
        );
        let (ticks, world) = trace(&scene, 0.6);
        assert_eq!(world.summary().bodies[0].pieces, 2);
        assert_close(
            works(&ticks).sum::<f64>(),
            100.0 * 0.024 * 0.016 / f64::from(slant).to_radians().cos(),
            0.2,
        );
    }
}

#[test]
fn the_back_of_a_narrow_blade_cuts_nothing_that_closes_behind_it() {
    let blade = "blade = { toughness = 80 }\nshape = { box = [0.08, 0.01, 0.0005] }\nrotation = [90, 0, 0]
                 position = [0, -0.011, 0]\npath = [[0, 0, 0.025, 0], [1.6, 0, -0.055, 0]]";
    let body = "model = 'voxels'\ncell = 0.005\nyoung = 3e4\nlaw = 'neo_hookean'";
    assert_eq!(trace(&slab([0.03, 0.03], MILLISECOND, body, blade), 1.6).1.summary().bodies[0].pieces, 2);
}

#[test]
fn a_snapshot_in_mid_stroke_repeats_every_bit() {
    let needle = "needle = { puncture_force = 0.3, cutting_force = 0.1, friction = 10, young = 1e10 }
                  path = [[0, 0, 0.001, 0], [0.6, 0.003, -0.02, 0]]";
    let blade = format!("{BLADE}\npath = [[0, -0.03, 0.003, 0.001], [0.6, 0.01, 0.003, 0.001]]");
    for tool in [needle, &blade, &forceps(1.0, "", "[0.6, 0, 0.025, 0]")] {
        let scene = slab([0.032, 0.024], MILLISECOND, &VOXELS.replace("5e4", "2e4"), tool);
        let [mut first, mut second]: [World<f32, 3>; 2] = [world(&scene), world(&scene)];
        (0..450).for_each(|_| assert!(first.step().is_clean()));
        let reading = first.read_tool(first.tool("tool").unwrap()).unwrap();
        assert!(length(reading.force) > 0.01, "{reading:?}");
        second.restore(first.snapshot(&mut vec![0; first.snapshot_size()]).unwrap()).unwrap();
        for _ in 0..50 {
            assert_eq!((first.step(), first.hash()), (second.step(), second.hash()));
        }
    }
}
