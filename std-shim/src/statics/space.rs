//! The nodes that carry a body's unknowns, how a point is interpolated from them, and their inertia.
//!
//! Quadratic elements add a node in the middle of each edge, after the mesh's own. With barycentric
//! weights w, a corner's shape function is then wᵢ(2wᵢ − 1) and an edge's is 4wᵢwⱼ.

use glam::DVec3;

use super::field::Field;
use crate::geometry::{Bounds, Cells, Simplex};
use crate::meshing::{Anchor, BodyMesh};

#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub(crate) dimension: usize,
    /// The rest positions of the mesh's nodes, then those of the midpoints of `edges`.
    pub(crate) nodes: Vec<DVec3>,
    /// Each simplex's corners, then the middles of its [`Simplex::edges`] if it is quadratic.
    pub(crate) cells: Cells,
    /// The volume of material in each simplex.
    pub(crate) volumes: Vec<f64>,
    /// The ends of each edge that has a node of its own, sorted. Linear elements have none.
    edges: Vec<[u32; 2]>,
    inertia: Inertia,
}

#[derive(Clone, Debug)]
enum Inertia {
    /// Each node's mass, as the engine has it.
    Lumped(Vec<f64>),
    /// Each quadratic cell's mass, and the fraction of it that couples each pair of its nodes.
    Consistent { masses: Vec<f64>, table: Vec<f64> },
}

impl Space {
    /// Linear elements, on the mesh's own nodes and masses.
    pub(crate) fn linear(mesh: &BodyMesh) -> Self {
        let volume = |(corners, fill): (&[u32], &f64)| {
            Simplex::new(&mesh.nodes, corners).volume().abs() * mesh.thickness * fill
        };
        Self {
            dimension: mesh.dimension,
            nodes: mesh.nodes.clone(),
            cells: mesh.simplices.clone(),
            volumes: mesh.simplices.iter().zip(&mesh.fill).map(volume).collect(),
            edges: Vec::new(),
            inertia: Inertia::Lumped(mesh.masses.clone()),
        }
    }

    /// Six-node triangles or ten-node tetrahedra on the mesh's simplices, with the same total mass.
    pub(crate) fn quadratic(mesh: &BodyMesh) -> Self {
        let mut space = Self::linear(mesh);
        let local = Simplex::edges(mesh.dimension + 1);
        let ends = |corners: &[u32], [i, j]: [usize; 2]| ordered(corners[i], corners[j]);
        space.edges = mesh.simplices.iter().flat_map(|c| local.iter().map(move |&e| ends(c, e))).collect();
        space.edges.sort_unstable();
        space.edges.dedup();
        let middle = |&[a, b]: &[u32; 2]| mesh.nodes[a as usize].midpoint(mesh.nodes[b as usize]);
        space.nodes.extend(space.edges.iter().map(middle));
        let mut cells = Cells::new(mesh.dimension + 1 + local.len());
        for corners in mesh.simplices.iter() {
            let middles = local.iter().filter_map(|&[i, j]| space.middle(corners[i], corners[j]));
            cells.push(&corners.iter().copied().chain(middles).collect::<Vec<_>>());
        }
        space.cells = cells;
        let mut masses: Vec<f64> =
            space.volumes.iter().zip(&mesh.materials).map(|(v, m)| v * m.density).collect();
        let correction = mesh.masses.iter().sum::<f64>() / masses.iter().sum::<f64>();
        masses.iter_mut().for_each(|mass| *mass *= correction);
        space.inertia = Inertia::Consistent { masses, table: mass_table(mesh.dimension) };
        space
    }

    pub(crate) fn is_quadratic(&self) -> bool {
        !self.edges.is_empty()
    }

    /// How many of the nodes are the mesh's own.
    pub(crate) fn corner_count(&self) -> usize {
        self.nodes.len() - self.edges.len()
    }

    pub(crate) fn zeros(&self) -> Field {
        vec![DVec3::ZERO; self.nodes.len()]
    }

    /// The diagonal of the box around the nodes.
    pub(crate) fn size(&self) -> f64 {
        Bounds::of(self.nodes.iter().copied()).size().length()
    }

    fn middle(&self, a: u32, b: u32) -> Option<u32> {
        self.edges.binary_search(&ordered(a, b)).ok().map(|edge| (self.corner_count() + edge) as u32)
    }

    /// The given nodes of the mesh, and the middle of every edge between two of them.
    pub(crate) fn span(&self, corners: &[u32]) -> Vec<u32> {
        let mut chosen = vec![false; self.corner_count()];
        corners.iter().for_each(|&node| chosen[node as usize] = true);
        let numbered = self.edges.iter().zip(self.corner_count() as u32..);
        let middles = numbered.filter(|(ends, _)| ends.iter().all(|&end| chosen[end as usize]));
        corners.iter().copied().chain(middles.map(|(_, node)| node)).collect()
    }

    /// Each node's weight at a mean of material points. A node may be listed more than once.
    pub(crate) fn weights(&self, points: &[Anchor]) -> Vec<(u32, f64)> {
        let share = 1.0 / points.len() as f64;
        let linear: Vec<(u32, f64)> = points
            .iter()
            .flat_map(|point| point.nodes.into_iter().zip(point.weights.map(|weight| weight * share)))
            .filter(|&(_, weight)| weight != 0.0)
            .collect();
        let mut weights = linear.clone();
        for (i, &(a, first)) in linear.iter().enumerate() {
            for &(b, second) in &linear[..i] {
                if let Some(middle) = self.middle(a, b) {
                    let quadratic_term = 2.0 * first * second;
                    weights.extend([
                        (middle, 2.0 * quadratic_term),
                        (a, -quadratic_term),
                        (b, -quadratic_term),
                    ]);
                }
            }
        }
        weights
    }

    /// The value of a field at a material point.
    pub(crate) fn sample(&self, point: &Anchor, field: &[DVec3]) -> DVec3 {
        self.weights(&[*point]).into_iter().map(|(node, weight)| field[node as usize] * weight).sum()
    }

    /// The mass matrix times a field.
    pub(crate) fn momentum(&self, velocity: &[DVec3]) -> Field {
        match &self.inertia {
            Inertia::Lumped(masses) => velocity.iter().zip(masses).map(|(v, mass)| *v * *mass).collect(),
            Inertia::Consistent { masses, table } => {
                let mut momentum = self.zeros();
                for (cell, mass) in self.cells.iter().zip(masses) {
                    for (&node, row) in cell.iter().zip(table.chunks_exact(cell.len())) {
                        let mean: DVec3 = cell.iter().zip(row).map(|(&b, w)| velocity[b as usize] * *w).sum();
                        momentum[node as usize] += mean * *mass;
                    }
                }
                momentum
            }
        }
    }

    /// The force of gravity on each node.
    pub(crate) fn weight(&self, gravity: DVec3) -> Field {
        self.momentum(&vec![gravity; self.nodes.len()])
    }
}

fn ordered(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// The mean over a simplex of each product of two quadratic shape functions.
fn mass_table(dimension: usize) -> Vec<f64> {
    let corners = (0..=dimension).map(|corner| vec![corner]);
    let nodes: Vec<Vec<usize>> =
        corners.chain(Simplex::edges(dimension + 1).iter().map(|e| e.to_vec())).collect();
    let entry = |a: &Vec<usize>, b: &Vec<usize>| {
        let shared = a.iter().filter(|corner| b.contains(corner)).count();
        let (triangle, tetrahedron) = match (a.len() + b.len(), shared) {
            (2, 0) => (-1.0, 1.0),
            (2, _) => (6.0, 6.0),
            (3, 0) => (-4.0, -6.0),
            (3, _) => (0.0, -4.0),
            (_, 0) => (0.0, 8.0),
            (_, 1) => (16.0, 16.0),
            _ => (32.0, 32.0),
        };
        if dimension == 2 { triangle / 180.0 } else { tetrahedron / 420.0 }
    };
    nodes.iter().flat_map(|a| nodes.iter().map(move |b| entry(a, b))).collect()
}
