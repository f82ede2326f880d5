//! Unravelling: a conditional rule becomes plain rules that evaluate its conditions in turn.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::kernel::{Refusal, Termination, require};
use crate::rewrite::{Rule, Strategy};
use crate::term::{Evaluation, Signature, Symbol, Term, Var};

/// Which variables a U-symbol holds beside its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Carry {
    /// Those that the rest of the rule mentions.
    Needed,
    /// All that have a value, so that different redexes stay different.
    All,
}

/// For each rule `l → r if s1 →* t1, .., sn →* tn`, its *stages*
/// `l → U1(s1, x..)`, `U1(t1, x..) → U2(s2, y..)`, .., `Un(tn, z..) → r`.
///
/// The U-symbols are added to `signature`. Each is active in its first argument, and in the
/// variables that `is_active` accepts for a rule. Rules that agree up to `sk` share `Uk`, which then
/// carries what any of them needs. The rules are numbered as by [`Rule::renumbered`].
pub fn stages(
    signature: &mut Signature,
    rules: &[Rule],
    carry: Carry,
    is_active: impl Fn(usize, Var) -> bool,
) -> Vec<Vec<Rule>> {
    // A prefix is known by the number of the one before it, and by the two terms that it adds.
    let mut numbers: FxHashMap<(Option<usize>, &Term, &Term), usize> = FxHashMap::default();
    let mut carried: Vec<(usize, BTreeSet<Var>)> = Vec::new();
    let mut paths: Vec<Vec<usize>> = Vec::new();
    for (number, rule) in rules.iter().enumerate() {
        let mut last_use = vec![0; rule.var_bound() as usize];
        for (place, term) in rule.terms().enumerate() {
            term.vars().into_iter().for_each(|x| last_use[x as usize] = place);
        }
        let (mut path, mut pattern, mut bound) = (Vec::new(), &rule.lhs, 0);
        for (k, condition) in rule.conditions.iter().enumerate() {
            let prefix =
                *numbers.entry((path.last().copied(), pattern, &condition.lhs)).or_insert_with(|| {
                    carried.push((number, BTreeSet::new()));
                    carried.len() - 1
                });
            bound = pattern.var_bound().max(condition.lhs.var_bound()).max(bound);
            let is_kept = |x: &Var| carry == Carry::All || last_use[*x as usize] > 2 * k + 1;
            carried[prefix].1.extend((0..bound).filter(is_kept));
            path.push(prefix);
            pattern = &condition.rhs;
        }
        paths.push(path);
    }
    let taken: FxHashSet<String> = signature.symbols().map(|(_, symbol)| symbol.name.clone()).collect();
    let mut names = (1..).map(|number| format!("U{number}")).filter(|name| !taken.contains(name));
    let symbol = |(rule, variables): &(usize, BTreeSet<Var>)| {
        let active = (2..).zip(variables).filter(|(_, x)| is_active(*rule, **x)).map(|(i, _)| i);
        let map = Evaluation::Map(std::iter::once(1).chain(active).collect());
        signature.add(Symbol::derived(names.next().unwrap_or_default(), 1 + variables.len(), map))
    };
    let symbols: Vec<_> = carried.iter().map(symbol).collect();
    let split = |(rule, path): (&Rule, Vec<usize>)| {
        let (mut lhs, mut stages) = (rule.lhs.clone(), Vec::new());
        for (condition, prefix) in rule.conditions.iter().zip(path) {
            let variables = carried[prefix].1.iter().copied().map(Term::var);
            let around = |side: &Term| {
                Term::app(symbols[prefix], std::iter::once(side.clone()).chain(variables.clone()).collect())
            };
            stages.push(Rule::new(&lhs, &around(&condition.lhs)));
            lhs = around(&condition.rhs);
        }
        stages.push(Rule::new(&lhs, &rule.rhs));
        stages
    };
    rules.iter().zip(paths).map(split).collect()
}

/// The context-sensitive system of all stages, with the carried variables frozen, and for each of
/// its rules the number of a rule that it is a stage of.
pub fn unravelled(goal: &Termination, carry: Carry) -> (Termination, Vec<usize>) {
    let mut signature = Signature::clone(&goal.signature);
    let stages = stages(&mut signature, goal.system.rules(), carry, |_, _| false);
    let mut seen = FxHashSet::default();
    let numbered = stages.iter().enumerate().flat_map(|(rule, own)| own.iter().map(move |it| (it, rule)));
    let (rules, origins): (Vec<&Rule>, _) = numbered.filter(|(stage, _)| seen.insert(*stage)).unzip();
    let strategy = if signature.is_unrestricted() { Strategy::Full } else { Strategy::ContextSensitive };
    (Termination::new(&signature, Arc::new(rules.into_iter().cloned().collect()), strategy), origins)
}

/// From full or context-sensitive rewriting with conditions to context-sensitive rewriting without.
///
/// If the first `k - 1` conditions hold under `σ`, then `lσ` rewrites to `Uk(skσ, ..)`, by induction
/// on their derivations, and if all hold, to `rσ`. So a step becomes at least one step, and a descent
/// into a condition becomes at least one step that leaves `skσ` at an active position. A divergence
/// thus gives an infinite derivation.
///
/// That argument asks only that a stage applies under `σ`. So it does not matter that a stage is
/// shared, or forgets a variable that no later one mentions. A variable that nothing has bound is
/// on the right only in its first stage, and carried from there. Modulo axioms each step has the
/// same changes of representative around it as before. The converse fails: the stages add derivations.
pub fn unravel(goal: &Termination, carry: Carry) -> Result<Termination, Refusal> {
    require(
        matches!(goal.strategy, Strategy::Full | Strategy::ContextSensitive),
        "under this strategy a rule that fails would block steps",
    )?;
    require(goal.system.has_conditions(), "no rule has a condition")?;
    Ok(unravelled(goal, carry).0)
}
