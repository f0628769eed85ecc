//! Table 1 of Deussen, Kobbelt and Tücke, "Using Simulated Annealing to Obtain Good Nodal Approximations of
//! Deformable Bodies", measured again: calculations per second on 84 nodes and 231 springs.
//!
//! The paper does not give its network. These are triangulated sheets of four widths, with second diagonals
//! to make up the count, that swing from one edge.

use std::time::Instant;

use pliant::{Result, Scene};

const NODES: usize = 84;
const SPRINGS: usize = 231;
const WIDTHS: [usize; 4] = [7, 6, 4, 3];
const STEPS: u64 = 120;
const RUNS: usize = 200;
const METHODS: [(&str, &str); 5] = [
    ("explicit substep", "integrator = 'explicit'"),
    ("implicit step, `refresh = 1`", "integrator = 'implicit'\nrefresh = 1"),
    ("implicit step, `refresh = 8`", "integrator = 'implicit'\nrefresh = 8"),
    ("implicit step, `refresh = \"never\"`", "integrator = 'implicit'\nrefresh = 'never'"),
    ("implicit step, `refresh = \"auto\"`", "integrator = 'implicit'"),
];

fn main() -> Result<()> {
    // A diagonal joins nodes that are a width and one apart, and each node has two rows.
    print_row("bandwidth of K", WIDTHS.map(|width| 4 * (width + 1) + 3));
    print_row("---", ["---"; 4]);
    for (name, settings) in METHODS {
        print_rates(name, |width| {
            let mut sheet = sheet(width, settings)?.build()?;
            sheet.step(STEPS);
            let summary = sheet.summary();
            Ok(summary.step_seconds / (STEPS as usize * summary.substeps) as f64)
        })?;
    }
    print_rates("equilibrium, with its set-up", |width| {
        let (sheet, start) = (sheet(width, "")?, Instant::now());
        sheet.solve(&Default::default())?;
        Ok(start.elapsed().as_secs_f64())
    })
}

fn sheet(width: usize, settings: &str) -> Result<Scene> {
    let points: Vec<_> =
        (0..NODES).map(|node| [node / width, node % width].map(|at| at as f64 / 100.0)).collect();
    let below_top = || (0..NODES).filter(|node| node % width + 1 < width);
    let sides = below_top().map(|node| [node, node + 1]).chain((0..NODES).map(|node| [node, node + width]));
    let rising = below_top().map(|node| [node, node + width + 1]);
    let falling = below_top().map(|node| [node + 1, node + width]);
    let links: Vec<_> =
        sides.chain(rising).chain(falling).filter(|link| link[1] < NODES).take(SPRINGS).collect();
    format!(
        "dimension = 2
         {settings}
         pin = [{{ region = {{ min = [-1, -1], max = [0, 1] }} }}]
         [[body]]
         shape = {{ points = {points:?}, links = {links:?} }}
         stiffness = 2e4
         mass = 0.1
         sleep = false"
    )
    .parse()
}

/// From the least of many timings of one calculation.
fn print_rates(name: &str, seconds: impl Fn(usize) -> Result<f64>) -> Result<()> {
    let mut least = [f64::INFINITY; WIDTHS.len()];
    for _ in 0..RUNS {
        for (least, width) in least.iter_mut().zip(WIDTHS) {
            *least = least.min(seconds(width)?);
        }
    }
    print_row(name, least.map(|seconds| seconds.recip().round()));
    Ok(())
}

fn print_row(name: &str, cells: [impl ToString; WIDTHS.len()]) {
    println!("| {name} | {} |", cells.map(|cell| cell.to_string()).join(" | "));
}
