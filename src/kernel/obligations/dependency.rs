//! The dependency pairs of full and context-sensitive rewriting.

use std::sync::Arc;

use super::calls::{Call, Collector};
use super::{Obligations, extension};
use crate::kernel::theory::{Chains, Theory};
use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};

/// The obligations of full or context-sensitive rewriting.
///
/// A diverging term has an active subterm that diverges while its active arguments terminate. That
/// one is rewritten at the root at some point, and the instance of the right side holds another
/// such term: at a defined symbol, or inside a variable that was frozen on the left. It is not an
/// active proper subterm of the left side, since those terminate.
///
/// With axioms the map is widened first, which only allows more steps, and [`extension`] gives the calls.
pub fn dependency_pairs(goal: &Termination) -> Result<Obligations, Refusal> {
    require(
        matches!(goal.strategy, Strategy::Full | Strategy::ContextSensitive),
        "this strategy has no dependency pairs",
    )?;
    require(goal.system.is_standard(), "a rule has a variable as its left side, or one on the right only")?;
    let modulo = goal.signature.has_axioms();
    let signature = if modulo { Arc::new(goal.signature.widened()) } else { goal.signature.clone() };
    let theory = Theory::new(signature, goal.system.clone(), Chains::Minimal);
    let mut collector = Collector::flat(&theory);
    for rule @ Rule { lhs, rhs, .. } in goal.system.rules() {
        if modulo {
            extension::collect(&theory, rule, &mut collector);
            continue;
        }
        let mut done = theory.harmless_subterms(lhs);
        let mut pending = vec![rhs];
        while let Some(term) = pending.pop() {
            if !done.insert(term) {
                continue;
            }
            match term.root() {
                None => collector.push_calls(&Call::Root(lhs.clone()), &Call::Inside(term.clone())),
                Some(f) if goal.system.is_defined(f) => {
                    collector.push_calls(&Call::Root(lhs.clone()), &Call::Root(term.clone()));
                }
                Some(_) => {}
            }
            pending.extend(goal.signature.active_args(term));
        }
    }
    Ok(collector.finish())
}
