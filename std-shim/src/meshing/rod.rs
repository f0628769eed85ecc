//! A rod: nodes at even steps along a curve, and a tube around them to draw.

use std::f64::consts::{PI, TAU};

use glam::DVec3;

use super::{Anchor, BodyMesh, MAX_NODES, MeshSpec, Resolution, Skin};
use crate::geometry::Cells;
use crate::{Error, Result};

/// The least nodes by default.
const NODES: usize = 50;
/// The sides of the tube.
const SIDES: u32 = 12;

/// A rod along the line through `points`, with these outer and inner radii.
pub(crate) fn mesh(
    points: &[DVec3],
    [radius, bore]: [f64; 2],
    spec: &MeshSpec,
    dimension: usize,
) -> Result<BodyMesh> {
    if length(points) < radius {
        return Err(Error::bad_input("its `radius` is more than its length; a bare number is in metres"));
    }
    let turns_back = |three: &[DVec3]| {
        (three[1] - three[0]).normalize_or_zero().dot((three[2] - three[1]).normalize_or_zero()) < -0.9999
    };
    if let Some(at) = points.windows(3).position(turns_back) {
        return Err(Error::bad_input(format!(
            "its curve doubles back on itself at point {}; give the turn some width",
            at + 1
        )));
    }
    let count = match spec.resolution {
        Resolution::Default => points.len().max(NODES) as f64,
        Resolution::Cell(cell) => (length(points) / cell).round().max(1.0) + 1.0,
        Resolution::Nodes { count, .. } => count as f64,
    };
    if count > MAX_NODES as f64 {
        return Err(Error::bad_input(format!(
            "it would have {count:.0} nodes, more than the limit of {MAX_NODES}; raise its `cell`"
        )));
    }
    let mut mesh = BodyMesh::bare(resampled(points, count as usize), dimension);
    let area = PI * (radius * radius - bore * bore);
    for (edge, ends) in mesh.nodes.windows(2).enumerate() {
        let mass = spec.material.density * area * ends[0].distance(ends[1]);
        mesh.masses[edge..][..2].iter_mut().for_each(|own| *own += mass / 2.0);
    }
    mesh.volume = area * length(&mesh.nodes);
    mesh.hull.vertices = (0..count as u32).map(Anchor::node).collect();
    mesh.seen = if dimension == 2 { outline(count as u32, radius) } else { tube(count as u32, radius) };
    mesh.weigh(spec.mass);
    Ok(mesh)
}

pub(crate) fn length(points: &[DVec3]) -> f64 {
    points.windows(2).map(|ends| ends[0].distance(ends[1])).sum()
}

/// So many points at even steps along a line.
fn resampled(points: &[DVec3], count: usize) -> Vec<DVec3> {
    let (step, mut edge, mut passed) = (length(points) / (count - 1) as f64, 0, 0.0);
    let at = |index: usize| {
        let way = step * index as f64;
        while edge + 2 < points.len() && passed + length(&points[edge..][..2]) < way {
            passed += length(&points[edge..][..2]);
            edge += 1;
        }
        points[edge].lerp(points[edge + 1], (way - passed) / length(&points[edge..][..2]))
    };
    (0..count - 1).map(at).chain(points.last().copied()).collect()
}

/// The same nodes along the line of the first edge.
pub(crate) fn straightened(nodes: &[DVec3]) -> Vec<DVec3> {
    let (direction, mut way) = ((nodes[1] - nodes[0]).normalize(), 0.0);
    let others = nodes.windows(2).map(|ends| {
        way += ends[0].distance(ends[1]);
        nodes[0] + direction * way
    });
    std::iter::once(nodes[0]).chain(others).collect()
}

/// The point that is so far `across` from one of `count` nodes.
fn beside(node: u32, count: u32, across: [f64; 2]) -> Anchor {
    let edge = node.min(count - 2);
    Anchor::of_core(&pliant_core::Anchor::on_rod(edge, (node - edge) as f32, across.map(|part| part as f32)))
}

fn outline(count: u32, radius: f64) -> Skin {
    let out = (0..count).map(|node| beside(node, count, [-radius, 0.0]));
    let back = (0..count).rev().map(|node| beside(node, count, [radius, 0.0]));
    let mut facets = Cells::new(2);
    (0..2 * count).for_each(|vertex| facets.push(&[vertex, (vertex + 1) % (2 * count)]));
    Skin { vertices: out.chain(back).collect(), facets }
}

fn tube(count: u32, radius: f64) -> Skin {
    let (mut vertices, mut facets) = (Vec::new(), Cells::new(3));
    let at = |node: u32, side: u32| node * SIDES + side % SIDES;
    for (node, side) in (0..count).flat_map(|node| (0..SIDES).map(move |side| (node, side))) {
        let (sine, cosine) = (TAU * f64::from(side) / f64::from(SIDES)).sin_cos();
        vertices.push(beside(node, count, [radius * cosine, radius * sine]));
        if node + 1 < count {
            facets.push(&[at(node, side), at(node, side + 1), at(node + 1, side + 1)]);
            facets.push(&[at(node, side), at(node + 1, side + 1), at(node + 1, side)]);
        }
    }
    for side in 2..SIDES {
        facets.push(&[at(0, 0), at(0, side), at(0, side - 1)]);
        facets.push(&[at(count - 1, 0), at(count - 1, side - 1), at(count - 1, side)]);
    }
    Skin { vertices, facets }
}
