//! A body as nodes and elements in SI units, before it is baked.

use super::body_model::NO_SUCH_VERTEX;
use super::each_set;
use super::gas::definition::GasDef;
use super::layer_def::LayerDef;
use super::materials::definition::MaterialDef;
use super::modes::definition::ReducedDef;
use super::rod::definition::RodDef;
use super::set::ElementSet;
use super::shell::definition::ShellDef;
use super::simplices::definition::FemDef;
use super::springs::definition::SpringDef;
use super::voxels::definition::VoxelDef;
use crate::error::{Result, require};
use crate::geometry::{Anchor, volume};
use crate::number::{Vector, range};

/// A render mesh or a collision mesh: a surface whose vertices are embedded among the nodes.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SurfaceDef<'a> {
    /// Its vertices.
    pub vertices: &'a [Anchor],
    /// Its facets' vertices, end to end: triangles that are anticlockwise from outside, or in 2-D
    /// segments with the inside on their left.
    pub facets: &'a [u32],
}

impl<'a> SurfaceDef<'a> {
    /// Makes a surface from its vertices and facets.
    pub const fn new(vertices: &'a [Anchor], facets: &'a [u32]) -> Self {
        Self { vertices, facets }
    }
}

/// When an implicit body factors its stiffness anew. That decides what a step costs and not what it gives:
/// with an older factor, conjugate gradients take more iterations to the same answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Refresh {
    /// Once the iterations that it would have spared cost as much as it does.
    #[default]
    Auto,
    /// After this many steps; 1 is every step.
    Every(u32),
    /// Only when the step or the pins change.
    Never,
}

/// Implicit Euler: one substep however stiff the body, which damps what moves faster than the step. Fixed
/// point has none.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ImplicitDef<'a> {
    /// Each node's place in the order of elimination. None is the nodes' own order.
    #[doc(hidden)]
    pub ranks: &'a [u32],
    /// The sparsity pattern of the factor in that order. Default none, which is a band: memory and time then grow
    /// with the distance, in the order, between nodes that an element joins.
    #[doc(hidden)]
    pub pattern: Option<PatternDef<'a>>,
    /// When the stiffness is factored anew. Default auto.
    pub refresh: Refresh,
    /// Whether it takes explicit substeps while it hits something or rolls, so that it bounces and rolls as an
    /// explicit body does. Only such a body can be cut, after which all its substeps are explicit. Default no.
    pub adaptive: bool,
}

impl<'a> ImplicitDef<'a> {
    /// The most numbers in a factor, unless the body has over a million nodes. A body that would need more
    /// is factored in parts, and takes more iterations.
    #[doc(hidden)]
    pub const LARGEST_FACTOR: usize = 1 << 25;
    /// The rows and the columns of a tile of the factor.
    #[doc(hidden)]
    pub const TILE: usize = 8;

    /// With that order of elimination, which may be empty. `pliant bake` finds a good one.
    pub const fn new(ranks: &'a [u32]) -> Self {
        Self { ranks, pattern: None, refresh: Refresh::Auto, adaptive: false }
    }
}

/// Which tiles of an implicit body's factor are not zero, as `pliant bake` finds them. It is no part of the stable
/// interface. A node has a row for each axis, and one more if the elements are mixed. A panel is a row of tiles.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct PatternDef<'a> {
    /// The count of runs up to the end of each panel.
    pub ends: &'a [u32],
    /// Each panel's tiles before its diagonal, from left to right: a first column and the column after the last.
    pub runs: &'a [[u32; 2]],
    /// The products of two tiles in a factorisation.
    pub products: u64,
}

/// The definition of one soft body: its nodes, elements, meshes and settings.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BodyDef<'a, const D: usize> {
    /// The name to find it by. Default none.
    pub name: &'a str,
    /// Where the nodes are at rest.
    pub positions: &'a [[f64; D]],
    /// The mass of each node, in kilograms.
    pub masses: &'a [f64],
    /// The springs.
    pub springs: &'a [SpringDef],
    /// The nodes of the tetrahedra, or triangles in 2-D, that fill a solid of springs, end to end. A spring should
    /// lie along each edge. A cell that is crushed to under half of its thickness pushes back, so that the solid
    /// cannot stay inside out. Default none.
    pub cells: &'a [u32],
    /// The finite elements. Default none.
    pub fem: FemDef<'a>,
    /// The voxels, which `pliant bake` makes. Default none.
    #[doc(hidden)]
    pub voxels: Option<VoxelDef<'a, D>>,
    /// Makes it a shell or a cloth. Default none.
    pub shell: Option<ShellDef<'a>>,
    /// Makes it a rod. Default none.
    pub rod: Option<RodDef>,
    /// Makes it a reduced body, as `pliant bake` does. Default none.
    #[doc(hidden)]
    pub reduced: Option<ReducedDef<'a, D>>,
    /// How it is stepped implicitly. Default none, which is explicit steps.
    pub implicit: Option<ImplicitDef<'a>>,
    /// Where the nodes start. Default none, which is at rest.
    pub start: &'a [[f64; D]],
    /// Whether each node touches colliders. Default none, which is all.
    pub touching: &'a [bool],
    /// The collision mesh: the closed surface that has the volume.
    /// Its facets number the nodes first, then its own vertices,
    /// which touch colliders as well.
    pub hull: SurfaceDef<'a>,
    /// The render mesh: the surface to draw. Its facets number its own vertices.
    pub seen: SurfaceDef<'a>,
    /// The last vertices of `seen`, where its source's facets were divided, each as a weighted sum of the
    /// source's vertices. Default none.
    pub seen_blends: &'a [Anchor],
    /// For tools: the nodes of the tetrahedra or triangles that it was meshed from.
    pub simplices: &'a [u32],
    /// For haptic tools: an indentation modulus in pascals and a mean length of edges in metres, for the body's own
    /// material and then for each node. Default none, which is one mean of each.
    #[doc(hidden)]
    pub tissue: &'a [[f64; 2]],
    /// For a body with parts: how it gives under contacts of rising radii, all over its surface.
    #[doc(hidden)]
    pub layers: &'a [LayerDef],
    /// The gas that it holds. Default none.
    pub gas: Option<GasDef>,
    /// The rest volume, in cubic metres. Default that of the collision mesh, or of the material of a rod, or of a
    /// shell without gas.
    pub volume: Option<f64>,
    /// The thickness of a 2-D sheet. Default 1 m.
    pub thickness: f64,
    /// Whether its 2-D finite elements or voxels keep that thickness, as a slice of something long does. Default no,
    /// which is plane stress.
    pub plane_strain: bool,
    /// The rate, in 1/s, at which motion within the body dies away. Default a tenth of the frequency, in
    /// rad/s, at which it swells and shrinks, and at least 5.
    pub damping: Option<f64>,
    /// The drag, in 1/s: a force of −drag × mass × velocity. Default 0.
    pub drag: f64,
    /// Coulomb's coefficient. Default 0.5.
    pub friction: f64,
    /// The coefficient of restitution, from 0 to 1. Default 0.
    pub restitution: f64,
    /// Whether one part of its surface stops another. Default no.
    pub self_collision: bool,
    /// Whether it may sleep at rest. Default no.
    pub sleep: bool,
    /// The velocity at the start, in m/s. Default zero.
    pub velocity: [f64; D],
    /// The angular velocity about the centre of mass at the start, in rad/s; about z in 2-D. Default zero.
    pub spin: [f64; 3],
    /// The speed of the hardest impact that fixed point must hold, in m/s. Default 4 times the speed of its
    /// start and a fall from twice its size, and at least 8.
    pub top_speed: Option<f64>,
    /// Metres from its centre within which fixed point must hold its nodes. Default 4 radii; 32 if it can
    /// come apart, and more for a gas that stretches it.
    pub reach: Option<f64>,
    /// An earlier body of the scene that differs only in its name, place and motion, and whose sections it shares
    /// if their units agree. In fixed point, `baked_size` still counts them twice. Default none.
    #[doc(hidden)]
    pub copy_of: Option<usize>,
}

impl<'a, const D: usize> BodyDef<'a, D> {
    /// A network of masses and springs with no surface.
    pub const fn new(positions: &'a [[f64; D]], masses: &'a [f64], springs: &'a [SpringDef]) -> Self {
        Self {
            name: "",
            positions,
            masses,
            springs,
            cells: &[],
            fem: FemDef::new(&[], &[]),
            voxels: None,
            shell: None,
            rod: None,
            reduced: None,
            seen_blends: &[],
            implicit: None,
            start: &[],
            touching: &[],
            hull: SurfaceDef::new(&[], &[]),
            seen: SurfaceDef::new(&[], &[]),
            simplices: &[],
            tissue: &[],
            layers: &[],
            gas: None,
            volume: None,
            thickness: 1.0,
            plane_strain: false,
            damping: None,
            drag: 0.0,
            friction: 0.5,
            restitution: 0.0,
            self_collision: false,
            sleep: false,
            velocity: [0.0; D],
            spin: [0.0; 3],
            top_speed: None,
            reach: None,
            copy_of: None,
        }
    }

    /// Lamé's λ and μ of one of its materials.
    pub(crate) fn lame(&self, material: &MaterialDef) -> (f64, f64) {
        material.lame(if self.plane_strain { 3 } else { D })
    }

    /// Whether any of its elements can yield.
    pub(crate) fn yields(&self) -> bool {
        let substances = self.voxels.iter().flat_map(|voxels| voxels.substances).map(|own| &own.material);
        let of_materials = self.fem.materials.iter().chain(substances).map(|material| material.yield_strain);
        self.springs.iter().map(|spring| spring.yield_strain).chain(of_materials).any(f64::is_finite)
    }

    /// Calls `visit` with the nodes of each spring and element.
    #[doc(hidden)]
    pub fn couplings(&self, mut visit: impl FnMut(&[u32])) {
        each_set!(S, _ => if S::is_in(self) { S::couplings(self, &mut visit) });
    }

    /// Calls `visit` with each two nodes that an element joins.
    pub(crate) fn each_edge(&self, mut visit: impl FnMut([u32; 2])) {
        self.couplings(|nodes| {
            for (at, &node) in nodes.iter().enumerate() {
                nodes[..at].iter().for_each(|&other| visit([node, other]));
            }
        });
    }

    /// Checks what baking relies on. The check of the baked model covers the rest.
    pub(crate) fn check(&self) -> Result<()> {
        let nodes = self.positions.len();
        require((1..1 << 26).contains(&nodes), "a body must have from 1 to 67,108,863 nodes")?;
        require(self.masses.len() == nodes, "a body must have one mass for each node")?;
        require(
            [0, nodes].contains(&self.start.len()),
            "a body's `start` must be empty or have a place for each node",
        )?;
        require(
            [0, nodes].contains(&self.touching.len()),
            "a body's `touching` must be empty or have an entry for each node",
        )?;
        let is_placed =
            range::finite(self.positions.as_flattened()) && range::finite(self.start.as_flattened());
        require(is_placed, "a node's position must be within ±1e18 m")?;
        require(range::positive(self.masses), "a node's mass must be from 1e-30 to 1e18 kg")?;
        require(
            D == 3 || range::positive(&[self.thickness]),
            "a body's `thickness` must be from 1e-30 to 1e18 m",
        )?;
        require(
            range::positive(self.top_speed.as_slice()),
            "a body's `top_speed` must be from 1e-30 to 1e18 m/s",
        )?;
        require(self.reach.is_none_or(range::time_or_never), "a body's `reach` must be 0 m or more")?;
        let points = nodes + self.hull.vertices.len();
        require(
            self.hull.facets.len().is_multiple_of(D),
            "the collision mesh must have 2 corners for each facet, or 3 in 3-D",
        )?;
        require(self.hull.facets.iter().all(|&at| (at as usize) < points), NO_SUCH_VERTEX)?;
        self.hull.vertices.iter().try_for_each(|anchor| anchor.check(nodes as u32))?;
        let is_solid = !(self.springs.is_empty() && self.cells.is_empty() && self.fem.corners.is_empty())
            || self.voxels.is_some();
        require(self.shell.is_none() || !is_solid, "a shell can have no other elements than a gas")?;
        require(
            self.rod.is_none() || !is_solid && self.shell.is_none() && self.gas.is_none(),
            "a rod can have no other elements",
        )?;
        require(
            self.reduced.is_none()
                || !is_solid && self.shell.is_none() && self.rod.is_none() && self.gas.is_none(),
            "a reduced body can have no other elements",
        )?;
        each_set!(S, _ => if S::is_in(self) { S::check_definition(self)? });
        let Some(ImplicitDef { ranks, refresh, .. }) = self.implicit else { return Ok(()) };
        require(refresh != Refresh::Every(0), "the steps between refreshes must be 1 or more")?;
        require(
            [0, nodes].contains(&ranks.len()) && ranks.iter().all(|&rank| (rank as usize) < nodes),
            WRONG_RANKS,
        )
    }

    pub(crate) fn position(&self, node: u32) -> Vector<f64, D> {
        Vector(self.positions[node as usize])
    }

    pub(crate) fn facets(&self) -> &'a [[u32; D]] {
        self.hull.facets.as_chunks().0
    }

    pub(crate) fn hull_point(&self, point: u32) -> Vector<f64, D> {
        match (point as usize).checked_sub(self.positions.len()) {
            None => self.position(point),
            Some(index) => self.hull.vertices[index].blend(|node| self.position(node as u32)),
        }
    }

    pub(crate) fn rest_volume(&self) -> f64 {
        let of_rod = self.rod.map(|rod| rod.area() * self.chain_length());
        let of_shell = self.shell_volume().filter(|_| self.gas.is_none());
        self.volume.or(of_rod).or(of_shell).unwrap_or_else(|| self.hull_volume())
    }

    pub(crate) fn hull_volume(&self) -> f64 {
        volume(self.facets().iter().map(|facet| facet.map(|point| self.hull_point(point)))) * self.thickness
    }
}

pub(crate) const WRONG_RANKS: &str =
    "the order of elimination must be empty, or give each node a rank of its own, from 0";

/// Each node's total of what `terms` give it, in `scratch`, which has a number for each node.
pub(crate) fn totals_by_node(scratch: &mut [f64], terms: impl Iterator<Item = (u32, f64)>) -> &[f64] {
    scratch.fill(0.0);
    terms.for_each(|(node, term)| scratch[node as usize] += term);
    scratch
}

/// A `resistance` to swelling over a body's Σ m·r², which is zero for a lone node.
pub(crate) fn per_inertia(resistance: f64, inertia: f64) -> f64 {
    if inertia > 0.0 { resistance / inertia } else { 0.0 }
}
