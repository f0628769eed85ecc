//! Graded voxels: their counts, their accuracy, and cutting.

mod accuracy;
mod cutting;
mod grading;
mod parting;
mod seen;

use std::collections::HashMap;

use pliant_core::{Body, Handle, Number, World};

const WEIGHTLESS: [&str; 2] =
    ["dimension = 2\ngravity = [0, 0]\nstep = 0.001", "gravity = [0, 0, 0]\nstep = 0.001"];

/// A disc or a ball 0.1 m across, so many cells wide.
fn ball<const D: usize>(scene: &str, cells: u32, body: &str) -> String {
    let cell = 0.1 / f64::from(cells);
    format!(
        "{}\n{scene}\n[[body]]\nmodel = 'voxels'\nshape = {{ sphere = 0.05 }}\ncell = {cell}\nyoung = 1e4\n{body}",
        WEIGHTLESS[D - 2]
    )
}

/// The same for a square or a cube.
fn block<const D: usize>(scene: &str, cells: u32, body: &str) -> String {
    ball::<D>(scene, cells, body).replace("sphere = 0.05", &format!("box = {:?}", [0.1; D]))
}

fn only<N: Number, const D: usize>(world: &World<N, D>) -> Handle<Body> {
    world.bodies().next().unwrap()
}

/// Steps until no face waits to be severed, and returns how many cuts were stopped.
fn finish<N: Number, const D: usize>(world: &mut World<N, D>) -> u32 {
    let mut stopped = 0;
    while world.cutting(only(world)).unwrap().pending > 0 {
        let report = world.step();
        assert_eq!(report.non_finite + report.range_exceeded, 0);
        stopped += report.cuts_stopped;
    }
    stopped
}

/// Each cell's level, and its element's nodes.
type Table = HashMap<[i32; 3], (u32, Vec<u32>)>;

/// Checks that no two elements overlap, that levels differ by at most one across a face, and that a cell is
/// plain unless it shares as many nodes as a face has with the element beyond each of its sides.
fn table<N: Number, const D: usize>(world: &World<N, D>) -> Table {
    let mut table = Table::new();
    for (voxel, nodes) in world.voxels(only(world)).unwrap() {
        let nodes: Vec<_> = nodes.collect();
        for ([x, y, z], width) in voxel.cubes(D) {
            for at in 0..width.pow(D as u32) {
                let cell = [x + at % width, y + at / width % width, z + at / width / width];
                assert!(table.insert(cell, (voxel.level(), nodes.clone())).is_none(), "two have {cell:?}");
            }
        }
    }
    for (&cell, (level, nodes)) in &table {
        for side in 0..2 * D {
            let mut beside = cell;
            beside[side / 2] += [-1, 1][side % 2];
            let other = table.get(&beside);
            assert!(other.is_none_or(|other| other.0.abs_diff(*level) <= 1), "{cell:?} and {beside:?}");
            let shared = other.map_or(0, |other| other.1.iter().filter(|node| nodes.contains(node)).count());
            assert!(*level == 0 || shared >= 1 << (D - 1), "{cell:?} is open towards {beside:?}");
        }
    }
    table
}
