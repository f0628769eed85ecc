//! How well shaped a mesh's elements are.

use glam::DVec3;

use super::{Cells, Simplex};

/// The extremes of a mesh of tetrahedra, or of triangles in 2-D.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The smallest angle between two faces of an element (in 2-D, two sides), in degrees.
    pub min_angle: f64,
    /// The largest such angle, in degrees.
    pub max_angle: f64,
    /// The shortest edge, in metres.
    pub min_edge: f64,
    /// The mean of the elements' edges, in metres.
    pub mean_edge: f64,
    /// The longest edge, in metres.
    pub max_edge: f64,
    /// The volume of the mesh over that of the shape, less one.
    pub volume_error: f64,
}

impl Quality {
    /// Measures the simplices, or returns `None` if there are none.
    pub(crate) fn of(nodes: &[DVec3], simplices: &Cells, volume_error: f64) -> Option<Self> {
        let pairs = Simplex::edges(simplices.corners());
        let mut quality = Self {
            min_angle: 180.0,
            max_angle: 0.0,
            min_edge: f64::INFINITY,
            mean_edge: 0.0,
            max_edge: 0.0,
            volume_error,
        };
        for simplex in simplices.iter().map(|corners| Simplex::new(nodes, corners)) {
            for &[a, b] in pairs {
                let [first, second] = [a, b].map(|corner| simplex.face(corner).area_vector());
                let angle = first.cross(second).length().atan2(-first.dot(second)).to_degrees();
                let edge = simplex[a].distance(simplex[b]);
                quality.min_angle = quality.min_angle.min(angle);
                quality.max_angle = quality.max_angle.max(angle);
                quality.min_edge = quality.min_edge.min(edge);
                quality.max_edge = quality.max_edge.max(edge);
                quality.mean_edge += edge / (pairs.len() * simplices.len()) as f64;
            }
        }
        (!simplices.is_empty()).then_some(quality)
    }
}

impl Simplex {
    /// An element's least height over its longest edge: 0.82 for a regular tetrahedron, negative if it is
    /// inside out, and never more than the sine of any of its angles. That edge counts as at least
    /// `least_size` long.
    pub(crate) fn fatness(&self, least_size: f64) -> f64 {
        let mut face = 0.0f64;
        let mut edge = least_size * least_size;
        (0..self.len()).for_each(|corner| face = face.max(self.face(corner).area_vector().length_squared()));
        Self::edges(self.len()).iter().for_each(|&[a, b]| edge = edge.max(self[a].distance_squared(self[b])));
        if face > 0.0 { (self.len() - 1) as f64 * self.volume() / (face * edge).sqrt() } else { 0.0 }
    }
}
