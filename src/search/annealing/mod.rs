//! Matrix interpretations by local search. It never shows that there is none, but it reaches dimensions that
//! the solver does not, and on small systems it is much faster.

mod circuit;
mod walk;

use std::collections::BTreeMap;
use std::sync::Arc;

use circuit::{Circuit, Comparison, Factor, OTHER, VARIABLE};
use fastrand::Rng;
use rustc_hash::FxHashMap;
use walk::{Plan, Solution, Terrain};

use super::attempt::Attempt;
use super::budget::Budget;
use super::ordering;
use crate::kernel::obligations::Obligations;
use crate::kernel::ordering::Ordering;
use crate::kernel::ordering::matrix::{Interpretation, Linear};
use crate::kernel::{Goal, Step, relative};
use crate::term::{Sym, Term, Var};

/// A walk on more than these hardly ever arrives.
const MAX_NODES: usize = 3_000;
const MAX_FACTORS: usize = 300;

struct Builder {
    circuit: Circuit,
    /// The first factor of each symbol.
    firsts: BTreeMap<Sym, usize>,
    nodes: FxHashMap<(Term, Option<Var>), usize>,
}

impl Builder {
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

/// A reduction pair that removes an obligation. It orients all rules that are usable at any argument.
pub fn reduce(goal: &Arc<Obligations>, arctic: bool, budget: &Budget) -> Attempt {
    let mut builder =
        Builder { circuit: Circuit::new(), firsts: BTreeMap::new(), nodes: FxHashMap::default() };
    let usable = relative::without_minimality(goal).as_ref().unwrap_or(goal).usable_rules(|_, _| true);
    let rules = goal.theory.system.rules().iter().zip(usable).filter(|(_, is_usable)| *is_usable);
    let pairs = goal.pairs.iter().map(|pair| (&pair.lhs, &pair.rhs));
    let sides = pairs.clone().enumerate().map(|(number, (lhs, rhs))| (lhs, rhs, Some(number)));
    let mut sides = sides.chain(rules.map(|(rule, _)| (&rule.lhs, &rule.rhs, None)));
    if goal.pairs.is_empty()
        || sides.try_for_each(|(lhs, rhs, pair)| builder.compare(lhs, rhs, pair)).is_none()
    {
        return Attempt::Nothing;
    }
    // A later attempt has more time, and so takes other walks.
    let mut rng = Rng::with_seed(budget.left().as_micros().checked_ilog2().unwrap_or(0).into());
    let terrain = Terrain::new(&builder.circuit);
    while !budget.is_spent() {
        let plan = Plan::draw(&builder.circuit, arctic, &mut rng);
        let Some(solution) = terrain.walk(arctic, plan, &mut rng, budget) else { continue };
        let ordering = Ordering::Matrix(builder.interpretation(&solution, arctic, plan.dimension));
        let pairs = ordering::strict(&ordering, &goal.theory.signature, pairs.clone());
        let step = (!pairs.is_empty()).then_some(Step::Reduce { ordering, pairs, rules: Vec::new() });
        return Attempt::chain(&Goal::Obligations(goal.clone()), step);
    }
    Attempt::OutOfTime
}
