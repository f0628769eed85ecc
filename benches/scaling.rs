//! How the cost of a substep and the memory grow from a thousand nodes to a million: a cube that falls freely,
//! each size in a process of its own. Models may be named as arguments.

mod usage;

use std::error::Error;

use cpu_time::ProcessTime;
use pliant::Scene;
use usage::{again, measure};

/// Nodes along a side, for about 10³, 10⁴, 10⁵ and 10⁶ in all.
const SIDES: [u32; 4] = [10, 22, 46, 100];
/// Each is timed for at least this long, and its quickest step counts.
const SECONDS: f64 = 0.5;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let models = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["one", model, side] => return one(model, side.parse()?),
        [] => vec!["springs", "fem"],
        models => models.to_vec(),
    };
    println!(
        "| model | nodes | a substep (ms) | growth | model and arena (MB) | growth | peak in set-up (MB) | growth |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for model in models {
        let mut last: Option<(f64, [f64; 3])> = None;
        for side in SIDES {
            let (_, peak, printed) = measure(&mut again(&["one", model, &side.to_string()])?)?;
            let numbers = printed.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
            let (nodes, costs) = (numbers[0], [numbers[1] * 1e3, numbers[2] / 1e6, peak]);
            print!("| {model} | {nodes} |");
            for (column, cost) in costs.iter().enumerate() {
                // For exactly ten times the nodes.
                let growth =
                    last.map(|(fewer, before)| (cost / before[column]).powf((nodes / fewer).log10().recip()));
                print!(" {cost:.3} | {} |", growth.map_or(String::new(), |growth| format!("{growth:.1}")));
            }
            println!();
            last = Some((nodes, costs));
        }
    }
    Ok(())
}

/// Prints the nodes, the seconds of a substep, and the bytes of the model and its arena.
fn one(model: &str, side: u32) -> Result<(), Box<dyn Error>> {
    let length = f64::from(side - 1) / 64.0;
    let scene: Scene = format!(
        "integrator = 'explicit'
         step = 0.002
         body = [{{ shape = {{ box = {:?} }}, model = '{model}', cell = 0.015625, young = 1e6, sleep = false }}]",
        [length; 3]
    )
    .parse()?;
    let mut world = scene.build()?;
    let (start, mut quickest) = (ProcessTime::now(), f64::INFINITY);
    for _ in (0..).take_while(|&steps| steps < 3 || start.elapsed().as_secs_f64() < SECONDS) {
        let before = ProcessTime::now();
        world.step(1);
        quickest = quickest.min(before.elapsed().as_secs_f64());
    }
    let (summary, bytes) =
        (world.summary(), world.baked().bytes().len() + world.baked().header().arena_size());
    println!("{} {} {bytes}", summary.bodies[0].nodes, quickest / summary.substeps as f64);
    Ok(())
}
