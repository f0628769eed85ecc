//! What there is to see of a baked body: its render mesh, or else its hull, or else its springs.
//!
//! A torn body loses the facets that span a tear. Its simplices that are still whole close the gap.

use std::borrow::Cow;
use std::collections::BTreeSet;

use glam::DVec3;
use pliant_core::BodyModel;

use crate::baked::{hull_of, rest_positions, seen_of, simplices_of};
use crate::geometry::{Cells, Simplex, Surface};
use crate::meshing::{Anchor, Skin, UnionFind, voxel_simplices};
use crate::picture::SectionPlane;
use crate::simulation::BodyPose;

#[derive(Clone)]
pub(super) struct Appearance {
    pub(super) name: String,
    pub(super) rest: Vec<DVec3>,
    skin: Skin,
    pub(super) simplices: Cells,
    /// Whether it is a shell or a skin around a gas, so that a section gives it no cut face.
    pub(super) is_hollow: bool,
    /// Or the edges of a rod.
    springs: Vec<[u32; 2]>,
}

impl Appearance {
    /// Reads the appearance of each body of a model.
    pub(super) fn of_all(baked: &crate::Baked) -> Vec<Self> {
        baked.model().bodies().map(|body| Self::new(&body, baked.header().dimension())).collect()
    }

    fn new(body: &BodyModel, dimension: usize) -> Self {
        let seen = seen_of(body, dimension);
        let edges = 1..body.rod_def().map_or(0, |_| body.nodes() as u32);
        Self {
            name: body.name().to_owned(),
            rest: rest_positions(body),
            skin: if seen.facets.is_empty() && edges.is_empty() { hull_of(body, dimension) } else { seen },
            simplices: simplices_of(body, dimension),
            is_hollow: body.shell_def().is_some() || body.gas_def().is_some() && body.simplices().is_empty(),
            springs: (0..body.springs())
                .filter_map(|spring| Some(body.spring(spring)?.0))
                .chain(edges.map(|end| [end - 1, end]))
                .collect(),
        }
    }

    /// The appearance in one pose. That of voxels differs from the model's once they are cut.
    pub(super) fn at(&self, pose: &BodyPose, with_simplices: bool) -> Cow<'_, Self> {
        let Some(topology) = &pose.topology else { return Cow::Borrowed(self) };
        let dimension = self.skin.facets.corners();
        let has_skin = !topology.skin.facets.is_empty();
        let simplices = if with_simplices || !has_skin {
            topology.simplices(dimension).0
        } else {
            self.simplices.clone()
        };
        let bare = || Skin {
            vertices: (0..topology.rest.len() as u32).map(Anchor::node).collect(),
            facets: simplices.boundary(),
        };
        let skin = if has_skin { topology.skin.clone() } else { bare() };
        Cow::Owned(Self {
            name: self.name.clone(),
            rest: topology.rest.clone(),
            skin,
            simplices,
            is_hollow: self.is_hollow,
            springs: Vec::new(),
        })
    }

    /// The posed surface, without the facets that span a tear. It keeps every vertex, in the source's order.
    pub(super) fn skin(&self, pose: &BodyPose) -> Surface {
        let vertices = pose
            .tube
            .as_ref()
            .or(pose.dented.as_ref())
            .cloned()
            .unwrap_or_else(|| self.skin.points(&pose.positions));
        if pose.intact.len() == self.skin.facets.len() {
            let mut facets = Cells::new(self.skin.facets.corners());
            self.skin
                .facets
                .iter()
                .zip(&pose.intact)
                .filter(|(_, holds)| **holds)
                .for_each(|(facet, _)| facets.push(facet));
            return Surface { vertices, facets };
        }
        let mut tears = Tears::new(self, pose);
        let facets = tears.whole(&self.skin.facets, |vertex| {
            let anchor = self.skin.vertices[vertex as usize];
            anchor.nodes.into_iter().zip(anchor.weights).filter(|part| part.1.abs() > 1e-6).map(|part| part.0)
        });
        Surface { vertices, facets }
    }

    /// The surface to draw; `None` where springs show the body better.
    pub(super) fn surface(&self, pose: &BodyPose) -> Option<Surface> {
        let mut surface = self.skin(pose);
        if pose.torn.is_empty() || self.simplices.is_empty() {
            let is_open_outline = surface.dimension() == 2 && !pose.torn.is_empty();
            return (!surface.facets.is_empty() && !is_open_outline).then_some(surface);
        }
        let remains = self.whole_simplices(pose).boundary();
        if surface.dimension() == 2 {
            return Some(Surface::of_used(&pose.positions, remains));
        }
        let outer: BTreeSet<_> = self.simplices.boundary().iter().map(sorted).collect();
        for face in remains.iter().filter(|face| !outer.contains(&sorted(face))) {
            let first = surface.vertices.len() as u32;
            surface.vertices.extend(face.iter().map(|&node| pose.positions[node as usize]));
            surface.facets.push(&[first, first + 1, first + 2]);
        }
        Some(Surface::of_used(&surface.vertices, surface.facets))
    }

    /// The triangles to paint values on: the surface in 3-D, and the simplices in 2-D.
    pub(super) fn painted_skin(&self) -> Skin {
        if self.skin.facets.corners() == 3 {
            return self.skin.clone();
        }
        Skin {
            vertices: (0..self.rest.len() as u32).map(Anchor::node).collect(),
            facets: self.simplices.clone(),
        }
    }

    /// The springs that hold.
    pub(super) fn springs(&self, pose: &BodyPose) -> Cells {
        let mut cells = Cells::new(2);
        let holding = (0..).zip(&self.springs).filter(|(spring, _)| pose.torn.binary_search(spring).is_err());
        holding.for_each(|(_, ends)| cells.push(ends));
        cells
    }

    /// What joins its nodes: simplices, or a skin's facets, or springs.
    pub(super) fn cells(&self, pose: &BodyPose) -> Cells {
        if !self.simplices.is_empty() {
            return self.whole_simplices(pose);
        }
        let is_on_nodes = self.skin.vertices.iter().all(|vertex| vertex.weights[1..] == [0.0; 3]);
        let mut facets = self.skin(pose).facets;
        if facets.is_empty() || !is_on_nodes || pose.tube.is_some() {
            return self.springs(pose);
        }
        facets.iter_mut().flatten().for_each(|at| *at = self.skin.vertices[*at as usize].nodes[0]);
        facets
    }

    /// Simplices that hold, among them all that `plane` crosses.
    pub(super) fn simplices_at(&self, plane: &SectionPlane, pose: &BodyPose) -> Cells {
        let Some(topology) = &pose.topology else { return self.whole_simplices(pose) };
        let mut simplices = Cells::new(4);
        let crossed = topology.voxels.iter().filter(|(_, nodes)| plane.crosses(&pose.positions, nodes));
        crossed.for_each(|(voxel, nodes)| voxel_simplices(voxel, nodes, 3, &mut simplices));
        simplices
    }

    fn whole_simplices(&self, pose: &BodyPose) -> Cells {
        Tears::new(self, pose).whole(&self.simplices, std::iter::once)
    }
}

fn sorted(nodes: &[u32]) -> Vec<u32> {
    let mut nodes = nodes.to_vec();
    nodes.sort_unstable();
    nodes
}

/// Which nodes of a body have parted.
struct Tears {
    /// The ends of each torn spring, the lower first.
    torn: BTreeSet<[u32; 2]>,
    pieces: UnionFind,
}

impl Tears {
    fn new(appearance: &Appearance, pose: &BodyPose) -> Self {
        let ends = pose.torn.iter().map(|&spring| appearance.springs[spring as usize]);
        let mut pieces = UnionFind::new(appearance.rest.len());
        if !pose.torn.is_empty() {
            appearance.springs(pose).iter().for_each(|ends| pieces.join(ends[0] as usize, ends[1] as usize));
        }
        Self { torn: ends.map(|[a, b]| [a.min(b), a.max(b)]).collect(), pieces }
    }

    /// Those of `cells` in which no two corners ride on nodes that have parted.
    fn whole<I: Iterator<Item = u32>>(&mut self, cells: &Cells, nodes_of: impl Fn(u32) -> I) -> Cells {
        if self.torn.is_empty() {
            return cells.clone();
        }
        let mut whole = Cells::new(cells.corners());
        for cell in cells.iter() {
            let parted = Simplex::edges(cell.len()).iter().any(|&[first, second]| {
                nodes_of(cell[first]).any(|a| nodes_of(cell[second]).any(|b| self.parts(a, b)))
            });
            if !parted {
                whole.push(cell);
            }
        }
        whole
    }

    fn parts(&mut self, a: u32, b: u32) -> bool {
        self.torn.contains(&[a.min(b), a.max(b)]) || self.pieces.of(a as usize) != self.pieces.of(b as usize)
    }
}
