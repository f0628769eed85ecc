//! Places the inner nodes by the iterated Voronoi method of Deussen, Kobbelt and Tücke: from a random start,
//! each moves to the centroid of its Voronoi region, clipped to the body. The regions are measured on a
//! jittered grid of samples inside the body, which clips them to any shape.

use glam::{DVec3, UVec3};

use super::border_nodes::BorderNodes;
use super::sizing::Sizing;
use crate::geometry::{Bounds, BoxTree, Solid, spatial_order};
use crate::random::Random;

/// In spacings: the depth of the layer that belongs to the surface's nodes, and the least depth of an inner
/// node.
const SURFACE_LAYER: f64 = 0.5;
const CLEARANCE: f64 = 0.35;
/// Samples whose nearest nodes are looked for together.
const BATCH: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) point: DVec3,
    pub(super) spacing: f64,
    /// The number of nodes that its volume is due.
    pub(super) due: f64,
    /// Whether an inner node may start here.
    pub(super) deep: bool,
}

/// Points that fill a body, more densely where it is refined, in an order that keeps neighbours together.
pub(super) struct Samples<'a> {
    body: &'a Solid,
    samples: Vec<Sample>,
}

impl<'a> Samples<'a> {
    /// Samples a body with `per_side` points along each spacing.
    pub(super) fn new(body: &'a Solid, sizing: &Sizing, per_side: u32, random: &mut Random) -> Self {
        let dimension = body.dimension() as u32;
        let mut samples = Vec::new();
        for (cell, is_full) in sizing.boxes(body) {
            let pitch = cell.size() / f64::from(per_side);
            let volume: f64 = pitch.to_array()[..body.dimension()].iter().product();
            let clear = is_full
                && !body.is_near(cell.centre(), cell.size().length() / 2.0 + SURFACE_LAYER * sizing.spacing);
            for index in 0..per_side.pow(dimension) {
                let place = UVec3::new(index, index / per_side, index / (per_side * per_side)) % per_side;
                let point = cell.min + (place.as_dvec3() + random.in_cube()) * pitch;
                if is_full || body.contains(point, 0.0) {
                    let spacing = sizing.at(point);
                    let deep = clear || !body.is_near(point, SURFACE_LAYER * spacing);
                    samples.push(Sample {
                        point,
                        spacing,
                        due: volume / spacing.powi(dimension as i32),
                        deep,
                    });
                }
            }
        }
        let order = spatial_order(samples.iter().map(|sample| sample.point));
        Self { body, samples: order.iter().map(|&sample| samples[sample as usize]).collect() }
    }

    /// How many inner nodes there is room for.
    pub(super) fn room(&self) -> f64 {
        self.deep().map(|sample| sample.due).sum()
    }

    /// The share of the nodes whose spacing no refinement decides.
    pub(super) fn unrefined_share(&self, sizing: &Sizing) -> f64 {
        let unrefined = self.samples.iter().filter(|sample| !sizing.is_refined(sample.point));
        unrefined.map(|sample| sample.due).sum::<f64>()
            / self.samples.iter().map(|sample| sample.due).sum::<f64>()
    }

    /// Leaves the layer along each border to the nodes on it.
    pub(super) fn keep_clear_of(&mut self, borders: &BorderNodes) {
        for sample in &mut self.samples {
            sample.deep = sample.deep && !borders.is_near(sample.point, SURFACE_LAYER * sample.spacing);
        }
    }

    fn deep(&self) -> impl Iterator<Item = &Sample> {
        self.samples.iter().filter(|sample| sample.deep)
    }

    /// One random point from each of `count` equal shares of the room; fewer if the samples run out.
    pub(super) fn scatter(&self, count: usize, random: &mut Random) -> Vec<DVec3> {
        let mut points = Vec::new();
        let share = self.room() / count as f64;
        let mut passed = 0.0;
        let mut next = random.fraction() * share;
        let available = self.deep().count();
        for (index, sample) in self.deep().enumerate() {
            passed += sample.due;
            let last_chance = index + count - points.len() >= available;
            if points.len() < count && (passed >= next || last_chance) {
                points.push(sample.point);
                next = (points.len() as f64 + random.fraction()) * share;
            }
        }
        points
    }

    /// One Voronoi iteration, which moves all but the first `fixed` nodes.
    pub(super) fn relax(&self, nodes: &mut [DVec3], fixed: usize, sizing: &Sizing, borders: &BorderNodes) {
        let centroids = centroids(&self.samples, nodes);
        for (node, centroid) in nodes.iter_mut().zip(centroids).skip(fixed) {
            let Some(centroid) = centroid else { continue };
            let spacing = sizing.at(centroid);
            if self.body.holds(centroid, CLEARANCE * spacing)
                && !borders.is_near(centroid, SURFACE_LAYER * spacing)
            {
                *node = centroid;
            }
        }
    }
}

/// The centroid of the samples that are nearest to each node, if any are.
pub(super) fn centroids(samples: &[Sample], nodes: &[DVec3]) -> Vec<Option<DVec3>> {
    let tree = BoxTree::of_points(nodes);
    let mut regions = vec![(DVec3::ZERO, 0.0); nodes.len()];
    let mut near = Vec::new();
    for batch in samples.chunks(BATCH) {
        let bounds = Bounds::of(batch.iter().map(|sample| sample.point));
        let central = tree.nearest(bounds.centre(), |node| nodes[node].distance_squared(bounds.centre()));
        let central = nodes[central.unwrap_or(0)];
        let reach = batch.iter().map(|sample| sample.point.distance_squared(central)).fold(0.0, f64::max);
        near.clear();
        tree.visit(|other| other.gap_squared(&bounds) <= reach, |node| near.push((node, nodes[node])));
        near.retain(|node| bounds.distance_squared(node.1) <= reach);
        for sample in batch {
            let gaps = near.iter().map(|&(node, at)| (at.distance_squared(sample.point), node));
            let (_, owner) =
                gaps.fold((f64::INFINITY, 0), |best, next| if next.0 < best.0 { next } else { best });
            // A density of spacing^−(d + 2) makes the regions one spacing wide.
            let weight = sample.due / (sample.spacing * sample.spacing);
            regions[owner].0 += (sample.point - nodes[owner]) * weight;
            regions[owner].1 += weight;
        }
    }
    nodes
        .iter()
        .zip(regions)
        .map(|(node, (pull, weight))| (weight > 0.0).then(|| node + pull / weight))
        .collect()
}
