//! Seams, doubled and degenerate faces, winding and holes.

use glam::DVec3;

use super::samples::{CORNERS, QUADS, corners, rows, triangles};
use super::{assert_solid, parse_as};
use crate::formats::MeshFile;
use crate::geometry::{cap_holes, holes, holes_are_small};

/// OBJ text of `faces` of a cube of `side` whose low corner is at `low`, each with vertices of its own.
fn cube(side: f64, low: [f64; 3], faces: &[[usize; 4]]) -> String {
    let vertex = |corner: usize| {
        let point = DVec3::from(CORNERS[corner].map(f64::from)) * side + DVec3::from(low);
        format!("v {} {} {}\n", point.x, point.y, point.z)
    };
    faces.iter().map(|face| face.map(vertex).concat() + "f -4 -3 -2 -1\n").collect()
}

fn inside_out() -> [[usize; 4]; 6] {
    QUADS.map(|[a, b, c, d]| [a, d, c, b])
}

fn obj(text: String) -> MeshFile {
    parse_as("obj", text).unwrap()
}

#[test]
fn seams_are_welded_and_the_seen_surface_keeps_them() {
    let mesh = obj(cube(1.0, [0.0; 3], &QUADS));
    assert_solid(&mesh, 8, 1.0);
    assert_eq!((mesh.seen.vertices.len(), mesh.warnings.len()), (24, 0));
}

#[test]
fn cracks_from_rounding_are_closed() {
    let mesh = obj(cube(1.0, [0.0; 3], &QUADS[..5]) + &cube(1.0, [-1e-10; 3], &QUADS[5..]));
    assert_solid(&mesh, 8, 1.0);
}

#[test]
fn triangles_listed_both_ways_count_once() {
    let backward: Vec<_> = triangles().iter().map(|&[a, b, c]| [c, b, a]).collect();
    let mesh =
        obj(corners("v @", 0) + &rows("f @", &backward, 0, 1) + &rows("f @", &triangles(), 0, 1) + "f 1 1 2");
    assert_solid(&mesh, 8, 1.0);
    assert_eq!(mesh.seen.facets.len(), 12);
}

#[test]
fn the_wall_between_two_glued_cubes_goes() {
    let mesh = obj(cube(1.0, [0.0; 3], &QUADS) + &cube(1.0, [0.0, 0.0, 1.0], &QUADS));
    assert_solid(&mesh, 12, 2.0);
    assert_eq!(mesh.welded.facets.len(), 20);
}

#[test]
fn a_triangle_with_no_area_goes_without_opening_a_crack() {
    let rest = rows("f @", &triangles()[2..], 0, 1);
    let mesh = obj(corners("v @", 0) + "v .5 .5 0\nf 1 4 9\nf 9 4 3\nf 1 9 3\nf 1 3 2\n" + &rest);
    assert_solid(&mesh, 9, 1.0);
    assert!((0..mesh.welded.facets.len()).all(|facet| mesh.welded.facet_area(facet) > 0.2));
}

#[test]
fn any_winding_ends_outward() {
    for pattern in 0..64 {
        let faces: Vec<_> =
            (0..6).map(|i| if pattern >> i & 1 == 1 { inside_out()[i] } else { QUADS[i] }).collect();
        assert_solid(&obj(cube(1.0, [1e3; 3], &faces)), 8, 1.0);
    }
}

#[test]
fn cavities_face_inward_and_islands_in_them_outward() {
    for faces in [QUADS, inside_out()] {
        let shells = [(1.0, 2.0), (5.0, 0.0), (3.0, 1.0), (2.0, 7.0)];
        let mesh = obj(shells.map(|(side, low)| cube(side, [low; 3], &faces)).concat());
        assert_solid(&mesh, 32, 125.0 - 27.0 + 1.0 + 8.0);
    }
}

#[test]
fn a_concave_face_is_divided_inside_its_outline() {
    let mesh = obj("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 6 1 2 3 4 5".into());
    assert_eq!(mesh.welded.area(), 3.0);
}

#[test]
fn a_hole_has_its_place_and_can_be_capped() {
    let mesh = obj(cube(1.0, [0.0; 3], &inside_out()[1..]));
    let [hole] = mesh.holes[..] else { panic!("{:?}", mesh.holes) };
    assert_eq!(hole.to_string(), "a hole of 4 edges, 1.41 across, at (0.5, 0.5, 0)");
    let capped = cap_holes(&mesh.welded);
    assert!(holes_are_small(&mesh.welded) && holes(&capped).is_empty());
    assert!((capped.volume() - 1.0).abs() < 1e-12);
}

#[test]
fn a_sheet_or_a_tube_is_no_solid() {
    for faces in [&QUADS[..1], &QUADS[2..]] {
        assert!(!holes_are_small(&obj(cube(1.0, [0.0; 3], faces)).welded));
    }
}

#[test]
fn a_tetrahedron_is_positive_in_all_24_orders() {
    let orders = (0..256).map(|code| [0, 2, 4, 6].map(|bit| code >> bit & 3));
    for order in orders.filter(|order| (0..4).all(|corner| order.contains(&corner))) {
        let nodes = "1,0,0,0\n2,6,,0\n3,0,1\n4,0,0,1\n5,9,9,9\n";
        let deck = format!("*NODE\n{nodes}*ELEMENT,TYPE=C3D4\n{}", rows("#, @", &[order], 1, 1));
        assert_solid(&parse_as("inp", deck).unwrap(), 4, 1.0);
    }
}
