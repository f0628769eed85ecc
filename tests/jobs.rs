//! Workers change no bit of a world, whatever their order and their threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use pliant_core::define::GrabDef;
use pliant_core::{Anchor, Error, Job, Placement, Workers, World};

use crate::support::{FLOOR, assert_close, build, world};

/// Runs the second half of the jobs backwards on a thread, and leaves the very first to the world.
#[derive(Default)]
struct Contrary(AtomicUsize);

impl Workers for Contrary {
    fn run(&self, jobs: &mut [Job]) {
        self.0.fetch_add(jobs.len(), Ordering::Relaxed);
        let (front, back) = jobs.split_at_mut(jobs.len() / 2);
        std::thread::scope(|scope| {
            scope.spawn(|| back.iter_mut().rev().for_each(Job::run));
            front.iter_mut().skip(1).for_each(Job::run);
        });
    }
}

/// Cubes of a kilogram and 125 nodes, with their bases at these places.
fn cubes(scene: &str, places: impl Iterator<Item = [f64; 2]>) -> String {
    let cube = |(index, [x, y]): (usize, [f64; 2])| {
        let model = ["springs", "fem", "voxels"][index % 3];
        let shape = "shape = { box = [0.1, 0.1, 0.1] }\ncell = 0.025\nyoung = 1e5\ndamping = 100";
        format!(
            "[[body]]\nname = 'b{index}'\nmodel = '{model}'\nposition = [{x}, {}, 0]\n{shape}\n",
            y + 0.05
        )
    };
    format!("{FLOOR}\n{scene}\n{}", places.enumerate().map(cube).collect::<String>())
}

/// Returns the world that had workers.
fn assert_same_state(
    scene: &str,
    steps: u32,
    prepare: impl Fn(&mut World<f32, 3>),
) -> World<'static, f32, 3> {
    let [mut alone, mut shared] = [(); 2].map(|()| world::<f32, 3>(scene));
    let workers = &*Box::leak(Box::<Contrary>::default());
    shared.set_workers(workers, vec![0xaa; shared.capacity().jobs_size()].leak()).unwrap();
    [&mut alone, &mut shared].into_iter().for_each(prepare);
    let [mut first, mut second] = [(); 2].map(|()| vec![0; alone.snapshot_size()]);
    for step in 0..steps {
        assert_eq!(alone.step(), shared.step());
        assert!(alone.snapshot(&mut first).unwrap() == shared.snapshot(&mut second).unwrap(), "step {step}");
    }
    assert!(workers.0.load(Ordering::Relaxed) > steps as usize);
    shared
}

#[test]
fn bodies_apart_keep_their_bits_with_pins_loads_grabs_and_sleep() {
    let scene = "pin = [{ body = 'b1', region = { min = [0, 0.09, -1], max = [2, 1, 1] }, move = [0, 0.01, 0], over = 0.1, until = 0.2 }]
        load = [{ body = 'b34', region = { min = [33, 0.09, -1], max = [35, 1, 1] }, force = [1, 0, 0], until = 0.1 }]";
    let world = assert_same_state(&cubes(scene, (0..36).map(|x| [x.into(), 0.0])), 90, |world| {
        // The first body's memory now follows the others'.
        let [first, third] = ["b0", "b2"].map(|name| world.body(name).unwrap());
        let model = world.body_model(first).unwrap();
        world.remove_body(first).unwrap();
        world.add_body(model, "again", &Placement::at([-1.0, 0.05, 0.0])).unwrap();
        let corner = world.positions(third).unwrap().next().unwrap();
        world.add_grab(third, &GrabDef::new(Anchor::node(0), corner, 1.0)).unwrap();
    });
    assert!(world.bodies().any(|body| world.is_asleep(body).unwrap()));
    assert_close(world.collider_force(world.colliders().next().unwrap()).unwrap()[1], -36.0 * 9.81, 0.01);
}

#[test]
fn bodies_that_touch_keep_their_bits() {
    let wall = (0..34).map(|at| [0.101 * f64::from(at / 2), 0.102 * f64::from(at % 2)]);
    let world = assert_same_state(&cubes("", wall), 8, |_| {});
    assert!(world.contacts().count() > 0);
}

#[test]
fn a_simulation_has_one_hash_on_any_number_of_threads() {
    let hashes = [1, 2, 5].map(|threads| {
        let mut simulation = build(&cubes("", (0..6).map(|x| [x.into(), 0.02])));
        simulation.set_threads(threads);
        simulation.step(20);
        simulation.hash()
    });
    assert_eq!(hashes, [hashes[0]; 3]);
}

#[test]
fn too_little_memory_for_jobs_is_refused() {
    let mut world = world::<f32, 3>(&cubes("", [[0.0; 2], [1.0, 0.0]].into_iter()));
    let (size, workers) = (world.capacity().jobs_size(), Box::leak(Box::<Contrary>::default()));
    assert_eq!(world.set_workers(workers, vec![0; size - 1].leak()), Err(Error::TooSmall(size)));
}

#[test]
fn reduced_bodies_have_the_same_bits_as_jobs() {
    let scene = cubes("", (0..40).map(|at| [f64::from(at / 2), 0.15 * f64::from(at % 2 + at / 4)]));
    // Coarser ones are too little work to be handed over.
    let scene = scene.replace("cell = 0.025", "cell = 0.0167").replace("damping = 100", "reduce = true");
    assert_same_state(&scene, 30, |_| {});
}
