//! How deep points are in a closed surface, by rays and distances to triangles, with nothing from the engine.

use glam::{DVec2, DVec3, Vec3Swizzles};

/// Along each side of the grid that sorts triangles by their shadows on the floor.
const BINS: usize = 24;

pub struct Shell {
    triangles: Vec<[DVec3; 3]>,
    shadow: [DVec2; 2],
    bins: Vec<Vec<usize>>,
}

fn shadow(points: &[DVec3]) -> [DVec2; 2] {
    points
        .iter()
        .fold([DVec2::MAX, DVec2::MIN], |[low, high], point| [low.min(point.xz()), high.max(point.xz())])
}

impl Shell {
    pub fn new(points: &[DVec3], triangles: &[[usize; 3]]) -> Self {
        let triangles: Vec<_> =
            triangles.iter().map(|triangle| triangle.map(|corner| points[corner])).collect();
        let mut shell =
            Self { shadow: shadow(triangles.as_flattened()), triangles, bins: vec![Vec::new(); BINS * BINS] };
        for index in 0..shell.triangles.len() {
            let [low, high] = shadow(&shell.triangles[index]).map(|corner| shell.bin(corner));
            for row in low[0]..=high[0] {
                (low[1]..=high[1]).for_each(|column| shell.bins[row * BINS + column].push(index));
            }
        }
        shell
    }

    fn bin(&self, at: DVec2) -> [usize; 2] {
        let [low, high] = self.shadow;
        ((at - low) / (high - low) * BINS as f64).to_array().map(|place| (place as usize).min(BINS - 1))
    }

    fn contains(&self, point: DVec3) -> bool {
        // Off any line of symmetry, so that the ray up from it meets no edge.
        let point = point + DVec3::new(1.3e-9, 0.0, 0.7e-9);
        let [row, column] = self.bin(point.xz());
        let over =
            self.bins[row * BINS + column].iter().map(|&index| crossing(&self.triangles[index], point));
        point.xz().cmpge(self.shadow[0]).all()
            && point.xz().cmple(self.shadow[1]).all()
            && over.sum::<f64>() > 0.5
    }

    /// The depth of the deepest point; zero if all are outside.
    pub fn deepest(&self, points: &[DVec3]) -> f64 {
        let depth = |&point: &DVec3| {
            self.triangles.iter().map(|corners| distance(corners, point)).fold(f64::MAX, f64::min)
        };
        points.iter().filter(|&&point| self.contains(point)).map(depth).fold(0.0, f64::max)
    }
}

/// 1 where the ray up from the point leaves through the triangle, −1 where it enters, and else 0.
fn crossing(corners: &[DVec3; 3], point: DVec3) -> f64 {
    let [a, b, c] = corners.map(|corner| corner - point);
    let sides = [a.cross(b).y, b.cross(c).y, c.cross(a).y];
    let passes = sides.iter().all(|side| side.signum() == sides[0].signum());
    if passes && a.dot(b.cross(c)) * sides[0] > 0.0 { sides[0].signum() } else { 0.0 }
}

fn distance(corners: &[DVec3; 3], point: DVec3) -> f64 {
    let [a, b, c] = corners.map(|corner| corner - point);
    let (normal, edges) = ((b - a).cross(c - a).normalize(), [(a, b), (b, c), (c, a)]);
    if edges.iter().all(|(from, to)| from.cross(*to).dot(normal) >= 0.0) {
        return a.dot(normal).abs();
    }
    let to_edge = |(from, to): (DVec3, DVec3)| {
        from.lerp(to, (from.dot(from - to) / from.distance_squared(to)).clamp(0.0, 1.0)).length()
    };
    edges.map(to_edge).into_iter().fold(f64::MAX, f64::min)
}
