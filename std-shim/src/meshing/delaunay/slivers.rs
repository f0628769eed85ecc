//! Removes slivers, since the flattest element sets the substep. It climbs as in Klingner and Shewchuk,
//! "Aggressive Tetrahedral Mesh Improvement": flip, then move nodes, and as a last resort merge them.

use glam::DVec3;

use super::flips::improves;
use super::tetrahedra::{Corners, Tetrahedra};
use crate::geometry::{Simplex, SimplexMesh};
use crate::meshing::borders::Borders;
use crate::random::Random;
use crate::sorting::SortByNumber;

const ROUNDS: usize = 24;
/// Places tried for a node in one visit.
const TRIALS: i32 = 16;

/// In spacings: how far a move may take an edge of the boundary from the shape.
const STRAY: f64 = 0.1;

/// When nodes may be merged, and how much of the shape that may cost. Lengths are in spacings.
struct Merging {
    from_round: usize,
    /// Only cells whose fatness is below this share of the goal are merged.
    below: f64,
    /// The longest edge along which a node on the surface is merged, and one on a sharp edge.
    on_surface: f64,
    on_crease: f64,
    /// A change of volume that does not count. It is less in a body of under 30 cubic spacings.
    negligible_volume: f64,
}

/// The second stage blunts a knife edge rather than leave a sliver in it.
const MERGING: [Merging; 2] = [
    Merging { from_round: 6, below: 0.6, on_surface: 0.6, on_crease: 0.35, negligible_volume: 0.003 },
    Merging { from_round: 12, below: 0.45, on_surface: 1.5, on_crease: 1.5, negligible_volume: 0.03 },
];

/// Where a node may go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Freedom {
    Fixed,
    OnSurface,
    /// On the surface of this part.
    OnBorder(usize),
    Inside,
}

pub(super) struct SliverRemover<'a> {
    pub(super) borders: Borders<'a>,
    pub(super) freedom: Vec<Freedom>,
    /// The fatness that is good enough.
    pub(super) goal: f64,
    pub(super) random: Random,
}

impl SliverRemover<'_> {
    pub(super) fn remove_slivers(mut self, mut mesh: Tetrahedra) -> SimplexMesh {
        for round in 0..ROUNDS {
            let fatness = mesh.cells().map(|(cell, corners)| (mesh.fatness(corners), cell));
            let mut poor: Vec<_> = fatness.filter(|cell| cell.0 < self.goal).collect();
            if poor.is_empty() {
                break;
            }
            poor.sort_by_number(|&(fatness, _)| fatness);
            let mut visited = vec![false; mesh.nodes.len()];
            for (_, cell) in poor {
                self.mend(&mut mesh, cell, round, &mut visited);
            }
        }
        mesh.into_mesh()
    }

    fn mend(&mut self, mesh: &mut Tetrahedra, cell: u32, round: usize, visited: &mut [bool]) {
        let Some(corners) = mesh.cell(cell).filter(|&corners| mesh.fatness(corners) < self.goal) else {
            return;
        };
        if Simplex::edges(4).iter().any(|&[a, b]| mesh.remove_edge(corners[a], corners[b]))
            || (0..4).any(|opposite| mesh.remove_face(cell, corners, opposite))
        {
            return;
        }
        for node in corners {
            if mesh.fatness(corners) < self.goal && !std::mem::replace(&mut visited[node as usize], true) {
                self.shift(mesh, node);
            }
        }
        let fatness = mesh.fatness(corners);
        let mut stages =
            MERGING.iter().filter(|stage| round >= stage.from_round && fatness < stage.below * self.goal);
        if let Some(stage) = stages.next_back() {
            self.merge(mesh, corners, stage);
        }
    }

    /// A random search with shrinking steps for the place that makes the node's worst cell fattest.
    fn shift(&mut self, mesh: &mut Tetrahedra, node: u32) {
        let freedom = self.freedom[node as usize];
        if freedom == Freedom::Fixed {
            return;
        }
        let fatness = |mesh: &Tetrahedra, at: DVec3, &[a, b, c]: &[u32; 3]| {
            mesh.fatness_at([node, a, b, c], &Simplex::of([at, mesh.node(a), mesh.node(b), mesh.node(c)]))
        };
        let mut place = mesh.node(node);
        let mut faces: Vec<[u32; 3]> = mesh.link(node).map(|(_, face)| face).collect();
        faces.sort_by_number(|face| (fatness(mesh, place, face) * 1e6) as i64 as f64);
        let reach = faces[0].iter().map(|&corner| mesh.node(corner).distance(place)).sum::<f64>() / 3.0;
        let mut worst = fatness(mesh, place, &faces[0]);
        for trial in 0..TRIALS {
            let step = (self.random.in_cube() - 0.5) * 0.5 * reach * 0.88f64.powi(trial);
            for step in [step, -step] {
                let next = match freedom {
                    Freedom::Inside => place + step,
                    Freedom::OnBorder(part) => self.borders.parts[part].region.closest_point(place + step),
                    _ => self.borders.solid.closest_point(place + step),
                };
                let least = faces.iter().try_fold(f64::INFINITY, |least, face| {
                    Some(fatness(mesh, next, face))
                        .filter(|&fatness| improves(fatness, worst))
                        .map(|fatness| fatness.min(least))
                });
                if let Some(least) = least.filter(|_| self.keeps_shape(mesh, node, next)) {
                    place = next;
                    worst = least;
                    mesh.nodes[node as usize] = place;
                    break;
                }
            }
        }
    }

    /// Whether moving the node there leaves the boundary near the shape's, and on it where it was so. The node
    /// must also stay among the same materials.
    fn keeps_shape(&self, mesh: &Tetrahedra, node: u32, place: DVec3) -> bool {
        let solid = self.borders.solid;
        if self.borders.sides(place) != mesh.sides[node as usize] {
            return false;
        }
        if self.freedom[node as usize] != Freedom::OnSurface {
            return solid.contains(place, 0.0);
        }
        let spacing = mesh.spacing(&[node]);
        let rim = mesh.rim(node);
        let stray = |from: DVec3| {
            let middles = rim.iter().map(|&other| from.midpoint(mesh.node(other)));
            middles.map(|middle| solid.closest_point(middle).distance(middle)).fold(0.0, f64::max)
        };
        let before = stray(mesh.node(node));
        stray(place) <= (2.0 * before).clamp(1e-6 * spacing, STRAY * spacing).max(before)
    }

    fn merge(&self, mesh: &mut Tetrahedra, corners: Corners, stage: &Merging) {
        let spacing = mesh.spacing(&corners);
        let length = |[a, b]: [u32; 2]| mesh.node(a).distance(mesh.node(b)) / spacing;
        let edges =
            Simplex::edges(4).iter().flat_map(|&[a, b]| [[corners[a], corners[b]], [corners[b], corners[a]]]);
        let mut edges: Vec<_> = edges.map(|edge| (length(edge), edge)).collect();
        edges.retain(|&(length, [from, _])| match self.freedom[from as usize] {
            Freedom::Fixed => length < stage.on_crease,
            Freedom::OnSurface | Freedom::OnBorder(_) => length < stage.on_surface,
            Freedom::Inside => true,
        });
        let negligible_volume =
            stage.negligible_volume * spacing.powi(3).min(self.borders.solid.volume() / 30.0);
        edges.sort_by_number(|&(length, _)| length);
        let _ = edges.into_iter().any(|(_, [from, to])| mesh.collapse(from, to, negligible_volume));
    }
}
