//! One triangle, or in 2-D one segment: its normal, its nearest point, and where a ray meets it.

use super::bounds::{V3, unit};
use crate::number::{Real, Vector};

/// The corners of a triangle. A segment repeats its second corner.
#[derive(Clone, Copy)]
pub(crate) struct Corners {
    pub(crate) at: [V3; 3],
    pub(crate) is_segment: bool,
}

impl Corners {
    /// The outward normal, as long as the segment or as twice the triangle's area.
    #[inline(always)]
    pub(crate) fn area_normal(&self) -> V3 {
        let [a, b, c] = self.at;
        (b - a).outer(if self.is_segment { Vector([0.0, 0.0, 1.0]) } else { c - a })
    }

    #[inline(always)]
    pub(crate) fn normal(&self) -> Option<V3> {
        unit(self.area_normal())
    }

    /// The point that has these barycentric weights.
    #[inline(always)]
    pub(crate) fn blend(&self, weights: [f32; 3]) -> V3 {
        let [a, b, c] = self.at;
        a + (b - a) * weights[1] + (c - a) * weights[2]
    }

    /// The corners' weights at the point that is nearest to `point`.
    #[inline]
    pub(crate) fn nearest(&self, point: V3) -> [f32; 3] {
        let [a, b, c] = self.at;
        let (ab, ac, way) = (b - a, c - a, point - a);
        let (bb, cc, bc) = (ab.inner(ab), ac.inner(ac), ab.inner(ac));
        let (pb, pc) = (way.inner(ab), way.inner(ac));
        let part = |along: f32, square: f32| if along <= 0.0 { 0.0 } else { (along / square).at_most(1.0) };
        if self.is_segment {
            let t = part(pb, bb);
            return [1.0 - t, t, 0.0];
        }
        let (u, v, whole) = (cc * pb - bc * pc, bb * pc - bc * pb, bb * cc - bc * bc);
        if u >= 0.0 && v >= 0.0 && u + v < whole {
            let (u, v) = (u / whole, v / whole);
            return [1.0 - u - v, u, v];
        }
        let (s, t, r) = (part(pb, bb), part(pc, cc), part(pc - pb - bc + bb, bb + cc - 2.0 * bc));
        // The square of the distance, less what is the same for all three edges.
        let square = |[_, u, v]: [f32; 3]| u * (u * bb + 2.0 * (v * bc - pb)) + v * (v * cc - 2.0 * pc);
        let nearer = |a, b| if square(a) <= square(b) { a } else { b };
        nearer(nearer([1.0 - s, s, 0.0], [1.0 - t, 0.0, t]), [0.0, 1.0 - r, r])
    }

    /// The t at which `from + t × way` meets it, from either side.
    pub(crate) fn cast(&self, from: V3, way: V3) -> Option<f32> {
        let normal = self.area_normal();
        let t = (self.at[0] - from).inner(normal) / way.inner(normal);
        let hit = from + way * t;
        let miss = self.blend(self.nearest(hit)) - hit;
        let size = (self.at[1] - self.at[0]).extent() + (hit - from).extent();
        // The tolerance makes neighbouring facets overlap, so that rounding lets no ray pass between them.
        (t >= 0.0 && miss.extent() <= 4e-6 * size).then_some(t)
    }
}
