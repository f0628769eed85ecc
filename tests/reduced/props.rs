//! Reduced bodies among colliders, joints, loads and other bodies.

use std::f64::consts::TAU;

use pliant::SolveSettings;
use pliant_core::Anchor;

use super::*;
use crate::support::{FLOOR, SOLIDS, cube, run, solve_large, world};

const PROP: &str = "model = 'fem'\nyoung = 1e5\nreduce = true";

#[test]
fn any_solid_comes_to_rest_on_a_floor_and_sags_by_its_weight() {
    for (solid, number) in SOLIDS.into_iter().zip(["f32", "f64", "f32"]) {
        let body =
            format!("{}\nyoung = 1e5\nreduce = true\nfriction = 0", solid.replace("cut_reserve = 0", ""));
        let summary = run(&cube(&format!("{FLOOR}\nnumber = '{number}'"), 0.05, &body), 2.0).summary();
        assert_close(summary.colliders[0].force[1], -9.81, 0.01);
        // A column's top sinks by ρgh²/2E.
        assert_close(0.1 - summary.bodies[0].max[1], 1000.0 * 9.81 * 0.01 / 2e5, 0.25);
        assert!(
            summary.kinetic_energy < 1e-6 && summary.bodies[0].reduction_error.unwrap() < 0.2,
            "{summary}"
        );
    }
}

#[test]
fn a_squeeze_shortens_it_as_hooke_says_however_few_its_modes() {
    let scene = "gravity = [0, 0, 0]
         collider = [{ shape = { plane = [0, 1, 0] }, friction = 0 }]
         load = [{ region = { min = [-1, 0.0999, -1], max = [1, 1, 1] }, force = [0, -10, 0] }]
         probe = [{ name = 'top', at = [0, 0.1, 0] }]";
    for reduce in ["true", "{ modes = 1 }"] {
        let world = run(&cube(scene, 0.0, &PROP.replace("true", reduce)), 1.5);
        assert_close(world.probe("top").unwrap().displacement[1], -10.0 * 0.1 / (1e5 * 0.01), 0.15);
    }
}

#[test]
fn a_flat_one_slides_down_a_slope_as_coulomb_says() {
    let scene = "dimension = 2
         gravity = [5, -8]
         collider = [{ shape = { plane = [0, 1] }, friction = 0.3 }]
         body = [{ shape = { box = [0.2, 0.05] }, position = [0, 0.025], cell = 0.025, model = 'fem', young = 1e7, friction = 0.3, reduce = true }]";
    assert_close(run(scene, 1.0).summary().bodies[0].velocity[0], 5.0 - 0.3 * 8.0, 0.02);
}

#[test]
fn a_soft_ball_rolls_down_a_slope() {
    let ball = "body = [{ shape = { sphere = 0.05 }, position = [0, 0.05, 0], nodes = 200, model = 'fem', young = 5e4, reduce = true }]";
    let speed = run(&format!("gravity = [2, -9.6, 0]\n{FLOOR}\n{ball}"), 1.0).summary().bodies[0].velocity[0];
    assert_close(speed, 5.0 / 7.0 * 2.0, 0.2);
}

#[test]
fn a_pressure_on_a_patch_dents_it_as_statics_say() {
    let scene = block(
        "load = [{ region = { min = [-0.03, -1e-4, -0.03], max = [0.03, 1, 0.03] }, pressure = 50 }]\nprobe = [{ name = 'top', at = [0, 0, 0] }]",
        &format!("{SOFT}\ndamping = 60\nreduce = {{ modes = 3 }}"),
        "path = [[0, 0, 1, 0]]",
    );
    assert_close(
        run(&scene, 0.4).summary().probes[0].displacement[1],
        solve_large(&scene).probes[0].displacement[1],
        0.15,
    );
}

#[test]
fn a_free_one_tumbles_as_euler_says_and_keeps_its_momenta() {
    let scene = "gravity = [0, 0, 0]
         body = [{ shape = { box = [0.2, 0.1, 0.05] }, cell = 0.025, model = 'fem', young = 1e8, reduce = true, velocity = [1, 2, 0], spin = [0.1, 6, 0] }]";
    let mut world: World<f32, 3> = world(scene);
    let body = world.bodies().next().unwrap();
    let (first, mut lowest) = (world.measure(body).unwrap(), f64::MAX);
    let along_y = |world: &World<f32, 3>| {
        let terms = world.positions(body).unwrap().zip(world.rest_positions(body).unwrap());
        let centre = world.measure(body).unwrap().centroid[1];
        terms.map(|(now, rest)| (now[1] - centre) * rest[1]).sum::<f64>()
    };
    let upright = along_y(&world);
    for _ in 0..300 {
        assert!(world.step().is_clean());
        lowest = lowest.min(along_y(&world) / upright);
    }
    let last = world.measure(body).unwrap();
    assert!(lowest < -0.95, "a spin about the middle axis flips over, but this reached {lowest}");
    assert_close(last.centroid[1], 10.0, 1e-4);
    assert_close(last.angular_momentum[1], first.angular_momentum[1], 0.01);
    assert_close(last.kinetic_energy, first.kinetic_energy, 1e-3);
}

#[test]
fn a_blow_gives_its_momentum_and_sets_it_wobbling() {
    let mut world: World<f64, 3> =
        world(&cube("gravity = [0, 0, 0]\nnumber = 'f64'\nstep = 0.002", 0.0, PROP));
    let body = world.bodies().next().unwrap();
    let corner = world.nearest_node(body, [0.05, 0.1, 0.05]).unwrap();
    world.apply_impulse(body, Anchor::node(corner), [-0.02, 0.0, 0.0]).unwrap();
    let energies: Vec<_> = (0..500).map(|_| (world.step(), world.measure(body).unwrap()).1).collect();
    assert_close(energies[499].momentum[0], -0.02, 1e-4);
    assert_close(energies[499].angular_momentum[2], 0.02 * 0.05, 1e-2);
    assert!(energies[2].elastic_energy > 1e-4 && energies[499].elastic_energy < 1e-8);
}

const BEAM: &str = "gravity = [0, 0, 0]
     step = 0.002
     pin = [{ region = { min = [-1, -1, -1], max = [-0.1499, 1, 1] } }]
     probe = [{ name = 'tip', at = [0.15, 0, 0] }]
     [[body]]
     shape = { box = [0.3, 0.04, 0.05] }
     cell = 0.02
     model = 'fem'
     young = 1e6
     reduce = true";

fn loaded(body: &str, newtons: f64, load: &str) -> String {
    format!(
        "{BEAM}\n{body}\n[[load]]\nregion = {{ min = [0.1499, -1, -1], max = [1, 1, 1] }}\nforce = [0, {}, 0]\n{load}",
        -newtons
    )
}

#[test]
fn a_held_beam_bends_and_rings_as_statics_say() {
    let scene = loaded("damping = 40", 0.2, "");
    let (summary, expected) = (run(&scene, 1.5).summary(), solve_large(&scene));
    assert_close(summary.probes[0].displacement[1], expected.probes[0].displacement[1], 0.01);
    assert_close(summary.pins[0].force[1], 0.2, 0.01);
    assert_close(summary.pins[0].torque[2], 0.2 * 0.3, 0.01);

    let mut world = build(&loaded("damping = 0", 0.2, "until = 0.2"));
    world.run(0.2);
    let tip: Vec<_> =
        (0..1500).map(|_| (world.step(1), world.probe("tip").unwrap().displacement[1]).1).collect();
    let mut settings = SolveSettings::default();
    settings.modes = 1;
    let lowest = BEAM.parse::<Scene>().unwrap().solve(&settings).unwrap().frequencies()[0];
    assert_close(1.0 / period(&tip, 0.002), lowest, 0.01);
}

#[test]
fn large_bending_is_reported() {
    assert!(build(&loaded("damping = 40", 8.0, "")).run(1.0).overstretched > 0);
}

#[test]
fn one_that_has_settled_stays_so_and_follows_a_change_of_gravity() {
    let scene = BEAM.replace("[0, 0, 0]", "[0, -1, 0]") + "\ndamping = 40";
    let sag = solve_large(&scene).probes[0].displacement[1];
    let mut world: World<f32, 3> = world(&scene);
    let tip = world.probe("tip").unwrap();
    (0..50).for_each(|_| assert!(world.step().is_clean()));
    assert_close(world.read(tip).unwrap().displacement[1], sag, 1e-3);
    world.set_gravity([0.0, -1.5, 0.0]).unwrap();
    (0..750).for_each(|_| assert!(world.step().is_clean()));
    assert_close(world.read(tip).unwrap().displacement[1], 1.5 * sag, 0.01);
}

#[test]
fn they_stack_with_each_other_with_full_bodies_and_with_a_free_collider() {
    let ball = "collider = [{ shape = { plane = [0, 1, 0] } }, { shape = { box = [0.06, 0.02, 0.06] }, position = [0, 0.425, 0], mass = 2 }]";
    let bodies = [
        "young = 1e8\nreduce = true",
        "young = 1e6\nreduce = true",
        "young = 1e6",
        "young = 1e6\nreduce = true",
    ];
    let stack = bodies
        .iter()
        .zip(0..)
        .map(|(body, at)| cube("", 0.102 * f64::from(at), &format!("model = 'fem'\n{body}")));
    let summary =
        run(&format!("{ball}\n{}", stack.collect::<String>().replace("[[body]]", "\n[[body]]")), 3.0)
            .summary();
    assert_close(summary.colliders[0].force[1], -6.0 * 9.81, 0.01);
    assert_close(summary.colliders[1].position[1], 0.41, 0.01);
    assert!(summary.kinetic_energy < 1e-5, "{summary}");
}

#[test]
fn on_a_hinge_it_swings_as_a_pendulum() {
    let joint = "step = 0.004\njoint = [{ between = ['bob'], at = [0, 0.1, 0], axis = [0, 0, 1] }]";
    let mut world = build(&cube(
        joint,
        0.0,
        "name = 'bob'\nmodel = 'fem'\nyoung = 1e8\nreduce = true\nvelocity = [0.05, 0, 0]\nspin = [0, 0, 1]",
    ));
    let swing: Vec<_> = (0..600).map(|_| (world.step(1), world.summary().bodies[0].centroid[0]).1).collect();
    assert_close(period(&swing, 0.004), TAU * ((0.01 / 6.0 + 0.0025) / (9.81 * 0.05f64)).sqrt(), 0.03);
}

#[test]
fn a_fall_rolls_back_exactly() {
    let model =
        bake(&cube(FLOOR, 0.2, &format!("{PROP}\nrotation = [20, 10, 30]\nrelaxation = [[0.3, 0.1]]")));
    for steps in [8, 15] {
        assert_rolls_back::<f32>(&model, steps, |world, _| assert!(world.step().is_clean()));
    }
}

#[test]
fn copies_share_one_reduction() {
    let scene = |count: u32| (0..count).map(|at| cube("", f64::from(at), PROP) + "\n").collect::<String>();
    let [one, ten] = [1, 10].map(|count| bake(&scene(count)).bytes().len());
    assert!(ten < one + one / 20, "{one} and {ten} bytes");
}

#[test]
fn deep_water_shrinks_it_by_its_bulk_modulus_and_still_buoys_it() {
    for level in [5.0, 20.0] {
        let scene = format!("{FLOOR}\nwater = {{ level = {level}, density = 800 }}");
        let summary =
            run(&cube(&scene, 0.05, &format!("{PROP}\npoisson = 0.49\nfriction = 0")), 2.0).summary();
        let strain = 800.0 * 9.81 * level * (1.0 - 2.0 * 0.49) / 1e5;
        for axis in [0, 2] {
            assert_close(
                1.0 - (summary.bodies[0].max[axis] - summary.bodies[0].min[axis]) / 0.1,
                strain,
                0.15,
            );
        }
        assert_close(summary.colliders[0].force[1], -9.81 * (1.0 - 0.8 * (1.0 - strain).powi(3)), 0.05);
    }
}
