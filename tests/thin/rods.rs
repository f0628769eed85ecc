//! Rods against closed forms, and in contact.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use glam::DVec3;
use pliant::Scene;

use super::{ELASTICA, assert_elastica, cantilever};
use crate::support::{FLOOR, assert_close, build, example, nodes_of, run, solve_large};

const ROD: &str = "shape = { curve = [[0, 0, 0], [1, 0, 0]] }, radius = 0.002, nodes = 50";
const BENDING: f64 = 1e9 * PI * 16e-12 / 4.0;

#[test]
fn a_rod_gives_the_elastica_at_any_step() {
    let loaded =
        |settings, load: f64| cantilever(settings, ROD, &format!("force = [0, {}, 0]", -load * BENDING));
    for (load, expected) in ELASTICA {
        let solved = solve_large(&loaded("", load));
        assert_elastica(&solved, expected, 0.002);
        assert_close(solved.pins[0].torque[2], load * BENDING * (1.0 - expected[1]), 0.002);
        for step in ["step = 0.05", "step = 0.0167", "step = 0.001"] {
            assert_elastica(&run(&loaded(step, load), 5.0).summary(), expected, 0.005);
        }
    }
    let small = loaded("", 0.1).parse::<Scene>().unwrap().solve(&Default::default()).unwrap();
    assert_close(small.summary().probes[0].displacement[1], -0.1 / 3.0, 0.001);
}

/// Bathe and Bolourchi, "Large Displacement Analysis of Three-Dimensional Beam Structures".
#[test]
fn a_rod_gives_the_bend_of_45_degrees() {
    let point = |part: f64| [100.0 * (part * FRAC_PI_4).sin(), 0.0, 100.0 - 100.0 * (part * FRAC_PI_4).cos()];
    let (curve, end): (Vec<_>, _) = ((0..=49).map(|at| point(f64::from(at) / 49.0)).collect(), point(1.0));
    // A round section with the square one's E·A, E·I and G·J.
    let radius = (4.0f64 / 12.0).sqrt();
    let solved = solve_large(&format!(
        "gravity = [0, 0, 0]
         body = [{{ shape = {{ curve = {curve:?} }}, radius = {radius}, young = {}, poisson = 0, density = 1, nodes = 50 }}]
         pin = [{{ region = {{ shape = {{ sphere = 0.1 }} }}, clamp = true }}]
         load = [{{ region = {{ shape = {{ sphere = 0.1 }}, position = {end:?} }}, force = [0, 600, 0] }}]
         probe = [{{ at = {end:?} }}]",
        1e7 / (PI * radius * radius)
    ));
    let expected = DVec3::new(-23.5, 53.4, -13.4);
    assert!(expected.distance(solved.probes[0].displacement.into()) < 0.01 * expected.length(), "{solved:?}");
}

#[test]
fn a_tube_twists_by_its_torque_and_length_over_its_stiffness() {
    let stiffness = 1e9 / 2.6 * PI * (16e-12 - 1e-12) / 2.0;
    let scene = |step| cantilever(step, &format!("{ROD}, bore = 0.001"), "torque = [0.01, 0, 0]");
    let runs = ["step = 0.0167", "step = 0.001"].map(|step| run(&scene(step), 2.0).summary());
    for now in runs.into_iter().chain([solve_large(&scene(""))]) {
        assert_close(now.bodies[0].twist.unwrap(), 0.01 / stiffness, 0.002);
        assert_close(now.pins[0].torque[0], -0.01, 0.002);
    }
}

#[test]
fn a_steel_wire_stretches_as_hooke_says_and_a_cantilever_rings_as_euler_says() {
    let pulled = cantilever("number = 'f64'", ROD, "force = [100, 0, 0]").replace("1e9", "2e11");
    assert_close(run(&pulled, 1.0).summary().probes[0].displacement[0], 100.0 / (2e11 * PI * 4e-6), 0.002);

    let plucked = cantilever("step = 0.001", ROD, "force = [0, 0.001, 0], until = 0.2");
    let mut world = build(&plucked.replace("drag = 4", "damping = 0"));
    let heights: Vec<f64> =
        (0..6000).map(|_| (world.step(1), world.probe("probe0").unwrap().position[1]).1).collect();
    let falls: Vec<usize> = (500..6000).filter(|&at| heights[at - 1] > 0.0 && heights[at] <= 0.0).collect();
    let period = 0.001 * (falls[2] - falls[0]) as f64 / 2.0;
    assert_close(TAU / period, 3.516 * (BENDING / (1000.0 * PI * 4e-6)).sqrt(), 0.02);
}

/// The least distance between points of a centre line that are more than `apart` edges from each other along it.
fn closest_approach(nodes: &[DVec3], apart: usize) -> f64 {
    let points: Vec<DVec3> = nodes
        .windows(2)
        .flat_map(|ends| (0..8).map(|at| ends[0].lerp(ends[1], f64::from(at) / 8.0)))
        .collect();
    let pairs = (0..points.len())
        .flat_map(|first| (first + 8 * apart..points.len()).map(move |second| (first, second)));
    pairs.map(|(first, second)| points[first].distance(points[second])).fold(f64::MAX, f64::min)
}

/// Gauss's double integral. It jumps by two if a curve passes through itself, and is over 3 for an overhand knot.
fn writhe(nodes: &[DVec3]) -> f64 {
    let edges: Vec<_> = nodes.windows(2).map(|ends| (ends[0].midpoint(ends[1]), ends[1] - ends[0])).collect();
    let pairs = edges
        .iter()
        .enumerate()
        .flat_map(|(at, first)| edges[..at].iter().map(move |second| (first, second)));
    pairs.map(|(a, b)| a.1.cross(b.1).dot(a.0 - b.0) / a.0.distance(b.0).powi(3)).sum::<f64>() / TAU
}

#[test]
fn a_knot_that_is_pulled_tight_never_passes_through_itself() {
    let mut world = build(&example("knot"));
    for _ in 0..90 {
        assert!(world.step(1).is_clean());
        assert!(closest_approach(&nodes_of(&world, 0), 4) > 0.005);
    }
    let nodes = nodes_of(&world, 0);
    assert!(writhe(&nodes).abs() > 2.5, "{}", writhe(&nodes));
    let length: f64 = nodes.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
    let in_the_knot = (length - nodes[0].distance(nodes[nodes.len() - 1])) / 0.006;
    // The tightest overhand knot takes 10.1 diameters (Pierański, Przybył and Stasiak, "Tight Open Knots").
    assert!((9.5..20.0).contains(&in_the_knot), "{in_the_knot}");
}

/// Euler's and Eytelwein's capstan: over half a turn, friction holds a ratio of tensions of up to e^(μπ).
#[test]
fn a_rope_round_a_post_holds_as_the_capstan_equation_says() {
    let arc = (0..=24)
        .map(|at| (f64::from(at) * PI / 24.0).sin_cos())
        .map(|(sin, cos)| [0.051 * cos, 0.051 * sin, 0.0]);
    let curve: Vec<_> = [[0.051, -0.15, 0.0]].into_iter().chain(arc).chain([[-0.051, -0.15, 0.0]]).collect();
    for (part, slips) in [(0.9, false), (1.1, true)] {
        let end = |x: f64, force: f64| {
            format!(
                "{{ region = {{ shape = {{ sphere = 0.001 }}, position = [{x}, -0.15, 0] }}, force = [0, {}, 0] }}",
                -force
            )
        };
        let scene = format!(
            "gravity = [0, 0, 0]\nstep = 0.002
             body = [{{ shape = {{ curve = {curve:?} }}, radius = 0.001, nodes = 80, young = 2e7, friction = 0.3, drag = 2000 }}]
             collider = [{{ shape = {{ capsule = {{ radius = 0.05, length = 0.2 }} }}, rotation = [90, 0, 0], friction = 0.3 }}]
             load = [{}, {}]",
            end(0.051, 0.5),
            end(-0.051, 0.5 * part * (0.3 * PI).exp())
        );
        let speed = (2.0 * run(&scene, 1.0).summary().kinetic_energy / 0.00145).sqrt();
        assert_eq!(speed > 0.003, slips, "{speed}");
    }
}

#[test]
fn a_rope_lies_on_the_floor_at_its_radius_in_both_dimensions() {
    let rope = |curve| format!("body = [{{ shape = {{ curve = {curve} }}, radius = 0.005, young = 1e6 }}]");
    let flat = format!(
        "dimension = 2\ncollider = [{{ shape = {{ plane = [0, 1] }} }}]\n{}",
        rope("[[0, 0.1], [0.5, 0.2]]")
    );
    for scene in [flat, format!("{FLOOR}\n{}", rope("[[0, 0.1, 0], [0.5, 0.2, 0.1]]"))] {
        let now = run(&scene, 2.0).summary();
        assert_close(now.bodies[0].centroid[1], 0.005, 0.02);
        assert_close(now.colliders[0].force[1], -9.81 * now.bodies[0].mass, 0.01);
    }
}

#[test]
fn a_free_rod_keeps_its_spin() {
    let mut world =
        build(&format!("gravity = [0, 0, 0]\nbody = [{{ {ROD}, young = 2e11, spin = [0, 0, 20] }}]"));
    let before = world.summary().bodies[0].angular_momentum[2];
    assert!(world.run(3.0).is_clean());
    assert_close(world.summary().bodies[0].angular_momentum[2], before, 0.005);
}

#[test]
fn glue_that_is_asked_to_hold_a_twist_says_that_it_cannot() {
    let scene: Scene = format!(
        "gravity = [0, 0, 0]
         body = [{{ name = 'wire', {ROD}, young = 2e11, self_collision = false }}]
         joint = [{{ between = ['wire'], region = {{ shape = {{ sphere = 0.1 }} }} }}]
         load = [{{ region = {{ min = [0.999, -1, -1], max = [2, 1, 1] }}, torque = [0.01, 0, 0] }}]"
    )
    .parse()
    .unwrap();
    assert!(scene.build().unwrap().baked().warnings()[0].contains("not its twist"));
    assert!(scene.solve(&Default::default()).is_err());
}
