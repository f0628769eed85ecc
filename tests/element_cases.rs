//! Faults that finite elements are known for, under both integrators, and what each element reads.

use pliant::{ElementSummary, Scene, Simulation};

use crate::elements::sag;
use crate::support::{EXPLICIT, FLOOR, assert_close, build, cube, run, world};

const INTEGRATORS: [&str; 2] = [EXPLICIT, "integrator = 'implicit'"];
const RUBBER: &str = "model = 'fem'\nyoung = 1e6\nsleep = false";
const BASE: &str = "region = { min = [-1, -1, -1], max = [1, 1e-6, 1] }";
const TOP: &str = "region = { min = [-1, 0.099999, -1], max = [1, 1, 1] }";

fn readings(world: &Simulation) -> Vec<ElementSummary> {
    world.full_summary().bodies.remove(0).arrays.unwrap().elements
}

#[test]
fn a_finer_mesh_hangs_alike() {
    let stretch = |cell: &str| {
        let tables = format!("pin = [{{ {TOP} }}]\nprobe = [{{ name = 'tip', at = [0, 0, 0] }}]");
        sag(&run(&cube(&format!("{}\n{tables}", INTEGRATORS[1]), 0.0, RUBBER).replace("0.025", cell), 0.07))
    };
    assert_close(stretch("0.025"), stretch("0.00625"), 0.05);
}

#[test]
fn the_order_of_an_elements_nodes_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let orders = (0..256).map(|code| [0, 2, 4, 6].map(|shift| (code >> shift & 3) + 1));
    let orders: Vec<_> = orders.filter(|order| (1..=4).all(|node| order.contains(&node))).collect();
    assert_eq!(orders.len(), 24);
    for integrator in INTEGRATORS {
        let tip = |[a, b, c, d]: [u32; 4]| {
            let nodes = "Vertices 4\n0 0 0 0\n0.1 0 0 0\n0 0.1 0 0\n0 0 0.1 0";
            let mesh =
                format!("MeshVersionFormatted 1\nDimension 3\n{nodes}\nTetrahedra 1\n{a} {b} {c} {d} 0\nEnd");
            std::fs::write(folder.path().join("one.mesh"), mesh).unwrap();
            let scene = format!(
                "{integrator}
                 pin = [{{ {BASE} }}]
                 probe = [{{ name = 'tip', at = [0, 0.1, 0] }}]
                 body = [{{ shape = {{ file = 'one.mesh' }}, model = 'fem', young = 1e5, poisson = 0, drag = 100 }}]"
            );
            let mut world = Scene::parse(&scene, folder.path()).unwrap().build().unwrap();
            world.run(0.5);
            sag(&world)
        };
        // A quarter of its weight, ρgV/4, on a stiffness of EV/h².
        orders.iter().for_each(|&order| assert_close(tip(order), -1000.0 * 9.81 * 0.01 / 4e5, 1e-3));
    }
}

#[test]
fn a_cube_weighs_the_same_in_any_mesh() {
    for (integrator, cell) in
        INTEGRATORS.into_iter().flat_map(|own| ["0.05", "0.025", "0.0125"].map(|cell| (own, cell)))
    {
        let scene = cube(&format!("{integrator}\n{FLOOR}"), 0.0, &format!("{RUBBER}\ndamping = 300"));
        let rest = run(&scene.replace("0.025", cell), 0.2).summary();
        assert_close(rest.bodies[0].mass, 1.0, 1e-9);
        assert_close(rest.colliders[0].force[1], -9.81, 0.002);
    }
}

#[test]
fn a_cube_that_is_pushed_through_itself_recovers() {
    for (integrator, element) in INTEGRATORS.into_iter().flat_map(|own| [(own, "mixed"), (own, "linear")]) {
        let pins =
            format!("pin = [{{ {BASE} }}, {{ {TOP}, move = [0, -0.15, 0], over = 0.1, until = 0.15 }}]");
        let body = format!("{RUBBER}\nelement = '{element}'");
        let mut world = build(&cube(&format!("{integrator}\nstep = 0.001\n{pins}"), 0.0, &body));
        let inverted =
            |world: &Simulation| readings(world).iter().filter(|own| own.volume_change < -1.0).count();
        world.run(0.14);
        assert!(world.summary().bodies[0].min[1] < -0.049);
        assert_eq!(world.run(1.0).non_finite, 0);
        assert_eq!(inverted(&world), 0, "{integrator}, {element}");
        assert_close(world.summary().bodies[0].max[1], 0.1, 0.02);
    }
}

#[test]
fn a_cube_far_from_the_origin_rests_as_it_does_there() {
    for integrator in INTEGRATORS {
        let near = cube(&format!("{integrator}\n{FLOOR}"), 0.02, RUBBER);
        let energy = |scene: &str| run(scene, 1.0).summary().elastic_energy;
        assert_close(energy(&near.replace("position = [0,", "position = [1000,")), energy(&near), 1e-3);
    }
}

#[test]
fn a_dropped_cube_comes_to_rest_and_a_new_step_does_not_stir_it() {
    for integrator in INTEGRATORS {
        let scene =
            cube(&format!("{integrator}\nstep = 0.001\n{FLOOR}"), 0.05, RUBBER).replace("0.025", "0.05");
        let mut world = world::<f32, 3>(&scene);
        let body = world.bodies().next().unwrap();
        (0..5000).for_each(|_| assert!(world.step().is_clean()));
        for round in 0..100 {
            world.set_step([0.00025, 0.001][round % 2]).unwrap();
            (0..10).for_each(|_| assert!(world.step().is_clean()));
            assert!(
                world.velocities(body).unwrap().flatten().all(|speed| speed.abs() < 1e-4),
                "{integrator}"
            );
        }
    }
}

#[test]
fn with_nothing_tuned_every_material_falls_at_g_and_lands() {
    for young in [1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9] {
        let mut world = build(&cube(FLOOR, 0.3, &format!("model = 'fem'\nyoung = {young}")));
        assert!(world.run(0.2).is_clean());
        assert_close(world.summary().bodies[0].velocity[1], -9.81 * 0.2, 1e-3);
        assert!(world.run(1.5).is_clean());
        let end = world.summary();
        assert!(end.bodies[0].min[1] > -1e-3 && end.kinetic_energy < 0.05, "{young} Pa: {end}");
    }
}

/// A bar that is free to narrow has σ = F/A, a change of volume of (1 − 2ν)σ/E, and an energy of σ²/2E.
#[test]
fn each_element_of_a_pulled_bar_reads_hookes_law_along_the_worlds_axes() {
    for (integrator, element) in INTEGRATORS.into_iter().zip(["mixed", "linear"]) {
        let end = |side: f64| {
            let [x, y] = [0.6, 0.8].map(|part| part * side);
            let slab = format!(
                "shape = {{ box = [0.001, 1, 1] }}, rotation = [0, 0, 53.130102354], position = [{}, {}, 0]",
                0.05 * x,
                0.05 + 0.05 * y
            );
            format!("{{ region = {{ {slab} }}, force = [{}, {}, 0] }}", 10.0 * x, 10.0 * y)
        };
        let tables = format!("{integrator}\ngravity = [0, 0, 0]\nload = [{}, {}]", end(1.0), end(-1.0));
        let body = format!("{RUBBER}\nelement = '{element}'\nrotation = [0, 0, 53.130102354]\ndrag = 500");
        let world = run(&cube(&tables, 0.0, &body).replace("cell = 0.025", "nodes = 100"), 0.2);
        for read in readings(&world) {
            let along_the_bar = [360.0, 640.0, 0.0, 480.0, 0.0, 0.0];
            assert!(
                read.stress.iter().zip(along_the_bar).all(|(own, due)| (own - due).abs() < 5.0),
                "{read:?}"
            );
            assert_close(read.von_mises, 1000.0, 0.005);
            assert_close(read.volume_change, 0.4e-3, 0.01);
            assert_close(read.energy / read.rest_volume, 0.5, 0.01);
        }
        assert_close(world.summary().elastic_energy, 0.5e-3, 0.005);
    }
}
