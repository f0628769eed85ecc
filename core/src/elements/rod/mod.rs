//! Kirchhoff's rods, after Bergou, Wardetzky, Robinson, Audoly and Grinspun, "Discrete Elastic Rods".
//!
//! The nodes lie in a chain, and each edge between two has an orientation of its own. It stretches with E·A. From one
//! edge to the next, the rod bends with E·I and twists with G·J. It does not shear.
//!
//! A rod gives its body no forces and no tangent. It solves its own [substep](substep).

mod band;
pub(crate) mod definition;
mod strain;
pub(crate) mod substep;

use self::band::{Block, LEAD};
use self::definition::RodDef;
use self::strain::{Edge, angles_between, span};
use self::substep::{Found, Solver};
use super::body_def::BodyDef;
use super::body_model::BodyModel;
use super::set::{
    BakedFrame, ElementSet, Elements, Entries, Expectations, ForcePass, SetMemory, SetNeeds, SetReader,
    TangentPass,
};
use super::turns::{NEAR_REST, NodeTurn};
use crate::error::{Error, Result, require};
use crate::format::{Rates, RawBody, SectionWriter, Tag, WRONG_LENGTH};
use crate::geometry::{Quaternion, Rotation};
use crate::kinds;
use crate::number::{Node, Number, Real, Scalar, Vector, range};
use crate::storage::{Carver, cast, cast_mut, record, room};

const ROD: Tag = *b"ROD_";
const ROD_EDGES: Tag = *b"RODE";

/// A rod stays awake while an edge turns about itself at so many rad/s.
const CALM_TWIST: f64 = 1e-3;

record! {
    struct RodRecord {
        /// As in [`RodDef`].
        radius: f64,
        bore: f64,
        young: f64,
        poisson: f64,
        viscosity: f64,
        /// What follows from those: the fields of a [`Rod`].
        stretch: f64,
        root_bend: f64,
        root_twist: f64,
        retardation: f64,
        spin_inertia: f64,
    }

    struct RestEdge<R> {
        length: R,
        /// The twist and the bends from the edge before.
        angles: [R; 3],
    }

    struct EdgeState<R> {
        /// The orientation of its section, as a quaternion.
        frame: [R; 4],
        /// That in which a clamp took hold of it, or zeros.
        held: [R; 4],
        /// In newtons, and in rad/s, as the last solve found them.
        tension: R,
        twist_rate: R,
    }
}

fn record<'a>(body: &BodyModel<'a>) -> Option<&'a RodRecord> {
    body.raw.sections.get(ROD).first()
}

pub(crate) struct RodSet;

impl RodSet {
    pub(crate) const fn is_of(body: &RawBody) -> bool {
        body.sections.has(ROD)
    }

    pub(crate) const fn memory(body: &RawBody) -> SetNeeds {
        if !Self::is_of(body) {
            return SetNeeds::NONE;
        }
        let (nodes, real) = (body.nodes(), body.number().sizes().1);
        SetNeeds {
            state: nodes.saturating_sub(1) as u64 * (size_of::<EdgeState<u8>>() * real) as u64,
            scratch: NodeTurn::room(nodes)
                + room(1, 4)
                + room(nodes, size_of::<Found<u8>>() * real)
                + room(nodes.saturating_add(LEAD as u32), size_of::<Block<f64>>()),
            can_split: false,
        }
    }
}

impl<const D: usize> BodyDef<'_, D> {
    /// The length of its nodes as a chain.
    pub(crate) fn chain_length(&self) -> f64 {
        self.positions.windows(2).map(|ends| (Vector(ends[1]) - Vector(ends[0])).length()).sum()
    }
}

fn check_material(RodDef { radius, bore, young, poisson, viscosity }: RodDef) -> Result<()> {
    require(range::positive(&[radius, young]), "a rod's radius and modulus must be from 1e-30 to 1e18")?;
    require(
        range::not_negative(&[bore]) && bore < radius,
        "a rod's bore must be from 0 to under its radius",
    )?;
    require(range::within(poisson, -0.99, 0.5), "a rod's Poisson's ratio must be from -0.99 to 0.5")?;
    require(range::not_negative(&[viscosity]), "a rod's viscosity must be from 0 to 1e18 Pa·s")
}

impl ElementSet for RodSet {
    const KIND: u32 = kinds::RODS;
    const SECTIONS: &[Tag] = &[ROD, ROD_EDGES];
    const HAS_FIXED_POINT: bool = false;
    type View<'a, N: Scalar, const D: usize> = Rod<'a, N>;

    fn is_in<const D: usize>(body: &BodyDef<D>) -> bool {
        body.rod.is_some()
    }

    fn check_definition<const D: usize>(body: &BodyDef<D>) -> Result<()> {
        body.rod.into_iter().try_for_each(check_material)?;
        let has_length = |ends: &[[f64; D]]| ends[0] != ends[1];
        require(
            body.positions.len() > 1
                && body.positions.windows(2).chain(body.start.windows(2)).all(has_length),
            "a rod must have at least 2 nodes, and none in the same place as the next",
        )?;
        require(
            body.hull.facets.is_empty() && body.hull.vertices.is_empty(),
            "a rod makes its own collision mesh, so its `hull` must be empty",
        )
    }

    fn couplings<const D: usize>(body: &BodyDef<D>, visit: &mut dyn FnMut(&[u32])) {
        (1..body.positions.len() as u32).for_each(|node| visit(&[node - 1, node]));
    }

    /// No stiffness limits its substep.
    fn add_rates<const D: usize>(
        _body: &BodyDef<D>,
        _inertia: f64,
        _rates: &mut Rates,
        _scratch: &mut [f64],
    ) {
    }

    fn expect<const D: usize>(_body: &BodyDef<D>, _inertia: f64, expected: &mut Expectations) {
        expected.wobble = 0.0;
    }

    fn write<N: Number, const D: usize>(
        body: &BodyDef<D>,
        frame: &BakedFrame<D>,
        sections: &mut SectionWriter,
    ) -> Result<()> {
        let Some(rod @ RodDef { radius, bore, young, poisson, viscosity }) = body.rod else { return Ok(()) };
        // The polar moment of the section over its area.
        let gyration = 0.5 * (radius * radius + bore * bore);
        let (stretch, twist) = (young * rod.area(), young / (2.0 + 2.0 * poisson) * rod.area() * gyration);
        let record = RodRecord {
            radius,
            bore,
            young,
            poisson,
            viscosity,
            stretch,
            root_bend: libm::sqrt(0.5 * stretch * gyration),
            root_twist: libm::sqrt(twist),
            retardation: viscosity / young,
            spin_inertia: gyration / body.chain_length(),
        };
        sections.list(ROD, [record]);
        // The kernel's own arithmetic on the stored nodes, so that a rod at rest feels no force.
        let mut last = None;
        let edges = body.positions.windows(2).map(|ends| {
            let ends = [frame.node::<N>(&ends[0]), frame.node::<N>(&ends[1])];
            let edge = Edge::new(&ends, 0, last.unwrap_or(Quaternion::IDENTITY));
            let angles =
                last.replace(edge.frame).map_or(Vector::ZERO, |last| angles_between(last, edge.frame));
            RestEdge { length: edge.length, angles: angles.0 }
        });
        sections.list(ROD_EDGES, edges);
        Ok(())
    }

    fn check(body: &BodyModel) -> Result<()> {
        let own = record(body).filter(|_| body.nodes() > 1 && body.is_implicit() && !body.is_adaptive());
        let own = own.ok_or(Error::Invalid(WRONG_LENGTH))?;
        let is_stiff = range::positive(&[own.stretch, own.root_bend, own.root_twist, own.spin_inertia]);
        require(is_stiff, "a rod's stiffness must be from 1e-30 to 1e18")?;
        require(range::not_negative(&[own.radius, own.retardation]), WRONG_LENGTH)?;
        let size = size_of::<RestEdge<u8>>() * body.raw.number().sizes().1;
        body.raw.sections.check_length(ROD_EDGES, body.nodes() - 1, size)
    }

    /// Its nodes do not show that it turns about its centre line.
    fn is_steady<R: Real>(_body: &BodyModel, state: &[u8], _step: R) -> bool {
        cast::<EdgeState<R>>(state).iter().all(|edge| edge.twist_rate.magnitude() < R::of(CALM_TWIST))
    }

    fn check_state(body: &BodyModel, state: &[u8]) -> Result<()> {
        require(!body.raw.number().has_nan(state), "a rod's orientations and tensions must be numbers")
    }
}

/// A rod's rest data, in the model's material.
#[derive(Clone, Copy)]
pub(crate) struct Rod<'a, N: Scalar> {
    rest: &'a [RestEdge<N::Real>],
    nodes: &'a [Node<N>],
    /// E·A, and the roots of E·I and of G·J.
    stretch: N::Real,
    root_bend: N::Real,
    root_twist: N::Real,
    /// The viscosity over Young's modulus, in seconds.
    retardation: N::Real,
    /// The moment of inertia of a metre about the centre line, over the whole rod's mass.
    spin_inertia: N::Real,
}

/// A rod's state and its scratch memory.
struct Memory<'k, R> {
    edges: &'k mut [EdgeState<R>],
    turns: &'k mut [NodeTurn],
    /// Not zero if the `band` is in `f64`, whatever the number type.
    is_wide: &'k mut u32,
    found: &'k mut [Found<R>],
    band: &'k mut [u8],
}

impl<'a, N: Scalar> Rod<'a, N> {
    pub(crate) fn of(body: &BodyModel<'a>) -> Option<Self> {
        let (record, of) = (record(body)?, N::Real::of);
        Some(Self {
            rest: body.raw.sections.get(ROD_EDGES),
            nodes: body.rest(),
            stretch: of(record.stretch),
            root_bend: of(record.root_bend),
            root_twist: of(record.root_twist),
            retardation: of(record.retardation),
            spin_inertia: of(record.spin_inertia),
        })
    }

    pub(crate) fn solver(self, SetMemory { state, scratch }: SetMemory<'a>) -> Solver<'a, N> {
        let (mut from, nodes) = (Carver(scratch), self.nodes.len() as u32);
        let (turns, is_wide, found) = (from.take(nodes), &mut from.take(1)[0], from.take(nodes));
        Solver { rod: self, memory: Memory { edges: cast_mut(state), turns, is_wide, found, band: from.0 } }
    }

    /// Gives each edge its orientation, where the nodes have that `position` and the rest shape that `turn`.
    #[inline(never)]
    fn lay_out(&self, state: &mut [u8], position: &[Node<N>], turn: Quaternion<N::Real>) {
        let (mut at_rest, mut frame) = (Quaternion::IDENTITY, turn);
        for (edge, state) in cast_mut::<EdgeState<N::Real>>(state).iter_mut().enumerate() {
            let next = Edge::new(self.nodes, edge, at_rest).frame;
            frame = Edge::new(position, edge, frame.after(at_rest.inverse().after(next))).frame;
            at_rest = next;
            let placed = turn.after(at_rest);
            state.frame = frame.parts();
            state.held =
                if placed.axis(0).inner(frame.axis(0)) > Real::of(NEAR_REST) { placed } else { frame }
                    .parts();
        }
    }

    /// Carries the orientations along with the edges, and lets clamps take hold and let go.
    #[inline(never)]
    fn follow(self, memory: SetMemory, position: &[Node<N>]) {
        let Memory { edges, turns, .. } =
            self.solver(SetMemory { state: memory.state, scratch: memory.scratch }).memory;
        for (edge, state) in edges.iter_mut().enumerate() {
            let (frame, ends) =
                (Edge::new(position, edge, Quaternion::new(state.frame)).frame, &mut turns[edge..][..2]);
            state.frame = frame.parts();
            match ends.iter().find_map(NodeTurn::clamp) {
                None => state.held = [Real::ZERO; 4],
                Some(turn) if state.held == [Real::ZERO; 4] => {
                    state.held = turn.inverse().after(frame).parts()
                }
                Some(_) => {}
            }
            for node in ends {
                if let Some(hinge) = self.clamped_hinge((edge, state), node, frame) {
                    node.reaction = node.reaction - hinge.torque().map(|part| part.value() as f32);
                }
            }
        }
    }

    #[inline(never)]
    fn stored_energy(&self, now: &SetReader<N>) -> f64 {
        let (turns, mut last, mut twice) = (cast::<NodeTurn>(now.scratch), None, 0.0);
        for (edge, state) in cast::<EdgeState<N::Real>>(now.state).iter().enumerate() {
            let (frame, ends) =
                (Edge::new(now.position, edge, Quaternion::new(state.frame)).frame, &turns[edge..][..2]);
            let inner = last.replace(frame).filter(|_| !ends[0].is_clamped());
            let clamped = ends.iter().filter_map(|node| self.clamped_hinge((edge, state), node, frame));
            for hinge in clamped.chain(inner.map(|last| self.inner_hinge(edge, [last, frame]))) {
                twice += hinge.strain.inner(hinge.strain).value();
            }
            // An edge that has just turned is a little too long, which in a stiff rod would outweigh all else.
            let (rest, stiffness) = (self.rest[edge].length, self.stretch / self.rest[edge].length);
            let stretch = (span(now.position, edge).0 - rest)
                .magnitude()
                .at_most(state.tension.magnitude() / stiffness);
            twice += (stiffness * stretch * stretch).value();
        }
        0.5 * twice
    }

    /// The fastest rate at which an edge turns, in rad/s.
    pub(crate) fn fastest_turn(&self, velocity: &[Node<N>]) -> N::Real {
        let squares = velocity.windows(2).zip(self.rest).map(|(ends, rest)| {
            let parting = (Vector::<N, 3>::head(&ends[1]) - Vector::head(&ends[0])).to_real(0);
            parting.inner(parting) / (rest.length * rest.length)
        });
        squares.fold(N::Real::ZERO, Real::at_least).root()
    }

    /// The speed at which a `force` may whip it, if it has that `mass` and that `state`. What its tension and its bending do
    /// not bear yet takes up slack at the speed of a wave on a string.
    pub(crate) fn whip(&self, state: &[u8], force: N::Real, mass: N::Real) -> N::Real {
        let length = self.rest.iter().fold(N::Real::ZERO, |sum, edge| sum + edge.length);
        let tension = cast::<EdgeState<N::Real>>(state)
            .iter()
            .fold(N::Real::ZERO, |most, edge| most.at_least(edge.tension));
        let of_bending = self.root_bend * (N::Real::of_count(2) / length);
        ((force - tension - of_bending * of_bending).at_least(Real::ZERO) * length / mass).root()
    }

    /// Twice the kinetic energy of its sections about its centre line, for each kilogram of it.
    pub(crate) fn twisting(&self, state: &[u8]) -> f64 {
        let edges = cast::<EdgeState<N::Real>>(state).iter().zip(self.rest);
        edges.fold(0.0, |sum, (edge, rest)| {
            sum + (edge.twist_rate * edge.twist_rate * rest.length * self.spin_inertia).value()
        })
    }

    /// By how many radians the last section is twisted against the first, beyond what it is at rest.
    pub(crate) fn twist(&self, state: &[u8], position: &[Node<N>]) -> f64 {
        let places = (0..self.rest.len()).map(|edge| (edge, N::Real::HALF));
        let places = [(0, Real::ZERO)].into_iter().chain(places).chain([(self.rest.len() - 1, Real::ONE)]);
        let mut last = None;
        let turns = places.filter_map(|(edge, part)| {
            let frame = self.section(state, position, edge, part);
            Some(4.0 * libm::atan(0.25 * angles_between(last.replace(frame)?, frame)[0].value()))
        });
        turns.fold(0.0, |sum, turn| sum + turn)
    }
}

impl<'a, N: Scalar, const D: usize> Elements<'a, N, D> for Rod<'a, N> {
    #[inline(always)]
    fn open(body: &BodyModel<'a>, _topology: &'a [u8]) -> Option<Self> {
        Self::of(body)
    }

    fn place(&self, state: &mut [u8], position: &[Node<N>], rotation: &Rotation) {
        self.lay_out(state, position, Quaternion::new(rotation.quaternion().map(Real::of)));
    }

    fn add_forces<const KINDS: u32>(&self, memory: SetMemory, pass: &mut ForcePass<N>) {
        self.follow(memory, pass.nodes.position);
    }

    fn resist(&self, _: SetMemory, _: &TangentPass<N>, _velocity: &[Node<N>], _force: &mut [Node<N>]) {}

    fn add_entries(&self, _: SetMemory, _: &TangentPass<N>, _entries: &mut impl Entries<N, D>) {}

    fn join(&self, _state: &[u8], join: &mut impl FnMut([u32; 2])) {
        (1..self.nodes.len() as u32).for_each(|node| join([node - 1, node]));
    }

    fn energy<const KINDS: u32>(&self, now: &SetReader<N>) -> f64 {
        self.stored_energy(now)
    }
}

impl BodyModel<'_> {
    /// Its section and its material, if it is a rod.
    pub fn rod_def(&self) -> Option<RodDef> {
        let &RodRecord { radius, bore, young, poisson, viscosity, .. } = record(self)?;
        Some(RodDef { radius, bore, young, poisson, viscosity })
    }
}
