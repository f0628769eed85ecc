//! Bodies as jobs, for threads that the caller owns.
//!
//! A job has its body and a copy of the tables that act on it, so jobs share nothing that they write. Their
//! results are taken in the order of the bodies, as they are without jobs, so no bit depends on the threads.

use heapless::Vec;

use super::body::StepKernels;
use super::stages::Stage;
use super::state::{State, Surroundings};
use crate::collision::collider::Colliders;
use crate::collision::surfaces::NO_ISLAND;
use crate::collision::surfaces::hulls::ProxyArrays;
use crate::collision::surfaces::job::Search;
use crate::collision::surfaces::search::MOST_SHARED;
use crate::constraints::Constraints;
use crate::dynamics::active::BodyTask;
use crate::dynamics::layout::workspace_size;
use crate::dynamics::state::BodyState;
use crate::haptics::state::Tools;
use crate::kinds;
use crate::number::NumberKind;
use crate::report::Report;
use crate::storage::{Block, Capacity, Carver, Others};

/// The most jobs that are handed over at once.
const BATCH: usize = 32;
/// Fewer nodes, times their substeps, take less time than waking a thread.
const WORTHWHILE: usize = 4000;

/// A job system. See [`World::set_workers`](crate::World::set_workers).
pub trait Workers: Sync {
    /// Calls [`Job::run`] on each job, in any order and on any threads, and returns when all have ended.
    fn run(&self, jobs: &mut [Job<'_>]);
}

/// A share of a step: one body's, or the search for the contacts of two.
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

/// Hides the lifetimes of a [`BodyWork`] or a [`Search`].
trait Work {
    fn run(&mut self);
}

impl Work for Search<'_> {
    fn run(&mut self) {
        Search::run(self);
    }
}

/// Hands searches for contacts to the workers.
pub(super) fn share_searches(workers: &dyn Workers, searches: &mut [Search]) {
    workers.run(&mut searches.iter_mut().map(|search| Job(search)).collect::<Vec<_, MOST_SHARED>>());
}

struct BodyWork<'k> {
    kernels: &'k dyn StepKernels,
    index: u32,
    /// `None` once it has run.
    task: Option<BodyTask<'k>>,
    surroundings: Surroundings<'k>,
    /// `None` for the whole step of a body that is alone.
    stage: Option<(Stage, ProxyArrays<'k>)>,
    report: Report,
}

impl Work for BodyWork<'_> {
    fn run(&mut self) {
        let Some(mut task) = self.task.take() else { return };
        self.report = match &mut self.stage {
            Some((stage, arrays)) => {
                self.kernels.take_stage(&mut task, *stage, arrays, &mut self.surroundings)
            }
            None => self.kernels.step_alone(&mut task, &mut self.surroundings),
        };
    }
}

impl Capacity {
    /// The bytes of memory that [`World::set_workers`](crate::World::set_workers) needs for a world of this capacity.
    pub const fn jobs_size(self) -> usize {
        let each = Colliders::room(self.colliders) + Constraints::copy_room(&self);
        let all = each * if (self.bodies as usize) < BATCH { self.bodies as u64 } else { BATCH as u64 };
        if all < usize::MAX as u64 { all as usize } else { usize::MAX }
    }
}

impl Surroundings<'_> {
    /// With no forces on the colliders, and no tools.
    fn copy<'k>(&self, to: &mut Carver<'k>) -> Surroundings<'k> {
        let mut colliders = self.colliders.copy(to);
        colliders.iter_mut().for_each(|(_, own)| [own.force, own.torque] = [[0.0; 3]; 2]);
        Surroundings {
            colliders,
            constraints: self.constraints.copy(to),
            tools: Tools::carve(to, &Capacity::NONE, NumberKind::F32),
            limit: self.limit,
            fluids: self.fluids,
        }
    }

    /// Takes what a body has done to its copy.
    fn take_back(&mut self, work: &BodyWork) {
        let (copy, sum) = (&work.surroundings, work.kernels);
        for ((_, own), theirs) in self.colliders.iter_mut().zip(copy.colliders.iter()) {
            sum.add(&mut own.force, theirs.force);
            sum.add(&mut own.torque, theirs.torque);
        }
        self.constraints.take_back(&copy.constraints, work.index);
    }
}

impl State<'_> {
    /// Hands over a stage of an island's bodies, or else the step of those that are alone. Returns the place
    /// from which bodies are left to the caller.
    pub(super) fn share_out(
        &mut self,
        stage: Option<(u32, Stage)>,
        kernels: &dyn StepKernels,
        report: &mut Report,
    ) -> u32 {
        let mut first = 0;
        if self.workers.is_some()
            && self.surroundings.tools.is_empty()
            && (stage.is_some() || !self.has_lone_body_falling_asleep())
        {
            while let Some(next) = self.share_batch(first, stage, kernels, report) {
                first = next;
            }
        }
        first
    }

    /// The next bodies that are due, if they are worth it.
    fn batch(&self, first: u32, island: u32) -> Option<Vec<(u32, Block), BATCH>> {
        let is_due = |index: u32, body: &BodyState| match island {
            NO_ISLAND => body.steps_alone(),
            _ => self.contacts.proxies[index as usize].island == island,
        };
        let (mut batch, mut work) = (Vec::new(), 0usize);
        for handle in self.bodies.table.handles().filter(|handle| handle.index() as u32 >= first) {
            let (index, body) = (handle.index() as u32, self.bodies.table.get(handle).ok()?);
            if is_due(index, body) {
                let Ok(()) = batch.push((index, body.block)) else { break };
                let substeps = if island == NO_ISLAND { body.timing.substeps as usize } else { 1 };
                work = work.saturating_add(body.model(&self.bodies.models)?.nodes().saturating_mul(substeps));
            }
        }
        (batch.len() > 1 && work >= WORTHWHILE).then_some(batch)
    }

    fn share_batch(
        &mut self,
        first: u32,
        stage: Option<(u32, Stage)>,
        kernels: &dyn StepKernels,
        report: &mut Report,
    ) -> Option<u32> {
        let batch = self.batch(first, stage.map_or(NO_ISLAND, |(island, _)| island))?;
        let (mut pool, mut workspace) = self.bodies.pool.lend(self.bodies.pool.workspace);
        let (blocks, gaps) = pool.split_many::<BATCH>(batch.iter().map(|&(_, block)| block))?;
        let (workers, memory) = self.workers.as_mut()?;
        let mut memory = Carver(memory);
        let mut bodies = self.bodies.table.iter_mut();
        let mut meshes = self.contacts.hulls();
        let mut works = Vec::<_, BATCH>::new();
        for (&(index, _), block) in batch.iter().zip(blocks) {
            let (_, body) = bodies.find(|(place, _)| *place == index)?;
            let arrays =
                meshes.find(|(place, _)| stage.is_none() || *place == index).map(|(_, arrays)| arrays);
            let mut work = BodyWork {
                kernels,
                index,
                task: Some(BodyTask::new(
                    (index, body),
                    &self.bodies.models,
                    (block, Others::among(&gaps)),
                    self.clock,
                    self.simd,
                )?),
                surroundings: self.surroundings.copy(&mut memory),
                stage: stage.map(|(_, stage)| stage).zip(arrays),
                report: Report::default(),
            };
            let task = work.task.as_mut()?;
            task.workspace = workspace.split_off_mut(..workspace_size::<{ kinds::ALL }>(&task.model.raw))?;
            works.push(work).ok()?;
        }
        workers.run(&mut works.iter_mut().map(|work| Job(work)).collect::<Vec<_, BATCH>>());
        for work in &mut works {
            work.run();
            *report += work.report;
            self.surroundings.take_back(work);
        }
        batch.last().map(|(index, _)| index + 1)
    }
}
