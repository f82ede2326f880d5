//! Inlining: a condition that only names a term gives way to that term.

use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};
use crate::term::{Signature, Subst, Term};

/// A rule is left alone if inlining would give it more symbols than this.
const MAX_SIZE: usize = 10_000;

/// Drops each condition `s →* z` with a new variable `z`, and writes `s` for `z`, provided that `z`
/// occurs in no later pattern, is never frozen, and occurs in the term that is evaluated next.
///
/// Where the old rule had `zσ` the new one has `sσ`, which rewrites to it there. So the later
/// conditions still hold, and what the rule led to, it still leads to after some more steps. If `sσ`
/// diverges, so does the next term, which holds it at an active position.
pub fn inline(goal: &Termination) -> Result<Termination, Refusal> {
    require(
        matches!(goal.strategy, Strategy::Full | Strategy::ContextSensitive),
        "under this strategy more conditions that hold would block more steps",
    )?;
    let shorten = |rule: &Rule| {
        let shorter = |rule: Rule, k| without(&goal.signature, &rule, k).unwrap_or(rule);
        (0..rule.conditions.len()).rev().fold(rule.clone(), shorter)
    };
    let rules: Vec<Rule> = goal.system.rules().iter().map(shorten).collect();
    require(rules != goal.system.rules(), "no condition can be inlined")?;
    Ok(goal.with_system(rules.into_iter().collect()))
}

/// The rule with condition `k` inlined, if it can be.
fn without(signature: &Signature, rule: &Rule, k: usize) -> Option<Rule> {
    let mut rest = rule.clone();
    let condition = rest.conditions.remove(k);
    let (name, later) = (&condition.rhs, &rest.conditions[k..]);
    let is_new = name.as_var()? >= rule.bound_before(k).max(condition.lhs.var_bound());
    let mut evaluated = later.iter().map(|it| &it.lhs).chain([&rule.rhs]);
    let freezes = |term: &Term| {
        term.args().iter().enumerate().any(|(i, arg)| !signature.is_active(term, i) && arg.contains(name))
    };
    let possible = is_new
        && !later.iter().any(|it| it.rhs.contains(name))
        && evaluated.clone().next()?.contains(name)
        && !evaluated.any(|term| term.subterms().any(freezes));
    let subst = Subst::from_iter([(name.as_var().filter(|_| possible)?, condition.lhs.clone())]);
    let inlined = rest.map(|term| subst.apply(term)).renumbered();
    (inlined.terms().map(Term::size).sum::<usize>() <= MAX_SIZE).then_some(inlined)
}
