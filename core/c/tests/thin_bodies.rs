//! Bakes the model that `thin_bodies.c` reads, and writes it to the path that it is given.

use pliant_core::define::{
    BodyDef, LoadDef, PressureDef, RodDef, SceneDef, ShellDef, SurfaceDef, find_neighbours,
};
use pliant_core::{Aligned, Anchor};

const DENSITY: f64 = 1000.0;
const ROD_EDGES: u32 = 40;

/// A square of 0.1 m that faces up, 1 m above the rod.
const SHEET: [[f64; 3]; 4] = [[0.0, 1.0, 0.0], [0.0, 1.0, 0.1], [0.1, 1.0, 0.1], [0.1, 1.0, 0.0]];
const TRIANGLES: [[u32; 3]; 2] = [[0, 1, 2], [0, 2, 3]];
const WALL: f64 = 0.001;

/// It is 1 m long, and lies along x.
fn rod<'a>(positions: &'a mut Vec<[f64; 3]>, masses: &'a mut Vec<f64>) -> BodyDef<'a, 3> {
    let (rod, edge) = (RodDef::new(0.01, 1e9), 1.0 / f64::from(ROD_EDGES));
    for node in 0..=ROD_EDGES {
        let share = if node % ROD_EDGES == 0 { edge / 2.0 } else { edge };
        positions.push([f64::from(node) * edge, 0.0, 0.0]);
        masses.push(DENSITY * rod.area() * share);
    }
    let mut body = BodyDef::new(positions, masses, &[]);
    body.name = "rod";
    body.rod = Some(rod);
    body.drag = 10.0;
    body
}

fn sheet(neighbours: &mut [u32; 6]) -> pliant_core::Result<BodyDef<'_, 3>> {
    find_neighbours(TRIANGLES.as_flattened(), neighbours, &mut [0; 6])?;
    let mut shell = ShellDef::new(neighbours, WALL, 1e6);
    shell.tear_strain = 0.2;
    let mut body = BodyDef::new(&SHEET, &[DENSITY * WALL * 0.01 / 4.0; 4], &[]);
    body.name = "sheet";
    body.shell = Some(shell);
    body.hull = SurfaceDef::new(&[], TRIANGLES.as_flattened());
    Ok(body)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("give the path of the model to write")?;
    let (mut positions, mut masses, mut neighbours) = (Vec::new(), Vec::new(), [0; 6]);
    let bodies = [rod(&mut positions, &mut masses), sheet(&mut neighbours)?];

    let mut tip = LoadDef::new(&[ROD_EDGES], [0.0; 3]);
    tip.name = "tip";
    let facets = TRIANGLES.map(|corners| corners.map(Anchor::node));
    let mut blast = PressureDef::new(&facets, 0.0);
    blast.name = "blast";
    let (loads, pressures) = ([(0, tip)], [(1, blast)]);

    let mut scene = SceneDef::new(&bodies);
    scene.gravity = [0.0; 3];
    scene.loads = &loads;
    scene.pressures = &pressures;
    let mut buffer = Aligned([0; 1 << 16]);
    Ok(std::fs::write(path, scene.bake::<f64>(&mut buffer.0)?.bytes())?)
}
