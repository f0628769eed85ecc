//! Rays against the collision meshes of bodies.

use heapless::LinearMap;

use crate::dynamics::arrays::BodyView;
use crate::dynamics::state::Body;
use crate::error::{Result, require};
use crate::geometry::closest;
use crate::geometry::{Anchor, normal};
use crate::number::{Number, Vector, coordinates, range};
use crate::rows::law::spatial;
use crate::storage::Handle;

/// By this part of a facet a ray may miss it, so that none slips between two.
const EDGE_TOLERANCE: f64 = 1e-9;

/// A half-line, or a stretch of one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Ray<const D: usize> {
    /// Where it starts.
    pub origin: [f64; D],
    /// The direction, of any length but zero.
    pub direction: [f64; D],
    /// The ray's length, in metres. Default infinity.
    pub reach: f64,
}

impl<const D: usize> Ray<D> {
    /// Makes a ray with no end.
    pub const fn new(origin: [f64; D], direction: [f64; D]) -> Self {
        Self { origin, direction, reach: f64::INFINITY }
    }

    /// Checks its direction and its reach, and returns the direction's length.
    pub(crate) fn check(&self) -> Result<f64> {
        let length = Vector(self.direction).length();
        require(range::positive(&[length]), "a ray's direction must have a length from 1e-30 to 1e18")?;
        require(range::time_or_never(self.reach), "a ray's reach must be 0 m or more")?;
        Ok(length)
    }
}

/// Where a ray enters a body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Hit<const D: usize> {
    /// The body.
    pub body: Handle<Body>,
    /// Metres from the ray's origin.
    pub distance: f64,
    /// Where it enters, in the world.
    pub position: [f64; D],
    /// The outward unit normal.
    pub normal: [f64; D],
    /// The embedded point that was hit, to grab, strike or probe.
    pub anchor: Anchor,
}

/// A [`Ray`] in a body's frame, with a direction of unit length.
struct LocalRay<const D: usize> {
    origin: Vector<f64, D>,
    direction: Vector<f64, D>,
    reach: f64,
}

impl<const D: usize> LocalRay<D> {
    fn meets_box(&self, low: Vector<f64, D>, high: Vector<f64, D>) -> bool {
        let (enters, leaves) = (0..D).fold((0.0f64, self.reach), |(enters, leaves), axis| {
            let [a, b] = [low, high].map(|side| (side[axis] - self.origin[axis]) / self.direction[axis]);
            (enters.max(a.min(b)), leaves.min(a.max(b)))
        });
        enters <= leaves
    }

    /// The distance at which it enters an edge of a rod of that `radius`, and the part of the way along the edge.
    fn enter_edge(&self, ends: [Vector<f64, D>; 2], radius: f64) -> Option<(f64, f64)> {
        let (start, edge, direction) =
            (spatial(ends[0] - self.origin), spatial(ends[1] - ends[0]), spatial(self.direction));
        // The edge is convex, so the ray can go on to each of its tangent planes in turn.
        let mut distance = 0.0;
        for _ in 0..32 {
            let part = closest::on_segment(edge, direction * distance - start)[1];
            let way = start + edge * part - direction * distance;
            if way.length() <= radius * (1.0 + 1e-6) {
                return (distance > 0.0 && distance <= self.reach).then_some((distance, part));
            }
            distance += (way.length() - radius)
                / Some(way.inner(direction) / way.length()).filter(|&closing| closing > 1e-9)?;
        }
        None
    }

    /// The distance at which it enters through a facet, and the weights of the corners there. A facet that
    /// `is_two_sided` is entered from behind too.
    fn enter(&self, corners: [Vector<f64, D>; D], is_two_sided: bool) -> Option<(f64, [f64; D])> {
        let outward = facet_normal(corners);
        let closing = self.direction.inner(outward);
        let distance = (corners[0] - self.origin).inner(outward) / closing;
        if !((closing < 0.0 || is_two_sided) && (0.0..=self.reach).contains(&distance)) {
            return None;
        }
        let weights: [f64; D] = core::array::from_fn(|corner| {
            let mut part = corners;
            part[corner] = self.origin + self.direction * distance;
            facet_normal(part).inner(outward) / outward.inner(outward)
        });
        weights.iter().all(|&weight| weight >= -EDGE_TOLERANCE).then_some((distance, weights))
    }
}

fn facet_normal<const D: usize>(corners: [Vector<f64, D>; D]) -> Vector<f64, D> {
    normal(|corner| corners[corner] - corners[0])
}

/// The weighted sum of `corners`, if that takes no more than four nodes.
fn blend_anchors<const D: usize>(corners: [Anchor; D], weights: [f64; D]) -> Option<Anchor> {
    let mut parts = LinearMap::<u32, f64, 4>::new();
    for (corner, outer) in corners.iter().zip(weights) {
        for (node, inner) in corner.parts().into_iter().filter(|&(_, inner)| inner * outer != 0.0) {
            parts.insert(node, parts.get(&node).unwrap_or(&0.0) + inner * outer).ok()?;
        }
    }
    let (mut nodes, mut weights) = ([*parts.keys().next()?; 4], [0.0; 3]);
    for (at, (&node, &weight)) in parts.iter().skip(1).enumerate() {
        nodes[at + 1] = node;
        weights[at] = weight as f32;
    }
    Some(Anchor::new(nodes, weights))
}

impl<N: Number> BodyView<'_, N> {
    fn node<const D: usize>(&self, node: u32) -> Vector<f64, D> {
        self.metres(Vector::head(&self.position[node as usize]))
    }

    /// `point` as a blend of the nodes of the element that `near` lies in, if that has a volume.
    fn within<const D: usize>(&self, near: Anchor, point: Vector<f64, D>) -> Option<Anchor> {
        let nodes = near.parts().map(|(node, _)| node);
        let edges = Vector::<_, D>::from_fn(|edge| self.node::<D>(nodes[edge + 1]) - self.node(nodes[0]));
        let weights = coordinates(edges, point - self.node(nodes[0]));
        let is_near = weights.0.iter().all(|weight| weight.abs() < 3.0);
        is_near.then(|| Anchor::new(nodes, weights.padded(0.0).map(|weight| weight as f32)))
    }

    fn anchor_on<const D: usize>(&self, points: [usize; D], weights: [f64; D], at: Vector<f64, D>) -> Anchor {
        let corners = points.map(|point| self.surface.points.anchor(self.position.len(), point));
        let nearest = corners[(1..D).fold(0, |best, at| if weights[at] > weights[best] { at } else { best })];
        blend_anchors(corners, weights).or_else(|| self.within(nearest, at)).unwrap_or(nearest)
    }

    /// Finds where a ray first enters the body. The ray's direction must have unit length.
    pub(crate) fn cast<const D: usize>(&self, body: Handle<Body>, ray: &Ray<D>) -> Option<Hit<D>> {
        let frame = Vector(self.position::<D>(Vector::zero()));
        let mut local = LocalRay {
            origin: Vector(ray.origin) - frame,
            direction: Vector(ray.direction),
            reach: ray.reach,
        };
        let nodes = (0..self.position.len() as u32).map(|node| (self.node::<D>(node), self.node(node)));
        let (low, high) = nodes.reduce(|a, b| (a.0.zip(b.0, f64::min), a.1.zip(b.1, f64::max)))?;
        // The collision mesh may stand out beyond the nodes.
        let margin = Vector([self.model.record.spacing + self.model.half_thickness(); D]);
        if !local.meets_box(low - margin, high + margin) {
            return None;
        }
        let hit = |distance: f64, outward: Vector<f64, D>, anchor: Anchor| Hit {
            body,
            distance,
            position: (Vector(ray.origin) + Vector(ray.direction) * distance).0,
            normal: (outward * (1.0 / outward.length())).0,
            anchor,
        };
        if let Some(rod) = self.model.rod_def() {
            let edges = (1..self.position.len() as u32).filter_map(|end| {
                Some((end, local.enter_edge([self.node(end - 1), self.node(end)], rod.radius)?))
            });
            let (end, (distance, part)) = edges.min_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
            let anchor = Anchor::on_rod(end - 1, part as f32, [0.0; 2]);
            let outward =
                local.origin + local.direction * distance - self.metres(anchor.sample(self.position));
            return Some(hit(distance, outward, anchor));
        }
        let (hull, is_two_sided, mut found) = (self.surface, self.model.is_open(), None);
        let facets = hull.facets::<D>();
        for facet in 0..facets.len() {
            let points = facets.corners.map(|column| column[facet] as usize);
            let corners = points.map(|point| self.metres(hull.points.sample(self.position, point)));
            if let Some((distance, weights)) = local.enter(corners, is_two_sided) {
                local.reach = distance;
                found = Some((points, weights, facet_normal(corners)));
            }
        }
        let (points, weights, outward) = found?;
        let at = local.origin + local.direction * local.reach;
        let outward = if outward.inner(local.direction) > 0.0 { -outward } else { outward };
        Some(Hit {
            position: (frame + at).0,
            ..hit(local.reach, outward, self.anchor_on(points, weights, at))
        })
    }
}
