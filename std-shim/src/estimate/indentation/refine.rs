//! Local refinement by Rivara's bisection of longest edges, which leaves no node hanging.

use std::collections::BTreeMap;

use glam::DVec3;

use crate::geometry::{Cells, Simplex};
use crate::setup::{Body, Setup};

/// What an element that the shape misses keeps of its stiffness, so that its nodes stay in place.
const MIN_FILL: f64 = 1e-4;

/// A simplex, and the index of the one that it was cut from.
type Piece = (Vec<u32>, usize);

/// Cuts a body's simplices until no edge is longer than `size` says at their centres. Its nodes keep their
/// numbers. Only its stiffness and its pins are brought up to date, not its masses and loads.
pub(super) fn refine(setup: &mut Setup, index: usize, size: &dyn Fn(DVec3) -> f64) {
    let body = &mut setup.bodies[index];
    let (pieces, edges) = bisect(&mut body.mesh.nodes, &body.mesh.simplices, size);
    body.mesh.masses.resize(body.mesh.nodes.len(), 0.0);
    for pin in setup.pins.iter_mut().filter(|pin| pin.body == index) {
        for (ends, node) in edges.iter().zip((body.mesh.nodes.len() - edges.len()) as u32..) {
            if ends.iter().all(|end| pin.nodes.binary_search(end).is_ok()) {
                pin.nodes.push(node);
            }
        }
    }
    let mut simplices = Cells::new(body.mesh.dimension + 1);
    let mut fill = Vec::new();
    let mut fractions = vec![Vec::new(); body.parts.len()];
    for (corners, parent) in &pieces {
        let (filled, shares) = contents(body, corners, *parent);
        simplices.push(corners);
        fill.push(filled);
        fractions.iter_mut().zip(shares).for_each(|(fractions, share)| fractions.push(share));
    }
    body.mesh.materials = pieces.iter().map(|piece| body.mesh.materials[piece.1]).collect();
    body.mesh.simplices = simplices;
    body.mesh.fill = fill;
    body.parts.iter_mut().zip(fractions).for_each(|(part, fractions)| part.fractions = fractions);
}

/// Returns the pieces, and the edge that each new node halves.
fn bisect(
    nodes: &mut Vec<DVec3>,
    simplices: &Cells,
    size: &dyn Fn(DVec3) -> f64,
) -> (Vec<Piece>, Vec<[u32; 2]>) {
    let mut pieces: Vec<Piece> = simplices.iter().map(<[u32]>::to_vec).zip(0..).collect();
    let mut middles = BTreeMap::new();
    let mut halved = Vec::new();
    loop {
        let count = pieces.len();
        for piece in 0..count {
            let corners = &pieces[piece].0;
            let ends = |&[i, j]: &[usize; 2]| [corners[i].min(corners[j]), corners[i].max(corners[j])];
            let edges = || Simplex::edges(corners.len()).iter().map(ends);
            let length = |[a, b]: [u32; 2]| nodes[a as usize].distance(nodes[b as usize]);
            // Neighbours must agree on which edge of a face is the longest, so ties go by the nodes' numbers.
            let Some(longest) = edges().max_by(|a, b| length(*a).total_cmp(&length(*b)).then(a.cmp(b)))
            else {
                continue;
            };
            let is_small = length(longest) <= size(Simplex::new(nodes, corners).centre());
            if is_small && !edges().any(|edge| middles.contains_key(&edge)) {
                continue;
            }
            let middle = *middles.entry(longest).or_insert_with(|| {
                halved.push(longest);
                nodes.push(nodes[longest[0] as usize].midpoint(nodes[longest[1] as usize]));
                nodes.len() as u32 - 1
            });
            let [first, second] = longest
                .map(|end| corners.iter().map(|&node| if node == end { middle } else { node }).collect());
            pieces[piece].0 = first;
            pieces.push((second, pieces[piece].1));
        }
        if pieces.len() == count {
            return (pieces, halved);
        }
    }
}

/// How much of a piece the shape fills, and each part's share of that. Where its parent straddles a border,
/// these are found anew, so that the ball meets the true material and not a blend.
fn contents(body: &Body, corners: &[u32], parent: usize) -> (f64, Vec<f64>) {
    let mut fill = body.mesh.fill[parent];
    let mut shares = Vec::from_iter(body.parts.iter().map(|p| p.fractions[parent]));
    let is_blend = |share: &f64| (1e-9..1.0 - 1e-9).contains(share);
    if corners == &body.mesh.simplices[parent] || !(is_blend(&fill) || shares.iter().any(is_blend)) {
        return (fill, shares);
    }
    let mut points = samples(&Simplex::new(&body.mesh.nodes, corners));
    if let Some(solid) = body.solid.as_ref().filter(|_| is_blend(&fill)) {
        let tried = points.len() as f64;
        points.retain(|&point| solid.contains(point, 0.0));
        fill = (points.len() as f64 / tried).max(MIN_FILL);
    }
    if !points.is_empty() {
        shares.fill(0.0);
        let owners =
            points.iter().filter_map(|&point| body.parts.iter().rposition(|p| p.region.contains(point, 0.0)));
        owners.for_each(|part| shares[part] += 1.0 / points.len() as f64);
    }
    (fill, shares)
}

/// Points that are spread evenly: the means of any three corners, drawn a little towards the centre.
fn samples(simplex: &Simplex) -> Vec<DVec3> {
    let count = simplex.len();
    let triples = (0..count).flat_map(|i| (0..=i).flat_map(move |j| (0..=j).map(move |k| [i, j, k])));
    let mean = |triple: [usize; 3]| triple.into_iter().map(|corner| simplex[corner]).sum::<DVec3>() / 3.0;
    triples.map(|triple| simplex.centre().lerp(mean(triple), 0.66)).collect()
}
