//! However a valid file is spelt, it gives the same solid.

use std::fs;

use serde_json::json;

use super::samples::{self, TETRAHEDRA, corners, rows};
use super::{assert_solid, parse_as, read_as};
use crate::formats::{MeshSummary, read};

#[test]
fn every_format_gives_the_same_cube() {
    for (extension, bytes) in samples::all() {
        let mesh = read_as(&extension.to_uppercase(), bytes).unwrap();
        assert_solid(&mesh, 8, 1.0);
        assert_eq!((mesh.summary().min, mesh.summary().max), ([0.0; 3], [1.0; 3]), "{extension}");
    }
}

#[test]
fn case_line_ends_and_encoding_make_no_difference() {
    for (extension, text) in samples::texts() {
        let marked = format!("\u{feff}{text}");
        let spellings = [
            text.to_uppercase().into_bytes(),
            text.to_lowercase().into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', " \n\n\t").into_bytes(),
            text.replace(' ', "\t").trim_end().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.into_bytes(),
        ];
        spellings.iter().for_each(|bytes| assert_solid(&read_as(extension, bytes).unwrap(), 8, 1.0));
    }
}

#[test]
fn a_comment_may_be_in_any_code_page() {
    let (_, text) = samples::texts().into_iter().find(|(extension, _)| *extension == "obj").unwrap();
    assert_solid(&read_as("obj", [b"# W\xfcrfel\n", text.as_bytes()].concat()).unwrap(), 8, 1.0);
}

#[test]
fn the_header_of_binary_stl_may_begin_like_a_byte_order_mark() {
    let is_binary_stl = |(extension, bytes): &(&str, Vec<u8>)| *extension == "stl" && bytes.contains(&0);
    let (_, mut bytes) = samples::all().into_iter().find(is_binary_stl).unwrap();
    bytes[..2].copy_from_slice(&[0xff, 0xfe]);
    assert_solid(&read_as("stl", bytes).unwrap(), 8, 1.0);
}

#[test]
fn tetgen_counts_from_zero_or_one_and_opens_by_either_file() {
    let folder = tempfile::tempdir().unwrap();
    let [nodes, elements] = ["cube.1.node", "cube.1.ele"].map(|name| folder.path().join(name));
    for first in [0, 1] {
        fs::write(&nodes, format!("# cube\n8 3 0 1\n{}", corners("# @ 7", first))).unwrap();
        fs::write(&elements, format!("5 4 0\n{}# end", rows("# @", &TETRAHEDRA, first, first))).unwrap();
        assert_solid(&read(&nodes).unwrap(), 8, 1.0);
        assert_solid(&read(&elements).unwrap(), 8, 1.0);
    }
    fs::remove_file(nodes).unwrap();
    assert!(read(&elements).unwrap_err().to_string().ends_with("cube.1.node: no such file"));
}

#[test]
fn negative_obj_indices_count_back_from_their_own_line() {
    let text = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf -4 -1 -2 -3 # floor\n\
                v 0 0 1\nv 1 0 1\nf -6/1 -5/1 \\\n -1//2 -2/1/2\n\
                v 1 1 1\nv 0 1 1\nf -4 -3 -2 -1\nf 2 3 -2 -3\nf 3 4 -1 -2\nf 4 1 5 -1";
    assert_solid(&parse_as("obj", text).unwrap(), 8, 1.0);
}

#[test]
fn neighbouring_hexahedra_are_split_along_the_same_diagonals() {
    for stride in [1, 5, 7, 11] {
        let tag = |[x, y, z]: [usize; 3]| (x + 3 * y + 6 * z) * stride % 12;
        let mut points: Vec<_> = (0..12).map(|i| [i % 3, i / 3 % 2, i / 6]).collect();
        points.sort_by_key(|&point| tag(point));
        let bricks =
            [0, 1].map(|shift| samples::CORNERS.map(|[x, y, z]| tag([x + shift, y, z].map(usize::from))));
        let (nodes, bricks) = (rows("#, @", &points, 1, 0), rows("#, @", &bricks, 1, 1));
        let mesh = parse_as("inp", format!("*NODE\n{nodes}*ELEMENT, TYPE=C3D8\n{bricks}")).unwrap();
        assert_solid(&mesh, 12, 2.0);
        assert_eq!(mesh.welded.facets.len(), 20);
    }
}

#[test]
fn abaqus_instances_are_moved_then_turned() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("nodes.inp"), corners("#, @", 1)).unwrap();
    let deck = "*Part, name=Cube\n*Node\n*Include, input=nodes.inp\n*Element,\n type=C3D8\n1,1,2,3,4,5,6,7,8\n\
                *End Part\n*Instance, name=a, part=CUBE\n*End Instance\n\
                *Instance, name=b, part=Cube\n3,0,0\n0,0,0, 0,0,1, 90\n*End Instance\n";
    fs::write(folder.path().join("deck.inp"), deck).unwrap();
    let mesh = read(&folder.path().join("deck.inp")).unwrap();
    assert_solid(&mesh, 16, 2.0);
    assert!((mesh.summary().max[1] - 4.0).abs() < 1e-12 && (mesh.summary().min[0] + 1.0).abs() < 1e-12);
}

#[test]
fn gltf_nodes_compose_and_may_mirror() {
    let (mut json, buffer) = samples::gltf();
    json["nodes"] = json!([{"scale": [-2, 1, 1], "children": [1]}, {"translation": [1, 0, 0], "mesh": 0}]);
    json["buffers"][0]["uri"] = "the%20data.bin".into();
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("the data.bin"), buffer).unwrap();
    fs::write(folder.path().join("cube.gltf"), json.to_string()).unwrap();
    let mesh = read(&folder.path().join("cube.gltf")).unwrap();
    assert_solid(&mesh, 8, 2.0);
    assert_eq!((mesh.summary().min[0], mesh.warnings.len()), (-4.0, 0));
}

#[test]
fn voxels_are_placed_by_the_scene_graph_with_y_up() {
    // 17 is a quarter turn about z, which takes the model's x to the file's y, and so to our −z.
    let bytes = samples::vox([4, 2, 2], &[[3, 1, 1, 1]], &["_r", "17", "_t", "10 0 5"], 1);
    assert_eq!(parse_as("vox", bytes).unwrap().voxels, Some(vec![[9, 5, -2]]));
}

#[test]
fn files_in_memory_find_each_other_and_never_the_disk() {
    let (nodes, elements) =
        (format!("8\n{}", corners("# @", 1)), format!("5\n{}", rows("# @", &TETRAHEDRA, 1, 1)));
    let pair = [("a/cube.node", nodes.as_bytes()), ("a/cube.ELE", elements.as_bytes())];
    assert_eq!(MeshSummary::of_files(&pair).unwrap().tetrahedra, 5);
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("cube.ele"), &elements).unwrap();
    let beside = folder.path().join("cube.node");
    let error = MeshSummary::of_files(&[(beside.to_str().unwrap(), nodes.as_bytes())]).unwrap_err();
    assert!(error.to_string().ends_with("cube.ele: no such file"), "{error}");
}
