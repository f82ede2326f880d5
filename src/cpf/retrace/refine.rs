//! Narrowing, rewriting and instantiation. CeTA computes the new pairs itself, and asks that each be an
//! instance of one that it is given.

use super::graph::Successors;
use super::rules::{Written, as_rule};
use crate::cpf::gap::{Gap, require};
use crate::cpf::model::{PairStep, Reduction};
use crate::kernel::obligations::{Obligations, Refinement};
use crate::rewrite::Rule;
use crate::term::{Subst, Unifier};

pub fn retrace(
    goal: &Obligations,
    rules: &Written,
    number: usize,
    refinement: &Refinement,
) -> Result<PairStep, Gap> {
    let (theory, old) = (&goal.theory, &goal.pairs[number]);
    let (pair, others) = (as_rule(old), 0..goal.pairs.len());
    let new: Vec<Rule> = goal.refinements(number, refinement)?.iter().map(as_rule).collect();
    let successors = Successors::of(goal, number);
    Ok(match refinement {
        Refinement::Instantiate => {
            let before = others.map(|first| Successors::of(goal, first)).filter(|it| it.include(number));
            covers(&new, before.filter_map(|first| first.forward(number)))?;
            PairStep::Instantiate { pair, instances: new }
        }
        Refinement::InstantiateForward => {
            let after = others.filter(|&second| successors.include(second));
            let substs = after.filter_map(|second| successors.backward(second));
            covers(&new, substs.map(|subst| pair.map(|term| subst.apply(term))))?;
            let usable = theory.is_innermost().then(|| rules.select(&theory.system, &successors.rules()));
            PairStep::InstantiateForward { pair, instances: new, usable }
        }
        Refinement::Narrow(position) => {
            let after = others.filter(|&second| successors.include(second));
            require(
                must_be_rewritten(goal, number, position, after),
                "CeTA does not see that a step must be taken in the subterm",
            )?;
            PairStep::Narrow { pair, position: position.clone(), narrowings: new }
        }
        Refinement::Rewrite(step) => {
            let redex = old.rhs.at(&step.position).zip(step.apply(&theory.system, &old.rhs));
            let (redex, reduct) = redex.ok_or(Gap::new("the rule does not match"))?;
            let demand = theory.estimate(redex, &mut theory.knowledge(&old.lhs, &old.rhs)).demand;
            let usable = rules.select(&theory.system, &theory.usable_rules([&demand], |_, _| true));
            let rule = rules.variants(&theory.system).swap_remove(step.rule);
            let result = Rule::new(&old.lhs, &reduct);
            let step = Reduction { position: step.position.clone(), rule, result: reduct };
            PairStep::Rewrite { pair, step, result, usable }
        }
        #[allow(unreachable_patterns)]
        other => return Err(Gap::unknown(other)),
    })
}

fn covers(given: &[Rule], mut needed: impl Iterator<Item = Rule>) -> Result<(), Gap> {
    let generalises = |general: &Rule, special: &Rule| {
        let mut subst = Subst::default();
        subst.extend_match(&general.lhs, &special.lhs) && subst.extend_match(&general.rhs, &special.rhs)
    };
    require(
        needed.all(|special| given.iter().any(|general| generalises(general, &special))),
        "CeTA's estimate gives a more general instance",
    )
}

/// CeTA's test: the subterm holds a redex of an innermost chain, or else nothing above it changes, and it
/// does not unify with what any of the `successors` has in its place.
fn must_be_rewritten(
    goal: &Obligations,
    number: usize,
    position: &[usize],
    mut successors: impl Iterator<Item = usize>,
) -> bool {
    let (theory, pair) = (&goal.theory, &goal.pairs[number]);
    let Some(subterm) = pair.rhs.at(position) else { return false };
    if theory.is_innermost() && !theory.may_be_evaluated(subterm) {
        return true;
    }
    let is_apart = |second: usize| {
        let (lhs, offset) = (&goal.pairs[second].lhs, pair.var_bound());
        lhs.at(position).is_some_and(|pattern| {
            Unifier::of(subterm, pattern, offset).is_none_or(|mut unifier| {
                !theory.may_start(&unifier.apply(&pair.lhs, 0))
                    || !theory.may_start(&unifier.apply(lhs, offset))
            })
        })
    };
    goal.estimate(number).cap.at(position).is_some() && successors.all(is_apart)
}
