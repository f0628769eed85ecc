//! Triangles, two ways to make a surface of them, and its file.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use glam::{DVec3, IVec3};

/// Of cells with `N` corners.
#[derive(Default)]
pub struct Mesh<const N: usize> {
    pub points: Vec<DVec3>,
    pub cells: Vec<[usize; N]>,
}

impl<const N: usize> Mesh<N> {
    /// Returns their numbers.
    pub fn add(&mut self, points: impl IntoIterator<Item = DVec3>) -> Vec<usize> {
        let first = self.points.len();
        self.points.extend(points);
        (first..self.points.len()).collect()
    }
}

/// The cosine and the sine of `count` even angles.
pub fn circle(count: usize) -> impl Iterator<Item = (f64, f64)> {
    (0..count).map(move |at| TAU * at as f64 / count as f64).map(|angle| (angle.cos(), angle.sin()))
}

impl Mesh<3> {
    pub fn obj(&self) -> String {
        let points = self.points.iter().map(|p| format!("v {:.7} {:.7} {:.7}\n", p.x, p.y, p.z));
        points
            .chain(self.cells.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1)))
            .collect()
    }

    pub fn add_quad(&mut self, [a, b, c, d]: [usize; 4]) {
        let halves = [[a, b, c], [a, c, d]].into_iter();
        self.cells.extend(halves.filter(|&[a, b, c]| a != b && b != c && c != a));
    }

    /// The side between two rings, which run anticlockwise seen from beyond the second. A ring may be one point.
    pub fn join(&mut self, from: &[usize], to: &[usize]) {
        let at = |ring: &[usize], place: usize| ring[place % ring.len()];
        for place in 0..from.len().max(to.len()) {
            self.add_quad([at(from, place), at(from, place + 1), at(to, place + 1), at(to, place)]);
        }
    }

    /// Adds a closed surface from pole to pole. `point` takes the way between them, from 0 to 1, and the
    /// cosine and the sine of the angle around.
    pub fn add_loft(&mut self, [rings, sides]: [usize; 2], point: impl Fn(f64, f64, f64) -> DVec3) {
        let mut ring = |ring: usize| {
            let count = if ring == 0 || ring == rings { 1 } else { sides };
            self.add(circle(count).map(|(cos, sin)| point(ring as f64 / rings as f64, cos, sin)))
        };
        let rings: Vec<_> = (0..=rings).map(&mut ring).collect();
        rings.windows(2).for_each(|pair| self.join(&pair[0], &pair[1]));
    }

    /// Where `field` is zero, within `reach` cells of the origin, by Gibson's surface nets.
    pub fn of_field(cell: f64, reach: IVec3, field: impl Fn(DVec3) -> f64) -> Self {
        let (mut mesh, mut vertices) = (Self::default(), BTreeMap::new());
        let on_surface = |mut point: DVec3| {
            for _ in 0..3 {
                let slope =
                    DVec3::from(DVec3::AXES.map(|axis| (field(point + axis * 1e-6) - field(point)) / 1e-6));
                point -= slope * field(point) / slope.length_squared();
            }
            point
        };
        let range = |axis: usize| -reach[axis]..reach[axis];
        let grid =
            range(0).flat_map(|x| range(1).flat_map(move |y| range(2).map(move |z| IVec3::new(x, y, z))));
        let inside = |node: IVec3| field(node.as_dvec3() * cell) < 0.0;
        for (node, axis) in grid.flat_map(|node| (0..3).map(move |axis| (node, axis))) {
            let [along, u, v] = [0, 1, 2].map(|next| IVec3::AXES[(axis + next) % 3]);
            if inside(node) != inside(node + along) {
                let mut corners = [node - u - v, node - v, node, node - u].map(|low| {
                    let add = || mesh.add([on_surface((low.as_dvec3() + 0.5) * cell)])[0];
                    *vertices.entry(low.to_array()).or_insert_with(add)
                });
                if !inside(node) {
                    corners.reverse();
                }
                mesh.add_quad(corners);
            }
        }
        mesh
    }
}
