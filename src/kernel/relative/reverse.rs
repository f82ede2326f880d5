//! Reversal of string rewriting.

use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};
use crate::term::Term;

/// The same unary symbols over the same variable, in the opposite order.
fn mirror(mut term: &Term) -> Option<Term> {
    let mut reversed = Term::var(0);
    while let (Some(f), [below]) = (term.root(), term.args()) {
        (reversed, term) = (Term::app(f, vec![reversed]), below);
    }
    (term.as_var() == Some(0)).then_some(reversed)
}

/// Reads both sides of each rule backwards. The rules may mention unary symbols only.
///
/// The other symbols and the variables cut a term into words, some of them empty. A step changes one of these
/// and copies none, so if the term diverges, then so does a word. Full rewriting replaces any factor of the
/// word, so the mirror image of a derivation is one of the mirrored rules.
pub fn reverse(goal: &Termination) -> Result<Termination, Refusal> {
    require(goal.strategy == Strategy::Full, "only full rewriting is the same in both directions")?;
    let reversed =
        |rule: &Rule| Some(Rule { lhs: mirror(&rule.lhs)?, rhs: mirror(&rule.rhs)?, ..rule.clone() });
    let rules = goal.system.rules().iter().map(reversed).collect::<Option<_>>();
    let system = rules.ok_or(Refusal::Condition("the rules do not rewrite strings"))?;
    Ok(Termination { ground: false, ..goal.with_system(system) })
}
