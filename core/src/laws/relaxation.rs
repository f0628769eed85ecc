//! Relaxation by a Prony series, quasi-linear in the law's stress (Fung, "Biomechanics: Mechanical Properties of Living
//! Tissues").
//!
//! T is the Kirchhoff stress of the law and the fibres, turned back to the rest frame. Each term keeps a part H of it
//! that dies away: Ḣ + H/τ = Ṫ. That is solved exactly for a T that changes evenly through a substep. The stress is then
//! T + Σ γH, with γ = g/(1 − Σ g).

use super::history::{History, HistoryLayout};
use crate::error::{Error, Result, require};
use crate::number::{Float, Formula, Matrix, Scalar, Vector, range};
use crate::storage::record;

/// A term that lasts for more steps than this decays once in each. A substep's decay would be lost to rounding.
const SLOW: f64 = 100.0;
/// A point has relaxed once the terms add less than this part of its stress, or of its modulus.
const RELAXED: [f64; 2] = [1e-3, 1e-6];

record! {
    /// How a material's shear modulus falls under a lasting strain: from G₀ at first, as G₀·(1 − Σ g·(1 − e^(−t/τ))).
    /// The material's own modulus is the one that is left in the end.
    #[derive(Default, PartialEq)]
    #[cfg_attr(feature = "defmt", derive(defmt::Format))]
    pub struct Relaxation {
        /// Each term's γ and τ. Those that are not used come last, and have zeros.
        terms: [[f64; 2]; Relaxation::MOST_TERMS],
    }
}

impl Relaxation {
    /// The most terms that it can have.
    pub const MOST_TERMS: usize = 6;

    /// An elastic material's.
    pub const NONE: Self = Self { terms: [[0.0; 2]; _] };

    /// From each term's g, and its τ in seconds. Each g must be above zero, and together they may be at most 0.999.
    pub fn new(terms: &[[f64; 2]]) -> Result<Self> {
        let (mut series, left) = (Self::NONE, 1.0 - terms.iter().map(|term| term[0]).sum::<f64>());
        let own = series.terms.get_mut(..terms.len());
        let own = own.ok_or(Error::Invalid("a relaxation may have at most 6 terms"))?;
        require(
            terms.iter().all(|term| term[0] > 0.0) && left >= 0.000_999,
            "each g of a relaxation must be above 0, and together they may be at most 0.999",
        )?;
        own.iter_mut().zip(terms).for_each(|(own, &[part, seconds])| *own = [part / left, seconds]);
        series.check().map(|()| series)
    }

    /// Each term's g and τ.
    pub fn terms(&self) -> impl Iterator<Item = [f64; 2]> {
        let at_first = 1.0 + self.used().iter().map(|term| term[0]).sum::<f64>();
        self.used().iter().map(move |&[weight, seconds]| [weight / at_first, seconds])
    }

    #[inline(always)]
    pub(crate) fn used(&self) -> &[[f64; 2]] {
        &self.terms[..self.terms.iter().take_while(|term| !range::is_zero(&term[..1])).count()]
    }

    pub(super) fn check(&self) -> Result<()> {
        require(
            self.used().iter().all(|term| (0.0..=1001.0).contains(&term[0]) && range::positive(&term[1..])),
            "each time of a relaxation must be from 1e-30 to 1e18 s",
        )
    }
}

/// The times of a pass over a body's points, in seconds.
#[derive(Clone, Copy)]
pub(crate) struct Intervals<N> {
    /// Since the last pass.
    pub(crate) last_substep: N,
    /// The length of a whole step, and the time for which slow terms are now to decay.
    pub(crate) step: N,
    pub(crate) due: N,
    /// An implicit substep that follows, at whose end the stress is wanted. Else zero.
    pub(crate) ahead: N,
}

/// A series, for one pass.
#[derive(Clone, Copy)]
pub(crate) struct Decay<T> {
    /// For each term: the part of H that is lost, the part of T's change that it takes, and its weight in the stress.
    terms: [[T; 3]; Relaxation::MOST_TERMS],
    count: usize,
    /// The factor on the law's stiffness over the substep ahead, and at once.
    pub(super) gain: T,
    pub(super) first_gain: T,
}

impl<T: Formula> Decay<T> {
    /// `spread` turns a number into lanes.
    #[inline(always)]
    pub(crate) fn new<N: Scalar>(series: &Relaxation, times: &Intervals<N>, spread: impl Fn(N) -> T) -> Self {
        let (one, count) = (T::of(1.0), series.used().len());
        let mut decay = Self { terms: [[one; 3]; _], count, gain: one, first_gain: one };
        for (own, &term) in decay.terms.iter_mut().zip(series.used()) {
            let [lost, taken, weight, ahead] = factors(term, times);
            *own = [spread(lost), spread(taken), spread(weight)];
            decay.gain = decay.gain + spread(ahead);
            decay.first_gain = decay.first_gain + term[0];
        }
        decay
    }

    #[inline(always)]
    pub(super) fn is_there(&self) -> bool {
        self.count > 0
    }

    /// Takes the terms on to the stress T of `now`.
    #[inline(always)]
    pub(super) fn advance<const D: usize>(
        &self,
        now: Matrix<T, D>,
        (history, layout): (&mut impl History<T>, HistoryLayout),
    ) -> Overstress<T, D> {
        let change = now - history.symmetric(layout.tensor(0));
        history.set_symmetric(layout.tensor(0), now);
        let (mut stress, mut energy, mut size) = (Vector([Vector::zero(); D]), T::zeroed(), T::zeroed());
        for (term, &[lost, taken, weight]) in self.terms[..self.count].iter().enumerate() {
            let old = history.symmetric::<D>(layout.tensor(term + 1));
            let mut new = old + (change.each_times(taken) - old.each_times(lost));
            for entry in 0..D * D {
                new[entry / D][entry % D] = new[entry / D][entry % D].flushed();
            }
            history.set_symmetric(layout.tensor(term + 1), new);
            let square = new.contract(new) * weight;
            (stress, energy, size) =
                (stress + new.each_times(weight), energy + square * 0.5, size + square * weight);
        }
        let least = now.contract(now) * (RELAXED[0] * RELAXED[0]) + RELAXED[1] * RELAXED[1];
        Overstress { stress, energy, is_relaxing: size.exceeds(least) }
    }
}

/// What the terms add.
pub(super) struct Overstress<T, const D: usize> {
    pub(super) stress: Matrix<T, D>,
    /// Exact at small strain.
    pub(super) energy: T,
    /// One unless it has died away.
    pub(super) is_relaxing: T,
}

/// One term's three factors of [`Decay`], and what it adds to the gain.
#[inline(never)]
fn factors<N: Scalar>([weight, seconds]: [f64; 2], times: &Intervals<N>) -> [N; 4] {
    let (weight, seconds) = (Float::<N, N>::of(weight), Float::<N, N>::of(seconds));
    // 1 − e⁻ˣ, and that over x.
    let decay = |time: N| {
        let x = (Float::new(time) / seconds).max(1e-12);
        let lost = -(-x.min(30.0)).exp_m1();
        (lost, lost / x)
    };
    let is_slow = (seconds - Float::new(times.step) * SLOW).any();
    let lost = decay(if is_slow { times.due } else { times.last_substep }).0;
    // The shape in which a body starts counts as one that it has long had.
    let has_started = Float::new(times.last_substep).exceeds(Float::of(0.0));
    let (ahead, taken) = (decay(times.ahead), decay(times.last_substep).1 * has_started);
    [lost, taken, weight - weight * ahead.0, weight * ahead.1].map(|factor| factor.0)
}
