//! Cut faces are checked by their areas, and by the field on them.

use std::f64::consts::PI;

use glam::{DQuat, DVec3};

use super::*;
use crate::geometry::{Cells, Primitive, Solid, Surface, delaunay};
use crate::picture::Paint;

fn solid(primitive: Primitive) -> Solid {
    Solid::primitive(primitive, 3).unwrap()
}

fn whole(surface: &Surface) -> Frame {
    Frame { figures: vec![Figure::new(surface.clone(), Paint::Palette(0))], ..Frame::new(3) }
}

fn view(camera: Option<&str>, section: &str) -> View {
    View { camera: camera.map(|text| text.parse().unwrap()), section: Some(section.parse().unwrap()) }
}

fn cut(surface: &Surface, view: View, interior: &Interior) -> [Figure; 2] {
    let plane = SectionPlane::new(&view, || whole(surface)).unwrap();
    plane.cut(&whole(surface).figures[0], Some(interior)).collect::<Vec<_>>().try_into().unwrap()
}

fn without_elements(none: &Cells) -> Interior<'_> {
    Interior { positions: &[], rest: &[], tetrahedra: none, values: None, parts: Vec::new(), colour: 0 }
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 0.015, "{found} is not {expected}");
}

#[test]
fn the_half_that_faces_the_camera_goes() {
    let ball = solid(Primitive::Sphere { radius: 1.0 });
    for (camera, section, axis, left) in [
        (None, "x", 0, [-1.0, 0.0]),
        (None, "y=600 mm", 1, [-1.0, 0.6]),
        (Some("0,-90"), "y=0.6", 1, [0.6, 1.0]),
        (Some("-150,20"), "z=-0.6", 2, [-0.6, 1.0]),
    ] {
        let view = view(camera, section);
        let [rest, face] = cut(ball.surface(), view, &without_elements(&Cells::new(4)));
        let Bounds { min, max } = rest.surface.bounds();
        assert!((min[axis] - left[0]).abs() < 0.01 && (max[axis] - left[1]).abs() < 0.01, "{section}");
        assert_close(face.surface.area(), PI * (1.0 - view.section.unwrap().at.unwrap_or(0.0).powi(2)));
    }
}

#[test]
fn a_face_keeps_its_hole_and_bridges_a_gap_in_the_surface() {
    let torus = solid(Primitive::Torus { radius: 2.0, tube: 1.0 }).surface().clone();
    let mut leaky = Surface { facets: Cells::new(3), ..torus.clone() };
    let kept = torus.facets.iter().enumerate().filter(|(facet, _)| facet % 23 != 0);
    kept.for_each(|(_, facet)| leaky.facets.push(facet));
    for surface in [torus, leaky] {
        let [_, face] = cut(&surface, view(None, "y"), &without_elements(&Cells::new(4)));
        assert_close(face.surface.area(), 8.0 * PI);
    }
}

#[test]
fn parts_and_fields_follow_the_deformation() {
    let stretch = DVec3::new(2.0, 1.0, 1.0);
    let grid = (0..64).map(|node| DVec3::from([1, 4, 16].map(|stride| f64::from(node / stride % 4) - 1.5)));
    let rest: Vec<_> = grid.collect();
    let positions: Vec<_> = rest.iter().map(|node| node * stretch).collect();
    let heights: Vec<_> = rest.iter().map(|node| node.y).collect();
    let ball = solid(Primitive::Sphere { radius: 1.0 }).placed(stretch, DQuat::IDENTITY, DVec3::ZERO);
    let tumour = solid(Primitive::Sphere { radius: 0.2 }).placed(DVec3::ONE, DQuat::IDENTITY, 0.6 * DVec3::X);
    let tetrahedra = delaunay(&rest);
    let mut interior = Interior {
        positions: &positions,
        rest: &rest,
        parts: vec![&tumour],
        ..without_elements(&tetrahedra)
    };

    let [_, Figure { surface, paint, .. }] = cut(ball.surface(), view(None, "z"), &interior);
    let Paint::Parts { owners, .. } = paint else { panic!("{paint:?}") };
    let inside: Vec<_> = (0..owners.len()).filter(|&facet| owners[facet] == Some(0)).collect();
    assert_close(inside.iter().map(|&facet| surface.facet_area(facet)).sum(), 2.0 * PI * 0.2 * 0.2);
    assert!(inside.iter().all(|&facet| (surface.facet(facet).centre().x - 1.2).abs() < 0.41));

    interior.values = Some(&heights);
    let [_, face] = cut(ball.surface(), view(None, "z"), &interior);
    let mut painted = face.surface.vertices.iter().zip(face.paint.values());
    assert!(!face.borders.is_empty() && painted.all(|(vertex, value)| (vertex.y - value).abs() < 0.05));
}

#[test]
fn a_plane_that_misses_the_bodies_says_where_they_are() {
    let cube = solid(Primitive::Box { size: DVec3::ONE });
    let plane = |section| SectionPlane::through(&view(None, section), || whole(cube.surface()));
    assert!(plane("z=0.5").is_ok());
    assert!(plane("z=5").unwrap_err().to_string().contains("from -0.5 to 0.5 m"));
}
