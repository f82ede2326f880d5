//! Proofs in the background.
//!
//! One runs at a time: the memory limit is that of the process, so a second proof could make the
//! first one give up, and each uses all cores anyway.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::rewrite::Problem;
use crate::search::options::Options;
use crate::search::{Cancel, Outcome, Progress, ProveError, prove_with};
use crate::term::STACK_BYTES;

/// How many proofs are kept for their downloads.
const KEPT: usize = 16;

pub type Ending = Arc<Result<Outcome, ProveError>>;

pub struct Job {
    /// Random, so that another user of the machine cannot ask for the problem.
    pub id: String,
    pub problem: Problem,
    pub started: Instant,
    pub cancel: Cancel,
    pub progress: Progress,
    ending: Mutex<Option<Ending>>,
    ended: Condvar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Job {
    /// How the proof ended, if it does so within `patience`.
    pub fn wait(&self, patience: Duration) -> Option<Ending> {
        let waited = self.ended.wait_timeout_while(lock(&self.ending), patience, |ending| ending.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.clone()
    }

    fn run(&self, options: &Options) {
        release_free_memory();
        let ending = prove_with(&self.problem, options, &self.cancel, &self.progress);
        *lock(&self.ending) = Some(Arc::new(ending));
        self.ended.notify_all();
    }
}

/// What an earlier proof has freed must not count against the memory limit of the next.
fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` has no preconditions.
    unsafe {
        libc::malloc_trim(0);
    }
}

pub enum Refusal {
    Busy,
    NoThread(std::io::Error),
}

/// The latest proofs, oldest first.
#[derive(Default)]
pub struct Jobs(Mutex<VecDeque<Arc<Job>>>);

impl Jobs {
    pub fn start(&self, problem: Problem, options: Options) -> Result<Arc<Job>, Refusal> {
        let mut jobs = lock(&self.0);
        if jobs.back().is_some_and(|job| job.wait(Duration::ZERO).is_none()) {
            return Err(Refusal::Busy);
        }
        let keys = RandomState::new();
        let job = Arc::new(Job {
            id: format!("{:016x}{:016x}", keys.hash_one(0), keys.hash_one(1)),
            problem,
            started: Instant::now(),
            cancel: Cancel::default(),
            progress: Progress::default(),
            ending: Mutex::new(None),
            ended: Condvar::new(),
        });
        let running = job.clone();
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn(move || running.run(&options)).map_err(Refusal::NoThread)?;
        if jobs.len() == KEPT {
            jobs.pop_front();
        }
        jobs.push_back(job.clone());
        Ok(job)
    }

    pub fn find(&self, id: &str) -> Option<Arc<Job>> {
        lock(&self.0).iter().find(|job| job.id == id).cloned()
    }

    /// The only proof that may be running.
    pub fn latest(&self) -> Option<Arc<Job>> {
        lock(&self.0).back().cloned()
    }
}
