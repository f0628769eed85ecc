//! Finite elements in motion, against statics, closed forms and the laws of conservation.

use std::f64::consts::TAU;

use pliant::{Equilibrium, Order, Scene, Simulation, SolveSettings};

use crate::support::{EXPLICIT, FLOOR, assert_close, build, cube, run};

pub fn solve(scene: &str, change: impl FnOnce(&mut SolveSettings)) -> Equilibrium {
    let mut settings = SolveSettings::default();
    change(&mut settings);
    scene.parse::<Scene>().unwrap().solve(&settings).unwrap()
}

/// The probe's displacement along y in the equilibrium of `solve --large`.
pub fn static_sag(scene: &str) -> f64 {
    solve(scene, |settings| settings.large = true).summary().probe("tip").unwrap().displacement[1]
}

pub fn sag(world: &Simulation) -> f64 {
    world.probe("tip").unwrap().displacement[1]
}

/// A cantilever of 5 MPa, 0.4 m long and 0.04 m square, under its own weight.
pub fn beam(scene: &str, body: &str) -> String {
    format!(
        "{scene}
         probe = [{{ name = 'tip', at = [0.4, 0, 0] }}]
         pin = [{{ region = {{ min = [-1, -1, -1], max = [1e-6, 1, 1] }} }}]
         [[body]]
         shape = {{ box = [0.4, 0.04, 0.04] }}
         position = [0.2, 0, 0]
         young = 5e6
         {body}"
    )
}

#[test]
fn a_beam_settles_where_statics_puts_it() {
    for (step, element) in [(0.001, "mixed"), (1.0 / 60.0, "linear")] {
        let body = format!("model = 'fem'\nelement = '{element}'\ncell = 0.02\ndrag = 25");
        let scene = beam(&format!("{EXPLICIT}\nstep = {step}"), &body);
        assert_close(sag(&run(&scene, 0.8)), static_sag(&scene), 0.002);
    }
}

#[test]
fn a_sheet_settles_where_statics_puts_it() {
    let scene = beam(&format!("{EXPLICIT}\ndimension = 2"), "model = 'fem'\ncell = 0.01\ndrag = 25");
    let flat =
        scene.replace("0, 0]", "0]").replace(", 0.04]", "]").replace(", -1]", "]").replace(", 1]", "]");
    assert_close(sag(&run(&flat, 0.8)), static_sag(&flat), 0.002);
}

#[test]
fn a_beam_swings_at_its_first_frequency() {
    let scene = beam(&format!("{EXPLICIT}\nstep = 0.001"), "model = 'fem'\ncell = 0.02\ndamping = 0");
    let (mut world, middle) = (build(&scene), static_sag(&scene));
    let mut crossings = Vec::new();
    for step in 0..900 {
        let before = sag(&world);
        world.step(1);
        if before > middle && sag(&world) <= middle {
            crossings.push(0.001 * (f64::from(step) + (before - middle) / (before - sag(&world))));
        }
    }
    let frequency = (crossings.len() - 1) as f64 / (crossings[crossings.len() - 1] - crossings[0]);
    assert_close(frequency, solve(&scene, |settings| settings.modes = 1).frequencies()[0], 0.02);
}

/// The cube, bonded to two plates that squeeze it by 1 %.
pub fn squeezed(scene: &str, body: &str) -> String {
    let pins = "gravity = [0, 0, 0]
        pin = [{ region = { min = [-1, -1, -1], max = [1, 1e-6, 1] } },
               { region = { min = [-1, 0.099999, -1], max = [1, 1, 1] }, move = [0, -0.001, 0], over = 0.05 }]";
    let body = format!("model = 'fem'\nyoung = 1e6\npoisson = 0.49\ndamping = 200\n{body}");
    cube(&format!("{scene}\n{pins}"), 0.0, &body).replace("0.025", "0.0125")
}

#[test]
fn a_nearly_incompressible_block_does_not_lock() {
    let scene = squeezed(EXPLICIT, "");
    let quadratic = solve(&scene, |settings| settings.order = Order::Quadratic);
    assert_close(run(&scene, 0.1).summary().pins[0].force[1], quadratic.summary().pins[0].force[1], 0.15);
}

#[test]
fn a_dropped_cube_gains_no_energy_however_stiff() {
    for young in [1e3, 1e4, 1e6, 1e8] {
        let body = format!("model = 'fem'\nyoung = {young}\ndamping = 0");
        let mut world = build(&cube(&format!("{EXPLICIT}\nstep = 0.001\n{FLOOR}"), 0.05, &body));
        for _ in 0..60 {
            assert!(world.step(5).is_clean());
            let now = world.summary();
            let energy = now.kinetic_energy + now.elastic_energy + 9.81 * now.bodies[0].centroid[1];
            assert!(energy < 1.01 * 9.81 * 0.1, "{energy} J at {young} Pa");
        }
    }
}

#[test]
fn a_spinning_cube_keeps_its_momenta() {
    let body = "model = 'fem'\nyoung = 1e5\nspin = [10, 30, 5]\nvelocity = [1, 0, 0]";
    let scene = cube(&format!("{EXPLICIT}\ngravity = [0, 0, 0]"), 0.0, body);
    let [before, after] = [0.0, 1.0].map(|seconds| run(&scene, seconds).summary().bodies.remove(0));
    assert_close(after.velocity[0], 1.0, 1e-6);
    (0..3).for_each(|axis| assert_close(after.angular_momentum[axis], before.angular_momentum[axis], 1e-3));
}

/// The stretch of a weightless bar under 20 kPa reaches 1 − 1/e of σL/E after η/E.
#[test]
fn a_viscous_bar_creeps_with_its_retardation_time() {
    let tables = "gravity = [0, 0, 0]
        step = 0.001
        probe = [{ name = 'tip', at = [0, 0.1, 0] }]
        pin = [{ region = { min = [-1, -1, -1], max = [1, 1e-6, 1] }, axes = 'y' }]
        load = [{ region = { min = [-1, 0.099999, -1], max = [1, 1, 1] }, force = [0, 200, 0] }]";
    let body = "model = 'fem'\nyoung = 1e6\nviscosity = 5e4\ndamping = 0";
    let scene = cube(&format!("{EXPLICIT}\n{tables}"), 0.0, body).replace("0.025", "0.05");
    assert_close(sag(&run(&scene, 0.05)), 2e-3 * (1.0 - (-1.0f64).exp()), 0.02);
}

#[test]
fn vector_instructions_change_no_bit_of_an_element() {
    for (number, element) in [("f32", "mixed"), ("f32", "linear"), ("f64", "mixed")] {
        let body =
            format!("model = 'fem'\nelement = '{element}'\nyoung = 1e4\nviscosity = 1\nspin = [{TAU}, 0, 9]");
        let scene =
            cube(&format!("{EXPLICIT}\nnumber = '{number}'\n{FLOOR}"), 0.1, &body).replace("0.025", "0.034");
        let mut scalar = build(&scene);
        scalar.set_simd(false);
        scalar.run(0.5);
        assert_eq!(scalar.hash(), run(&scene, 0.5).hash());
    }
}

#[test]
fn fixed_point_refuses_finite_elements_with_a_cure() {
    let scene: Scene = cube("number = 'fixed'", 0.0, "model = 'fem'\nyoung = 1e5").parse().unwrap();
    assert!(scene.build().unwrap_err().to_string().contains("use f32"));
}
