//! The choice of a norm for the analysis of size bounds.

use std::sync::Arc;

use super::attempt::Attempt;
use super::budget::Budget;
use crate::kernel::bounds::{Measure, Norm};
use crate::kernel::obligations::Obligations;
use crate::kernel::theory::Chains;
use crate::kernel::{Goal, Step};
use crate::term::{Sym, Symbol, Term, interrupt};

/// The analysis is tried up to this many obligations.
const MAX_PAIRS: usize = 40;

/// An analysis that succeeds mostly takes fewer polls, while one that fails may take ten times as many. Beyond
/// [`FEW_RULES`] usable rules it seldom succeeds, and gets a quarter.
const BRIEF: u32 = 16_000;
const FEW_RULES: usize = 24;

/// Measures constructor terms by their length along the last argument, or by their depth.
fn constructor_norm(goal: &Obligations, depth: bool) -> Norm {
    let theory = &goal.theory;
    let usable = goal.usable_rules(|_, _| true);
    let rules = theory.system.rules().iter().zip(&usable).filter(|(_, usable)| **usable);
    let sides = rules.flat_map(|(rule, _)| [&rule.lhs, &rule.rhs]);
    let arguments = goal.pairs.iter().flat_map(|pair| pair.lhs.args().iter().chain(pair.rhs.args()));
    let terms = sides.chain(arguments).flat_map(|term| term.subterms());
    let measure = |term: &Term| {
        let (f, last) =
            term.root().filter(|&f| !theory.is_defined(f)).zip(term.args().len().checked_sub(1))?;
        Some((f, Measure { weight: 1, arguments: (if depth { 0 } else { last }..=last).collect() }))
    };
    Norm(terms.filter_map(measure).collect())
}

/// For each defined symbol, the arguments that its results are never smaller than, with the least
/// gap. While that is worked out, stuck calls count as large, so that they spoil no gap.
fn growth(goal: &Obligations, constructors: &Norm) -> Option<Norm> {
    let theory = &goal.theory;
    let defined = || theory.signature.symbols().filter(|(f, _)| theory.system.is_defined(*f));
    let large =
        defined().map(|(f, symbol)| (f, Measure { weight: 2, arguments: (0..symbol.arity).collect() }));
    let norm = Norm(constructors.0.clone().into_iter().chain(large).collect());
    let summaries = goal.size_summaries(&norm).ok()?;
    let measure = |(f, symbol): (Sym, &Symbol)| {
        let gap = |i: usize| summaries.least_gap(f, i).filter(|&gap| gap >= 0);
        let arguments: Vec<usize> = (0..symbol.arity).filter(|&i| gap(i).is_some()).collect();
        Some((f, Measure { weight: arguments.iter().filter_map(|&i| gap(i)).min()? as u8, arguments }))
    };
    Some(Norm(defined().filter_map(measure).collect()))
}

/// A proof by size bounds. Unless `thorough`, it is given up after a few milliseconds.
pub fn size_bounds(goal: &Arc<Obligations>, thorough: bool, budget: &Budget) -> Attempt {
    if goal.pairs.len() > MAX_PAIRS || !matches!(goal.theory.chains, Chains::Evaluated(_)) {
        return Attempt::Nothing;
    }
    if thorough {
        return try_norms(goal, budget);
    }
    let rules = goal.usable_rules(|_, _| true).into_iter().filter(|is_usable| *is_usable).count();
    let polls = if rules <= FEW_RULES { BRIEF } else { BRIEF / 4 };
    interrupt::briefly(polls, || try_norms(goal, budget)).unwrap_or(Attempt::Nothing)
}

/// Tries each constructor norm as it is, where a stuck call has size 0, and then with stuck calls
/// as large as the results of their function. The first suits counting down, the second up.
fn try_norms(goal: &Arc<Obligations>, budget: &Budget) -> Attempt {
    let mut norms = vec![constructor_norm(goal, false), constructor_norm(goal, true)];
    norms.dedup();
    for plain in norms {
        let growing = growth(goal, &plain).filter(|growth| !growth.0.is_empty());
        let growing = growing.map(|growth| Norm(plain.0.clone().into_iter().chain(growth.0).collect()));
        for norm in std::iter::once(plain).chain(growing) {
            if budget.is_spent() {
                return Attempt::OutOfTime;
            }
            if let proved @ Attempt::Steps(..) =
                Attempt::chain(&Goal::Obligations(goal.clone()), [Step::SizeBounds(norm)])
            {
                return proved;
            }
        }
    }
    Attempt::Nothing
}
