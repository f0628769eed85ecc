//! A mesh of tetrahedra that can be changed in place, and asked what surrounds a node, an edge or a face.

use glam::DVec3;

use crate::geometry::{Cells, Simplex, SimplexMesh};
use crate::meshing::borders::Sides;

/// In spacings: a smaller element is judged by its height over this, since that height sets the substep.
const MIN_SIZE: f64 = 0.7;
/// An element that straddles a border counts as this much less fat, so only a sliver is traded for one.
const STRADDLING: f64 = 0.35;

pub(super) type Corners = [u32; 4];

pub(super) struct Tetrahedra<'a> {
    pub(super) nodes: Vec<DVec3>,
    /// The wanted distance between nodes, at each node.
    spacings: &'a [f64],
    /// The materials that meet at each node.
    pub(super) sides: &'a [Sides],
    cells: Vec<Option<Corners>>,
    stars: Vec<Vec<u32>>,
}

/// The tetrahedra around an edge a → b. Each is (a, b, p, q) for consecutive nodes p and q of the ring.
pub(super) struct Ring {
    pub(super) cells: Vec<u32>,
    pub(super) nodes: Vec<u32>,
    /// Whether the edge is on the boundary, so that the last node does not lead back to the first.
    pub(super) open: bool,
}

impl<'a> Tetrahedra<'a> {
    pub(super) fn new(
        SimplexMesh { nodes, simplices }: SimplexMesh,
        spacings: &'a [f64],
        sides: &'a [Sides],
    ) -> Self {
        let mut mesh =
            Self { stars: vec![Vec::new(); nodes.len()], nodes, spacings, sides, cells: Vec::new() };
        mesh.replace(&[], simplices.iter().map(|at| [at[0], at[1], at[2], at[3]]));
        mesh
    }

    pub(super) fn into_mesh(self) -> SimplexMesh {
        let mut simplices = Cells::new(4);
        self.cells.iter().flatten().for_each(|corners| simplices.push(corners));
        SimplexMesh { nodes: self.nodes, simplices }
    }

    pub(super) fn node(&self, node: u32) -> DVec3 {
        self.nodes[node as usize]
    }

    /// The cell's corners, or `None` if it has been replaced.
    pub(super) fn cell(&self, cell: u32) -> Option<Corners> {
        self.cells[cell as usize]
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = (u32, Corners)> {
        (0..).zip(&self.cells).filter_map(|(cell, corners)| Some((cell, (*corners)?)))
    }

    pub(super) fn fatness(&self, corners: Corners) -> f64 {
        self.fatness_at(corners, &Simplex::new(&self.nodes, &corners))
    }

    /// The fatness that a cell would have in this `shape`.
    pub(super) fn fatness_at(&self, corners: Corners, shape: &Simplex) -> f64 {
        let straddles = Sides::shared(self.sides, &corners).next().is_none();
        shape.fatness(MIN_SIZE * self.spacing(&corners)) * if straddles { STRADDLING } else { 1.0 }
    }

    /// The least spacing at some nodes.
    pub(super) fn spacing(&self, nodes: &[u32]) -> f64 {
        nodes.iter().map(|&node| self.spacings[node as usize]).fold(f64::INFINITY, f64::min)
    }

    /// The least fatness among some cells.
    pub(super) fn worst(&self, cells: &[u32]) -> f64 {
        cells
            .iter()
            .filter_map(|&cell| self.cell(cell))
            .map(|corners| self.fatness(corners))
            .fold(f64::INFINITY, f64::min)
    }

    pub(super) fn star(&self, node: u32) -> &[u32] {
        &self.stars[node as usize]
    }

    /// The cells at a node, each with its opposite face, which is wound away from the node.
    pub(super) fn link(&self, node: u32) -> impl Iterator<Item = (u32, [u32; 3])> {
        self.star(node).iter().filter_map(move |&cell| {
            let corners = self.cell(cell)?;
            let face = Simplex::faces(4)[corners.iter().position(|&corner| corner == node)?];
            Some((cell, [0, 1, 2].map(|at| corners[face[at]])))
        })
    }

    pub(super) fn joined(&self, a: u32, b: u32) -> bool {
        self.link(a).any(|(_, face)| face.contains(&b))
    }

    /// The other cell that has this face, and its fourth corner.
    pub(super) fn beyond(&self, cell: u32, [a, b, c]: [u32; 3]) -> Option<(u32, u32)> {
        let (other, face) =
            self.link(a).find(|(other, face)| *other != cell && face.contains(&b) && face.contains(&c))?;
        Some((other, face.into_iter().find(|&node| node != b && node != c)?))
    }

    /// The nodes to which edges on the boundary lead, once for each wedge of cells at the edge.
    pub(super) fn rim(&self, node: u32) -> Vec<u32> {
        let sides: Vec<[u32; 2]> =
            self.link(node).flat_map(|(_, [a, b, c])| [[a, b], [b, c], [c, a]]).collect();
        sides.iter().filter(|&&[a, b]| !sides.contains(&[b, a])).map(|side| side[0]).collect()
    }

    /// The ring around an edge, or `None` unless the cells there make one fan.
    pub(super) fn ring(&self, a: u32, b: u32) -> Option<Ring> {
        let step = |(cell, face): (u32, [u32; 3])| {
            let at = face.iter().position(|&node| node == b)?;
            Some((cell, face[(at + 1) % 3], face[(at + 2) % 3]))
        };
        let steps: Vec<_> = self.link(a).filter_map(step).collect();
        let loose_end = steps.iter().find(|step| steps.iter().all(|other| other.2 != step.1));
        let mut ring = Ring {
            cells: Vec::new(),
            nodes: vec![loose_end.or(steps.first())?.1],
            open: loose_end.is_some(),
        };
        for _ in 0..steps.len() {
            let step = steps
                .iter()
                .find(|step| ring.nodes.last() == Some(&step.1) && !ring.cells.contains(&step.0))?;
            ring.cells.push(step.0);
            ring.nodes.push(step.2);
        }
        ring.nodes.truncate(steps.len() + usize::from(ring.open));
        Some(ring)
    }

    pub(super) fn replace(&mut self, old: &[u32], new: impl IntoIterator<Item = Corners>) {
        for &cell in old {
            for node in self.cells[cell as usize].take().into_iter().flatten() {
                self.stars[node as usize].retain(|&other| other != cell);
            }
        }
        for corners in new {
            corners.iter().for_each(|&node| self.stars[node as usize].push(self.cells.len() as u32));
            self.cells.push(Some(corners));
        }
    }
}
