//! What each worker thread does: take a job from the board, run it, and hand in the result.

use std::ops::ControlFlow;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::attempt::Attempt;
use super::board::{Board, Job, Work};
use super::budget::{Budget, Cancel};
use super::context::Context;
use crate::kernel::Goal;
use crate::kernel::obligations::Obligations;

/// Why a worker stops.
pub enum Halt<T> {
    Proved,
    /// The search for a divergence has ended the run.
    Refuted(T),
    /// No technique is left.
    Idle,
    Cancelled,
}

/// A slice of the search for a divergence, given the obligations that the proof has newly got stuck on.
pub type Refuter<'a, T> = &'a dyn Fn(&[Arc<Obligations>], &Budget) -> ControlFlow<T, Attempt>;

/// A board that several threads work on.
pub struct Crew {
    board: Mutex<Board>,
    changed: Condvar,
    over: Cancel,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Crew {
    pub fn new(board: Board, over: Cancel) -> Crew {
        Crew { board: Mutex::new(board), changed: Condvar::new(), over }
    }

    pub fn board(&self) -> MutexGuard<'_, Board> {
        lock(&self.board)
    }

    /// Tells all workers to stop.
    pub fn finish(&self) {
        self.over.cancel();
        drop(self.board());
        self.changed.notify_all();
    }

    pub fn work<T>(&self, context: &Context, refuter: Refuter<'_, T>) -> Halt<T> {
        let mut board = self.board();
        while !self.over.is_cancelled() {
            let Some(job) = board.next() else {
                if board.is_idle() {
                    return Halt::Idle;
                }
                board = self.changed.wait(board).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            drop(board);
            let started = Instant::now();
            let attempt = match self.run(&job, None, context, refuter) {
                Some(ControlFlow::Break(found)) => return Halt::Refuted(found),
                Some(ControlFlow::Continue(attempt)) => attempt,
                None => Attempt::OutOfTime,
            };
            board = self.board();
            if board.record(&job, attempt, started.elapsed(), context) {
                return Halt::Proved;
            }
            self.changed.notify_all();
        }
        Halt::Cancelled
    }

    /// Takes the first quick jobs for about `time`, before any worker starts. `None` if they do not settle it.
    pub fn begin<T>(&self, time: Duration, context: &Context, refuter: Refuter<'_, T>) -> Option<Halt<T>> {
        let end = Instant::now() + time;
        while Instant::now() < end && self.board().is_next_quick() {
            let (job, started) = (self.board().next()?, Instant::now());
            match self.run(&job, Some(end + time), context, refuter) {
                Some(ControlFlow::Break(found)) => return Some(Halt::Refuted(found)),
                Some(ControlFlow::Continue(attempt)) => {
                    if self.board().record(&job, attempt, started.elapsed(), context) {
                        return Some(Halt::Proved);
                    }
                }
                None => self.board().put_back(&job),
            }
        }
        None
    }

    /// `None` if the job is interrupted: by cancellation, or if it is a technique, at `end`.
    fn run<T>(
        &self,
        job: &Job,
        end: Option<Instant>,
        context: &Context,
        refuter: Refuter<'_, T>,
    ) -> Option<ControlFlow<T, Attempt>> {
        let (started, budget) = (Instant::now(), Budget::new(job.limit, &self.over, &job.cancel));
        match &job.work {
            Work::Technique { goal, entry, .. } => {
                let _span = tracing::info_span!("technique", name = ?entry.technique).entered();
                let attempt = budget.unless_cancelled(end, || entry.technique.run(goal, context, &budget))?;
                tracing::info!(goal = %size_of(goal), seconds = started.elapsed().as_secs_f32(), "{attempt}");
                Some(ControlFlow::Continue(attempt))
            }
            Work::Loops(stuck) => {
                let _span = tracing::debug_span!("loops").entered();
                budget.unless_cancelled(None, || refuter(stuck, &budget))
            }
        }
    }
}

fn size_of(goal: &Goal) -> String {
    match goal {
        Goal::Termination(goal) => format!("{} {} rules", goal.system.rules().len(), goal.strategy),
        Goal::Obligations(goal) => {
            format!("{} obligations, {} rules", goal.pairs.len(), goal.theory.system.rules().len())
        }
    }
}
