use super::borders::unit_body;
use super::*;
use crate::Scene;

/// A refinement in a ball of radius 0.15 about the middle of the unit body's top.
fn on_top(dimension: usize, cell: f64) -> String {
    let position = &[0.0, 0.5, 0.0][..dimension];
    format!(
        "[[body.refine]]\nregion = {{ shape = {{ sphere = 0.15 }}, position = {position:?} }}\ncell = {cell:e}\n"
    )
}

fn refusal(scene: &str) -> String {
    scene.parse::<Scene>().and_then(|scene| scene.set_up()).unwrap_err().to_string()
}

/// The mean length of the edges whose middles are `wanted`.
fn mean_edge(mesh: &BodyMesh, wanted: impl Fn(DVec3) -> bool) -> f64 {
    let edges = mesh.springs.iter().map(|spring| spring.ends.map(|end| mesh.nodes[end as usize]));
    let lengths: Vec<f64> =
        edges.filter(|[a, b]| wanted(a.midpoint(*b))).map(|[a, b]| a.distance(b)).collect();
    lengths.iter().sum::<f64>() / lengths.len() as f64
}

#[test]
fn a_region_gets_its_cell_from_the_same_number_of_nodes() {
    // With one node to each square or cube, the edges of equilateral triangles are 1.07 sides long, and those of a
    // body-centred lattice 1.16 on average.
    for (dimension, count, cell, edge) in [(2, 300, 0.02, 1.07), (3, 900, 0.04, 1.16)] {
        let scene = unit_body(dimension, &format!("nodes = {count}\n{}", on_top(dimension, cell)));
        let setup = scene.parse::<Scene>().unwrap().set_up().unwrap();
        let mesh = &setup.bodies[0].mesh;
        let gap = |point: DVec3| point.distance(DVec3::Y / 2.0);
        assert_eq!((sound_pieces(mesh), &setup.warnings[..]), (1, &[][..]));
        assert_close(mesh.nodes.len() as f64, f64::from(count), 0.01);
        assert_close(mean_edge(mesh, |at| gap(at) < 0.15), edge * cell, 0.1);
        assert_close(mean_edge(mesh, |at| gap(at) < 0.15 && at.y > 0.4999), 1.07 * cell, 0.15);
        assert!(mean_edge(mesh, |at| gap(at) > 0.5) > 3.0 * cell);
        let quality = mesh.quality().unwrap();
        assert!(quality.min_angle > 15.0 && quality.min_edge > 0.5 * cell, "{quality:?}");
    }
}

#[test]
fn too_few_nodes_are_refused_with_a_count_that_is_enough() {
    for (dimension, count, cell) in [(2, 20, 0.02), (2, 130, 0.02), (3, 60, 0.04), (3, 200, 0.04)] {
        let scene =
            |count: &str| unit_body(dimension, &format!("nodes = {count}\n{}", on_top(dimension, cell)));
        let message = refusal(&scene(&count.to_string()));
        let advice = message.split_once("try `nodes = ").and_then(|rest| rest.1.split_once('`'));
        scene(advice.expect(&message).0).parse::<Scene>().unwrap().set_up().unwrap();
    }
}

#[test]
fn what_cannot_be_refined_is_refused_with_the_cure() {
    let refine = on_top(3, 0.05);
    for (keys, words) in [
        (format!("cell = 0.1\n{refine}"), "`nodes` in place of its `cell`"),
        (refine.clone(), "a file's own elements"),
        (format!("model = 'voxels'\n{refine}"), "the `voxels` model"),
        (format!("model = 'pressure'\npressure = 1\nnodes = 99\n{refine}"), "the `pressure` model"),
        (format!("model = 'shell'\nwall = 0.01\nnodes = 99\n{refine}"), "the `shell` model"),
        (format!("nodes = 500\n{}", on_top(3, 0.0)), "`cell`"),
        (format!("nodes = 500\n{}", on_top(3, 1e-4)), "too few"),
        (format!("nodes = 500\n{}", on_top(3, 1e-9)), "check its unit"),
        (format!("nodes = 500\n{}", refine.replace("0.5", "5")), "selects nothing"),
        (format!("nodes = 500\n{}", refine.replace("cell", "#")), "has no `cell`"),
        (format!("nodes = 500\n{refine}young = 1"), "unknown key `young`"),
    ] {
        let message = refusal(&unit_body(3, &keys));
        assert!(message.contains(words) && message.contains("scene:"), "{message}");
    }
}

#[test]
fn a_cell_that_is_no_finer_than_the_rest_gets_a_warning() {
    let scene = unit_body(2, &format!("nodes = 100\n{}", on_top(2, 4.0)));
    let warnings = scene.parse::<Scene>().unwrap().set_up().unwrap().warnings;
    assert!(warnings.len() == 1 && warnings[0].contains("no effect"), "{warnings:?}");
}
