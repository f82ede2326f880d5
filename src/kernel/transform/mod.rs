//! Steps from one termination problem to another. Each subgoal is about all terms, which answers
//! the question about ground terms too.

mod algebra;
mod erase;
mod label;
pub mod overlap;
mod uncurry;

pub use algebra::Algebra;
pub use erase::{Erasure, erase};
pub use label::{Labelling, Propagation, label, labelled};
pub use uncurry::uncurry;

use super::obligations::flags;
use super::ordering::Ordering;
use super::{Refusal, Termination, gate, require};
use crate::rewrite::Strategy;

/// Removes the rules that decrease strictly in an ordering that is monotone at active positions,
/// when all rules decrease weakly. An infinite derivation uses them finitely often. Weak rules
/// may be removed like any others, and nothing is left to prove once the strict ones are gone.
///
/// Under the other strategies a removed rule would no longer block steps, so this does not apply.
pub fn remove_rules(
    goal: &Termination,
    ordering: &Ordering,
    rules: &[usize],
) -> Result<Option<Termination>, Refusal> {
    require(
        matches!(goal.strategy, Strategy::Full | Strategy::ContextSensitive),
        "this strategy depends on all its rules",
    )?;
    let mut judge = ordering.judge(&goal.signature)?;
    require(ordering.is_monotone(&goal.signature), "only a monotone ordering removes rules")?;
    let strict = flags(rules, goal.system.rules().len())?;
    for (index, rule) in goal.system.rules().iter().enumerate() {
        judge.require("rule", index, &rule.lhs, &rule.rhs, strict[index])?;
    }
    let rest = goal.system.filter(|rule| !strict[rule]);
    Ok(rest.rules().iter().any(|rule| !rule.weak).then(|| goal.with_system(rest)))
}

/// Every step of a strategy is a step of full rewriting, and every step of a local strategy is a
/// context-sensitive step under the map of each list's non-zero entries.
pub fn relax(goal: &Termination, strategy: Strategy) -> Result<Termination, Refusal> {
    let wider = strategy == Strategy::Full
        || (goal.strategy, strategy) == (Strategy::Local, Strategy::ContextSensitive);
    require(wider, "the new strategy does not allow every step of the old one")?;
    Ok(Termination::new(&goal.signature, goal.system.clone(), strategy))
}

/// Innermost termination implies full termination for locally confluent systems that overlap at
/// the root only (Gramlich). For orthogonal systems, it does so under a replacement map too (Giesl
/// and Middeldorp).
///
/// There the subgoal has the lists "active arguments, then 0". They take the leftmost innermost step
/// under the map, and stop only where there is none. That one order speaks for all: without overlaps,
/// two different innermost steps are at parallel positions and commute, so all innermost derivations
/// of a term that go as far as they can have the same length.
pub fn to_innermost(goal: &Termination) -> Result<Termination, Refusal> {
    let system = &goal.system;
    require(system.is_standard(), "a rule has a variable as its left side, or one on the right only")?;
    let strategy = match goal.strategy {
        Strategy::Full => {
            require(
                overlap::all_critical_pairs(system, |pair| pair.at_root),
                "rules overlap below the root",
            )?;
            require(overlap::is_locally_confluent(system), "a critical pair is not seen to join")?;
            Strategy::Innermost
        }
        Strategy::ContextSensitive => {
            require(
                system.is_left_linear() && overlap::all_critical_pairs(system, |_| false),
                "the rules are not orthogonal",
            )?;
            Strategy::Local
        }
        _ => return Err(Refusal::Condition("the rewriting is neither full nor context-sensitive")),
    };
    Ok(Termination::new(&goal.signature, system.clone(), strategy))
}

/// The goal about full rewriting, if by [`to_innermost`] it follows from this one. A term that
/// diverges in it shows that some term, perhaps another, diverges innermost.
pub fn unrestricted(goal: &Termination) -> Result<Termination, Refusal> {
    require(
        goal.strategy == Strategy::Innermost && !goal.ground,
        "the question is not about all terms, innermost",
    )?;
    // The innermost derivation need not take the same rules, so it might take only weak ones.
    gate::admit(goal, &[])?;
    let full = relax(goal, Strategy::Full)?;
    to_innermost(&full).map(|_| full)
}

/// A goal about full rewriting that fails only if `goal` does: itself, or [`unrestricted`].
pub fn fully(goal: &Termination) -> Result<Termination, Refusal> {
    match goal.strategy {
        Strategy::Full => Ok(goal.clone()),
        Strategy::Innermost => unrestricted(goal),
        _ => Err(Refusal::Condition("the rewriting is neither full nor innermost")),
    }
}
