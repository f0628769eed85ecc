//! Thin shells and cloth: the triangles of the collision mesh [stretch](membrane) and [bend](bending).
//!
//! The state is the normal that each clamp holds a triangle to, and in a shell that can tear, which triangles have.

mod bake;
mod bending;
pub(crate) mod definition;
mod hinges;
mod membrane;

use self::bake::Sheet;
use self::bending::{Bending, BendingPass, Links, Plate, Supports, ways};
use self::definition::{NO_NEIGHBOUR, ShellDef};
use self::hinges::{Hinges, KEPT};
use self::membrane::{Membrane, MembraneForces, MembraneResistance, NUMBERS};
use super::body_def::BodyDef;
use super::body_model::{BodyModel, NO_SUCH_NODE};
use super::set::{
    BakedFrame, ElementSet, Elements, Entries, Expectations, ForcePass, SetMemory, SetNeeds, SetReader,
    TangentPass, element_flags,
};
use super::turns::{NEAR_REST, NodeTurn};
use crate::error::{Error, Result, require};
use crate::format::{HULL_FACETS, Rates, RawBody, SectionWriter, Tag, WRONG_LENGTH};
use crate::geometry::{Facets, Rotation, V3};
use crate::kinds;
use crate::number::{Matrix, Node, Number, Real, Scalar, Vector, range};
use crate::storage::{Carver, cast, cast_mut, record, room};

const SHELL: Tag = *b"SHEL";
const SHELL_MEMBRANE: Tag = *b"SHMB";
const SHELL_HINGES: Tag = *b"SHHG";
const SHELL_ANGLES: Tag = *b"SHAN";
const SHELL_LINKS: Tag = *b"SHLK";
const SHELL_PLATES: Tag = *b"SHPL";
/// One word, in a shell that can tear.
const SHELL_TEARS: Tag = *b"SHTR";

/// Cloth bends far more slowly than it stretches. So explicit substeps keep the forces of bending for up to this many
/// radians of its highest frequency. Those forces are for this part of the way through that time: half would keep
/// the energy, and more damps a little.
const KEPT_RADIANS: f64 = 0.5;
const LEAD: f64 = 0.6;
/// Nor are they kept for more substeps than these. Tension makes ripples of its own, which a stale force would feed.
const MOST_KEPT: f64 = 12.0;

record! {
    struct ShellRecord {
        /// As in [`ShellDef`].
        wall: f64,
        young: f64,
        poisson: f64,
        bending: f64,
        viscosity: f64,
        tear_strain: f64,
        /// A bound on the square of the highest frequency of bending, in 1/s².
        bending_bound: f64,
        /// That of its wall.
        volume: f64,
    }
}

fn record<'a>(body: &BodyModel<'a>) -> Option<&'a ShellRecord> {
    body.raw.sections.get(SHELL).first()
}

pub(crate) struct ShellSet;

impl ShellSet {
    pub(crate) const fn is_of(body: &RawBody) -> bool {
        body.sections.has(SHELL)
    }

    pub(crate) const fn memory(body: &RawBody) -> SetNeeds {
        if !Self::is_of(body) {
            return SetNeeds::NONE;
        }
        let (nodes, scalar) = (body.nodes(), body.number().sizes().0);
        let (triangles, hinges) =
            (body.sections.count(HULL_FACETS, 12), body.sections.count(SHELL_HINGES, 16));
        let can_split = body.sections.has(SHELL_TEARS);
        SetNeeds {
            state: triangles as u64 * (scalar * (4 + can_split as usize)) as u64,
            scratch: NodeTurn::room(nodes)
                + room(nodes, size_of::<V3>())
                + room(1, 4)
                + room(nodes, 4 * scalar)
                + room(hinges, KEPT * scalar)
                + room(hinges, scalar),
            can_split,
        }
    }
}

impl<const D: usize> BodyDef<'_, D> {
    /// The volume of its wall, if it is a shell.
    pub(crate) fn shell_volume(&self) -> Option<f64> {
        Some(Sheet::of(self)?.area() * self.shell?.wall)
    }
}

impl ElementSet for ShellSet {
    const KIND: u32 = kinds::SHELLS;
    const SECTIONS: &[Tag] =
        &[SHELL, SHELL_MEMBRANE, SHELL_HINGES, SHELL_ANGLES, SHELL_LINKS, SHELL_PLATES, SHELL_TEARS];
    const HAS_FIXED_POINT: bool = false;
    type View<'a, N: Scalar, const D: usize> = Shell<'a, N>;

    fn is_in<const D: usize>(body: &BodyDef<D>) -> bool {
        body.shell.is_some()
    }

    fn check_definition<const D: usize>(body: &BodyDef<D>) -> Result<()> {
        Sheet::of(body).map_or(Ok(()), |sheet| sheet.check())
    }

    fn couplings<const D: usize>(body: &BodyDef<D>, visit: &mut dyn FnMut(&[u32])) {
        Sheet::of(body).iter().for_each(|sheet| sheet.couplings(visit));
    }

    fn add_rates<const D: usize>(body: &BodyDef<D>, _inertia: f64, rates: &mut Rates, scratch: &mut [f64]) {
        let Some((sheet, shell)) = Sheet::of(body).zip(body.shell) else { return };
        let bound = sheet.stretching_bound(scratch) + sheet.bending_bound(scratch);
        rates.stiffness += bound;
        rates.dampers += bound * shell.viscosity / shell.young;
    }

    fn expect<const D: usize>(body: &BodyDef<D>, _inertia: f64, expected: &mut Expectations) {
        expected.spacing = Sheet::of(body).map_or(expected.spacing, |sheet| sheet.mean_edge());
        expected.wobble = 0.0;
    }

    fn write<N: Number, const D: usize>(
        body: &BodyDef<D>,
        frame: &BakedFrame<D>,
        sections: &mut SectionWriter,
    ) -> Result<()> {
        if const { D == 3 && !N::IS_FIXED } {
            Sheet::of(body).iter().for_each(|sheet| sheet.write::<N>(frame, sections));
            sections
                .list(SHELL_TEARS, body.shell.filter(|shell| shell.tear_strain.is_finite()).map(|_| 1u32));
        }
        Ok(())
    }

    fn optional_kinds(body: &BodyModel) -> u32 {
        kinds::when(body.raw.sections.has(SHELL_TEARS), kinds::BREAKING)
    }

    fn check(body: &BodyModel) -> Result<()> {
        let own = record(body).filter(|_| body.raw.dimension() == 3).ok_or(Error::Invalid(WRONG_LENGTH))?;
        let is_sound = range::positive(&[own.wall, own.young])
            && range::not_negative(&[own.viscosity, own.bending_bound, own.volume]);
        require(is_sound, "a shell's wall, and its stiffness over its mass, must be at most 1e18")?;
        let (sections, scalar) = (&body.raw.sections, body.raw.number().sizes().0);
        let (triangles, hinges) = (sections.count(HULL_FACETS, 12), sections.count(SHELL_HINGES, 16));
        let bending = if sections.has(SHELL_LINKS) { triangles as usize } else { 0 };
        sections.check_length(SHELL_MEMBRANE, triangles as usize, NUMBERS * scalar)?;
        sections.check_length(SHELL_HINGES, hinges as usize, 16)?;
        sections.check_length(SHELL_ANGLES, hinges as usize, 2 * scalar)?;
        sections.check_length(SHELL_LINKS, bending, size_of::<Links>())?;
        sections.check_length(SHELL_PLATES, bending, size_of::<Plate<u8>>() * scalar)?;
        require(
            sections.all_below(HULL_FACETS, body.nodes()) && sections.all_below(SHELL_HINGES, body.nodes()),
            NO_SUCH_NODE,
        )?;
        let is_linked =
            |(&hinge, other): (&u32, u32)| other == NO_NEIGHBOUR || hinge < hinges && other < triangles;
        let links = sections.get::<Links>(SHELL_LINKS);
        require(links.iter().all(|own| own.hinges.iter().zip(own.triangles).all(is_linked)), WRONG_LENGTH)
    }

    fn check_state(body: &BodyModel, state: &[u8]) -> Result<()> {
        require(!body.raw.number().has_nan(state), "the normals that a shell's clamps hold must be numbers")
    }
}

/// A shell's rest data.
#[derive(Clone, Copy)]
pub(crate) struct Shell<'a, N> {
    membrane: Membrane<'a, N>,
    bending: Bending<'a, N>,
    rest: &'a [Node<N>],
    bending_bound: f64,
}

/// A shell's state and its scratch memory.
struct Memory<'k, N> {
    /// As in [`Supports`].
    held: &'k mut [Node<N>],
    torn: &'k mut [N],
    turns: &'k mut [NodeTurn],
    /// The torque of each node's clamp, as the last pass over the hinges found it.
    reactions: &'k mut [V3],
    /// For how many more substeps the `forces` of bending are kept.
    substeps_left: &'k mut u32,
    forces: &'k mut [Node<N>],
    kept: &'k mut [N],
    moments: &'k mut [N],
}

/// The clamps, unless there are none.
fn if_any(turns: &[NodeTurn]) -> &[NodeTurn] {
    if turns.iter().any(NodeTurn::is_clamped) { turns } else { &[] }
}

impl<'a, N: Scalar> Shell<'a, N> {
    #[inline(never)]
    pub(crate) fn of(body: &BodyModel<'a>) -> Option<Self> {
        let (record, sections) = (record(body)?, &body.raw.sections);
        let (triangles, nodes) =
            (Facets::from_columns(sections.get(HULL_FACETS)), sections.get::<u32>(SHELL_HINGES));
        let nodes = core::array::from_fn(|corner| &nodes[corner * (nodes.len() / 4)..][..nodes.len() / 4]);
        let epsilon = if size_of::<N>() == 8 { f64::EPSILON } else { f32::EPSILON.into() };
        Some(Self {
            membrane: Membrane {
                triangles,
                numbers: sections.get(SHELL_MEMBRANE),
                retardation: N::from_f64(record.viscosity / record.young, 0),
                tear_strain: N::from_f64(record.tear_strain.min(1e9), 0),
                rounding: N::from_f64(2.0 * epsilon * body.record.radius, 0),
            },
            bending: Bending {
                triangles,
                hinges: Hinges { nodes, rest: sections.get(SHELL_ANGLES) },
                links: sections.get(SHELL_LINKS),
                plates: sections.get(SHELL_PLATES),
            },
            rest: body.rest(),
            bending_bound: record.bending_bound,
        })
    }

    fn held_size(&self) -> usize {
        self.membrane.triangles.len() * size_of::<Node<N>>()
    }

    fn memory<'k>(&self, SetMemory { state, scratch }: SetMemory<'k>) -> Memory<'k, N> {
        let (held, torn) = state.split_at_mut(self.held_size());
        let (mut from, nodes, hinges) =
            (Carver(scratch), self.rest.len() as u32, self.bending.hinges.len() as u32);
        Memory {
            held: cast_mut(held),
            torn: cast_mut(torn),
            turns: from.take(nodes),
            reactions: from.take(nodes),
            substeps_left: &mut from.take(1)[0],
            forces: from.take(nodes),
            kept: from.take(KEPT as u32 * hinges),
            moments: from.take(hinges),
        }
    }

    fn torn<'k>(&self, state: &'k [u8]) -> &'k [N] {
        cast(&state[self.held_size()..])
    }

    /// Whether a triangle has not torn. `state` is the set's.
    pub(crate) fn holds(&self, state: &[u8], triangle: usize) -> bool {
        self.torn(state).get(triangle).is_none_or(|&torn| torn == N::zeroed())
    }

    fn normal(&self, position: &[Node<N>], triangle: usize) -> Vector<N, 3> {
        let [edge, way] = ways(position, self.bending.corners(triangle, 0));
        N::polar(edge.cross(way)).1
    }

    /// Lets clamps take hold of triangles, and let go.
    fn follow_clamps(&self, memory: &mut Memory<N>, position: &[Node<N>]) {
        let now = Supports { position, torn: &[], turns: if_any(memory.turns), held: &[] };
        if now.turns.is_empty() {
            return memory.held.fill([N::zeroed(); 4]);
        }
        for (triangle, held) in memory.held.iter_mut().enumerate() {
            match (0..3).find_map(|edge| now.clamp_of(self.bending.corners(triangle, edge))?.clamp()) {
                None => *held = [N::zeroed(); 4],
                Some(turn) if *held == [N::zeroed(); 4] => {
                    Vector::<N, 3>::from_real(
                        turn.inverse().turn(self.normal(position, triangle).to_real(0)),
                        0,
                    )
                    .put(held);
                }
                Some(_) => {}
            }
        }
    }

    /// Finds the forces of bending for this substep, and for as many after it as it may.
    fn renew_bending(&self, memory: &mut Memory<N>, pass: &ForcePass<N>) {
        let (time, retardation) = (pass.time.value(), self.membrane.retardation.to_f64(0));
        let rate = libm::sqrt(self.bending_bound).max(self.bending_bound * retardation);
        let longest = KEPT_RADIANS / (rate * libm::sqrt(pass.factors[0] / pass.factors[1]));
        let substeps = if pass.is_implicit {
            1
        } else {
            (longest.min(pass.step) / time + 1e-3).clamp(1.0, MOST_KEPT) as u32
        };
        let lead = N::from_f64(retardation + LEAD * time * f64::from(substeps - 1), 0);
        self.follow_clamps(memory, pass.nodes.position);
        let Memory { held, torn, turns, reactions, substeps_left, forces, kept, moments } = memory;
        **substeps_left = substeps;
        forces.fill([N::zeroed(); 4]);
        reactions.fill(V3::ZERO);
        let now = Supports { position: pass.nodes.position, torn, turns: if_any(turns), held };
        let mut bending = BendingPass { bending: &self.bending, now, kept, moments, simd: pass.simd };
        bending.add_forces((pass.nodes.velocity, lead), true, forces, &mut |node, torque| {
            reactions[node] = reactions[node] + torque.map(|part| part.to_f64(0) as f32);
        });
    }

    #[inline(never)]
    fn add_all_forces(&self, memory: SetMemory, pass: &mut ForcePass<N>) {
        let mut memory = self.memory(memory);
        if pass.starts_step {
            *pass.flags &= !element_flags::JUST_TORN;
        }
        let tore = N::run(
            pass.simd,
            MembraneForces { membrane: &self.membrane, torn: memory.torn, nodes: pass.nodes },
        );
        if tore {
            *pass.flags |= element_flags::TORN | element_flags::JUST_TORN;
            pass.events.tore = true;
        }
        if self.bending.links.is_empty() {
            return;
        }
        if pass.starts_step || tore || *memory.substeps_left == 0 {
            self.renew_bending(&mut memory, pass);
        }
        *memory.substeps_left -= 1;
        let forces = pass.nodes.force.as_flattened_mut().iter_mut().zip(memory.forces.as_flattened());
        forces.for_each(|(total, &own)| *total = *total + own);
        memory.turns.iter_mut().zip(memory.reactions).for_each(|(node, torque)| node.reaction = *torque);
    }

    #[inline(never)]
    fn add_resistance(
        &self,
        memory: SetMemory,
        pass: &TangentPass<N>,
        velocity: &[Node<N>],
        force: &mut [Node<N>],
    ) {
        let Memory { held, torn, turns, kept, moments, .. } = self.memory(memory);
        N::run(pass.simd, MembraneResistance { membrane: &self.membrane, torn, pass, velocity, force });
        let now = Supports { position: pass.position, torn, turns: if_any(turns), held };
        let lead = N::from_real(pass.time, 0) + self.membrane.retardation;
        let mut bending = BendingPass { bending: &self.bending, now, kept, moments, simd: pass.simd };
        bending.add_forces((velocity, lead), false, force, &mut |_, _| {});
    }

    #[inline(never)]
    fn assemble(&self, memory: SetMemory, pass: &TangentPass<N>, entries: &mut dyn Entries<N, 3>) {
        let Memory { held, torn, turns, kept, .. } = self.memory(memory);
        self.membrane.assemble(torn, pass, entries);
        let now = Supports { position: pass.position, torn, turns: if_any(turns), held };
        self.bending.assemble(&now, kept, N::from_real(pass.time, 0) + self.membrane.retardation, entries);
    }

    #[inline(never)]
    fn stored_energy(&self, now: &SetReader<N>) -> f64 {
        let (turns, torn) = (if_any(&cast(now.scratch)[..self.rest.len()]), self.torn(now.state));
        let supports = Supports { position: now.position, torn, turns, held: cast(now.state) };
        self.membrane.energy(now.position, torn) + self.bending.energy(&supports)
    }
}

/// Hands blocks of three rows on to a matrix of any dimension, which for a shell is three.
struct InSpace<'k, E, const D: usize>(&'k mut E);

impl<N: Scalar, E: Entries<N, D>, const D: usize> Entries<N, 3> for InSpace<'_, E, D> {
    fn add_block(&mut self, first: usize, second: usize, block: Matrix<N, 3>) {
        self.0.add_block(first, second, Vector::from_fn(|column| Vector::head(&block[column].0)));
    }

    fn add_volumetric_rate(&mut self, _patch: usize, _node: usize, _rate: Vector<N, 3>) {}

    fn set_compliance(&mut self, _patch: usize, _compliance: N) {}
}

impl<'a, N: Scalar, const D: usize> Elements<'a, N, D> for Shell<'a, N> {
    #[inline(always)]
    fn open(body: &BodyModel<'a>, _topology: &'a [u8]) -> Option<Self> {
        if const { D == 3 } { Self::of(body) } else { None }
    }

    fn place(&self, state: &mut [u8], position: &[Node<N>], rotation: &Rotation) {
        let axes = rotation.to_real::<N::Real, 3>();
        for (triangle, held) in cast_mut::<Node<N>>(&mut state[..self.held_size()]).iter_mut().enumerate() {
            let (placed, now) = (
                Rotation::turn_node(&axes, self.normal(self.rest, triangle)),
                self.normal(position, triangle),
            );
            if placed.dot(now) > N::from_f64(NEAR_REST, 0) { placed } else { now }.put(held);
        }
    }

    fn add_forces<const KINDS: u32>(&self, memory: SetMemory, pass: &mut ForcePass<N>) {
        self.add_all_forces(memory, pass);
    }

    fn resist(&self, memory: SetMemory, pass: &TangentPass<N>, velocity: &[Node<N>], force: &mut [Node<N>]) {
        self.add_resistance(memory, pass, velocity, force);
    }

    fn add_entries(&self, memory: SetMemory, pass: &TangentPass<N>, entries: &mut impl Entries<N, D>) {
        self.assemble(memory, pass, &mut InSpace(entries));
    }

    fn join(&self, state: &[u8], join: &mut impl FnMut([u32; 2])) {
        let [a, b, c] = self.membrane.triangles.corners;
        for triangle in (0..a.len()).filter(|&triangle| self.holds(state, triangle)) {
            join([a[triangle], b[triangle]]);
            join([a[triangle], c[triangle]]);
        }
    }

    fn energy<const KINDS: u32>(&self, now: &SetReader<N>) -> f64 {
        self.stored_energy(now)
    }
}

impl BodyModel<'_> {
    /// The volume of its material, which for a shell leaves out any gas.
    pub(crate) fn solid_volume(&self) -> f64 {
        record(self).map_or(self.rest_volume(), |own| own.volume)
    }

    /// Its wall and its material, if it is a shell. The `neighbours` are left empty.
    pub fn shell_def(&self) -> Option<ShellDef<'static>> {
        let &ShellRecord { wall, young, poisson, bending, viscosity, tear_strain, .. } = record(self)?;
        Some(ShellDef { neighbours: &[], wall, young, poisson, bending, viscosity, tear_strain })
    }
}
