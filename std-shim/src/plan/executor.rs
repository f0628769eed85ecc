//! The simulation loop: step, check the limits, and on a failure plan again and roll back.
//!
//! It returns to a moment before the new path leaves the old, so the accepted motion follows one path.

use std::time::Instant;

use glam::DAffine3;

use super::limits::{LimitMonitor, Loading};
use super::route::Route;
use super::threads::Threads;
use crate::numerals::significant;
use crate::recording::Recording;
use crate::simulation::{Guidance, Snapshot};
use crate::{Progress, Result, Simulation};

/// The most times that one body is planned again.
const MAX_REPLANS: usize = 8;
/// The checkpoints of a motion that takes as long as its speed says, and the most that are kept.
const CHECKPOINTS: u64 = 16;
const MAX_CHECKPOINTS: usize = 32;
/// A body is stuck if it moves at less than this fraction of its speed for too long.
const SLOWEST: f64 = 0.05;

/// What the accepted steps of one plan add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct PlanState {
    pub(super) worst: Loading,
    pub(super) arrived: bool,
    travelled: f64,
    /// The time and the arc length at which the body last advanced.
    last_advance: (f64, f64),
}

struct Checkpoint {
    snapshot: Snapshot,
    steps: u64,
    states: Vec<PlanState>,
}

struct Fault {
    plan: usize,
    arc_length: f64,
    /// True if a limit was broken, and false if the body was held up.
    strained: bool,
    /// What the body did: "was stuck at …".
    what: String,
}

pub(super) struct Executor<'a, 'r> {
    pub(super) simulation: Simulation,
    pub(super) recording: Recording,
    pub(super) routes: &'r mut [Route<'a>],
    pub(super) states: Vec<PlanState>,
    pub(super) replans: Vec<usize>,
    pub(super) planning_seconds: f64,
    monitors: Vec<LimitMonitor<'r>>,
    /// The colliders' transforms at the start.
    collider_transforms: Vec<DAffine3>,
    threads: Threads,
    steps: u64,
    checkpoints: Vec<Checkpoint>,
    interval: u64,
}

/// The seconds that a route takes at its speed.
pub(super) fn duration(route: &Route) -> f64 {
    let length = super::polyline::arc_lengths(route.ahead()).pop().unwrap_or_default();
    (length + 8.0 * route.agent.guide.threshold) / route.agent.guide.speed
}

impl<'a, 'r> Executor<'a, 'r> {
    /// The simulation has a guide for each route, and is expected to take `steps`.
    pub(super) fn new(
        (simulation, recording): (Simulation, Recording),
        (routes, monitors): (&'r mut [Route<'a>], Vec<LimitMonitor<'r>>),
        steps: u64,
        threads: Threads,
    ) -> Self {
        let start = |plan| {
            let travelled = simulation.guidance(plan).map_or(0.0, |guidance| guidance.travelled);
            PlanState { travelled, last_advance: (0.0, travelled), ..PlanState::default() }
        };
        Self {
            states: (0..routes.len()).map(start).collect(),
            replans: vec![0; routes.len()],
            planning_seconds: 0.0,
            collider_transforms: simulation.collider_transforms(),
            steps: 0,
            checkpoints: Vec::new(),
            interval: (steps / CHECKPOINTS).max(1),
            simulation,
            recording,
            routes,
            monitors,
            threads,
        }
    }

    /// Runs until every body has arrived. Otherwise it stops at the last accepted step, and returns the plan
    /// that failed and why.
    pub(super) fn run(&mut self, progress: &mut dyn Progress) -> Result<Option<(usize, String)>> {
        while !self.states.iter().all(|state| state.arrived) {
            let done = self
                .states
                .iter()
                .zip(&*self.routes)
                .map(|(state, route)| state.travelled / route.arc_lengths[route.path.len() - 1]);
            progress.proceed("simulating", done.fold(1.0, f64::min))?;
            self.keep_checkpoint();
            match self.step() {
                Ok(states) => {
                    self.states = states;
                    self.steps += 1;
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
        if self.checkpoints.len() > MAX_CHECKPOINTS {
            self.interval *= 2;
            self.checkpoints.retain(|checkpoint| checkpoint.steps % self.interval == 0);
        }
        if self.steps.is_multiple_of(self.interval)
            && self.checkpoints.last().is_none_or(|last| last.steps < self.steps)
        {
            let snapshot = self.simulation.snapshot();
            let states = self.states.clone();
            self.checkpoints.push(Checkpoint { snapshot, steps: self.steps, states });
        }
    }

    fn step(&mut self) -> Result<Vec<PlanState>, Fault> {
        let sound = self.simulation.step(1).non_finite == 0;
        let pose = self.simulation.pose();
        let moves = self.collider_transforms.iter().zip(self.simulation.collider_transforms());
        let back: Vec<_> = moves.map(|(start, now)| start * now.inverse()).collect();
        let loadings: Vec<_> =
            self.monitors.iter_mut().map(|monitor| monitor.read(&self.simulation, &pose, &back)).collect();
        (0..)
            .zip(loadings)
            .map(|(plan, loading)| self.judge(plan, pose.time, sound.then_some(loading)))
            .collect()
    }

    /// Accepts a step for one plan, or says why not. `loading` is `None` after a step that went non-finite.
    fn judge(&self, plan: usize, now: f64, loading: Option<Loading>) -> Result<PlanState, Fault> {
        let route = &self.routes[plan];
        let before = self.states[plan];
        let fault = |strained, what: &str| {
            let place = route.shown(route.point_at(before.travelled));
            let time = significant(now, 3);
            Fault {
                plan,
                arc_length: before.travelled,
                strained,
                what: format!("{what} at {place} after {time} s"),
            }
        };
        let (guidance, loading) = self
            .simulation
            .guidance(plan)
            .zip(loading)
            .ok_or_else(|| fault(true, "met a step that went non-finite"))?;
        if let Some(violation) = self.monitors[plan].violation(loading) {
            return Err(fault(true, &violation));
        }
        if has_strayed(route, &guidance) {
            return Err(fault(false, "was pushed off its path"));
        }
        let Guidance { travelled, arrived, .. } = guidance;
        let guide = &route.agent.guide;
        let (since, from) = before.last_advance;
        let own_time = 4.0 * (route.agent.half_width + guide.threshold) / guide.speed;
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
        let last_advance = if moves { (now, travelled) } else { before.last_advance };
        Ok(PlanState { worst: before.worst.max(loading), arrived, travelled, last_advance })
    }

    /// Marks the failed part, finds another path and rolls back. The inner error says why it cannot.
    fn replan(&mut self, fault: &Fault, progress: &mut dyn Progress) -> Result<Result<(), String>> {
        if self.replans[fault.plan] == MAX_REPLANS {
            return Ok(Err(format!("{MAX_REPLANS} other paths have failed too")));
        }
        let route = &mut self.routes[fault.plan];
        let start = Instant::now();
        route.mark(fault.arc_length, fault.strained);
        let kept = route.find(self.threads, progress)?.ok().and_then(|path| route.adopt(path));
        self.planning_seconds += start.elapsed().as_secs_f64();
        let Some(kept) = kept else { return Ok(Err("there is no other way".to_owned())) };
        self.replans[fault.plan] += 1;
        // The guide looks ahead along its path, so the rollback must end that far before the paths part.
        let look_ahead = 4.0 * (route.agent.guide.threshold + route.spacing());
        let is_before = |checkpoint: &Checkpoint| checkpoint.states[fault.plan].travelled + look_ahead < kept;
        let valid = self.checkpoints.iter().take_while(|checkpoint| is_before(checkpoint)).count();
        self.checkpoints.truncate(valid.max(1));
        self.restore()?;
        if let Some(checkpoint) = self.checkpoints.last() {
            self.steps = checkpoint.steps;
            self.states = checkpoint.states.clone();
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
    gap.length() > 3.0 * (route.agent.half_width + route.agent.guide.threshold)
}
