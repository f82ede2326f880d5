//! What the threads of one run on a rewrite system share, and how each of them ends.

use std::sync::Mutex;
use std::sync::mpsc::Sender;
use std::time::Duration;

use super::board::Board;
use super::budget::Cancel;
use super::context::Context;
use super::crew::{Crew, Halt, Refuter, lock};
use super::limits::without_panic;
use super::options::Method;
use super::outcome::Seen;
use super::refutation::{self, Refutation};
use super::{certifiable, schedule};
use crate::kernel::{Claim, Goal, Step, Termination, Theorem, sorted};
use crate::rewrite::Problem;
use crate::term::Origin;

pub enum Ending {
    /// With the route that led there.
    Proved(Box<Theorem>, Option<Seen>, String),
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
    crew: Crew,
    refutation: Mutex<Option<Refutation>>,
    endings: Sender<Ending>,
    /// Set once nobody waits for an ending.
    abandoned: Cancel,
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
            crew: Crew::new(Board::new(root.into(), loops, &context), Cancel::default()),
            goal,
            context,
            refutation: Mutex::new(None),
            endings,
            abandoned: Cancel::default(),
        }
    }

    /// Tells all workers to stop, also the one that replays.
    pub fn finish(&self) {
        self.abandoned.cancel();
        self.crew.finish();
    }

    pub fn attempt(&self) -> Vec<Step> {
        self.opened(self.crew.board().proof().0)
    }

    fn opened(&self, steps: Vec<Step>) -> Vec<Step> {
        self.opening.iter().cloned().chain(steps).collect()
    }

    pub fn symbols_done(&self) -> Vec<(String, bool)> {
        let mut done = vec![true; self.goal.signature.len()];
        let open = self.crew.board().open_goals();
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
        let _span = tracing::trace_span!("worker").entered();
        let ending = self.end(|refuter| Some(self.crew.work(&self.context, refuter)));
        if let Some(ending) = ending {
            // The run may be over already, and then nobody listens.
            _ = self.endings.send(ending);
        }
    }

    /// The ending, if the first quick jobs reach one in about `time`.
    pub fn begin(&self, time: Duration) -> Option<Ending> {
        self.end(|refuter| self.crew.begin(time, &self.context, refuter))
    }

    fn end(&self, search: impl FnOnce(Refuter<'_, Claim>) -> Option<Halt<Claim>>) -> Option<Ending> {
        let refuter = |stuck: &[_], budget: &_| {
            let mut refutation = lock(&self.refutation);
            let refutation = refutation.get_or_insert_with(|| Refutation::new(&self.goal));
            refutation.resume(&self.problem, stuck, &self.context, budget)
        };
        without_panic(|| self.ending(search(&refuter)?)).unwrap_or_else(|fault| Some(Ending::Failed(fault)))
    }

    fn ending(&self, halt: Halt<Claim>) -> Option<Ending> {
        match halt {
            Halt::Proved => {
                let (steps, route) = self.crew.board().proof();
                self.conclude(Claim::Terminates(self.opened(steps)), route)
            }
            Halt::Refuted(claim) => {
                let route = refutation::route(&claim);
                self.conclude(claim, route.into())
            }
            Halt::Idle => Some(Ending::GaveUp("no technique makes further progress".into())),
            Halt::Cancelled => None,
        }
    }

    /// Stops the other workers, and lets the kernel decide.
    fn conclude(&self, claim: Claim, route: String) -> Option<Ending> {
        self.crew.finish();
        let _span = tracing::info_span!("replay").entered();
        let (Termination { strategy, ground, .. }, mut trace) = (&self.goal, None);
        self.abandoned.guard(|| match claim {
            Claim::Terminates(steps) if steps.iter().any(|step| matches!(step, Step::Assume(_))) => {
                Ending::Assumed(steps, route)
            }
            claim => match Theorem::traced(&self.problem, *strategy, *ground, claim, Some(&mut trace)) {
                Ok(theorem) => Ending::Proved(Box::new(theorem), trace.map(Seen), route),
                Err(refusal) => Ending::Failed(format!("the kernel refuses the certificate: {refusal}")),
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::kernel::Verdict;
    use crate::search::options::Options;
    use crate::term::with_deep_stack;

    fn nested(depth: usize, inner: &str) -> Problem {
        let calls = format!("{}x{}", format!("{inner}(").repeat(depth), ")".repeat(depth));
        Problem::parse(&format!("(VAR x) (RULES f(s(x)) -> {calls}  f(x) -> x  g(x) -> x)")).unwrap()
    }

    fn shared(problem: &Problem) -> (Shared, mpsc::Receiver<Ending>) {
        let (sender, endings) = mpsc::channel();
        (Shared::new(problem, Context::new(problem, &Options::default()).unwrap(), sender), endings)
    }

    #[test]
    fn a_replay_that_is_abandoned_gives_neither_a_verdict_nor_a_fault() {
        let (shared, _endings) = shared(&nested(300, "g"));
        let claim = || Claim::Terminates(vec![Step::DependencyPairs, Step::Components(Vec::new())]);
        let conclude = || with_deep_stack(|| shared.conclude(claim(), String::new()));
        assert!(matches!(conclude(), Some(Ending::Proved(theorem, ..)) if theorem.verdict() == Verdict::Yes));
        shared.finish();
        assert!(conclude().is_none());
    }

    /// The call graph has 400 million edges, and one step of the kernel computes them all.
    #[test]
    fn a_worker_ends_inside_a_step_of_the_kernel() {
        let (shared, endings) = shared(&nested(20_000, "f"));
        let pairs = with_deep_stack(|| Step::DependencyPairs.apply(&shared.goal.clone().into())).unwrap();
        let Goal::Obligations(goal) = &pairs[0] else { panic!("no obligations") };
        let asked = std::cell::Cell::new(0);
        let is_over = move || asked.replace(asked.get() + 1) > 100;
        let graph = move || crate::term::interrupt::interruptible(is_over, || goal.graph().len());
        assert_eq!(with_deep_stack(graph), None);
        std::thread::scope(|scope| {
            scope.spawn(|| with_deep_stack(|| shared.work()));
            while shared.attempt() == [Step::Open] {
                std::thread::yield_now();
            }
            shared.finish();
        });
        assert!(endings.try_recv().is_err());
        with_deep_stack(move || drop((shared, pairs)));
    }
}
