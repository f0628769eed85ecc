//! How the time of Delaunay meshing grows with the number of nodes: CPU time, each run in a process of its
//! own, from the scene's text to the finished body. A mesh file as the argument takes the place of the torus.

mod usage;

use std::ops::ControlFlow;

use pliant::{Error, Result, Scene};
use usage::{again, measure};

const NODES: [usize; 3] = [500, 5_000, 50_000];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let shape = match &arguments[..] {
        [shape, nodes] => return mesh(shape, nodes),
        [file] => format!("{{ file = {file:?} }}"),
        _ => "{ torus = { radius = 1, tube = 0.4 } }".to_owned(),
    };
    println!("| nodes | CPU (s) | times the row above |\n|---|---|---|");
    let mut last = None;
    for nodes in NODES {
        let cost = again(&[&shape, &nodes.to_string()]).and_then(|mut command| measure(&mut command));
        let (seconds, ..) = cost.map_err(|error| Error::failed(error.to_string()))?;
        let growth = last.replace(seconds).map_or(String::new(), |last| format!("{:.1}", seconds / last));
        println!("| {nodes} | {seconds:.2} | {growth} |");
    }
    Ok(())
}

/// Starts a solve, and stops it as soon as the body is meshed.
fn mesh(shape: &str, nodes: &str) -> Result<()> {
    let scene = Scene::parse(&format!("[[body]]\nshape = {shape}\nnodes = {nodes}\nyoung = 1e6"), ".")?;
    let mut meshed = false;
    let outcome = scene.solve_with(&Default::default(), &mut |stage: &str, fraction: f64| {
        meshed = stage == "meshing" && fraction == 1.0;
        if meshed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    if meshed { Ok(()) } else { outcome.map(drop) }
}
