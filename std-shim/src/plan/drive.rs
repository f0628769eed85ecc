//! The simulation loop: step, check the limits, and on a failure plan again and roll back.
//!
//! It returns to a moment before the new path leaves the old, so the accepted motion follows one path.

use std::time::Instant;

use glam::DAffine3;

use super::limits::{Gauge, Strain};
use super::route::Route;
use super::threads::Threads;
use crate::numerals::significant;
use crate::recording::Recording;
use crate::simulation::{Guidance, Snapshot};
use crate::{Progress, Result, Simulation};

/// The most times that one body is planned again.
const MOST_REPLANS: usize = 8;
/// The checkpoints of a motion that takes as long as its speed says, and the most that are kept.
const CHECKPOINTS: u64 = 16;
const MOST_CHECKPOINTS: usize = 32;
/// A body is stuck that keeps less than this part of its speed for too long.
const SLOWEST: f64 = 0.05;

/// What the accepted steps of one plan add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) worst: Strain,
    pub(super) arrived: bool,
    travelled: f64,
    /// The time and the station at which it was last seen to make headway.
    headway: (f64, f64),
}

struct Checkpoint {
    snapshot: Snapshot,
    steps: u64,
    tallies: Vec<Tally>,
}

struct Fault {
    plan: usize,
    station: f64,
    /// Whether a limit was broken, and not the body held up.
    strained: bool,
    /// What the body did: "was stuck at …".
    what: String,
}

pub(super) struct Drive<'a, 'r> {
    pub(super) simulation: Simulation,
    pub(super) recording: Recording,
    pub(super) routes: &'r mut [Route<'a>],
    pub(super) tallies: Vec<Tally>,
    pub(super) replans: Vec<usize>,
    pub(super) planning_seconds: f64,
    gauges: Vec<Gauge<'r>>,
    /// Of the colliders, at the start.
    placements: Vec<DAffine3>,
    threads: Threads,
    steps: u64,
    checkpoints: Vec<Checkpoint>,
    interval: u64,
}

/// The seconds that a route takes at its speed.
pub(super) fn duration(route: &Route) -> f64 {
    let length = super::polyline::stations(route.ahead()).pop().unwrap_or_default();
    (length + 8.0 * route.traveller.guide.threshold) / route.traveller.guide.speed
}

impl<'a, 'r> Drive<'a, 'r> {
    /// The simulation has a guide for each route, and is expected to take `steps`.
    pub(super) fn new(
        (simulation, recording): (Simulation, Recording),
        (routes, gauges): (&'r mut [Route<'a>], Vec<Gauge<'r>>),
        steps: u64,
        threads: Threads,
    ) -> Self {
        let start = |plan| {
            let travelled = simulation.guidance(plan).map_or(0.0, |guidance| guidance.travelled);
            Tally { travelled, headway: (0.0, travelled), ..Tally::default() }
        };
        Self {
            tallies: (0..routes.len()).map(start).collect(),
            replans: vec![0; routes.len()],
            planning_seconds: 0.0,
            placements: simulation.collider_transforms(),
            steps: 0,
            checkpoints: Vec::new(),
            interval: (steps / CHECKPOINTS).max(1),
            simulation,
            recording,
            routes,
            gauges,
            threads,
        }
    }

    /// Runs until every body has arrived. Otherwise it stops at the last accepted step, and returns the plan
    /// that failed and why.
    pub(super) fn run(&mut self, progress: &mut dyn Progress) -> Result<Option<(usize, String)>> {
        while !self.tallies.iter().all(|tally| tally.arrived) {
            let done = self
                .tallies
                .iter()
                .zip(&*self.routes)
                .map(|(tally, route)| tally.travelled / route.stations[route.path.len() - 1]);
            progress.proceed("simulating", done.fold(1.0, f64::min))?;
            self.keep_checkpoint();
            match self.step() {
                Ok(tallies) => {
                    (self.tallies, self.steps) = (tallies, self.steps + 1);
                    self.recording.add(&self.simulation, self.steps);
                }
                Err(fault) => {
                    if let Err(reason) = self.replan(&fault, progress)? {
                        self.undo_step()?;
                        return Ok(Some((fault.plan, format!("{}, and {reason}", fault.what))));
                    }
                }
            }
        }
        Ok(None)
    }

    fn keep_checkpoint(&mut self) {
        if self.checkpoints.len() > MOST_CHECKPOINTS {
            self.interval *= 2;
            self.checkpoints.retain(|checkpoint| checkpoint.steps % self.interval == 0);
        }
        if self.steps.is_multiple_of(self.interval)
            && self.checkpoints.last().is_none_or(|last| last.steps < self.steps)
        {
            let (snapshot, tallies) = (self.simulation.snapshot(), self.tallies.clone());
            self.checkpoints.push(Checkpoint { snapshot, steps: self.steps, tallies });
        }
    }

    fn step(&mut self) -> Result<Vec<Tally>, Fault> {
        let sound = self.simulation.step(1).non_finite == 0;
        let pose = self.simulation.pose();
        let moves = self.placements.iter().zip(self.simulation.collider_transforms());
        let back: Vec<_> = moves.map(|(start, now)| start * now.inverse()).collect();
        let strains: Vec<_> =
            self.gauges.iter_mut().map(|gauge| gauge.read(&self.simulation, &pose, &back)).collect();
        (0..)
            .zip(strains)
            .map(|(plan, strain)| self.judge(plan, pose.time, sound.then_some(strain)))
            .collect()
    }

    /// There is no strain after a step that went non-finite.
    fn judge(&self, plan: usize, now: f64, strain: Option<Strain>) -> Result<Tally, Fault> {
        let (route, before) = (&self.routes[plan], self.tallies[plan]);
        let fault = |strained, what: &str| {
            let (place, time) = (route.shown(route.point_at(before.travelled)), significant(now, 3));
            Fault {
                plan,
                station: before.travelled,
                strained,
                what: format!("{what} at {place} after {time} s"),
            }
        };
        let (guidance, strain) = self
            .simulation
            .guidance(plan)
            .zip(strain)
            .ok_or_else(|| fault(true, "met a step that went non-finite"))?;
        if let Some(breach) = self.gauges[plan].breach(strain) {
            return Err(fault(true, &breach));
        }
        if has_strayed(route, &guidance) {
            return Err(fault(false, "was pushed off its path"));
        }
        let Guidance { travelled, arrived, .. } = guidance;
        let (guide, (since, from)) = (&route.traveller.guide, before.headway);
        let own_time = 4.0 * (route.traveller.half_width + guide.threshold) / guide.speed;
        let patience = own_time.max(0.05 * duration(route)).max(25.0 * self.simulation.step_size());
        let moves = arrived || travelled > from + SLOWEST * guide.speed * patience;
        if !moves && now > since + patience {
            return Err(fault(
                false,
                &format!("was stuck under a push of {} N", significant(guidance.force, 3)),
            ));
        }
        // Bodies that jostle one another off their goals make headway for ever.
        if !arrived && now > self.routes.iter().map(duration).fold(patience, f64::max) * 2.0 / SLOWEST {
            return Err(fault(false, "did not come to rest"));
        }
        let headway = if moves { (now, travelled) } else { before.headway };
        Ok(Tally { worst: before.worst.max(strain), arrived, travelled, headway })
    }

    /// Marks the failed part, finds another path and rolls back. The inner error says why it cannot.
    fn replan(&mut self, fault: &Fault, progress: &mut dyn Progress) -> Result<Result<(), String>> {
        if self.replans[fault.plan] == MOST_REPLANS {
            return Ok(Err(format!("{MOST_REPLANS} other paths have failed too")));
        }
        let (route, start) = (&mut self.routes[fault.plan], Instant::now());
        route.mark(fault.station, fault.strained);
        let kept = route.find(self.threads, progress)?.ok().and_then(|path| route.adopt(path));
        self.planning_seconds += start.elapsed().as_secs_f64();
        let Some(kept) = kept else { return Ok(Err("there is no other way".to_owned())) };
        self.replans[fault.plan] += 1;
        // The guide feels the next bend, and the end, from a little way off.
        let lookout = 4.0 * (route.traveller.guide.threshold + route.spacing());
        let is_before = |checkpoint: &Checkpoint| checkpoint.tallies[fault.plan].travelled + lookout < kept;
        let valid = self.checkpoints.iter().take_while(|checkpoint| is_before(checkpoint)).count();
        self.checkpoints.truncate(valid.max(1));
        self.restore()?;
        if let Some(checkpoint) = self.checkpoints.last() {
            (self.steps, self.tallies) = (checkpoint.steps, checkpoint.tallies.clone());
        }
        self.recording.rewind(self.steps);
        Ok(Ok(()))
    }

    /// Returns the world to the last checkpoint, with the paths as they are now.
    fn restore(&mut self) -> Result<()> {
        self.checkpoints.last().map_or(Ok(()), |checkpoint| self.simulation.restore(&checkpoint.snapshot))?;
        let mut changed = self.routes.iter().enumerate().filter(|&(plan, _)| self.replans[plan] > 0);
        changed.try_for_each(|(plan, route)| self.simulation.redirect(plan, &route.path))
    }

    /// Takes the accepted steps since the last checkpoint again, which gives the same bits.
    fn undo_step(&mut self) -> Result<()> {
        self.restore()?;
        self.simulation.step(self.steps - self.checkpoints.last().map_or(0, |checkpoint| checkpoint.steps));
        Ok(())
    }
}

fn has_strayed(route: &Route, guidance: &Guidance) -> bool {
    let gap = guidance.position - route.point_at(guidance.travelled);
    let gap = if route.spec.on_ground { gap.reject_from(route.up) } else { gap };
    gap.length() > 3.0 * (route.traveller.half_width + route.traveller.guide.threshold)
}
