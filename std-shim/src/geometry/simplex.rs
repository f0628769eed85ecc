//! Formulas for one segment, triangle or tetrahedron, given by its corners.

use glam::DVec3;
use pliant_core::kernels::{closest_on_segment, closest_on_triangle};

/// The positions of a cell's corners.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Simplex {
    corners: [DVec3; 4],
    count: usize,
}

impl std::ops::Deref for Simplex {
    type Target = [DVec3];

    fn deref(&self) -> &[DVec3] {
        &self.corners[..self.count]
    }
}

impl Simplex {
    pub(crate) fn new(points: &[DVec3], cell: &[u32]) -> Self {
        Self::of(cell.iter().map(|&corner| points[corner as usize]))
    }

    pub(crate) fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        let mut simplex = Self { corners: [DVec3::ZERO; 4], count: 0 };
        for point in points {
            simplex.corners[simplex.count] = point;
            simplex.count += 1;
        }
        simplex
    }

    /// The corners of the face opposite each corner of an element, wound outwards.
    pub(crate) fn faces(corners: usize) -> &'static [&'static [usize]] {
        match corners {
            3 => &[&[1, 2], &[2, 0], &[0, 1]],
            _ => &[&[1, 2, 3], &[0, 3, 2], &[0, 1, 3], &[0, 2, 1]],
        }
    }

    /// The ends of each edge.
    pub(crate) fn edges(corners: usize) -> &'static [[usize; 2]] {
        &[[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]][..corners * (corners - 1) / 2]
    }

    pub(crate) fn face(&self, opposite: usize) -> Self {
        Self::of(Self::faces(self.count)[opposite].iter().map(|&corner| self.corners[corner]))
    }

    pub(crate) fn centre(&self) -> DVec3 {
        self.iter().sum::<DVec3>() / self.count as f64
    }

    /// The corners of the longest edge, and its length.
    pub(crate) fn longest_edge(&self) -> ([usize; 2], f64) {
        let edges = Self::edges(self.count).iter().map(|&[a, b]| ([a, b], self[a].distance(self[b])));
        edges.fold(([0, 1], 0.0), |longest, edge| if edge.1 > longest.1 { edge } else { longest })
    }

    /// The signed volume of a tetrahedron, or the signed area of a triangle in the plane.
    pub(crate) fn volume(&self) -> f64 {
        let [a, b, c, d] = self.corners;
        let normal = (b - a).cross(c - a);
        if self.count == 3 { normal.z / 2.0 } else { normal.dot(d - a) / 6.0 }
    }

    /// The outward normal of a facet, as long as its area (in the plane, its length).
    pub(crate) fn area_vector(&self) -> DVec3 {
        let [a, b, c, _] = self.corners;
        if self.count == 2 { (b - a).cross(DVec3::Z) } else { (b - a).cross(c - a) / 2.0 }
    }

    /// The gradient of each corner's barycentric weight in an element.
    pub(crate) fn gradients(&self) -> [DVec3; 4] {
        let scale = -1.0 / (self.volume() * (self.count - 1) as f64);
        std::array::from_fn(|i| if i < self.count { self.face(i).area_vector() * scale } else { DVec3::ZERO })
    }

    /// The barycentric weights of a point in an element, or of its projection on a segment or a triangle.
    pub(crate) fn weights(&self, point: DVec3) -> [f64; 4] {
        let [a, b, c, d] = self.corners;
        let (b, c, d, point) = (b - a, c - a, d - a, point - a);
        let [u, v, w] = match self.count {
            2 => [point.dot(b) / b.length_squared(), 0.0, 0.0],
            3 => {
                let normal = b.cross(c);
                let dual = normal / normal.length_squared();
                [point.cross(c).dot(dual), b.cross(point).dot(dual), 0.0]
            }
            _ => [c.cross(d), d.cross(b), b.cross(c)].map(|side| side.dot(point) / b.cross(c).dot(d)),
        };
        [1.0 - u - v - w, u, v, w]
    }

    /// The point of the simplex that is nearest to `point`.
    pub(crate) fn closest_point(&self, point: DVec3) -> DVec3 {
        let [a, b, c, _] = &self.corners;
        match self.count {
            2 => closest_on_segment([a.to_array(), b.to_array()], point.to_array()).into(),
            3 => closest_on_triangle([a.to_array(), b.to_array(), c.to_array()], point.to_array()).into(),
            _ => self.closest_in_tetrahedron(point),
        }
    }

    fn closest_in_tetrahedron(&self, point: DVec3) -> DVec3 {
        let weights = self.weights(point);
        // A weight is not a number in a flat tetrahedron, whose faces must then all be tried.
        let beyond = (0..4).filter(|&i| weights[i] < 0.0 || !weights[i].is_finite());
        beyond
            .map(|i| self.face(i).closest_point(point))
            .min_by(|p, q| p.distance_squared(point).total_cmp(&q.distance_squared(point)))
            .unwrap_or(point)
    }
}
