//! Whether a body or a free collider has come to rest.
//!
//! Its pose is summed up in one number, its signature, which almost any motion changes. It is at rest once it has
//! been *calm* for a window of time: no point was fast, and the signature hardly crept. What may jitter on its
//! contacts is never calm, and is at rest once it has been *quiet* for three windows: the signature went nowhere.

use crate::dynamics::state::SleepTimer;
use crate::number::{Real, Scalar};

/// The seconds of a window, up to the radius for which [`WINDOW_SQUARED`] gives as much.
const WINDOW: f64 = 0.5;
/// A larger thing falls and swings more slowly: the square of its window, for each metre of its radius.
const WINDOW_SQUARED: f64 = 0.4;
/// The speed, in radii a second, that no point of what is calm reaches: for 32-bit numbers, and for 64-bit ones.
const CALM_SPEED: [f64; 2] = [1e-3, 1e-6];
/// What is calm may have so many seconds of that speed left to creep.
const CREEP_LEFT: f64 = 0.01;
/// The seconds in which creep is taken to die away, unless viscosity makes it slower: of what rests on contacts, and
/// of what hangs or floats.
const RESTING_CREEP_TIME: f64 = 0.025;
const HANGING_CREEP_TIME: f64 = 10.0;
/// The radii by which what is quiet may stray, and the windows for which it must be.
const JITTER: f64 = 8e-3;
const QUIET_WINDOWS: u32 = 3;

/// The weight of each axis in a signature. No simple direction is at right angles to them.
pub(super) const AXIS_WEIGHTS: [f64; 3] = [0.47, 0.31, 0.19];
/// With those weights, a signature changes by about this part of the way that the points go.
const GAIN: f64 = 0.25;
/// A signature counts in these parts of a radius. 32-bit numbers leave its last bits zero.
const UNITS_PER_RADIUS: f64 = (1u64 << 40) as f64;
const COARSE_BITS: u32 = 15;

/// The timer has a signature from the last step.
const STARTED: u32 = 1;
/// The signature last rose.
const RISING: u32 = 1 << 1;
/// The last whole window was calm, and so was each step since.
const CALM: u32 = 1 << 2;

/// Above those, two counts of steps: since the signature last turned back, and the usual one between two such turns.
const RUN_SHIFTS: [u32; 2] = [4, 18];
const LONGEST_RUN: u32 = (1 << 14) - 1;

/// The seconds for which a thing of that radius is watched.
pub(super) fn window<R: Real>(radius: R) -> R {
    let square = radius * R::of(WINDOW_SQUARED);
    if square > R::of(WINDOW * WINDOW) { square.root() } else { R::of(WINDOW) }
}

/// The steps in a `window`. Small multiples of them do not overflow.
pub(super) fn steps_in<R: Real>(window: R, step: R) -> u32 {
    ((window / step).truncated() as u32).min(1 << 28) + 1
}

/// The radii a second that no point of a calm thing reaches, in the number type `N`.
pub(super) const fn calm_speed<N>() -> f64 {
    CALM_SPEED[size_of::<N>() / 8]
}

/// A length in radii, in the units of a signature.
pub(super) fn to_units<N: Scalar>(radii: N::Real) -> i64 {
    if const { size_of::<N>() == 8 } {
        (radii.value() * UNITS_PER_RADIUS) as i64
    } else {
        i64::from((radii * Real::of(UNITS_PER_RADIUS / (1 << COARSE_BITS) as f64)).truncated()) << COARSE_BITS
    }
}

/// How far a signature may move and still count as being at rest.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    /// In a window of calm.
    creep: u64,
    /// While it is quiet.
    jitter: u64,
}

impl Tolerance {
    /// For an elastic thing in the number type `N`, which `rests` on contacts or else hangs or floats.
    #[inline(always)]
    pub(super) fn new<N>(rests: bool) -> Self {
        const fn creep<N>(time: f64) -> u64 {
            (calm_speed::<N>() * CREEP_LEFT / time * WINDOW * GAIN * UNITS_PER_RADIUS) as u64
        }
        Self {
            creep: if rests {
                const { creep::<N>(RESTING_CREEP_TIME) }
            } else {
                const { creep::<N>(HANGING_CREEP_TIME) }
            },
            jitter: const { (JITTER * GAIN * UNITS_PER_RADIUS) as u64 },
        }
    }

    /// For a viscous one, whose `retardation` is its viscosity over its stiffness: the seconds in which it creeps most
    /// of its way.
    pub(super) fn viscous<N: Scalar>(rests: bool, retardation: N::Real) -> Self {
        let slowness = (retardation * Real::of(1.0 / RESTING_CREEP_TIME)).truncated().max(1) as u64;
        // Whoever gives a body such a viscosity is watching it creep, so up to twenty times less of that may be left.
        let (slowness, resting) = (slowness * slowness.min(20), Self::new::<N>(true));
        Self {
            creep: Self::new::<N>(rests).creep.min(resting.creep / slowness),
            jitter: resting.jitter / slowness,
        }
    }
}

/// A slow thing at the start of a step.
pub(super) struct Observation {
    pub(super) signature: i64,
    pub(super) tolerance: Tolerance,
    pub(super) window_steps: u32,
    /// Whether no point has the [`calm_speed`].
    pub(super) is_calm: bool,
    pub(super) may_jitter: bool,
}

impl SleepTimer {
    /// Takes one more step into account, and returns whether its owner may sleep after that.
    #[inline(always)]
    pub(super) fn run(&mut self, now: &Observation) -> bool {
        let change = if self.is_reset() { 0 } else { now.signature.wrapping_sub(self.last) };
        self.last = now.signature;
        self.flags |= STARTED;
        self.count_swings(change, now);
        self.is_calm(now) | (now.may_jitter && self.is_quiet(change, now))
    }

    /// Whether it has not run since it was [reset](SleepTimer::reset).
    pub(super) fn is_reset(&self) -> bool {
        self.flags & STARTED == 0
    }

    /// Whether the signature has turned back three times of late, each within about three windows of the last.
    pub(super) fn is_rocking(&self, window_steps: u32) -> bool {
        self.swings / 7 > window_steps
    }

    /// What has been calm, or goes one way for much longer than in its last swings, was set moving and does not rock.
    fn count_swings(&mut self, change: i64, now: &Observation) {
        let [mut steps, mut usual] = RUN_SHIFTS.map(|shift| self.flags >> shift & LONGEST_RUN);
        self.swings = self.swings.saturating_sub(1);
        if change != 0 && (change > 0) != (self.flags & RISING != 0) {
            self.flags ^= RISING;
            self.swings = self.swings.min(7 * now.window_steps) + 5 * now.window_steps;
            (steps, usual) = (0, steps.max(usual - usual / 4));
        }
        if now.is_calm && usual < 4 || steps > 2 * usual + 2 {
            self.swings = 0;
        }
        let runs = (steps + 1).min(LONGEST_RUN) << RUN_SHIFTS[0] | usual << RUN_SHIFTS[1];
        self.flags = self.flags & ((1 << RUN_SHIFTS[0]) - 1) | runs;
    }

    #[inline(always)]
    fn is_calm(&mut self, now: &Observation) -> bool {
        if !now.is_calm {
            self.calm_steps = 0;
            self.flags &= !CALM;
            return false;
        }
        if self.calm_steps >= now.window_steps {
            let has_stopped = now.signature.abs_diff(self.start) <= now.tolerance.creep;
            self.flags = if has_stopped { self.flags | CALM } else { self.flags & !CALM };
            self.calm_steps = 0;
        }
        if self.calm_steps == 0 {
            self.start = now.signature;
        }
        self.calm_steps += 1;
        self.flags & CALM != 0
    }

    /// The drift is the signature's way from its own recent mean, so jitter does not add up in it, and creep does.
    fn is_quiet(&mut self, change: i64, now: &Observation) -> bool {
        let needed = QUIET_WINDOWS * now.window_steps;
        // A drift that is kept is within the jitter, which fits 32 bits. A chip is slow to divide more.
        let fading = i64::from(self.drift.unsigned_abs() as u32 / needed);
        let drift =
            (if self.drift < 0 { self.drift + fading } else { self.drift - fading }).saturating_add(change);
        let is_near = drift.unsigned_abs() <= now.tolerance.jitter;
        self.drift = if is_near { drift } else { 0 };
        self.quiet_steps = if is_near { self.quiet_steps.min(needed) + 1 } else { 0 };
        self.quiet_steps > needed
    }
}
