//! Finite models of a system, for semantic labelling.

use fastrand::Rng;

use crate::kernel::Termination;
use crate::kernel::transform::Algebra;
use crate::term::Term;

/// Models are looked for while the rules have at most this many instances, counted by their size.
const MAX_INSTANCES: usize = 6_000;
const MAX_ARITY: usize = 4;
/// Bounds the table entries that are looked up in the whole search.
const FUEL: usize = 3_000_000;
const STEPS_PER_START: usize = 60;

struct Search<'a> {
    goal: &'a Termination,
    size: usize,
    operations: Vec<Vec<usize>>,
    /// It starts the same in every run.
    rng: Rng,
}

impl Search<'_> {
    /// The value of `term` when the variables are the digits of `assignment`. Notes each table
    /// entry that it looks up.
    fn value(&self, term: &Term, assignment: usize, used: &mut Vec<(usize, usize)>) -> usize {
        let Some(f) = term.root() else {
            return assignment / self.size.pow(term.var_bound() - 1) % self.size;
        };
        let entry =
            term.args().iter().fold(0, |entry, arg| entry * self.size + self.value(arg, assignment, used));
        used.push((f.index(), entry));
        self.operations[f.index()][entry]
    }

    /// The entries that the violated rule instances use, and for a model how well it tells calls
    /// apart: the number of rule instances in which the root of the left side has a label that no
    /// symbol on the right has.
    fn assess(&self) -> (Vec<(usize, usize)>, usize) {
        let (mut blamed, mut score) = (Vec::new(), 0);
        for rule in self.goal.system.rules() {
            for assignment in 0..self.size.pow(rule.var_bound()) {
                let (mut left, mut right) = (Vec::new(), Vec::new());
                if self.value(&rule.lhs, assignment, &mut left)
                    != self.value(&rule.rhs, assignment, &mut right)
                {
                    blamed.extend(left.iter().chain(&right));
                }
                let relabelled = |root: &(usize, usize)| {
                    right.iter().any(|entry| entry.0 == root.0) && !right.contains(root)
                };
                score += usize::from(left.last().is_some_and(relabelled));
            }
        }
        (blamed, score)
    }
}

/// The most discriminating model with `size` values that random walks come across.
pub fn find(goal: &Termination, size: usize) -> Option<Algebra> {
    let instances = |rule: &crate::rewrite::Rule| {
        size.checked_pow(rule.var_bound())?.checked_mul(rule.lhs.size() + rule.rhs.size())
    };
    let cost = goal.system.rules().iter().try_fold(1_usize, |sum, rule| sum.checked_add(instances(rule)?))?;
    if cost > MAX_INSTANCES || goal.signature.symbols().any(|(_, symbol)| symbol.arity > MAX_ARITY) {
        return None;
    }
    let operations =
        goal.signature.symbols().map(|(_, symbol)| vec![0; size.pow(symbol.arity as u32)]).collect();
    let mut search = Search { goal, size, operations, rng: Rng::with_seed(0) };
    let mut best = (0, None);
    for _ in 0..(FUEL / cost / STEPS_PER_START).min(200) {
        for f in 0..search.operations.len() {
            search.operations[f] =
                (0..search.operations[f].len()).map(|_| search.rng.usize(..size)).collect();
        }
        for _ in 0..STEPS_PER_START {
            let (blamed, score) = search.assess();
            if blamed.is_empty() {
                if score > best.0 {
                    best = (score, Some(search.operations.clone()));
                }
                break;
            }
            let (f, entry) = blamed[search.rng.usize(..blamed.len())];
            search.operations[f][entry] = search.rng.usize(..size);
        }
    }
    best.1.map(|operations| Algebra::Given { size, operations })
}
