//! Relative termination: no derivation has infinitely many steps by strict rules.
//!
//! Weak rules are redexes like any others as far as a strategy is concerned. A term is *good* if no
//! derivation from it has infinitely many strict steps, and *bad* otherwise. A chain counts as infinite
//! only if it has infinitely many strict obligations. The split into components, reduction pairs and the
//! refinements keep a tail of each chain, with each obligation as weak or strict as it was. So they cover
//! weak rules wherever they do not rely on minimality, and so do size bounds, which leave no chain at all.

mod minimal;
mod pairs;
mod reverse;

pub use minimal::{Growth, admit_descent, deep_rules, reduce, reduced_as, without_minimality};
pub use pairs::{obstacles, relative_pairs};
pub use reverse::reverse;

use super::obligations::flags;
use super::{Goal, Refusal, Termination, require};
use crate::rewrite::Rule;

/// Makes the given weak rules strict. The derivations stay the same, under every strategy, with
/// conditions and modulo axioms, and more of their steps count.
pub fn strengthen(goal: &Termination, rules: &[usize]) -> Result<Termination, Refusal> {
    let chosen = flags(rules, goal.system.rules().len())?;
    require(rules.iter().all(|&rule| goal.system.rules()[rule].weak), "a rule is strict already")?;
    let rules = goal.system.rules().iter().zip(chosen);
    Ok(goal.with_system(
        rules.map(|(rule, chosen)| Rule { weak: rule.weak && !chosen, ..rule.clone() }).collect(),
    ))
}

/// Proves a goal in which nothing counts. A descent into conditions would, so there must be none.
pub fn nothing_strict(goal: &Goal) -> Result<(), Refusal> {
    match goal {
        Goal::Termination(goal) => {
            require(goal.system.rules().iter().all(|rule| rule.weak), "a rule is strict")
        }
        Goal::Obligations(goal) => {
            require(goal.pairs.iter().all(|pair| pair.weak), "an obligation is strict")
        }
    }
}
