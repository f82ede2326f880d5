//! Concrete orderings, evaluated exactly.
//!
//! Each is a reduction pair: a preorder closed under contexts and substitutions, and a compatible
//! well-founded order closed under substitutions. Each extends to a new binary symbol that is
//! above both its arguments, which usable rules in minimal chains rely on. A symbol that an
//! ordering does not mention is monotone in all its arguments.
//!
//! An ordering *respects* the axioms if their two sides are each weakly above the other. It then
//! compares classes of terms. A symbol that it does not mention respects its axioms.

mod flat;
pub mod matrix;
pub mod path;
pub mod polynomial;

use serde::{Deserialize, Serialize};

use super::Refusal;
use crate::term::{Signature, Sym, Term};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ordering {
    Polynomial(polynomial::Interpretation),
    Matrix(matrix::Interpretation),
    Path(path::PathOrder),
}

/// How much one term is seen to be above another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Decrease {
    None,
    Weak,
    Strict,
}

impl Decrease {
    pub fn of(weak: bool, strict: bool) -> Decrease {
        match (weak, strict) {
            (false, _) => Decrease::None,
            (true, false) => Decrease::Weak,
            (true, true) => Decrease::Strict,
        }
    }

    pub fn require(self, kind: &'static str, index: usize, strict: bool) -> Result<(), Refusal> {
        let manner = if strict { "strictly" } else { "weakly" };
        if self >= Decrease::of(true, strict) {
            Ok(())
        } else {
            Err(Refusal::NotDecreasing { kind, index, manner })
        }
    }
}

/// Compares terms under a well-formed ordering, and remembers the values of subterms.
pub enum Judge<'o> {
    Polynomial(polynomial::Evaluator<'o>),
    Matrix(matrix::Evaluator<'o>),
    Path(path::Comparator<'o>),
}

impl Judge<'_> {
    pub fn compare(&mut self, s: &Term, t: &Term) -> Result<Decrease, Refusal> {
        match self {
            Judge::Polynomial(evaluator) => evaluator.compare(s, t),
            Judge::Matrix(evaluator) => Ok(evaluator.compare(s, t)),
            Judge::Path(comparator) => comparator.compare(s, t),
        }
    }

    pub fn require(
        &mut self,
        kind: &'static str,
        index: usize,
        s: &Term,
        t: &Term,
        strict: bool,
    ) -> Result<(), Refusal> {
        self.compare(s, t)?.require(kind, index, strict)
    }
}

impl Ordering {
    /// Checks that this is an ordering over `signature` that respects its axioms.
    pub fn judge(&self, signature: &Signature) -> Result<Judge<'_>, Refusal> {
        let mut judge = match self {
            Ordering::Polynomial(interpretation) => Judge::Polynomial(interpretation.evaluator(signature)?),
            Ordering::Matrix(interpretation) => Judge::Matrix(interpretation.evaluator(signature)?),
            Ordering::Path(order) => Judge::Path(order.comparator(signature)?),
        };
        for (f, symbol) in signature.symbols().filter(|(_, symbol)| !symbol.axioms.is_none()) {
            let ([x, y, z], f) =
                ([0, 1, 2].map(Term::var), |s: &Term, t: &Term| Term::app(f, vec![s.clone(), t.clone()]));
            let axioms = [
                (symbol.axioms.is_commutative(), f(&x, &y), f(&y, &x)),
                (symbol.axioms.is_associative(), f(&f(&x, &y), &z), f(&x, &f(&y, &z))),
            ];
            for (_, s, t) in axioms.iter().filter(|axiom| axiom.0) {
                let weakest = judge.compare(s, t)?.min(judge.compare(t, s)?);
                super::require(weakest != Decrease::None, "the ordering does not respect the axioms")?;
            }
        }
        Ok(judge)
    }

    /// Whether the argument can influence a comparison.
    pub fn regards(&self, f: Sym, argument: usize) -> bool {
        match self {
            Ordering::Polynomial(interpretation) => interpretation.regards(f, argument),
            Ordering::Matrix(interpretation) => interpretation.regards(f, argument),
            Ordering::Path(order) => order.regards(f, argument),
        }
    }

    /// Whether a strict decrease of the argument is one of the whole term.
    pub fn is_monotone_in(&self, f: Sym, argument: usize) -> bool {
        match self {
            Ordering::Polynomial(interpretation) => interpretation.is_monotone(f, argument),
            Ordering::Matrix(interpretation) => interpretation.is_monotone(f, argument),
            Ordering::Path(order) => order.is_monotone(f, argument),
        }
    }

    /// Whether that holds for every argument in which a step can happen.
    pub fn is_monotone(&self, signature: &Signature) -> bool {
        signature
            .symbols()
            .all(|(f, symbol)| (0..symbol.arity).all(|i| !symbol.is_exposed(i) || self.is_monotone_in(f, i)))
    }
}

fn arity(signature: &Signature, f: Sym) -> Result<usize, Refusal> {
    super::require(f.index() < signature.len(), "the ordering names an unknown symbol")?;
    Ok(signature[f].arity)
}
