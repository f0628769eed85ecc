//! What one instance of a body keeps in the arena: a record, and a block of arrays.

use crate::cutting::Shell;
use crate::kinds;

use super::sleep::Calm;
use crate::contact::Grips;
use crate::elements::Nodes;
use crate::elements::pieces::Pieces;
use crate::elements::springs::is_torn;
use crate::geometry::Hull;
use crate::model::format::Handling;
use crate::model::{BodyModel, Factors, Model};
use crate::number::{Node, Place, RATIO, Real, Scalar, Wide};
use crate::storage::{Bits, Block, Carver, record, take};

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
        pub(super) calm: Calm,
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
/// A cut has been finished, and its faces may touch.
pub(super) const PARTED: u32 = 1 << 4;
/// In the last step a voxel may have been stretched enough to tear.
pub(super) const OVERSTRAINED: u32 = 1 << 5;
/// It may sleep once all of its group may; and it does.
pub(super) const DROWSY: u32 = 1 << 6;
pub(super) const ASLEEP: u32 = 1 << 7;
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

    pub(super) fn steps_alone(&self) -> bool {
        !self.is(CONTAINED | CROWDED | ASLEEP)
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
    /// Empty unless it can be cut.
    pub(super) fabric: &'a [u8],
}

/// The part of a body's rest data that cutting changes.
struct Make<'a, N> {
    share: &'a [N],
    rest: &'a [Node<N>],
    surface: Hull<'a>,
}

impl<'a, N: Scalar> Make<'a, N> {
    fn of(fabric: &'a [u8], model: &BodyModel<'a>) -> Self {
        let baked = Self { share: model.shares(), rest: model.rest(), surface: model.surface() };
        if fabric.is_empty() { baked } else { Self::as_cut(fabric, model).unwrap_or(baked) }
    }

    fn as_cut(fabric: &'a [u8], model: &BodyModel<'a>) -> Option<Self> {
        let shell = shell(fabric, model);
        let (surface, nodes) = (shell.hull(model.model().dimension())?, shell.head[0].counts.nodes as usize);
        Some(Self { share: shell.share.get(..nodes)?, rest: shell.rest.get(..nodes)?, surface })
    }
}

pub(super) fn shell<'a, N: Scalar>(mut fabric: &'a [u8], model: &BodyModel) -> Shell<'a, N> {
    Shell::take(&mut fabric, model.record.room, model.model().dimension() as u32)
}

/// The first `count` of a list that has room for more.
fn live<T>(list: &mut [T], count: usize) -> &mut [T] {
    let count = count.min(list.len());
    &mut list[..count]
}

impl<'a, N: Scalar> Arrays<'a, N> {
    #[inline(never)]
    pub(super) fn carve(block: &'a mut [u8], model: &BodyModel<'a>) -> Self {
        let (counts, mut from) = (model.state_counts(), Carver(block));
        let fabric = &*from.take(counts.fabric);
        let Make { share, surface, .. } = Make::of(fabric, model);
        let nodes = share.len();
        let (position, velocity) =
            (live(from.take(counts.nodes), nodes), live(from.take(counts.nodes), nodes));
        let plastic_length = from.take(counts.plastic);
        let (force, mobility) = (live(from.take(counts.nodes), nodes), live(from.take(counts.nodes), nodes));
        let grip_words = Bits::words(counts.between);
        Self {
            nodes: Nodes { position, velocity, force, mobility, share },
            fabric,
            plastic_length,
            surface,
            near: from.take(counts.point_words()),
            grips: Grips {
                place: live(from.take(counts.between), surface.points.between.len()),
                held: from.take(grip_words),
                taken: from.take(grip_words),
            },
            pieces: Pieces {
                first: live(from.take(counts.listed), nodes),
                next: live(from.take(counts.listed), nodes),
            },
            workspace: from.0,
        }
    }

    pub(super) fn rest(&self, model: &BodyModel<'a>) -> &'a [Node<N>] {
        Make::of(self.fabric, model).rest
    }

    /// Gives each node the mobility of `timing`.
    pub(super) fn set_mobility(&mut self, model: &BodyModel, timing: &Timing) {
        let (units, whole) = (model.record.units, N::Real::of(timing.impulse_time) / Real::of(timing.mass));
        for (mobility, share) in self.nodes.mobility.iter_mut().zip(self.nodes.share) {
            *mobility = N::factor(whole / share.to_real(RATIO), units.force, units.speed);
        }
    }

    /// Lists the pieces that the springs now make, and returns their number.
    pub(super) fn find_pieces<const KINDS: u32>(&mut self, model: &BodyModel) -> u32 {
        if self.pieces.first.is_empty() {
            return 1;
        }
        if const { KINDS & kinds::VOXELS != 0 }
            && let Some((voxels, _)) = super::voxels::as_now::<N>(self.fabric, model)
        {
            return self.pieces.rebuild(voxels.links());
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
    pub(super) fabric: &'a [u8],
}

impl<'a, N: Scalar> View<'a, N> {
    pub(super) fn of(block: &'a [u8], model: &BodyModel<'a>) -> Self {
        let counts = model.state_counts();
        let from = &mut { block };
        let fabric = take(from, counts.fabric);
        let Make { share, rest, surface } = Make::of(fabric, model);
        let [position, velocity] =
            [(); 2].map(|()| take(from, counts.nodes).get(..share.len()).unwrap_or_default());
        Self {
            position,
            velocity,
            plastic_length: take(from, counts.plastic),
            share,
            rest,
            surface,
            fabric,
            workspace: &block[block.len().saturating_sub(counts.workspace as usize)..],
        }
    }
}
