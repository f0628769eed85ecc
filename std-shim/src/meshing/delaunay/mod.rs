//! Meshes a shape with a given number of nodes. Its surface is remeshed, the other nodes are spread inside by
//! Voronoi iterations, and Delaunay's simplices join them; in 3-D the slivers among those are then removed.

mod carve;
mod flips;
mod sizing;
mod slivers;
mod tetrahedra;
mod voronoi;

use glam::DVec3;

use super::remesh::{self, Boundary};
use super::{MeshSpec, limits};
use crate::geometry::{SimplexMesh, Solid};
use crate::progress::Progress;
use crate::random::Random;
use crate::{Error, Result};
use sizing::Sizing;
use slivers::{Freedom, SliverRemover};
use voronoi::Samples;

const DEFAULT_RELAX: usize = 15;
/// The most spacings that are tried, and the share of the count by which one may miss.
const ATTEMPTS: usize = 6;
const NEAR_ENOUGH: f64 = 0.04;
/// The fatness sought for every tetrahedron; less where the nodes are to stay random.
const GOAL: f64 = 0.3;
const GOAL_UNRELAXED: f64 = 0.15;
const STAGE: &str = "meshing";

/// A spacing, and the surface that it gives.
struct Layout {
    sizing: Sizing,
    boundary: Boundary,
    /// What the boundary encloses.
    body: Solid,
    /// How many inner nodes suit it.
    room: f64,
}

/// The mesh, and the distance between its nodes.
pub(super) fn mesh(
    solid: &Solid,
    spec: &MeshSpec,
    count: usize,
    relax: Option<usize>,
    progress: &mut dyn Progress,
) -> Result<(SimplexMesh, f64)> {
    let relax = relax.unwrap_or(DEFAULT_RELAX);
    let mut random = Random::new(spec.seed);
    let layout = Layout::for_count(solid, spec, count, progress)?;
    let mut nodes = layout.nodes(count, relax, &mut random, progress)?;
    let mut mesh = SimplexMesh {
        simplices: carve::simplices(&layout.body, &mut nodes, layout.boundary.nodes.len()),
        nodes,
    };
    progress.proceed(STAGE, 0.8)?;
    if solid.dimension() == 3 {
        let on_surface = |node: &(DVec3, bool)| if node.1 { Freedom::Fixed } else { Freedom::OnSurface };
        let mut freedom: Vec<_> = layout.boundary.nodes.iter().map(on_surface).collect();
        freedom.resize(mesh.nodes.len(), Freedom::Inside);
        let goal = if relax == 0 { GOAL_UNRELAXED } else { GOAL };
        mesh = SliverRemover { solid, freedom, spacing: layout.sizing.spacing, goal, random }
            .remove_slivers(mesh);
    }
    mesh.simplices = carve::trimmed(&mesh.simplices, &mesh.nodes);
    if mesh.simplices.is_empty() {
        return Err(Error::bad_input(format!("{count} nodes are too few for this shape: raise `nodes`")));
    }
    progress.proceed(STAGE, 0.95)?;
    Ok((mesh, layout.sizing.spacing))
}

impl Layout {
    fn new(solid: &Solid, spec: &MeshSpec, spacing: f64, count: usize) -> Self {
        let sizing = Sizing::new(solid, &spec.parts, spacing);
        let mut random = Random::new(0);
        let samples = Samples::new(solid, &sizing, samples_per_side(solid, count, 4.0), &mut random);
        let room = samples.room();
        let side = if solid.dimension() == 2 { 1.0 } else { remesh::triangle_side(1.0) };
        let inner = samples.scatter((room / 4.0).ceil() as usize, &mut random);
        let boundary = remesh::boundary(solid, &|point| side * sizing.at(point), &inner, 3 * count);
        Self { body: Solid::from_surface(boundary.surface.clone()), sizing, boundary, room }
    }

    /// The layout whose surface and room come nearest to `count` nodes.
    fn for_count(solid: &Solid, spec: &MeshSpec, count: usize, progress: &mut dyn Progress) -> Result<Self> {
        let excess = |layout: &Self| (layout.boundary.nodes.len() as f64 + layout.room) / count as f64;
        let miss = |layout: &Self| {
            excess(layout).ln().abs() + f64::from(layout.boundary.nodes.len() > count) * NEAR_ENOUGH
        };
        progress.proceed(STAGE, 0.0)?;
        let mut spacing = limits::spacing_for(solid, count as f64, 1.0);
        let mut best = Self::new(solid, spec, spacing, count);
        let mut last_excess = excess(&best);
        for attempt in 1..ATTEMPTS {
            if miss(&best) < NEAR_ENOUGH {
                break;
            }
            progress.proceed(STAGE, 0.4 * attempt as f64 / ATTEMPTS as f64)?;
            spacing *= (last_excess * 1.01).powf(1.0 / (solid.dimension() as f64 - 0.5)).clamp(0.7, 1.4);
            let next = Self::new(solid, spec, spacing, count);
            last_excess = excess(&next);
            let keeps_shape = (next.body.surface().volume() / best.body.surface().volume()) > 0.8;
            best = if keeps_shape && miss(&next) < miss(&best) { next } else { best };
        }
        Ok(best)
    }

    /// The surface's nodes, then as many inner ones as make up the count, if there is any room for them.
    fn nodes(
        &self,
        count: usize,
        relax: usize,
        random: &mut Random,
        progress: &mut dyn Progress,
    ) -> Result<Vec<DVec3>> {
        let mut nodes: Vec<DVec3> = self.boundary.nodes.iter().map(|node| node.0).collect();
        let fixed = nodes.len();
        let per_node = if self.sizing.is_even() { 27.0 } else { 64.0 };
        let samples =
            Samples::new(&self.body, &self.sizing, samples_per_side(&self.body, count, per_node), random);
        let room = samples.room();
        let inner = count.saturating_sub(fixed).clamp((room / 3.0) as usize, (3.0 * room + 2.0) as usize);
        nodes.extend(samples.scatter(inner, random));
        for iteration in (0..relax).filter(|_| inner > 0) {
            progress.proceed(STAGE, 0.4 + 0.4 * iteration as f64 / relax as f64)?;
            samples.relax(&mut nodes, fixed, &self.sizing);
        }
        Ok(nodes)
    }
}

/// Samples along one spacing: `per_node` in each cube, and more in a small mesh, where they cost little.
fn samples_per_side(solid: &Solid, count: usize, per_node: f64) -> u32 {
    let per_node = per_node * (500.0 / count as f64).max(1.0);
    per_node.powf(1.0 / solid.dimension() as f64).round() as u32
}
