//! The threads that step a world's bodies.

use pliant_core::{Job, Workers};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The pool that the step is running in, if any.
pub(super) struct CurrentPool;

impl Workers for CurrentPool {
    fn run(&self, jobs: &mut [Job]) {
        if rayon::current_thread_index().is_some() {
            jobs.par_iter_mut().with_max_len(1).for_each(Job::run);
        }
    }
}

/// None for one thread, and where the system has no more to give.
pub(super) fn pool(threads: usize) -> Option<ThreadPool> {
    (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten()
}
