//! Any number of points spread evenly over a circle or a sphere.

use std::f64::consts::{GOLDEN_RATIO, TAU};

use glam::{DAffine3, DQuat, DVec2, DVec3};
use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::geometry::{Cells, Surface, outline};

/// `map` places the ball of radius 1. `count` is more than `dimension`.
pub(super) fn surface(map: DAffine3, dimension: usize, count: usize) -> Surface {
    let mut surface = if dimension == 2 {
        outline(&[(0..count).map(|i| DVec2::from_angle(TAU * i as f64 / count as f64)).collect()])
    } else {
        sphere(count)
    };
    surface.transform(map);
    surface
}

/// The subdivided icosahedron for 12, 42, 162, 642, … points, and otherwise Fibonacci's spiral.
fn sphere(count: usize) -> Surface {
    let levels = (0..12).find(|level| count == (10 << (2 * level)) + 2);
    let Some(levels) = levels else { return hull((0..count).map(|i| spiral(i, count)).collect()) };
    let corners = (0..12).map(|i| {
        let mut corner = DVec3::ZERO;
        corner[i / 4] = if i & 1 == 0 { -1.0 } else { 1.0 };
        corner[(i / 4 + 1) % 3] = if i & 2 == 0 { GOLDEN_RATIO } else { -GOLDEN_RATIO };
        corner.normalize()
    });
    (0..levels).fold(hull(corners.collect()), |coarse, _| {
        let edges = coarse.facets.iter().flat_map(|at| [[at[0], at[1]], [at[1], at[2]], [at[2], at[0]]]);
        let middle =
            |[a, b]: [u32; 2]| (coarse.vertices[a as usize] + coarse.vertices[b as usize]).normalize();
        hull(coarse.vertices.iter().copied().chain(edges.filter(|[a, b]| a < b).map(middle)).collect())
    })
}

fn spiral(index: usize, count: usize) -> DVec3 {
    let height = 1.0 - (2 * index + 1) as f64 / count as f64;
    let around = DVec2::from_angle(TAU * index as f64 / GOLDEN_RATIO) * (1.0 - height * height).sqrt();
    DVec3::new(around.x, height, around.y)
}

/// The convex hull of points on the unit sphere: the Delaunay triangles of their stereographic projection
/// from the last point, and a fan from that point to the rim.
fn hull(vertices: Vec<DVec3>) -> Surface {
    let pole = vertices.len() - 1;
    let to_pole = DQuat::from_rotation_arc(vertices[pole], DVec3::NEG_Z);
    let project = |&vertex: &DVec3| {
        let turned = to_pole * vertex;
        spade::mitigate_underflow(Point2::new(turned.x / (1.0 + turned.z), turned.y / (1.0 + turned.z)))
    };
    let plane = DelaunayTriangulation::<Point2<f64>>::bulk_load_stable(
        vertices[..pole].iter().map(project).collect(),
    )
    .expect("points away from the pole project to finite places");
    let mut facets = Cells::new(3);
    for face in plane.inner_faces() {
        facets.push(&face.vertices().map(|vertex| vertex.index() as u32));
    }
    for edge in plane.convex_hull() {
        facets.push(&[edge.from().index(), edge.to().index(), pole].map(|vertex| vertex as u32));
    }
    Surface { vertices, facets }
}
