//! What each worker thread does: take a job from the board, run it, and hand in the result.

use std::panic::AssertUnwindSafe;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::Cancel;
use super::attempt::Attempt;
use super::board::{Board, Job, Work};
use super::budget::Budget;
use super::certifiable;
use super::conditional::ConditionalLoopSearch;
use super::context::Context;
use super::loops::LoopSearch;
use super::modulo::ModuloLoopSearch;
use super::options::Method;
use super::schedule;
use crate::kernel::obligations::Obligations;
use crate::kernel::{Claim, Goal, Step, Termination, Theorem, sorted};
use crate::rewrite::Problem;
use crate::term::Origin;

pub enum Ending {
    /// With the route that led there.
    Proved(Box<Theorem>, String),
    Assumed(Vec<Step>, String),
    GaveUp(String),
    Failed(String),
}

pub struct Shared {
    problem: Problem,
    pub goal: Termination,
    /// The step from the goal to the root of the board, if the problem's sorts call for one.
    opening: Option<Step>,
    pub context: Context,
    board: Mutex<Board>,
    changed: Condvar,
    loops: Mutex<Option<LoopSearch>>,
    conditional_loops: Mutex<Option<ConditionalLoopSearch>>,
    modulo_loops: Mutex<Option<ModuloLoopSearch>>,
    over: Cancel,
    endings: Sender<Ending>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub fn new(problem: &Problem, context: Context, endings: Sender<Ending>) -> Shared {
        let goal =
            Termination::of(problem, problem.strategy_or(context.options.strategy), context.options.ground);
        let loops = (context.options.method == Method::Auto).then(|| schedule::loop_weight(goal.strategy));
        let loops = loops.filter(|_| certifiable::includes_loops(&goal, &context));
        let wider = sorted::relaxation(problem, goal.strategy, goal.ground);
        let root = wider.map_or_else(
            || goal.clone(),
            |wider| Termination::new(&goal.signature, goal.system.clone(), wider),
        );
        Shared {
            opening: wider.map(Step::Relax),
            problem: problem.clone(),
            board: Mutex::new(Board::new(root.into(), loops, &context)),
            goal,
            context,
            changed: Condvar::new(),
            loops: Mutex::new(None),
            conditional_loops: Mutex::new(None),
            modulo_loops: Mutex::new(None),
            over: Cancel::default(),
            endings,
        }
    }

    /// Tells all workers to stop.
    pub fn finish(&self) {
        self.over.cancel();
        drop(lock(&self.board));
        self.changed.notify_all();
    }

    pub fn attempt(&self) -> Vec<Step> {
        self.opened(lock(&self.board).proof().0)
    }

    fn opened(&self, steps: Vec<Step>) -> Vec<Step> {
        self.opening.iter().cloned().chain(steps).collect()
    }

    pub fn symbols_done(&self) -> Vec<(String, bool)> {
        let mut done = vec![true; self.goal.signature.len()];
        let open = lock(&self.board).open_goals();
        for goal in open {
            let Goal::Obligations(goal) = goal else {
                done.fill(false);
                continue;
            };
            for root in goal.pairs.iter().filter_map(|pair| pair.lhs.root()) {
                if let Origin::Call(f) = goal.theory.signature[root].origin
                    && let Some(done) = done.get_mut(f.index())
                {
                    *done = false;
                }
            }
        }
        let defined = self.goal.signature.symbols().filter(|(f, _)| self.goal.system.is_defined(*f));
        defined.map(|(f, symbol)| (symbol.name.clone(), done[f.index()])).collect()
    }

    pub fn work(&self) {
        let ending = std::panic::catch_unwind(AssertUnwindSafe(|| self.search())).unwrap_or_else(|panic| {
            let message =
                panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
            Some(Ending::Failed(format!("a search thread failed: {}", message.unwrap_or("no message"))))
        });
        if let Some(ending) = ending {
            // The run may be over already, and then nobody listens.
            _ = self.endings.send(ending);
        }
    }

    fn search(&self) -> Option<Ending> {
        let mut board = lock(&self.board);
        while !self.over.is_cancelled() {
            let Some(job) = board.next() else {
                if board.is_idle() {
                    return Some(Ending::GaveUp("no technique makes further progress".into()));
                }
                board = self.changed.wait(board).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            drop(board);
            let started = Instant::now();
            let attempt = match self.run(&job) {
                Ok(attempt) => attempt,
                Err(ending) => return ending,
            };
            board = lock(&self.board);
            if board.record(&job, attempt, started.elapsed(), &self.context) {
                let (steps, route) = board.proof();
                drop(board);
                return self.conclude(Claim::Terminates(self.opened(steps)), route);
            }
            self.changed.notify_all();
        }
        None
    }

    /// Runs one job. A loop ends the whole search.
    fn run(&self, job: &Job) -> Result<Attempt, Option<Ending>> {
        let budget = Budget::new(job.limit, &self.over, &job.cancel);
        match &job.work {
            Work::Technique { goal, entry, .. } => {
                let _span = tracing::info_span!("technique", name = ?entry.technique).entered();
                let started = Instant::now();
                let attempt = entry.technique.run(goal, &self.context, &budget);
                tracing::info!(goal = %size_of(goal), seconds = started.elapsed().as_secs_f32(), "{attempt}");
                Ok(attempt)
            }
            Work::Loops(_) if self.goal.system.has_conditions() => {
                let _span = tracing::debug_span!("loops").entered();
                let may_go_on =
                    self.goal.signature.has_axioms() && self.loops_modulo(&[], &budget.share(2))?;
                let mut search = lock(&self.conditional_loops);
                let search = search.get_or_insert_with(|| ConditionalLoopSearch::new(&self.goal));
                match search.resume(&budget) {
                    Some(claim) => Err(self.conclude(claim, "loop search".into())),
                    None if search.is_exhausted() && !may_go_on => Ok(Attempt::Nothing),
                    None => Ok(Attempt::OutOfTime),
                }
            }
            Work::Loops(stuck) if self.goal.signature.has_axioms() => {
                let _span = tracing::debug_span!("loops").entered();
                Ok(if self.loops_modulo(stuck, &budget)? { Attempt::OutOfTime } else { Attempt::Nothing })
            }
            Work::Loops(stuck) => {
                let _span = tracing::debug_span!("loops").entered();
                let mut search = lock(&self.loops);
                let search = search.get_or_insert_with(|| LoopSearch::new(&self.goal));
                stuck.iter().for_each(|obligations| search.suspect(obligations));
                match search.resume(&self.problem, &budget) {
                    Some(claim) if certifiable::admits_claim(&self.goal, &claim, &self.context) => {
                        Err(self.conclude(claim, "loop search".into()))
                    }
                    None if search.is_exhausted() => Ok(Attempt::Nothing),
                    _ => Ok(Attempt::OutOfTime),
                }
            }
        }
    }

    /// One slice of the search for loops modulo axioms. Tells whether it can go on.
    fn loops_modulo(&self, stuck: &[Arc<Obligations>], budget: &Budget) -> Result<bool, Option<Ending>> {
        let mut search = lock(&self.modulo_loops);
        let search = search.get_or_insert_with(|| ModuloLoopSearch::new(&self.goal));
        stuck.iter().for_each(|obligations| search.suspect(obligations));
        match search.resume(&self.problem, budget) {
            Some(claim) => Err(self.conclude(claim, "loop search".into())),
            None => Ok(!search.is_exhausted()),
        }
    }

    /// Stops the other workers, and lets the kernel decide.
    fn conclude(&self, claim: Claim, route: String) -> Option<Ending> {
        self.finish();
        let _span = tracing::info_span!("replay").entered();
        Some(match claim {
            Claim::Terminates(steps) if steps.iter().any(|step| matches!(step, Step::Assume(_))) => {
                Ending::Assumed(steps, route)
            }
            claim => match Theorem::establish(&self.problem, self.goal.strategy, self.goal.ground, claim) {
                Ok(theorem) => Ending::Proved(Box::new(theorem), route),
                Err(refusal) => Ending::Failed(format!("the kernel refuses the certificate: {refusal}")),
            },
        })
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
