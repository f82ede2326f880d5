use std::sync::Arc;

use super::{Fixture, assert_refused, linear};
use crate::kernel::bounds::{Measure, Norm};
use crate::kernel::induction::{Induction, Move, Reason};
use crate::kernel::obligations::{Descent, Obligations, Refinement, dependency_pairs};
use crate::kernel::{Goal, Step};
use crate::rewrite::{Rewrite, Strategy};
use crate::term::Names;

/// The dependency pairs, or the obligations of trees of depth one.
pub(super) fn obligations(strategy: &str, rules: &str) -> Arc<Obligations> {
    let goal = Fixture::new(strategy, rules).goal;
    if matches!(goal.strategy, Strategy::Full | Strategy::ContextSensitive) {
        Arc::new(dependency_pairs(&goal).unwrap())
    } else {
        let induction = Induction::new(&goal).unwrap();
        let tree = |state| {
            [
                vec![Move::Narrow],
                vec![Move::Stop(Reason::Hypothesis); induction.narrow(&state).unwrap().len()],
            ]
        };
        let step = Step::Induction(induction.references().flat_map(tree).flatten().collect());
        let Some(Goal::Obligations(all)) = step.apply(&goal.into()).unwrap().pop() else { unreachable!() };
        all
    }
}

/// Those on the first cycle.
pub(super) fn cycle(strategy: &str, rules: &str) -> Obligations {
    let all = obligations(strategy, rules);
    all.restrict(&all.cycles().into_iter().next().unwrap_or_default())
}

fn spelled(goal: &Obligations) -> Vec<String> {
    let names = Names::new(&goal.theory.signature);
    goal.pairs.iter().map(|pair| format!("{} > {}", names.term(&pair.lhs), names.term(&pair.rhs))).collect()
}

#[test]
fn dependency_pairs_need_ordinary_rules_and_no_order() {
    assert_refused(dependency_pairs(&Fixture::new("INNERMOST", "a -> b").goal), "no dependency pairs");
    assert_refused(dependency_pairs(&Fixture::new("FULL", "a -> f(x)").goal), "on the right only");
    assert_refused(dependency_pairs(&Fixture::new("FULL", "x -> a").goal), "as its left side");
}

#[test]
fn a_frozen_call_counts_once_a_rule_can_expose_it() {
    for strategy in ["CONTEXTSENSITIVE (c)", "LOCAL (c)"] {
        assert!(cycle(strategy, "w -> out(c(w)); out(c(x)) -> c(x)").pairs.is_empty());
        assert!(spelled(&cycle(strategy, "w -> out(c(w)); out(c(x)) -> x")).contains(&"in#(w) > w#".into()));
    }
}

#[test]
fn the_graph_uses_normal_forms_only_where_the_strategy_gives_them() {
    let toyama = "f(a, b, x) -> f(x, x, x); g(x, y) -> x; g(x, y) -> y";
    assert!(cycle("INNERMOST", toyama).pairs.is_empty());
    assert_eq!(cycle("FULL", toyama).pairs.len(), 1);
}

#[test]
fn components_hold_every_cycle() {
    let goal = cycle("FULL", "f(x) -> g(x); g(x) -> f(x)");
    assert!(goal.split(&[vec![0, 1]]).is_ok());
    assert_refused(goal.split(&[]), "left out");
    assert_refused(goal.split(&[vec![0], vec![1]]), "left out");
    assert_refused(goal.split(&[vec![0, 1], vec![1]]), "listed twice");
    assert_refused(goal.split(&[vec![0, 1, 2]]), "unknown");
    assert_refused(goal.split(&[vec![1, 0]]), "not in order");
}

#[test]
fn a_reduction_pair_orients_the_usable_rules() {
    let reduce = |rules| {
        let goal = cycle("INNERMOST", rules);
        goal.reduce(&linear(&goal.theory.signature, &[("s", &[1, 1])]), &[0], &[])
    };
    assert!(reduce("f(s(x)) -> f(p(x)); p(x) -> x; q(x) -> s(x)").unwrap().pairs.is_empty());
    assert_refused(reduce("f(s(x)) -> f(p(x)); p(x) -> s(x)"), "rule 2 does not decrease weakly");
    assert_refused(reduce("f(s(x)) -> f(s(x))"), "obligation 1 does not decrease strictly");
}

#[test]
fn only_a_monotone_reduction_pair_removes_rules() {
    let goal = cycle("FULL", "f(x) -> f(p(x)); p(x) -> x");
    let forgetful = linear(&goal.theory.signature, &[("f#", &[0])]);
    assert!(goal.reduce(&forgetful, &[], &[]).is_ok());
    assert_refused(goal.reduce(&forgetful, &[], &[1]), "only a monotone");
    assert_refused(goal.reduce(&forgetful, &[], &[2]), "no such rule");
}

#[test]
fn innermost_removal_needs_monotony_only_where_the_removed_rules_apply() {
    let removal = |strategy, rhs: &str| {
        let goal = cycle(strategy, &format!("f(c(x, y)) -> f({rhs}); p(x) -> x"));
        let blind = linear(&goal.theory.signature, &[("c", &[0, 1, 0]), ("p", &[1, 1])]);
        goal.reduce(&blind, &[], &[1]).map(drop)
    };
    assert_refused(removal("INNERMOST", "c(x, p(y))"), "only a monotone");
    assert_refused(removal("FULL", "c(x, y)"), "only a monotone");
    assert_eq!(removal("INNERMOST", "c(x, y)"), Ok(()));
}

#[test]
fn a_descent_needs_its_reason() {
    let descends = |strategy, descent| {
        let goal = cycle(strategy, "f(s(x)) -> f(x)");
        let call = goal.pairs[0].lhs.root().unwrap();
        assert_refused(goal.subterm_criterion(descent, &[], &[0]), "no projection");
        assert_refused(goal.subterm_criterion(descent, &[(call, 1)], &[0]), "does not decrease");
        let projected = goal.subterm_criterion(descent, &[(call, 0)], &[0]).is_ok();
        assert_eq!(goal.size_change(descent).is_ok(), projected);
        projected
    };
    assert!(descends("FULL", Descent::Termination) && !descends("FULL", Descent::Size));
    assert!(descends("INNERMOST", Descent::Size) && !descends("INNERMOST", Descent::Termination));
    assert!(!descends("CONTEXTSENSITIVE (s)", Descent::Termination));
}

#[test]
fn a_terminating_argument_may_pass_through_a_frozen_place() {
    let rules = "f(s(x)) -> g(a, x); g(b, x) -> f(x); a -> b";
    let recursion = |strategy| {
        let all = obligations(strategy, rules);
        all.restrict(
            &(0..all.pairs.len())
                .filter(|&i| !all.pairs[i].rhs.args().is_empty())
                .take(2)
                .collect::<Vec<_>>(),
        )
    };
    assert_eq!(
        spelled(&recursion("CONTEXTSENSITIVE (g 1)")),
        ["f#(s(x1)) > g#(a, x1)", "g#(b, x1) > f#(x1)"]
    );
    assert_eq!(recursion("CONTEXTSENSITIVE (g 1)").size_change(Descent::Termination), Ok(()));
    let frozen = recursion("CONTEXTSENSITIVE (g 1) (s)");
    assert_refused(frozen.size_change(Descent::Termination), "no descending argument");
}

#[test]
fn size_change_follows_arguments_around() {
    assert_eq!(cycle("INNERMOST", "f(s(x), y) -> f(y, x)").size_change(Descent::Size), Ok(()));
    let trading = cycle("INNERMOST", "f(s(x), y) -> f(x, s(y)); f(x, s(y)) -> f(s(x), y)");
    assert_refused(trading.size_change(Descent::Size), "no descending argument");
}

#[test]
fn narrowing_needs_a_step_that_must_come() {
    let narrow = |strategy, rules, position: &[usize]| {
        cycle(strategy, rules).refine(0, &Refinement::Narrow(position.to_vec())).map(|goal| spelled(&goal))
    };
    assert_eq!(
        narrow("FULL", "f(a) -> f(b); b -> c; b -> a", &[]).unwrap(),
        ["f#(a) > f#(c)", "f#(a) > f#(a)"]
    );
    assert_refused(narrow("FULL", "f(x) -> f(g(x)); g(a) -> a", &[]), "without a step");
    assert_refused(narrow("FULL", "f(a, b, x) -> f(x, x, x)", &[]), "in two ways");
    assert_refused(narrow("FULL", "f(a) -> f(b); b -> a", &[0]), "no such narrowing");
    assert_refused(narrow("INNERMOST", "f(a, x) -> f(g(h(x)), x); g(y) -> a; h(b) -> b", &[0, 0]), "above");
    assert_refused(narrow("INNERMOST", "f(x) -> f(x)", &[3]), "no such position");
}

#[test]
fn rewriting_needs_one_normal_form() {
    let step = Refinement::Rewrite(Rewrite { position: vec![0], rule: 1, extra: Vec::new() });
    let rewrite = |strategy, rules| cycle(strategy, rules).refine(0, &step).map(|goal| spelled(&goal));
    assert_eq!(rewrite("INNERMOST", "f(a) -> f(b); b -> a").unwrap(), ["f#(a) > f#(a)"]);
    assert_refused(rewrite("INNERMOST", "f(a) -> f(b); b -> c; b -> a"), "overlap");
    assert_refused(rewrite("INNERMOST", "f(x) -> f(x); b -> a"), "does not match");
    assert_refused(rewrite("FULL", "f(a) -> f(b); b -> a"), "only innermost");
}

#[test]
fn instances_come_from_the_neighbours() {
    let goal = cycle("INNERMOST", "f(x, y) -> g(y, x); g(a, x) -> f(x, b)");
    let refined = |refinement| spelled(&goal.refine(0, &refinement).unwrap());
    assert!(refined(Refinement::Instantiate).contains(&"f#(x1, b) > g#(b, x1)".into()));
    assert!(refined(Refinement::InstantiateForward).contains(&"f#(x1, a) > g#(a, x1)".into()));
    assert_refused(goal.refine(2, &Refinement::Instantiate), "no such obligation");
}

#[test]
fn chains_become_innermost_only_without_overlaps() {
    assert!(cycle("FULL", "f(s(x)) -> f(x)").to_innermost().is_ok());
    assert_refused(cycle("FULL", "f(a) -> f(a); a -> b").to_innermost(), "overlaps an obligation");
    assert_refused(
        cycle("FULL", "f(a, b, x) -> f(x, x, x); g -> a; g -> b").to_innermost(),
        "not seen to join",
    );
    assert_refused(cycle("CONTEXTSENSITIVE (s)", "f(s(x)) -> f(x)").to_innermost(), "not full");
}

#[test]
fn a_counter_needs_a_bound_that_stays() {
    let bounded = |strategy, next: &str, argument| {
        let rules = "lt(x, o) -> no; lt(o, s(y)) -> yes; lt(s(x), s(y)) -> lt(x, y)";
        let goal = obligations(strategy, &format!("f(yes, x, y) -> {next}; {rules}"));
        let successor = goal.theory.signature.find("s").unwrap();
        goal.size_bounds(&Norm([(successor, Measure { weight: 1, arguments: vec![argument] })].into()))
    };
    assert_eq!(bounded("INNERMOST", "f(lt(x, y), s(x), y)", 0), Ok(()));
    assert_refused(bounded("INNERMOST", "f(lt(x, y), s(x), s(y))", 0), "go on for ever");
    assert_refused(bounded("INNERMOST", "f(lt(x, y), s(x), y)", 1), "missing symbol or argument");
    assert_refused(bounded("FULL", "f(lt(x, y), s(x), y)", 0), "not known to be evaluated");
}

#[test]
fn aliens_keep_to_themselves() {
    let without = |strategy, rules: &str| {
        let goal = cycle(strategy, &format!("f(s(x)) -> f(x); {rules}"));
        let rest = goal.without_aliens(&[goal.theory.signature.find("g").unwrap()])?;
        Ok(rest.theory.system.rules().len())
    };
    assert_eq!(without("FULL", "g(a) -> g(b)"), Ok(1));
    assert_refused(without("FULL", "g(a) -> b"), "to or from an alien");
    assert_refused(without("FULL", "g(a) -> g(b); e(x, x) -> a"), "not left-linear");
    assert_refused(without("INNERMOST", "g(a) -> g(b)"), "not minimal");
}
