//! A body's block as typed arrays, to change and to read.

use super::layout::{BlockLayout, Part};
use super::pieces::{Components, Pieces};
use super::state::BodyState;
use super::timing::Timing;
use crate::elements::body_def::SurfaceDef;
use crate::elements::body_model::BodyModel;
use crate::elements::nodes::Nodes;
use crate::elements::voxels::topology::{NodeArrays, Topology};
use crate::elements::{OpenSets, SetPlace};
use crate::geometry::CollisionMesh;
use crate::kinds;
use crate::number::{Node, Place, RATIO, Real, Scalar, Vector};
use crate::storage::{Carver, cast, cast_mut, take_bytes};

/// Where each point between nodes has stuck. Such points share nodes, so one pass cannot stop them all
/// exactly; without this memory the remainder would add up to creep.
pub(crate) struct Sticking<'a, N: Scalar> {
    pub(crate) place: &'a mut [Node<N>],
    /// A bit for each point that touched in the substep before, and whose `place` therefore holds.
    pub(crate) held: &'a mut [u32],
    /// The same for this substep.
    pub(crate) taken: &'a mut [u32],
}

impl<N: Scalar> Sticking<'_, N> {
    pub(crate) fn end_substep(&mut self) {
        self.held.copy_from_slice(self.taken);
        self.taken.fill(0);
    }
}

/// A body's arrays, to change.
pub(crate) struct BodyArrays<'a, N: Scalar> {
    pub(crate) nodes: Nodes<'a, N>,
    /// The memory of its element sets.
    pub(crate) sets: &'a mut [u8],
    /// A bit for each point that is near a collider.
    pub(crate) near: &'a mut [u32],
    pub(crate) sticking: Sticking<'a, N>,
    pub(crate) pieces: Pieces<'a>,
    pub(crate) surface: CollisionMesh<'a>,
    /// Empty unless it is stepped implicitly.
    pub(crate) solver: &'a mut [u8],
    /// Empty unless it can be cut.
    pub(crate) topology: &'a [u8],
}

/// The node arrays at the start of a body's `topology`.
pub(crate) fn node_arrays<'a, N: Scalar>(mut topology: &'a [u8], model: &BodyModel) -> NodeArrays<'a, N> {
    NodeArrays::take(&mut topology, model.raw.reserve(), model.raw.dimension() as u32)
}

/// The part of a body's rest data that cutting changes.
struct CutShape<'a, N> {
    share: &'a [N],
    rest: &'a [Node<N>],
    surface: CollisionMesh<'a>,
}

impl<'a, N: Scalar> CutShape<'a, N> {
    /// `None` until a cut has changed the body.
    #[inline(always)]
    fn of(topology: &'a [u8], model: &BodyModel) -> Option<Self> {
        if topology.is_empty() { None } else { Self::read(topology, model) }
    }

    #[inline(never)]
    fn read(topology: &'a [u8], model: &BodyModel) -> Option<Self> {
        let arrays = node_arrays(topology, model);
        let surface = arrays.collision_mesh(model.raw.dimension())?;
        let nodes = arrays.head[0].counts.nodes as usize;
        Some(Self { share: arrays.share.get(..nodes)?, rest: arrays.rest.get(..nodes)?, surface })
    }
}

/// The first `count` of a list that has room for more.
fn live<T>(list: &mut [T], count: usize) -> &mut [T] {
    let count = count.min(list.len());
    &mut list[..count]
}

fn halves(bytes: &mut [u8]) -> (&mut [u32], &mut [u32]) {
    let both = cast_mut(bytes);
    both.split_at_mut(both.len() / 2)
}

impl<'a, N: Scalar> BodyArrays<'a, N> {
    #[inline(always)]
    pub(crate) fn carve(block: &'a mut [u8], layout: &BlockLayout, model: &BodyModel<'a>) -> Self {
        Self::carve_with::<true>(block, layout, model)
    }

    /// The same in a world that links `KINDS`, which leaves out the code for a cut body if it can have none.
    #[inline(always)]
    pub(crate) fn carve_in<const KINDS: u32>(
        block: &'a mut [u8],
        layout: &BlockLayout,
        model: &BodyModel<'a>,
    ) -> Self {
        if const { kinds::has(KINDS, kinds::CUTS) } {
            Self::carve(block, layout, model)
        } else {
            Self::carve_with::<false>(block, layout, model)
        }
    }

    #[inline(never)]
    fn carve_with<const CUTS: bool>(
        block: &'a mut [u8],
        layout: &BlockLayout,
        model: &BodyModel<'a>,
    ) -> Self {
        let mut from = Carver(block);
        let mut next = |part: Part| from.bytes(layout.length(part));
        let topology = &*next(Part::Topology);
        let (share, surface) = CutShape::of(if CUTS { topology } else { &[] }, model)
            .map_or_else(|| (model.shares(), model.surface()), |cut| (cut.share, cut.surface));
        let nodes = share.len();
        let position = live(cast_mut(next(Part::Position)), nodes);
        let velocity = live(cast_mut(next(Part::Velocity)), nodes);
        let sets = next(Part::Sets);
        let force = live(cast_mut(next(Part::Force)), nodes);
        let mobility = live(cast_mut(next(Part::Mobility)), nodes);
        let (first, following) = halves(next(Part::Pieces));
        let near = cast_mut(next(Part::Near));
        let place = live(cast_mut(next(Part::StickPlaces)), surface.points.between.len());
        let (held, taken) = halves(next(Part::StickBits));
        Self {
            nodes: Nodes { position, velocity, force, mobility, share },
            sets,
            near,
            sticking: Sticking { place, held, taken },
            pieces: Pieces { first: live(first, nodes), next: live(following, nodes) },
            surface,
            solver: next(Part::Solver),
            topology,
        }
    }

    /// Where its nodes are at rest.
    pub(crate) fn rest(&self, model: &BodyModel<'a>) -> &'a [Node<N>] {
        CutShape::of(self.topology, model).map_or_else(|| model.rest(), |cut| cut.rest)
    }

    /// Gives each node the mobility of `timing`.
    pub(crate) fn set_mobility(&mut self, model: &BodyModel, timing: &Timing) {
        let (units, whole) = (model.record.units, N::Real::of(timing.impulse_time) / Real::of(timing.mass));
        for (mobility, share) in self.nodes.mobility.iter_mut().zip(self.nodes.share) {
            *mobility = N::factor(whole / share.to_real(RATIO), units.force, units.speed);
        }
    }

    /// Lists the pieces that the elements now make, and returns their number.
    pub(crate) fn find_pieces<const D: usize, const KINDS: u32>(
        &mut self,
        sets: &OpenSets<N, D, KINDS>,
    ) -> u32 {
        if const { !kinds::has(KINDS, kinds::BREAKING) } || self.pieces.first.is_empty() {
            return 1;
        }
        let mut components = Components::new(self.pieces.first);
        sets.join(self.sets, &mut |ends| components.join(ends));
        let count = components.finish();
        self.pieces.link();
        count
    }
}

/// A body between steps, to read.
#[derive(Clone, Copy)]
pub(crate) struct BodyView<'w, N> {
    pub(crate) state: &'w BodyState,
    pub(crate) model: BodyModel<'w>,
    pub(crate) position: &'w [Node<N>],
    pub(crate) velocity: &'w [Node<N>],
    pub(crate) share: &'w [N],
    pub(crate) rest: &'w [Node<N>],
    pub(crate) surface: CollisionMesh<'w>,
    pub(crate) topology: &'w [u8],
    /// The memory of its element sets.
    pub(crate) sets: &'w [u8],
    /// The lowest node of each node's piece. Empty in a body that cannot split.
    pub(crate) pieces: &'w [u32],
}

impl<'w, N: Scalar> BodyView<'w, N> {
    #[inline(always)]
    pub(crate) fn new(state: &'w BodyState, model: BodyModel<'w>, block: &'w [u8]) -> Self {
        Self::with::<true>(state, model, block)
    }

    /// As [`BodyArrays::carve_in`].
    #[inline(always)]
    pub(crate) fn new_in<const KINDS: u32>(
        state: &'w BodyState,
        model: BodyModel<'w>,
        block: &'w [u8],
    ) -> Self {
        if const { kinds::has(KINDS, kinds::CUTS) } {
            Self::new(state, model, block)
        } else {
            Self::with::<false>(state, model, block)
        }
    }

    #[inline(never)]
    fn with<const CUTS: bool>(state: &'w BodyState, model: BodyModel<'w>, mut block: &'w [u8]) -> Self {
        let mut next = |part: Part| take_bytes(&mut block, state.layout.length(part) as u32, 1);
        let topology = next(Part::Topology);
        let baked = || CutShape { share: model.shares(), rest: model.rest(), surface: model.surface() };
        let CutShape { share, rest, surface } =
            CutShape::of(if CUTS { topology } else { &[] }, &model).unwrap_or_else(baked);
        let position = cast(next(Part::Position)).get(..share.len()).unwrap_or_default();
        let velocity = cast(next(Part::Velocity)).get(..share.len()).unwrap_or_default();
        let sets = next(Part::Sets);
        let [_, _, pieces] = [Part::Force, Part::Mobility, Part::Pieces].map(next);
        let pieces = cast(pieces).get(..share.len()).unwrap_or_default();
        Self { state, model, position, velocity, share, rest, surface, topology, sets, pieces }
    }

    pub(crate) fn open_sets<const D: usize, const KINDS: u32>(&self) -> OpenSets<'w, N, D, KINDS> {
        self.state.open_sets(&self.model, self.topology)
    }

    /// The state of the element set at that place in their list.
    pub(crate) fn set_state(&self, place: SetPlace) -> &'w [u8] {
        &self.sets[self.state.layout.sets.state(place as usize)]
    }

    /// `None` unless it can be cut.
    pub(crate) fn topology(&self) -> Option<Topology<'w, N>> {
        Topology::of(self.topology, &self.model.baked_voxels::<N>()?)
    }

    /// Its render mesh.
    pub(crate) fn seen(&self) -> SurfaceDef<'w> {
        let baked = (self.model.seen_vertices(), self.model.seen_facets());
        let (vertices, facets) = self.topology().map_or(baked, |topology| topology.seen());
        SurfaceDef::new(vertices, facets)
    }

    /// Where a point of its frame is in the world.
    pub(crate) fn place<const D: usize>(&self, local: Vector<N, D>) -> Place {
        self.state.frame.plus(local.to_real(self.model.record.units.length))
    }

    /// The same, as numbers.
    pub(crate) fn position<const D: usize>(&self, local: Vector<N, D>) -> [f64; D] {
        self.place(local).values::<N::Real, D>()
    }

    /// A velocity of its frame, in the world.
    pub(crate) fn velocity<const D: usize>(&self, local: Vector<N, D>) -> [f64; D] {
        self.state.frame_velocity.plus(local.to_real(self.model.record.units.speed)).values::<N::Real, D>()
    }

    /// A point of its frame, in metres from that.
    pub(crate) fn metres<const D: usize>(&self, local: Vector<N, D>) -> Vector<f64, D> {
        local.map(|x| x.to_f64(self.model.record.units.length))
    }
}

impl BodyState {
    /// Opens its element sets. `topology` is that part of its block.
    #[inline(always)]
    pub(crate) fn open_sets<'a, N: Scalar, const D: usize, const KINDS: u32>(
        &self,
        model: &BodyModel<'a>,
        topology: &'a [u8],
    ) -> OpenSets<'a, N, D, KINDS> {
        OpenSets::open(model, topology, self.kinds, &self.layout.sets)
    }
}
