//! The search of a touch surface, which walks from the last facet.
//!
//! It follows the line through the ball's centre along the last normal, and steps across each edge that the line
//! passes outside of (Devillers, Pion and Teillaud, "Walking in a triangulation"). A grid gives a facet to start from, so
//! its cost does not depend on the mesh. Between its corners a facet bulges as their normals say.

use crate::elements::modes::memory::Cursor;
use crate::elements::modes::touch_surface::TouchSurface;
use crate::number::{RATIO, Real, Scalar, Vector};

/// The most facets that are looked at in one tick. A longer walk goes on in the next.
const MOST_FACETS: usize = 3;
/// A line meets a facet if no weight is further below zero than this.
const SLACK: f64 = 0.0625;
/// The bits of a barycentric weight.
const WEIGHT_BITS: u32 = 15;

/// A point of the surface.
pub(super) struct Foot<N> {
    pub(super) corners: [usize; 3],
    /// They add up to 2¹⁵.
    weights: [i32; 3],
    /// Whether the line meets the surface there.
    pub(super) is_hit: bool,
    /// The way from each corner to the ball's centre.
    offsets: [Vector<N, 3>; 3],
}

/// Half of a stored vector, so that sums of two stay in range.
#[inline(always)]
fn halved<N: Scalar>(vector: [i16; 3]) -> Vector<N, 3> {
    Vector(vector).map(|part| N::of_fraction(i32::from(part) << 15))
}

impl<N: Scalar> Foot<N> {
    /// A stored vector here, in 2⁻³⁰. The products have 16 bits on each side, which suits a small chip.
    #[inline(always)]
    fn blend_whole(&self, [a, b, c]: [&[i16; 3]; 3]) -> Vector<i32, 3> {
        let [first, second, third] = self.weights;
        Vector::from_fn(|axis| {
            first * i32::from(a[axis]) + second * i32::from(b[axis]) + third * i32::from(c[axis])
        })
    }

    /// Half of it, as ratios.
    #[inline(always)]
    pub(super) fn half(&self, corners: [&[i16; 3]; 3]) -> Vector<N, 3> {
        self.blend_whole(corners).map(N::of_fraction)
    }

    /// A mode's shape here as ratios, and half of its square.
    #[inline(always)]
    pub(super) fn shape(&self, corners: [&[i16; 3]; 3]) -> (Vector<N, 3>, N) {
        let whole = self.blend_whole(corners);
        let square = whole.map(|part| (part >> 15) * (part >> 15)).reduce(i32::saturating_add);
        (whole.map(|part| N::of_fraction(part << 1)), N::of_fraction(square))
    }

    /// Half of each weight.
    pub(super) fn half_weights(&self) -> Vector<N, 3> {
        Vector(self.weights).map(|weight| N::of_fraction(weight << (30 - WEIGHT_BITS)))
    }
}

impl<N: Scalar> TouchSurface<'_, N> {
    /// The facet to start from for a `centre` in metres, unless that is far from the surface.
    fn seed(&self, centre: Vector<N::Real, 3>) -> Option<usize> {
        let (record, mut cell) = (self.record, 0);
        for axis in (0..3).rev() {
            let place =
                (centre[axis] - Real::of_f32(record.origin[axis])) * Real::of_f32(record.inverse_cell);
            let index = place.truncated() as u32;
            if index >= record.counts[axis] {
                return None;
            }
            cell = cell * record.counts[axis] + index;
        }
        self.seeds.get(cell as usize).map(|&facet| facet.into())
    }

    /// A vertex of a facet, with the way from it to a `point`.
    fn corner(&self, facet: usize, corner: usize, point: Vector<N, 3>) -> Option<(usize, Vector<N, 3>)> {
        let vertex = usize::from(self.facets.get(facet)?.corners[corner]);
        Some((vertex, point - Vector(*self.seats.get(vertex)?)))
    }

    fn corners(&self, facet: usize, point: Vector<N, 3>) -> Option<[(usize, Vector<N, 3>); 3]> {
        Some([self.corner(facet, 0, point)?, self.corner(facet, 1, point)?, self.corner(facet, 2, point)?])
    }

    /// Moves a cursor to the `seed`, if it has no facet, or if a `point` is nearer to that and outside of it.
    fn consider(&self, cursor: &mut Cursor, seed: usize, point: Vector<N, 3>) -> Option<()> {
        let (vertex, way) = self.corner(seed, 0, point)?;
        let normal = self.vertices.get(vertex)?.normal;
        let distance = |corner| {
            Some(self.corner(cursor.facet.checked_sub(1)? as usize, corner, point)?.1).map(|way| way.dot(way))
        };
        let is_nearer = (0..3).filter_map(distance).reduce(N::lesser).map(|least| way.dot(way) < least);
        if is_nearer.is_none_or(|is_nearer| is_nearer && way.dot(halved(normal)) > N::zeroed()) {
            (cursor.facet, cursor.way) = (seed as u32 + 1, normal.map(|part| part >> 1));
        }
        Some(())
    }

    /// Finds the point under a ball's `centre`, in metres from the body's. One that `is_pressed` stays on its own side of
    /// the body.
    #[inline(never)]
    pub(super) fn walk(
        &self,
        cursor: &mut Cursor,
        (centre, unit): (Vector<N::Real, 3>, i32),
        is_pressed: bool,
    ) -> Option<Foot<N>> {
        let point = Vector::from_real(centre, unit);
        if !is_pressed {
            self.consider(cursor, self.seed(centre)?, point)?;
        }
        let way = Vector(cursor.way).map(|part| N::of_fraction(i32::from(part) << 16));
        let (mut facet, mut before) = (cursor.facet.checked_sub(1)? as usize, usize::MAX);
        let mut looked = 0;
        let (mut corners, areas, is_hit) = loop {
            let corners = self.corners(facet, point)?;
            // Twice the area that the line leaves across from each corner, as it is seen along the line.
            let (first, second) = (way.cross(corners[0].1), way.cross(corners[1].1));
            let areas = [second.dot(corners[2].1), -first.dot(corners[2].1), first.dot(corners[1].1)];
            let least = (0..2).fold(2, |least, at| if areas[at] < areas[least] { at } else { least });
            let next = usize::from(self.facets[facet].neighbours[least]);
            looked += 1;
            // A line that each of two facets leaves to the other lies on their edge, or misses the surface.
            if areas[least] >= N::zeroed() || next == before || looked == MOST_FACETS {
                let slack = (areas[0] + areas[1] + areas[2]).times(N::ratio(SLACK));
                break (corners, areas, slack > N::zeroed() && areas[least] > -slack);
            }
            (before, facet) = (facet, next);
        };
        if is_hit || !is_pressed {
            let areas = areas.map(|area| area.greater(N::zeroed()).to_real(0));
            let total = areas[0] + areas[1] + areas[2];
            let scale =
                if total > Real::ZERO { N::Real::of_count(1 << WEIGHT_BITS) / total } else { Real::ZERO };
            (cursor.found, cursor.weights) =
                (facet as u16, [0, 1].map(|at| (areas[at] * scale).truncated() as u16));
        } else {
            // Until the walk has caught up, the ball stays on the tangent plane that it had.
            corners = self.corners(cursor.found.into(), point)?;
        }
        let first = i32::from(cursor.weights[0]).min(1 << WEIGHT_BITS);
        let second = i32::from(cursor.weights[1]).min((1 << WEIGHT_BITS) - first);
        let foot = Foot {
            corners: corners.map(|corner| corner.0),
            weights: [first, second, (1 << WEIGHT_BITS) - first - second],
            is_hit,
            offsets: corners.map(|corner| corner.1),
        };
        // The line turns halfway to the new normal. All the way would swing in a hollow.
        let normal = foot.blend_whole(foot.corners.map(|vertex| &self.vertices[vertex].normal));
        cursor.way = core::array::from_fn(|axis| (cursor.way[axis] >> 1) + (normal[axis] >> 17) as i16);
        cursor.facet = facet as u32 + 1;
        Some(foot)
    }

    /// The unit normal at a foot, and how far a ball of that `radius` is above the smooth surface there.
    #[inline(never)]
    pub(super) fn height(&self, foot: &Foot<N>, radius: N::Real, unit: i32) -> (Vector<N, 3>, N::Real) {
        let stored = foot.corners.map(|vertex| &self.vertices[vertex].normal);
        let ((length, normal), weights) = (N::polar(foot.half(stored)), foot.half_weights());
        let normals = stored.map(|own| halved::<N>(*own));
        let (mut half, mut eighth) = (N::zeroed(), N::zeroed());
        for (own, next) in [(0, 1), (1, 2), (2, 0)] {
            half = half + normal.dot(foot.offsets[own]).times(weights[own]);
            let bend = (normals[own] - normals[next]).dot(foot.offsets[next] - foot.offsets[own]);
            eighth = eighth + bend.times(weights[own].times(weights[next]));
        }
        // Around a sharp edge the normals are so far apart that a parabola would be too flat.
        let shortfall = N::Real::ONE - length.to_real(RATIO) * Real::of_count(2);
        let rounding = radius * shortfall * shortfall * Real::HALF;
        (
            normal,
            (half.to_real(unit) - eighth.to_real(unit) * Real::of_count(2)) * Real::of_count(2) - rounding,
        )
    }
}
