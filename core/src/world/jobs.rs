//! Bodies as jobs, for threads that the caller owns.
//!
//! A job has its body and a copy of the tables that act on it, so jobs share nothing that they write. Their
//! results are taken in the order of the bodies, as they are without jobs, so no bit depends on the threads.

use heapless::Vec;

use super::body_state::BodyState;
use super::colliders::ColliderState;
use super::crowd::Stage;
use super::grabs::GrabState;
use super::loads::LoadState;
use super::pins::PinState;
use super::task::Task;
use super::tools::Tools;
use super::{Collider, Grab, Load, Outside, Pin, Report, World};
use crate::contact::crowd::{HullArrays, NONE};
use crate::error::{Error, Result};
use crate::kinds;
use crate::model::Capacity;
use crate::number::{Number, NumberKind};
use crate::storage::{Block, Carver, Others, Table, is_aligned};

/// The most jobs that are handed over at once.
const BATCH: usize = 32;
/// Fewer nodes, times their substeps, take less time than waking a thread.
const WORTHWHILE: usize = 4000;

/// A job system. See [`World::set_workers`].
pub trait Workers: Sync {
    /// Calls [`Job::run`] on each job, in any order and on any threads, and returns when all have ended.
    fn run(&self, jobs: &mut [Job<'_>]);
}

/// One body's share of a step.
pub struct Job<'j>(&'j mut (dyn Work + Send));

impl Job<'_> {
    /// Does the work, unless it is done. The world itself runs a job that its workers leave out.
    pub fn run(&mut self) {
        self.0.run();
    }
}

impl core::fmt::Debug for Job<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Job").finish_non_exhaustive()
    }
}

trait Work {
    fn run(&mut self);
}

struct BodyWork<'k, 'a, N: Number, const D: usize, const KINDS: u32> {
    index: u32,
    task: Option<Task<'k, 'a, N, D, KINDS>>,
    outside: Outside<'k>,
    /// None for the whole step of a body that is alone.
    stage: Option<(Stage, HullArrays<'k>)>,
    falls_asleep: bool,
    report: Report,
}

impl<N: Number, const D: usize, const KINDS: u32> Work for BodyWork<'_, '_, N, D, KINDS> {
    fn run(&mut self) {
        let Some(task) = self.task.take() else { return };
        self.report = match &mut self.stage {
            Some((stage, hull)) => task.take_stage(*stage, hull, &mut self.outside).unwrap_or_default(),
            None => task.step_alone(&mut self.outside),
        };
    }
}

impl Capacity {
    /// The bytes of memory that [`World::set_workers`] needs for a world of this capacity.
    pub const fn jobs_size(self) -> usize {
        let each = Table::<Collider, ColliderState>::room(self.colliders)
            + Table::<Pin, PinState>::room(self.pins)
            + Table::<Load, LoadState>::room(self.loads)
            + Table::<Grab, GrabState>::room(self.grabs);
        let all = each * if (self.bodies as usize) < BATCH { self.bodies as u64 } else { BATCH as u64 };
        if all < usize::MAX as u64 { all as usize } else { usize::MAX }
    }
}

impl Outside<'_> {
    /// With no forces on the colliders, and no tools.
    fn copy<'k>(&self, to: &mut Carver<'k>, number: NumberKind) -> Outside<'k> {
        let mut colliders = self.colliders.copy(to);
        colliders.iter_mut().for_each(|(_, own)| [own.force, own.torque] = [[0.0; 3]; 2]);
        Outside {
            colliders,
            pins: self.pins.copy(to),
            loads: self.loads.copy(to),
            grabs: self.grabs.copy(to),
            tools: Tools::carve(to, &Capacity::NONE, number),
        }
    }

    /// Takes what a body has done to its copy.
    fn take_back<N: Number>(&mut self, copy: &Outside, body: u32) {
        for ((_, own), theirs) in self.colliders.iter_mut().zip(copy.colliders.iter()) {
            own.add_forces::<N::Real>([theirs.force, theirs.torque]);
        }
        self.pins.take_from(&copy.pins, |pin| pin.body == body);
        self.loads.take_from(&copy.loads, |load| load.body == body);
        self.grabs.take_from(&copy.grabs, |grab| grab.body == body);
    }
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    pub(super) const JOBS: bool = KINDS & kinds::JOBS != 0;

    /// Lets every later step share its bodies out among `workers`. No result changes. `memory` starts on a
    /// multiple of 8, and has [`Capacity::jobs_size`] bytes.
    ///
    /// A body is one job, for a whole step if it is alone, and for a substep if it may touch another. A step
    /// with little to do, or with a haptic tool, stays on the caller's thread.
    ///
    /// ```
    /// use pliant_core::{Job, Workers};
    ///
    /// /// A game would use the threads that it has.
    /// struct NewThreads;
    ///
    /// impl Workers for NewThreads {
    ///     fn run(&self, jobs: &mut [Job]) {
    ///         std::thread::scope(|scope| jobs.iter_mut().for_each(|job| _ = scope.spawn(|| job.run())));
    ///     }
    /// }
    /// ```
    pub fn set_workers(&mut self, workers: &'a dyn Workers, memory: &'a mut [u8]) -> Result<()> {
        if !Self::JOBS {
            return Err(Error::KindNotLinked);
        }
        let size = self.capacity.jobs_size();
        let memory = memory.get_mut(..size).ok_or(Error::TooSmall(size))?;
        if size > 0 && !is_aligned(memory) {
            return Err(Error::Misaligned);
        }
        self.workers = Some((workers, memory));
        Ok(())
    }

    /// Steps on the caller's thread again.
    pub fn remove_workers(&mut self) {
        self.workers = None;
    }

    /// Hands over a stage of a group's bodies, or else the step of those that are alone. Returns the place
    /// from which bodies are left to the caller.
    pub(super) fn share_out(&mut self, stage: Option<(u32, Stage)>, report: &mut Report) -> u32 {
        let mut first = 0;
        if self.workers.is_some() && self.outside.tools.is_empty() {
            while let Some(next) = self.share_batch(first, stage, report) {
                first = next;
            }
        }
        first
    }

    /// The next bodies that are due, if they are worth it.
    fn batch(&self, first: u32, group: u32) -> Option<Vec<(u32, Block), BATCH>> {
        let is_due = |index: u32, body: &BodyState| match group {
            NONE => body.steps_alone(),
            _ => self.crowd.members[index as usize].group == group,
        };
        let (mut batch, mut work) = (Vec::new(), 0usize);
        for handle in self.bodies.handles().filter(|handle| handle.index() as u32 >= first) {
            let (index, body) = (handle.index() as u32, self.bodies.get(handle).ok()?);
            if is_due(index, body) {
                let Ok(()) = batch.push((index, body.block)) else { break };
                let substeps = if group == NONE { body.timing.substeps as usize } else { 1 };
                work = work.saturating_add(body.model(&self.models)?.nodes().saturating_mul(substeps));
            }
        }
        (batch.len() > 1 && work >= WORTHWHILE).then_some(batch)
    }

    fn share_batch(&mut self, first: u32, stage: Option<(u32, Stage)>, report: &mut Report) -> Option<u32> {
        let batch = self.batch(first, stage.map_or(NONE, |(group, _)| group))?;
        let (blocks, gaps) = self.pool.split_many::<BATCH>(batch.iter().map(|&(_, block)| block))?;
        let (workers, memory) = self.workers.as_mut()?;
        let (mut memory, mut bodies, mut hulls) =
            (Carver(memory), self.bodies.iter_mut(), self.crowd.hulls());
        let mut works = Vec::<_, BATCH>::new();
        for (&(index, _), block) in batch.iter().zip(blocks) {
            let (_, body) = bodies.find(|(place, _)| *place == index)?;
            let hull = hulls.find(|(place, _)| stage.is_none() || *place == index).map(|(_, hull)| hull);
            let pool = (block, Others::among(&gaps));
            let task = Task::<N, D, KINDS>::new((index, body), &self.models, pool, self.clock, self.simd)?;
            let work = BodyWork {
                index,
                falls_asleep: stage.is_none() && task.falls_asleep(),
                task: Some(task),
                outside: self.outside.copy(&mut memory, N::KIND),
                stage: stage.map(|(_, stage)| stage).zip(hull),
                report: Report::default(),
            };
            works.push(work).ok()?;
        }
        workers.run(&mut works.iter_mut().map(|work| Job(work)).collect::<Vec<_, BATCH>>());
        for work in &mut works {
            work.run();
            *report += work.report;
            self.outside.noting_rest::<N::Real, _>(work.falls_asleep, |own| {
                own.take_back::<N>(&work.outside, work.index)
            });
        }
        batch.last().map(|(index, _)| index + 1)
    }
}
