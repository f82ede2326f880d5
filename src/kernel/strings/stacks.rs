//! Obligations that work on two stacks, as string rewriting.

use std::sync::Arc;

use crate::kernel::obligations::{Obligations, Pair};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};
use crate::term::{Sym, Term, Var};

/// The letters of `term` from the root down, and its variable. A letter is a unary symbol without rules.
fn stack(theory: &Theory, mut term: &Term) -> Option<(Vec<Sym>, Var)> {
    let mut letters = Vec::new();
    while let (Some(f), [below]) = (term.root().filter(|&f| !theory.system.is_defined(f)), term.args()) {
        letters.push(f);
        term = below;
    }
    Some((letters, term.as_var()?))
}

/// The first stack of a call upside down and then the second, as one word, and their two variables.
fn joined(theory: &Theory, call: &Term) -> Option<(Term, [Var; 2])> {
    let [first, second] = call.args() else { return None };
    let ((first, x), (second, y)) = stack(theory, first).zip(stack(theory, second))?;
    let letters = first.into_iter().rev().chain(second);
    Some((letters.rfold(Term::var(0), |below, f| Term::app(f, vec![below])), [x, y])).filter(|_| x != y)
}

/// Each call must have two arguments, each of them letters over a variable of its own, which stays in that
/// argument. Read the first argument upside down and then the second: an obligation then rewrites a word, or
/// is *silent* and only moves the place at which the word is cut. The subgoals are the termination of the
/// former as string rules, and the silent obligations.
///
/// In a chain, an argument is as many letters as possible over a rest. Obligations leave the rest alone, and
/// rules apply only inside it. In an innermost chain it is normal. In a minimal one it terminates, and is only
/// rewritten or loses a letter at its root, so it changes finitely often. From then on the words form a
/// derivation of the string rules, and once that ends, the chain has only silent obligations.
pub fn concatenate(goal: &Obligations) -> Result<(Termination, Obligations), Refusal> {
    let (rules, silent) = as_words(goal)?;
    let strings =
        Termination::new(&goal.theory.signature, Arc::new(rules.into_iter().collect()), Strategy::Full);
    Ok((strings, Obligations::new(goal.theory.clone(), silent)))
}

/// Whether [`concatenate`] applies. Unlike that, this does not copy the signature.
pub fn has_stacks(goal: &Obligations) -> bool {
    as_words(goal).is_ok()
}

/// The string rules, and the silent obligations.
fn as_words(goal: &Obligations) -> Result<(Vec<Rule>, Vec<Arc<Pair>>), Refusal> {
    let theory = &*goal.theory;
    let is_full = matches!(theory.chains, Chains::Minimal) && theory.signature.is_unrestricted();
    require(
        is_full || theory.is_innermost(),
        "the chains are neither innermost nor minimal ones of full rewriting",
    )?;
    let (mut rules, mut silent) = (Vec::new(), Vec::new());
    for pair in &goal.pairs {
        let sides =
            joined(theory, &pair.lhs).zip(joined(theory, &pair.rhs)).filter(|(lhs, rhs)| lhs.1 == rhs.1);
        let ((lhs, _), (rhs, _)) =
            sides.ok_or(Refusal::Condition("an obligation does not work on two stacks"))?;
        match lhs == rhs {
            true => silent.push(pair.clone()),
            false => rules.push(Rule::verbatim(lhs, rhs)),
        }
    }
    require(!rules.is_empty(), "all obligations are silent")?;
    Ok((rules, silent))
}
