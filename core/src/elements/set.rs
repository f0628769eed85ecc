//! The seam between a kind of element and the rest of the engine.
//!
//! An [`ElementSet`] takes a kind from its definition into a model, and checks what is there. Its [`Elements`]
//! are a view of that rest data, which finds forces while the body runs.

use super::body_def::BodyDef;
use super::body_model::BodyModel;
use super::nodes::Nodes;
use super::reading::ElementReading;
use crate::error::Result;
use crate::format::{Rates, SectionWriter, Tag, Units, is_optional};
use crate::geometry::Rotation;
use crate::kinds;
use crate::number::{Matrix, Node, Number, Real, Scalar, Simd, Vector};

/// One kind of element.
///
/// A trait cannot have a `const fn`, so each set also has one of its own, `memory(&RawBody) -> SetNeeds`. It is
/// called for every body, with or without the set, and must not panic whatever the bytes are.
pub(crate) trait ElementSet {
    /// The bit of [`kinds`] that links it.
    const KIND: u32;
    /// Any further bits, which link parts of it.
    const OPTIONAL_KINDS: u32 = 0;
    /// The tags of its sections. A body has the set if it has the first, and snapshots store its state under that.
    const SECTIONS: &[Tag];
    /// Whether it runs in fixed point too.
    const HAS_FIXED_POINT: bool;
    /// Whether it is the body's material: an instance's stiffness scales its forces, implicit steps take its
    /// tangent, and its state is a deformation, which is hashed and can be reset.
    const IS_MATERIAL: bool = true;

    type View<'a, N: Scalar, const D: usize>: Elements<'a, N, D>;

    /// Whether a definition has any. The methods below that take one are called only if it does.
    fn is_in<const D: usize>(body: &BodyDef<D>) -> bool;

    /// Refuses a definition that the other methods could not take. Its nodes have been checked.
    fn check_definition<const D: usize>(body: &BodyDef<D>) -> Result<()>;

    /// Calls `visit` with the nodes of each element.
    fn couplings<const D: usize>(body: &BodyDef<D>, visit: &mut dyn FnMut(&[u32]));

    /// Adds its bounds on the frequency and on the rate of decay, for a body whose Σ m·r² is `inertia`.
    /// `scratch` has two numbers for each node.
    fn add_rates<const D: usize>(body: &BodyDef<D>, inertia: f64, rates: &mut Rates, scratch: &mut [f64]);

    /// Corrects what is expected of the body.
    fn expect<const D: usize>(_body: &BodyDef<D>, _inertia: f64, _expected: &mut Expectations) {}

    /// The largest force of one element on a node that fixed point must hold, in newtons.
    fn largest_force<const D: usize>(_body: &BodyDef<D>, _extremes: &Extremes) -> f64 {
        0.0
    }

    /// Writes its sections. They must be the same in number and length whether or not the buffer has room.
    fn write<N: Number, const D: usize>(
        body: &BodyDef<D>,
        frame: &BakedFrame<D>,
        sections: &mut SectionWriter,
    ) -> Result<()>;

    /// Checks its sections, after which no method of its view can index out of range.
    fn check(body: &BodyModel) -> Result<()>;

    /// Which of the [optional kinds](ElementSet::OPTIONAL_KINDS) a body needs.
    fn optional_kinds(_body: &BodyModel) -> u32 {
        0
    }

    /// Checks its `state` as a snapshot has it, which is of the right length but may not be aligned.
    fn check_state(_body: &BodyModel, _state: &[u8]) -> Result<()> {
        Ok(())
    }

    /// Whether nothing of its own is under way that should keep the body awake after a `step`.
    fn is_steady<R: Real>(_body: &BodyModel, _state: &[u8], _step: R) -> bool {
        true
    }

    /// A bound on the squared frequency that depends on its state, beside the one that was baked. `state` may not
    /// be aligned, and is empty for a new instance.
    fn variable_stiffness<R: Real>(_body: &BodyModel, _state: &[u8]) -> Option<R> {
        None
    }

    /// How its material is, if it has any of [`kinds::LAWS`]. `state` is as above.
    fn condition<R: Real>(_state: &[u8]) -> Option<Condition<R>> {
        None
    }
}

/// What a material's present strain means for its body.
#[derive(Clone, Copy)]
pub(crate) struct Condition<R> {
    /// The factor on the body's rates that its explicit substeps must allow for.
    pub(crate) stiffening: R,
    /// Whether it has been beyond the range of its law in this step.
    pub(crate) is_overstretched: bool,
    pub(crate) is_relaxing: bool,
}

/// How much an element resists an even swelling, from 2μV and λV.
pub(crate) fn swelling_stiffness<const D: usize>(shear: f64, bulk: f64) -> f64 {
    D as f64 * (shear + D as f64 * bulk)
}

/// The [wobble](Expectations::wobble) of elements with those 2μV and λV. A solid that hardly swells shears far more
/// slowly, so λ counts only up to a Poisson's ratio of a little over 0.49.
pub(crate) fn wobble_of<const D: usize>(moduli: impl Iterator<Item = [f64; 2]>, inertia: f64) -> f64 {
    let (mut sum, mut is_capped) = (0.0, false);
    for [shear, bulk] in moduli {
        is_capped |= bulk > 25.0 * shear;
        sum += swelling_stiffness::<D>(shear, bulk.min(25.0 * shear));
    }
    if is_capped { libm::sqrt(sum / inertia) } else { f64::INFINITY }
}

/// Whether a world of the number type `N` that links these kinds runs the set `S`.
pub(crate) const fn is_linked<S: ElementSet, N: Scalar>(linked: u32) -> bool {
    kinds::has(linked, S::KIND) && (S::HAS_FIXED_POINT || !N::IS_FIXED)
}

/// Whether a world may run a body without the set `S`. Its state is then no part of the hash.
pub(crate) const fn is_dispensable<S: ElementSet>() -> bool {
    is_optional(S::SECTIONS[0])
}

/// The rest data of one set in one body.
pub(crate) trait Elements<'a, N: Scalar, const D: usize>: Copy {
    /// `topology` is empty unless the body can be cut.
    fn open(body: &BodyModel<'a>, topology: &'a [u8]) -> Option<Self>;

    /// Gives a new instance its state, which is zeros until then.
    fn start(&self, _state: &mut [u8], _simd: Simd) {}

    /// Then tells it where the nodes start, in an instance that has that `rotation` from its model.
    fn place(&self, _state: &mut [u8], _position: &[Node<N>], _rotation: &Rotation) {}

    /// Adds its forces to the nodes.
    fn add_forces<const KINDS: u32>(&self, memory: SetMemory, pass: &mut ForcePass<N>);

    /// Adds −S·`velocity` to `force`, where S is its [tangent](TangentPass).
    fn resist(&self, memory: SetMemory, pass: &TangentPass<N>, velocity: &[Node<N>], force: &mut [Node<N>]);

    /// Gives `entries` the matrix S.
    fn add_entries(&self, memory: SetMemory, pass: &TangentPass<N>, entries: &mut impl Entries<N, D>);

    /// Calls `join` with pairs of nodes, enough to join all those that it holds together now.
    fn join(&self, state: &[u8], join: &mut impl FnMut([u32; 2]));

    /// Between steps, leaves in its scratch memory whatever [`Elements::read`] needs.
    fn prepare_readings(&self, _scratch: &mut [u8], _position: &[Node<N>], _simd: Simd) {}

    /// About Lamé's λ over 2μ, where λ acts on the true volume. Else zero.
    fn incompressibility(&self) -> f32 {
        0.0
    }

    /// How many cells it has that can be crushed.
    fn cells(&self) -> usize {
        0
    }

    /// How far one of them is crushed.
    fn crush(&self, _cell: usize, _position: &[Node<N>], _units: Units) -> Crush<N::Real> {
        Crush { fullness: Real::ONE, stiffness: Real::ZERO }
    }

    /// How many elements can be read.
    fn count(&self) -> usize {
        0
    }

    /// What one element bears, in the model's material.
    fn read<const KINDS: u32>(&self, _element: usize, _now: &SetReader<N>) -> Option<ElementReading<D>> {
        None
    }

    /// Its elastic energy in joules, in the model's material. A set whose elements cannot be read must give its own.
    fn energy<const KINDS: u32>(&self, now: &SetReader<N>) -> f64 {
        (0..self.count())
            .filter_map(|element| self.read::<KINDS>(element, now))
            .fold(0.0, |sum, own| sum + own.energy)
    }
}

/// How far a cell is crushed.
pub(crate) struct Crush<R> {
    /// Its volume or its thickness over that at rest, which is negative where it is inside out.
    pub(crate) fullness: R,
    /// About twice its shear modulus times its volume, in joules.
    pub(crate) stiffness: R,
}

/// What an instance needs for one set.
#[derive(Clone, Copy)]
pub(crate) struct SetNeeds {
    /// The bytes that last from step to step. Snapshots store them as they are.
    pub(crate) state: u64,
    /// The bytes that are written before they are read.
    pub(crate) scratch: u64,
    /// Whether the body may fall into pieces.
    pub(crate) can_split: bool,
}

impl SetNeeds {
    pub(crate) const NONE: Self = Self { state: 0, scratch: 0, can_split: false };
}

/// The memory that a set [asked for](SetNeeds).
pub(crate) struct SetMemory<'k> {
    pub(crate) state: &'k mut [u8],
    pub(crate) scratch: &'k mut [u8],
}

/// A set between steps, to read.
pub(crate) struct SetReader<'k, N> {
    pub(crate) state: &'k [u8],
    pub(crate) scratch: &'k [u8],
    pub(crate) position: &'k [Node<N>],
    pub(crate) units: Units,
}

/// What a body's elements lead the baker to expect of it.
pub(crate) struct Expectations {
    /// The usual distance between nodes, in metres.
    pub(crate) spacing: f64,
    /// The factor by which it swells.
    pub(crate) stretch: f64,
    /// The joules that it can turn into motion by itself.
    pub(crate) energy: f64,
    /// The frequency in rad/s of any motion that is far slower than its swelling.
    pub(crate) wobble: f64,
    pub(crate) can_come_apart: bool,
}

/// The most that a body is expected to go through in its scene.
pub(crate) struct Extremes {
    /// As in [`Expectations`].
    pub(crate) spacing: f64,
    pub(crate) stretch: f64,
    /// The furthest that a pin leads a node, in metres.
    pub(crate) pin_travel: f64,
    /// m/s.
    pub(crate) top_speed: f64,
}

/// How a body's SI values become its stored ones.
pub(crate) struct BakedFrame<const D: usize> {
    /// The centre of mass, which the nodes are relative to.
    pub(crate) centre: Vector<f64, D>,
    pub(crate) mass: f64,
    pub(crate) units: Units,
}

impl<const D: usize> BakedFrame<D> {
    /// A position of the scene as a stored node.
    pub(crate) fn node<N: Scalar>(&self, position: &[f64; D]) -> Node<N> {
        let mut node = [N::zeroed(); 4];
        (Vector(*position) - self.centre).map(|x| N::from_f64(x, self.units.length)).put(&mut node);
        node
    }
}

/// The flags of a body that its elements set. Snapshots store these bits.
pub(crate) mod element_flags {
    /// An element has torn, at any time.
    pub(crate) const TORN: u32 = 1 << 3;
    /// In the last step a voxel may have been stretched enough to tear.
    pub(crate) const OVERSTRAINED: u32 = 1 << 5;
    /// An element tore in the last step.
    pub(crate) const JUST_TORN: u32 = 1 << 24;
    /// The [stiffening](super::Condition::stiffening) has risen, so the substeps may have to be shorter.
    pub(crate) const STIFFENED: u32 = 1 << 26;
    /// In the last substep the guard pushed a crushed cell back.
    pub(crate) const GUARDED: u32 = 1 << 28;
}

/// One pass for the forces of a substep.
pub(crate) struct ForcePass<'k, 'a, N: Scalar> {
    pub(crate) nodes: &'k mut Nodes<'a, N>,
    pub(crate) simd: Simd,
    pub(crate) units: Units,
    /// The substep, in seconds.
    pub(crate) time: N::Real,
    /// The seconds of the whole step, and whether this is its first substep.
    pub(crate) step: f64,
    pub(crate) starts_step: bool,
    /// The instance's stiffness and mass, over its model's.
    pub(crate) factors: [f64; 2],
    /// Whether its [tangent](TangentPass) will be asked for. The velocities are then zero.
    pub(crate) is_implicit: bool,
    /// The body's [flags](element_flags).
    pub(crate) flags: &'k mut u32,
    /// The [overflow flag](crate::number::Math::flagging) of fixed point.
    pub(crate) overflow: &'k mut N,
    pub(crate) events: &'k mut ForceEvents,
}

/// What the elements tell the body in one substep.
#[derive(Default)]
pub(crate) struct ForceEvents {
    /// An element tore, so the pieces must be found again.
    pub(crate) tore: bool,
    /// Gravity is not to act yet.
    pub(crate) holds_gravity: bool,
}

/// What an implicit step asks of the elements is their tangent S = h·K + C: the force that is lost over a substep
/// of h for each unit of velocity. K is the stiffness at the present positions, without the terms that could make
/// it indefinite (Choi and Ko, "Stable but Responsive Cloth"), and C is the viscosity. A pass for the forces at
/// the same positions always comes first.
pub(crate) struct TangentPass<'k, N: Scalar> {
    pub(crate) position: &'k [Node<N>],
    /// The velocities of the last substep.
    pub(crate) before: &'k [Node<N>],
    pub(crate) simd: Simd,
    /// h, in seconds.
    pub(crate) time: N::Real,
}

/// Takes the entries of a [tangent](TangentPass).
pub(crate) trait Entries<N, const D: usize> {
    /// Adds what `second`'s velocity takes from the force on `first`, and the transpose the other way.
    fn add_block(&mut self, first: usize, second: usize, block: Matrix<N, D>);

    /// Adds to the rate at which a patch grows in volume for each unit of a node's velocity.
    fn add_volumetric_rate(&mut self, patch: usize, node: usize, rate: Vector<N, D>);

    /// Sets the volumetric rate at which a patch has a unit of tension.
    fn set_compliance(&mut self, patch: usize, compliance: N);
}
