//! Two threads against one, by the clock on the wall: bodies apart, bodies in a pile, calibration and planning.

#[path = "../examples/plans/shapes/mod.rs"]
mod shapes;

use std::error::Error;
use std::time::Instant;

use pliant::{CalibrateSettings, PlanSettings, Scene, Silent};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let block = |x| {
        format!(
            "[[body]]\nshape = {{ box = [1, 1, 1] }}\nposition = [{x}, 0.6, 0]\ncell = 0.1\nyoung = 1e6\nsleep = false\n"
        )
    };
    let floor = "integrator = 'explicit'\ncollider = [{ shape = { plane = [0, 1, 0] } }]\n";
    let apart = (0..8).map(|at| block(4 * at)).fold(floor.to_owned(), |all, body| all + &body);
    for (name, scene) in
        [("eight blocks apart", &apart[..]), ("a pile of 20", include_str!("scenes/pile.toml"))]
    {
        compare(name, |threads| {
            let mut simulation = scene.parse::<Scene>()?.build()?;
            simulation.set_threads(threads);
            simulation.run(2.0);
            Ok((simulation.summary().step_seconds, simulation.hash()))
        })?;
    }
    compare("calibrating 1,000 nodes", |threads| {
        let scene: Scene = "body = [{ shape = { sphere = 0.1 }, nodes = 1000, young = 1e5 }]".parse()?;
        let (mut settings, start) = (CalibrateSettings::default(), Instant::now());
        (settings.threads, settings.iterations) = (threads, 20);
        let calibration = scene.calibrate(&settings, &mut Silent)?;
        Ok((
            start.elapsed().as_secs_f64(),
            calibration.bake(&Default::default(), &mut Silent)?.bytes().to_vec(),
        ))
    })?;
    let folder = tempfile::tempdir()?;
    shapes::write_all(&folder.path().join("meshes"))?;
    let snake = Scene::parse(include_str!("../examples/plans/snake_small.toml"), folder.path())?;
    compare("finding a path", |threads| {
        let mut settings = PlanSettings::default();
        settings.threads = threads;
        let motion = snake.plan_with(&settings, &mut Silent)?;
        Ok((motion.planning_seconds(), motion.summary().hash.clone()))
    })
}

/// `job` gives its seconds and its result. The best of three rounds counts.
fn compare<T: PartialEq>(name: &str, job: impl Fn(usize) -> Result<(f64, T)>) -> Result<()> {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..3 {
        let (one, two) = (job(1)?, job(2)?);
        if one.1 != two.1 {
            return Err(format!("{name}: the results differ").into());
        }
        best = [best[0].min(one.0), best[1].min(two.0)];
    }
    println!("{name}: {:.3} s on one thread, {:.2} times as fast on two", best[0], best[0] / best[1]);
    Ok(())
}
