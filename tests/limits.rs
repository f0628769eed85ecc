//! Past a limit the answer is a refusal that says what to change, and short of it there is none.

use pliant::{ErrorKind, MeshSummary, Scene};

use crate::oversized::{CASES, attempt};

#[test]
fn every_oversized_input_is_refused_with_its_cure() {
    for (what, name, make, words) in CASES {
        let folder = tempfile::tempdir().unwrap();
        make(&folder.path().join(name)).unwrap();
        let error = attempt(&folder.path().join(name)).unwrap_err();
        assert!(error.kind() == ErrorKind::BadInput && error.to_string().contains(words), "{what}: {error}");
    }
}

/// So a body that is refused before it is meshed would have been refused after.
#[test]
fn no_explicit_substep_outruns_sound() {
    for (mesh, spacing) in [("cell = 0.025", 0.025), ("nodes = 125", 0.025)] {
        for model in ["model = 'springs'", "model = 'fem'\npoisson = 0"] {
            let scene = format!(
                "integrator = 'explicit'\nstep = 0.01\n[[body]]\nshape = {{ box = [0.1, 0.1, 0.1] }}\nyoung = 1e9\n{model}\n{mesh}"
            );
            let substeps = scene.parse::<Scene>().unwrap().build().unwrap().summary().substeps;
            assert!(substeps as f64 > 0.01 * 1000.0 / spacing, "{substeps} in {scene}");
        }
    }
}

#[test]
fn a_mangled_header_line_or_transform_is_not_passed_over() {
    let read = |name, text: &str| MeshSummary::of_files(&[(name, text.as_bytes())]);
    let ply = include_str!("fuzz/seeds/ply/cube1.ply");
    assert!(
        read("a.ply", &ply.replace("element face", "comment an element\nmade by hand\nelement face"))
            .unwrap()
            .closed
    );
    let error = read("a.ply", &ply.replace("element face", "element\u{a0}face")).unwrap_err().to_string();
    assert!(error.contains("line 7") && error.contains("plain spaces"), "{error}");

    let gltf = include_str!("fuzz/seeds/gltf/cube1.gltf");
    let scaled =
        |scale: &str| read("a.gltf", &gltf.replace("\"mesh\":0", &format!("\"mesh\":0,\"scale\":{scale}")));
    assert!((scaled("[2,1,1]").unwrap().volume - 2.0).abs() < 1e-12);
    for scale in ["[\"2\",1,1]", "[2,1]", "2"] {
        assert!(scaled(scale).unwrap_err().to_string().contains("node 0: `scale` must be 3 numbers"));
    }
}
