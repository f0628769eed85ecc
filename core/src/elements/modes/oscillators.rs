//! The modes of a reduced body through one substep.
//!
//! Each is a damped oscillator under a load that is constant in the substep, stepped by the θ method. A mode that the
//! substep resolves takes the trapezoidal rule, which keeps its energy. A faster one takes implicit Euler, which leaves
//! its static answer. The work of a load is the load times the travel, so no mode makes energy.

use super::{MOST_TERMS, ModeRecord};
use crate::number::Real;
use crate::storage::{Carver, record, room};

/// The radians in a substep at which a mode is halfway between the two rules.
const UNRESOLVED: f64 = 3.0;

record! {
    pub(crate) struct ModeState<R> {
        /// In metres and m/s, where the mode is largest.
        pub(crate) place: R,
        pub(crate) rate: R,
    }

    /// What follows from the substep.
    pub(crate) struct Gains<R> {
        /// The travel for each newton of load, for each m/s of its rate, and back for each metre of its place.
        pub(crate) load: R,
        coast: R,
        recoil: R,
        /// Its rate after the substep for each metre of travel, and what is taken of the rate before.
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
    /// How much stiffer than in the end a material with these `terms` is over one substep.
    pub(crate) fn stiffening(terms: &[Self]) -> R {
        terms.iter().fold(R::ONE, |sum, term| sum + term.weight)
    }

    /// What they add to a `value`, such as a displacement or its force, that their dashpots have followed to `memories`.
    #[inline]
    pub(crate) fn excess(terms: &[Self], memories: &[R], value: R) -> R {
        terms.iter().zip(memories).fold(R::ZERO, |sum, (term, &memory)| sum + (value - memory) * term.weight)
    }

    /// Lets the dashpots follow it for one substep.
    #[inline]
    pub(crate) fn follow(terms: &[Self], memories: &mut [R], value: R) {
        for (term, memory) in terms.iter().zip(memories) {
            *memory = flushed(*memory + (value - *memory) * term.creep);
        }
    }
}

/// Rounds what is dying away to zero before it turns denormal, where targets differ.
#[inline(always)]
fn flushed<R: Real>(value: R) -> R {
    if !R::FLOATS || value.magnitude() >= R::of(1e-18) { value } else { R::ZERO }
}

pub(crate) struct Oscillators<'k, R> {
    pub(crate) states: &'k mut [ModeState<R>],
    /// Mode by mode, where each term's dashpot is.
    memories: &'k mut [R],
    pub(crate) gains: &'k mut [Gains<R>],
    pub(crate) terms: &'k mut [Term<R>],
    pub(crate) conditions: &'k mut Conditions<R>,
}

impl Oscillators<'_, u8> {
    /// The bytes of their state and of their scratch memory, where a number has `real`.
    pub(super) const fn room(modes: u32, terms: u32, real: usize) -> [u64; 2] {
        [
            room(modes, size_of::<ModeState<u8>>() * real) + room(modes.saturating_mul(terms), real),
            room(modes, size_of::<Gains<u8>>() * real)
                + room(terms, size_of::<Term<u8>>() * real)
                + room(1, size_of::<Conditions<u8>>() * real),
        ]
    }
}

impl<'k, R: Real> Oscillators<'k, R> {
    pub(super) fn carve([modes, terms]: [u32; 2], state: &mut Carver<'k>, scratch: &mut Carver<'k>) -> Self {
        Self {
            states: state.take(modes),
            memories: state.take(modes * terms),
            gains: scratch.take(modes),
            terms: scratch.take(terms),
            conditions: &mut scratch.take(1)[0],
        }
    }

    /// Finds the gains for these `conditions`.
    #[inline(never)]
    pub(crate) fn tune(&mut self, modes: &[ModeRecord], relaxation: &[[f32; 2]], conditions: Conditions<R>) {
        let Conditions { time, damping, .. } = conditions;
        for (term, own) in self.terms.iter_mut().zip(relaxation.iter().take(MOST_TERMS)) {
            let [weight, seconds] = own.map(R::of_f32);
            let inverse = R::ONE / (seconds + time);
            *term = Term { weight: weight * seconds * inverse, creep: time * inverse };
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
            *gains = Gains { load, coast: load * mass * pace, recoil: load * stiffness, pace, rebound };
        }
        *self.conditions = conditions;
    }

    fn memories(&mut self, mode: usize) -> (&[Term<R>], &mut [R]) {
        (self.terms, &mut self.memories[mode * self.terms.len()..][..self.terms.len()])
    }

    /// How far a mode would travel in the coming substep with no load.
    #[inline]
    pub(crate) fn free_travel(&mut self, mode: usize) -> R {
        let (ModeState { place, rate }, gains) = (self.states[mode], self.gains[mode]);
        let (terms, memories) = self.memories(mode);
        rate * gains.coast - (place + Term::excess(terms, memories, place)) * gains.recoil
    }

    /// Ends a mode's substep, in which it has that `travel`.
    #[inline]
    pub(crate) fn advance(&mut self, mode: usize, travel: R) {
        let (ModeState { place, rate }, gains) = (self.states[mode], self.gains[mode]);
        let place = flushed(place + travel);
        self.states[mode] = ModeState { place, rate: flushed(travel * gains.pace - rate * gains.rebound) };
        let (terms, memories) = self.memories(mode);
        Term::follow(terms, memories, place);
    }

    /// Adds a further `travel` to the substep that a mode has just taken.
    pub(crate) fn amend(&mut self, mode: usize, travel: R) {
        let (ModeState { place, rate }, pace) = (self.states[mode], self.gains[mode].pace);
        self.states[mode] = ModeState { place: place + travel, rate: rate + travel * pace };
        let (terms, memories) = self.memories(mode);
        terms.iter().zip(memories).for_each(|(term, memory)| *memory = *memory + travel * term.creep);
    }
}
