//! Random proofs. Whatever the kernel accepts in full must be about a system that terminates.

use super::super::bridge::Sample;
use super::orderings::ordering;
use super::{Dice, Tally, diverges, for_random_systems};
use crate::kernel::induction::{Induction, Move, Reason};
use crate::kernel::obligations::{Descent, Obligations};
use crate::kernel::ordering::{Decrease, Ordering};
use crate::kernel::{Goal, Step, Termination};
use crate::rewrite::Strategy;
use crate::term::{Signature, Sym, Term};

/// The numbers of the strict comparisons, if the kernel takes the ordering.
fn strict<'t>(
    order: &Ordering,
    signature: &Signature,
    sides: impl Iterator<Item = (&'t Term, &'t Term)>,
) -> Vec<usize> {
    let Ok(mut judge) = order.judge(signature) else { return Vec::new() };
    sides
        .enumerate()
        .filter(|(_, (s, t))| judge.compare(s, t) == Ok(Decrease::Strict))
        .map(|(i, _)| i)
        .collect()
}

fn for_termination(goal: &Termination, orders: bool, dice: &mut Dice) -> Option<Step> {
    Some(match goal.strategy {
        Strategy::Innermost if dice.percent(15) => Step::Relax(Strategy::Full),
        Strategy::Local if dice.percent(15) => Step::Relax(Strategy::ContextSensitive),
        Strategy::Innermost | Strategy::Local => {
            let induction = Induction::new(goal).ok()?;
            let stops = |state| vec![Move::Stop(Reason::Hypothesis); induction.narrow(&state).unwrap().len()];
            Step::Induction(
                induction
                    .references()
                    .flat_map(|state| [vec![Move::Narrow], stops(state)])
                    .flatten()
                    .collect(),
            )
        }
        _ if !orders || dice.percent(35) => Step::DependencyPairs,
        _ => {
            let ordering = ordering(&goal.signature, dice);
            let rules = strict(
                &ordering,
                &goal.signature,
                goal.system.rules().iter().map(|rule| (&rule.lhs, &rule.rhs)),
            );
            rules.first()?;
            Step::RemoveRules { ordering, rules }
        }
    })
}

fn for_obligations(goal: &Obligations, orders: bool, dice: &mut Dice) -> Option<Step> {
    let (cycles, signature) = (goal.cycles(), &goal.theory.signature);
    if cycles.len() != 1 || cycles[0].len() < goal.pairs.len() {
        return Some(Step::Components(cycles));
    }
    let descent = dice.among(&[Descent::Size, Descent::Termination]);
    let step = match dice.below(if orders { 6 } else { 2 }) {
        0 => return Some(Step::SizeChange(descent)),
        1 => {
            let projection: Vec<(Sym, usize)> =
                signature.symbols().map(|(f, symbol)| (f, dice.below(symbol.arity.max(1)))).collect();
            let projected = |call: &Term| projection[call.root().unwrap().index()].1;
            let descends = |&i: &usize| {
                goal.descent(descent, i, projected(&goal.pairs[i].lhs), projected(&goal.pairs[i].rhs))
                    == Decrease::Strict
            };
            let pairs: Vec<usize> = (0..goal.pairs.len()).filter(descends).collect();
            pairs.first()?;
            Step::Subterm { descent, projection, pairs }
        }
        _ => {
            let ordering = ordering(signature, dice);
            let pairs = strict(&ordering, signature, goal.pairs.iter().map(|pair| (&pair.lhs, &pair.rhs)));
            let mut rules = Vec::new();
            if ordering.is_monotone(signature) {
                let (all, usable) = (goal.theory.system.rules(), goal.usable_rules(|_, _| true));
                let falling = strict(&ordering, signature, all.iter().map(|rule| (&rule.lhs, &rule.rhs)));
                rules.extend((0..all.len()).filter(|rule| !usable[*rule] || falling.contains(rule)));
            }
            pairs.first().or(rules.first())?;
            Step::Reduce { ordering, pairs, rules }
        }
    };
    Some(step)
}

fn attempt(sample: &Sample, dice: &mut Dice, tally: &mut Tally) {
    let (mut pending, mut proof) = (vec![Goal::from(sample.goal.clone())], Vec::new());
    // Orderings cost far more than all else, so only some proofs try them.
    let orders = dice.percent(8);
    for _ in 0..if orders { 24 } else { 8 } {
        let Some(goal) = pending.last() else { break };
        let step = match goal {
            Goal::Termination(goal) => for_termination(goal, orders, dice),
            Goal::Obligations(goal) => for_obligations(goal, orders, dice),
        };
        if let Some(subgoals) = step.as_ref().and_then(|step| step.apply(goal).ok()) {
            pending.pop();
            pending.extend(subgoals);
            proof.extend(step);
        }
    }
    if pending.is_empty() {
        assert!(!diverges(sample), "the system diverges, but the kernel accepts {proof:?}");
        for step in proof {
            tally.count(format!("{step:?}").split(|c: char| !c.is_alphabetic()).next().unwrap());
        }
    }
}

#[test]
fn no_random_proof_is_about_a_diverging_system() {
    let steps = [
        "Relax",
        "Induction",
        "DependencyPairs",
        "RemoveRules",
        "Components",
        "Subterm",
        "SizeChange",
        "Reduce",
    ];
    for_random_systems(2_000, attempt).assert_reached(steps);
}
