//! The search for relative termination: which weak rules to make strict, and which usable rules count.

use std::sync::Arc;

use rangifer_encodings::{Shape, Template};

use super::attempt::Attempt;
use super::budget::Budget;
use super::context::Context;
use super::loops;
use super::ordering::{self, Removes};
use crate::kernel::obligations::Obligations;
use crate::kernel::relative::{self, Growth};
use crate::kernel::{Goal, Step, Termination};
use crate::rewrite::Strategy;

/// Whether `rules` alone soon loop, if they are all strict.
fn loop_alone(goal: &Termination, rules: &[usize]) -> bool {
    let strict = relative::strengthen(goal, rules).ok();
    strict.is_some_and(|goal| loops::is_near(&goal.with_system(goal.system.filter(|it| rules.contains(&it)))))
}

/// Makes every rule strict, unless that is seen to be hopeless.
pub fn strengthen(goal: &Termination) -> Attempt {
    let rules = goal.system.rules().iter().enumerate();
    let weak: Vec<usize> = rules.filter(|(_, rule)| rule.weak).map(|(number, _)| number).collect();
    match Attempt::chain(&goal.clone().into(), [Step::Strengthen(weak)]) {
        Attempt::Steps(_, goals) if matches!(&goals[..], [Goal::Termination(all)] if loops::is_near(all)) => {
            Attempt::Nothing
        }
        attempt => attempt,
    }
}

/// Dependency pairs, after the weak rules that are in their way have been made strict. With `shallow`,
/// so have those that keep chains from being minimal in a useful sense.
pub fn pairs(goal: &Termination, shallow: bool) -> Attempt {
    let strengthened = |rules: &[usize]| relative::strengthen(goal, rules).ok();
    let close = |mut chosen: Vec<usize>| loop {
        let rest = strengthened(&chosen)?;
        match relative::obstacles(&rest).ok()? {
            more if more.is_empty() => return Some((chosen, rest)),
            more => chosen.extend(more),
        }
    };
    let Some((mut chosen, mut rest)) = close(Vec::new()) else { return Attempt::Nothing };
    if shallow {
        let deep = relative::deep_rules(&rest.signature, &rest.system);
        let helps = goal.strategy == Strategy::Full
            && Growth::of(&rest.signature, &rest.system) == Growth::Unbounded
            && !loop_alone(&rest, &deep);
        match close([chosen, deep].concat()).filter(|_| helps) {
            Some(more) => (chosen, rest) = more,
            None => return Attempt::Nothing,
        }
    }
    if !rest.system.has_weak_rules() {
        return Attempt::Nothing;
    }
    chosen.sort_unstable();
    let first = (!chosen.is_empty()).then_some(Step::Strengthen(chosen));
    Attempt::chain(&goal.clone().into(), first.into_iter().chain([Step::RelativePairs]))
}

/// A reduction pair that orients the rules which the kernel will ask for.
pub fn reduce(
    goal: &Arc<Obligations>,
    template: Template,
    removes: Removes,
    context: &Context,
    budget: &Budget,
) -> Attempt {
    let is_natural = match template {
        Template::Polynomial { shape, .. } => !matches!(shape, Shape::Negative | Shape::Halves),
        Template::Matrix { arctic, .. } => !arctic,
        _ => false,
    };
    let growth = Growth::in_chains(goal);
    let spared =
        removes == Removes::NoRules && (growth == Growth::None || growth == Growth::Shallow && is_natural);
    let Some(arbitrary) = relative::without_minimality(goal).filter(|_| !spared) else {
        return ordering::reduce(goal, template, removes, context, budget);
    };
    match ordering::reduce(&Arc::new(arbitrary), template, removes, context, budget) {
        Attempt::Steps(steps, _) => {
            Attempt::chain(&Goal::Obligations(goal.clone()), steps.into_iter().take(1))
        }
        attempt => attempt,
    }
}
