//! One body of a baked model.

use super::define::GasDef;
use super::format::{BodyRecord, GasRecord, NEVER, body as section};
use super::{Capacity, Directory, Model, StateCounts};
use crate::elements::springs::Springs;
use crate::error::{Result, require};
use crate::geometry::Anchor;
use crate::geometry::Facets;
use crate::geometry::{Hull, Points};
use crate::kinds;
use crate::number::{Fixed, Node, NumberKind, RATIO, Real, Scalar};
use crate::storage::Bits;

/// The rest data of one body, which any number of instances can share.
#[derive(Clone, Copy)]
pub struct BodyModel<'a> {
    pub(crate) index: u32,
    pub(crate) record: &'a BodyRecord,
    pub(super) sections: Directory<'a>,
}

/// Evaluates an expression with `$N` as the model's number type.
macro_rules! in_own_number {
    ($body:expr, $N:ident => $value:expr) => {
        match $body.model().number() {
            NumberKind::F32 => {
                type $N = f32;
                $value
            }
            NumberKind::F64 => {
                type $N = f64;
                $value
            }
            NumberKind::Fixed => {
                type $N = Fixed;
                $value
            }
        }
    };
}

/// What tools ask of a body. Vectors have three numbers whatever the dimension.
impl<'a> BodyModel<'a> {
    /// Its name in the scene.
    pub fn name(&self) -> &'a str {
        self.model().text(self.record.name)
    }

    /// How many nodes it has.
    pub fn nodes(&self) -> usize {
        self.sections.bytes(section::SHARES).len() >> self.model().number().sizes().0.trailing_zeros()
    }

    /// How many springs it has.
    pub fn springs(&self) -> usize {
        self.sections.bytes(section::SPRING_ENDS).len() / 8
    }

    /// Kilograms.
    pub fn mass(&self) -> f64 {
        self.record.mass
    }

    /// Cubic metres; in 2-D, area times thickness.
    pub fn rest_volume(&self) -> f64 {
        self.record.volume
    }

    /// Of a 2-D sheet, in metres; 1 in 3-D.
    pub fn thickness(&self) -> f64 {
        self.record.thickness
    }

    /// The capacity that one instance takes.
    pub fn footprint(&self) -> Capacity {
        let (counts, dimension) = (self.state_counts(), self.model().dimension() as u32);
        let uncut = self.sections.bytes(section::HULL_FACETS).len() as u32 / 4 / dimension;
        let hull_facets = uncut.max(self.record.room.facets);
        // About two pairs for each point of the hull: a triangle has half a point, and a segment a whole one.
        let contacts = if hull_facets > 0 {
            hull_facets.saturating_mul(4 - dimension)
        } else {
            counts.nodes.saturating_mul(2)
        };
        Capacity {
            contacts: contacts.saturating_add(32),
            hull_points: counts.nodes.saturating_add(counts.between),
            hull_facets,
            ..counts.footprint(self.model().number())
        }
    }

    /// Whether one part of its surface stops another. The pieces of a body always do.
    pub fn touches_itself(&self) -> bool {
        self.record.touches_itself != 0
    }

    /// Whether it may sleep at rest.
    pub fn sleeps(&self) -> bool {
        self.record.sleeps != 0
    }

    /// Where a node is at rest, in the scene that was baked.
    pub fn rest_position(&self, node: usize) -> Option<[f64; 3]> {
        let local = in_own_number!(self, N => self.rest::<N>().get(node)?.map(|x| x.to_f64(self.record.units.length)));
        Some(core::array::from_fn(|axis| self.record.centre[axis] + local[axis]))
    }

    /// A node's mass in kilograms.
    pub fn node_mass(&self, node: usize) -> Option<f64> {
        Some(self.mass() * in_own_number!(self, N => self.shares::<N>().get(node)?.to_f64(RATIO)))
    }

    /// A spring's two nodes, its stiffness in N/m and its damping in N·s/m.
    pub fn spring(&self, spring: usize) -> Option<([u32; 2], f64, f64)> {
        let units = self.record.units;
        in_own_number!(self, N => {
            let all = self.spring_data::<N>();
            let si = |factor, unit| N::factor(factor, units.force, unit).value();
            let damping = all.damping.get(spring).map_or(0.0, |&damping| si(damping, units.speed));
            Some(([*all.from.get(spring)?, all.to[spring]], si(all.stiffness[spring], units.length), damping))
        })
    }

    /// A spring's yield strain and tear strain, infinite for never; `None` in a body that does neither.
    pub fn spring_limits(&self, spring: usize) -> Option<(f64, f64)> {
        let unit = self.record.units.length;
        in_own_number!(self, N => {
            let all = self.spring_data::<N>();
            let rest = all.rest.get(spring)?.to_f64(unit);
            let over_rest = |limit: &N| match limit.to_f64(unit) / rest {
                ratio if limit.is_sound() && ratio < 0.5 * NEVER => ratio,
                _ => f64::INFINITY,
            };
            Some((over_rest(all.elastic_range.get(spring)?), over_rest(&all.breaking[spring]) - 1.0))
        })
    }

    /// Whether a node touches colliders.
    pub fn touches(&self, node: usize) -> bool {
        node < self.nodes() && Bits::contains(self.sections.get(section::TOUCHING), node)
    }

    /// Its gas, if it holds any.
    pub fn gas_def(&self) -> Option<GasDef> {
        let &GasRecord { pressure, ambient, inflate, hold, .. } = self.gas()?;
        Some(GasDef { pressure, ambient, inflate, hold: hold != 0 })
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

    /// From 0 to 1.
    pub fn restitution(&self) -> f64 {
        self.record.handling.restitution
    }

    /// The tetrahedra or triangles that it was meshed from, their nodes end to end. They do not act, and
    /// a model that is baked without its skin has none.
    pub fn simplices(&self) -> &'a [u32] {
        self.sections.get(section::SIMPLICES)
    }

    /// The vertices of the seen surface, in the source's order.
    pub fn seen_vertices(&self) -> &'a [Anchor] {
        self.sections.get(section::SEEN_POINTS)
    }

    /// The triangles of the seen surface, or its segments in 2-D, their vertices end to end.
    pub fn seen_facets(&self) -> &'a [u32] {
        self.sections.get(section::SEEN_FACETS)
    }

    /// The vertices of the hull that are not nodes. They are numbered on from the nodes.
    pub fn hull_vertices(&self) -> &'a [Anchor] {
        self.sections.get(section::HULL_POINTS)
    }

    /// The facets of the hull, the closed surface that has the volume, their vertices end to end.
    pub fn hull_facets(&self) -> impl Iterator<Item = u32> + use<'a> {
        let (columns, dimension) = (self.sections.get::<u32>(section::HULL_FACETS), self.model().dimension());
        (0..columns.len())
            .map(move |at| columns[at % dimension * (columns.len() / dimension) + at / dimension])
    }
}

/// What the engine reads.
impl<'a> BodyModel<'a> {
    pub(crate) fn model(&self) -> Model<'a> {
        self.sections.model
    }

    pub(crate) fn rest<N: Scalar>(&self) -> &'a [Node<N>] {
        self.sections.get(section::REST)
    }

    /// Where the nodes start: at rest, unless the body was settled.
    pub(crate) fn start<N: Scalar>(&self) -> &'a [Node<N>] {
        Some(self.sections.get(section::START)).filter(|start| !start.is_empty()).unwrap_or(self.rest())
    }

    pub(crate) fn shares<N: Scalar>(&self) -> &'a [N] {
        self.sections.get(section::SHARES)
    }

    pub(crate) fn points(&self) -> Points<'a> {
        Points { nodes: self.sections.get(section::TOUCHING), between: self.hull_vertices() }
    }

    pub(crate) fn hull<const D: usize>(&self) -> Facets<'a, D> {
        self.surface().facets()
    }

    /// Before any cut.
    pub(crate) fn surface(&self) -> Hull<'a> {
        Hull { points: self.points(), columns: self.sections.get(section::HULL_FACETS), revision: 0 }
    }

    pub(crate) fn spring_data<N: Scalar>(&self) -> Springs<'a, N> {
        fn halves<T>(both: &[T]) -> (&[T], &[T]) {
            both.split_at(both.len() / 2)
        }
        let (from, to) = halves(self.sections.get(section::SPRING_ENDS));
        let (elastic_range, breaking) = halves(self.sections.get(section::SPRING_LIMITS));
        let rest = self.sections.get(section::SPRING_RESTS);
        let [stiffness, damping] =
            [section::SPRING_STIFFNESS, section::SPRING_DAMPING].map(|at| self.sections.get(at));
        Springs { from, to, rest, stiffness, damping, elastic_range, breaking }
    }

    pub(crate) fn gas(&self) -> Option<&'a GasRecord> {
        self.sections.get(section::GAS).first()
    }

    pub(super) fn has(&self, section: usize) -> bool {
        !self.sections.bytes(section).is_empty()
    }

    fn can_break(&self) -> bool {
        self.has(section::SPRING_LIMITS) || self.record.pieces > 1 || self.can_be_cut()
    }

    pub(crate) fn kinds(&self) -> u32 {
        kinds::when(self.has(section::SPRING_ENDS), kinds::SPRINGS)
            | kinds::when(self.has(section::SPRING_DAMPING), kinds::DAMPERS)
            | kinds::when(self.can_break(), kinds::BREAKING)
            | kinds::when(self.has(section::GAS), kinds::GAS)
            | kinds::when(self.has(section::FEM_CORNERS), kinds::FEM)
            | kinds::when(self.has(section::IMPLICIT), kinds::IMPLICIT)
            | kinds::when(self.sleeps(), kinds::SLEEP)
            | kinds::when(self.has(section::VOXELS), kinds::VOXELS)
            | kinds::when(self.can_be_cut(), kinds::CUTS | kinds::VOXELS)
            | kinds::when(
                self.has(section::HULL_POINTS) || self.record.room.between > 0,
                kinds::SKINNED_CONTACT,
            )
    }

    pub(crate) fn state_counts(&self) -> StateCounts {
        let nodes = self.record.room.nodes.max(self.nodes() as u32);
        StateCounts {
            nodes,
            between: self.record.room.between.max(self.hull_vertices().len() as u32),
            fabric: self.record.fabric as u32,
            plastic: if self.has(section::SPRING_LIMITS) { self.springs() as u32 } else { 0 },
            workspace: self.record.workspace as u32,
            listed: if self.can_break() { nodes } else { 0 },
        }
    }

    /// After this, no kernel can index out of range.
    pub(super) fn check(&self) -> Result<()> {
        self.sections.check(section::SECTIONS)?;
        self.record.check()?;
        self.gas().map_or(Ok(()), GasRecord::check)?;
        self.check_lengths()?;
        let nodes = self.nodes();
        let hull_points = nodes + if self.has(section::GAS) { 0 } else { self.hull_vertices().len() };
        let bounds = [
            (section::SPRING_ENDS, nodes),
            (section::SIMPLICES, nodes),
            (section::HULL_FACETS, hull_points),
            (section::SEEN_FACETS, self.seen_vertices().len()),
        ];
        let below =
            |&(section, bound)| self.sections.get::<u32>(section).iter().all(|&at| (at as usize) < bound);
        let anchored = [self.hull_vertices(), self.seen_vertices()]
            .iter()
            .all(|all| all.iter().all(|a| a.fits(nodes as u32)));
        let sources = self.seen_vertices().len().saturating_sub(self.seen_blends().len()) as u32;
        let anchored = anchored && self.seen_blends().iter().all(|blend| blend.fits(sources));
        let touching = Bits::of(self.points().nodes).all(|node| node < nodes);
        let (from, to) = self.sections.get::<u32>(section::SPRING_ENDS).split_at(self.springs());
        require(from.iter().zip(to).all(|(from, to)| from != to), "a spring from a node to itself")?;
        require(nodes > 0 && bounds.iter().all(below) && anchored && touching, "the number of a node")
    }

    fn check_lengths(&self) -> Result<()> {
        let ((scalar, real), dimension) = (self.model().number().sizes(), self.model().dimension());
        let (nodes, springs) = (self.nodes(), self.springs());
        let length = |section| self.sections.bytes(section).len();
        let required = [
            (section::REST, nodes, 4 * scalar),
            (section::TOUCHING, Bits::words(nodes as u32) as usize, 4),
            (section::SPRING_ENDS, springs, 8),
            (section::SPRING_RESTS, springs, scalar),
            (section::SPRING_STIFFNESS, springs, real),
        ];
        let optional = [
            (section::START, nodes, 4 * scalar),
            (section::SPRING_DAMPING, springs, real),
            (section::SPRING_LIMITS, springs, 2 * scalar),
            (section::GAS, 1, size_of::<GasRecord>()),
        ];
        let fits = |&(section, count, size): &(usize, usize, usize)| {
            count.checked_mul(size) == Some(length(section))
        };
        let cells = [
            (section::HULL_FACETS, dimension),
            (section::SEEN_FACETS, dimension),
            (section::SIMPLICES, dimension + 1),
        ];
        let whole = cells.iter().all(|&(section, corners)| length(section).is_multiple_of(4 * corners));
        let sized =
            required.iter().all(fits) && optional.iter().all(|entry| !self.has(entry.0) || fits(entry));
        require(whole && sized, "the length of a body's section")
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
