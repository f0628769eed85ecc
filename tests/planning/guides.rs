//! The core's guides, as a game would use them.

use glam::DVec2;
use pliant_core::define::GuideDef;
use pliant_core::{Capacity, Error, Fixed, Limit, Model, Number, World};

use super::plan;
use crate::determinism::assert_repeats;
use crate::model_file::assert_survives_damage;
use crate::support::{assert_close, bake};

/// A bar of 4 kg, from x = −0.4 to 0.
fn bar(number: &str, keys: &str) -> String {
    format!(
        "dimension = 2
         number = '{number}'
         integrator = 'explicit'
         body = [{{ shape = {{ box = [0.4, 0.04] }}, position = [-0.2, 0], cell = 0.04, young = 3e4, mass = 4{keys} }}]\n"
    )
}

fn world(keys: &str) -> World<'static, f64, 2> {
    let model: Model = Box::leak(Box::new(bake(&bar("f64", keys)))).model();
    let spare = Capacity::guide(22, 200);
    let arena = vec![0; model.header().capacity().plus(spare).arena_size(f64::KIND)].leak();
    World::load_with(model, spare, arena).unwrap()
}

#[test]
fn a_guide_keeps_its_speed_against_drag_and_bears_the_weight() {
    let mut world = world(", drag = 5");
    let body = world.bodies().next().unwrap();
    let guide = world.add_guide(body, &GuideDef::new(&[[-0.2, 0.0], [3.0, 0.0]], 0.5, 0.01)).unwrap();
    (0..120).for_each(|_| assert!(world.step().is_clean()));
    let measures = world.measure(body).unwrap();
    assert_close(measures.velocity[0], 0.5, 1e-4);
    assert_close(world.guidance(guide).unwrap().force, 4.0 * 5.0 * 0.5, 1e-3);
    assert!(measures.centroid[1].abs() < 1e-6);
    world.remove_load(guide).unwrap();
    assert_eq!(world.guidance(guide), Err(Error::StaleHandle));
}

#[test]
fn a_guide_at_its_most_force_gives_newton_s_acceleration() {
    let mut world = world("");
    let (body, mut guide) =
        (world.bodies().next().unwrap(), GuideDef::new(&[[-0.2, 0.0], [30.0, 0.0]], 10.0, 0.01));
    guide.max_force = 2.0;
    world.add_guide(body, &guide).unwrap();
    (0..60).for_each(|_| assert!(world.step().is_clean()));
    assert_close(world.measure(body).unwrap().velocity[0], 2.0 / 4.0, 0.01);
}

#[test]
fn nodes_on_their_own_bend_a_bar_onto_a_circle() {
    let arc =
        (0..=60).map(|at| f64::from(at) * 0.05).map(|angle| [0.3 * angle.sin(), 0.3 - 0.3 * angle.cos()]);
    let (path, mut world): (Vec<_>, _) = ([[-0.4, 0.0]].into_iter().chain(arc).collect(), world(""));
    let (body, mut guide) = (world.bodies().next().unwrap(), GuideDef::new(&path, 0.5, 0.002));
    // The pull is no stiffer than the substep allows.
    world.set_step(0.001).unwrap();
    (guide.per_node, guide.frequency) = (true, 250.0);
    guide.goal_node = Some(world.nearest_node(body, [0.0, 0.02]).unwrap());
    let guide = world.add_guide(body, &guide).unwrap();
    (0..2500).for_each(|_| assert!(world.step().is_clean()));
    assert!(world.guidance(guide).unwrap().arrived);
    let radii = world.positions(body).unwrap().map(|node| DVec2::from(node).distance(DVec2::new(0.0, 0.3)));
    radii.for_each(|radius| assert!(((radius - 0.3).abs() - 0.02).abs() < 0.006, "{radius}"));
}

#[test]
fn a_refused_guide_changes_nothing() {
    let mut world = world("");
    let (body, line) = (world.bodies().next().unwrap(), [[0.0, 0.0], [1.0, 0.0]]);
    let long: Vec<_> = (0..400).map(|at| [f64::from(at), 0.0]).collect();
    let mut beyond = GuideDef::new(&line, 1.0, 0.1);
    beyond.nodes = &[22];
    let paths: [&[[f64; 2]]; 3] = [&line[..1], &[[0.0; 2]; 2], &[[0.0; 2], [f64::NAN; 2]]];
    let faulty = paths
        .map(|path| GuideDef::new(path, 1.0, 0.1))
        .into_iter()
        .chain([beyond, GuideDef::new(&line, 0.0, 0.1)]);
    faulty.for_each(|guide| assert!(matches!(world.add_guide(body, &guide), Err(Error::Invalid(_)))));
    assert_eq!(world.add_guide(body, &GuideDef::new(&long, 1.0, 0.1)), Err(Error::Full(Limit::Extra)));
    assert_eq!(world.guides().count(), 0);
    let guide = world.add_guide(body, &GuideDef::new(&line, 1.0, 0.1)).unwrap();
    assert_eq!(world.redirect(guide, &long), Err(Error::Full(Limit::Extra)));
    assert!(world.set_load(guide, [1.0, 0.0]).is_err() && world.guide_path(guide).unwrap().eq(line));
}

#[test]
fn a_baked_path_repeats_with_no_heap_in_every_number_type() {
    let baked = |number: &str, mode: &str| {
        let motion =
            plan(&format!("{}plan = [{{ waypoints = [[0.5, 0.2]], mode = '{mode}' }}]", bar(number, "")));
        super::path(&motion);
        motion.bake().unwrap()
    };
    for mode in ["uniform", "per_node"] {
        assert_repeats::<f32, 2>(&baked("f32", mode), 30);
        assert_repeats::<f64, 2>(&baked("f64", mode), 30);
        assert_repeats::<Fixed, 2>(&baked("fixed", mode), 30);
    }
}

#[test]
fn a_damaged_guide_causes_no_panic() {
    let scene = "dimension = 2
         body = [{ shape = { box = [0.2, 0.1] }, cell = 0.1, young = 1e4 }]
         plan = [{ waypoints = [[0.25, 0]], mode = 'per_node' }]";
    assert_survives_damage::<f32, 2>(&plan(scene).bake().unwrap());
}
