//! Joins nodes by Delaunay, and keeps the simplices that lie in the body and hold on to it by a face.

use glam::DVec3;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::geometry::{Cells, Simplex, Solid, delaunay};
use crate::meshing::union_find::UnionFind;

/// A simplex that is less fat than this has no volume but for rounding.
const FLAT: f64 = 1e-7;
/// A hinged piece with fewer simplices than this is dropped rather than joined.
const MIN_HINGED_PIECE: usize = 3;
const DROPPING_ROUNDS: usize = 3;
const JOINING_ROUNDS: usize = 12;

/// The first `fixed` nodes are never dropped; in 2-D they begin with the body's outline. Any other node
/// that is joined to something outside the body has broken through the surface, and is dropped.
pub(super) fn simplices(body: &Solid, nodes: &mut Vec<DVec3>, fixed: usize) -> Cells {
    let (mut all, mut kept) = join(body, nodes);
    for _ in 0..DROPPING_ROUNDS {
        let mut breaks_out = vec![false; nodes.len()];
        let outside = all.iter().zip(&kept).filter(|simplex| !simplex.1).flat_map(|simplex| simplex.0);
        outside.for_each(|&node| breaks_out[node as usize] = node as usize >= fixed);
        if !breaks_out.contains(&true) {
            break;
        }
        *nodes = nodes.iter().zip(breaks_out).filter(|node| !node.1).map(|node| *node.0).collect();
        (all, kept) = join(body, nodes);
    }
    let neighbours = all.neighbours();
    for _ in 0..JOINING_ROUNDS {
        if !thicken_hinges(&all, nodes, &neighbours, &mut kept) {
            break;
        }
    }
    select(&all, |simplex| kept[simplex])
}

/// The Delaunay simplices, and which of them are in the body.
fn join(body: &Solid, nodes: &[DVec3]) -> (Cells, Vec<bool>) {
    let all = if body.dimension() == 2 {
        constrained_triangles(nodes, &body.surface().facets)
    } else {
        delaunay(nodes)
    };
    let inside =
        all.iter().map(|corners| body.contains(Simplex::new(nodes, corners).centre(), 0.0)).collect();
    (all, inside)
}

/// Drops flat simplices, and whatever would then swing on a node or an edge.
pub(super) fn trimmed(simplices: &Cells, nodes: &[DVec3]) -> Cells {
    let solid: Vec<bool> =
        simplices.iter().map(|corners| Simplex::new(nodes, corners).fatness(0.0) > FLAT).collect();
    let pieces = PieceMap::new(simplices, nodes.len(), &simplices.neighbours(), &solid);
    let mut loose = vec![false; simplices.len()];
    pieces.hinges(simplices, &solid).for_each(|(_, piece)| loose[piece] = true);
    select(simplices, |simplex| solid[simplex] && !loose[pieces.of_simplex[simplex]])
}

fn select(simplices: &Cells, wanted: impl Fn(usize) -> bool) -> Cells {
    let mut chosen = Cells::new(simplices.corners());
    (0..simplices.len())
        .filter(|&simplex| wanted(simplex))
        .for_each(|simplex| chosen.push(&simplices[simplex]));
    chosen
}

fn constrained_triangles(nodes: &[DVec3], outline: &Cells) -> Cells {
    let points = nodes.iter().map(|node| spade::mitigate_underflow(Point2::new(node.x, node.y)));
    let mut plane = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    // The limits on a shape's size are within those of the triangulation, which refuses no point.
    let handles: Vec<_> = points.map(|point| plane.insert(point).ok()).collect();
    let mut node_of = vec![0; plane.num_vertices()];
    for (node, handle) in handles.iter().enumerate().rev() {
        handle.iter().for_each(|handle| node_of[handle.index()] = node as u32);
    }
    for ends in outline.iter() {
        if let (Some(from), Some(to)) = (handles[ends[0] as usize], handles[ends[1] as usize]) {
            plane.try_add_constraint(from, to);
        }
    }
    let mut triangles = Cells::new(3);
    plane
        .inner_faces()
        .for_each(|face| triangles.push(&face.vertices().map(|vertex| node_of[vertex.index()])));
    triangles
}

/// At each node where two pieces touch, keeps the smallest outside simplex that rests on one of them.
fn thicken_hinges(all: &Cells, nodes: &[DVec3], neighbours: &[[Option<u32>; 4]], kept: &mut [bool]) -> bool {
    let pieces = PieceMap::new(all, nodes.len(), neighbours, kept);
    let mut is_hinge = vec![false; nodes.len()];
    pieces
        .hinges(all, kept)
        .for_each(|(node, piece)| is_hinge[node] |= pieces.sizes[piece] >= MIN_HINGED_PIECE);
    let mut smallest = vec![(f64::INFINITY, None); nodes.len()];
    for simplex in (0..all.len()).filter(|&simplex| !kept[simplex]) {
        for (corner, &node) in all[simplex].iter().enumerate().filter(|corner| is_hinge[*corner.1 as usize]) {
            let rests = |side: usize| {
                side != corner && neighbours[simplex][side].is_some_and(|other| kept[other as usize])
            };
            let volume = Simplex::new(nodes, &all[simplex]).volume();
            if (0..4).any(rests) && volume < smallest[node as usize].0 {
                smallest[node as usize] = (volume, Some(simplex));
            }
        }
    }
    smallest.iter().filter_map(|found| found.1).map(|simplex| kept[simplex] = true).count() > 0
}

/// The pieces into which shared faces join the kept simplices.
struct PieceMap {
    of_simplex: Vec<usize>,
    sizes: Vec<usize>,
    largest_at_node: Vec<Option<usize>>,
}

impl PieceMap {
    fn new(all: &Cells, nodes: usize, neighbours: &[[Option<u32>; 4]], kept: &[bool]) -> Self {
        let in_use = || (0..all.len()).filter(|&simplex| kept[simplex]);
        let mut pieces = UnionFind::new(all.len());
        for simplex in in_use() {
            let others = neighbours[simplex].iter().flatten().map(|&other| other as usize);
            others.filter(|&other| kept[other]).for_each(|other| pieces.join(simplex, other));
        }
        let of_simplex: Vec<usize> = (0..all.len()).map(|simplex| pieces.of(simplex)).collect();
        let mut sizes = vec![0; all.len()];
        in_use().for_each(|simplex| sizes[of_simplex[simplex]] += 1);
        let mut largest_at_node = vec![None; nodes];
        for (piece, &node) in
            in_use().flat_map(|simplex| std::iter::repeat(of_simplex[simplex]).zip(&all[simplex]))
        {
            let largest = &mut largest_at_node[node as usize];
            *largest = largest
                .filter(|&other: &usize| (sizes[other], other) > (sizes[piece], piece))
                .or(Some(piece));
        }
        Self { of_simplex, sizes, largest_at_node }
    }

    /// Each node where a piece touches a larger one, with the smaller piece.
    fn hinges(&self, all: &Cells, kept: &[bool]) -> impl Iterator<Item = (usize, usize)> {
        let touches = move |simplex: usize| {
            all[simplex].iter().map(move |&node| (node as usize, self.of_simplex[simplex]))
        };
        let touches = (0..all.len()).filter(|&simplex| kept[simplex]).flat_map(touches);
        touches.filter(|&(node, piece)| self.largest_at_node[node] != Some(piece))
    }
}
