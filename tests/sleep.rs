//! Resting bodies sleep, go on reporting their forces, and wake.

use pliant_core::define::{ColliderDef, GrabDef};
use pliant_core::{Anchor, Placement, Shape, World};

use crate::support::{assert_close, cube, world};

fn run(world: &mut World<f32, 3>, steps: u32) -> Vec<bool> {
    (0..steps).for_each(|_| assert!(world.step().is_clean()));
    world.bodies().map(|body| world.is_asleep(body).unwrap()).collect()
}

fn asleep_on_the_floor() -> World<'static, f32, 3> {
    let room = "collider = [{ name = 'floor', shape = { plane = [0, 1, 0] } }]
        capacity = { bodies = 1, nodes = 125, colliders = 1 }";
    let mut world = world(&cube(room, 0.01, "name = 'block'\nyoung = 1e5\ndrag = 10"));
    assert_eq!(run(&mut world, 360), [true]);
    world
}

#[test]
fn a_sleeper_stays_where_it_is_and_still_weighs() {
    let mut world = asleep_on_the_floor();
    let (body, floor) = (world.bodies().next().unwrap(), world.colliders().next().unwrap());
    let before = world.measure(body).unwrap();
    run(&mut world, 100);
    assert_eq!(world.measure(body).unwrap(), before);
    assert_close(world.collider_force(floor).unwrap()[1], -9.81, 1e-3);
}

#[test]
fn whatever_acts_on_a_sleeper_wakes_it() {
    let disturbances: [fn(&mut World<f32, 3>); 5] = [
        |world| world.set_gravity([0.0, 9.81, 0.0]).unwrap(),
        |world| world.remove_collider(world.collider("floor").unwrap()).unwrap(),
        |world| world.add_velocity(world.body("block").unwrap(), [1.0, 0.0, 0.0], [0.0; 3]).unwrap(),
        |world| {
            let body = world.bodies().next().unwrap();
            world.add_grab(body, &GrabDef::new(Anchor::node(0), [0.0, 1.0, 0.0], 50.0)).unwrap();
        },
        |world| {
            let mut ball = ColliderDef::new(Shape::Sphere { radius: 0.05 });
            (ball.position, ball.velocity) = ([-1.0, 0.05, 0.0], [1.0, 0.0, 0.0]);
            world.add_collider(&ball).unwrap();
            assert_eq!(run(world, 40), [true]);
        },
    ];
    for disturb in disturbances {
        let mut world = asleep_on_the_floor();
        disturb(&mut world);
        assert_eq!(run(&mut world, 25), [false]);
        let centroid = world.measure(world.bodies().next().unwrap()).unwrap().centroid;
        assert!(centroid[0].hypot(centroid[1] - 0.05) > 0.02, "{centroid:?}");
    }
}

#[test]
fn a_body_that_lands_on_a_sleeper_wakes_it_and_both_sleep() {
    let mut world = asleep_on_the_floor();
    let model = world.body_model(world.bodies().next().unwrap()).unwrap();
    world.add_body(model, "", &Placement::at([0.0, 0.25, 0.0])).unwrap();
    assert_eq!(run(&mut world, 1), [true, false]);
    assert_eq!(run(&mut world, 15), [false, false]);
    assert_eq!(run(&mut world, 900), [true, true]);
    assert_close(world.collider_force(world.colliders().next().unwrap()).unwrap()[1], -2.0 * 9.81, 1e-3);
    assert_close(world.contacts().map(|contact| contact.force[1]).sum(), -9.81, 0.01);
}

#[test]
fn what_a_scene_has_still_to_do_keeps_a_body_awake() {
    let pin = "pin = [{ region = { min = [-1, -1, -1], max = [1, 1, 1] }, until = 1.5 }]";
    let mut world = world::<f32, 3>(&cube(pin, 0.0, "young = 1e5"));
    run(&mut world, 120);
    assert_close(world.measure(world.bodies().next().unwrap()).unwrap().velocity[1], -9.81 * 0.5, 0.01);
}
