//! What a game pays: the memory of instances, and the time of skinning.

use std::error::Error;
use std::f64::consts::TAU;
use std::fmt::Write;
use std::hint::black_box;
use std::time::Instant;

use pliant::core::{Capacity, Drawing, Placement, VertexLayout, World};
use pliant::{BakeSettings, Baked, Scene, Silent};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const INSTANCES: u32 = 100;
/// Vertices around the ring, and around its tube.
const GRID: [usize; 2] = [400, 125];

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let scene = "body = [{ shape = { file = 'ring.obj' }, nodes = 300, young = 1e5 }]";
    std::fs::write(folder.path().join("ring.obj"), ring()?)?;
    std::fs::write(folder.path().join("ring.toml"), scene)?;
    let model =
        Scene::from_file(folder.path().join("ring.toml"))?.bake(&BakeSettings::default(), &mut Silent)?;
    instances(&model)?;
    skinning(&model)
}

fn ring() -> Result<String> {
    let ([around, across], mut obj) = (GRID, String::new());
    let places = || (0..around).flat_map(|i| (0..across).map(move |j| (i, j)));
    for (i, j) in places() {
        let (turn, roll) = (TAU * i as f64 / around as f64, TAU * j as f64 / across as f64);
        let radius = 0.3 + 0.12 * roll.cos();
        writeln!(obj, "v {} {} {}", radius * turn.cos(), 0.12 * roll.sin(), radius * turn.sin())?;
    }
    for (i, j) in places() {
        let [a, b, c, d] = [(i, j), (i, j + 1), (i + 1, j + 1), (i + 1, j)]
            .map(|(i, j)| i % around * across + j % across + 1);
        writeln!(obj, "f {a} {b} {c} {d}")?;
    }
    Ok(obj)
}

fn instances(model: &Baked) -> Result<()> {
    let body = model.model().bodies().next().ok_or("no body")?;
    let room = |copies| Capacity::NONE.plus_many(body.footprint(), copies);
    let size = |copies| room(copies).arena_size(model.header().number());
    let mut arena = vec![0; size(INSTANCES)];
    let mut world = World::<f32, 3>::new(room(INSTANCES), &mut arena)?;
    for instance in 0..INSTANCES {
        world.add_body(body, "", &Placement::at([f64::from(instance), 0.0, 0.0]))?;
    }
    println!("{} nodes: a model of {} bytes", body.nodes(), model.bytes().len());
    println!("the arena: {} bytes for one instance, {} for {INSTANCES}", size(1), size(INSTANCES));
    Ok(())
}

fn skinning(model: &Baked) -> Result<()> {
    let mut arena = vec![0; model.header().arena_size()];
    let mut world = World::<f32, 3>::load(model.bytes(), &mut arena)?;
    let body = world.bodies().next().ok_or("no body")?;
    let count = world.seen(body)?.vertices.len();
    let mut memory = vec![0; Drawing::size(world.capacity(), count as u32)];
    let mut drawing = Drawing::new(world.capacity(), count as u32, &mut memory)?;
    drawing.advance(&mut world, 0.025, 4, |_| {})?;
    let (mut vertices, mut copy) = (vec![0; 24 * count], vec![0; 24 * count]);
    let (mut skin, mut plain) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..500 {
        let start = Instant::now();
        drawing.skin(&world, body, &VertexLayout::default(), &mut vertices)?;
        let skinned = Instant::now();
        black_box(&mut copy).copy_from_slice(&vertices);
        plain = plain.min(1e6 * skinned.elapsed().as_secs_f64());
        skin = skin.min(1e6 * (skinned - start).as_secs_f64());
    }
    println!("{count} vertices with normals: {skin:.0} µs, {:.1} times a copy's {plain:.0} µs", skin / plain);
    Ok(())
}
