//! Farkas multipliers for small systems, by Fourier and Motzkin's elimination. A program asks
//! thousands of such questions, each in far less time than a call of Z3 takes. Z3 gets the large ones.

use dashu_int::IBig;
use dashu_int::ops::{Abs, Gcd};
use rangifer_encodings::{self as encodings, Answer, LinearQuery};
use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::context::Context;
use crate::kernel::linear::{Atom, Linear, Multipliers};

/// Elimination can square the number of constraints, so it gives up at this many.
const MAX_ROWS: usize = 300;

/// The elimination has grown too large to tell.
pub struct TooLarge;

/// Refutes systems, and remembers its answers.
#[derive(Default)]
pub struct Refuter<'a> {
    solver: Option<(&'a Context, &'a Budget)>,
    known: FxHashMap<Vec<Linear>, Option<Multipliers>>,
}

impl<'a> Refuter<'a> {
    pub fn with_solver(context: &'a Context, budget: &'a Budget) -> Refuter<'a> {
        Refuter { solver: Some((context, budget)), known: FxHashMap::default() }
    }

    pub fn refute(&mut self, system: &[Linear]) -> Option<Multipliers> {
        if let Some(known) = self.known.get(system) {
            return known.clone();
        }
        let found = refutation(system).unwrap_or_else(|TooLarge| self.ask(system));
        self.known.insert(system.to_vec(), found.clone());
        found
    }

    fn ask(&self, system: &[Linear]) -> Option<Multipliers> {
        let (context, budget) = self.solver?;
        let Answer::Satisfiable(factors) =
            context.solver.linear(LinearQuery::Refutation(rows(system)?), &|| budget.is_spent())
        else {
            return None;
        };
        Some(Multipliers(
            factors.into_iter().map(i64::unsigned_abs).enumerate().filter(|(_, k)| *k > 0).collect(),
        ))
    }
}

/// The sums as the encodings take them, unless a number is too large.
pub fn rows(sums: &[Linear]) -> Option<Vec<encodings::Row>> {
    let row = |sum: &Linear| {
        let terms = sum.terms().iter().map(|(atom, k)| Some((*atom, i64::try_from(k).ok()?)));
        Some(encodings::Row {
            terms: terms.collect::<Option<_>>()?,
            constant: i64::try_from(&sum.constant).ok()?,
        })
    };
    sums.iter().map(row).collect()
}

/// A consequence, and how it is made of the constraints, whose numbers are the atoms of `recipe`.
struct Row {
    sum: Linear,
    recipe: Linear,
}

/// Multipliers that refute `constraints`, or `None` if these have a rational solution.
pub fn refutation(constraints: &[Linear]) -> Result<Option<Multipliers>, TooLarge> {
    let row = |(number, sum): (Atom, &Linear)| Row { sum: sum.clone(), recipe: Linear::atom(number) };
    let mut rows: Vec<Row> = (0..).zip(constraints).map(row).collect();
    for eliminated in 1.. {
        if let Some(row) = rows.iter().find(|row| row.sum.is_absurd()) {
            return multipliers(&row.recipe).map(Some);
        }
        let Some(atom) = cheapest(&rows) else { break };
        let (with, without): (Vec<Row>, _) =
            rows.into_iter().partition(|row| row.sum.coefficient(atom).is_some());
        let (lower, upper): (Vec<Row>, _) =
            with.into_iter().partition(|row| row.sum.coefficient(atom) > Some(&IBig::ZERO));
        rows = without;
        if rows.len() + lower.len() * upper.len() > MAX_ROWS {
            return Err(TooLarge);
        }
        let sums = lower.iter().flat_map(|low| upper.iter().filter_map(move |high| cancel(atom, low, high)));
        // By Chernikov's rule, a row that is made of more constraints than this follows from others.
        rows.extend(sums.filter(|row| !row.sum.is_trivial() && row.recipe.terms().len() <= eliminated + 1));
    }
    Ok(None)
}

/// The atom whose elimination adds the fewest rows.
fn cheapest(rows: &[Row]) -> Option<Atom> {
    let mut counts: FxHashMap<Atom, [i64; 2]> = FxHashMap::default();
    for (atom, k) in rows.iter().flat_map(|row| row.sum.terms()) {
        counts.entry(*atom).or_default()[usize::from(*k > IBig::ZERO)] += 1;
    }
    counts.into_iter().map(|(atom, [a, b])| (a * b - a - b, atom)).min().map(|(_, atom)| atom)
}

fn cancel(atom: Atom, low: &Row, high: &Row) -> Option<Row> {
    let (a, b) = (low.sum.coefficient(atom)?, high.sum.coefficient(atom)?.abs());
    let common = IBig::from(a.gcd(&b));
    let combine = |first, second| Linear::combination([(&b / &common, first), (a / &common, second)]);
    Some(Row { sum: combine(&low.sum, &high.sum), recipe: combine(&low.recipe, &high.recipe) })
}

fn multipliers(recipe: &Linear) -> Result<Multipliers, TooLarge> {
    let factor = |(number, k): &(Atom, IBig)| Some((*number as usize, u64::try_from(k).ok()?));
    recipe.terms().iter().map(factor).collect::<Option<_>>().map(Multipliers).ok_or(TooLarge)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::kernel::linear::Affine;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_refuted_system_has_no_small_solution(rows in prop::collection::vec([-3..4_i64, -3..4, -3..4], 1..7)) {
            let atoms = [Linear::atom(0), Linear::atom(1)];
            let linear = |&[a, b, constant]: &[i64; 3]| Affine { terms: vec![(0, a), (1, b)], constant }.at(&atoms);
            let system: Vec<Linear> = rows.iter().map(|row| linear(row).unwrap().tightened()).collect();
            let solvable = (-9..10).any(|x| (-9..10).any(|y| rows.iter().all(|[a, b, c]| a * x + b * y + c >= 0)));
            if let Ok(Some(multipliers)) = refutation(&system) {
                prop_assert!(multipliers.refute(&system) && !solvable);
            }
        }
    }

    #[test]
    fn a_cycle_of_strict_inequalities_is_refuted() {
        let above = |x, y| (&Linear::atom(x) - &Linear::atom(y)).plus(-1);
        let cycle = [above(0, 1), above(1, 2), above(2, 0)];
        assert!(refutation(&cycle).ok().flatten().unwrap().refute(&cycle));
        assert!(matches!(refutation(&cycle[..2]), Ok(None)));
        assert!(!Multipliers(vec![(0, 1), (1, 1)]).refute(&cycle));
        assert!(!Multipliers(vec![(3, 1)]).refute(&cycle));
    }
}
