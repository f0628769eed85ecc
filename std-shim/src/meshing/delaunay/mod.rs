//! Meshes a shape with a given number of nodes. Its surface and the borders of its parts are remeshed, the
//! other nodes are spread inside by Voronoi iterations, and Delaunay's simplices join them; in 3-D the slivers
//! among those are then removed.

mod border_nodes;
mod budget;
mod carve;
mod flips;
mod ownership;
mod sizing;
mod slivers;
mod tetrahedra;
mod voronoi;

use glam::DVec3;

use super::borders::{Borders, Sides};
use super::materials::{MaterialMixer, Ownership};
use super::remesh::{self, Boundary};
use super::{MeshSpec, limits};
use crate::geometry::{SimplexMesh, Solid};
use crate::progress::Progress;
use crate::random::Random;
use crate::{Error, Result};
use border_nodes::BorderNodes;
use sizing::Sizing;
use slivers::{Freedom, SliverRemover};
use tetrahedra::Tetrahedra;
use voronoi::Samples;

const DEFAULT_RELAX: usize = 15;
/// The most spacings that are tried, and the share of the count by which one may miss.
const ATTEMPTS: usize = 6;
const ATTEMPTS_REFINED: usize = 10;
const NEAR_ENOUGH: f64 = 0.04;
/// The search for a spacing takes at least this share of the nodes to follow it.
const LEAST_UNREFINED: f64 = 0.2;
/// The fatness sought for every tetrahedron; less where the nodes are to stay random, and more in a body with
/// parts, where a few stiff elements set the substep.
const GOAL: f64 = 0.3;
const GOAL_UNRELAXED: f64 = 0.15;
const GOAL_WITH_PARTS: f64 = 0.4;
const STAGE: &str = "meshing";

/// A spacing, and the surface that it gives.
struct Layout<'a> {
    sizing: Sizing<'a>,
    boundary: Boundary,
    /// What the boundary encloses.
    body: Solid,
    /// How many inner nodes suit it.
    room: f64,
    /// The share of the nodes that a change of the spacing affects.
    unrefined: f64,
}

/// What the mesher makes.
pub(super) struct Generated {
    pub(super) simplices: SimplexMesh,
    /// How each simplex comes by its material. Empty for a body without parts.
    pub(super) ownership: Vec<Ownership>,
    /// The typical distance between nodes.
    pub(super) spacing: f64,
}

pub(super) fn mesh(
    solid: &Solid,
    spec: &MeshSpec,
    (count, relax): (usize, Option<usize>),
    warnings: &mut Vec<String>,
    progress: &mut dyn Progress,
) -> Result<Generated> {
    let relax = relax.unwrap_or(DEFAULT_RELAX);
    let mut random = Random::new(spec.seed);
    let borders = Borders::new(solid, &spec.parts);
    budget::check_roughly(solid, spec, count)?;
    let layout = Layout::for_count(solid, spec, count, progress)?;
    budget::check(spec, count, layout.count(), layout.sizing.spacing, warnings)?;
    let surface: Vec<DVec3> = layout.boundary.nodes.iter().map(|node| node.0).collect();
    let on_borders = BorderNodes::new(borders, &layout.body, &surface, &layout.sizing);
    let mut nodes = layout.nodes(&on_borders, count, relax, &mut random, progress)?;
    let simplices = carve::simplices(&layout.body, &mut nodes, surface.len() + on_borders.nodes.len());
    let sides: Vec<Sides> = nodes.iter().map(|&node| borders.sides(node)).collect();
    let spacings: Vec<f64> = nodes.iter().map(|&node| layout.sizing.at(node)).collect();
    let mut mesh = SimplexMesh { simplices, nodes };
    progress.proceed(STAGE, 0.8)?;
    if solid.dimension() == 3 {
        let freedom = freedoms(&layout.boundary, &on_borders, &sides);
        let goal = match relax {
            0 => GOAL_UNRELAXED,
            _ if spec.parts.is_empty() => GOAL,
            _ => GOAL_WITH_PARTS,
        };
        let remover = SliverRemover { borders, freedom, goal, random };
        mesh = remover.remove_slivers(Tetrahedra::new(mesh, &spacings, &sides));
    }
    mesh.simplices = carve::trimmed(&mesh.simplices, &mesh.nodes);
    if mesh.simplices.is_empty() {
        return Err(Error::bad_input(format!("{count} nodes are too few for this shape: raise `nodes`")));
    }
    let ownership = if spec.parts.is_empty() {
        Vec::new()
    } else {
        ownership::assign(&mut mesh, borders, &MaterialMixer::new(solid, spec), &sides, &spacings)
    };
    progress.proceed(STAGE, 0.95)?;
    let spacing = if spec.refinements.is_empty() {
        layout.sizing.spacing
    } else {
        limits::spacing_for(solid, count as f64, 1.0)
    };
    Ok(Generated { simplices: mesh, ownership, spacing })
}

/// Where each node may go: those of the surface, those of the borders, and then the rest.
fn freedoms(boundary: &Boundary, on_borders: &BorderNodes, sides: &[Sides]) -> Vec<Freedom> {
    let outer = boundary.nodes.iter().map(|node| if node.1 { Freedom::Fixed } else { Freedom::OnSurface });
    let inner = on_borders.nodes.iter().zip(&sides[boundary.nodes.len()..]).map(|(node, sides)| {
        sides.border_of().filter(|_| !node.is_fixed).map_or(Freedom::Fixed, Freedom::OnBorder)
    });
    outer.chain(inner).chain(std::iter::repeat(Freedom::Inside)).take(sides.len()).collect()
}

impl<'a> Layout<'a> {
    fn new(solid: &Solid, spec: &'a MeshSpec, spacing: f64, count: usize) -> Self {
        let sizing = Sizing::new(solid, spec, spacing);
        let mut random = Random::new(0);
        let samples = Samples::new(solid, &sizing, samples_per_side(solid, count, 4.0), &mut random);
        let room = samples.room();
        let unrefined = if spec.refinements.is_empty() { 1.0 } else { samples.unrefined_share(&sizing) };
        let side = remesh::facet_side(solid.dimension());
        let inner = samples.scatter((room / 4.0).ceil() as usize, &mut random);
        let boundary = remesh::boundary(
            Borders::new(solid, &spec.parts),
            &|point| side * sizing.at(point),
            &inner,
            3 * count,
        );
        Self { body: Solid::from_surface(boundary.surface.clone()), sizing, boundary, room, unrefined }
    }

    /// How many nodes suit it in all.
    fn count(&self) -> f64 {
        self.boundary.nodes.len() as f64 + self.room
    }

    /// The layout whose surface and room come nearest to `count` nodes.
    fn for_count(
        solid: &Solid,
        spec: &'a MeshSpec,
        count: usize,
        progress: &mut dyn Progress,
    ) -> Result<Self> {
        let excess = |layout: &Self| layout.count() / count as f64;
        let miss = |layout: &Self| {
            excess(layout).ln().abs() + f64::from(layout.boundary.nodes.len() > count) * NEAR_ENOUGH
        };
        progress.proceed(STAGE, 0.0)?;
        let mut spacing = limits::spacing_for(solid, count as f64, 1.0);
        let mut best = Self::new(solid, spec, spacing, count);
        let mut last_excess = excess(&best);
        let mut unrefined = best.unrefined;
        let attempts = if spec.refinements.is_empty() { ATTEMPTS } else { ATTEMPTS_REFINED };
        for attempt in 1..attempts {
            if miss(&best) < NEAR_ENOUGH {
                break;
            }
            progress.proceed(STAGE, 0.4 * attempt as f64 / attempts as f64)?;
            let power = (solid.dimension() as f64 - 0.5) * unrefined.max(LEAST_UNREFINED);
            spacing *= (last_excess * 1.01).powf(1.0 / power).clamp(0.7, 1.4);
            let next = Self::new(solid, spec, spacing, count);
            last_excess = excess(&next);
            unrefined = next.unrefined;
            let keeps_shape = (next.body.surface().volume() / best.body.surface().volume()) > 0.8;
            best = if keeps_shape && miss(&next) < miss(&best) { next } else { best };
        }
        Ok(best)
    }

    /// The nodes of the surface and the borders, then as many as make up the count, if there is any room for them.
    fn nodes(
        &self,
        borders: &BorderNodes,
        count: usize,
        relax: usize,
        random: &mut Random,
        progress: &mut dyn Progress,
    ) -> Result<Vec<DVec3>> {
        let mut nodes: Vec<DVec3> = self.boundary.nodes.iter().map(|node| node.0).collect();
        nodes.extend(borders.nodes.iter().map(|node| node.point));
        let fixed = nodes.len();
        let per_node = if self.sizing.is_even() { 27.0 } else { 64.0 };
        let mut samples =
            Samples::new(&self.body, &self.sizing, samples_per_side(&self.body, count, per_node), random);
        samples.keep_clear_of(borders);
        let room = samples.room();
        let inner = count.saturating_sub(fixed).clamp((room / 3.0) as usize, (3.0 * room + 2.0) as usize);
        nodes.extend(samples.scatter(inner, random));
        for iteration in (0..relax).filter(|_| inner > 0) {
            progress.proceed(STAGE, 0.4 + 0.4 * iteration as f64 / relax as f64)?;
            samples.relax(&mut nodes, fixed, &self.sizing, borders);
        }
        Ok(nodes)
    }
}

/// Samples along one spacing: `per_node` in each cube, and more in a small mesh, where they cost little.
fn samples_per_side(solid: &Solid, count: usize, per_node: f64) -> u32 {
    let per_node = per_node * (500.0 / count as f64).max(1.0);
    per_node.powf(1.0 / solid.dimension() as f64).round() as u32
}
