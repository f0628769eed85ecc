//! One body of a baked model. Each element set adds what it has to say of it.

use super::each_set;
use super::set::{ElementSet, is_dispensable};
use super::voxels::VoxelSet;
use crate::error::{Result, require};
use crate::format::{
    ADAPTIVE, BodyRecord, COMMON_SECTIONS, File, HULL_FACETS, HULL_POINTS, IMPLICIT, REST, RawBody,
    SEEN_BLENDS, SEEN_FACETS, SEEN_POINTS, SHARES, SIMPLICES, START, TOUCHING, TopologyCounts, WRONG_LENGTH,
};
use crate::geometry::{Anchor, CollisionMesh, Points};
use crate::kinds;
use crate::number::{Node, NumberKind, RATIO, Scalar, with_number};
use crate::storage::Bits;

pub(crate) const NO_SUCH_NODE: &str = "the number of a node must be less than its body's count of nodes";
pub(crate) const NO_SUCH_VERTEX: &str = "a facet's corner must be less than its mesh's count of vertices";

/// The rest data of one body, which any number of instances can share.
#[derive(Clone, Copy)]
pub struct BodyModel<'a> {
    /// Its place in its model.
    pub(crate) index: u32,
    pub(crate) record: &'a BodyRecord,
    pub(crate) raw: RawBody<'a>,
}

/// What tools ask of a body. Vectors have three numbers whatever the dimension.
impl<'a> BodyModel<'a> {
    /// Its name in the scene.
    pub fn name(&self) -> &'a str {
        self.file().text(self.record.name)
    }

    /// How many nodes it has.
    pub fn nodes(&self) -> usize {
        self.raw.nodes() as usize
    }

    /// Its mass in kilograms.
    pub fn mass(&self) -> f64 {
        self.record.mass
    }

    /// Cubic metres; in 2-D, area times thickness.
    pub fn rest_volume(&self) -> f64 {
        self.record.volume
    }

    /// The thickness of a 2-D sheet, in metres; 1 in 3-D.
    pub fn thickness(&self) -> f64 {
        self.record.thickness
    }

    /// Whether one part of its surface stops another. The pieces of a body always do.
    pub fn touches_itself(&self) -> bool {
        self.raw.switches().touches_itself != 0
    }

    /// Whether it is implicit, but takes explicit substeps while its contact is lively.
    pub fn is_adaptive(&self) -> bool {
        !self.raw.sections.bytes(ADAPTIVE).is_empty()
    }

    /// Whether it may sleep at rest.
    pub fn sleeps(&self) -> bool {
        self.raw.switches().sleeps != 0
    }

    /// Where a node is at rest, in the scene that was baked.
    pub fn rest_position(&self, node: usize) -> Option<[f64; 3]> {
        let local = with_number!(self.raw.number(), N => self.rest::<N>().get(node)?.map(|x| x.to_f64(self.record.units.length)));
        Some(core::array::from_fn(|axis| self.record.centre[axis] + local[axis]))
    }

    /// A node's mass in kilograms.
    pub fn node_mass(&self, node: usize) -> Option<f64> {
        Some(self.mass() * with_number!(self.raw.number(), N => self.shares::<N>().get(node)?.to_f64(RATIO)))
    }

    /// Whether a node touches colliders.
    pub fn touches(&self, node: usize) -> bool {
        node < self.nodes() && Bits::contains(self.raw.sections.get(TOUCHING), node)
    }

    /// The damping that each instance starts with, in 1/s.
    pub fn damping(&self) -> f64 {
        self.record.handling.damping
    }

    /// The drag that each instance starts with, in 1/s.
    pub fn drag(&self) -> f64 {
        self.record.handling.drag
    }

    /// Coulomb's coefficient.
    pub fn friction(&self) -> f64 {
        self.record.handling.friction
    }

    /// Its restitution, from 0 to 1.
    pub fn restitution(&self) -> f64 {
        self.record.handling.restitution
    }

    /// The tetrahedra or triangles that it was meshed from, their nodes end to end. They do not act, and
    /// a model that is baked without its skin has none.
    pub fn simplices(&self) -> &'a [u32] {
        self.raw.sections.get(SIMPLICES)
    }

    /// The vertices of the render mesh, in the source's order.
    pub fn seen_vertices(&self) -> &'a [Anchor] {
        self.raw.sections.get(SEEN_POINTS)
    }

    /// The triangles of the render mesh, or its segments in 2-D, their vertices end to end.
    pub fn seen_facets(&self) -> &'a [u32] {
        self.raw.sections.get(SEEN_FACETS)
    }

    /// The vertices of the collision mesh that are not nodes. They are numbered on from the nodes.
    pub fn hull_vertices(&self) -> &'a [Anchor] {
        self.raw.sections.get(HULL_POINTS)
    }

    /// The facets of the collision mesh, the closed surface that has the volume, their vertices end to end.
    pub fn hull_facets(&self) -> impl Iterator<Item = u32> + use<'a> {
        let (columns, dimension) = (self.raw.sections.get::<u32>(HULL_FACETS), self.raw.dimension());
        (0..columns.len())
            .map(move |at| columns[at % dimension * (columns.len() / dimension) + at / dimension])
    }

    /// The usual distance between its nodes, in metres.
    #[doc(hidden)]
    pub fn spacing(&self) -> f64 {
        self.record.spacing
    }

    /// Whether it has room for cutting.
    pub fn can_be_cut(&self) -> bool {
        self.raw.can_be_cut()
    }

    /// The most vertices that the render mesh of an instance can have, however it is cut.
    pub fn most_seen_vertices(&self) -> usize {
        self.seen_vertices().len().max(self.raw.reserve().seen_vertices as usize)
    }

    /// The most facets that the render mesh of an instance can have.
    pub fn most_seen_facets(&self) -> usize {
        (self.seen_facets().len() / self.raw.dimension()).max(self.raw.reserve().seen_facets as usize)
    }

    /// Whether it is stepped implicitly.
    pub fn is_implicit(&self) -> bool {
        self.raw.is_implicit()
    }
}

/// What the engine reads.
impl<'a> BodyModel<'a> {
    pub(crate) fn at(file: &File<'a>, index: u32) -> Option<Self> {
        let raw = file.raw_body(index)?;
        Some(Self { index, record: raw.record()?, raw })
    }

    pub(crate) fn file(&self) -> File<'a> {
        self.raw.sections.file
    }

    pub(crate) fn rest<N: Scalar>(&self) -> &'a [Node<N>] {
        self.raw.sections.get(REST)
    }

    /// Where the nodes start: at rest, unless the body was settled.
    pub(crate) fn start<N: Scalar>(&self) -> &'a [Node<N>] {
        Some(self.raw.sections.get(START)).filter(|start| !start.is_empty()).unwrap_or(self.rest())
    }

    pub(crate) fn shares<N: Scalar>(&self) -> &'a [N] {
        self.raw.sections.get(SHARES)
    }

    /// The last of its render mesh's vertices, as weighted sums of the others.
    pub(crate) fn seen_blends(&self) -> &'a [Anchor] {
        self.raw.sections.get(SEEN_BLENDS)
    }

    /// Its collision mesh before any cut.
    pub(crate) fn surface(&self) -> CollisionMesh<'a> {
        let points = Points { nodes: self.raw.sections.get(TOUCHING), between: self.hull_vertices() };
        CollisionMesh { points, columns: self.raw.sections.get(HULL_FACETS), revision: 0 }
    }

    /// Whether it is a rod, or a shell without gas, so that its collision mesh holds no volume.
    pub(crate) fn is_open(&self) -> bool {
        self.rod_def().is_some() || self.shell_def().is_some() && self.gas_def().is_none()
    }

    /// How far the outside of a rod or a shell is from its nodes. Zero for any other body.
    pub(crate) fn half_thickness(&self) -> f64 {
        self.rod_def()
            .map(|rod| rod.radius)
            .or_else(|| self.shell_def().map(|shell| 0.5 * shell.wall))
            .unwrap_or(0.0)
    }

    /// Whether it has the element set `S`.
    pub(crate) fn has<S: ElementSet>(&self) -> bool {
        self.raw.sections.has(S::SECTIONS[0])
    }

    /// The [kinds] that it needs, once it has been checked for a world that links `KINDS`.
    pub(crate) fn kinds<const KINDS: u32>(&self) -> u32 {
        let mut needed = kinds::when(self.record.pieces > 1, kinds::BREAKING)
            | kinds::when(self.is_implicit(), kinds::IMPLICIT)
            | kinds::when(self.sleeps(), kinds::SLEEP)
            | kinds::when(self.raw.most_between() > 0, kinds::SKINNED_CONTACT);
        each_set!(S, _ => if const { kinds::has(KINDS, S::KIND) || !is_dispensable::<S>() } && self.has::<S>() {
            needed |= S::KIND | if const { kinds::has(KINDS, S::KIND) } { S::optional_kinds(self) } else { 0 };
        });
        needed
    }

    /// After this, no kernel can index out of range. A set that `KINDS` does not link is refused unread.
    pub(crate) fn check<const KINDS: u32>(&self) -> Result<()> {
        let sections = &self.raw.sections;
        sections.check(&|tag| {
            let mut is_known = tag == IMPLICIT || COMMON_SECTIONS.contains(&tag);
            each_set!(S, _ => is_known |= const { kinds::has(KINDS, S::KIND) } && S::SECTIONS.contains(&tag));
            is_known
        })?;
        self.record.check()?;
        self.check_nodes()?;
        self.check_meshes()?;
        require(
            self.has::<VoxelSet>() || self.raw.reserve().within(&TopologyCounts::default()),
            WRONG_LENGTH,
        )?;
        each_set!(S, _ => if const { kinds::has(KINDS, S::KIND) } && self.has::<S>() {
            require(S::HAS_FIXED_POINT || self.raw.number() != NumberKind::Fixed, WRONG_LENGTH)?;
            S::check(self)?;
        });
        Ok(())
    }

    fn check_nodes(&self) -> Result<()> {
        let (sections, nodes) = (&self.raw.sections, self.nodes());
        let node_size = 4 * self.raw.number().sizes().0;
        require(nodes > 0, WRONG_LENGTH)?;
        sections.check_length(REST, nodes, node_size)?;
        sections.check_length_if_any(START, nodes, node_size)?;
        sections.check_length(TOUCHING, Bits::words(nodes as u32) as usize, 4)?;
        require(Bits::of(sections.get(TOUCHING)).all(|node| node < nodes), NO_SUCH_NODE)
    }

    fn check_meshes(&self) -> Result<()> {
        let (sections, nodes, dimension) = (&self.raw.sections, self.nodes(), self.raw.dimension());
        let seen = self.seen_vertices().len();
        let lists = [
            (HULL_FACETS, dimension, nodes + self.hull_vertices().len(), NO_SUCH_VERTEX),
            (SEEN_FACETS, dimension, seen, NO_SUCH_VERTEX),
            (SIMPLICES, dimension + 1, nodes, NO_SUCH_NODE),
        ];
        for (tag, corners, bound, sentence) in lists {
            require(sections.bytes(tag).len().is_multiple_of(4 * corners), WRONG_LENGTH)?;
            require(sections.all_below(tag, bound), sentence)?;
        }
        let sources = seen.saturating_sub(self.seen_blends().len());
        for (tag, count) in [(HULL_POINTS, nodes), (SEEN_POINTS, nodes), (SEEN_BLENDS, sources)] {
            sections.get::<Anchor>(tag).iter().try_for_each(|anchor| anchor.check(count as u32))?;
        }
        Ok(())
    }
}

impl core::fmt::Debug for BodyModel<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("BodyModel")
            .field("name", &self.name())
            .field("nodes", &self.nodes())
            .finish_non_exhaustive()
    }
}
