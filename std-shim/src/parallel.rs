//! Jobs on several threads. The caller cuts the work up the same way whatever their number, and gets the
//! results in order, so no bit depends on it.

use std::sync::Mutex;
use std::thread;

/// How many threads a setting stands for: zero is one for each core.
pub(crate) fn thread_count(setting: usize) -> usize {
    if setting > 0 { setting } else { thread::available_parallelism().map_or(1, usize::from) }
}

/// The result of each job. Jobs are started in their order, so one may wait for an earlier one.
pub(crate) fn map<Job: Send, Done: Send>(
    threads: usize,
    jobs: Vec<Job>,
    work: impl Fn(Job) -> Done + Sync,
) -> Vec<Done> {
    let threads = threads.min(jobs.len());
    if threads <= 1 {
        return jobs.into_iter().map(work).collect();
    }
    let mut results: Vec<Option<Done>> = jobs.iter().map(|_| None).collect();
    let waiting = Mutex::new(jobs.into_iter().zip(&mut results));
    let next = || waiting.lock().ok()?.next();
    let worker = || std::iter::from_fn(next).for_each(|(job, result)| *result = Some(work(job)));
    run_on_threads(threads, &worker);
    results.into_iter().flatten().collect()
}

/// Runs `worker` on this thread and on `threads − 1` others. It is not generic, so that the code that starts
/// threads is compiled once.
fn run_on_threads(threads: usize, worker: &(dyn Fn() + Sync)) {
    thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        (1..threads).for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, worker));
        worker();
    });
}
