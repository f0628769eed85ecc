//! Joints and actuators in a running world: adding, removing, sleep and snapshots.

use pliant_core::define::{Drive, JointDef, JointKind};
use pliant_core::{Party, World};

use crate::support::{assert_close, example, world};

fn step<const D: usize>(world: &mut World<f32, D>, count: u32) {
    (0..count).for_each(|_| assert!(world.step().is_clean()));
}

const CUBE: &str = "body = [{ shape = { box = [0.1, 0.1, 0.1] }, cell = 0.05, young = 1e6, drag = 10 }]";

#[test]
fn a_body_hangs_and_sleeps_on_a_new_joint_and_falls_once_that_is_removed() {
    let mut world = world::<f32, 3>(&format!("{CUBE}\ncapacity = {{ joints = 1 }}"));
    let body = world.bodies().next().unwrap();
    let joint = world
        .add_joint(Party::Body(body), None, &JointDef::new(JointKind::Ball { at: [0.0, 0.05, 0.0] }))
        .unwrap();
    step(&mut world, 240);
    assert!(world.is_asleep(body).unwrap());
    assert_close(world.read_joint(joint).unwrap().force[1], 9.81, 1e-3);
    world.remove_joint(joint).unwrap();
    step(&mut world, 60);
    assert_close(world.measure(body).unwrap().velocity[1], -0.981, 1e-3);
    assert!(world.read_joint(joint).is_err());
}

#[test]
fn driving_a_cable_wakes_its_body() {
    let mut world = world::<f32, 3>(&format!(
        "gravity = [0, 0, 0]\n{CUBE}\ncable = [{{ path = [[0, 0, 0]], from = [1, 0, 0], pull = 0, over = 0 }}]"
    ));
    let (body, cable) = (world.bodies().next().unwrap(), world.actuators().next().unwrap());
    step(&mut world, 120);
    assert!(world.is_asleep(body).unwrap());
    world.drive(cable, Drive::Tension(2.0), 0.0).unwrap();
    step(&mut world, 60);
    assert_close(world.measure(body).unwrap().velocity[0], 0.2, 0.01);
}

fn goes_on_alike_from_a_snapshot<const D: usize>(name: &str) {
    let [mut first, mut second] = [0; 2].map(|_| world::<f32, D>(&example(name)));
    step(&mut first, 12);
    let mut buffer = vec![0; first.snapshot_size()];
    second.restore(first.snapshot(&mut buffer).unwrap()).unwrap();
    second.set_simd(false);
    [&mut first, &mut second].into_iter().for_each(|world| step(world, 6));
    assert_eq!(first.hash(), second.hash(), "{name}");
}

#[test]
fn each_example_goes_on_from_a_snapshot_with_the_same_bits_on_the_scalar_path() {
    ["car", "gripper"].into_iter().for_each(goes_on_alike_from_a_snapshot::<2>);
    ["flag", "cloth_over_jelly", "knot"].into_iter().for_each(goes_on_alike_from_a_snapshot::<3>);
}
