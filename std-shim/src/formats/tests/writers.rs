//! What is written reads back, and a failed write spoils nothing.

use std::{fs, io};

use super::{assert_solid, parse_as, samples};
use crate::formats::{Field, Grid, write_atomically, write_gmsh, write_obj, write_pvd, write_vtu};
use crate::geometry::SimplexMesh;

const AWKWARD_NAME: &str = "a \"<b>\" &\nv 9 9 9";

fn cube(shift: f64) -> SimplexMesh {
    let (_, text) = samples::texts().into_iter().find(|(extension, _)| *extension == "mesh").unwrap();
    let mut mesh = parse_as("mesh", text).unwrap().tetrahedra.unwrap();
    mesh.nodes.iter_mut().for_each(|node| *node += shift);
    mesh
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn attributes(xml: &str, name: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    document.descendants().filter_map(|node| Some(node.attribute(name)?.to_owned())).collect()
}

#[test]
fn obj_and_gmsh_keep_several_bodies_apart() {
    let (a, b) = (cube(0.1), cube(7.0));
    let obj = written(|out| write_obj(out, &[(AWKWARD_NAME, &a.boundary()), ("b", &b.boundary())]));
    assert_solid(&parse_as("obj", obj).unwrap(), 16, 2.0);
    let mesh = parse_as("msh", written(|out| write_gmsh(out, &[&a, &b]))).unwrap();
    assert_solid(&mesh, 16, 2.0);
    assert_eq!(mesh.tetrahedra.unwrap().nodes, [a.nodes, b.nodes].concat());
}

#[test]
fn vtu_keeps_every_bit_and_names_stay_text() {
    let mesh = cube(0.1);
    let cell_fields = &[Field { name: AWKWARD_NAME, components: 1, values: &[1.0; 5] }];
    let grid = Grid { points: &mesh.nodes, cells: &[&mesh.simplices], cell_fields, ..Grid::default() };
    let xml = written(|out| write_vtu(out, &grid));
    assert_eq!(attributes(&xml, "Name").last().unwrap(), AWKWARD_NAME);
    assert_eq!(parse_as("vtu", xml).unwrap().tetrahedra, Some(mesh));
    let series = written(|out| write_pvd(out, &[(0.25, AWKWARD_NAME.into())]));
    assert_eq!(
        [attributes(&series, "timestep"), attributes(&series, "file")].concat(),
        ["0.25", AWKWARD_NAME]
    );
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.obj");
    write_atomically(&path, |out| out.write_all(b"old")).unwrap();
    let failure =
        write_atomically(&path, |out| out.write_all(&[0; 99_999]).and(Err(io::Error::other("full"))));
    assert!(failure.unwrap_err().to_string().ends_with("out.obj: cannot be written: full"));
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_new_file_has_the_usual_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let [plain, atomic] = ["plain", "atomic"].map(|name| folder.path().join(name));
    fs::write(&plain, "").unwrap();
    write_atomically(&atomic, |_| Ok(())).unwrap();
    assert_eq!(fs::metadata(atomic).unwrap().permissions(), fs::metadata(plain).unwrap().permissions());
}
