//! Scenes that once went wrong. Each file in `scenes/` says at its top what is right.
//!
//! Each is tested as it is written, and with the other models and integrators that it makes sense for.

use crate::laws::{Verdict, at_most, near, within};
use crate::props::GRAVITY;
use crate::recording::{Frame, Recorder, Recording, record};
use crate::variants::{INTEGRATORS, SOLIDS, assert_each};

/// For scenes that would take hundreds of thousands of explicit substeps.
const NOT_EXPLICIT: &[&str] = &["auto", "implicit"];
/// For bouncing and rolling, which implicit Euler damps away.
const NOT_IMPLICIT: &[&str] = &["auto", "explicit"];
/// For rolling, which a staircase cannot do.
const NOT_VOXELS: &[&str] = &["springs", "fem"];
const NOT_FEM: &[&str] = &["springs", "voxels"];

/// Makes the two tests of each scene from the function of its name. `cell` is for voxels, where it has `nodes`.
macro_rules! faults {
    ($($name:ident: $models:expr, $integrators:expr $(, cell = $cell:expr)?;)*) => {$(
        mod $name {
            use super::*;

            const SCENE: &str = include_str!(concat!("scenes/", stringify!($name), ".toml"));

            #[test]
            fn as_written() {
                $name(SCENE).unwrap_or_else(|failure| panic!("{failure}"));
            }

            #[test]
            fn in_each_variant() {
                assert_each($models, $integrators, |variant| $name(&variant.of(SCENE, [$($cell,)? 0.0][0])));
            }
        }
    )*};
}

faults! {
    ball_at_ten_metres_a_second: SOLIDS, INTEGRATORS;
    ball_on_stiff_block: SOLIDS, NOT_EXPLICIT;
    bouncing_ball: SOLIDS, INTEGRATORS;
    crate_on_crate: SOLIDS, INTEGRATORS;
    first_scene_from_higher: SOLIDS, INTEGRATORS;
    fixed_point_drop: NOT_FEM, &["explicit"];
    heavy_on_soft: SOLIDS, NOT_EXPLICIT;
    overlap_at_the_start: SOLIDS, NOT_EXPLICIT;
    pinched_by_paddle: SOLIDS, INTEGRATORS, cell = 0.0013;
    press: SOLIDS, INTEGRATORS;
    rebound_and_step: SOLIDS, NOT_IMPLICIT;
    rolling_ball: NOT_VOXELS, NOT_IMPLICIT;
    settle: SOLIDS, INTEGRATORS;
    shaft_between_nodes: SOLIDS, INTEGRATORS;
    soft_ring_touches_itself: SOLIDS, INTEGRATORS;
    stiff_cube_on_a_mesh: SOLIDS, NOT_EXPLICIT;
    sunk_in_a_mesh: SOLIDS, INTEGRATORS;
    thin_plate: SOLIDS, INTEGRATORS;
    thousand_to_one: SOLIDS, &["implicit"], cell = 0.041;
    under_a_stiff_tool: SOLIDS, NOT_EXPLICIT;
    wheel_on_a_slope: NOT_VOXELS, NOT_IMPLICIT;
}

/// The scene with one piece of its text replaced.
fn with(scene: &str, old: &str, new: &str) -> String {
    assert!(scene.contains(old), "the scene has no `{old}`");
    scene.replace(old, new)
}

/// Variants name their integrator. The scenes that ask this do not.
fn is_as_written(scene: &str) -> bool {
    !scene.contains("integrator =")
}

/// What holds for every scene that starts without overlap.
fn is_sound(run: &Recording) -> Verdict {
    run.gains_no_energy(0.0).and(run.is_clean())
}

fn ball_at_ten_metres_a_second(scene: &str) -> Verdict {
    let seconds = if is_as_written(scene) { "seconds = 1.5" } else { "seconds = 0.2" };
    let run = record(&with(scene, "seconds = 1.5", seconds))?;
    run.regains_volume(0.02).and(is_sound(&run))
}

fn ball_on_stiff_block(scene: &str) -> Verdict {
    ["mass = 0.5", "mass = 50"].into_iter().try_for_each(|mass| {
        let run = record(&with(scene, "mass = 0.5", mass))?;
        let error = run.largest(|frame| (frame.colliders[1].position.y - 0.075).abs());
        let verdict = at_most("rest", "the ball's way up or down", error, 1e-4);
        verdict.and(run.bears_its_weight(0.5)).and(is_sound(&run)).map_err(|failure| failure.during(mass))
    })
}

/// A faceted ball trades spin for height, so a peak counts its kinetic energy as height too.
fn bouncing_ball(scene: &str) -> Verdict {
    let run = record(&with(
        scene,
        "seconds = 20",
        if is_as_written(scene) { "seconds = 20" } else { "seconds = 4" },
    ))?;
    let head = |frame: &Frame| frame.energy(run.gravity) / (frame.mass() * GRAVITY);
    let mut last = head(run.start());
    for pair in run.frames.windows(2) {
        let [before, after] = [&pair[0].bodies[0], &pair[1].bodies[0]];
        if before.velocity.y > 0.0 && after.velocity.y <= 0.0 && after.min.y > 0.002 {
            at_most("energy", "a peak", head(&pair[1]), last)?;
            last = head(&pair[1]);
        }
    }
    is_sound(&run)
}

fn crate_on_crate(scene: &str) -> Verdict {
    let run = record(scene)?;
    let [first, second] = [0, 1].map(|index| run.end().bodies[index].centroid);
    within("penetration", "the distance of the centres", first.distance(second), 0.37..=f64::INFINITY)?;
    run.ends_apart(0.134).and(run.regains_volume(0.02)).and(is_sound(&run))
}

fn first_scene_from_higher(scene: &str) -> Verdict {
    let run = record(scene)?;
    near("volume", "the volume ratio", run.end().bodies[0].volume_ratio, 0.98, 0.015)?;
    run.bears_its_weight(0.1).and(is_sound(&run))
}

fn fixed_point_drop(scene: &str) -> Verdict {
    let run = record(scene)?;
    is_sound(&run)?;
    near("landing", "the centre's height", run.end().bodies[0].centroid.y, 4.12, 0.05)?;
    run.regains_volume(0.01)
}

fn heavy_on_soft(scene: &str) -> Verdict {
    let run = record(scene)?;
    is_sound(&run).and(run.ends_apart(0.000454))
}

/// Easing out lifts the upper square by the overlap, at no more than its size a second.
fn overlap_at_the_start(scene: &str) -> Verdict {
    let (overlap, fall, escape_speed) = (0.0124, 0.0064, 0.128);
    let run = record(scene)?;
    let fastest = escape_speed + (2.0 * GRAVITY * (fall + overlap)).sqrt();
    at_most("speed", "the top speed", run.largest(Frame::top_speed), fastest)?;
    let [lower, upper] = [0, 1].map(|index| run.end().bodies[index].centroid.y);
    near("penetration", "the height between the centres", upper - lower, 0.128, 0.001)?;
    run.gains_no_energy(run.start().bodies[1].mass * (GRAVITY * overlap + escape_speed * escape_speed))?;
    run.is_clean()
}

/// The paddle's tip moves at 0.15 m/s, and the fall gives 0.3 m/s. A body that slips out with 5 % of strain
/// gains that part of its speed of sound, 36 m/s.
/// Another mesh may still be under the paddle when the scene ends, so variants run on.
fn pinched_by_paddle(scene: &str) -> Verdict {
    let seconds = if is_as_written(scene) { "seconds = 0.276" } else { "seconds = 0.35" };
    let run = record(&with(scene, "seconds = 0.276", seconds))?;
    at_most("speed", "the top speed", run.largest(Frame::top_speed), 2.25)?;
    run.regains_volume(0.02)?;
    if scene.contains("'voxels'") && scene.contains("'implicit'") {
        // This one is known to report a solve that fell short, as docs/limits.md says.
        return run.gains_no_energy(0.0);
    }
    is_sound(&run)
}

/// Hooke's law gives 25,000 N, and friction at the ends adds to that.
fn press(scene: &str) -> Verdict {
    let run = record(scene)?;
    let tolerance = if scene.contains("springs") { 0.2 } else { 0.1 };
    for collider in &run.end().colliders {
        near("force", "the force on a plane", collider.force.y.abs(), 27_000.0, tolerance * 27_000.0)?;
    }
    let past = run
        .largest(|frame| (frame.bodies[0].max.y - frame.colliders[1].position.y).max(-frame.bodies[0].min.y));
    at_most("penetration", "a node's way past a plane", past, 1e-5)?;
    is_sound(&run)
}

/// The rebound of explicit steps is among those compared, so that no bounce at any step does not pass.
fn rebound_and_step(scene: &str) -> Verdict {
    let rebound = |scene: String| {
        let run = record(&scene)?;
        is_sound(&run)?;
        let after_impact = run.frames.iter().filter(|frame| frame.time > 0.35);
        Ok(after_impact.map(|frame| frame.bodies[0].centroid.y - 0.05).fold(0.0, f64::max))
    };
    let explicit = with(&scene.replace("integrator =", "#"), "[[body]]", "[[body]]\nintegrator = 'explicit'");
    let at_steps = [1.0 / 30.0, 1.0 / 60.0, 0.01, 0.004, 0.001].map(|step| format!("step = {step}\n{scene}"));
    let heights = at_steps.into_iter().chain([explicit]).map(rebound).collect::<Verdict<Vec<f64>>>()?;
    let spread = heights.iter().flat_map(|a| heights.iter().map(move |b| a - b)).fold(0.0, f64::max);
    at_most("rebound", &format!("the spread of {heights:.3?}"), spread, 0.15 * 0.5)
}

fn rolling_ball(scene: &str) -> Verdict {
    let run = record(scene)?;
    within("rolling", "the way rolled", run.end().bodies[0].centroid.x, 1.8..=2.02).and(is_sound(&run))
}

fn settle(scene: &str) -> Verdict {
    let run = Recorder { settle: true, ..Recorder::default() }.record(&format!("seconds = 0.5\n{scene}"))?;
    near("landing", "the height of its base", run.start().bodies[0].min.y, 0.0, 1e-4)?;
    run.stays_put(1e-4).and(run.bears_its_weight(1.0)).and(run.is_clean())
}

/// The rod comes down between two rows of nodes, and then on one. As a mesh it gives 4.3 N; other models are softer.
fn shaft_between_nodes(scene: &str) -> Verdict {
    let force_at = |x: &str| {
        let run = record(&with(scene, r#"["5 mm", "3 mm", 0]"#, &format!("[{x}, 0.003, 0]")))?;
        run.is_clean().map(|()| run.end().colliders[0].force.y)
    };
    let (between, on) = (force_at("0.005")?, force_at("0")?);
    let least = if is_as_written(scene) { 2.0 } else { 1.0 };
    within("force", "the force between nodes", between, least..=6.0)?;
    within("force", "the force on nodes", on, least..=6.0)?;
    within("force", "the one force over the other", between / on, 0.5..=2.0)
}

fn soft_ring_touches_itself(scene: &str) -> Verdict {
    let run = record(scene)?;
    run.is_clean().and(run.gains_no_energy(0.0)).and(run.regains_volume(0.06))
}

fn stiff_cube_on_a_mesh(scene: &str) -> Verdict {
    let run = record(scene)?;
    at_most("energy", "the most energy", run.largest(|frame| frame.energy(run.gravity)), 1.5e-4)?;
    run.ends_apart(0.00333).and(is_sound(&run))
}

fn sunk_in_a_mesh(scene: &str) -> Verdict {
    let run = record(scene)?;
    near("penetration", "the height of its base", run.end().bodies[0].min.y, 0.0, 0.001)?;
    at_most("speed", "the top speed", run.largest(Frame::top_speed), 0.4)?;
    run.bears_its_weight(0.25).and(run.regains_volume(0.02)).and(run.is_clean())
}

/// Another model rebounds by its own measure, and implicit steps may swallow the bounce. Neither may be hooked.
fn thin_plate(scene: &str) -> Verdict {
    let run = record(scene)?;
    let range = match (is_as_written(scene), scene.contains("'implicit'")) {
        (true, _) => 1.1..=1.5,
        (false, false) => 0.5..=2.0,
        (false, true) => 0.045..=2.0,
    };
    within("rebound", "the centre's height", run.end().bodies[0].centroid.y, range)?;
    within("penetration", "the lowest node's height", run.end().bodies[0].min.y, -0.001..=2.0)?;
    is_sound(&run)
}

/// Tests are not timed, so a count of substeps stands for speed. It took 34 in every step.
fn thousand_to_one(scene: &str) -> Verdict {
    let run = record(scene)?;
    is_sound(&run)?;
    let mean = run.frames.iter().map(Frame::substeps).sum::<f64>() / run.frames.len() as f64;
    at_most("work", "the mean of the substeps", mean, 8.0).and(run.ends_apart(0.041))
}

/// The tool's 20 kN strain the block by 0.04 %.
fn under_a_stiff_tool(scene: &str) -> Verdict {
    let run = record(scene)?;
    run.stays_put(0.001)?;
    let change = run.largest(|frame| (frame.bodies[0].volume_ratio - 1.0).abs());
    at_most("volume", "the change of volume", change, 0.005)?;
    let force = run.largest(|frame| -frame.colliders[0].force.y);
    // The device is at most 18.4 mm deep at the end of a step, and 17.2 mm on average over one. Hertz's dent takes 0.7 mm
    // of that from the coupling, which leaves 16.5 kN.
    within("force", "the most force on the floor", force, 16_000.0..=18_400.0).and(run.is_clean())
}

fn wheel_on_a_slope(scene: &str) -> Verdict {
    let run = record(scene)?;
    near("rolling", "the speed", run.end().bodies[0].velocity.x, 1.136, 0.05 * 1.136).and(run.is_clean())
}
