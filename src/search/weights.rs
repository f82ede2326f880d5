//! Standard weights, tried before the solver is started: that alone takes longer than most problems do.
//!
//! Constructors count as they do in the size or the length of a term. Each other symbol starts at 0, and
//! grows as little as its obligations and usable rules demand. No choice is ever taken back.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::attempt::Attempt;
use super::ordering::strict;
use crate::kernel::obligations::Obligations;
use crate::kernel::ordering::Ordering;
use crate::kernel::ordering::polynomial::{Interpretation, Monomial};
use crate::kernel::{Goal, Step};
use crate::term::{Sym, Term};

/// Bounds the symbols visited in all guesses for one goal.
const FUEL: usize = 30_000;
/// Larger goals would lose their obligations one by one, and the solver does better.
const MAX_PAIRS: usize = 24;
const MAX_CONSTANT: i64 = 4;
const MAX_COEFFICIENT: i64 = 2;

/// How a symbol counts that occurs in patterns.
#[derive(Clone, Copy)]
enum Norm {
    /// 1 and all its arguments. A constant counts as the given number.
    Size(i64),
    /// 1 and its last argument.
    Length,
}

struct Guess<'g> {
    goal: &'g Obligations,
    norm: Norm,
    /// For each symbol met, its constant and then its coefficients.
    weights: FxHashMap<Sym, Vec<i64>>,
    /// For each symbol, whether it starts as the norm says.
    is_data: &'g [bool],
    fuel: &'g mut usize,
}

impl Guess<'_> {
    fn weights(&mut self, f: Sym, arity: usize) -> &mut Vec<i64> {
        let start = |i: usize| match self.norm {
            _ if !self.is_data[f.index()] => 0,
            Norm::Size(constant) if arity == 0 => constant,
            Norm::Size(_) => 1,
            Norm::Length => i64::from(arity > 0 && (i == 0 || i == arity)),
        };
        self.weights.entry(f).or_insert_with(|| (0..=arity).map(start).collect())
    }

    /// Adds `factor` times the value of `term` to `sum`: a constant, and a coefficient for each variable.
    fn add(&mut self, term: &Term, factor: i64, sum: &mut [i64]) -> Option<()> {
        *self.fuel = self.fuel.checked_sub(1).filter(|_| factor.abs() < 1 << 20)?;
        let Some(f) = term.root() else {
            sum[term.var_bound() as usize] += factor;
            return Some(());
        };
        sum[0] += factor * self.weights(f, term.args().len())[0];
        for (i, arg) in term.args().iter().enumerate() {
            match self.weights[&f][i + 1] {
                0 => {}
                coefficient => self.add(arg, factor * coefficient, sum)?,
            }
        }
        Some(())
    }

    /// By how much the coefficients of `lhs` fall short of those of `rhs` plus `gap`, in all.
    fn shortfall(&mut self, lhs: &Term, rhs: &Term, gap: i64) -> Option<i64> {
        let mut difference = vec![0; 1 + lhs.var_bound().max(rhs.var_bound()) as usize];
        difference[0] = -gap;
        self.add(lhs, 1, &mut difference)?;
        self.add(rhs, -1, &mut difference)?;
        Some(difference.iter().map(|&n| -n.min(0)).sum())
    }

    /// Raises the root of `lhs` until it is `gap` above `rhs`, and tells whether it had to.
    fn repair(&mut self, lhs: &Term, rhs: &Term, gap: i64) -> Option<bool> {
        let (f, arity, first) = (lhs.root()?, lhs.args().len(), self.shortfall(lhs, rhs, gap)?);
        let mut shortfall = first;
        while shortfall > 0 {
            let mut best = (shortfall, None);
            for i in 0..=arity {
                if self.weights[&f][i] < if i == 0 { MAX_CONSTANT } else { MAX_COEFFICIENT } {
                    self.weights(f, arity)[i] += 1;
                    best = best.min((self.shortfall(lhs, rhs, gap)?, Some(i)));
                    self.weights(f, arity)[i] -= 1;
                }
            }
            self.weights(f, arity)[best.1?] += 1;
            shortfall = best.0;
        }
        Some(first > 0)
    }

    /// Weights under which obligation `chosen` decreases, and its call symbol regards `arguments`.
    fn complete(mut self, chosen: usize, arguments: &[usize]) -> Option<Ordering> {
        let (Obligations { theory, pairs, .. }, lhs) = (self.goal, &self.goal.pairs[chosen].lhs);
        let first = self.weights(lhs.root()?, lhs.args().len());
        arguments.iter().for_each(|i| first[i + 1] = 1);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (number, pair) in pairs.iter().enumerate() {
                changed |= self.repair(&pair.lhs, &pair.rhs, i64::from(number == chosen))?;
            }
            let usable =
                self.goal.usable_rules(|f, i| self.weights.get(&f).is_some_and(|all| all[i + 1] > 0));
            let met = self.weights.len();
            for (rule, _) in theory.system.rules().iter().zip(usable).filter(|(_, usable)| *usable) {
                changed |= self.repair(&rule.lhs, &rule.rhs, 0)?;
            }
            changed |= self.weights.len() > met;
        }
        let monomial = |(i, &coefficient): (usize, &i64)| {
            (coefficient != 0)
                .then(|| Monomial { coefficient, arguments: i.checked_sub(1).into_iter().collect() })
        };
        let polynomial = |weights: &[i64]| {
            weights.iter().enumerate().cycle().skip(1).take(weights.len()).filter_map(monomial).collect()
        };
        let symbols = self.weights.iter().map(|(&f, weights)| (f, vec![polynomial(weights)])).collect();
        Some(Ordering::Polynomial(Interpretation { denominator: 1, symbols }))
    }
}

/// The constructors, and the defined symbols that the obligations match on.
fn data(goal: &Obligations) -> Vec<bool> {
    let theory = &goal.theory;
    let mut is_data: Vec<bool> =
        theory.signature.symbols().map(|(f, _)| !theory.system.is_defined(f)).collect();
    for pair in &goal.pairs {
        pair.lhs.subterms().filter_map(Term::root).for_each(|f| is_data[f.index()] = true);
        [&pair.lhs, &pair.rhs].into_iter().filter_map(Term::root).for_each(|f| is_data[f.index()] = false);
    }
    is_data
}

/// A linear interpretation that removes an obligation, if one of the guesses is right.
pub fn guess(goal: &Arc<Obligations>) -> Attempt {
    if goal.pairs.len() > MAX_PAIRS {
        return Attempt::Nothing;
    }
    let (is_data, mut fuel) = (data(goal), FUEL);
    for norm in [Norm::Size(0), Norm::Length, Norm::Size(1)] {
        for (chosen, pair) in goal.pairs.iter().enumerate() {
            let (args, all) = (pair.lhs.args(), 0..pair.lhs.args().len());
            let patterns = all.clone().filter(|&i| !args[i].is_var()).map(|i| vec![i]);
            for arguments in patterns.chain([all.collect()]).chain([Vec::new()]) {
                let guess =
                    Guess { goal, norm, weights: FxHashMap::default(), is_data: &is_data, fuel: &mut fuel };
                if let Some(ordering) = guess.complete(chosen, &arguments) {
                    let sides = goal.pairs.iter().map(|pair| (&pair.lhs, &pair.rhs));
                    let pairs = strict(&ordering, &goal.theory.signature, sides);
                    let step =
                        (!pairs.is_empty()).then_some(Step::Reduce { ordering, pairs, rules: Vec::new() });
                    return Attempt::chain(&Goal::Obligations(goal.clone()), step);
                }
            }
        }
    }
    Attempt::Nothing
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Termination;
    use crate::rewrite::{Problem, Strategy};

    /// Whether the guess removes all recursive calls of `f`.
    fn proves(rules: &str) -> bool {
        let problem = Problem::parse(&format!("(VAR x y z) (RULES {rules})")).unwrap();
        let pairs = Step::DependencyPairs.apply(&Termination::of(&problem, Strategy::Full, false).into());
        let Goal::Obligations(all) = &pairs.unwrap()[0] else { panic!("no obligations") };
        let is_of_f = |term: &Term| all.theory.signature[term.root().unwrap()].name == "f#";
        let cycle = all.cycles().into_iter().find(|cycle| is_of_f(&all.pairs[cycle[0]].lhs)).unwrap();
        matches!(guess(&Arc::new(all.restrict(&cycle))), Attempt::Steps(_, left) if left.is_empty())
    }

    #[test]
    fn a_function_gets_the_least_weight_that_its_rules_allow() {
        assert!(proves(
            "f(s(x), y) -> f(minus(x, y), y)  minus(x, 0) -> x  minus(s(x), s(y)) -> minus(x, y)"
        ));
        assert!(proves("f(s(x)) -> f(copy(x))  copy(0) -> 0  copy(s(x)) -> s(copy(x))"));
    }

    #[test]
    fn a_list_may_count_by_its_length() {
        assert!(proves("f(c(x, y)) -> f(map(y))  map(nil) -> nil  map(c(x, y)) -> c(c(x, c(x, x)), map(y))"));
    }

    #[test]
    fn nothing_is_guessed_where_the_argument_grows() {
        assert!(!proves("f(s(x)) -> f(double(x))  double(0) -> 0  double(s(x)) -> s(s(double(x)))"));
    }
}
