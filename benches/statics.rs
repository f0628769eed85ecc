//! A static solve of 100,000 tetrahedra beside CalculiX: CPU time and peak memory, each in a process of its
//! own on one thread, from reading the same mesh file to having the displacements.

#[path = "../tests/calculix.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod calculix;
mod usage;

use std::path::Path;
use std::process::Command;

use calculix::Deck;
use pliant::{Scene, SolveSettings};
use usage::{again, measure};

const CELL: f64 = 0.01;
/// Kuhn's six tetrahedra, by the bits of their corners in a cube.
const TETRAHEDRA: [[usize; 4]; 6] =
    [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];

fn main() -> pliant::Result<()> {
    if let Some(scene) = std::env::args().nth(1) {
        let mut settings = SolveSettings::default();
        settings.threads = 1;
        let equilibrium = Scene::from_file(&scene)?.solve(&settings)?;
        let sag = equilibrium.summary().probes[0].displacement[1];
        return pliant::write_atomically(Path::new("sag"), |out| write!(out, "{sag}"));
    }
    println!("| mesh | solver | CPU (s) | peak memory (MB) | sag (mm) |\n|---|---|---|---|---|");
    for (name, cells) in [("cube", [26, 26, 25]), ("beam", [116, 12, 12])] {
        compare(name, cells)
            .map_err(|error| pliant::Error::failed(format!("{error}; is `ccx` installed?")))?;
    }
    Ok(())
}

fn compare(name: &str, cells: [usize; 3]) -> std::io::Result<()> {
    let (deck, folder) = (block(cells), tempfile::tempdir()?);
    let folder = folder.path();
    let row = |solver: &str, (seconds, megabytes, _): (f64, f64, String), sag: f64| {
        let count = deck.elements.len();
        println!(
            "| {name}, {count} tetrahedra | {solver} | {seconds:.2} | {megabytes:.0} | {:.4} |",
            -1e3 * sag
        );
    };
    deck.write(folder);
    for element in ["linear", "mixed"] {
        std::fs::write(folder.join("scene.toml"), scene(element, deck.nodes[deck.nodes.len() - 1]))?;
        let cost = measure(again(&["scene.toml"])?.current_dir(folder))?;
        let sag = std::fs::read_to_string(folder.join("sag"))?.parse().map_err(std::io::Error::other)?;
        row(&format!("Pliant, `{element}`"), cost, sag);
    }
    let cost = measure(Command::new("ccx").arg("job").env("OMP_NUM_THREADS", "1").current_dir(folder))?;
    row("CalculiX, C3D4", cost, deck.read(folder).displacements[deck.nodes.len() - 1][1]);
    Ok(())
}

/// Clamped at x = 0, with 1 N downwards shared among the nodes of the far face.
fn block([nx, ny, nz]: [usize; 3]) -> Deck {
    let place = |i: usize, [nx, ny]: [usize; 2]| [i % nx, i / nx % ny, i / nx / ny];
    let node = |[x, y, z]: [usize; 3], bits: usize| {
        (x + (bits & 1) + (nx + 1) * (y + (bits >> 1 & 1) + (ny + 1) * (z + (bits >> 2)))) as u32
    };
    let mut deck = Deck { kind: "C3D4", young: 1e6, poisson: 0.3, ..Deck::default() };
    let count = (nx + 1) * (ny + 1) * (nz + 1);
    deck.nodes = (0..count).map(|i| place(i, [nx + 1, ny + 1]).map(|steps| steps as f64 * CELL)).collect();
    for low in (0..nx * ny * nz).map(|i| place(i, [nx, ny])) {
        deck.elements.extend(TETRAHEDRA.map(|corners| corners.map(|bits| node(low, bits)).to_vec()));
    }
    deck.clamped = deck.nodes_where(|[x, _, _]| x == 0.0);
    let face = deck.nodes_where(|[x, _, _]| x == nx as f64 * CELL);
    deck.forces = face.iter().map(|&node| (node, [0.0, -1.0 / face.len() as f64, 0.0])).collect();
    deck
}

fn scene(element: &str, corner: [f64; 3]) -> String {
    let face = corner[0] - CELL / 2.0;
    format!(
        "gravity = [0, 0, 0]
         body = [{{ shape = {{ file = 'job.inp' }}, model = 'fem', element = '{element}', young = 1e6 }}]
         pin = [{{ region = {{ min = [-1, -1, -1], max = [1e-6, 1, 1] }} }}]
         load = [{{ region = {{ min = [{face}, -1, -1], max = [9, 1, 1] }}, force = [0, -1, 0], per_node = true }}]
         probe = [{{ name = 'corner', at = {corner:?} }}]"
    )
}
