//! A game's own job system.

use core::ffi::c_void;

use pliant_core::{Error, Job, Workers};

use crate::any::each;
use crate::pointers::{output, outputs};
use crate::status::PliantStatus;
use crate::world::{PliantWorld, answer, call};

/// Does the job at `index` of `jobs`.
pub type PliantRunJob = unsafe extern "C" fn(jobs: *mut c_void, index: u32);

/// Calls `run(jobs, index)` once for each index below `count`, in any order and on any threads, and returns
/// when all have ended. It must not call the world.
pub type PliantParallelFor =
    Option<unsafe extern "C" fn(user: *mut c_void, run: PliantRunJob, jobs: *mut c_void, count: u32)>;

#[repr(C, align(8))]
struct JobSystem {
    parallel_for: PliantParallelFor,
    user: *mut c_void,
}

// SAFETY: `user` is only handed back, on the thread that steps the world.
unsafe impl Sync for JobSystem {}

impl Workers for JobSystem {
    fn run(&self, jobs: &mut [Job]) {
        unsafe extern "C" fn run(jobs: *mut c_void, index: u32) {
            (*jobs.cast::<Job>().add(index as usize)).run();
        }
        if let Some(parallel_for) = self.parallel_for {
            // SAFETY: by the contract of `PliantParallelFor`, each job is used once, and only during the call.
            unsafe { parallel_for(self.user, run, jobs.as_mut_ptr().cast(), jobs.len() as u32) }
        }
    }
}

/// The bytes of memory that `pliant_set_jobs` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_jobs_size(world: *mut PliantWorld, size: *mut usize) -> PliantStatus {
    answer!(world, give(size), world => world.capacity().jobs_size().saturating_add(size_of::<JobSystem>()))
}

/// Lets every later step share its bodies out through `parallel_for`, which is given `user`. No result
/// changes. `memory` starts on a multiple of 8, and is the world's until a call with a null `parallel_for`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_jobs(
    world: *mut PliantWorld,
    parallel_for: PliantParallelFor,
    user: *mut c_void,
    memory: *mut c_void,
    size: usize,
) -> PliantStatus {
    call(world, |host| {
        if parallel_for.is_none() {
            each!(&mut host.any, world => world.remove_workers());
            return Ok(());
        }
        let (home, own) = (output(memory.cast::<JobSystem>())?, size_of::<JobSystem>());
        let needed = each!(&host.any, world => world.capacity().jobs_size());
        if size < needed.saturating_add(own) {
            return Err(Error::TooSmall(needed.saturating_add(own)).into());
        }
        let (system, rest) =
            (home.write(JobSystem { parallel_for, user }), outputs(memory.cast::<u8>().add(own), needed)?);
        Ok(each!(&mut host.any, world => world.set_workers(system, rest))?)
    })
}
