//! Which obligations to rewrite, narrow or instantiate.

use std::sync::Arc;

use super::attempt::Attempt;
use super::budget::Budget;
use super::certifiable;
use super::context::Context;
use crate::kernel::obligations::{Obligations, Pair, Refinement};
use crate::kernel::{Goal, Step};
use crate::rewrite::Rewrite;

/// Refinements can go on for ever, so they stop at these bounds.
const MAX_GENERATION: usize = 40;
const MAX_TERM_SIZE: usize = 150;
const MAX_PAIRS: usize = 400;
/// Trying each refinement for its effect on the graph is worth it up to this many obligations.
const MAX_TRIAL_PAIRS: usize = 40;

/// A goal, and the refinements that led to it.
struct Refined<'c> {
    goal: Arc<Obligations>,
    steps: Vec<Step>,
    context: &'c Context,
}

impl Refined<'_> {
    /// Applies a refinement if it changes the obligation and `accept` likes the result.
    fn try_step(
        &mut self,
        pair: usize,
        refinement: Refinement,
        accept: impl Fn(&Obligations) -> bool,
    ) -> bool {
        let old = &self.goal.pairs[pair];
        let is_new = |new: &Pair| {
            (&new.lhs, &new.rhs) != (&old.lhs, &old.rhs) && new.lhs.size() + new.rhs.size() <= MAX_TERM_SIZE
        };
        if !self.goal.refinements(pair, &refinement).is_ok_and(|pairs| pairs.iter().all(is_new)) {
            return false;
        }
        let Some(goal) = self.goal.refine(pair, &refinement).ok().filter(|goal| accept(goal)) else {
            return false;
        };
        if !certifiable::admits_refinement(&self.goal, pair, &refinement, self.context) {
            return false;
        }
        self.goal = Arc::new(goal);
        self.steps.push(Step::Refine { pair, refinement });
        true
    }

    /// The number of an obligation of the original goal, if it is still there and may be refined.
    fn find(&self, pair: &Arc<Pair>) -> Option<usize> {
        let modest = pair.generation < MAX_GENERATION && pair.lhs.size() + pair.rhs.size() <= MAX_TERM_SIZE;
        self.goal.pairs.iter().position(|other| Arc::ptr_eq(other, pair)).filter(|_| modest)
    }

    fn finish(self) -> Attempt {
        let goals = (!self.goal.pairs.is_empty()).then_some(Goal::Obligations(self.goal));
        Attempt::leaving(self.steps, goals.into_iter().collect())
    }
}

/// The rewrite steps in the right side, innermost first.
fn rewrites(goal: &Obligations, pair: usize) -> Vec<Refinement> {
    if !goal.theory.is_innermost() {
        return Vec::new();
    }
    let positions = goal.pairs[pair].rhs.positions(|_, _| true).into_iter().rev();
    let step = |(position, term)| {
        Some(Rewrite { rule: goal.theory.system.matches(term).next()?.0, position, extra: Vec::new() })
    };
    positions.filter_map(step).map(Refinement::Rewrite).collect()
}

/// Narrowings, first of single arguments, and then instantiations.
fn splits(goal: &Obligations, pair: usize) -> Vec<Refinement> {
    let demand = &goal.estimate(pair).demand;
    let arguments = demand.below.iter().filter(|_| demand.below.len() > 1).map(|below| vec![below.1]);
    let narrowings = arguments.chain((!demand.is_empty()).then(Vec::new)).map(Refinement::Narrow);
    narrowings.chain([Refinement::Instantiate, Refinement::InstantiateForward]).collect()
}

fn on_cycles(goal: &Obligations) -> usize {
    goal.cycles().iter().map(Vec::len).sum()
}

/// Rewrites right sides to smaller ones, and refines where that takes an obligation off the cycles.
pub fn simplify(goal: &Arc<Obligations>, context: &Context, budget: &Budget) -> Attempt {
    let mut refined = Refined { goal: goal.clone(), steps: Vec::new(), context };
    for pair in goal.pairs.iter().take_while(|_| !budget.is_spent() && goal.pairs.len() <= MAX_TRIAL_PAIRS) {
        let Some(number) = refined.find(pair) else { continue };
        let current = refined.goal.clone();
        let smaller = |goal: &Obligations| {
            goal.pairs.len() < current.pairs.len()
                || goal.pairs.last().is_some_and(|new| new.rhs.size() <= pair.rhs.size())
        };
        if !rewrites(&current, number).into_iter().any(|step| refined.try_step(number, step, smaller)) {
            let before = on_cycles(&current);
            _ = splits(&current, number)
                .into_iter()
                .any(|step| refined.try_step(number, step, |goal| on_cycles(goal) < before));
        }
    }
    refined.finish()
}

/// Refines each obligation once, even if that makes more of them.
pub fn refine_all(goal: &Arc<Obligations>, context: &Context, budget: &Budget) -> Attempt {
    let mut refined = Refined { goal: goal.clone(), steps: Vec::new(), context };
    let limit = MAX_PAIRS.min(4 * goal.pairs.len() + 20);
    for pair in goal.pairs.iter().take_while(|_| !budget.is_spent()) {
        let Some(number) = refined.find(pair) else { continue };
        let mut steps = rewrites(&refined.goal, number).into_iter().chain(splits(&refined.goal, number));
        steps.any(|step| refined.try_step(number, step, |goal| goal.pairs.len() <= limit));
    }
    refined.finish()
}
