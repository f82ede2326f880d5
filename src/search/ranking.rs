//! The search for ranking functions over guards: a few guesses, and then Z3.

use std::collections::BTreeMap;

use rangifer_encodings::{Answer, LinearQuery, Transition};

use super::attempt::Attempt;
use super::budget::Budget;
use super::context::Context;
use super::farkas::{Refuter, rows};
use crate::kernel::Step;
use crate::kernel::linear::{Affine, Linear};
use crate::kernel::obligations::{Evidence, Obligations, Ranking};
use crate::term::Sym;

/// The call symbols, each with the number of its measures. `None` if an obligation has no guard.
fn locations(goal: &Obligations) -> Option<BTreeMap<Sym, usize>> {
    let mut locations = BTreeMap::new();
    for pair in &goal.pairs {
        let guard = pair.guard.as_ref()?;
        locations.extend([(pair.lhs.root()?, guard.before.len()), (pair.rhs.root()?, guard.after.len())]);
    }
    Some(locations)
}

/// The step for `functions`, if they grow under no obligation and remove one.
fn step(goal: &Obligations, functions: BTreeMap<Sym, Affine>, refuter: &mut Refuter<'_>) -> Option<Step> {
    let mut evidence = Vec::new();
    for (number, pair) in goal.pairs.iter().enumerate() {
        let (guard, (rank, fall)) = pair.guard.as_ref().zip(goal.rank(&functions, number))?;
        let mut show = |fact: &Linear| refuter.refute(&guard.denial(fact));
        let strict = show(&fall.clone().plus(-1))
            .and_then(|falls| Some(Evidence::Strict { falls, bounded: show(&rank)? }));
        evidence.push(strict.or_else(|| show(&fall).map(Evidence::Weak))?);
    }
    evidence
        .iter()
        .any(|it| matches!(it, Evidence::Strict { .. }))
        .then_some(Step::Rank(Ranking { functions, evidence }))
}

/// The step for given `functions`.
pub fn with(goal: &Obligations, functions: BTreeMap<Sym, Affine>) -> Option<Step> {
    step(goal, functions, &mut Refuter::default())
}

/// Tries one measure of one argument, the same for all symbols, and then the sum over all arguments.
/// Measures come in threes: value, size and length.
pub fn guess(goal: &Obligations, budget: &Budget) -> Option<Step> {
    let locations = locations(goal)?;
    let (least, most) = (*locations.values().min()?, *locations.values().max()?);
    let singles = (0..least).filter(|i| i % 3 != 0).map(|i| vec![i]);
    let sums = [1, 2].map(|measure| (measure..most).step_by(3).collect::<Vec<_>>());
    let mut refuter = Refuter::default();
    singles.chain(sums.into_iter().filter(|sum| sum.len() > 1)).take_while(|_| !budget.is_spent()).find_map(
        |measures| {
            let function = |count: usize| Affine {
                terms: measures.iter().filter(|&&i| i < count).map(|&i| (i, 1)).collect(),
                constant: 0,
            };
            step(goal, locations.iter().map(|(&f, &count)| (f, function(count))).collect(), &mut refuter)
        },
    )
}

pub fn solve(goal: &Obligations, context: &Context, budget: &Budget) -> Result<Step, Attempt> {
    let locations = locations(goal).ok_or(Attempt::Nothing)?;
    let numbers: BTreeMap<Sym, usize> = locations.keys().copied().zip(0..).collect();
    let transitions = goal.pairs.iter().map(|pair| {
        let guard = pair.guard.as_ref()?;
        let facts =
            guard.facts.iter().filter_map(|fact| rows(std::slice::from_ref(fact))).flatten().collect();
        let (from, to) = (numbers[&pair.lhs.root()?], numbers[&pair.rhs.root()?]);
        Some(Transition { from, to, facts, before: rows(&guard.before)?, after: rows(&guard.after)? })
    });
    let transitions = transitions.collect::<Option<_>>().ok_or(Attempt::Nothing)?;
    let query = LinearQuery::Ranking { dimensions: locations.values().copied().collect(), transitions };
    let values = match context.solver.linear(query, &|| budget.is_spent()) {
        Answer::Satisfiable(values) => values,
        Answer::Unknown if budget.is_spent() => return Err(Attempt::OutOfTime),
        _ => return Err(Attempt::Nothing),
    };
    let mut values = values.into_iter();
    let function = |(f, count): (Sym, usize)| {
        let terms = values.by_ref().take(count).enumerate().filter(|(_, k)| *k != 0).collect();
        (f, Affine { terms, constant: values.next().unwrap_or(0) })
    };
    let functions = locations.into_iter().map(function).collect();
    step(goal, functions, &mut Refuter::with_solver(context, budget)).ok_or(Attempt::Nothing)
}
