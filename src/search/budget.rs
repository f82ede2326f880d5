//! When to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::term::interrupt::interruptible;

/// Stops a running [`prove`](crate::prove) from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Makes the search answer MAYBE as soon as it can.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `job`, unless this is cancelled before it ends.
    pub(crate) fn guard<T>(&self, job: impl FnOnce() -> T) -> Option<T> {
        let cancel = self.clone();
        interruptible(move || cancel.is_cancelled(), job)
    }
}

/// The time of one job. It is also over when the run or the job's goal is.
#[derive(Clone)]
pub struct Budget {
    deadline: Instant,
    flags: [Cancel; 2],
}

impl Budget {
    pub fn new(limit: Duration, run: &Cancel, goal: &Cancel) -> Budget {
        Budget { deadline: Instant::now() + limit, flags: [run.clone(), goal.clone()] }
    }

    /// At most one of `parts` equal parts of what is left.
    pub fn share(&self, parts: u32) -> Budget {
        Budget { deadline: Instant::now() + self.left() / parts, ..self.clone() }
    }

    /// Another `limit` from now on, for the same run and goal.
    pub fn renewed(&self, limit: Duration) -> Budget {
        Budget { deadline: Instant::now() + limit, ..self.clone() }
    }

    pub fn left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// Runs `job`, unless the run or the goal is over before it ends, or `end` comes.
    pub fn unless_cancelled<T>(&self, end: Option<Instant>, job: impl FnOnce() -> T) -> Option<T> {
        let flags = self.flags.clone();
        let is_late = move || end.is_some_and(|end| Instant::now() >= end);
        interruptible(move || flags.iter().any(Cancel::is_cancelled) || is_late(), job)
    }

    pub fn is_spent(&self) -> bool {
        self.flags.iter().any(Cancel::is_cancelled) || Instant::now() >= self.deadline
    }
}
