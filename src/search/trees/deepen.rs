//! Trees that start with depth one, and grow only at the calls whose obligations remain.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Builder, MAX_NODES, MAX_TERM_SIZE, STOP};
use crate::kernel::induction::{Induction, Move, Reason, State};
use crate::kernel::{Goal, Step, Termination};
use crate::rewrite::Strategy;
use crate::search::attempt::{Attempt, judge};
use crate::search::budget::Budget;
use crate::search::context::Context;
use crate::term::{Origin, Position};

const MAX_ROUNDS: usize = 64;
const MAX_NEW_PAIRS: usize = 1_500;

struct Tree {
    state: State,
    step: Move,
    children: Vec<Tree>,
    /// The positions of the calls for which the induction hypothesis has failed here.
    blamed: Vec<Position>,
}

impl Tree {
    fn new(state: State, step: Move, children: Vec<Tree>) -> Tree {
        Tree { state, step, children, blamed: Vec::new() }
    }

    fn list(&self, moves: &mut Vec<Move>) {
        moves.push(self.step.clone());
        self.children.iter().for_each(|child| child.list(moves));
    }
}

fn induction_step(trees: &[Tree]) -> (Step, usize) {
    let mut moves = Vec::new();
    trees.iter().for_each(|tree| tree.list(&mut moves));
    let count = moves.len();
    (Step::Induction(moves), count)
}

impl Builder<'_> {
    /// Stop, or where a list is under way and forbids that, as few moves as lead to it.
    fn leaf(&self, state: State) -> Tree {
        let stops = self.induction.strategy() != Strategy::Local
            || self.effect(&state, &[], Reason::Hypothesis).is_some();
        (!stops)
            .then(|| self.expand(&state, &[]))
            .flatten()
            .unwrap_or_else(|| Tree::new(state, STOP, Vec::new()))
    }

    /// Abstracts what holds no blamed call, and narrows.
    fn expand(&self, state: &State, blamed: &[Position]) -> Option<Tree> {
        let forced = self.induction.strategy() == Strategy::Local;
        let is_free = |position: &[usize]| forced || !blamed.iter().any(|call| call.starts_with(position));
        let subterms = self.abstraction(state, |position| is_free(position).then_some(Reason::Hypothesis))?;
        let positions: Vec<&Position> = subterms.iter().map(|(position, _)| position).collect();
        let abstracted = self.induction.abstraction(state, &positions).ok()?;
        let children = self.narrow(&abstracted)?.into_iter().map(|(state, first)| match first {
            None => self.leaf(state),
            Some(step @ Move::Witness(_)) => Tree::new(state.clone(), step, vec![self.leaf(state)]),
            Some(step) => Tree::new(state, step, Vec::new()),
        });
        let narrowed = Tree::new(abstracted, Move::Narrow, children.collect());
        Some(if subterms.is_empty() {
            narrowed
        } else {
            Tree::new(state.clone(), Move::Abstract(subterms), vec![narrowed])
        })
    }

    fn roots(&self) -> Vec<Tree> {
        let tree = |state: State| {
            let name = state.term().root().map(|f| self.induction.theory.signature[f].name.as_str());
            let _span = tracing::debug_span!("tree", symbol = name).entered();
            self.expand(&state, &[]).unwrap_or_else(|| self.leaf(state))
        };
        self.induction.references().map(tree).collect()
    }

    /// Rebuilds the nodes that have blamed calls. `number` counts the nodes as they were.
    fn grow(&self, tree: &mut Tree, blame: &FxHashMap<usize, Vec<Position>>, number: &mut usize) -> bool {
        let calls = blame.get(number);
        *number += 1;
        let grown =
            tree.children.iter_mut().fold(false, |grown, child| self.grow(child, blame, number) | grown);
        let Some(calls) = calls.filter(|_| !self.budget.is_spent()) else { return grown };
        let first_time = tree.blamed.is_empty();
        let new: Vec<Position> = calls.iter().filter(|call| !tree.blamed.contains(call)).cloned().collect();
        tree.blamed.extend_from_slice(&new);
        if first_time && let Some(step) = self.refutation(&tree.state.formula) {
            (tree.step, tree.children) = (step, Vec::new());
            return true;
        }
        // A list must evaluate its next arguments, so their calls come back in any deeper tree.
        let pending = self.induction.pending(&tree.state.run);
        let local = self.induction.strategy() == Strategy::Local;
        let avoidable = |call: &Position| !local || call.first().is_none_or(|i| !pending.contains(i));
        let worthwhile = new.iter().any(avoidable) && tree.state.term().size() <= MAX_TERM_SIZE;
        let Some(expanded) = worthwhile.then(|| self.expand(&tree.state, &tree.blamed)).flatten() else {
            return grown;
        };
        (tree.step, tree.children) = (expanded.step, expanded.children);
        true
    }
}

/// Trees of depth one. Under the innermost strategy their obligations are the dependency pairs.
pub fn shallow(goal: &Termination, context: &Context, budget: &Budget) -> Attempt {
    let Ok(induction) = Induction::new(goal) else { return Attempt::Nothing };
    let trees = Builder { induction: &induction, context, budget }.roots();
    Attempt::chain(&goal.clone().into(), [induction_step(&trees).0])
}

/// The defined symbols whose recursion `goals` leave open.
fn open_symbols(goals: &[Goal]) -> Option<usize> {
    let mut symbols = BTreeSet::new();
    for goal in goals {
        let Goal::Obligations(goal) = goal else { return None };
        let roots = goal.pairs.iter().filter_map(|pair| pair.lhs.root());
        symbols.extend(roots.filter(|&f| matches!(goal.theory.signature[f].origin, Origin::Call(_))));
    }
    Some(symbols.len())
}

/// Narrows further, round by round, on the branches whose obligations the quick techniques leave.
/// With `in_part`, it is enough if deeper trees settle a whole recursion, which may be the only one that
/// needs them.
pub fn deepen(
    goal: &Termination,
    quick: &dyn Fn(&Goal) -> Attempt,
    in_part: bool,
    context: &Context,
    budget: &Budget,
) -> Attempt {
    let Ok(induction) = Induction::new(goal) else { return Attempt::Nothing };
    let builder = Builder { induction: &induction, context, budget };
    let mut trees = builder.roots();
    let allowed_pairs = MAX_NEW_PAIRS + 4 * goal.system.rules().len();
    let (mut fewest, mut best) = (None, None);
    for _ in 0..MAX_ROUNDS {
        let (step, nodes) = induction_step(&trees);
        let Some(Ok(goals)) = (nodes <= MAX_NODES).then(|| step.apply(&goal.clone().into())) else { break };
        let (mut steps, mut open) = (vec![step], Vec::new());
        if goals
            .iter()
            .any(|goal| matches!(goal, Goal::Obligations(goal) if goal.pairs.len() > allowed_pairs))
        {
            break;
        }
        goals.iter().for_each(|goal| judge(goal, quick, &mut steps, &mut open));
        if open.is_empty() {
            return Attempt::Steps(steps, open);
        }
        let mut blame: FxHashMap<usize, Vec<Position>> = FxHashMap::default();
        for goal in &open {
            let Goal::Obligations(goal) = goal else { continue };
            for source in goal.pairs.iter().filter_map(|pair| pair.source.as_ref()) {
                blame.entry(source.node).or_default().push(source.position.position());
            }
        }
        if let Some(count) = open_symbols(&open).filter(|_| in_part && !budget.is_spent()) {
            let count = (open.len(), count);
            let (components, symbols) = *fewest.get_or_insert(count);
            if count.0 < components && count.1 < symbols {
                (fewest, best) = (Some(count), Some(Attempt::Steps(steps, open)));
            }
        }
        let mut number = 0;
        let grown =
            trees.iter_mut().fold(false, |grown, tree| builder.grow(tree, &blame, &mut number) | grown);
        if budget.is_spent() {
            return best.unwrap_or(Attempt::OutOfTime);
        }
        if !grown {
            break;
        }
    }
    best.unwrap_or(Attempt::Nothing)
}
