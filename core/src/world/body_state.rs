//! What one instance of a body keeps in the arena: a record, and a block of arrays.

use zerocopy::FromBytes;

use crate::contact::{Grips, Hull};
use crate::elements::Nodes;
use crate::elements::pieces::Pieces;
use crate::elements::springs::is_torn;
use crate::model::format::Handling;
use crate::model::{BodyModel, Factors, Model};
use crate::number::{Node, Place, RATIO, Real, Scalar, Wide};
use crate::storage::{Bits, Block, Carver, record};

record! {
    pub(super) struct BodyState {
        pub(super) block: Block,
        /// Its model among the world's, and its place in that model.
        pub(super) model: u32,
        pub(super) index: u32,
        /// The nodes are relative to this place, which moves at this velocity.
        pub(super) frame: Place,
        pub(super) frame_velocity: Place,
        pub(super) age: Wide,
        pub(super) handling: Handling,
        pub(super) material: Factors,
        /// The root of the friction, so that a contact's is a product.
        pub(super) grip: f64,
        pub(super) pressure: f64,
        /// The gas's content at rest, as its kernel measures it.
        pub(super) rest_content: f64,
        pub(super) timing: Timing,
        /// Metres that its points can travel before the list of near ones is out of date.
        pub(super) clearance: f64,
        /// The same for the facets that are near a tool.
        pub(super) tool_clearance: f64,
        /// Bit i says that a collider whose place is i modulo 32 has near points.
        pub(super) near_colliders: u32,
        pub(super) pieces: u32,
        pub(super) flags: u32,
        pub(super) unused: u32,
    }

    /// What follows from the step.
    pub(super) struct Timing {
        pub(super) substeps: u64,
        /// A substep, and its inverse.
        pub(super) time: f64,
        pub(super) rate: f64,
        /// The part of a velocity that drag takes in a substep, and that damping takes.
        pub(super) drag_loss: f64,
        pub(super) damping_loss: f64,
        /// The time for which a force acts in effect, drag having taken a part of what it gives.
        pub(super) impulse_time: f64,
        /// From a change of the body's velocity in one substep to a mean force over the step.
        pub(super) to_force: f64,
        /// The instance's own, in kilograms.
        pub(super) mass: f64,
    }
}

/// It touched a collider or a pin in the last step.
pub(super) const SUPPORTED: u32 = 1;
/// In the last step its frame followed it, and nothing acted on it but gravity.
pub(super) const ISOLATED: u32 = 1 << 1;
/// It went non-finite, and is stepped no more.
pub(super) const CONTAINED: u32 = 1 << 2;
pub(super) const TORN: u32 = 1 << 3;
/// A group has taken it through this step.
pub(super) const CROWDED: u32 = 1 << 16;
/// A spring tore in the last step.
pub(super) const JUST_TORN: u32 = 1 << 24;

impl Timing {
    pub(super) fn new<R: Real>(step: f64, substeps: u32, handling: &Handling, mass: f64) -> Self {
        let time = R::of(step) / R::of_count(substeps);
        // (1 − e⁻ˣ)/x, from the series of eˣ to third order.
        let loss_per_rate = |rate: f64| {
            let x = R::of(rate) * time;
            let series = R::ONE + x * R::HALF * (R::ONE + x / R::of_count(3));
            time * series / (R::ONE + x * series)
        };
        let impulse_time = loss_per_rate(handling.drag);
        Self {
            substeps: substeps.into(),
            time: time.value(),
            rate: (R::ONE / time).value(),
            drag_loss: (R::of(handling.drag) * impulse_time).value(),
            damping_loss: (R::of(handling.damping) * loss_per_rate(handling.damping)).value(),
            impulse_time: impulse_time.value(),
            to_force: (R::of(mass) / (impulse_time * R::of_count(substeps))).value(),
            mass,
        }
    }
}

impl BodyState {
    pub(super) fn model<'a>(&self, models: &[Model<'a>]) -> Option<BodyModel<'a>> {
        models.get(self.model as usize)?.body_at(self.index as usize)
    }

    pub(super) fn is(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    pub(super) fn set(&mut self, flag: u32, on: bool) {
        self.flags = if on { self.flags | flag } else { self.flags & !flag };
    }

    /// Makes the next substep look for near points again.
    pub(super) fn forget_nearby(&mut self) {
        self.clearance = -1.0;
    }
}

/// A body's block, to change. The order here is the one that `StateCounts::block_size` counts.
pub(super) struct Arrays<'a, N: Scalar> {
    pub(super) nodes: Nodes<'a, N>,
    /// Of each spring, in a body that yields or tears.
    pub(super) plastic_length: &'a mut [N],
    /// A bit for each point that is near a collider.
    pub(super) near: &'a mut [u32],
    pub(super) grips: Grips<'a, N>,
    pub(super) pieces: Pieces<'a>,
    pub(super) surface: Hull<'a>,
    pub(super) workspace: &'a mut [u8],
}

impl<'a, N: Scalar> Arrays<'a, N> {
    #[inline(never)]
    pub(super) fn carve(block: &'a mut [u8], model: &BodyModel<'a>) -> Self {
        let (counts, mut from) = (model.state_counts(), Carver(block));
        let (position, velocity) = (from.take(counts.nodes), from.take(counts.nodes));
        let plastic_length = from.take(counts.plastic);
        let (force, mobility) = (from.take(counts.nodes), from.take(counts.nodes));
        let grip_words = Bits::words(counts.between);
        Self {
            nodes: Nodes { position, velocity, force, mobility, share: model.shares() },
            plastic_length,
            surface: model.surface(),
            near: from.take(counts.point_words()),
            grips: Grips {
                place: from.take(counts.between),
                held: from.take(grip_words),
                taken: from.take(grip_words),
            },
            pieces: Pieces { first: from.take(counts.listed), next: from.take(counts.listed) },
            workspace: from.0,
        }
    }

    /// Gives each node the mobility of `timing`.
    pub(super) fn set_mobility(&mut self, model: &BodyModel, timing: &Timing) {
        let (units, whole) = (model.record.units, N::Real::of(timing.impulse_time) / Real::of(timing.mass));
        for (mobility, share) in self.nodes.mobility.iter_mut().zip(self.nodes.share) {
            *mobility = N::factor(whole / share.to_real(RATIO), units.force, units.speed);
        }
    }

    /// Lists the pieces that the springs now make, and returns their number.
    pub(super) fn find_pieces(&mut self, model: &BodyModel) -> u32 {
        if self.pieces.first.is_empty() {
            return 1;
        }
        let springs = model.spring_data::<N>();
        let holds = |&spring: &usize| !self.plastic_length.get(spring).is_some_and(|&length| is_torn(length));
        let intact = (0..springs.from.len()).filter(holds).map(|at| [springs.from[at], springs.to[at]]);
        self.pieces.rebuild(intact.chain(model.fem_links()))
    }
}

/// The front of a body's block, to read.
pub(super) struct View<'a, N> {
    pub(super) position: &'a [Node<N>],
    pub(super) velocity: &'a [Node<N>],
    pub(super) plastic_length: &'a [N],
    pub(super) share: &'a [N],
    pub(super) rest: &'a [Node<N>],
    pub(super) surface: Hull<'a>,
    pub(super) workspace: &'a [u8],
}

impl<'a, N: Scalar> View<'a, N> {
    pub(super) fn of(block: &'a [u8], model: &BodyModel<'a>) -> Self {
        let counts = model.state_counts();
        let (nodes, rest) =
            <[Node<N>]>::ref_from_prefix_with_elems(block, 2 * counts.nodes as usize).unwrap_or_default();
        let (plastic_length, _) =
            <[N]>::ref_from_prefix_with_elems(rest, counts.plastic as usize).unwrap_or_default();
        let (position, velocity) = nodes.split_at(nodes.len() / 2);
        Self {
            position,
            velocity,
            plastic_length,
            share: model.shares(),
            rest: model.rest(),
            surface: model.surface(),
            workspace: &block[block.len().saturating_sub(counts.workspace as usize)..],
        }
    }
}
