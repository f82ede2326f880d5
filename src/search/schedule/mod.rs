//! The schedule: which techniques a goal gets, in which order, and for how long at first.

mod entry;
mod strings;

use std::time::Duration;

pub use entry::Entry;
use entry::{fork, step};
use rangifer_encodings::{Shape, Template};
use rustc_hash::FxHashMap;

use super::context::Context;
use super::erased;
use super::options::InductionOrdering;
use super::ordering::Removes;
use super::technique::Technique::{self, *};
use super::templates::{
    DISTRIBUTIVE, KBO, LINEAR, LPO, PRODUCTS, QUADRATIC, RPO, SUM, arctic, matrix, polynomial, weighted,
};
use crate::kernel::Goal;
use crate::kernel::conditional::Carry;
use crate::kernel::gate::{Feature, Featured};
use crate::kernel::obligations::Obligations;
use crate::kernel::relative::Growth;
use crate::kernel::transform::Propagation::{Contexts, Markers};
use crate::rewrite::Strategy;

const fn reduce(template: Template, milliseconds: u64) -> Entry {
    step(Reduce { template, removes: Removes::NoRules }, milliseconds)
}

const fn monotone(template: Template, milliseconds: u64) -> Entry {
    step(Reduce { template, removes: Removes::AnyRule }, milliseconds)
}

const INNERMOST: &[Entry] = &[
    fork(Induction, 20, 1.0),
    fork(Erase, 20, 2.0),
    fork(Uncurry, 20, 1.0),
    fork(Deepening { solver: false }, 10, 0.1),
    fork(Deepening { solver: true }, 100, 0.1),
];

/// With axioms the trees have depth one, so relaxing gives up less.
const STRATEGY_MODULO: &[Entry] = &[
    fork(Induction, 20, 1.0),
    fork(Relax(Strategy::ContextSensitive), 20, 1.0),
    fork(Relax(Strategy::Full), 20, 0.7),
];

const FULL_MODULO: &[Entry] = &[
    fork(RemoveRules { thorough: false }, 200, 0.4),
    fork(DependencyPairs, 20, 1.0),
    fork(RemoveRules { thorough: true }, 1000, 0.2),
];

const OUTERMOST: &[Entry] = &[
    fork(Relax(Strategy::Full), 2, 0.3),
    fork(Deepening { solver: false }, 4, 0.5),
    fork(Induction, 2, 0.1),
    fork(LabelRedexes { maximal: false, propagation: Contexts }, 20, 1.0),
    fork(Freeze, 20, 0.7),
    fork(LabelRedexes { maximal: true, propagation: Contexts }, 20, 1.0),
    fork(LabelRedexes { maximal: true, propagation: Markers }, 200, 0.5),
    fork(Deepening { solver: true }, 100, 0.3),
    fork(SingleOrdering, 200, 0.2),
];

const LOCAL: &[Entry] = &[
    fork(Induction, 20, 1.0),
    fork(Relax(Strategy::ContextSensitive), 20, 1.0),
    fork(Deepening { solver: false }, 2, 0.3),
    fork(Deepening { solver: true }, 100, 0.2),
];

const CONTEXT_SENSITIVE: &[Entry] = &[
    fork(DependencyPairs, 20, 1.0),
    fork(Innermost, 100, 0.7),
    fork(RemoveRules { thorough: false }, 200, 0.7),
    fork(RemoveRules { thorough: true }, 1000, 0.5),
];

const FULL: &[Entry] = &[
    step(Innermost, 20),
    fork(DependencyPairs, 20, 1.0),
    fork(Uncurry, 20, 1.0),
    fork(RemoveRules { thorough: false }, 200, 0.5),
    fork(MatchBounds { mirrored: false }, 30, 0.3),
    fork(LabelModel(2), 1000, 0.3),
    fork(LabelRoots, 2000, 0.3),
    fork(LabelModel(3), 2000, 0.2),
    fork(RemoveRules { thorough: true }, 1000, 0.3),
];

/// Full rewriting with weak rules. Where they cannot be made strict, few techniques are left, so a rule
/// that an ordering removes is gone for all of them.
const RELATIVE: &[Entry] = &[
    step(NothingStrict, 1),
    fork(Strengthen, 20, 0.5),
    fork(RelativePairs { shallow: false }, 20, 2.0),
    fork(RelativePairs { shallow: true }, 20, 1.0),
    fork(Uncurry, 20, 0.5),
    fork(Reverse, 20, 0.3),
    step(RemoveBy(LINEAR), 400),
    step(RemoveBy(matrix(2, 1, 1, 3)), 600),
    fork(LabelModel(2), 400, 0.5),
    fork(LabelRoots, 400, 0.2),
    step(RemoveBy(matrix(3, 1, 1, 3)), 1000),
    step(RemoveBy(matrix(2, 2, 3, 11)), 1000),
    step(RemoveBy(RPO), 600),
    fork(LabelModel(3), 1000, 0.2),
    step(RemoveBy(matrix(4, 1, 1, 3)), 2000),
    step(RemoveBy(QUADRATIC), 600),
    step(RemoveBy(KBO), 600),
    step(RemoveBy(matrix(3, 2, 2, 7)), 2000),
    step(RemoveBy(matrix(5, 1, 1, 3)), 3000),
];

/// Weak rules under a strategy. The kernel refuses what does not suit the strategy.
const RELATIVE_STRATEGY: &[Entry] = &[
    step(NothingStrict, 1),
    fork(Strengthen, 20, 1.0),
    fork(RelativePairs { shallow: false }, 20, 0.7),
    fork(Relax(Strategy::ContextSensitive), 20, 0.3),
    fork(Relax(Strategy::Full), 20, 0.1),
    fork(LabelRedexes { maximal: true, propagation: Contexts }, 20, 0.3),
];

const RELATIVE_CONTEXT_SENSITIVE: &[Entry] = &[
    step(NothingStrict, 1),
    fork(Strengthen, 20, 1.0),
    fork(Relax(Strategy::Full), 20, 0.3),
    step(RemoveBy(LINEAR), 400),
    step(RemoveBy(matrix(2, 2, 2, 7)), 1000),
    step(RemoveBy(RPO), 600),
    step(RemoveBy(QUADRATIC), 600),
    step(RemoveBy(matrix(3, 1, 1, 5)), 2000),
];

/// Full and context-sensitive rewriting with conditions.
const CONDITIONAL: &[Entry] = &[
    step(Infeasible { solver: false }, 20),
    fork(Unravel { carry: Carry::Needed, frozen: true }, 20, 1.0),
    fork(Unravel { carry: Carry::Needed, frozen: false }, 20, 0.7),
    fork(Inline, 20, 0.7),
    fork(Unravel { carry: Carry::All, frozen: true }, 20, 0.4),
    fork(Infeasible { solver: true }, 200, 0.7),
];

/// The strategies whose trees take conditions. The outermost one can only be relaxed.
const CONDITIONAL_TREES: &[Entry] = &[
    step(Infeasible { solver: false }, 20),
    fork(Induction, 20, 1.0),
    fork(Deepening { solver: false }, 10, 0.5),
    fork(Relax(Strategy::ContextSensitive), 20, 0.5),
    fork(Relax(Strategy::Full), 20, 0.5),
    fork(Deepening { solver: true }, 100, 0.5),
    fork(Infeasible { solver: true }, 200, 0.3),
];

const OBLIGATIONS: &[Entry] = &[
    step(Components, 1),
    step(Subterm, 1),
    step(SizeChange, 1),
    step(Innermost, 1),
    step(Weights, 1),
    step(Flow, 20),
    step(SizeBounds { thorough: false }, 40),
    step(Simplify, 20),
    step(Scalars, 100),
    step(ReduceErased { thorough: false }, 500),
    reduce(SUM, 300),
    step(ReduceErased { thorough: true }, 800),
    monotone(LINEAR, 300),
    reduce(arctic(1, 3, 15), 300),
    step(SizeBounds { thorough: true }, 40),
    step(Reduce { template: LINEAR, removes: Removes::MainRules }, 300),
    reduce(LPO, 500),
    reduce(polynomial(Shape::MaxWhereCopied, 1, 3, 15), 300),
    step(Assume, 1),
    reduce(LINEAR, 300),
    reduce(polynomial(Shape::Negative, 1, 2, 7), 300),
    step(Additive, 20),
    step(Lemmas, 200),
    fork(Refine, 100, 0.7),
    reduce(matrix(2, 1, 1, 3), 500),
    step(Anneal { arctic: true, persists: false }, 20),
    reduce(weighted(Shape::MaxWhereCopied, false), 500),
    reduce(RPO, 500),
    reduce(weighted(Shape::Max, false), 500),
    reduce(arctic(2, 1, 4), 500),
    reduce(QUADRATIC, 500),
    reduce(polynomial(Shape::Halves, 4, 4, 7), 500),
    step(Transient, 300),
    reduce(KBO, 500),
    reduce(matrix(2, 2, 3, 11), 700),
    reduce(matrix(3, 1, 1, 3), 700),
    reduce(polynomial(Shape::Negative, 2, 3, 15), 500),
    reduce(polynomial(Shape::Linear, 4, 15, 63), 500),
    step(Anneal { arctic: true, persists: false }, 400),
    step(Anneal { arctic: false, persists: false }, 200),
    reduce(arctic(3, 1, 4), 1000),
    monotone(matrix(2, 1, 1, 5), 700),
    reduce(matrix(4, 1, 1, 3), 1500),
];

/// With axioms the path order comes first: no linear polynomial orients distributivity.
const OBLIGATIONS_MODULO: &[Entry] = &[
    step(Components, 1),
    step(Subterm, 1),
    step(SizeChange, 1),
    reduce(RPO, 300),
    reduce(SUM, 300),
    step(Assume, 1),
    reduce(PRODUCTS, 500),
    reduce(polynomial(Shape::MaxWhereCopied, 1, 3, 15), 300),
    monotone(LINEAR, 300),
    reduce(DISTRIBUTIVE, 700),
    reduce(polynomial(Shape::Negative, 1, 2, 7), 300),
    reduce(QUADRATIC, 500),
    reduce(arctic(1, 3, 15), 300),
    reduce(matrix(2, 1, 1, 3), 500),
    reduce(weighted(Shape::MaxWhereCopied, false), 500),
    reduce(weighted(Shape::Max, false), 500),
    reduce(arctic(2, 1, 4), 500),
    reduce(polynomial(Shape::Halves, 4, 4, 7), 500),
    reduce(matrix(2, 2, 3, 11), 700),
    reduce(matrix(3, 1, 1, 3), 700),
    reduce(polynomial(Shape::Linear, 4, 15, 63), 500),
    monotone(matrix(2, 1, 1, 5), 700),
];

/// The obligations of a program. Few need more than a ranking function, and a linter must not dwell on those
/// that are left, so the dearest orderings are missing.
const OBLIGATIONS_GUARDED: &[Entry] = &[
    step(Components, 1),
    step(Rank { solver: false }, 20),
    step(Subterm, 1),
    step(SizeChange, 1),
    step(Rank { solver: true }, 100),
    reduce(RPO, 300),
    reduce(SUM, 300),
    reduce(LINEAR, 300),
    reduce(QUADRATIC, 500),
    reduce(polynomial(Shape::MaxWhereCopied, 1, 3, 15), 300),
    reduce(DISTRIBUTIVE, 700),
    reduce(matrix(2, 1, 1, 3), 500),
];

/// What comes first where weak rules grow without bound. A first component that counts and a second that
/// tells whether there is something to count can follow them, while a path order seldom can.
const UNBOUNDED_FIRST: &[Entry] = &[
    step(Components, 1),
    reduce(SUM, 300),
    reduce(arctic(2, 1, 4), 1500),
    reduce(matrix(2, 1, 1, 3), 500),
    reduce(arctic(1, 3, 15), 300),
    monotone(LINEAR, 300),
    reduce(matrix(3, 1, 1, 3), 700),
    reduce(arctic(3, 1, 4), 1500),
];

/// The entries of `table` for obligations under weak rules.
fn relative(goal: &Obligations, table: &[Entry]) -> Vec<Entry> {
    let first = if Growth::in_chains(goal) == Growth::Unbounded { UNBOUNDED_FIRST } else { &[] };
    let is_later = |entry: &&Entry| {
        entry.technique != Innermost && first.iter().all(|early| early.technique != entry.technique)
    };
    [step(NothingStrict, 1)].iter().chain(first).chain(table.iter().filter(is_later)).copied().collect()
}

/// The weight of the loop search, beside 1 for the direct proof.
pub fn loop_weight(strategy: Strategy) -> f64 {
    match strategy {
        Strategy::Outermost => 2.0,
        Strategy::Full => 0.6,
        _ => 0.25,
    }
}

/// The least time of a loop search of this `weight`, beside 1 for all techniques since the proof got stuck.
/// Such a proof starts line after line, and each would take from its share.
pub fn loop_floor(weight: f64) -> f64 {
    0.75 * weight.min(0.6)
}

/// How far the loop search stays behind its share, in seconds, when it has had `seconds` so far. At first it
/// waits for the cheap steps of a proof. Loops are then mostly found at once or late, while most proofs that
/// need the solver come in between. So it gets half its share for a tenth of a second, and then catches up.
pub fn loop_delay(seconds: f64) -> f64 {
    0.0015 + (seconds - 0.003).min((0.5 - seconds) / 4.0).max(0.0)
}

/// How long the loop search runs at a time, when it has had `seconds` so far.
pub fn loop_slice(seconds: f64) -> Duration {
    Duration::from_secs_f64((seconds / 2.0).clamp(0.001, 0.05))
}

/// Roughly how long one pass of the kernel over `goal` takes. A kernel step does not pause,
/// so on a large goal the other lines get their share of the time first.
fn effort(goal: &Goal) -> Duration {
    let nanoseconds = match goal {
        Goal::Termination(goal) => {
            goal.system.rules().iter().map(|rule| 300 * (rule.lhs.size() + rule.rhs.size())).sum()
        }
        Goal::Obligations(goal) => {
            let mut callees: FxHashMap<_, usize> = FxHashMap::default();
            goal.pairs.iter().for_each(|pair| *callees.entry(pair.lhs.root()).or_default() += 1);
            goal.pairs.iter().map(|pair| 100 * callees.get(&pair.rhs.root()).unwrap_or(&0)).sum::<usize>()
        }
    };
    Duration::from_nanos(nanoseconds as u64).min(Duration::from_secs(1))
}

/// The techniques for `goal`. `path` has started the lines that lead to it, and `favourite` is the
/// ordering that worked last, which is likely to work again.
pub fn entries(goal: &Goal, path: &[Technique], favourite: Option<Entry>, context: &Context) -> Vec<Entry> {
    const SINGLE: &[Entry] = &[fork(SingleOrdering, 10_000, 1.0)];
    const ALL_STRICT: &[Entry] = &[fork(Strengthen, 20, 1.0)];
    const AFTER_SINGLE: &[Entry] = &[step(Assume, 1), step(Components, 1)];
    let single = context.options.induction_ordering == InductionOrdering::Single;
    let table = match goal {
        Goal::Obligations(_) if path.last() == Some(&SingleOrdering) => AFTER_SINGLE,
        Goal::Obligations(goal) if goal.pairs.iter().any(|pair| pair.guard.is_some()) => {
            // No ordering puts an obstacle above itself.
            if goal.pairs.iter().all(|pair| pair.lhs == pair.rhs && pair.lhs.args().is_empty()) {
                &OBLIGATIONS_GUARDED[..1]
            } else {
                OBLIGATIONS_GUARDED
            }
        }
        Goal::Obligations(goal) if goal.theory.modulo => OBLIGATIONS_MODULO,
        Goal::Obligations(_) => OBLIGATIONS,
        Goal::Termination(goal) if goal.system.has_weak_rules() => match goal.strategy {
            _ if goal.has(Feature::Conditions) => ALL_STRICT,
            Strategy::Full => RELATIVE,
            Strategy::ContextSensitive => RELATIVE_CONTEXT_SENSITIVE,
            _ => RELATIVE_STRATEGY,
        },
        Goal::Termination(goal) if goal.signature.has_axioms() => match goal.strategy {
            Strategy::Full | Strategy::ContextSensitive if goal.system.has_conditions() => CONDITIONAL,
            Strategy::Full | Strategy::ContextSensitive => FULL_MODULO,
            _ => STRATEGY_MODULO,
        },
        Goal::Termination(goal) if goal.system.has_conditions() => match goal.strategy {
            Strategy::Full | Strategy::ContextSensitive => CONDITIONAL,
            _ if single => SINGLE,
            _ => CONDITIONAL_TREES,
        },
        Goal::Termination(goal) => match goal.strategy {
            Strategy::ContextSensitive => CONTEXT_SENSITIVE,
            Strategy::Full => FULL,
            _ if single => SINGLE,
            Strategy::Innermost => INNERMOST,
            Strategy::Outermost => OUTERMOST,
            Strategy::Local => LOCAL,
        },
    };
    let repeats = |technique: Technique| match technique {
        DependencyPairs | Induction | Refine | Infeasible { .. } => false,
        // Its own unfolding sees all that a refinement would.
        Lemmas => path.contains(&Refine),
        // The line in which all rules are strict takes these turns itself.
        Strengthen => path.iter().any(|earlier| earlier.is_transformation()),
        Relax(_) => path.contains(&Innermost),
        Innermost => path.contains(&Relax(Strategy::ContextSensitive)),
        RemoveRules { .. } => {
            path.last().is_some_and(|last| [technique, RemoveRules { thorough: true }].contains(last))
        }
        LabelRoots | LabelModel(_) => {
            path.iter().any(|earlier| earlier.is_transformation() && ![Uncurry, Reverse].contains(earlier))
        }
        _ => path.contains(&technique),
    };
    let mut entries = match goal {
        Goal::Obligations(goal) if goal.has(Feature::WeakRules) => relative(goal, table),
        _ => strings::adapt(goal, path, table.to_vec()),
    };
    entries.retain(|entry| entry.technique.is_admitted(context) && !repeats(entry.technique));
    // Models pay most where a chain must get through conditions, so there they follow the refinements.
    let place = |technique| entries.iter().position(|entry| entry.technique == technique);
    if path.iter().any(|earlier| matches!(earlier, Unravel { .. }))
        && let Some((refine, models)) = place(Refine).zip(place(Transient))
    {
        entries[refine + 1..=models].rotate_right(1);
    }
    // An erased query pays only on many rules, and its limit is for each hundred.
    let rules = if let Goal::Obligations(goal) = goal { goal.theory.system.rules().len() } else { 0 };
    entries.retain_mut(|entry| {
        let is_erased = matches!(entry.technique, ReduceErased { .. });
        entry.limit = entry.limit.mul_f64(if is_erased { rules as f64 / 100.0 } else { 1.0 });
        !is_erased || rules >= erased::MIN_RULES
    });
    let effort = effort(goal);
    for entry in entries
        .iter_mut()
        .filter(|entry| !entry.technique.is_slow() || matches!(entry.technique, Deepening { .. }))
    {
        entry.limit = entry.limit.max(effort * if entry.technique.is_slow() { 100 } else { 20 });
    }
    if let Some(favourite) = favourite
        && let Some(from) = entries.iter().position(|entry| entry.technique == favourite.technique)
        && let Some(first) = entries.iter().position(|entry| entry.technique.is_slow())
    {
        entries.remove(from);
        entries.insert(from.min(first + 1), favourite);
    }
    entries
}
