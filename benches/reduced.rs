//! 1,000 props that are awake and apart, reduced and as finite elements; and what a reduction costs, in static solves.
//!
//! An argument is a scene to reduce in place of the built-in one.

use std::error::Error;

use cpu_time::ProcessTime;
use pliant::core::World;
use pliant::{BakeSettings, Scene, Silent, SolveSettings};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PROPS: u32 = 1000;
const STEPS: u32 = 30;
const ROUNDS: usize = 3;

fn main() -> Result<()> {
    for (case, is_flying) in [("tumbling in flight", true), ("at rest on a floor", false)] {
        for young in [1e5, 1e7] {
            let [full, reduced] = [false, true].map(|reduce| step_time(&props(young, reduce, is_flying)));
            let (full, reduced) = (full?, reduced?);
            println!(
                "{case}, {young:e} Pa: {full:.1} ms a step as fem, {reduced:.1} ms reduced, which is {:.3}",
                reduced / full
            );
        }
    }
    let built_in = concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/chip_organ.toml").to_owned();
    let scene = Scene::from_file(std::env::args().nth(1).unwrap_or(built_in))?;
    let solving = seconds(|| scene.solve(&SolveSettings::default()).map(drop))?;
    let reducing = seconds(|| scene.bake(&BakeSettings::default(), &mut Silent).map(drop))?;
    println!("a reduction takes {reducing:.1} CPU seconds, which is {:.0} static solves", reducing / solving);
    Ok(())
}

/// Cubes of 10 cm and 225 nodes, a metre apart.
fn props(young: f64, reduce: bool, is_flying: bool) -> String {
    let (height, spin) = if is_flying { (20.0, "[1, 2, 3]") } else { (0.05, "[0, 0, 0]") };
    let prop = |at: u32| {
        format!(
            "[[body]]\nshape = {{ box = [0.1, 0.1, 0.1] }}\nposition = [{}, {height}, {}]\nspin = {spin}\ncell = 0.025\n\
             model = 'fem'\nyoung = {young}\nsleep = false\nreduce = {reduce}\n",
            at % 32,
            at / 32
        )
    };
    format!(
        "collider = [{{ shape = {{ plane = [0, 1, 0] }} }}]\n{}",
        (0..PROPS).map(prop).collect::<String>()
    )
}

/// The milliseconds of a step, in the quickest of some rounds.
fn step_time(scene: &str) -> Result<f64> {
    let baked = scene.parse::<Scene>()?.bake(&BakeSettings::default(), &mut Silent)?;
    let mut arena = vec![0; baked.header().arena_size()];
    let mut world = World::<f32, 3>::load(baked.bytes(), &mut arena)?;
    let mut least = f64::MAX;
    for _ in 0..ROUNDS {
        least = least.min(seconds(|| {
            (0..STEPS).for_each(|_| _ = world.step());
            Ok(())
        })?);
    }
    Ok(1e3 * least / f64::from(STEPS))
}

fn seconds(work: impl FnOnce() -> pliant::Result<()>) -> Result<f64> {
    let start = ProcessTime::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}
