//! Voxels against the continuum, and the engine against statics.

use pliant::{Order, Scene, SolveSettings};

use super::*;
use crate::support::{EXPLICIT, FLOOR, NUMBERS, assert_close, build, cube, run};

/// A cantilever 8 cells thick and 40 long, or `fine` times as many, under its own weight.
fn beam(dimension: usize, fine: u32, body: &str) -> String {
    let [size, low, high, centre, tip] =
        [[0.2, 0.04, 0.04], [-1.0; 3], [0.0, 1.0, 1.0], [0.1, 0.0, 0.0], [0.2, 0.0, 0.0]]
            .map(|all| all[..dimension].to_vec());
    format!(
        "dimension = {dimension}
         pin = [{{ region = {{ min = {low:?}, max = {high:?} }} }}]
         probe = [{{ name = 'tip', at = {tip:?} }}]
         [[body]]
         model = 'voxels'
         shape = {{ box = {size:?} }}
         position = {centre:?}
         cell = {}
         young = 1e6
         {body}",
        0.005 / f64::from(fine)
    )
}

fn solved(scene: &str, change: impl FnOnce(&mut SolveSettings)) -> f64 {
    let mut settings = SolveSettings::default();
    change(&mut settings);
    scene.parse::<Scene>().unwrap().solve(&settings).unwrap().summary().probe("tip").unwrap().displacement[1]
}

#[test]
fn bending_is_that_of_the_continuum_graded_or_not() {
    for (dimension, poisson) in
        [2, 3].into_iter().flat_map(|dimension| [0.0, 0.3, 0.49].map(|own| (dimension, own)))
    {
        let scene = |fine, more: &str| beam(dimension, fine, &format!("poisson = {poisson}\n{more}"));
        let continuum =
            scene(1, "").replace("voxels", "fem").replace("0.005", ["0.0025", "0.008"][dimension - 2]);
        let uniform = solved(&scene(1, "levels = 1"), |_| {});
        assert_close(uniform, solved(&continuum, |settings| settings.order = Order::Quadratic), 0.05);
        assert_close(solved(&scene(1, ""), |_| {}), uniform, 0.06);
    }
    assert_close(solved(&beam(2, 8, ""), |_| {}), solved(&beam(2, 8, "levels = 1"), |_| {}), 0.06);
}

#[test]
fn a_graded_block_is_compressed_as_hookes_law_says() {
    let tables = "pin = [{ region = { min = [-1, -1, -1], max = [1, -0.04999, 1] }, axes = 'y' }]
        load = [{ region = { min = [-1, 0.04999, -1], max = [1, 1, 1] }, force = [0, -1, 0] }]
        probe = [{ name = 'tip', at = [0.01, 0.05, 0.02] }]";
    for poisson in [0.0, 0.3, 0.49] {
        assert_close(solved(&block::<3>(tables, 16, &format!("poisson = {poisson}")), |_| {}), -0.001, 0.001);
    }
}

#[test]
fn a_run_settles_where_statics_say_in_every_number_and_integrator() {
    for dimension in [2, 3] {
        let scene = beam(dimension, 1, "drag = 55").replace("0.005", ["0.004", "0.0067"][dimension - 2]);
        let (expected, implicit) =
            (solved(&scene, |settings| settings.large = true), "integrator = 'implicit'");
        for setting in
            NUMBERS.map(|number| format!("number = '{number}'")).into_iter().chain([implicit.to_owned()])
        {
            let seconds = if setting == implicit { 0.6 } else { 0.35 };
            let world = run(&format!("{setting}\n{scene}"), seconds);
            assert_close(world.probe("tip").unwrap().displacement[1], expected, 0.005);
        }
    }
}

#[test]
fn the_energy_is_that_of_statics() {
    let scene = beam(2, 2, "drag = 55");
    let mut settings = SolveSettings::default();
    settings.large = true;
    let solved = scene.parse::<Scene>().unwrap().solve(&settings).unwrap();
    assert_close(run(&scene, 0.35).summary().elastic_energy, solved.summary().elastic_energy, 0.01);
}

#[test]
fn a_dropped_cube_never_gains_energy() {
    for young in [1e3, 1e5, 1e7] {
        let body = format!("model = 'voxels'\nyoung = {young}\ndamping = 0");
        let mut world = build(&cube(&format!("{EXPLICIT}\nstep = 0.001\n{FLOOR}"), 0.05, &body));
        for _ in 0..40 {
            assert!(world.run(0.01).is_clean());
            let now = world.summary();
            assert!(
                now.kinetic_energy + now.elastic_energy + 9.81 * now.bodies[0].centroid[1] < 1.01 * 0.981
            );
        }
    }
}

#[test]
fn a_cube_that_is_pushed_through_itself_recovers() {
    let pins = "pin = [{ region = { min = [-1, -1, -1], max = [1, -0.0499, 1] } },
        { region = { min = [-1, 0.0499, -1], max = [1, 1, 1] }, move = [0, -0.15, 0], over = 0.1, until = 0.15 }]";
    for number in NUMBERS {
        let mut world =
            build(&block::<3>(&format!("number = '{number}'\n{pins}"), 6, "").replace("1e4", "1e6"));
        world.run(0.14);
        assert!(world.summary().bodies[0].min[1] < -0.099);
        assert_eq!(world.run(1.0).non_finite, 0);
        assert!(world.elements(0).iter().all(|element| element.volume_change.abs() < 0.05), "{number}");
    }
}

#[test]
fn a_spinning_body_keeps_its_momenta() {
    let scene = ball::<3>("number = 'f64'", 8, "velocity = [1, 2, 3]\nspin = [3, 10, -4]\nviscosity = 0");
    let [before, after] = [0.0, 1.0].map(|seconds| run(&scene, seconds).summary().bodies.remove(0));
    for axis in 0..3 {
        assert_close(after.velocity[axis], before.velocity[axis], 1e-9);
        assert_close(after.angular_momentum[axis], before.angular_momentum[axis], 1e-9);
    }
}
