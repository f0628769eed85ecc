use std::f64::consts::PI;

use super::*;

use crate::{Scene, SolveSettings};

/// A unit cube or square about the origin, with these further keys and tables.
pub(super) fn unit_body(dimension: usize, keys: &str) -> String {
    let size = vec![1; dimension];
    format!("dimension = {dimension}\n[[body]]\nshape = {{ box = {size:?} }}\nyoung = 1e6\n{keys}")
}

/// A mesh, and each part's share of each of its simplices.
struct Body {
    mesh: BodyMesh,
    fractions: Vec<Vec<f64>>,
}

fn set_up(scene: &str) -> (Body, Vec<String>) {
    let mut setup = scene.parse::<Scene>().unwrap().set_up().unwrap();
    let body = setup.bodies.remove(0);
    (
        Body { mesh: body.mesh, fractions: body.parts.into_iter().map(|part| part.fractions).collect() },
        setup.warnings,
    )
}

/// The volume of a part, and the share of it that is in elements of mixed material.
fn volume_and_mixed_share(body: &Body, part: usize) -> (f64, f64) {
    let (mut total, mut mixed) = (0.0, 0.0);
    for (nodes, &fraction) in body.mesh.simplices.iter().zip(&body.fractions[part]) {
        let volume = fraction * Simplex::new(&body.mesh.nodes, nodes).volume();
        total += volume;
        mixed += if fraction < 1.0 { volume } else { 0.0 };
    }
    (total, mixed / total)
}

#[test]
fn a_round_inclusion_keeps_its_volume_in_whole_elements() {
    let ball = "region = { shape = { sphere = 0.1 } }";
    for (dimension, count, volume) in [(2, 100, PI * 0.01), (3, 700, PI * 0.004 / 3.0)] {
        let tables = format!("[[body.part]]\n{ball}\nyoung = 2e7\n[[body.refine]]\n{ball}\ncell = 0.055");
        let (body, warnings) = set_up(&unit_body(dimension, &format!("nodes = {count}\n{tables}")));
        let (found, mixed) = volume_and_mixed_share(&body, 0);
        assert_close(found, volume, 0.02);
        assert!(mixed < 0.01 && warnings.is_empty(), "{mixed}, {warnings:?}");
        assert_eq!(sound_pieces(&body.mesh), 1);
        let quality = body.mesh.quality().unwrap();
        assert!(quality.min_angle > 15.0 && quality.min_edge > 0.5 * 0.055, "{quality:?}");
        for (material, fraction) in body.mesh.materials.iter().zip(&body.fractions[0]) {
            assert_close(material.young, 1e6 + 1.9e7 * fraction, 1e-12);
        }
    }
}

#[test]
fn flat_borders_are_followed_to_the_surface() {
    let tilted = "{ shape = { plane = [0.3, 1, 0.2] } }";
    let flush = "{ min = [-0.5, -0.5, -0.5], max = [0.5, 0.13, 0.5] }";
    let buried = "{ min = [-0.2, -0.2, -0.2], max = [0.2, 0.2, 0.2] }";
    for (region, volume) in [(tilted, 0.5), (flush, 0.63), (buried, 0.064)] {
        let (body, _) = set_up(&unit_body(3, &format!("nodes = 600\n[[body.part]]\nregion = {region}")));
        let (found, mixed) = volume_and_mixed_share(&body, 0);
        let quality = body.mesh.quality().unwrap();
        assert_close(found, volume, 0.005);
        assert!(mixed < 0.01, "{region}: {mixed}");
        assert!(quality.min_angle > 15.0 && quality.volume_error.abs() < 1e-9, "{region}: {quality:?}");
    }
}

#[test]
fn a_later_part_hides_the_border_of_an_earlier_one() {
    let layer = |top: f64| format!("[[body.part]]\nregion = {{ min = [-1, -1], max = [1, {top}] }}\n");
    let disc = "[[body.part]]\nregion = { shape = { sphere = 0.2 } }";
    let (body, _) = set_up(&unit_body(2, &format!("nodes = 300\n{}{disc}", layer(0.0))));
    for (part, area) in [0.5 - PI * 0.02, PI * 0.04].into_iter().enumerate() {
        let (found, mixed) = volume_and_mixed_share(&body, part);
        assert_close(found, area, 0.01);
        assert!(mixed < 0.05, "{mixed}");
    }
}

#[test]
fn a_part_that_is_too_small_to_follow_is_mixed_by_volume_with_a_warning() {
    let part = "[[body.part]]\nregion = { shape = { sphere = 0.04 } }\nyoung = 2e7";
    let (body, warnings) = set_up(&unit_body(3, &format!("nodes = 200\n{part}")));
    assert_close(volume_and_mixed_share(&body, 0).0, PI * 0.04f64.powi(3) / 0.75, 0.2);
    assert!(body.mesh.quality().unwrap().min_angle > 15.0);
    assert!(warnings.len() == 1 && warnings[0].contains("[[body.refine]]"), "{warnings:?}");
}

#[test]
fn two_layers_stretch_as_springs_in_series() {
    for (dimension, count) in [(2, 60), (3, 300)] {
        let point = |x: f64, rest: f64| format!("{:?}", &[x, rest, rest][..dimension]);
        let between =
            |from, to| format!("region = {{ min = {}, max = {} }}", point(from, -1.0), point(to, 1.0));
        let keys = format!(
            "model = 'fem'\npoisson = 0\nnodes = {count}\n[[body.part]]\n{}\nyoung = 2e7\n\
             [[pin]]\n{}\n[[pin]]\n{}\nmove = {}",
            between(0.13, 1.0),
            between(-1.0, -0.5),
            between(0.5, 1.0),
            point(0.01, 0.0),
        );
        let thickness = if dimension == 2 { "thickness = 1" } else { "" };
        let scene = format!("gravity = {}\n{thickness}\n{}", point(0.0, 0.0), unit_body(dimension, &keys));
        let solved = scene.parse::<Scene>().unwrap().solve(&SolveSettings::default()).unwrap();
        assert_close(solved.summary().pins[1].force[0], 0.01 / (0.63 / 1e6 + 0.37 / 2e7), 1e-3);
    }
}
