//! Reduced bodies, against closed forms and against the full bodies that they were made from.

mod liver;
mod palpation;
mod props;
mod refusals;

use glam::DVec3;
use pliant::{Baked, Scene, Simulation};
use pliant_core::{Number, World};

use crate::support::{assert_close, bake, build};

const RADIUS: f64 = 0.008;
const SOFT: &str = "model = 'fem'\nyoung = 5e3\npoisson = 0.45";

/// A reduced block of 80 × 40 × 80 mm whose top is at y = 0, held by its base, and a ball that touches it at the device's
/// origin.
fn block(scene: &str, body: &str, tool: &str) -> String {
    let gravity = if scene.contains("gravity") { "" } else { "gravity = [0, 0, 0]" };
    let reduce = if body.contains("reduce") { "" } else { "reduce = true" };
    format!(
        "step = 0.001
         {gravity}
         {scene}
         pin = [{{ region = {{ min = [-1, -1, -1], max = [1, -0.0399, 1] }} }}]
         [tool]
         radius = {RADIUS}
         position = [0, {RADIUS}, 0]
         {tool}
         [[body]]
         shape = {{ box = [0.08, 0.04, 0.08] }}
         position = [0, -0.02, 0]
         cell = 0.0134
         {reduce}
         {body}"
    )
}

fn load<N: Number>(model: &Baked) -> World<'_, N, 3> {
    World::load(model.bytes(), vec![0; model.header().arena_size()].leak()).unwrap()
}

/// Moves the tool straight between two places in so many steps, and returns each place with its force.
#[track_caller]
fn stroke(world: &mut Simulation, [from, to]: [DVec3; 2], steps: u32) -> Vec<[DVec3; 2]> {
    let step = |step| {
        let place = from.lerp(to, f64::from(step) / f64::from(steps));
        let (force, report) = (world.touch(place.into()).unwrap(), world.step(1));
        assert!(report.is_clean(), "{report:?} at {place}");
        [place, force.into()]
    };
    (1..=steps).map(step).collect()
}

/// The force on a new tool that goes from one place to another in the first count of steps, and waits for the second.
#[track_caller]
fn press(model: &Baked, [from, to]: [DVec3; 2], [going, waiting]: [u32; 2]) -> DVec3 {
    let world = &mut Simulation::new(model.clone()).unwrap();
    stroke(world, [from, to], going);
    stroke(world, [to; 2], waiting).last().unwrap()[1]
}

/// From just above the block's top at x and z, to a `depth`.
fn down([x, z]: [f64; 2], depth: f64) -> [DVec3; 2] {
    [0.001, -depth].map(|y| DVec3::new(x, y, z))
}

/// The period of a `signal` with a sample each `step`, from the times at which it rises through zero.
fn period(signal: &[f64], step: f64) -> f64 {
    let rises = (1..signal.len()).filter(|&at| signal[at - 1] < 0.0 && signal[at] >= 0.0);
    let times: Vec<_> = rises.map(|at| at as f64 - signal[at] / (signal[at] - signal[at - 1])).collect();
    assert!(times.len() > 2, "it does not swing");
    step * (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64
}

/// A snapshot taken after some steps of `advance`, restored into a new world, gives the same bits after as many more.
fn assert_rolls_back<N: Number>(model: &Baked, steps: u32, advance: impl Fn(&mut World<N, 3>, u32)) {
    let [mut first, mut second] = [(); 2].map(|()| load::<N>(model));
    (0..steps).for_each(|step| advance(&mut first, step));
    second.restore(first.snapshot(&mut vec![0; first.snapshot_size()]).unwrap()).unwrap();
    let before = first.hash();
    for step in steps..2 * steps {
        [&mut first, &mut second].into_iter().for_each(|world| advance(world, step));
        assert_eq!(first.hash(), second.hash(), "in step {step}");
    }
    assert_ne!(first.hash(), before);
}
