//! Many small jobs on threads, in batches.

use crate::parallel;

/// The queries in one job: enough to be worth handing to another thread.
const BATCH: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Threads(usize);

impl Threads {
    /// Uses this many threads, or one for each core if it is zero.
    pub(super) fn new(setting: usize) -> Self {
        Self(parallel::thread_count(setting))
    }

    /// `job(0)` to `job(count − 1)`.
    pub(super) fn map<T: Send>(self, count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let batches = (0..count).step_by(BATCH).map(|first| first..count.min(first + BATCH)).collect();
        parallel::map(self.0, batches, |batch| batch.map(&job).collect::<Vec<_>>())
            .into_iter()
            .flatten()
            .collect()
    }
}
