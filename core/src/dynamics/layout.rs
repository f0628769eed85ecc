//! The block of memory that an instance of a body takes. It follows from the model when that is loaded, and no
//! file stores it.

use core::ops::Range;

use super::implicit::ImplicitCounts;
use crate::elements::body_model::BodyModel;
use crate::elements::open_sets::{ElementNeeds, SetLayout};
use crate::elements::rod::RodSet;
use crate::elements::shell::ShellSet;
use crate::elements::voxels::VoxelSet;
use crate::error::{Error, Limit, Result};
use crate::format::RawBody;
use crate::kinds;
use crate::rows::{member_size, problem_size};
use crate::storage::{Bits, Capacity, record};

/// The parts of a block, in their order. Each starts on a multiple of 16.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    /// Of a body that can be cut. A cutter expects the positions and the velocities to follow it.
    Topology,
    Position,
    Velocity,
    /// The state and the scratch memory of the element sets.
    Sets,
    Force,
    Mobility,
    /// The lists of [`Pieces`](super::pieces::Pieces), in a body that can split.
    Pieces,
    /// A bit for each point that is near a collider.
    Near,
    /// The places of [`Sticking`](super::arrays::Sticking), and then its two sets of bits.
    StickPlaces,
    StickBits,
    /// The arrays of an implicit body.
    Solver,
}

/// The pairs that a rod or a shell has room for, for each facet.
const THIN_PAIRS: u32 = 12;

const PARTS: usize = Part::Solver as usize + 1;

record! {
    pub(crate) struct BlockLayout {
        lengths: [u32; PARTS],
        pub(crate) sets: SetLayout,
    }
}

impl BlockLayout {
    /// For a world that links `KINDS`, with the bytes of the whole block. The layout is of use only if those can be
    /// counted in 32 bits.
    pub(crate) const fn of<const KINDS: u32>(body: &RawBody) -> (Self, u64) {
        let (scalar, real) = body.number().sizes();
        let (nodes, between) = (body.most_nodes(), body.most_between());
        let elements = ElementNeeds::of::<KINDS>(body);
        let field = nodes as u64 * (4 * scalar) as u64;
        let lengths: [u64; PARTS] = [
            if const { kinds::has(KINDS, kinds::CUTS) } { VoxelSet::topology_size(body) } else { 0 },
            field,
            field,
            elements.bytes,
            field,
            nodes as u64 * real as u64,
            if elements.can_split || body.pieces() > 1 { 8 * nodes as u64 } else { 0 },
            4 * Bits::words(nodes.saturating_add(between)) as u64,
            between as u64 * (4 * scalar) as u64,
            8 * Bits::words(between) as u64,
            if const { kinds::has(KINDS, kinds::IMPLICIT) } && body.is_implicit() {
                ImplicitCounts::of(body).bytes(scalar)
            } else {
                0
            },
        ];
        let mut layout = Self { lengths: [0; PARTS], sets: elements.layout };
        let mut total = 0;
        let mut part = 0;
        while part < PARTS {
            layout.lengths[part] = lengths[part] as u32;
            total += lengths[part].next_multiple_of(16);
            part += 1;
        }
        (layout, total)
    }

    /// The `extra` bytes of a [`Capacity`] that an instance takes, in a world with contacts or without.
    pub(crate) const fn extra<const KINDS: u32>(body: &RawBody, has_contacts: bool) -> u64 {
        let for_islands = if has_contacts { island_workspace_size::<KINDS>(body) } else { 0 };
        Self::of::<KINDS>(body).1 + workspace_size::<KINDS>(body) as u64 + for_islands as u64
            - body.most_nodes() as u64 * Capacity::node_size(body.number())
    }

    #[inline(always)]
    pub(crate) fn length(&self, part: Part) -> usize {
        self.lengths[part as usize] as usize
    }

    pub(crate) fn range(&self, part: Part) -> Range<usize> {
        let start =
            self.lengths[..part as usize].iter().map(|length| length.next_multiple_of(16) as usize).sum();
        start..start + self.length(part)
    }
}

/// The bytes that an instance holds back for the pool's workspace, where the rows of an implicit substep lie. That is
/// room for itself and a tool, and a row for each point of its collision mesh.
pub(crate) const fn workspace_size<const KINDS: u32>(body: &RawBody) -> usize {
    if const { !kinds::has(KINDS, kinds::IMPLICIT) } || !body.is_implicit() {
        return 0;
    }
    let rows = body.nodes().saturating_add(body.most_between()).saturating_add(6);
    bytes(problem_size(2, rows, body.number().sizes().1))
}

/// What it adds to that in a world with contacts: room for a free collider, and a row for each vertex of its surface.
/// Its footprint has those bytes, and an island takes them from what the pool has free.
pub(crate) const fn island_workspace_size<const KINDS: u32>(body: &RawBody) -> usize {
    if const { !kinds::has(KINDS, kinds::IMPLICIT) } || !body.is_implicit() {
        return 0;
    }
    let (real, facets) = (body.number().sizes().1, body.most_facets());
    let is_thin = RodSet::is_of(body) || ShellSet::is_of(body);
    let vertices = if is_thin {
        facets.saturating_mul(THIN_PAIRS / 2)
    } else {
        facets / if body.dimension() == 3 { 2 } else { 1 }
    };
    bytes(problem_size(0, vertices.saturating_add(26), real) + member_size(real))
}

const fn bytes(size: u64) -> usize {
    if size < u32::MAX as u64 - 16 { size.next_multiple_of(16) as usize } else { u32::MAX as usize & !15 }
}

/// Where in a block an implicit body keeps what lasts from one step to the next.
pub(crate) fn lasting_solver_bytes(layout: &BlockLayout, body: &RawBody) -> Range<usize> {
    let all = layout.range(Part::Solver);
    let scratch = ImplicitCounts::of(body).scratch_bytes(body.number().sizes().0);
    all.start + all.len().min(scratch as usize)..all.end
}

/// What bodies take of a world's capacity, beside their blocks.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    nodes: u32,
    hull_points: u32,
    hull_facets: u32,
}

impl Usage {
    pub(crate) fn of(body: &RawBody) -> Self {
        let nodes = body.most_nodes();
        Self {
            nodes,
            hull_points: nodes.saturating_add(body.most_between()),
            hull_facets: body.most_facets(),
        }
    }

    /// With one more body, unless that is beyond `capacity`. Collision meshes count only in a world with contacts.
    pub(crate) fn with<const KINDS: u32>(self, body: &RawBody, capacity: &Capacity) -> Result<Self> {
        let total = self.combine::<KINDS>(body, u32::saturating_add);
        let has_contacts = const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && capacity.contacts > 0;
        if total.nodes > capacity.nodes {
            Err(Error::Full(Limit::Nodes))
        } else if has_contacts && total.hull_points > capacity.hull_points {
            Err(Error::Full(Limit::HullPoints))
        } else if has_contacts && total.hull_facets > capacity.hull_facets {
            Err(Error::Full(Limit::HullFacets))
        } else {
            Ok(total)
        }
    }

    pub(crate) fn without<const KINDS: u32>(self, body: &RawBody) -> Self {
        self.combine::<KINDS>(body, u32::saturating_sub)
    }

    fn combine<const KINDS: u32>(self, body: &RawBody, combine: fn(u32, u32) -> u32) -> Self {
        if const { !kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
            return Self { nodes: combine(self.nodes, body.most_nodes()), ..self };
        }
        let own = Self::of(body);
        Self {
            nodes: combine(self.nodes, own.nodes),
            hull_points: combine(self.hull_points, own.hull_points),
            hull_facets: combine(self.hull_facets, own.hull_facets),
        }
    }
}

impl BodyModel<'_> {
    /// The capacity that one instance takes.
    pub fn footprint(&self) -> Capacity {
        let Usage { nodes, hull_points, hull_facets } = Usage::of(&self.raw);
        // About two pairs for each point of the collision mesh: a triangle has half a point, and a segment a whole one.
        let contacts = if self.rod_def().is_some() || self.shell_def().is_some() {
            // Each vertex and each edge of a thin body has a pair with several others.
            hull_facets.saturating_mul(THIN_PAIRS)
        } else if hull_facets > 0 {
            hull_facets.saturating_mul(4 - self.raw.dimension() as u32)
        } else {
            nodes.saturating_mul(2)
        };
        Capacity {
            bodies: 1,
            nodes,
            contacts: contacts.saturating_add(32),
            hull_points,
            hull_facets,
            ..Capacity::NONE
        }
        .with_extra(BlockLayout::extra::<{ kinds::ALL }>(&self.raw, true))
    }
}
