//! A tool that follows the path in its model.

use super::Space;
use super::definition::{MOST_TICKS, Waypoint};
use super::state::OpenTool;
use super::twist::Pose;
use crate::format::File;
use crate::geometry::Quaternion;
use crate::kinds;
use crate::number::{Real, Scalar, Vector, Wide};

/// The two points of a path that a tool is between, how far it is from the first to the second, and that position.
type Place<R> = ([usize; 2], R, Space<R>);

/// The two of some rising `times` that `age` lies between, and how far it is from the first to the second. The search
/// starts at `next`, and leaves that at the second.
fn between<R: Real>(
    count: usize,
    times: impl Fn(usize) -> f64,
    age: Wide,
    next: &mut u32,
) -> Option<([usize; 2], R)> {
    while (*next as usize) < count {
        let (to, left) = (*next as usize, -age.since::<R>(times(*next as usize)));
        if left > R::ZERO {
            let from = to.saturating_sub(1);
            let done = age.since::<R>(times(from)).at_least(R::ZERO);
            return Some(([from, to], done / (done + left)));
        }
        *next += 1;
    }
    count.checked_sub(1).map(|last| ([last; 2], R::ZERO))
}

/// The turn that is a `part` of the way from one to another, at a nearly even rate.
fn interpolated<R: Real>(mut from: Quaternion<R>, mut to: Quaternion<R>, mut part: R) -> Quaternion<R> {
    // Each halving is exact, and what is left of half a turn is then small enough to take straight.
    let partway = |from: Quaternion<R>, to: Quaternion<R>, part: R| {
        let (first, second) = (from.parts(), to.parts());
        let along = (0..4).fold(R::ZERO, |sum, at| sum + first[at] * second[at]);
        let weight = if along < R::ZERO { -part } else { part };
        Quaternion::new(core::array::from_fn(|at| first[at] * (R::ONE - part) + second[at] * weight))
            .normalised()
    };
    for _ in 0..3 {
        let middle = partway(from, to, R::HALF);
        (from, to, part) =
            if part < R::HALF { (from, middle, part + part) } else { (middle, to, part + part - R::ONE) };
    }
    partway(from, to, part)
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Takes one tick towards the next step, if there is one left. The scene's model is a world's first.
    #[inline(never)]
    pub(crate) fn follow<const KINDS: u32>(&mut self, models: &[File]) -> bool {
        let Some(model) = models.first().filter(|_| self.begin_path_tick()) else { return false };
        self.tick_along::<KINDS>(model);
        true
    }

    /// Moves its time on by a tick, if it follows a path and the next step is not due yet.
    pub(crate) fn begin_path_tick(&mut self) -> bool {
        let is_due = self.state.scripted != 0
            && self.state.path_ticks < self.state.switches.ticks_per_step.min(MOST_TICKS);
        if is_due {
            self.state.path_ticks += 1;
            self.state.age.add(self.tuning.tick);
        }
        is_due
    }

    pub(crate) fn place_on_path(&mut self, model: &File) -> Option<Place<N::Real>> {
        let path = model.slice::<Waypoint>(self.state.record.path);
        let (ends, part) =
            between::<N::Real>(path.len(), |at| path[at].time, self.state.age, &mut self.state.waypoint)?;
        let [from, to] = ends.map(|at| Vector::of(&path[at].position));
        Some((ends, part, from + (to - from) * part))
    }

    /// A tick at the place of its path that it has come to.
    pub(super) fn tick_along<const KINDS: u32>(&mut self, model: &File) {
        let place = self.place_on_path(model);
        let (state, has_instruments) = (&mut *self.state, const { kinds::has(KINDS, kinds::INSTRUMENTS) });
        let turns: &[[f64; 4]] = if has_instruments { model.slice(state.instrument.turns) } else { &[] };
        let openings: &[[f64; 2]] =
            if has_instruments { model.slice(state.instrument.openings) } else { &[] };
        if let Some((ends, part)) =
            between::<N::Real>(openings.len(), |at| openings[at][0], state.age, &mut state.next_opening)
        {
            let [from, to] = ends.map(|at| N::Real::of(openings[at][1]));
            state.opening = (from + (to - from) * part).value();
        }
        match place.filter(|_| has_instruments && !turns.is_empty()) {
            Some((ends, part, position)) => {
                let [from, to] = ends.map(|at| Quaternion::new(turns[at].map(N::Real::of)));
                self.tick(|side| {
                    side.tick::<true>(Some(Pose { position, rotation: interpolated(from, to, part) }))
                });
            }
            None => _ = self.tick(|side| side.tick_unturned(place.map(|own| own.2), has_instruments)),
        }
    }
}
