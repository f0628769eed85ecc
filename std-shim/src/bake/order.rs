//! An order of a body's nodes that keeps the profile of its matrix small: the best of the sweeps along each
//! axis, and of the reversed order of Cuthill and McKee ("Reducing the Bandwidth of Sparse Symmetric
//! Matrices").

use pliant_core::define::{BodyDef, ImplicitDef};

use crate::setup::Body;
use crate::sorting::SortByNumber;

pub(super) struct Order {
    /// Each node's position in the order.
    ranks: Vec<u32>,
    /// The sum over the nodes of their rows' widths in the matrix. `products` is the sum of the squares.
    pub(super) profile: f64,
    pub(super) products: f64,
}

impl Order {
    pub(super) fn of<const D: usize>(body: &BodyDef<D>) -> Self {
        let mut neighbours = vec![Vec::new(); body.positions.len()];
        body.couplings(|nodes| connect(nodes, &mut neighbours));
        Self::best(body.positions.as_flattened(), D, &neighbours)
    }

    /// `coordinates` holds the nodes' positions, end to end.
    fn best(coordinates: &[f64], dimension: usize, neighbours: &[Vec<u32>]) -> Self {
        let sweep = |first: usize| {
            let key = |node: u32| {
                (0..dimension)
                    .map(move |axis| coordinates[node as usize * dimension + (first + axis) % dimension])
            };
            let mut nodes: Vec<u32> = (0..neighbours.len() as u32).collect();
            nodes.sort_by(|&a, &b| {
                key(a)
                    .zip(key(b))
                    .fold(std::cmp::Ordering::Equal, |order, (a, b)| order.then(a.total_cmp(&b)))
            });
            Self::new(&nodes, neighbours)
        };
        let by_levels = Self::new(&cuthill_mckee(neighbours), neighbours);
        (0..dimension)
            .map(sweep)
            .fold(by_levels, |best, other| if other.profile < best.profile { other } else { best })
    }

    pub(super) fn define(&self, body: &Body) -> ImplicitDef<'_> {
        let mut def = ImplicitDef::new(&self.ranks);
        def.refresh = body.stepping.refresh.unwrap_or_default();
        def
    }

    fn new(nodes: &[u32], neighbours: &[Vec<u32>]) -> Self {
        let mut ranks = vec![0; nodes.len()];
        (0..).zip(nodes).for_each(|(rank, &node)| ranks[node as usize] = rank);
        let mut profile = 0.0;
        let mut products = 0.0;
        for (&rank, neighbours) in ranks.iter().zip(neighbours) {
            let first = neighbours.iter().map(|&node| ranks[node as usize]).fold(rank, u32::min);
            let width = f64::from(rank - first + 1);
            profile += width;
            products += width * width;
        }
        Self { ranks, profile, products }
    }
}

/// Makes each of `nodes` a neighbour of all of them. The lists of neighbours stay sorted.
fn connect(nodes: &[u32], neighbours: &mut [Vec<u32>]) {
    for &node in nodes {
        let known = &mut neighbours[node as usize];
        for &other in nodes {
            if let Err(place) = known.binary_search(&other) {
                known.insert(place, other);
            }
        }
    }
}

fn cuthill_mckee(neighbours: &[Vec<u32>]) -> Vec<u32> {
    let mut order = Vec::new();
    let mut seen = vec![false; neighbours.len()];
    for mut start in 0..neighbours.len() as u32 {
        if seen[start as usize] {
            continue;
        }
        // The node that a search reaches last is a better one to start from.
        for _ in 0..2 {
            let piece = levels(neighbours, start, &mut seen);
            piece.iter().for_each(|&node| seen[node as usize] = false);
            start = piece[piece.len() - 1];
        }
        order.extend(levels(neighbours, start, &mut seen));
    }
    order.reverse();
    order
}

/// The nodes that `start` is joined to, breadth first, and those with few neighbours before the others.
fn levels(neighbours: &[Vec<u32>], start: u32, seen: &mut [bool]) -> Vec<u32> {
    let mut found = vec![start];
    let mut visited = 0;
    seen[start as usize] = true;
    while let Some(&node) = found.get(visited) {
        let first = found.len();
        let is_new = |next: &&u32| !std::mem::replace(&mut seen[**next as usize], true);
        found.extend(neighbours[node as usize].iter().filter(is_new));
        found[first..].sort_by_number(|&next| neighbours[next as usize].len() as f64);
        visited += 1;
    }
    found
}
