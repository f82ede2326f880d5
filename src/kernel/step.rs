//! The inference steps. Each one's function states its side conditions and why it is sound.

use serde::{Deserialize, Serialize};

use super::bounds::Norm;
use super::conditional::{self, Carry, Infeasibility, Model};
use super::gate::{self, Feature};
use super::induction::{self, Move};
use super::lemmas::Lemmas;
use super::matchbounds::MatchBounds;
use super::obligations::{Assumption, Descent, Ranking, Refinement, dependency_pairs};
use super::ordering::Ordering;
use super::strings::{self, Spelling, Tiling};
use super::transform::{self, Erasure, Labelling};
use super::{Goal, Refusal, relative};
use crate::rewrite::Strategy;
use crate::term::Sym;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Step {
    /// The goal is left unproved. No certificate holds this step.
    Open,
    /// Abstract, Narrow and Stop trees for all defined symbols, their moves in preorder.
    Induction(Vec<Move>),
    /// The obligations of full or context-sensitive rewriting.
    DependencyPairs,
    /// Rules that a monotone ordering makes decrease.
    RemoveRules { ordering: Ordering, rules: Vec<usize> },
    /// On to a strategy that allows more steps.
    Relax(Strategy),
    /// On to innermost evaluation, where that terminates only if all rewriting does.
    Innermost,
    /// An application symbol replaced by first-order symbols.
    Uncurry(Sym),
    /// Symbols labelled over a finite algebra.
    Label(Labelling),
    /// Bookkeeping symbols erased, from innermost to context-sensitive rewriting.
    Erase(Erasure),
    /// These weak rules made strict.
    Strengthen(Vec<usize>),
    /// The obligations of relative termination, under full or innermost rewriting.
    RelativePairs,
    /// A goal of weak rules or weak obligations only.
    NothingStrict,
    /// String rewriting read backwards.
    Reverse,
    /// String rewriting on the factors of some width.
    Tile(Tiling),
    /// Rules that weights on such factors make decrease.
    WeighTiles { tiling: Tiling, weights: Vec<(Spelling, u64)>, rules: Vec<usize> },
    /// An automaton that bounds how often a symbol is rewritten.
    MatchBounds(MatchBounds),
    /// Conditions turned into rules that evaluate them.
    Unravel(Carry),
    /// Conditions that only name a term, replaced by it.
    Inline,
    /// Rules cut off after a condition that never holds.
    Infeasible(Infeasibility),
    /// Obligations that cannot recur in a finite model.
    Transient { model: Model, pairs: Vec<usize> },
    /// An obligation that lies on no cycle among the finitely many calls that can follow it.
    Exhaust(usize),
    /// Sets of obligations that between them hold every cycle of the call graph.
    Components(Vec<Vec<usize>>),
    /// A reduction pair, with the obligations and rules that it removes.
    Reduce { ordering: Ordering, pairs: Vec<usize>, rules: Vec<usize> },
    /// The subterm criterion: an argument for each call symbol, and the obligations removed.
    Subterm { descent: Descent, projection: Vec<(Sym, usize)>, pairs: Vec<usize> },
    /// The size-change principle over subterms.
    SizeChange(Descent),
    /// Size change under a norm, with the bounds that tests establish.
    SizeBounds(Norm),
    /// Lemmas about evaluation, and the stretches of chains under what they tell of sizes.
    Lemmas(Lemmas),
    /// On to innermost rewriting, if this many rounds of flow analysis show chains to end so.
    Flow(usize),
    /// A linear ranking function over the guards of the obligations.
    Rank(Ranking),
    /// Obligations on two stacks, split into string rules and those that only move the stacks.
    Concatenate,
    /// The rules of symbols that the obligations never see, dropped.
    Aliens(Vec<Sym>),
    /// One obligation replaced by more precise ones.
    Refine { pair: usize, refinement: Refinement },
    /// Obligations dropped on the user's word. No certificate holds this step.
    Assume(Assumption),
}

impl Step {
    /// The features that the step's argument covers. The step may still ask more of a goal.
    pub fn covers(&self) -> &'static [Feature] {
        use Feature::*;
        match self {
            Step::Open => &[
                Sorts,
                BuiltIns,
                Conditions,
                Axioms,
                WeakRules,
                IrregularLists,
                ExtraVariables,
                VariableLeftSides,
            ],
            Step::Relax(_) => {
                &[Conditions, Axioms, WeakRules, IrregularLists, ExtraVariables, VariableLeftSides]
            }
            Step::RemoveRules { .. } => &[Axioms, WeakRules, ExtraVariables, VariableLeftSides],
            Step::Induction(_) => &[Conditions, Axioms, IrregularLists, ExtraVariables],
            Step::Erase(_) => &[ExtraVariables],
            Step::DependencyPairs => &[Axioms],
            Step::Innermost | Step::MatchBounds(_) | Step::Concatenate => &[],
            Step::Uncurry(_) | Step::Label(_) | Step::Tile(_) | Step::WeighTiles { .. } => &[WeakRules],
            Step::Strengthen(_) => {
                &[Conditions, Axioms, WeakRules, IrregularLists, ExtraVariables, VariableLeftSides]
            }
            Step::NothingStrict => &[Axioms, WeakRules, IrregularLists, ExtraVariables, VariableLeftSides],
            Step::RelativePairs => &[WeakRules],
            Step::Reverse => &[WeakRules, VariableLeftSides],
            Step::Unravel(_) | Step::Inline => &[Conditions, Axioms, ExtraVariables, VariableLeftSides],
            Step::Infeasible(_) => &[Conditions, Axioms, ExtraVariables, VariableLeftSides],
            Step::Exhaust(_) => &[Conditions],
            Step::Transient { .. } => &[Conditions, ExtraVariables],
            Step::Components(_) => {
                &[Sorts, BuiltIns, Conditions, Axioms, WeakRules, IrregularLists, ExtraVariables]
            }
            Step::Reduce { .. } => {
                &[Sorts, BuiltIns, Conditions, Axioms, WeakRules, IrregularLists, ExtraVariables]
            }
            Step::Subterm { .. } | Step::SizeChange(_) => {
                &[Sorts, BuiltIns, Conditions, Axioms, WeakRules, IrregularLists, ExtraVariables]
            }
            Step::Refine { .. } => &[WeakRules, IrregularLists, ExtraVariables],
            Step::Assume(_) => &[Conditions, Axioms, IrregularLists, ExtraVariables],
            Step::SizeBounds(_) => &[Conditions, WeakRules],
            Step::Rank(_) => &[Sorts, BuiltIns, Axioms, ExtraVariables],
            Step::Aliens(_) | Step::Lemmas(_) | Step::Flow(_) => &[],
        }
    }

    /// The goals that together imply `goal`.
    pub fn apply(&self, goal: &Goal) -> Result<Vec<Goal>, Refusal> {
        fn all<G: Into<Goal>>(goals: impl IntoIterator<Item = G>) -> Vec<Goal> {
            goals.into_iter().map(Into::into).collect()
        }
        use Goal::{Obligations, Termination};
        gate::admit(goal, self.covers())?;
        if let Obligations(goal) = goal
            && *self != Step::Open
        {
            goal.theory.require_even()?;
        }
        Ok(match (self, goal) {
            (Step::Open, _) => Vec::new(),
            (Step::Induction(moves), Termination(goal)) => induction::apply(goal, moves)?,
            (Step::DependencyPairs, Termination(goal)) => all([dependency_pairs(goal)?]),
            (Step::RemoveRules { ordering, rules }, Termination(goal)) => {
                all(transform::remove_rules(goal, ordering, rules)?)
            }
            (Step::Relax(strategy), Termination(goal)) => all([transform::relax(goal, *strategy)?]),
            (Step::Innermost, Termination(goal)) => all([transform::to_innermost(goal)?]),
            (Step::Uncurry(application), Termination(goal)) => all([transform::uncurry(goal, *application)?]),
            (Step::Label(labelling), Termination(goal)) => all([transform::label(goal, labelling)?]),
            (Step::Erase(erasure), Termination(goal)) => all(transform::erase(goal, erasure)?),
            (Step::Strengthen(rules), Termination(goal)) => all([relative::strengthen(goal, rules)?]),
            (Step::RelativePairs, Termination(goal)) => all([relative::relative_pairs(goal)?]),
            (Step::NothingStrict, _) => relative::nothing_strict(goal).map(|()| Vec::new())?,
            (Step::Reverse, Termination(goal)) => all([relative::reverse(goal)?]),
            (Step::Tile(tiling), Termination(goal)) => all(tiling.tiled(goal)?),
            (Step::WeighTiles { tiling, weights, rules }, Termination(goal)) => {
                all(tiling.weigh(goal, weights, rules)?)
            }
            (Step::MatchBounds(bounds), Termination(goal)) => bounds.check(goal).map(|()| Vec::new())?,
            (Step::Unravel(carry), Termination(goal)) => all([conditional::unravel(goal, *carry)?]),
            (Step::Inline, Termination(goal)) => all([conditional::inline(goal)?]),
            (Step::Infeasible(claim), Termination(goal)) => all([conditional::cut(goal, claim)?]),
            (Step::Transient { model, pairs }, Obligations(goal)) => {
                all(goal.without_transient(model, pairs)?.unless_empty())
            }
            (Step::Exhaust(pair), Obligations(goal)) => all(goal.without_exhausted(*pair)?.unless_empty()),
            (Step::Innermost, Obligations(goal)) => all([goal.to_innermost()?]),
            (Step::Components(sets), Obligations(goal)) => all(goal.split(sets)?),
            (Step::Reduce { ordering, pairs, rules }, Obligations(goal)) => {
                all(relative::reduce(goal, ordering, pairs, rules)?.unless_empty())
            }
            (Step::Subterm { descent, projection, pairs }, Obligations(goal)) => {
                relative::admit_descent(goal, *descent)?;
                all(goal.subterm_criterion(*descent, projection, pairs)?.unless_empty())
            }
            (Step::SizeChange(descent), Obligations(goal)) => {
                relative::admit_descent(goal, *descent)?;
                goal.size_change(*descent).map(|()| Vec::new())?
            }
            (Step::SizeBounds(norm), Obligations(goal)) => goal.size_bounds(norm).map(|()| Vec::new())?,
            (Step::Lemmas(proof), Obligations(goal)) => {
                all(goal.by_lemmas(proof)?.into_iter().filter_map(|goal| goal.unless_empty()))
            }
            (Step::Flow(rounds), Obligations(goal)) => all([goal.by_flow(*rounds)?]),
            (Step::Rank(ranking), Obligations(goal)) => all(goal.ranked(ranking)?.unless_empty()),
            (Step::Concatenate, Obligations(goal)) => {
                let (strings, silent) = strings::concatenate(goal)?;
                std::iter::once(strings.into()).chain(all(silent.unless_empty())).collect()
            }
            (Step::Aliens(symbols), Obligations(goal)) => all([goal.without_aliens(symbols)?]),
            (Step::Refine { pair, refinement }, Obligations(goal)) => {
                all(goal.refine(*pair, refinement)?.unless_empty())
            }
            (Step::Assume(assumption), Obligations(goal)) => all(goal.assume(assumption).unless_empty()),
            _ => return Err(Refusal::Condition("the step does not apply to this kind of goal")),
        })
    }
}
