//! Broken files get a message that names the place and the cause, and never a panic.

use std::path::Path;

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use serde_json::json;

use super::samples::{self, words};
use super::{parse_as, read_as};
use crate::formats::{READERS, read};

#[track_caller]
fn assert_refused(extension: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    let message = read_as(extension, bytes).unwrap_err().to_string();
    assert!(message.contains(&format!("mesh.{extension}: ")) && message.contains(cause), "{message}");
}

#[test]
fn missing_empty_and_unknown_files_are_named() {
    assert_eq!(read(Path::new("nowhere.obj")).unwrap_err().to_string(), "nowhere.obj: no such file");
    READERS.iter().for_each(|(extension, _)| assert_refused(extension, "\u{feff} \n", "the file is empty"));
    assert_refused("fbx", "Kaydara", "must end in one of .obj .stl");
}

#[test]
fn utf16_without_a_byte_order_mark_is_refused_with_its_cure() {
    for (extension, text) in samples::texts() {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_refused(extension, bytes, "save it as UTF-8");
        }
    }
}

#[test]
fn a_fault_in_text_names_its_line() {
    assert_refused("obj", "v 0 0 0\r\nv 1 nan 0\r\n", "line 2: a coordinate is not finite");
    assert_refused("obj", "v 0 0 0\rv 1 0\rv 0 0 1", "line 2: the line ends where a coordinate should be");
    assert_refused("obj", "v 0 0 0\nv 0,5 0 0", "line 2: expected a coordinate, found `0,5`; write numbers");
    assert_refused("obj", "v 0 0 0\nv\u{a0}1 0 0", "line 2: a no-break space");
    assert_refused("obj", "v 0 0 0\nf 1 2 9\nv 1 0 0", "line 2: vertex 9 does not exist");
    assert_refused("inp", "*NODE\n1,0,0,0\n*ELEMENT,TYPE=C3D4\n1,1,2,3,4", "line 4: node 2 is not defined");
    for (extension, text) in samples::texts() {
        let broken = text.replacen("1 1 1\n", "1 inf 1\n", 1).replacen("1 1 1 0\n", "1 inf 1 0\n", 1);
        assert_refused(extension, broken.replacen("1, 1, 1\n", "1, inf, 1\n", 1), "not finite");
    }
}

#[test]
fn a_truncated_file_is_never_taken_for_another_solid() {
    for (extension, bytes) in samples::all() {
        for mesh in (0..bytes.len()).filter_map(|length| parse_as(extension, &bytes[..length]).ok()) {
            let is_whole = mesh.holes.is_empty() && (mesh.summary().volume - 1.0).abs() < 1e-12;
            // OBJ has no count and no end mark, so all that shows is the hole.
            assert!(is_whole || (extension == "obj" && !mesh.holes.is_empty()), "{extension}");
        }
    }
}

#[test]
fn lying_headers_are_refused_before_anything_is_allocated() {
    assert_refused("off", "OFF\n4000000000 1 0\n", "line 2: the header claims 4000000000 vertices");
    assert_refused("ply", "ply\nformat ascii 1.0\nelement vertex 4000000000\n", "claims 4000000000");
    assert_refused("msh", "$NOD\n4000000000\n", "claims 4000000000");
    assert_refused("stl", [vec![0; 80], words(&[-1; 30])].concat(), "claims 4294967295 triangles");
    let swelling = samples::deflated_vtu().replace("Points='8'", "Points='19000000'");
    assert_refused("vtu", swelling, "too many for a file of this size");
    assert_refused(
        "vtu",
        samples::deflated_vtu().replace("Points='8'", "Points='1'"),
        "longer than the header",
    );
    let (mut json, buffer) = samples::gltf();
    json["accessors"][0]["count"] = 4e9.into();
    assert_refused("glb", samples::glb((json, buffer)), "claims 4000000000 entries");
}

#[test]
fn loops_and_deep_nesting_are_refused() {
    assert_refused("vtu", "<a b='/>'><!-- </a> -->".repeat(100_000), "nested");
    assert_refused("gltf", "[".repeat(100_000), "recursion limit");
    assert_refused("inp", "*INCLUDE, INPUT=mesh.inp", "files are included");
    assert_refused("vox", samples::vox([1; 3], &[[0; 4]], &[], 0), "loops");
    let (mut json, buffer) = samples::gltf();
    json["nodes"][0]["children"] = json!([0]);
    assert_refused("glb", samples::glb((json, buffer)), "its own ancestor");
}

#[test]
fn cells_that_cannot_be_read_are_not_dropped() {
    let (_, text) = samples::texts().into_iter().find(|(extension, _)| *extension == "vtk").unwrap();
    assert_refused("vtk", text.replacen("14\n", "42\n", 1), "cell 0: cells of type 42 are not read");
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Pcg32) {
    const INSERTS: [&[u8]; 9] =
        [b"-", b"0", b"9999999999", b"1e29", b"e-320", b"\n", b" ", b"\xff\xff\xff\x7f", "é".as_bytes()];
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let (place, other) = (below(bytes.len()), below(bytes.len()));
    let end = bytes.len().min(place + 1 + below(12));
    match below(6) {
        0 => bytes[place] = below(256) as u8,
        1 => bytes[place] = b'0' + below(10) as u8,
        2 => bytes.swap(place, other),
        3 => _ = bytes.drain(place..end),
        4 => _ = bytes.splice(other..other, bytes[place..end].to_vec()),
        _ => _ = bytes.splice(place..place, INSERTS[below(INSERTS.len())].iter().copied()),
    }
}

/// `PLIANT_MUTATIONS` sets the number of trials of each sample.
#[test]
fn mutated_files_give_an_error_or_a_sound_mesh() {
    let trials = std::env::var("PLIANT_MUTATIONS").map_or(1000, |trials| trials.parse().unwrap());
    let mut random = Pcg32::seed_from_u64(1);
    for (extension, original) in samples::all() {
        for trial in 0..trials {
            let mut bytes = original.clone();
            (0..=trial % 3).for_each(|_| mutate(&mut bytes, &mut random));
            let Ok(mesh) = parse_as(extension, &bytes) else { continue };
            assert!(mesh.summary().volume.is_finite() && mesh.seen.area().is_finite(), "{extension} {trial}");
            assert_eq!(mesh.seen.facets.len(), mesh.welded.facets.len());
        }
    }
}
