//! A program's side of a world: instances, handles, grabs, and what a refused call leaves.

use pliant_core::define::{ColliderDef, GrabDef, PinDef};
use pliant_core::{Anchor, Error, Limit, Placement, Shape};

use crate::support::{assert_close, build, cube, world};

const BLOCK: &str = "name = 'block'\nyoung = 1e5\nsleep = false";

#[test]
fn instances_come_and_go_and_leave_the_others_alone() {
    let scene = cube("capacity = { bodies = 2, nodes = 250, pins = 1 }", 0.0, BLOCK);
    let (mut world, mut alone) = (world::<f32, 3>(&scene), build(&scene));
    let first = world.body("block").unwrap();
    let model = world.body_model(first).unwrap();
    let second = world.add_body(model, "second", &Placement::at([1.0, 0.0, 0.0])).unwrap();
    let third = world.add_body(model, "third", &Placement::at([2.0, 0.05, 0.0])).unwrap();
    let pin = world.add_pin(second, &PinDef::new(&[0, 1])).unwrap();

    let before = world.hash();
    assert_eq!(world.add_body(model, "", &Placement::at([3.0; 3])), Err(Error::Full(Limit::Bodies)));
    assert_eq!(world.add_collider(&ColliderDef::new(Shape::Plane)), Err(Error::Full(Limit::Colliders)));
    assert!(matches!(world.set_step(f64::NAN), Err(Error::Invalid(_))));
    assert_eq!(world.hash(), before);

    world.step();
    world.remove_body(second).unwrap();
    let fourth = world.add_body(model, "fourth", &Placement::at([1.0, 0.0, 0.0])).unwrap();
    world.step();
    assert_eq!(world.measure(second).unwrap_err(), Error::StaleHandle);
    assert_eq!(world.pin_force(pin), Err(Error::StaleHandle));
    assert_eq!((world.body("second"), world.body("fourth")), (Err(Error::NoSuchName), Ok(fourth)));
    alone.step(2);
    assert_close(world.measure(third).unwrap().centroid[1], alone.summary().bodies[0].centroid[1], 1e-9);
}

#[test]
fn a_grab_carries_the_weight() {
    let mut world = world::<f32, 3>(&cube("", 0.0, &format!("{BLOCK}\ndrag = 20")));
    let body = world.body("block").unwrap();
    let node = world.nearest_node(body, [0.0, 0.1, 0.0]).unwrap();
    let grab = world.add_grab(body, &GrabDef::new(Anchor::node(node), [0.0, 0.1, 0.0], 500.0)).unwrap();
    world.move_grab(grab, [0.0, 0.3, 0.0]).unwrap();
    world.advance(2.0, 120).unwrap();
    assert_close(world.grab_force(grab).unwrap()[1], 9.81, 0.001);
    assert_close(0.3 - world.positions(body).unwrap().nth(node as usize).unwrap()[1], 9.81 / 500.0, 0.001);
}

#[test]
fn a_spring_whose_ends_meet_recovers() {
    let scene = "dimension = 2
        gravity = [0, 0]
        pin = [{ region = { min = [0, 0], max = [0, 0] } },
               { region = { min = [1, 0], max = [1, 0] }, move = [-1, 0], over = 0.1, until = 0.3 }]
        body = [{ shape = { points = [[0, 0], [1, 0]], links = [[0, 1]] }, stiffness = 100, mass = 2, drag = 15 }]";
    for number in crate::support::NUMBERS {
        let after =
            crate::support::run(&format!("number = '{number}'\n{scene}"), 3.0).summary().bodies.remove(0);
        assert_close((after.max[0] - after.min[0]).hypot(after.max[1] - after.min[1]), 1.0, 1e-4);
    }
}

#[test]
fn a_body_that_goes_non_finite_is_contained() {
    let load = "load = [{ region = { min = [0, 0, 0], max = [1, 1, 1] }, force = [1, 0, 0] }]";
    let mut world = world::<f32, 3>(&cube(load, 0.0, "name = 'block'\nyoung = 1e-4\ndensity = 1e-6"));
    world.set_load(world.find_load("load0").unwrap(), [1e18, 0.0, 0.0]).unwrap();
    assert_eq!(world.advance(0.1, 6).unwrap().report.non_finite, 1);
    let after = world.measure(world.body("block").unwrap()).unwrap();
    assert!(after.contained && after.centroid.iter().all(|x| x.is_finite()));
}
