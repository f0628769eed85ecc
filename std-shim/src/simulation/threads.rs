//! The threads that step a world's bodies.

use pliant_core::{Job, Workers};
use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// The pool that the step is running in, if any.
pub(super) struct CurrentPool;

impl Workers for CurrentPool {
    fn run(&self, jobs: &mut [Job]) {
        if rayon_core::current_thread_index().is_some() {
            run_by_halves(jobs);
        }
    }
}

/// An idle thread may take either half, down to a single job.
fn run_by_halves(jobs: &mut [Job]) {
    if jobs.len() <= 1 {
        jobs.iter_mut().for_each(Job::run);
    } else {
        let (first, second) = jobs.split_at_mut(jobs.len() / 2);
        rayon_core::join(|| run_by_halves(first), || run_by_halves(second));
    }
}

/// None for one thread, and where the system has no more to give.
pub(super) fn pool(threads: usize) -> Option<ThreadPool> {
    (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten()
}
