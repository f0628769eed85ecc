//! The four scenes of Moss, Lin and Manocha, "Constraint-based Motion Synthesis for Deformable Models", beside
//! that paper's times. Each is planned, then replayed under the tests' independent audit.
//!
//! Arguments choose scenes (`bear`, `bear_small`, …); `--pictures FOLDER` draws each one on its way. Times are
//! those of the processor, on one thread, so that other work on the machine does not count.

#[path = "../tests/planning/audit.rs"]
mod audit;
#[path = "../tests/planning/overlap.rs"]
mod overlap;
#[path = "../examples/plans/shapes/mod.rs"]
mod shapes;

use std::error::Error;
use std::ops::ControlFlow;
use std::time::Instant;

use audit::CASES;
use cpu_time::ProcessTime;
use pliant::{Motion, Outputs, PlanSettings, Scene, Silent};

/// The paper's deformable nodes, steps, milliseconds a step, and seconds of planning.
const PAPER: [(u32, u32, u32, &str); 4] = [
    (5252, 1501, 239, "< 0.1"),
    (6832, 6023, 304, "207"),
    (19272, 2806, 950, "275"),
    (11563, 6194, 142, "< 0.1"),
];
/// The part of each motion after which it is drawn.
const DRAWN_AT: [f64; 4] = [0.5, 0.62, 0.5, 1.0];

fn main() -> Result<(), Box<dyn Error>> {
    let mut names: Vec<String> = std::env::args().skip(1).collect();
    let flag = names.iter().position(|word| word == "--pictures");
    let pictures = flag.and_then(|at| names.drain(at..names.len().min(at + 2)).nth(1));
    if names.is_empty() {
        names = CASES.iter().map(|case| case.name.to_owned()).collect();
    }
    println!("The paper's figures are in brackets.\n");
    println!(
        "| scene | nodes | steps | ms a step | planning, s | planning / stepping | penetration, cells | volume change | turn |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    names.iter().try_for_each(|name| measure(name, pictures.as_deref()))
}

fn measure(name: &str, pictures: Option<&str>) -> Result<(), Box<dyn Error>> {
    let stem = name.trim_end_matches("_small");
    let index =
        CASES.iter().position(|case| case.name == stem).ok_or(format!("no scene is called {name}"))?;
    let (case, is_small, folder) = (&CASES[index], stem != name, tempfile::tempdir()?);
    let picture = Outputs::new(pictures.map(|to| format!("{to}/plan-{name}.png")))?;
    let (motion, [planning, stepping]) = timed(&case.scene(is_small, folder.path()))?;
    let (summary, (their_nodes, their_steps, their_step, their_planning)) = (motion.summary(), PAPER[index]);
    let nodes: usize = summary.bodies.iter().map(|body| body.nodes).sum();
    let [step, cost] = [summary.time, stepping].map(|seconds| 1e3 * seconds / summary.steps as f64);
    eprintln!("{motion}");
    let worst = case.replay(is_small, &motion, |step, simulation| {
        if step == (DRAWN_AT[index] * summary.steps as f64) as u64 {
            simulation.record(0, &picture, &mut Silent).expect("the picture can be written");
        }
    });
    println!(
        "| {name} | {nodes} ({their_nodes}) | {} of {step:.1} ms ({their_steps}) | {cost:.1} ({their_step}) | \
         {planning:.2} ({their_planning}) | {:.1} % | {:.1} % | {:.1} % | {:.1}° |",
        summary.steps,
        100.0 * planning / stepping,
        100.0 * worst.penetration,
        100.0 * worst.volume_change,
        worst.turn,
    );
    if case.allows(&worst) { Ok(()) } else { Err(format!("{name} fails its audit").into()) }
}

/// With the processor's seconds of planning and of stepping.
fn timed(scene: &Scene) -> pliant::Result<(Motion, [f64; 2])> {
    let mut settings = PlanSettings::default();
    settings.threads = 1;
    // The engine reports wall time. The part of it that this process had scales it, stage by stage.
    let (mut shares, mut last) = ([[0.0; 2]; 2], (None::<usize>, Instant::now(), ProcessTime::now()));
    let motion = scene.plan_with(&settings, &mut |stage: &str, _| {
        let stage = ["planning", "simulating"].iter().position(|&own| own == stage);
        if let (Some(before), wall, own) =
            std::mem::replace(&mut last, (stage, Instant::now(), ProcessTime::now()))
        {
            shares[before][0] += own.elapsed().as_secs_f64();
            shares[before][1] += wall.elapsed().as_secs_f64();
        }
        ControlFlow::Continue(())
    })?;
    motion.failure().cloned().map_or(Ok(()), Err)?;
    let [planned, stepped] = shares.map(|[own, wall]| own / wall);
    let seconds = [motion.planning_seconds() * planned, motion.summary().step_seconds * stepped];
    Ok((motion, seconds))
}
