//! The proxy never passes through, and the hand is never thrown.

use super::*;
use crate::support::{NUMBERS, assert_close, bake};

#[test]
fn the_tool_does_not_pop_through_a_thin_slab() {
    let whole = "pin = [{ region = { min = [-1, -1, -1], max = [1, 1, 1] } }]";
    let ends = "pin = [{ region = { min = [-1, -1, -1], max = [-0.0099, 1, 1] } }, \
                { region = { min = [0.0099, -1, -1], max = [1, 1, 1] } }]";
    let cases = [("springs", "f32", ends), ("springs", "fixed", whole), ("fem", "f32", ends)];
    for ((model, number, pins), speed) in cases.into_iter().flat_map(|case| [(case, 0.05), (case, 2.0)]) {
        let scene = format!(
            "step = 0.001
             number = '{number}'
             gravity = [0, 0, 0]
             {pins}
             body = [{{ shape = {{ box = [0.02, 0.002, 0.016] }}, model = '{model}', cell = 0.002, young = 1e6 }}]
             probe = [{{ name = 'top', at = [0, 0.001, 0] }}]
             [tool]
             radius = 0.002
             max_force = 3
             path = [[0, 0, 0.005, 0], [{}, 0, -0.03, 0]]",
            0.035 / speed
        );
        let mut world = build(&scene);
        for _ in 0..world.steps_in(0.035 / speed + 0.05) {
            assert!(world.step(1).is_clean(), "{scene}");
            let (tool, top) = (world.tool().unwrap(), world.probe("top").unwrap().position);
            assert!(
                tool.position[1] > top[1] && tool.force[1] >= 0.0 && length(tool.force) <= 3.0,
                "{tool:?} in {scene}"
            );
        }
        assert_close(world.tool().unwrap().force[1], 3.0, 0.02);
    }
}

#[test]
fn a_start_inside_is_gentle() {
    let (body, inside) = ("cell = 0.008\nyoung = 1e6", "path = [[0, 0.001, -0.014, 0]]");
    for scene in [block(MILLISECOND, body, inside), floor(MILLISECOND, inside)] {
        let (ticks, _) = trace(&scene, 1.2);
        let (_, steepest) =
            extremes(ticks.windows(2).map(|pair| length(pair[1].force) - length(pair[0].force)));
        assert!(length(ticks[50].force) < 0.05 && steepest < 0.05, "{steepest} N in a tick of {scene}");
        assert!(ticks[1199].position[1] > 0.008);
        assert_close(ticks[1199].force[1], 10.0, 0.01);
    }
}

#[test]
fn bad_input_gives_no_force_and_a_report() {
    for (number, bad) in
        NUMBERS.into_iter().flat_map(|n| [f64::NAN, f64::INFINITY, 1e300, -0.05].map(|bad| (n, bad)))
    {
        let mut world = build(&floor(&format!("{MILLISECOND}\nnumber = '{number}'"), ""));
        let mut tick = |y: f64| (world.touch([0.0, y, 0.0]).unwrap()[1], world.step(1).tool_faults);
        let pressed = (0..=110).map(|count| tick(-2e-5 * f64::from(count.min(100)))).last().unwrap();
        assert_close(pressed.0, 2.0, 1e-3);
        assert_eq!(tick(bad), (0.0, 1));
        let after: Vec<_> = (0..1100).map(|_| tick(-0.002).0).collect();
        assert!(after[..100].iter().all(|force| (0.0..0.03).contains(force)));
        assert_close(after[1099], 2.0, 1e-3);
    }
}

#[test]
fn a_path_with_a_tool_repeats_and_survives_damage() {
    let path = "rate = 2000\npath = [[0, 0, 0.001, 0], [0.02, 0.002, -0.003, 0]]";
    let scene = block(MILLISECOND, "cell = 0.016\nyoung = 2e4", path);
    crate::determinism::assert_repeats::<f32, 3>(&bake(&scene), 30);
    crate::model_file::assert_survives_damage::<f32, 3>(&bake(&scene));
}
