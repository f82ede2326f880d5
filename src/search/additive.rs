//! Additive weights for symbols, by linear programming. They may be as large as they have to be.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::attempt::Attempt;
use super::budget::Budget;
use super::simplex::{Row, Simplex, difference};
use crate::kernel::obligations::Obligations;
use crate::kernel::ordering::Ordering;
use crate::kernel::ordering::polynomial::{Interpretation, Monomial};
use crate::kernel::{Goal, Step, Termination};
use crate::term::{Signature, Sym, Term};

/// Bounds the symbols of all sides, written out as trees.
const MAX_SIZE: usize = 500_000;

/// The row of a comparison over the numbers in `unknowns`, unless it duplicates a variable.
fn row(lhs: &Term, rhs: &Term, unknowns: &mut FxHashMap<Sym, usize>) -> Option<Row> {
    let [(gained, had), (lost, has)] = [lhs, rhs].map(|side| {
        let (mut symbols, mut variables, mut pending) = (Vec::new(), Vec::new(), vec![side]);
        while let Some(term) = pending.pop() {
            let next = unknowns.len();
            symbols.extend(term.root().map(|f| *unknowns.entry(f).or_insert(next)));
            variables.extend(term.as_var().map(|x| x as usize));
            pending.extend(term.args());
        }
        (symbols, variables)
    });
    difference(had, has).iter().all(|entry| entry.1 > 0).then(|| difference(gained, lost))
}

/// A monotone ordering in which no side is below the next, and the numbers of those that are above it.
fn solve(
    signature: &Signature,
    sides: &[(&Term, &Term)],
    budget: &Budget,
) -> Result<(Ordering, Vec<usize>), Attempt> {
    if sides.iter().map(|(lhs, rhs)| lhs.size() + rhs.size()).sum::<usize>() > MAX_SIZE {
        return Err(Attempt::Nothing);
    }
    let (mut unknowns, mut simplex) = (FxHashMap::default(), Simplex::new(sides.len()));
    let rows = sides.iter().map(|(lhs, rhs)| row(lhs, rhs, &mut unknowns));
    let rows: Vec<Row> = rows.collect::<Option<_>>().ok_or(Attempt::Nothing)?;
    rows.iter().enumerate().for_each(|(group, row)| simplex.add(row.clone(), group));
    simplex.solve(budget)?;
    let loss = |row: &Row, weights: &[u64]| -> i128 {
        row.iter().map(|&(x, factor)| i128::from(factor) * i128::from(weights[x])).sum()
    };
    let is_exact = |weights: &Vec<u64>| {
        (0..rows.len()).all(|number| loss(&rows[number], weights) >= simplex.is_hopeful(number).into())
    };
    let weights = simplex.roundings().find(is_exact).ok_or(Attempt::Nothing)?;
    let sum = |(&f, &x): (&Sym, &usize)| {
        let weight = i64::try_from(weights.get(x).copied().unwrap_or(0)).unwrap_or(i64::MAX);
        let arguments = (0..signature[f].arity).map(|i| Monomial { coefficient: 1, arguments: vec![i] });
        let constant = Monomial { coefficient: weight, arguments: Vec::new() };
        (weight > 0).then(|| (f, vec![std::iter::once(constant).chain(arguments).collect()]))
    };
    let interpretation =
        Interpretation { denominator: 1, symbols: unknowns.iter().filter_map(sum).collect() };
    let strict = (0..rows.len()).filter(|&number| loss(&rows[number], &weights) > 0);
    Ok((Ordering::Polynomial(interpretation), strict.collect()))
}

/// Removes all rules that any weights do.
pub fn remove_rules(goal: &Termination, budget: &Budget) -> Attempt {
    let sides: Vec<_> = goal.system.rules().iter().map(|rule| (&rule.lhs, &rule.rhs)).collect();
    match solve(&goal.signature, &sides, budget) {
        Ok((ordering, rules)) => {
            Attempt::chain(&goal.clone().into(), [Step::RemoveRules { ordering, rules }])
        }
        Err(attempt) => attempt,
    }
}

/// Removes all obligations and usable rules that any weights do.
pub fn reduce(goal: &Arc<Obligations>, budget: &Budget) -> Attempt {
    let (rules, usable) = (goal.theory.system.rules(), goal.usable_rules(|_, _| true));
    let (used, mut removed): (Vec<usize>, Vec<usize>) = (0..rules.len()).partition(|&rule| usable[rule]);
    let pairs = goal.pairs.iter().map(|pair| (&pair.lhs, &pair.rhs));
    let sides: Vec<_> = pairs.chain(used.iter().map(|&rule| (&rules[rule].lhs, &rules[rule].rhs))).collect();
    let (ordering, mut pairs) = match solve(&goal.theory.signature, &sides, budget) {
        Ok(found) => found,
        Err(attempt) => return attempt,
    };
    let strict = pairs.split_off(pairs.partition_point(|&number| number < goal.pairs.len()));
    removed.extend(strict.iter().map(|number| used[number - goal.pairs.len()]));
    removed.retain(|_| pairs.len() < goal.pairs.len());
    removed.sort_unstable();
    Attempt::chain(&Goal::Obligations(goal.clone()), [Step::Reduce { ordering, pairs, rules: removed }])
}
