//! The search for loops. Several unfoldings take turns, and the kernel judges what they propose.

mod closing;
mod emission;
mod evaluation;
mod moves;
mod unfolding;

use std::sync::Arc;

use moves::{Cost, Policy};
use unfolding::Unfolding;

use super::budget::Budget;
use crate::kernel::looping::Loop;
use crate::kernel::obligations::Obligations;
use crate::kernel::{Claim, Termination, sorted, transform};
use crate::rewrite::{Problem, Strategy};
use crate::term::{Term, unifiable_apart};

/// How many sets of stuck obligations get unfoldings of their own.
const MAX_SUSPECTS: usize = 6;

/// How many turns a loop that obeys the strategy is waited for, before another kind is accepted.
const PATIENCE: usize = 6;

/// The [work](Unfolding::work) of a short search.
const SHORT_WORK: usize = 5_000;

pub struct LoopSearch {
    goal: Termination,
    /// The first one takes only steps that the strategy allows.
    unfoldings: Vec<Unfolding>,
    suspects: Vec<Arc<[bool]>>,
    /// Start terms to evaluate under a local strategy.
    starts: Vec<Term>,
    /// Loops that need no unfolding.
    obvious: Vec<Loop>,
    /// A search without the strategy, where that makes no difference to termination.
    unrestricted: Option<Box<LoopSearch>>,
    turns: usize,
}

/// The loops worth checking that come of `candidate`.
fn instances(goal: &Termination, candidate: &Loop) -> Vec<Loop> {
    let own = closing::instances(goal, candidate);
    if !candidate.is_weak(&goal.system) {
        return own;
    }
    let completed = emission::completions(goal, candidate).into_iter();
    let copying = own.iter().filter_map(|witness| emission::copying(goal, witness));
    completed.flat_map(|witness| closing::instances(goal, &witness)).chain(copying).collect()
}

/// Whether a short search finds a loop.
pub fn is_near(goal: &Termination) -> bool {
    let mut unfolding = LoopSearch::new(goal).unfoldings.swap_remove(0);
    while !unfolding.is_exhausted() && unfolding.work() < SHORT_WORK {
        if unfolding.advance().iter().any(|candidate| candidate.check(goal).is_ok()) {
            return true;
        }
    }
    false
}

impl LoopSearch {
    pub fn new(goal: &Termination) -> LoopSearch {
        use Cost::{Short, Similar, Small};
        use Policy::{Anywhere, Backward, Innermost, Needed, Outermost};
        let policies: &[(Policy, Cost)] = match goal.strategy {
            Strategy::Innermost => {
                &[(Innermost, Small), (Innermost, Similar), (Innermost, Short), (Anywhere, Short)]
            }
            Strategy::Outermost => &[
                (Outermost, Small),
                (Needed, Small),
                (Anywhere, Small),
                (Needed, Similar),
                (Backward, Small),
                (Backward, Short),
            ],
            _ => &[
                (Anywhere, Short),
                (Needed, Small),
                (Needed, Similar),
                (Backward, Similar),
                (Backward, Short),
            ],
        };
        let all: Arc<[bool]> = goal.system.rules().iter().map(|_| true).collect();
        let generic = goal.signature.symbols().map(|(f, _)| goal.signature.generic(f, &mut 0));
        let starts = generic.chain(goal.system.rules().iter().map(|rule| rule.lhs.clone()));
        LoopSearch {
            goal: goal.clone(),
            unfoldings: policies
                .iter()
                .map(|&(policy, cost)| Unfolding::new(goal, policy, cost, all.clone()))
                .collect(),
            suspects: vec![all],
            obvious: emission::invented(goal),
            unrestricted: None,
            turns: 0,
            starts: if goal.strategy == Strategy::Local { starts.collect() } else { Vec::new() },
        }
    }

    /// Adds an unfolding whose steps at the root are those of obligations that no ordering removes.
    pub fn suspect(&mut self, obligations: &Obligations) {
        let reference = |lhs: &Term| obligations.theory.signature.called(lhs);
        let references: Vec<Term> =
            obligations.pairs.iter().filter_map(|pair| reference(&pair.lhs)).collect();
        let rules = self.goal.system.rules().iter();
        let rules: Arc<[bool]> =
            rules.map(|rule| references.iter().any(|term| unifiable_apart(term, &rule.lhs))).collect();
        if self.suspects.len() <= MAX_SUSPECTS && !self.suspects.contains(&rules) {
            let policy =
                if self.goal.strategy == Strategy::Innermost { Policy::Innermost } else { Policy::Needed };
            self.unfoldings.push(Unfolding::new(&self.goal, policy, Cost::Similar, rules.clone()));
            self.suspects.push(rules);
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.turns > PATIENCE
            && self.has_no_work()
            && self.unrestricted.as_ref().is_none_or(|search| search.has_no_work())
    }

    fn has_no_work(&self) -> bool {
        self.obvious.is_empty()
            && self.starts.is_empty()
            && self.unfoldings.iter().all(Unfolding::is_exhausted)
    }

    /// Goes on until a loop passes the kernel's check, or the budget is spent.
    pub fn resume(&mut self, problem: &Problem, budget: &Budget) -> Option<Claim> {
        self.turns += 1;
        if self.turns == PATIENCE && !sorted::constrains(problem) {
            self.unrestricted =
                transform::unrestricted(&self.goal).ok().map(|full| Box::new(LoopSearch::new(&full)));
        }
        let relaxed = self.unrestricted.as_mut().and_then(|search| search.find(problem, &budget.share(2)));
        relaxed.map(Claim::LoopsUnrestricted).or_else(|| self.find(problem, budget).map(Claim::Loops))
    }

    fn find(&mut self, problem: &Problem, budget: &Budget) -> Option<Loop> {
        while !budget.is_spent() {
            let candidates = if !self.obvious.is_empty() {
                std::mem::take(&mut self.obvious)
            } else if let Some(start) = self.starts.pop() {
                evaluation::loops_from(&self.goal, &start)
            } else {
                let open = self.unfoldings.iter_mut().filter(|unfolding| !unfolding.is_exhausted());
                open.min_by_key(|unfolding| unfolding.work())?.advance()
            };
            for candidate in candidates {
                let mut instances = instances(&self.goal, &candidate).into_iter();
                let accepted = |witness: &Loop| {
                    witness.check(&self.goal).is_ok() && sorted::admits(problem, witness).is_ok()
                };
                if let Some(witness) = instances.find(|witness| accepted(witness)) {
                    return Some(witness);
                }
                // The same start term may loop with its steps in an order that the strategy allows.
                let counts = !candidate.is_weak(&self.goal.system);
                if counts && self.unfoldings[0].adopt(&candidate) && self.goal.strategy == Strategy::Local {
                    self.starts.push(candidate.start);
                }
            }
        }
        None
    }
}
