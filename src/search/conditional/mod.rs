//! The search for proofs and loops of conditional systems.

mod loops;
mod models;
mod trials;

pub use loops::ConditionalLoopSearch;
pub use models::{infeasible, transient};

use crate::kernel::conditional::{Caps, Infeasibility};
use crate::kernel::obligations::Obligations;
use crate::kernel::{Goal, Step, Termination};
use crate::rewrite::Rule;
use crate::search::attempt::Attempt;
use crate::search::budget::Budget;
use crate::term::{Origin, Term};

/// How many conditions of `rule` are not yet known to fail. A rule that was cut ends in a new symbol.
fn open_conditions(goal: &Termination, rule: &Rule) -> usize {
    let is_cut = rule.rhs.root().is_some_and(|f| goal.signature[f].origin == Origin::Derived);
    rule.conditions.len().saturating_sub(usize::from(is_cut))
}

/// The first condition of each rule that fails by caps.
pub fn infeasible_by_caps(goal: &Termination) -> Option<Step> {
    let caps = Caps::new(goal).ok()?;
    let first = |(number, rule): (usize, &Rule)| {
        let open = &rule.conditions[..open_conditions(goal, rule)];
        Some((number, open.iter().position(|condition| caps.refutes(condition))?))
    };
    let conditions: Vec<_> = goal.system.rules().iter().enumerate().filter_map(first).collect();
    (!conditions.is_empty()).then_some(Step::Infeasible(Infeasibility { conditions, model: None }))
}

/// The first of the `obligations` of `goal` whose further calls can be listed, and do not repeat it.
fn exhaust(goal: &Goal, obligations: &Obligations, budget: &Budget) -> Attempt {
    for (number, pair) in obligations.pairs.iter().enumerate() {
        if budget.is_spent() {
            return Attempt::OutOfTime;
        }
        if obligations.theory.signature.active_args(&pair.rhs).all(Term::is_ground)
            && let found @ Attempt::Steps(..) = Attempt::chain(goal, [Step::Exhaust(number)])
        {
            return found;
        }
    }
    Attempt::Nothing
}
