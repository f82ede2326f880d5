//! What the formula A says about the integers that measure two calls.

use rustc_hash::FxHashMap;

use crate::kernel::linear::{Atom, Linear};

/// Each call of a chain has a vector of integers, its measures. An obligation leads from one call to
/// the next only if some solution of `facts` gives them as `before` and `after`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    pub facts: Vec<Linear>,
    pub before: Vec<Linear>,
    pub after: Vec<Linear>,
}

impl Guard {
    /// Numbers the atoms from 0, so that guards of the same form are equal.
    pub fn new(facts: &[Linear], before: &[Linear], after: &[Linear]) -> Guard {
        let mut numbers: FxHashMap<Atom, Atom> = FxHashMap::default();
        let mut number = |atom: Atom| {
            let next = numbers.len() as Atom;
            Linear::atom(*numbers.entry(atom).or_insert(next))
        };
        let [before, after, facts] =
            [before, after, facts].map(|sums| sums.iter().map(|sum| sum.map(&mut number)).collect());
        Guard { facts, before, after }
    }

    /// A system that has no solution if `fact` holds under the guard.
    pub fn denial(&self, fact: &Linear) -> Vec<Linear> {
        self.facts.iter().cloned().chain([fact.negation().tightened()]).collect()
    }
}
