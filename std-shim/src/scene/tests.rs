use proptest::prelude::*;

use super::*;
use crate::ErrorKind;

const BODY: &str = "[[body]]\nshape = { box = [1, 1, 1] }\nyoung = 1e6\n";
const REGION: &str = "region = { min = [0, 0, 0], max = [1, 1, 1] }";

/// Checks that the scene is refused with these words, and that the message points at `line`.
#[track_caller]
fn refused(text: &str, line: usize, words: &str) {
    let error = text.parse::<Scene>().expect_err(text);
    let message = error.to_string();
    assert_eq!(error.kind(), ErrorKind::BadInput);
    assert!(message.contains(words) && message.contains(&format!("scene:{line}:")), "{text}\n{message}");
}

#[test]
fn defaults_are_those_of_the_reference() {
    let scene: Scene = BODY.parse().unwrap();
    assert_eq!((scene.dimension(), scene.step(), scene.seconds()), (3, 1.0 / 60.0, 2.0));
    assert_eq!((scene.number(), scene.gravity), (NumberType::F32, DVec3::new(0.0, -9.81, 0.0)));
    let body = &scene.bodies[0];
    assert_eq!((body.friction, body.restitution, body.drag, body.damping), (0.5, 0.0, 0.0, None));
    assert_eq!(body.name, "body0");
}

#[test]
fn a_misspelt_key_is_named_before_the_faults_that_follow_from_it() {
    refused("[[body]]\nshape = { sphere = 1 }\nyuong = 1", 3, "did you mean `young`");
    refused("[[body]]\nshape = { sphere = 1 }\nyoungs_modulus = 1", 3, "did you mean `young`");
    refused("[[body]]\nshap = { sphere = 1 }", 2, "did you mean `shape`");
    refused("[[body]]\nshape = { spere = 1 }", 2, "did you mean `sphere`");
    refused("dimention = 2\ngravity = [0, 1]", 1, "did you mean `dimension`");
    refused("[[bodies]]", 1, "did you mean `body`");
    refused(&format!("{BODY}modle = 'pressure'\npressure = 1"), 4, "did you mean `model`");
    refused(&format!("{BODY}model = 'spring'"), 4, "did you mean `springs`");
    refused(&format!("{BODY}seconds = 3"), 4, "above the first table");
    refused(&format!("{BODY}name = 'beam'\n[[pin]]\nbody = 'baem'"), 6, "did you mean `beam`");
}

#[test]
fn a_bad_line_of_a_body_is_pointed_at() {
    for (line, words) in [
        ("mass = -1", "`mass` must be positive"),
        ("poisson = 0.5", "below 0.5"),
        ("poisson = -1", "above -1"),
        ("density = nan", "finite"),
        ("density = 1e999", ""),
        ("cell = inf", "finite"),
        ("cell = '5 kg'", "not a unit of a length"),
        ("cell = 5 mm", "with a unit goes in quotes"),
        ("cell = 0,5", "with a point"),
        ("nodes = 2.5", "whole number"),
        ("position = [0, 1]", "3 numbers"),
        ("position = [10, 10, '10 mm']", "only some numbers"),
        ("restitution = 1.5", "from 0 to 1"),
        ("stiffness = 5", "not both"),
        ("pressure = 5", "does not apply"),
        ("element = 'linear'", "does not apply"),
        ("relax = 5", "without `nodes`"),
        ("thickness = 1", "3-D"),
        ("model = 'pressure'", "no `pressure`"),
        ("levels = 2", "model = \"voxels\""),
        ("[[cut]]\nnormal = [1, 0, 0]", "cannot be cut"),
    ] {
        refused(&format!("{BODY}{line}"), 4, words);
    }
}

#[test]
fn keys_that_contradict_each_other_are_refused() {
    refused(&format!("{BODY}cell = 1\nnodes = 10"), 5, "line 4");
    refused(&format!("{BODY}density = 1\nmass = 10"), 5, "not both");
    refused(&format!("{BODY}name = 'a'\n{BODY}name = 'a'"), 8, "taken by the body on line 4");
    refused(&format!("{BODY}{BODY}[[pin]]\n{REGION}"), 7, "has no `body`");
    refused(&format!("{BODY}[[pin]]\n{REGION}\naxes = 'y'\nmove = [1, 0, 0]"), 7, "does not hold");
    refused(&format!("{BODY}[[load]]\n{REGION}\nforce = [1, 0, 0]\nfrom = 2\nuntil = 1"), 8, "never acts");
    refused(&format!("step = 0\n{BODY}"), 1, "positive");

    refused("[[body]]\nshape = { points = [[0, 0, 0]], links = [[0, 1]] }", 2, "from 0 to 0");
    refused("", 1, "no body");
}

#[test]
fn a_refused_setter_changes_nothing() {
    let mut scene = Scene::built_in();
    assert!(scene.set_step(0.0).is_err() && scene.set_seconds(f64::NAN).is_err());
    assert_eq!((scene.step(), scene.seconds()), (1.0 / 60.0, 3.0));
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let text = format!("\u{feff}step = \"250 µs\"\n{BODY}").replace('\n', "\r\n");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scene.TOML");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(Scene::from_file(&path).unwrap().step(), 0.000_25);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_scene_is_read_or_refused_with_its_place(
        at in 0..1100_usize,
        cut in 0..12_usize,
        patch in "[-\\[\\]{}=,.\"'\\\\ \t\n0-9a-zµ°€]{0,4}",
    ) {
        let mut text = include_str!("built_in.toml").to_owned();
        text.replace_range(at..at + cut, &patch);
        if let Err(error) = text.parse::<Scene>() {
            prop_assert!(error.to_string().contains("--> scene:"), "{error}");
        }
    }
}
