//! One run on a program. The calling thread only watches, and a coordinator does the rest in turn.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use super::induction::{Draft, draft, sites};
use crate::kernel::divergence::Witness;
use crate::kernel::maude::{Findings, Induction, ProgramClaim, Question, Target};
use crate::kernel::{Goal, Step};
use crate::search::attempt::Attempt;
use crate::search::board::Board;
use crate::search::budget::{Budget, Cancel};
use crate::search::context::Context;
use crate::search::crew::{Crew, Halt, lock};
use crate::search::limits::{POLL, limit_reached, without_panic};
use crate::search::options::Method;
use crate::search::outcome::ProveError;
use crate::search::witnesses::{Hint, WitnessSearch};
use crate::term::{STACK_BYTES, Sym};

/// The weight of the search for witnesses, beside 1 for the proof.
const WITNESS_WEIGHT: f64 = 1.0;

/// Which verdicts are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goals {
    /// That of the module, which the first witness settles.
    Module,
    EachFunction,
}

/// What a run has found out.
#[derive(Debug)]
pub struct Survey {
    pub claim: ProgramClaim,
    pub findings: Findings,
    /// For some functions, a start term that diverges if Maude makes one choice.
    pub hints: BTreeMap<Sym, Hint>,
    /// Why the search ended early, if it did.
    pub limit: Option<String>,
}

/// What the watcher and the coordinator share.
struct Run {
    question: Question,
    goals: Goals,
    context: Arc<Context>,
    /// Ends the search, so that what it has can be replayed.
    stop: Cancel,
    crew: Mutex<Option<Arc<Crew>>>,
    /// How long before the time limit the search must end.
    reserve: Mutex<Duration>,
}

/// The search for witnesses, and those that it has found.
#[derive(Default)]
struct Hunt {
    search: Option<WitnessSearch>,
    found: BTreeMap<Sym, Witness>,
    /// The sites that were open when the search was last told where to look.
    sites: Option<BTreeSet<usize>>,
    /// The open functions, which are all suspected once the first suspects have given nothing.
    unproved: Vec<Sym>,
}

/// Looks for verdicts within `timeout`. Runs may share a `context`, and with it the solver's cache.
pub fn survey(
    question: &Question,
    goals: Goals,
    context: &Arc<Context>,
    timeout: Duration,
    cancel: &Cancel,
) -> Result<Survey, ProveError> {
    let started = Instant::now();
    let reserve = Mutex::new((timeout / 20).min(Duration::from_millis(200)));
    let run = Arc::new(Run {
        question: question.clone(),
        goals,
        context: context.clone(),
        stop: Cancel::default(),
        crew: Mutex::default(),
        reserve,
    });
    let (sender, results) = mpsc::channel();
    let (coordinator, abandoned) = (run.clone(), Cancel::default());
    let watched = abandoned.clone();
    let spawned = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let _span = tracing::trace_span!("worker").entered();
        let result = without_panic(|| watched.guard(|| coordinator.search(timeout))).transpose();
        if let Some(result) = result {
            _ = sender.send(result.flatten());
        }
    });
    spawned.map_err(|error| ProveError::Internal(format!("cannot start a thread: {error}")))?;
    let mut limit = None;
    loop {
        if let Ok(result) = results.recv_timeout(POLL.min(timeout.saturating_sub(started.elapsed()))) {
            return result
                .map(|survey| Survey { limit: limit.or(survey.limit), ..survey })
                .map_err(ProveError::Internal);
        }
        // Once the run is over, the limit below is reached too, and so the workers are stopped.
        let is_over = cancel.is_cancelled() || started.elapsed() >= timeout;
        let reached = |time| match cancel.is_cancelled() {
            true => Some("the search was cancelled".into()),
            false => limit_reached(time, context.options.memory_limit, started),
        };
        limit = limit.or_else(|| reached(timeout.saturating_sub(*lock(&run.reserve))));
        if limit.is_some() {
            run.stop.cancel();
            lock(&run.crew).iter().for_each(|crew| crew.finish());
        }
        if is_over {
            abandoned.cancel();
            let claim = ProgramClaim::default();
            let findings = Findings::establish(question, &claim)
                .map_err(|refusal| ProveError::Internal(refusal.to_string()))?;
            return Ok(Survey { claim, findings, hints: BTreeMap::new(), limit });
        }
    }
}

impl Run {
    fn search(&self, timeout: Duration) -> Result<Survey, String> {
        let refused = |refusal| format!("the kernel refuses the certificate: {refusal}");
        let (started, budget) =
            (Instant::now(), Budget::new(timeout.mul_f64(0.7), &self.stop, &Cancel::default()));
        let draft = draft(&self.question, &self.context, &budget).map_err(refused)?;
        // The replay takes no longer than it took to find what is replayed.
        *lock(&self.reserve) += (started.elapsed() / 2).min(timeout / 4);
        let hunt = Mutex::new(Hunt::default());
        let steps = match &draft {
            Some(draft) if draft.open.is_empty() => draft.steps.clone(),
            Some(draft) => self.prove(draft, &hunt)?,
            None => {
                let budget = Budget::new(timeout, &self.stop, &Cancel::default());
                while !budget.is_spent()
                    && matches!(self.hunt(None, &hunt, &budget), ControlFlow::Continue(Attempt::OutOfTime))
                {
                }
                Vec::new()
            }
        };
        let Hunt { search, found, .. } = std::mem::take(&mut *lock(&hunt));
        let hints = self
            .question
            .program
            .symbols()
            .filter_map(|f| Some((f, search.as_ref()?.hint(f)?.clone())))
            .collect();
        let is_hurried = draft.as_ref().is_none_or(|draft| draft.is_hurried && steps.contains(&Step::Open));
        let limit = is_hurried.then(|| "the induction ran out of its share of the time".into());
        let is_settled = self.goals == Goals::Module && !found.is_empty();
        let induction =
            draft.filter(|_| !is_settled).map(|draft| Induction { hypothesis: draft.hypothesis, steps });
        let claim = ProgramClaim { induction, witnesses: found.into_values().collect() };
        let findings = tracing::info_span!("replay")
            .in_scope(|| Findings::establish(&self.question, &claim))
            .map_err(refused)?;
        Ok(Survey { claim, findings, hints, limit })
    }

    /// Works on the open goals of the draft and hunts for witnesses, and gives the proof as far as it gets.
    fn prove(&self, draft: &Draft, hunt: &Mutex<Hunt>) -> Result<Vec<Step>, String> {
        let options = &self.context.options;
        let is_obstructed = draft
            .open
            .iter()
            .flat_map(sites)
            .any(|site| matches!(draft.analysis.sites[site].target, Target::Obstacle(..)));
        let weight =
            if is_obstructed && self.goals == Goals::Module { 8.0 * WITNESS_WEIGHT } else { WITNESS_WEIGHT };
        let root = Goal::Obligations(draft.analysis.obligations.clone());
        let hunts = (options.method == Method::Auto).then_some(weight);
        let board = Board::after(
            root,
            draft.steps.clone(),
            draft.open.clone(),
            hunts,
            self.goals == Goals::EachFunction,
            &self.context,
        );
        let crew = Arc::new(Crew::new(board, self.stop.clone()));
        *lock(&self.crew) = Some(crew.clone());
        let work = || {
            let halt = without_panic(|| {
                crew.work(&self.context, &|_, budget| self.hunt(Some((draft, &crew)), hunt, budget))
            });
            crew.finish();
            halt.map(|_: Halt<()>| ())
        };
        std::thread::scope(|scope| {
            let spawn =
                |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..options.workers()).map_while(spawn).collect();
            others.into_iter().fold(work(), |result, other| result.and(other.join().unwrap_or(Ok(()))))
        })?;
        Ok(crew.board().proof().0)
    }

    /// One slice of the search for witnesses. It looks only at the functions that are not proved yet.
    fn hunt(
        &self,
        proof: Option<(&Draft, &Crew)>,
        hunt: &Mutex<Hunt>,
        budget: &Budget,
    ) -> ControlFlow<(), Attempt> {
        let (program, hunt) = (&self.question.program, &mut *lock(hunt));
        let search =
            hunt.search.get_or_insert_with(|| WitnessSearch::new(program.clone(), self.question.terms));
        if let Some((Draft { analysis, hypothesis, .. }, crew)) = proof {
            let open = crew.board().open_goals();
            let open: BTreeSet<usize> = open.iter().flat_map(sites).collect();
            if hunt.sites.as_ref() != Some(&open) {
                let callers: BTreeSet<usize> = open.iter().map(|&site| analysis.sites[site].caller).collect();
                let unproved =
                    analysis.reaching(&callers).into_iter().filter(|f| !hunt.found.contains_key(f));
                let unproved: Vec<Sym> = unproved.collect();
                let suspected =
                    callers.iter().filter_map(|&tree| hypothesis.trees.get(tree)?.reference.symbol());
                let is_users =
                    |f: &Sym| program.operator(*f).declarations.iter().any(|it| it.place.is_some());
                let suspected: Vec<Sym> = suspected.collect();
                search.focus(&unproved, if suspected.iter().any(is_users) { &suspected } else { &unproved });
                (hunt.sites, hunt.unproved) = (Some(open), unproved);
            }
        }
        if search.is_exhausted() {
            hunt.unproved.retain(|f| !hunt.found.contains_key(f));
            search.focus(&hunt.unproved, &hunt.unproved);
            hunt.unproved.clear();
        }
        match search.run(budget) {
            Some(found) => _ = hunt.found.insert(found.function, found.witness),
            None if search.is_exhausted() && hunt.unproved.is_empty() => {
                return ControlFlow::Continue(Attempt::Nothing);
            }
            None => return ControlFlow::Continue(Attempt::OutOfTime),
        }
        if self.goals == Goals::Module {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(Attempt::OutOfTime)
        }
    }
}
