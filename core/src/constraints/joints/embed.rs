//! Finding what holds a joint's point on a body: the nodes that it lies between, or else a cluster around it.

use super::MOST_IN_CLUSTER;
use super::locate::{BodyNodes, Space};
use crate::geometry::Anchor;
use crate::number::Vector;

/// The nodes among which the simplex of a point is sought.
const CANDIDATES: usize = 8;
/// A simplex may hold a point outside it, up to this sum of the magnitudes of its weights.
const MOST_LEVERAGE: f64 = 3.0;
/// What it costs a simplex to miss the point, for each spacing that it misses by.
const COST_OF_A_MISS: f64 = 20.0;
/// These are parts of the spacing. The most that a point may be off a simplex, and off a skin or a thin body.
const ROUNDING: f64 = 1e-3;
const OFF_A_SKIN: f64 = 0.1;
/// A cluster reaches so many spacings, and so many times the distance of the nearest node.
const CLUSTER_SPACINGS: f64 = 1.6;
const CLUSTER_DISTANCES: f64 = 2.0;

/// The weights of the nearest point in the line, the plane or the space of some `corners`, and how far that is from the
/// origin. `None` if the corners span less than their count allows.
fn project(corners: &[Space]) -> Option<([f64; 3], f64)> {
    // Gram-Schmidt, which keeps each axis as a sum of the edges.
    let mut axes = heapless::Vec::<(Space, Space), 3>::new();
    let (mut rest, mut weights) = (-corners[0], Space::ZERO);
    for (index, edge) in corners[1..].iter().map(|&corner| corner - corners[0]).enumerate() {
        let own = (edge, Vector::from_fn(|other| f64::from(u8::from(other == index))));
        let (axis, sum) = axes.iter().fold(own, |(axis, sum), &(other, of_other)| {
            (axis - other * other.inner(edge), sum - of_other * other.inner(edge))
        });
        let scale = Some(axis.length()).filter(|&length| length > 1e-3 * edge.length())?.recip();
        let along = rest.inner(axis) * scale;
        rest = rest - axis * (along * scale);
        weights = weights + sum * (along * scale);
        axes.push((axis * scale, sum * scale)).ok()?;
    }
    Some((weights.0, rest.length()))
}

/// The material point at `point`, if there is one. Of the simplices among the nearest nodes it takes that of Delaunay,
/// which has the least weighted sum of squared distances.
pub(super) fn material_point(body: &dyn BodyNodes, point: Space) -> Option<Anchor> {
    let mut nearest = heapless::Vec::<(f64, u32, Space), { CANDIDATES + 1 }>::new();
    for node in 0..body.count() {
        let way = body.position(node) - point;
        let at = nearest.partition_point(|own| own.0 <= way.inner(way));
        _ = nearest.insert(at, (way.inner(way), node as u32, way));
        nearest.truncate(CANDIDATES);
    }
    let (spacing, most_corners) = (body.model().record.spacing, body.corners());
    let is_solid = most_corners > body.model().raw.dimension();
    let allowed =
        if is_solid { ROUNDING * spacing } else { OFF_A_SKIN * spacing + body.model().half_thickness() };
    let simplex = |set: u32| {
        let chosen =
            || nearest.iter().zip(0..).filter(move |(_, bit)| set >> bit & 1 != 0).map(|(own, _)| own);
        let (weights, miss) = project(&chosen().map(|own| own.2).collect::<heapless::Vec<_, 4>>())?;
        let sizes = [1.0 - weights.iter().sum::<f64>(), weights[0], weights[1], weights[2]].map(f64::abs);
        let cost = chosen().zip(sizes).map(|(own, size)| own.0 * size).sum::<f64>()
            + COST_OF_A_MISS * miss * spacing;
        let mut nodes = [chosen().next()?.1; 4];
        nodes.iter_mut().zip(chosen()).for_each(|(node, own)| *node = own.1);
        let anchor = Anchor::new(nodes, weights.map(|weight| weight as f32));
        (miss <= allowed && sizes.iter().sum::<f64>() <= MOST_LEVERAGE).then_some((cost, anchor))
    };
    let reach = spacing + allowed;
    let sets = (1..1u32 << nearest.len())
        .filter(|set| set.count_ones() as usize <= most_corners && nearest[0].0 <= reach * reach);
    sets.filter_map(simplex).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, anchor)| anchor)
}

/// The nodes of the cluster for points that lie within `spread` of `centre`, the nearest first. Of too many, it takes
/// some at even intervals.
pub(super) fn cluster_nodes(
    body: &dyn BodyNodes,
    centre: Space,
    spread: f64,
) -> impl Iterator<Item = u32> + Clone {
    let distance = move |node: usize| (body.position(node) - centre).length();
    let first = (0..body.count()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    let reach =
        (CLUSTER_SPACINGS * body.model().record.spacing).max(CLUSTER_DISTANCES * distance(first)) + spread;
    let others = (0..body.count()).filter(move |&node| {
        node != first && distance(node) <= reach && body.piece(node) == body.piece(first)
    });
    let stride = others.clone().count().div_ceil(MOST_IN_CLUSTER as usize - 1).max(1);
    core::iter::once(first).chain(others.step_by(stride)).map(|node| node as u32)
}
