//! Scan conversion of triangles, and a depth buffer that records which one is nearest at each sample.

use std::ops::Range;

use glam::{DVec2, DVec3};

use crate::geometry::Bounds;

/// Samples along each side of a pixel.
pub(super) const SAMPLES: usize = 3;

/// Calls `run` for each row of a grid of `size` with the cells whose centres the triangle covers, as
/// indices into the grid, and with z at the first of them and its rise to the next.
pub(super) fn scan(mut corners: [DVec3; 3], size: [usize; 2], mut run: impl FnMut(Range<usize>, f32, f32)) {
    corners.sort_unstable_by(|a, b| a.y.total_cmp(&b.y));
    let [top, middle, bottom] = corners;
    let normal = (middle - top).cross(bottom - top);
    let slope = -normal.truncate() / normal.z;
    if !slope.is_finite() {
        return;
    }
    let first_after = |edge: f64, limit: usize| ((edge + 0.5) as usize).min(limit);
    let lean = |from: DVec3, to: DVec3| (to.x - from.x) / (to.y - from.y);
    let long = lean(top, bottom);
    for (from, to) in [(top, middle), (middle, bottom)] {
        let short = lean(from, to);
        for row in first_after(from.y, size[1])..first_after(to.y, size[1]) {
            let y = row as f64 + 0.5;
            let [a, b] =
                [top.x + long * (y - top.y), from.x + short * (y - from.y)].map(|x| first_after(x, size[0]));
            let z = top.z + slope.dot(DVec2::new(a.min(b) as f64 + 0.5, y) - top.truncate());
            run(row * size[0] + a.min(b)..row * size[0] + a.max(b), z as f32, slope.x as f32);
        }
    }
}

/// The nearest triangle at a sample, and how near it is.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) triangle: u32,
    pub(super) z: f32,
}

impl Hit {
    pub(super) const NONE: Self = Self { triangle: u32::MAX, z: f32::NEG_INFINITY };
}

/// Covers only the pixels that the triangles reach.
pub(super) struct DepthBuffer {
    pub(super) columns: Range<usize>,
    pub(super) rows: Range<usize>,
    hits: Vec<Hit>,
}

impl DepthBuffer {
    pub(super) fn new(triangles: impl Iterator<Item = [DVec3; 3]> + Clone, screen: DVec2) -> Self {
        let bounds = Bounds::of(triangles.clone().flatten());
        let low = bounds.min.truncate().floor().clamp(DVec2::ZERO, screen);
        let high = bounds.max.truncate().ceil().clamp(low, screen);
        let [columns, rows] = [0, 1].map(|axis| low[axis] as usize..high[axis] as usize);
        let size = [columns.len() * SAMPLES, rows.len() * SAMPLES];
        let mut hits = vec![Hit::NONE; size[0] * size[1]];
        for (corners, triangle) in triangles.zip(0..) {
            let corners = corners.map(|corner| ((corner.truncate() - low) * SAMPLES as f64).extend(corner.z));
            scan(corners, size, |cells, mut z, rise| {
                for hit in &mut hits[cells] {
                    if z > hit.z {
                        *hit = Hit { triangle, z };
                    }
                    z += rise;
                }
            });
        }
        Self { columns, rows, hits }
    }

    /// The samples of one pixel, unless they are all empty.
    pub(super) fn pixel(&self, column: usize, row: usize) -> Option<[[Hit; SAMPLES]; SAMPLES]> {
        if !self.columns.contains(&column) || !self.rows.contains(&row) {
            return None;
        }
        let stride = self.columns.len() * SAMPLES;
        let first = ((row - self.rows.start) * stride + column - self.columns.start) * SAMPLES;
        let mut hits = [[Hit::NONE; SAMPLES]; SAMPLES];
        for (line, hits) in hits.iter_mut().enumerate() {
            hits.copy_from_slice(&self.hits[first + line * stride..][..SAMPLES]);
        }
        hits.as_flattened().iter().any(|hit| hit.triangle != Hit::NONE.triangle).then_some(hits)
    }

    /// Whether something lies clearly in front of `point` all over its pixel.
    pub(super) fn hides(&self, point: DVec3) -> bool {
        let hits = self.pixel(point.x as usize, point.y as usize);
        hits.is_some_and(|hits| hits.as_flattened().iter().all(|hit| f64::from(hit.z) > point.z + 1.0))
    }
}
