//! Calibration's figures. The first argument is one of:
//!
//! - `paper`: the experiments of Deussen, Kobbelt and Tücke, and the errors on a square and a cube;
//! - `anneal`: rank-one updates against a new factor for each trial;
//! - `large [MESH]`: 2,000 nodes against one static solve, and on one thread against two.

use std::ops::ControlFlow;
use std::time::Instant;

use cpu_time::ProcessTime;
use pliant::{BodyFit, CalibrateSettings, Change, Error, FitMethod, Result, Scene, Silent, SolveSettings};

fn main() -> Result<()> {
    match &std::env::args().skip(1).collect::<Vec<_>>().iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["paper"] => paper().and_then(|()| blocks()),
        ["anneal"] => anneal(),
        ["large"] => large("{ capsule = { radius = 1, length = 2 } }"),
        ["large", file] => large(&format!("{{ file = {file:?} }}")),
        _ => Err(Error::bad_input("give one of: paper, anneal, large [MESH]")),
    }
}

fn square(body: &str) -> String {
    format!("dimension = 2\nbody = [{{ shape = {{ box = [1, 1] }}, {body} }}]")
}

fn fit(scene: &str, change: impl FnOnce(&mut CalibrateSettings)) -> Result<BodyFit> {
    let mut settings = CalibrateSettings::default();
    change(&mut settings);
    Ok(scene.parse::<Scene>()?.calibrate(&settings, &mut Silent)?.bodies()[0].clone())
}

fn arrow(error: Change<f64>) -> String {
    format!("{:.1} → {:.1}", 100.0 * error.before, 100.0 * error.after)
}

fn paper() -> Result<()> {
    const THIRD: &str = "part = [{ region = { min = [-1, -1], max = [-0.166667, 1] }, young = 2e5 }]";
    let grid = "cell = 0.25, young = 1e5";
    let mut cases = vec![
        ("grid, tied".to_owned(), format!("{grid}, poisson = 0.25")),
        ("grid, separate".to_owned(), format!("{grid}, poisson = 0.25")),
        ("anisotropic grid".to_owned(), "cell = 0.25, young = [1e5, 2e5]".to_owned()),
        ("grid with a stiffer third".to_owned(), format!("{grid}, {THIRD}")),
    ];
    let relaxed =
        |relax| (format!("{relax} Voronoi iterations"), format!("nodes = 25, relax = {relax}, young = 1e5"));
    cases.extend([0, 1, 5, 15, 50].map(relaxed));
    println!("| 25 nodes | their method (%) | gradient, with new springs (%) |\n|---|---|---|");
    for (name, body) in cases {
        let tied = name.ends_with("tied");
        let quality = |method| {
            let fit = fit(&square(&body), |settings| {
                (settings.method, settings.new_springs) = (method, method == FitMethod::Gradient);
                settings.weights = if tied { [1.0, 6.0, 18.0] } else { [1.0, 3.0, 15.0] };
                (settings.tied, settings.bending) = (tied, false);
            });
            fit.map(|fit| arrow(fit.quality))
        };
        println!("| {name} | {} | {} |", quality(FitMethod::Anneal)?, quality(FitMethod::Gradient)?);
    }
    Ok(())
}

fn blocks() -> Result<()> {
    let (square, cube) = (
        square("nodes = 25, young = 1e5"),
        "body = [{ shape = { box = [1, 1, 1] }, nodes = 125, young = 1e5 }]",
    );
    println!(
        "\n| body | method | test loads (%) | cantilever (%) | springs | substeps |\n|---|---|---|---|---|---|"
    );
    for (name, scene, method, new_springs) in [
        ("square", &square[..], FitMethod::Gradient, true),
        ("square", &square, FitMethod::Anneal, true),
        ("square, no new springs", &square, FitMethod::Gradient, false),
        ("cube", cube, FitMethod::Gradient, true),
    ] {
        let BodyFit { error, check, springs, substeps, .. } =
            fit(scene, |settings| (settings.method, settings.new_springs) = (method, new_springs))?;
        let [springs, substeps] =
            [springs, substeps].map(|count| format!("{} → {}", count.before, count.after));
        println!("| {name} | {method} | {} | {} | {springs} | {substeps} |", arrow(error), arrow(check));
    }
    Ok(())
}

fn anneal() -> Result<()> {
    let mut seconds = Vec::new();
    for rank_one in [true, false] {
        let start = ProcessTime::now();
        let fit = fit(&square("nodes = 100, young = 1e5"), |settings| {
            (settings.method, settings.iterations, settings.rank_one) = (FitMethod::Anneal, 10, rank_one);
        })?;
        seconds.push(start.elapsed().as_secs_f64());
        println!(
            "rank-one {rank_one}: {:.2} s of CPU, error {} %",
            seconds[seconds.len() - 1],
            arrow(fit.error)
        );
    }
    println!("{:.1} times as fast", seconds[1] / seconds[0]);
    Ok(())
}

fn large(shape: &str) -> Result<()> {
    let scene =
        format!("gravity = [0, 0, 0]\nbody = [{{ shape = {shape}, size = 0.2, nodes = 2000, young = 2e4 }}]");
    let solve = one_solve(&scene.parse()?)?;
    let mut runs = Vec::new();
    for threads in [1, 2] {
        let (cpu, wall) = (ProcessTime::now(), Instant::now());
        let fit = fit(&scene, |settings| settings.threads = threads)?;
        let (cpu, wall) = (cpu.elapsed().as_secs_f64(), wall.elapsed().as_secs_f64());
        println!(
            "{threads} thread(s): {wall:.1} s, {cpu:.1} s of CPU, which is {:.0} solves of {solve:.3} s",
            cpu / solve
        );
        runs.push((wall, fit));
    }
    println!(
        "{}\n{:.2} times as fast on two; the same result: {}",
        runs[0].1,
        runs[0].0 / runs[1].0,
        runs[0].1 == runs[1].1
    );
    Ok(())
}

/// CPU seconds on one thread, without the meshing.
fn one_solve(scene: &Scene) -> Result<f64> {
    let (mut settings, mut start) = (SolveSettings::default(), ProcessTime::now());
    settings.threads = 1;
    scene.solve_with(&settings, &mut |_: &str, _: f64| {
        start = ProcessTime::now();
        ControlFlow::Continue(())
    })?;
    Ok(start.elapsed().as_secs_f64())
}
