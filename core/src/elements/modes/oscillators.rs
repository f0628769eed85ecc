//! The modes of a reduced body through one substep.
//!
//! Each is a damped oscillator under a load that is constant in the substep, stepped by the θ method. A mode that the
//! substep resolves takes the trapezoidal rule, which keeps its energy. A faster one takes implicit Euler, which leaves
//! its static answer. The work of a load is the load times the travel, so no mode makes energy.

use super::{MOST_TERMS, ModeRecord};
use crate::format::Units;
use crate::number::{Real, Scalar};
use crate::storage::{Carver, record, room};
use zerocopy::FromZeros;

/// The radians in a substep at which a mode is halfway between the two rules.
const UNRESOLVED: f64 = 3.0;

record! {
    pub(crate) struct ModeState<N> {
        /// A length and a speed.
        pub(crate) place: N,
        pub(crate) rate: N,
    }

    /// What follows from the substep, as factors between the body's units.
    pub(crate) struct Gains<R> {
        /// The travel for its load, for its rate, and back for its place.
        pub(crate) load: R,
        coast: R,
        recoil: R,
        /// Its rate after the substep for its travel, and what is taken of the rate before.
        pace: R,
        rebound: R,
    }

    /// One term of a relaxation, which is a spring and a dashpot in series.
    pub(crate) struct Term<R> {
        /// The part of the long-term stiffness that it adds over a substep.
        pub(crate) weight: R,
        /// The part of its spring's stretch that its dashpot takes up in a substep.
        pub(crate) creep: R,
    }

    /// What the gains follow from.
    #[derive(PartialEq)]
    pub(crate) struct Conditions<R> {
        /// The substep, and the rate of decay in 1/s.
        pub(crate) time: R,
        pub(crate) damping: R,
        /// The instance's stiffness and mass, over its model's.
        pub(crate) stiffness: R,
        pub(crate) mass: R,
    }
}

impl<R: Real> Term<R> {
    /// One that adds this part of the long-term stiffness at first and relaxes in so many seconds, in substeps of `time`.
    #[inline(always)]
    pub(crate) fn new(stored: [f32; 2], time: R) -> Self {
        let [weight, seconds] = stored.map(R::of_f32);
        let inverse = R::ONE / (seconds + time);
        Self { weight: weight * seconds * inverse, creep: time * inverse }
    }

    /// How much stiffer than in the end a material with these `terms` is over one substep.
    pub(crate) fn stiffening(terms: &[Self]) -> R {
        terms.iter().fold(R::ONE, |sum, term| sum + term.weight)
    }

    /// What they add to a `value`, such as a displacement or its force, that their dashpots have followed to `memories`.
    #[inline]
    pub(crate) fn excess<N: Scalar<Real = R>>(terms: &[Self], memories: &[N], value: N) -> N {
        terms
            .iter()
            .zip(memories)
            .fold(N::zeroed(), |sum, (term, &memory)| sum + (value - memory).scaled(term.weight))
    }

    /// Lets the dashpots follow it for one substep.
    #[inline]
    pub(crate) fn follow<N: Scalar<Real = R>>(terms: &[Self], memories: &mut [N], value: N) {
        for (term, memory) in terms.iter().zip(memories) {
            *memory = (*memory + (value - *memory).scaled(term.creep)).flushed();
        }
    }
}

pub(crate) struct Oscillators<'k, N: Scalar> {
    pub(crate) states: &'k mut [ModeState<N>],
    /// Mode by mode, where each term's dashpot is.
    memories: &'k mut [N],
    pub(crate) gains: &'k mut [Gains<N::Real>],
    pub(crate) terms: &'k mut [Term<N::Real>],
    pub(crate) conditions: &'k mut Conditions<N::Real>,
}

/// The bytes of their state and of their scratch memory. A number has `scalar` bytes, and a coefficient `real`.
pub(super) const fn sizes([modes, terms]: [u32; 2], (scalar, real): (usize, usize)) -> [u64; 2] {
    [
        room(modes, size_of::<ModeState<u8>>() * scalar) + room(modes.saturating_mul(terms), scalar),
        room(modes, size_of::<Gains<u8>>() * real)
            + room(terms, size_of::<Term<u8>>() * real)
            + room(1, size_of::<Conditions<u8>>() * real),
    ]
}

impl<'k, R: Real, N: Scalar<Real = R>> Oscillators<'k, N> {
    pub(super) fn carve([modes, terms]: [u32; 2], state: &mut Carver<'k>, scratch: &mut Carver<'k>) -> Self {
        Self {
            states: state.take(modes),
            memories: state.take(modes * terms),
            gains: scratch.take(modes),
            terms: scratch.take(terms),
            conditions: &mut scratch.take(1)[0],
        }
    }

    /// Finds the gains for these `conditions`, between these `units`.
    #[inline(never)]
    pub(crate) fn tune(
        &mut self,
        modes: &[ModeRecord],
        relaxation: &[[f32; 2]],
        conditions: Conditions<R>,
        units: Units,
    ) {
        let Conditions { time, damping, .. } = conditions;
        for (term, own) in self.terms.iter_mut().zip(relaxation.iter().take(MOST_TERMS)) {
            *term = Term::new(*own, time);
        }
        let of_terms = Term::stiffening(self.terms) - R::ONE;
        for (gains, mode) in self.gains.iter_mut().zip(modes) {
            let stiffness = R::of_f32(mode.stiffness) * conditions.stiffness;
            let mass = R::of_f32(mode.mass) * conditions.mass;
            let square =
                (stiffness * time * time / (mass * R::of(UNRESOLVED * UNRESOLVED))).at_most(R::of(1e6));
            let theta = R::ONE - R::HALF / (R::ONE + square * square);
            let pace = R::ONE / (theta * time);
            let load = R::ONE / (mass * (pace + damping) / time + stiffness * (theta + of_terms));
            let rebound = R::ONE / theta - R::ONE;
            *gains = Gains {
                load: N::factor(load, units.force, units.length),
                coast: N::factor(load * mass * pace, units.speed, units.length),
                recoil: load * stiffness,
                pace: N::factor(pace, units.length, units.speed),
                rebound,
            };
        }
        *self.conditions = conditions;
    }

    #[inline(always)]
    fn memories(&mut self, mode: usize) -> (&[Term<R>], &mut [N]) {
        (self.terms, &mut self.memories[mode * self.terms.len()..][..self.terms.len()])
    }

    /// How far a mode would travel in the coming substep with no load.
    #[inline(always)]
    pub(crate) fn free_travel(&mut self, mode: usize) -> N {
        let ModeState { place, rate } = self.states[mode];
        let (terms, memories) = self.memories(mode);
        let (strained, gains) = (place + Term::excess(terms, memories, place), &self.gains[mode]);
        rate.scaled(gains.coast) - strained.scaled(gains.recoil)
    }

    /// Ends a mode's substep, in which it has that `travel`.
    #[inline(always)]
    pub(crate) fn advance(&mut self, mode: usize, travel: N) {
        let (ModeState { place, rate }, gains) = (self.states[mode], &self.gains[mode]);
        let (place, rate) =
            ((place + travel).flushed(), travel.scaled(gains.pace) - rate.scaled(gains.rebound));
        self.states[mode] = ModeState { place, rate: rate.flushed() };
        let (terms, memories) = self.memories(mode);
        Term::follow(terms, memories, place);
    }

    /// Puts every mode at rest.
    pub(crate) fn stop(&mut self) {
        self.states.zero();
        self.memories.zero();
    }

    /// Adds a further `travel` to the substep that a mode has just taken.
    pub(crate) fn amend(&mut self, mode: usize, travel: N) {
        let (ModeState { place, rate }, pace) = (self.states[mode], self.gains[mode].pace);
        self.states[mode] = ModeState { place: place + travel, rate: rate + travel.scaled(pace) };
        let (terms, memories) = self.memories(mode);
        terms.iter().zip(memories).for_each(|(term, memory)| *memory = *memory + travel.scaled(term.creep));
    }
}
