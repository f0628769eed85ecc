//! Fixed point against `f64`, and at the ends of its range.

use pliant::Scene;

use crate::support::{EXPLICIT, build, cube, run};

/// Bodies of one `size` that sag, fly and inflate. Their material is scaled so that they deform alike.
fn scenes(size: f64) -> [String; 3] {
    let (half, cell, young) = (size / 2.0, size / 2.0, 1e6 * size);
    let block =
        format!("[[body]]\nshape = {{ box = [{size}, {half}, {half}] }}\ncell = {cell}\nyoung = {young}");
    let pin = format!("pin = [{{ region = {{ min = [-99, -99, -99], max = [{}, 99, 99] }} }}]", -0.99 * half);
    let ring = format!(
        "dimension = 2
         gravity = [0, 0]
         [[body]]
         shape = {{ sphere = {half} }}
         model = 'pressure'
         nodes = 36
         young = {young}
         pressure = {}
         inflate = 0.2",
        young / 500.0
    );
    [format!("{pin}\n{block}"), format!("{block}\nvelocity = [{size}, 2, 0]\nspin = [1, 2, 3]"), ring]
}

#[test]
fn fixed_point_follows_f64_at_any_size_and_step() {
    for size in [0.01, 0.3, 10.0] {
        for step in [0.0001, 0.001, 0.01] {
            for scene in scenes(size) {
                let nodes = |number: &str, seconds| {
                    let scene = format!("number = '{number}'\nstep = {step}\n{EXPLICIT}\n{scene}");
                    run(&scene, seconds).full_summary().bodies.remove(0).arrays.unwrap().positions.concat()
                };
                let furthest =
                    |a: &[f64], b: &[f64]| a.iter().zip(b).fold(0.0, |most, (a, b)| (a - b).abs().max(most));
                let (start, exact, fixed) = (nodes("f64", 0.0), nodes("f64", 0.5), nodes("fixed", 0.5));
                let (error, moved) = (furthest(&fixed, &exact), furthest(&start, &exact));
                assert!(
                    error <= (1e-3 * moved).max(1e-7 * size),
                    "{error} of {moved} at {step} s in {scene}"
                );
            }
        }
    }
}

#[test]
fn an_overflow_saturates_and_is_reported() {
    let mut world = crate::support::world::<pliant_core::Fixed, 3>(&cube(
        "number = 'fixed'\ngravity = [0, 0, 0]\nload = [{ name = 'push', region = { min = [-1, -1, -1], max = [1, 1, 1] }, force = [1, 0, 0] }]",
        0.0,
        "young = 1e4",
    ));
    assert!(world.step().is_clean());
    world.set_load(world.find_load("push").unwrap(), [1e12, 0.0, 0.0]).unwrap();
    assert!(world.step().range_exceeded > 0);
    assert!(world.measure(world.bodies().next().unwrap()).unwrap().velocity[0] > 1.0);
}

#[test]
fn the_baker_says_why_a_scene_does_not_fit() {
    let uneven = "number = 'fixed'
        body = [{ shape = { points = [[0, 0, 0], [1e-7, 0, 0], [9, 0, 0]], links = [[0, 1], [1, 2]] }, stiffness = 1, mass = 1 }]";
    let refusal = uneven.parse::<Scene>().unwrap().build().unwrap_err().to_string();
    assert!(refusal.contains("fixed point") && refusal.contains("a spring is shorter"), "{refusal}");
    build(&uneven.replace("fixed", "f64"));
}
