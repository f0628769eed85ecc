//! The core alone: a balloon is built node by node, dropped and pumped up, with no heap and no file.
//!
//! `cargo run --example balloon`

use core::f64::consts::TAU;

use pliant_core::define::{ColliderDef, GasDef, Network, SceneDef, SpringDef};
use pliant_core::{Arena, Error, Shape, World};

const NODES: usize = 24;

fn main() -> Result<(), Error> {
    let mut skin = Network::<2, NODES, NODES>::new();
    for node in 0..NODES {
        let (sine, cosine) = (TAU * node as f64 / NODES as f64).sin_cos();
        skin.add_node([0.1 * cosine, 0.5 + 0.1 * sine], 0.01)?;
    }
    for node in 0..NODES as u32 {
        let edge = [node, (node + 1) % NODES as u32];
        skin.add_spring(SpringDef::new(edge, 500.0))?;
        skin.add_facet(edge)?;
    }
    let mut bodies = [skin.body()];
    (bodies[0].name, bodies[0].gas) = ("balloon", Some(GasDef::new(20.0)));
    let floor = [ColliderDef::new(Shape::Plane)];
    let mut scene = SceneDef::new(&bodies);
    (scene.colliders, scene.step) = (&floor, 0.001);

    let (mut flash, mut arena) = (Arena::<4096>::new(), Arena::<4096>::new());
    let mut world = World::<f32, 2>::load(scene.bake::<f32>(&mut flash)?.bytes(), &mut arena)?;
    let balloon = world.body("balloon")?;
    for pressure in [20.0, 40.0, 80.0] {
        world.set_pressure(balloon, pressure)?;
        world.advance(3.0, u32::MAX)?;
        println!("at {pressure} Pa it stands {:.3} m high", world.measure(balloon)?.max[1]);
    }
    Ok(())
}
