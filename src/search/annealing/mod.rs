//! Matrix interpretations by local search. It never shows that there is none, but it reaches dimensions that
//! the solver does not, and on small systems it is much faster.

mod circuit;
mod plan;
mod walk;

use std::collections::BTreeMap;
use std::sync::Arc;

use circuit::{Circuit, Comparison, Factor, OTHER, VARIABLE};
use fastrand::Rng;
use plan::Plan;
use rustc_hash::FxHashMap;
use walk::{Solution, Terrain};

use super::attempt::Attempt;
use super::budget::Budget;
use super::ordering;
use crate::kernel::obligations::Obligations;
use crate::kernel::ordering::matrix::{Interpretation, Linear};
use crate::kernel::ordering::{Ordering, polynomial};
use crate::kernel::{Goal, Step, relative};
use crate::term::{Sym, Term, Var};

/// A walk on more than these hardly ever arrives.
const MAX_NODES: usize = 3_000;
const MAX_FACTORS: usize = 300;

/// The most walks in dimension 1, and a bound on their number times the [breadth](Terrain::breadth).
const SCALAR_WALKS: usize = 12;
const SCALAR_WORK: usize = 12_000;

struct Builder {
    circuit: Circuit,
    /// The first factor of each symbol.
    firsts: BTreeMap<Sym, usize>,
    nodes: FxHashMap<(Term, Option<Var>), usize>,
}

impl Builder {
    /// The circuit of the obligations, and of all rules that are usable at any argument, unless it is too large.
    fn of(goal: &Arc<Obligations>) -> Option<Builder> {
        let mut builder =
            Builder { circuit: Circuit::new(), firsts: BTreeMap::new(), nodes: FxHashMap::default() };
        for (number, pair) in goal.pairs.iter().enumerate() {
            builder.compare(&pair.lhs, &pair.rhs, Some(number))?;
        }
        let usable = relative::without_minimality(goal).as_ref().unwrap_or(goal).usable_rules(|_, _| true);
        for (rule, _) in goal.theory.system.rules().iter().zip(usable).filter(|(_, is_usable)| *is_usable) {
            builder.compare(&rule.lhs, &rule.rhs, None)?;
        }
        (!goal.pairs.is_empty()).then_some(builder)
    }

    /// The node of `term` as a function of `variable`.
    fn node(&mut self, term: &Term, variable: Option<Var>, is_call: bool) -> usize {
        let variable = variable.filter(|&x| term.contains(&Term::var(x)));
        let Some(f) = term.root() else { return if variable.is_some() { VARIABLE } else { OTHER } };
        if let Some(&known) = self.nodes.get(&(term.clone(), variable)) {
            return known;
        }
        let mut below: Vec<usize> = term.args().iter().map(|arg| self.node(arg, variable, false)).collect();
        let is_constant = below.is_empty();
        below.extend(is_constant.then_some(OTHER));
        let factors = &mut self.circuit.factors;
        let first = *self.firsts.entry(f).or_insert_with(|| {
            let siblings = factors.len()..factors.len() + below.len();
            factors.resize(siblings.end, Factor { siblings: siblings.clone(), is_constant, is_call });
            siblings.start
        });
        self.circuit.nodes.push((first..).zip(below).collect());
        self.nodes.insert((term.clone(), variable), self.circuit.nodes.len() - 1);
        self.circuit.nodes.len() - 1
    }

    /// `None` if the circuit has become too large.
    fn compare(&mut self, lhs: &Term, rhs: &Term, pair: Option<usize>) -> Option<()> {
        let variables = rhs.vars().into_iter().map(Some).chain(rhs.is_ground().then_some(None));
        for variable in variables {
            let size = self.circuit.nodes.len() + lhs.size() + rhs.size();
            if size > MAX_NODES || self.circuit.factors.len() > MAX_FACTORS {
                return None;
            }
            let [lhs, rhs] = [lhs, rhs].map(|side| self.node(side, variable, pair.is_some()));
            self.circuit.comparisons.push(Comparison { lhs, rhs, pair });
        }
        Some(())
    }

    fn interpretation(&self, solution: &Solution, arctic: bool, dimension: usize) -> Interpretation {
        let linear = |(&f, &first): (&Sym, &usize)| {
            let Factor { siblings, is_constant, .. } = self.circuit.factors[first].clone();
            let square = |factor: usize| solution[factor].iter().flat_map(|row| &row[..dimension]).copied();
            let matrices = siblings.filter(|_| !is_constant).map(|factor| square(factor).collect()).collect();
            (f, Linear { matrices, constant: solution[first].iter().map(|row| row[dimension]).collect() })
        };
        Interpretation { arctic, dimension, symbols: self.firsts.iter().map(linear).collect() }
    }
}

/// Natural matrices of dimension 1, as the polynomials that they are.
fn polynomials(matrices: Interpretation) -> polynomial::Interpretation {
    let monomial = |coefficient: Option<i64>, argument: Option<usize>| {
        Some(polynomial::Monomial { coefficient: coefficient?, arguments: argument.into_iter().collect() })
    };
    let polynomial = |(f, Linear { matrices, constant })| {
        let arguments = matrices.iter().enumerate().filter_map(|(i, matrix)| monomial(matrix[0], Some(i)));
        (f, vec![arguments.chain(monomial(constant[0], None)).collect()])
    };
    polynomial::Interpretation {
        denominator: 1,
        symbols: matrices.symbols.into_iter().map(polynomial).collect(),
    }
}

fn step(goal: &Arc<Obligations>, matrices: Interpretation) -> Attempt {
    let ordering = match matrices {
        Interpretation { arctic: false, dimension: 1, .. } => Ordering::Polynomial(polynomials(matrices)),
        _ => Ordering::Matrix(matrices),
    };
    let sides = goal.pairs.iter().map(|pair| (&pair.lhs, &pair.rhs));
    let pairs = ordering::strict(&ordering, &goal.theory.signature, sides);
    let step = (!pairs.is_empty()).then_some(Step::Reduce { ordering, pairs, rules: Vec::new() });
    Attempt::chain(&Goal::Obligations(goal.clone()), step)
}

/// A reduction pair of matrices that removes an obligation.
pub fn reduce(goal: &Arc<Obligations>, arctic: bool, budget: &Budget) -> Attempt {
    let Some(builder) = Builder::of(goal) else { return Attempt::Nothing };
    // A later attempt has more time, and so takes other walks.
    let mut rng = Rng::with_seed(budget.left().as_micros().checked_ilog2().unwrap_or(0).into());
    let terrain = Terrain::new(&builder.circuit);
    while !budget.is_spent() {
        let plan = Plan::draw(&builder.circuit, arctic, &mut rng);
        if let Some(solution) = terrain.walk(arctic, plan, &mut rng, budget) {
            return step(goal, builder.interpretation(&solution, arctic, plan.dimension));
        }
    }
    Attempt::OutOfTime
}

/// The same by sums or maxima, in a few short walks. They take less time than starting the solver does.
pub fn scalars(goal: &Arc<Obligations>, budget: &Budget) -> Attempt {
    let Some(builder) = Builder::of(goal) else { return Attempt::Nothing };
    let (terrain, mut rng) = (Terrain::new(&builder.circuit), Rng::with_seed(0));
    let walks = SCALAR_WALKS.min(SCALAR_WORK / terrain.breadth().max(1));
    let found = (0..walks).find_map(|number| {
        let (arctic, plan) = (number % 2 == 1, Plan::scalar(&builder.circuit, &mut rng));
        Some(builder.interpretation(&terrain.walk(arctic, plan, &mut rng, budget)?, arctic, 1))
    });
    found.map_or(Attempt::Nothing, |matrices| step(goal, matrices))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::kernel::Termination;
    use crate::rewrite::{Problem, Strategy};
    use crate::search::Cancel;

    /// The ordering that short walks find for the recursion of `f`.
    fn found(rules: &str) -> Option<Ordering> {
        let problem = Problem::parse(&format!("(VAR x y) (RULES {rules})")).unwrap();
        let pairs = Step::DependencyPairs.apply(&Termination::of(&problem, Strategy::Full, false).into());
        let Goal::Obligations(all) = &pairs.unwrap()[0] else { panic!("no obligations") };
        let is_of_f = |term: &Term| all.theory.signature[term.root().unwrap()].name == "f#";
        let cycle = all.cycles().into_iter().find(|cycle| is_of_f(&all.pairs[cycle[0]].lhs)).unwrap();
        let budget = Budget::new(Duration::from_secs(600), &Cancel::default(), &Cancel::default());
        let Attempt::Steps(steps, _) = scalars(&Arc::new(all.restrict(&cycle)), &budget) else { return None };
        let Some(Step::Reduce { ordering, .. }) = steps.into_iter().next() else { panic!("another step") };
        Some(ordering)
    }

    #[test]
    fn short_walks_find_a_sum_and_give_it_as_a_polynomial() {
        let ordering = found("f(a(x)) -> f(g(x))  g(a(x)) -> b(g(x))  g(x) -> x");
        assert!(matches!(ordering, Some(Ordering::Polynomial(_))));
    }

    #[test]
    fn short_walks_find_a_maximum_where_a_rule_copies() {
        let ordering = found("f(s(x)) -> f(g(g(x)))  g(x) -> c(x, x)  c(x, y) -> x  c(x, y) -> y");
        assert!(matches!(
            ordering,
            Some(Ordering::Matrix(Interpretation { arctic: true, dimension: 1, .. }))
        ));
    }

    #[test]
    fn short_walks_find_nothing_for_a_loop() {
        assert!(found("f(s(x)) -> f(g(x))  g(x) -> s(x)").is_none());
    }
}
