//! No buzz, no knock, and no spike on leaving.

use super::*;

const LUMP: &str = "model = 'fem'\nnodes = 300\npoisson = 0.48
    part = [{ region = { shape = { sphere = 0.0075 }, position = [0, -0.014, 0] }, young = 1e5 }]";

/// In for 0.3 s from 1 mm above a block of 5 kPa, still for 0.7 s, and out for 0.3 s.
#[track_caller]
fn assert_quiet(scene: &str, body: &str, [radius, depth]: [f64; 2]) {
    let tool = format!("radius = {radius}\nposition = [0.002, {radius}, 0.001]\nrate = 1000");
    let mut world = build(&slab([0.08, 0.05], scene, &format!("young = 5e3\n{body}"), &tool));
    let ticks = world.steps_in(1.0) as u32;
    let tick = |tick: u32| {
        let part = f64::from(tick.min(1300 - tick).min(300)) / 300.0;
        let force = world.touch([0.0, 0.001 - (depth + 0.001) * part, 0.0]).unwrap();
        assert!(world.step(tick.is_multiple_of(1000 / ticks).into()).is_clean());
        force[1]
    };
    let forces: Vec<_> = (0..=1300).map(tick).collect();
    let (case, (low, high)) =
        (format!("{scene}\n{body}\n{radius} m, {depth} m"), extremes(forces[800..=1000].iter().copied()));
    assert!(high < 1.01 * low, "held, {low} to {high} N with {case}");
    let changes = |forces: &[f64]| extremes(forces.windows(2).map(|pair| (pair[1] - pair[0]) / high));
    // Hertz's force rises half as fast again at its end as on average.
    let mean = (depth + 0.001) / depth / 300.0;
    let (inward, outward) = (changes(&forces[..=300]), changes(&forces[1000..]));
    assert!(inward.0 > -1e-4 && inward.1 < 2.0 * mean, "in, {inward:?} with {case}");
    assert!(outward.0 > -3.0 * mean && outward.1 < 1e-4, "out, {outward:?} with {case}");
    assert_eq!(forces[1300], 0.0);
}

#[test]
fn at_one_rate() {
    for sizes in [[0.0025, 0.02], [0.008, 0.002], [0.008, 0.02]] {
        assert_quiet(MILLISECOND, LUMP, sizes);
    }
    for body in
        ["cell = 0.01", "model = 'voxels'\ncell = 0.00625", "model = 'fem'\ncell = 0.01\nlaw = 'neo_hookean'"]
    {
        assert_quiet(MILLISECOND, body, [0.008, 0.02]);
    }
    assert_quiet("step = 0.001\nnumber = 'fixed'", "cell = 0.01", [0.008, 0.01]);
}

#[test]
fn at_two_rates() {
    for (integrator, body) in [("explicit", LUMP), ("implicit", LUMP), ("explicit", "cell = 0.01")] {
        for depth in [0.005, 0.02] {
            assert_quiet(&format!("step = 0.02\nintegrator = '{integrator}'"), body, [0.008, depth]);
        }
    }
}

#[test]
fn on_a_corner_a_balloon_and_a_sheet() {
    let corner = "radius = 0.005\npath = [[0, 0.035, 0.005, 0.035], [0.3, 0.025, -0.005, 0.025]]";
    let mut scenes = vec![slab([0.06, 0.03], MILLISECOND, "model = 'fem'\ncell = 0.01\nyoung = 1e4", corner)];
    let balloon = "shape = { sphere = 0.03 }\nposition = [0, -0.03, 0]\nmodel = 'pressure'\npressure = 500\nyoung = 5e5\nnodes = 162
                   [[pin]]\nregion = { min = [-1, -1, -1], max = [1, -0.05, 1] }";
    let sheet = "shape = { sheet = [0.1, 0.1] }\nwall = 0.001\nyoung = 1e5\nnodes = 121
                 [[pin]]\nregion = { min = [-1, -1, -1], max = [-0.049, 1, 1] }
                 [[pin]]\nregion = { min = [0.049, -1, -1], max = [1, 1, 1] }";
    for (body, friction) in [(balloon, 0.5), (balloon, 0.0), (sheet, 0.5)] {
        scenes.push(format!(
            "{MILLISECOND}\ngravity = [0, 0, 0]\n[[body]]\n{body}
             [tool]\nradius = 0.003\nfriction = {friction}\npath = [[0, 0.003, 0.005, 0.002], [0.3, 0.003, -0.015, 0.002]]"
        ));
    }
    for scene in scenes {
        let (low, high) = extremes(trace(&scene, 2.0).0[1500..].iter().map(|tick| length(tick.force)));
        assert!(low > 0.05 && high < 1.01 * low, "{low} to {high} N in {scene}");
    }
}
