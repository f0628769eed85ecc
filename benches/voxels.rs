//! What grading saves, and what cutting costs.

use std::error::Error;
use std::time::Instant;

use pliant::core::World;
use pliant::{BakeSettings, Baked, Scene, Silent};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Each step's time is the least of so many runs, which all take the same steps.
const RUNS: usize = 5;
const QUIET_STEPS: usize = 10;

fn main() -> Result<()> {
    let cube = "gravity = [0, 0, 0]\n[[body]]\nshape = { box = [0.128, 0.128, 0.128] }\ncell = 0.002";
    let disc = "dimension = 2\ngravity = [0, 0]\n[[body]]\nshape = { sphere = 0.05 }\ncell = 0.003125";
    println!(
        "| body | elements: uniform, graded | µs a step: uniform, graded | worst while cutting | quiet after |"
    );
    println!("|---|---|---|---|---|");
    row::<3>("cube, 64 cells", cube)?;
    row::<2>("disc, 32 cells", disc)?;
    let apart = |scene| format!("capacity = {{ max_contacts = 0 }}\n{scene}");
    row::<3>("cube, pieces that do not touch", &apart(cube))?;
    row::<2>("disc, likewise", &apart(disc))
}

fn row<const D: usize>(name: &str, start: &str) -> Result<()> {
    let bake = |more: &str| -> Result<Baked> {
        let scene = format!("step = 0.001\n{start}\nmodel = 'voxels'\nyoung = 1e4\nsleep = false\n{more}");
        Ok(scene.parse::<Scene>()?.bake(&BakeSettings::default(), &mut Silent)?)
    };
    let (uniform, graded) = (bake("levels = 1\ncut_reserve = 0")?, bake("")?);
    let elements = |model: &Baked| model.inspect(false).map(|seen| seen.summary.bodies[0].elements);
    let least = |times: &[f64]| times.iter().copied().fold(f64::INFINITY, f64::min);
    let [slow, quick] = [least(&steps::<D>(&uniform, false)?), least(&steps::<D>(&graded, false)?)];
    let times = steps::<D>(&graded, true)?;
    let (cutting, after) = times.split_at(times.len() - QUIET_STEPS);
    let (worst, quiet) = (cutting.iter().copied().fold(0.0, f64::max), least(after));
    println!(
        "| {name} | {}, {} | {slow:.0}, {quick:.0} ({:.1} times) | {worst:.0} in {} steps ({:.2} times) | {quiet:.0} |",
        elements(&uniform)?,
        elements(&graded)?,
        slow / quick,
        cutting.len(),
        worst / quiet
    );
    Ok(())
}

/// Microseconds of each step of a cut through the middle, if there is one, and of some quiet steps after it.
fn steps<const D: usize>(model: &Baked, cuts: bool) -> Result<Vec<f64>> {
    let mut least: Vec<f64> = Vec::new();
    for _ in 0..RUNS {
        let mut arena = vec![0; model.header().arena_size()];
        let mut world = World::<f32, D>::load(model.bytes(), &mut arena)?;
        let body = world.bodies().next().ok_or("no body")?;
        world.step();
        let (mut times, mut quiet, mut start) = (Vec::new(), 0, Instant::now());
        if cuts {
            world.cut(body, [1e-4; D], std::array::from_fn(|axis| [1.0, 0.1, 0.05][axis]), f64::INFINITY)?;
        }
        while quiet < QUIET_STEPS {
            quiet += usize::from(world.cutting(body)?.pending == 0);
            world.step();
            times.push(1e6 * start.elapsed().as_secs_f64());
            start = Instant::now();
        }
        least.resize(times.len(), f64::INFINITY);
        least.iter_mut().zip(times).for_each(|(least, time)| *least = least.min(time));
    }
    Ok(least)
}
