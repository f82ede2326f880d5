//! The names of variables along a branch of a proof tree.
//!
//! The kernel renames freely. For a reader a variable keeps its number from node to node, and new
//! ones count on from there.

use super::spell::Alphabet;
use crate::kernel::induction::{Formula, Induction, State};
use crate::term::{Subst, Term, Var};

#[derive(Clone, Copy)]
struct Label {
    number: u32,
    /// A reduct of `x1` is `x1'`.
    primes: usize,
}

#[derive(Clone, Default)]
pub struct Scope {
    labels: Vec<Option<Label>>,
    count: u32,
}

impl Scope {
    fn slot(&mut self, variable: Var) -> &mut Option<Label> {
        let index = variable as usize;
        if self.labels.len() <= index {
            self.labels.resize(index + 1, None);
        }
        &mut self.labels[index]
    }

    /// Passes the name of a variable on to the new variable that `subst` renames it to.
    pub fn follow(&mut self, subst: &Subst) {
        for (old, image) in subst.bindings() {
            if let Some(new) = image.as_var() {
                let label = *self.slot(old);
                let slot = self.slot(new);
                *slot = slot.or(label);
            }
        }
    }

    /// Names `reduct` after the variable that it comes from.
    pub fn prime(&mut self, variable: Var, reduct: Var) {
        if let Some(Label { number, .. }) = *self.slot(variable) {
            let taken = self.labels.iter().flatten().filter(|label| label.number == number);
            let primes = taken.map(|label| label.primes + 1).max().unwrap_or(1);
            *self.slot(reduct) = Some(Label { number, primes });
        }
    }

    pub fn admit_term(&mut self, term: &Term) {
        for variable in term.subterms().filter_map(Term::as_var) {
            if self.slot(variable).is_none() {
                self.count += 1;
                *self.slot(variable) = Some(Label { number: self.count, primes: 0 });
            }
        }
    }

    pub fn admit_formula(&mut self, formula: &Formula) {
        let sides = formula.reductions.iter().flat_map(|reduction| [&reduction.from.term, &reduction.to]);
        let terms = sides.chain(formula.apart.iter().map(|apart| &apart.term)).chain(&formula.evaluated);
        terms.for_each(|term| self.admit_term(term));
    }

    /// Names the variables of `state` that have no name yet.
    pub fn admit(&mut self, state: &State) {
        self.admit_term(&state.reference);
        self.admit_formula(&state.formula);
        self.admit_term(state.term());
    }

    /// The name of each variable, in capitals if `formula` says that it is evaluated.
    pub fn names(&self, alphabet: &Alphabet, induction: &Induction, formula: &Formula) -> Vec<String> {
        let evaluated = induction.theory.active_subterms(&formula.evaluated);
        let name = |(variable, label): (Var, &Option<Label>)| match *label {
            Some(Label { number, primes }) => {
                alphabet.variable(number, evaluated.contains(&Term::var(variable))) + &"'".repeat(primes)
            }
            None => String::new(),
        };
        (0..).zip(&self.labels).map(name).collect()
    }
}
