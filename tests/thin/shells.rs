//! Shells against closed forms, and cloth in contact.

use std::f64::consts::PI;

use glam::DVec3;
use pliant::{Scene, Simulation};

use super::{ELASTICA, assert_elastica, cantilever};
use crate::support::{FLOOR, assert_close, build, example, nodes_of, run, solve_large};

#[test]
fn a_strip_gives_the_elastica_at_any_step() {
    let keys =
        "shape = { sheet = [1, 0.05] }, position = [0.5, 0, 0], wall = 0.002, cell = 0.025, poisson = 0";
    let loaded = |step, load: f64| {
        cantilever(step, keys, &format!("force = [0, {}, 0]", -load * 1e9 * 0.05 * 8e-9 / 12.0))
    };
    for (load, expected) in ELASTICA {
        assert_elastica(&solve_large(&loaded("", load)), expected, 0.01);
    }
    let (load, expected) = ELASTICA[1];
    for step in
        ["step = 0.0167", "step = 0.004\nintegrator = 'implicit'", "step = 0.001\nintegrator = 'explicit'"]
    {
        assert_elastica(&run(&loaded(step, load), 3.5).summary(), expected, 0.01);
    }
}

/// Scordelis and Lo, "Computer Analysis of Cylindrical Shells", with the sag of MacNeal and Harder.
#[test]
fn the_roof_of_scordelis_and_lo_sags_as_it_should() {
    const CELLS: [u32; 2] = [40, 32];
    let point = |along: u32, around: u32| {
        let angle = (80.0 * f64::from(around) / f64::from(CELLS[1]) - 40.0).to_radians();
        [50.0 * f64::from(along) / f64::from(CELLS[0]), 25.0 * angle.cos(), 25.0 * angle.sin()]
    };
    let mut text = String::new();
    for (along, around) in (0..=CELLS[0]).flat_map(|along| (0..=CELLS[1]).map(move |around| (along, around)))
    {
        let ([x, y, z], d) = (point(along, around), along * (CELLS[1] + 1) + around + 1);
        text += &format!("v {x} {y} {z}\n");
        if along > 0 && around > 0 {
            let [a, b, c] = [d - CELLS[1] - 2, d - CELLS[1] - 1, d - 1];
            text += &format!("f {a} {b} {d}\nf {a} {d} {c}\n");
        }
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("roof.obj"), text).unwrap();
    let scene = format!(
        "gravity = [0, -1, 0]
         body = [{{ shape = {{ file = 'roof.obj' }}, scale = 1, model = 'shell', wall = 0.25, young = 4.32e8, poisson = 0, density = 360 }}]
         pin = [
             {{ region = {{ min = [-1, 0, -30], max = [0.01, 30, 30] }}, axes = 'yz' }},
             {{ region = {{ min = [49.99, 0, -30], max = [51, 30, 30] }}, axes = 'yz' }},
         ]
         probe = [{{ at = {:?} }}]",
        point(CELLS[0] / 2, 0)
    );
    let solved = Scene::parse(&scene, folder.path()).unwrap().solve(&Default::default()).unwrap();
    assert_eq!(solved.warnings(), [""; 0]);
    assert_close(solved.summary().probes[0].displacement[1], -0.3024, 0.05);
}

#[test]
fn a_ball_of_shell_swells_around_its_gas_as_a_membrane_does() {
    let ball = "gravity = [0, 0, 0]\nstep = 0.001
         body = [{ shape = { sphere = 0.1 }, model = 'shell', wall = 0.001, young = 1e7, pressure = 1000, ambient = 0, damping = 300 }]";
    let body = run(ball, 0.2).summary().bodies.remove(0);
    let swelling = body.volume / body.rest_volume;
    // Its strain is p·r·(1 − ν)/(2·E·t), with the pressure that is left.
    assert_close(swelling.cbrt() - 1.0, 1000.0 / swelling * 0.1 * 0.7 / (2.0 * 1e7 * 0.001), 0.03);
}

#[test]
fn a_cloth_tears_above_its_strain_and_holds_below() {
    for (pull, tears) in [(0.01, false), (0.06, true)] {
        let scene = format!(
            "gravity = [0, 0, 0]\nstep = 0.002
             body = [{{ shape = {{ sheet = [0.2, 0.1] }}, cell = 0.01, wall = 0.001, young = 1e5, tear_strain = 0.15 }}]
             pin = [
                 {{ region = {{ min = [-1, -1, -1], max = [-0.099, 1, 1] }} }},
                 {{ region = {{ min = [0.099, -1, -1], max = [1, 1, 1] }}, move = [{pull}, 0, 0] }},
             ]"
        );
        let now = run(&scene, 1.5).summary();
        assert_eq!(now.bodies[0].pieces > 1, tears);
        // Hooke's law gives 0.5 N for the first, and a little more between clamps.
        assert!(
            if tears {
                now.pins[1].force[0].abs() < 0.02
            } else {
                (0.5..0.55).contains(&now.pins[1].force[0])
            },
            "{now:?}"
        );
    }
}

/// The product of two volumes, in m⁶, below which an edge lies in a triangle's plane.
const ROUNDING: f64 = 1e-20;

/// How many edges of the first body pass through a triangle of it with which they share no node.
fn crossings(world: &Simulation) -> usize {
    let (nodes, model) = (nodes_of(world, 0), world.baked().model().bodies().next().unwrap());
    let corners: Vec<usize> = model.hull_facets().map(|corner| corner as usize).collect();
    let triangles = corners.as_chunks::<3>().0;
    let volume = |a: DVec3, b: DVec3, c: DVec3, d: DVec3| (b - a).cross(c - a).dot(d - a);
    let pierces = |edge: [usize; 2], triangle: &[usize; 3]| {
        let ([p, q], [a, b, c]) = (edge.map(|node| nodes[node]), triangle.map(|node| nodes[node]));
        p.distance_squared(a) < 0.0025
            && !edge.iter().any(|node| triangle.contains(node))
            && volume(a, b, c, p) * volume(a, b, c, q) < -ROUNDING
            && volume(p, q, a, b) * volume(p, q, b, c) > 0.0
            && volume(p, q, a, b) * volume(p, q, c, a) > 0.0
    };
    let edges =
        triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).filter(|edge| edge[0] < edge[1]);
    edges.map(|edge| triangles.iter().filter(|triangle| pierces(edge, triangle)).count()).sum()
}

#[test]
fn a_cloth_that_is_dropped_on_its_edge_piles_up_and_never_passes_through_itself() {
    for rotation in ["[0, 0, 85]", "[3, 10, 84]"] {
        let mut world = build(&format!(
            "{FLOOR}
             body = [{{ shape = {{ sheet = [0.4, 0.2] }}, rotation = {rotation}, position = [0, 0.3, 0], cell = 0.0125, wall = 0.001, young = 1e5 }}]"
        ));
        for step in 0..18 {
            assert!(world.step(2).is_clean());
            assert_eq!(crossings(&world), 0, "at step {} with {rotation}", 2 * step);
        }
        let cloth = &world.summary().bodies[0];
        assert!(cloth.min[1] > 0.0 && (0.003..0.1).contains(&cloth.max[1]), "{cloth:?}");
    }
}

#[test]
fn a_cloth_drapes_over_a_jelly() {
    let world = run(&example("cloth_over_jelly"), 1.0);
    let (now, cloth) = (world.summary(), nodes_of(&world, 0));
    assert_eq!(crossings(&world), 0);
    assert_close(cloth[cloth.len() / 2].y, now.bodies[1].max[1], 0.03);
    assert!(cloth.iter().all(|node| node.y > 0.105 || node.with_y(0.0).length() > 0.07 * (PI / 8.0).cos()));
    assert_close(now.colliders[0].force[1], -9.81 * (now.bodies[0].mass + now.bodies[1].mass), 0.01);
}

#[test]
fn no_triangle_of_a_coarse_cloth_sinks_into_a_ball() {
    let world = run(
        "collider = [{ shape = { sphere = 0.1 } }]
         body = [{ shape = { sheet = [0.4, 0.4] }, position = [0, 0.12, 0], nodes = 121, wall = 0.001, young = 1e5, bending = 0.1 }]",
        1.0,
    );
    let nodes = nodes_of(&world, 0);
    let middles = (0..109).filter(|node| node % 11 < 10).map(|node| nodes[node].midpoint(nodes[node + 12]));
    assert_close(middles.map(DVec3::length).fold(1.0, f64::min), 0.1005, 0.008);
}

#[test]
fn a_ball_comes_to_rest_in_a_hammock() {
    let corner = |[x, z]: [f64; 2]| {
        format!("{{ region = {{ shape = {{ sphere = 0.001 }}, position = [{x}, 0, {z}] }} }}")
    };
    let scene = format!(
        "collider = [{{ shape = {{ sphere = 0.08 }}, position = [0, 0.09, 0], mass = 1 }}]
         body = [{{ shape = {{ sheet = [0.6, 0.6] }}, nodes = 225, wall = 0.001, young = 5e5, density = 300, drag = 20 }}]
         pin = [{}]",
        [[-0.3, -0.3], [-0.3, 0.3], [0.3, -0.3], [0.3, 0.3]].map(corner).join(", ")
    );
    for now in [run(&scene, 25.0).summary(), solve_large(&scene)] {
        assert_close(now.pins.iter().map(|pin| pin.force[1]).sum(), 1.108 * 9.81, 0.01);
        assert!(now.kinetic_energy < 1e-7, "{now:?}");
    }
}
