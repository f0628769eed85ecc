//! The haptic tool: its force against statics, its safety, its passivity, and its two rates.

mod force;
mod instruments;
mod needle;
mod passivity;
mod places;
mod quiet;
mod rates;
mod safety;
mod tissue;
mod turning;

use pliant::{Instrument, MeasureSettings, Order, Readings, Scene, Silent, Simulation, ToolSummary};

use crate::support::build;

const RADIUS: f64 = 0.01;

/// A block 48 × 16 × 48 mm whose top is at y = 0, held by its base, and a ball that touches it at the device's origin.
fn block(scene: &str, body: &str, tool: &str) -> String {
    slab([0.048, 0.016], scene, body, &format!("radius = {RADIUS}\nposition = [0, {RADIUS}, 0]\n{tool}"))
}

/// A square block whose top is at y = 0, held by its base, and any tool.
fn slab([width, height]: [f64; 2], scene: &str, body: &str, tool: &str) -> String {
    format!(
        "gravity = [0, 0, 0]
         {scene}
         [[body]]
         shape = {{ box = [{width}, {height}, {width}] }}
         position = [0, {}, 0]
         {body}
         [[pin]]
         region = {{ min = [-1, -1, -1], max = [1, {}, 1] }}
         [tool]
         {tool}",
        -height / 2.0,
        1e-5 - height
    )
}

/// A block and its ball in 2-D: 120 × 30 mm, and 20 mm thick.
fn strip(scene: &str, body: &str, tool: &str) -> String {
    format!(
        "dimension = 2
         gravity = [0, 0]
         thickness = 0.02
         {scene}
         [[body]]
         shape = {{ box = [0.12, 0.03] }}
         position = [0, -0.015]
         {body}
         [[pin]]
         region = {{ min = [-1, -1], max = [1, -0.0299] }}
         [tool]
         radius = {RADIUS}
         position = [0, {RADIUS}]
         {tool}"
    )
}

/// No body, and a floor that the ball touches at the device's origin.
fn floor(scene: &str, tool: &str) -> String {
    format!(
        "{scene}
         [[collider]]
         shape = {{ plane = [0, 1, 0] }}
         friction = 1
         [tool]
         radius = {RADIUS}
         position = [0, {RADIUS}, 0]
         {tool}"
    )
}

const MILLISECOND: &str = "step = 0.001";

/// The tool after each step of a run in which nothing is reported.
#[track_caller]
fn trace(scene: &str, seconds: f64) -> (Vec<ToolSummary>, Simulation) {
    let mut world = build(scene);
    let steps = world.steps_in(seconds);
    let step = |_| {
        let report = world.step(1);
        assert!(report.is_clean(), "{report:?} in {scene}");
        world.tool().unwrap()
    };
    ((0..steps).map(step).collect(), world)
}

/// The force on the scene's ball at that depth, by the statics' quadratic elements and their own contact.
fn indented(scene: &str, depth: f64) -> f64 {
    let mut settings = MeasureSettings::default();
    (settings.instrument, settings.order) = (Instrument::Indenter(depth), Order::Quadratic);
    match scene.parse::<Scene>().unwrap().measure(&settings, &mut Silent).unwrap().readings() {
        Readings::Indentation(curve) => curve.last().unwrap()[1],
        other => panic!("{other:?}"),
    }
}

/// The work of the hand in each tick, whose force acts until the next.
fn works(ticks: &[ToolSummary]) -> impl Iterator<Item = f64> {
    ticks.windows(2).map(|pair| {
        (0..3).map(|axis| pair[0].force[axis] * (pair[0].device[axis] - pair[1].device[axis])).sum()
    })
}

#[track_caller]
fn assert_smooth(ticks: &[ToolSummary]) {
    let forces: Vec<_> = ticks.iter().map(|tick| length(tick.force)).collect();
    let (low, high) = extremes(forces.iter().copied());
    let (_, jump) = extremes(forces.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
    assert!(low > 0.0 && high - low < 0.1 * low && jump < 0.01 * low, "{low} to {high} N, by up to {jump}");
}

fn length(vector: [f64; 3]) -> f64 {
    vector.iter().map(|part| part * part).sum::<f64>().sqrt()
}

fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values.into_iter().fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}
