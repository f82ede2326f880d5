//! The search for a divergence of a whole system, by the means that suit its features.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::attempt::Attempt;
use super::budget::Budget;
use super::certifiable;
use super::conditional::ConditionalLoopSearch;
use super::context::Context;
use super::loops::LoopSearch;
use super::modulo::ModuloLoopSearch;
use super::strings::StringLoopSearch;
use super::unlooped::Unlooped;
use crate::kernel::obligations::Obligations;
use crate::kernel::{Claim, Termination, sorted};
use crate::rewrite::Problem;

/// The time that the loop search has to itself: if the proof is stuck, and otherwise.
const HEAD_START: [Duration; 2] = [Duration::from_millis(8), Duration::from_millis(30)];

/// How far the other searches may get ahead of it, which is all that most of their answers need.
const LEAD: Duration = Duration::from_millis(300);

/// The name of the search that finds such claims.
pub fn route(claim: &Claim) -> &'static str {
    match claim {
        Claim::Recurs(_) => "recurrence search",
        Claim::StaysIn(_) => "automaton search",
        _ => "loop search",
    }
}

pub struct Refutation {
    goal: Termination,
    plain: Option<LoopSearch>,
    strings: Option<StringLoopSearch>,
    modulo: Option<ModuloLoopSearch>,
    conditional: Option<ConditionalLoopSearch>,
    /// The time of the searches for loops, and whether they may go on.
    on_loops: Duration,
    has_loops_left: bool,
    /// Made after the head start of the loop search, and then `None` if it does not apply.
    unlooped: Option<Option<Unlooped>>,
    /// The stuck obligations that it has not yet seen.
    stuck: Vec<Arc<Obligations>>,
}

impl Refutation {
    pub fn new(goal: &Termination) -> Refutation {
        let (has_conditions, has_axioms) = (goal.system.has_conditions(), goal.signature.has_axioms());
        Refutation {
            goal: goal.clone(),
            plain: (!has_conditions && !has_axioms).then(|| LoopSearch::new(goal)),
            strings: StringLoopSearch::new(goal),
            modulo: has_axioms.then(|| ModuloLoopSearch::new(goal)),
            conditional: has_conditions.then(|| ConditionalLoopSearch::new(goal)),
            on_loops: Duration::ZERO,
            has_loops_left: true,
            unlooped: None,
            stuck: Vec::new(),
        }
    }

    /// One slice of the search for loops, or of that for other divergence if it has had less time. `stuck` are
    /// the obligations that no ordering has removed.
    pub fn resume(
        &mut self,
        problem: &Problem,
        stuck: &[Arc<Obligations>],
        context: &Context,
        budget: &Budget,
    ) -> ControlFlow<Claim, Attempt> {
        let turn = self.other_turn(problem, stuck);
        let is_due =
            |turn: Duration| !self.has_loops_left || turn <= self.on_loops + (3 * self.on_loops).min(LEAD);
        if let Some(Some(search)) =
            self.unlooped.as_mut().filter(|_| stuck.is_empty() && turn.is_some_and(is_due))
        {
            search.resume(context, budget).map_or(ControlFlow::Continue(()), ControlFlow::Break)?;
        } else {
            let started = Instant::now();
            self.has_loops_left = self.resume_loops(problem, stuck, context, budget)?;
            self.on_loops += started.elapsed();
        }
        let may_go_on = self.other_turn(problem, &[]).is_some() || self.has_loops_left;
        ControlFlow::Continue(if may_go_on { Attempt::OutOfTime } else { Attempt::Nothing })
    }

    /// The [turn](Unlooped::turn) of the other searches, if they have started. Most proofs are found before.
    fn other_turn(&mut self, problem: &Problem, stuck: &[Arc<Obligations>]) -> Option<Duration> {
        self.stuck.extend_from_slice(stuck);
        // A relative proof may fail without ever being stuck on obligations.
        let is_stuck = !self.stuck.is_empty() || self.goal.system.has_weak_rules();
        if self.unlooped.is_none()
            && (self.on_loops >= HEAD_START[usize::from(!is_stuck)] || is_stuck && !self.has_loops_left)
        {
            let applies = self.plain.is_some() && !sorted::constrains(problem);
            self.unlooped = Some(applies.then(|| Unlooped::new(&self.goal)).flatten());
        }
        let stuck = self.unlooped.is_some().then(|| std::mem::take(&mut self.stuck))?;
        let search = self.unlooped.as_mut()?.as_mut()?;
        stuck.iter().for_each(|obligations| search.suspect(obligations));
        search.turn()
    }

    /// One slice of each search for loops. Tells whether one may go on.
    fn resume_loops(
        &mut self,
        problem: &Problem,
        stuck: &[Arc<Obligations>],
        context: &Context,
        budget: &Budget,
    ) -> ControlFlow<Claim, bool> {
        let (goal, mut may_go_on) = (&self.goal, false);
        let found = |claim: Option<Claim>| claim.map_or(ControlFlow::Continue(()), ControlFlow::Break);
        if let Some(search) = &mut self.strings {
            let holds = |witness: &_| sorted::admits(problem, witness).is_ok();
            let claim = search.resume(&budget.share(2)).filter(holds).map(Claim::Loops);
            found(claim.filter(|claim| certifiable::admits_claim(goal, claim, context)))?;
            may_go_on = !search.is_exhausted();
        }
        if let Some(search) = &mut self.plain {
            stuck.iter().for_each(|obligations| search.suspect(obligations));
            let claim = search.resume(problem, budget);
            may_go_on |= claim.is_some() || !search.is_exhausted();
            found(claim.filter(|claim| certifiable::admits_claim(goal, claim, context)))?;
        }
        if let Some(search) = &mut self.modulo {
            let is_alone = self.conditional.is_none();
            stuck.iter().filter(|_| is_alone).for_each(|obligations| search.suspect(obligations));
            found(search.resume(problem, &budget.share(if is_alone { 1 } else { 2 })))?;
            may_go_on |= !search.is_exhausted();
        }
        if let Some(search) = &mut self.conditional {
            found(search.resume(budget))?;
            may_go_on |= !search.is_exhausted();
        }
        ControlFlow::Continue(may_go_on)
    }
}
