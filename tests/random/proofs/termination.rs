//! Random steps for the termination of a system.

use super::{Proposer, strict, trees};
use crate::kernel::transform::{Algebra, Erasure, Labelling, Propagation};
use crate::kernel::{Step, Termination};
use crate::random::dice::Dice;
use crate::random::orderings::ordering;
use crate::rewrite::Strategy;

pub const PROPOSERS: &[(usize, Proposer<Termination>)] = &[
    (6, |dice, goal| trees::moves(dice, goal).map(Step::Induction)),
    (4, |_, _| Some(Step::DependencyPairs)),
    (3, remove_rules),
    (1, relax),
    (2, |_, _| Some(Step::Innermost)),
    (3, |_, goal| Some(Step::Uncurry(goal.signature.symbols().filter(|(_, it)| it.arity == 2).last()?.0))),
    (1, |dice, goal| (goal.strategy == Strategy::Innermost).then(|| Step::Erase(erasure(dice, goal)))),
    // A second labelling would mostly be too large.
    (4, |dice, goal| (goal.signature.len() <= 7).then(|| Step::Label(labelling(dice, goal)))),
];

fn remove_rules(dice: &mut Dice, goal: &Termination) -> Option<Step> {
    let ordering = ordering(&goal.signature, dice);
    let sides = goal.system.rules().iter().map(|rule| (&rule.lhs, &rule.rhs));
    let rules = strict(&ordering, &goal.signature, sides).filter(|rules| !rules.is_empty())?;
    Some(Step::RemoveRules { ordering, rules })
}

fn relax(dice: &mut Dice, goal: &Termination) -> Option<Step> {
    let other = dice.among(&[Strategy::Full, Strategy::ContextSensitive, Strategy::Innermost]);
    (other != goal.strategy).then_some(Step::Relax(other))
}

fn erasure(dice: &mut Dice, goal: &Termination) -> Erasure {
    let (mut erasure, symbols) = (Erasure::default(), goal.signature.symbols().collect::<Vec<_>>());
    for &(f, symbol) in &symbols {
        let (g, other) = dice.among(&symbols);
        if symbol.arity == 1 && dice.percent(40) {
            erasure.dropped.push(f);
        } else if symbol.arity == other.arity && dice.percent(50) {
            erasure.renamed.push((f, g));
        }
    }
    erasure
}

fn labelling(dice: &mut Dice, goal: &Termination) -> Labelling {
    let algebra = match dice.below(8) {
        0 if goal.signature.symbols().all(|(_, symbol)| symbol.arity < 2) => Algebra::Roots,
        1 | 2 => {
            let mut table = |arity: usize| (0..1 << arity).map(|_| dice.below(2)).collect();
            let operations = goal.signature.symbols().map(|(_, symbol)| table(symbol.arity)).collect();
            Algebra::Given { size: 2, operations }
        }
        3 => Algebra::Trivial,
        _ => Algebra::Redexes,
    };
    let propagation = dice.among(&[Propagation::Contexts, Propagation::Markers, Propagation::Markers]);
    let maximal = dice.percent(50);
    let is_flat = algebra == Algebra::Roots && goal.strategy == Strategy::Full && maximal;
    Labelling { algebra, maximal, propagation: if is_flat { Propagation::FlatContexts } else { propagation } }
}
