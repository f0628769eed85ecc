use std::f64::consts::PI;

use glam::{DQuat, DVec2, DVec3, UVec3};

use super::*;

fn primitives() -> impl Iterator<Item = Solid> {
    let shapes = [
        Primitive::Box { size: DVec3::new(1.0, 2.0, 3.0) },
        Primitive::Sphere { radius: 0.7 },
        Primitive::Capsule { radius: 0.4, length: 1.1 },
        Primitive::Cylinder { radius: 0.6, length: 0.9 },
        Primitive::Torus { radius: 1.0, tube: 0.3 },
    ];
    [2, 3]
        .into_iter()
        .flat_map(move |dimension| shapes.map(|shape| Solid::primitive(shape, dimension).unwrap()))
}

fn grid(side: u32) -> Vec<DVec3> {
    (0..side.pow(3)).map(|i| (UVec3::new(i, i / side, i / side / side) % side).as_dvec3()).collect()
}

#[test]
fn closed_forms_agree_with_the_facets() {
    for solid in primitives() {
        let solid =
            solid.placed(DVec3::new(2.0, -1.0, 0.5), DQuat::from_rotation_z(0.3), DVec3::new(5.0, 6.0, 7.0));
        let (exact, faceted) = (solid.moments(), solid.surface().moments());
        assert!((faceted.total / exact.total - 1.0).abs() < 0.015);
        assert!(exact.centroid.abs_diff_eq(faceted.centroid, 1e-9));
        assert!(exact.covariance.abs_diff_eq(faceted.covariance, 0.01 * exact.covariance.x_axis.x));
        assert!(solid.bounds().size().abs_diff_eq(solid.surface().bounds().size(), 0.02));
    }
}

#[test]
fn inside_and_nearest_agree_with_the_facets() {
    for solid in primitives() {
        let faceted = Solid::from_surface(solid.surface().clone());
        for point in grid(9).into_iter().map(|at| (at - 4.0) * 0.25) {
            let point = if solid.dimension() == 2 { point.with_z(0.0) } else { point };
            let distance = solid.closest_point(point).distance(point);
            assert!((faceted.closest_point(point).distance(point) - distance).abs() < 0.01);
            assert!(distance < 0.01 || solid.contains(point, 0.0) == faceted.contains(point, 0.0));
            assert!(solid.contains(point, distance + 1e-9) && faceted.contains(point, distance + 0.01));
        }
    }
}

#[test]
fn a_ball_has_the_volume_of_a_ball() {
    let ball = Solid::primitive(Primitive::Sphere { radius: 2.0 }, 3).unwrap();
    assert!((ball.volume() - 32.0 / 3.0 * PI).abs() < 1e-12);
}

#[test]
fn polygons_wind_either_way_and_may_not_cross() {
    let square =
        |low: f64, high: f64| [[low, low], [high, low], [high, high], [low, high]].map(DVec2::from).to_vec();
    let backwards = |points: Vec<DVec2>| points.into_iter().rev().collect::<Vec<_>>();
    for (border, hole) in
        [(square(0.0, 3.0), square(1.0, 2.0)), (backwards(square(0.0, 3.0)), backwards(square(1.0, 2.0)))]
    {
        let frame = Solid::polygon(&border, &[hole]).unwrap();
        assert!((frame.volume() - 8.0).abs() < 1e-12);
        assert!(
            frame.contains(DVec3::new(0.5, 1.0, 0.0), 0.0) && !frame.contains(DVec3::new(1.5, 1.5, 0.0), 0.0)
        );
    }
    let refusal =
        |border: &[DVec2], holes: &[Vec<DVec2>]| Solid::polygon(border, holes).unwrap_err().to_string();
    assert!(
        refusal(&[[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]].map(DVec2::from), &[]).contains("crosses")
    );
    assert!(refusal(&[DVec2::ZERO, DVec2::X, DVec2::X * 2.0], &[]).contains("crosses"));
    assert!(refusal(&square(0.0, 3.0), &[square(2.0, 4.0)]).contains("crosses"));
    assert!(refusal(&square(0.0, 3.0), &[square(4.0, 5.0)]).contains("outside"));
    assert!(refusal(&square(0.0, 3.0), &[square(0.5, 2.5), square(1.0, 2.0)]).contains("hole 2"));
}

#[test]
fn grid_points_triangulate_without_flat_cells() {
    let mut nodes = grid(7);
    nodes.push(nodes[100]);
    let mesh = SimplexMesh { simplices: delaunay(&nodes), nodes };
    assert!((0..mesh.simplices.len()).all(|at| mesh.simplex(at).volume() > 1.0 / 6.0 - 1e-12));
    assert!((mesh.volume() - 216.0).abs() < 1e-9);
    assert_eq!(mesh.boundary().facets.len(), 6 * 72);
}

#[test]
fn no_point_lies_inside_a_delaunay_sphere() {
    let nodes: Vec<DVec3> = grid(5)
        .iter()
        .map(|at| *at + (at.dot(DVec3::new(12.9, 78.2, 37.7)) * DVec3::new(1.0, 2.3, 3.7)).map(f64::sin))
        .collect();
    for corners in delaunay(&nodes).iter() {
        let simplex = Simplex::new(&nodes, corners);
        let lifted = |point: DVec3| {
            simplex.iter().zip(simplex.weights(point)).map(|(at, w)| w * at.length_squared()).sum::<f64>()
        };
        assert!(
            simplex.volume() > 0.0 && nodes.iter().all(|&node| node.length_squared() > lifted(node) - 1e-6)
        );
    }
}

#[test]
fn a_regular_tetrahedron_has_its_known_angle() {
    let nodes =
        [DVec3::ZERO, DVec3::new(1.0, 1.0, 0.0), DVec3::new(0.0, 1.0, 1.0), DVec3::new(1.0, 0.0, 1.0)];
    let quality = Quality::of(&nodes, &delaunay(&nodes), 0.0).unwrap();
    let angle = (1.0f64 / 3.0).acos().to_degrees();
    assert!((quality.min_angle - angle).abs() < 1e-9 && (quality.max_angle - angle).abs() < 1e-9);
    assert!((quality.mean_edge - 2f64.sqrt()).abs() < 1e-12);
}

#[test]
fn a_box_tree_finds_what_a_full_search_finds() {
    let scattered =
        |at: &DVec3| (at.dot(DVec3::new(12.9, 78.2, 37.7)) * DVec3::new(1.0, 2.3, 3.7)).map(f64::sin);
    let all: Vec<DVec3> = grid(6).iter().map(scattered).collect();
    for count in [0, 1, 4, 5, 8, 9, 17, 100] {
        let points = &all[..count];
        let tree = BoxTree::of_points(points);
        for &query in &all[100..] {
            let square = |item: usize| points[item].distance_squared(query);
            let nearest = (0..count).min_by(|&a, &b| square(a).total_cmp(&square(b)));
            assert_eq!(tree.nearest(query, square), nearest);
            assert_eq!(tree.nearest_within(query, 0.5, square), nearest.filter(|&item| square(item) < 0.25));
            let mut visits = vec![0; count];
            tree.visit(|bounds| bounds.distance_squared(query) <= 0.25, |item| visits[item] += 1);
            assert!((0..count).all(|item| visits[item] == 1 || (visits[item] == 0 && square(item) > 0.25)));
        }
    }
}
