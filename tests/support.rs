//! What the tests share: other people's data, small scenes, and a check of closeness.

use std::path::PathBuf;

use glam::DVec3;
use pliant::{Baked, Scene, Simulation, SolveSettings, Summary};
use pliant_core::{Number, World};

/// The path of a file in `../shared/data`. Without that folder the test says so and skips, or fails in CI.
pub fn data(name: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    if folder.is_dir() {
        return Some(folder.join(name));
    }
    assert!(std::env::var("CI").as_deref() != Ok("true"), "../shared/data is missing");
    eprintln!("skipped: ../shared/data is missing");
    None
}

/// Fails unless `actual` is within the fraction `relative` of `expected`.
#[track_caller]
pub fn assert_close(actual: f64, expected: f64, relative: f64) {
    let error = ((actual - expected) / expected).abs();
    assert!(error <= relative, "{actual} is {error:.2e} off {expected}; {relative:.0e} is allowed");
}

pub fn build(scene: &str) -> Simulation {
    scene.parse::<Scene>().unwrap().build().unwrap()
}

#[track_caller]
pub fn run(scene: &str, seconds: f64) -> Simulation {
    let mut world = build(scene);
    let report = world.run(seconds);
    assert!(report.is_clean(), "{report:?} in {scene}");
    world
}

pub fn bake(scene: &str) -> Baked {
    build(scene).baked().clone()
}

/// The core's own world, for what a scene cannot say. The scene's number type must be `N`.
pub fn world<N: Number, const D: usize>(scene: &str) -> World<'static, N, D> {
    let model = Box::leak(Box::new(bake(scene)));
    World::load(model.bytes(), vec![0; model.header().arena_size()].leak()).unwrap()
}

/// A cube of 0.1 m and 1 kg in 4³ cells, with its base at the height `base`.
pub fn cube(scene: &str, base: f64, body: &str) -> String {
    format!(
        "{scene}
         [[body]]
         shape = {{ box = [0.1, 0.1, 0.1] }}
         position = [0, {}, 0]
         cell = 0.025
         {body}",
        base + 0.05
    )
}

pub const FLOOR: &str = "collider = [{ shape = { plane = [0, 1, 0] } }]";
pub const EXPLICIT: &str = "integrator = 'explicit'";
pub const NUMBERS: [&str; 3] = ["f32", "f64", "fixed"];
/// The keys of a body for each model of a solid.
pub const SOLIDS: [&str; 3] = ["model = 'springs'", "model = 'fem'", "model = 'voxels'\ncut_reserve = 0"];

/// The scene's equilibrium at large displacements.
#[track_caller]
pub fn solve_large(scene: &str) -> Summary {
    let mut settings = SolveSettings::default();
    settings.large = true;
    scene.parse::<Scene>().unwrap().solve(&settings).unwrap().summary().clone()
}

/// The text of one of `examples/scenes`.
pub fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../examples/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Where the nodes of a body are.
pub fn nodes_of(world: &Simulation, body: usize) -> Vec<DVec3> {
    let arrays = world.full_summary().bodies.swap_remove(body).arrays.unwrap();
    arrays.positions.into_iter().map(DVec3::from).collect()
}
