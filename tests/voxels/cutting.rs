//! What cutting and rebuilding keep.

use pliant_core::define::{GrabDef, ProbeDef};
use pliant_core::{Anchor, Error, Fixed, Limit};
use proptest::prelude::*;

use super::*;
use crate::determinism::assert_repeats;
use crate::support::{NUMBERS, assert_close, bake, build, run, world};

/// A point, a normal and a reach.
type Cut = ([f64; 3], [f64; 3], f64);

fn cuts(most: usize) -> impl Strategy<Value = Vec<Cut>> {
    let axis = (0..3usize).prop_map(|axis| [0, 1, 2].map(|other| f64::from(other == axis % 2)));
    let normal = prop_oneof![axis, [0.1..1.0, -1.0..1.0, -1.0..1.0]];
    let reach = prop_oneof![Just(f64::INFINITY), 0.005..0.04];
    prop::collection::vec(([-0.04..0.04, -0.04..0.04, -0.04..0.04], normal, reach), 1..most)
}

/// The body has no load. `rounding` is that of its number type, with a margin.
fn assert_cuts_keep_the_rules<N: Number, const D: usize>(scene: &str, cuts: &[Cut], rounding: f64) {
    let mut world = world::<N, D>(scene);
    let (body, head) = (only(&world), |all: [f64; 3]| std::array::from_fn(|axis| all[axis]));
    let (cells, mass) = (table(&world).len(), world.body_model(body).unwrap().mass());
    let first = world.positions(body).unwrap().next().unwrap();
    let grab = world.add_grab(body, &GrabDef::new(Anchor::node(0), first, 10.0));
    for &(point, normal, reach) in cuts {
        world.cut(body, head(point), head(normal), reach).unwrap();
        world.step();
    }
    finish(&mut world);
    assert_eq!(table(&world).len(), cells);
    assert_close(world.masses(body).unwrap().sum(), mass, rounding);
    let at_rest = world.rest_positions(body).unwrap().flatten();
    let moved = world.positions(body).unwrap().flatten().zip(at_rest).map(|(now, rest)| (now - rest).abs());
    assert!(moved.fold(0.0, f64::max) < rounding.max(1e-7));
    world.grab_force(grab.unwrap()).unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 25,
        rng_seed: prop::test_runner::RngSeed::Fixed(4),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    })]

    #[test]
    fn random_cuts_keep_the_tables_rules(cuts in cuts(5)) {
        assert_cuts_keep_the_rules::<f32, 2>(&ball::<2>("", 32, "cut_reserve = 1\ncut_budget = 50"), &cuts, 1e-5);
        assert_cuts_keep_the_rules::<Fixed, 2>(&block::<2>("number = 'fixed'", 27, "cut_reserve = 1"), &cuts, 1e-5);
        let scene = block::<3>("number = 'f64'\ncapacity = { max_contacts = 0 }", 16, "cut_reserve = 1\ncut_budget = 900");
        assert_cuts_keep_the_rules::<f64, 3>(&scene, &cuts, 1e-12);
    }

    #[test]
    fn a_body_survives_dicing_and_a_full_reserve(cuts in cuts(60)) {
        for reserve in [0.03, 10.0] {
            let body = format!("cut_reserve = {reserve}\ncut_budget = 200");
            assert_cuts_keep_the_rules::<f32, 2>(&ball::<2>("", 12, &body), &cuts, 1e-5);
            assert_cuts_keep_the_rules::<f32, 3>(&ball::<3>("capacity = { max_contacts = 0 }", 6, &body), &cuts, 1e-5);
        }
    }
}

const ACROSS: &str = "cut = [{ time = 0.01, position = [0.003, 0, 0], normal = [1, 0.3, 0.2] }]";

#[test]
fn a_moving_body_keeps_its_momenta_through_a_cut() {
    let scene = format!("number = 'f64'\ncapacity = {{ max_contacts = 0 }}\n{ACROSS}");
    let scene = block::<3>(&scene, 12, "velocity = [0.1, 0.2, 0.3]\nspin = [1, 2, 3]\ncut_budget = 100");
    let [before, after] = [0.0, 0.06].map(|seconds| run(&scene, seconds).summary().bodies.remove(0));
    assert_eq!([before.pieces, after.pieces], [1, 2]);
    (0..3).for_each(|axis| assert_close(after.velocity[axis], before.velocity[axis], 1e-12));
}

#[test]
fn a_piece_falls_away_and_pins_and_probes_stay_with_their_own() {
    let tables = "cut = [{ time = 0.05, normal = [0, 1] }, { normal = [1, 0] }]
        pin = [{ region = { min = [-1, 0.0499], max = [1, 1] } }]
        probe = [{ name = 'above', at = [0.01, 0.001] }, { name = 'below', at = [0.01, -0.001] }]";
    for number in NUMBERS {
        let scene =
            block::<2>(&format!("number = '{number}'\n{tables}"), 16, "damping = 200\ncut_budget = 1000");
        let end = run(&scene.replace("gravity = [0, 0]", "").replace("1e4", "1e6"), 0.25).summary();
        assert_eq!(end.bodies[0].pieces, 4);
        assert!(end.probes[0].displacement[1].abs() < 1e-4, "{end}");
        assert_close(end.probes[1].displacement[1], -0.5 * 9.81 * 0.2 * 0.2, 0.01);
        assert_close(end.pins[0].force[1], 0.5 * 10.0 * 9.81, 0.02);
    }
}

#[test]
fn a_piece_rests_on_the_one_below() {
    let tables = "cut = [{ normal = [0, 1, 0] }]
        collider = [{ shape = { plane = [0, 1, 0] }, position = [0, -0.05, 0] }]";
    let scene =
        block::<3>(tables, 4, "damping = 200").replace("gravity = [0, 0, 0]", "").replace("1e4", "1e6");
    let end = run(&scene, 0.5).summary();
    assert_eq!(end.bodies[0].pieces, 2);
    assert_close(end.bodies[0].max[1], 0.05, 0.02);
    assert_close(end.colliders[0].force[1], -9.81, 0.01);
}

#[test]
fn a_notch_opens_under_load() {
    let pull = |side: f64| {
        format!(
            "{{ region = {{ shape = {{ box = [0.001, 1] }}, position = [{}, 0] }}, force = [{}, 0] }}",
            0.05 * side,
            10.0 * side
        )
    };
    let tables = format!(
        "load = [{}, {}]
         probe = [{{ name = 'left', at = [-1e-4, 0.05] }}, {{ name = 'right', at = [1e-4, 0.05] }}]
         cut = [{{ normal = [1, 0], region = {{ min = [-1, 0.03], max = [1, 1] }} }}]",
        pull(-1.0),
        pull(1.0)
    );
    let end = run(&block::<2>(&tables, 40, "drag = 100").replace("1e4", "1e5"), 0.4).summary();
    assert_eq!(end.bodies[0].pieces, 1);
    // Tada, Paris and Irwin: an edge crack of a fifth of the width opens by 4σa/E × 1.80.
    assert_close(
        end.probes[1].displacement[0] - end.probes[0].displacement[0],
        4.0 * 100.0 * 0.02 / 1e5 * 1.8,
        0.15,
    );
}

#[test]
fn the_cut_stops_when_its_room_is_used_up() {
    let mut world = build(&block::<3>(ACROSS, 12, "cut_reserve = '20 cm^2'"));
    assert_eq!(world.run(0.3).cuts_stopped, 1);
    assert_eq!(world.summary().bodies[0].pieces, 1);
    let mut world = crate::support::world::<f32, 3>(&block::<3>("", 4, "cut_reserve = 0"));
    assert_eq!(world.cut(only(&world), [0.0; 3], [1.0; 3], 1.0), Err(Error::Full(Limit::Cuts)));
}

#[test]
fn cutting_repeats_on_any_lanes_and_after_a_snapshot() {
    let floor = "collider = [{ shape = { plane = [0, 1, 0] }, position = [0, -0.05, 0] }]";
    let scene = |number: &str| {
        let scene =
            ball::<3>(&format!("number = '{number}'\n{floor}\n{ACROSS}"), 10, "velocity = [0.3, -0.2, 0]");
        bake(&(scene + "\ncut_budget = 8\nviscosity = 1"))
    };
    assert_repeats::<f32, 3>(&scene("f32"), 60);
    assert_repeats::<f64, 3>(&scene("f64"), 30);
    assert_repeats::<Fixed, 3>(&scene("fixed"), 30);
}

#[test]
fn a_damaged_model_does_not_panic() {
    let scene =
        ball::<2>("cut = [{ normal = [1, 0.2] }]\ncapacity = { max_contacts = 0 }", 8, "cut_budget = 99");
    crate::model_file::assert_survives_damage::<f32, 2>(&bake(&scene));
}

#[test]
fn cutting_allocates_nothing_and_new_nodes_can_be_used() {
    let mut world = world::<f32, 3>(&ball::<3>("capacity = { pins = 1 }", 8, "cut_budget = 50"));
    let (body, before) = (only(&world), world.body_model(only(&world)).unwrap().nodes() as u32);
    let allocations = allocation_counter::measure(|| {
        world.cut(body, [0.0; 3], [1.0, 1.0, 0.0], f64::INFINITY).unwrap();
        finish(&mut world);
    });
    assert_eq!(allocations.count_total, 0);
    world.add_probe(body, &ProbeDef::new("new", Anchor::node(before))).unwrap();
}

/// Only its fall and the pokes give it energy, so contact between its pieces must add none.
#[test]
fn a_disc_that_is_poked_and_cut_to_pieces_in_a_tray_gains_no_energy() {
    use rand_core::{Rng, SeedableRng};
    let walls = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]].map(|way: [f64; 2]| {
        format!("{{ shape = {{ plane = {way:?} }}, position = {:?} }}", way.map(|part| -0.15 * part))
    });
    let mut world = world::<f32, 2>(&format!(
        "dimension = 2\ncollider = [{}]
         body = [{{ model = 'voxels', shape = {{ sphere = 0.1 }}, cell = 0.0125, young = 2e4, cut_reserve = 10 }}]",
        walls.join(",")
    ));
    let (body, mut generator) = (only(&world), rand_pcg::Pcg64::seed_from_u64(10));
    let mut random = || f64::from(generator.next_u32()) / 2f64.powi(31) - 1.0;
    let mut given = world.body_model(body).unwrap().mass() * 9.81 * 0.15;
    for second in 1..=40 {
        let masses: Vec<_> = world.masses(body).unwrap().collect();
        let node = (random().abs() * masses.len() as f64) as usize % masses.len();
        let (before, poke) = (world.measure(body).unwrap(), [(); 2].map(|()| masses[node] * random()));
        world.apply_impulse(body, pliant_core::Anchor::node(node as u32), poke).unwrap();
        given += world.measure(body).unwrap().kinetic_energy - before.kinetic_energy;
        if second % 3 == 0 {
            let point = world.positions(body).unwrap().nth(node).unwrap();
            world.cut(body, point, [(); 2].map(|()| random()), 0.1 * random().abs()).unwrap();
        }
        assert_eq!((0..60).map(|_| world.step().non_finite).sum::<u32>(), 0);
        let now = world.measure(body).unwrap();
        assert!(now.kinetic_energy + now.elastic_energy < given, "at {second} s: {now:?}");
    }
    assert!(world.measure(body).unwrap().pieces > 5);
}
