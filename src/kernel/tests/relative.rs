use super::{Fixture, assert_refused, linear};
use crate::kernel::looping::Loop;
use crate::kernel::obligations::Descent;
use crate::kernel::ordering::Ordering;
use crate::kernel::ordering::path::PathOrder;
use crate::kernel::transform::{self, Algebra, Labelling, Propagation};
use crate::kernel::{Goal, Refusal, Step};
use crate::rewrite::Rewrite;
use crate::term::Subst;

/// Applies each step to the only goal that the one before leaves.
fn apply(fixture: &Fixture, steps: &[Step]) -> Result<Vec<Goal>, Refusal> {
    steps.iter().try_fold(vec![fixture.goal.clone().into()], |goals, step| step.apply(&goals[0]))
}

/// For each rule or obligation of the goal that `steps` leave, whether it is weak.
fn weakness(fixture: &Fixture, steps: &[Step]) -> Vec<bool> {
    match &apply(fixture, steps).unwrap()[..] {
        [Goal::Termination(goal)] => goal.system.rules().iter().map(|rule| rule.weak).collect(),
        [Goal::Obligations(goal)] => goal.pairs.iter().map(|pair| pair.weak).collect(),
        _ => panic!("not one goal"),
    }
}

fn full(rules: &str) -> Fixture {
    Fixture::new("FULL", rules)
}

#[test]
fn plain_steps_wait_until_all_rules_are_strict() {
    let fixture = full("a -> b; c ->= d(a, c); b ->= a");
    for step in [Step::DependencyPairs, Step::Innermost] {
        assert_refused(apply(&fixture, &[Step::Strengthen(vec![1]), step]), "weak rules");
    }
    assert!(apply(&fixture, &[Step::Strengthen(vec![1, 2]), Step::DependencyPairs]).is_ok());
    assert_refused(apply(&fixture, &[Step::Strengthen(vec![0])]), "strict already");
    assert_refused(apply(&fixture, &[Step::Strengthen(vec![3])]), "no such rule");
}

#[test]
fn only_weak_rules_may_be_left() {
    assert!(apply(&full("a ->= a; x ->= f(y)"), &[Step::NothingStrict]).unwrap().is_empty());
    assert_refused(apply(&full("a ->= a; b -> c"), &[Step::NothingStrict]), "a rule is strict");
    let steps = [Step::RelativePairs, Step::NothingStrict];
    assert!(apply(&full("f(a) -> b; f(x) ->= f(x)"), &steps).unwrap().is_empty());
    assert_refused(apply(&full("f(a) -> f(a); f(x) ->= f(x)"), &steps), "an obligation is strict");
}

#[test]
fn rule_removal_orients_the_weak_rules_too() {
    let removal = |rules| {
        let fixture = full(rules);
        let ordering = linear(&fixture.goal.signature, &[("s", &[1, 1])]);
        apply(&fixture, &[Step::RemoveRules { ordering, rules: vec![0] }])
    };
    assert!(removal("s(x) -> x; f(x, y) ->= f(y, x)").unwrap().is_empty());
    assert_refused(removal("s(x) -> x; f(x, y) ->= f(y, s(x))"), "rule 2 does not decrease");
}

#[test]
fn a_weak_rule_must_not_multiply_calls() {
    let pairs = |strategy, rules| apply(&Fixture::new(strategy, rules), &[Step::RelativePairs]);
    for strategy in ["FULL", "INNERMOST"] {
        assert_refused(pairs(strategy, "a -> b; c ->= d(a, c)"), "two calls");
        assert_refused(pairs(strategy, "a -> b; c ->= d(e, c); e ->= a"), "two calls");
        assert_refused(pairs(strategy, "a -> b; a ->= d(a, a)"), "two calls");
        assert_refused(pairs(strategy, "a -> b; c ->= d(x, c)"), "on the right only");
        assert!(pairs(strategy, "a -> b; c ->= d(c, c)").is_ok());
        assert!(pairs(strategy, "f(a) -> b; c ->= d(f(b), c)").is_ok());
        assert_refused(pairs(strategy, "f(a) -> b; c ->= d(f(e), c); e ->= a"), "two calls");
    }
    assert_refused(pairs("FULL", "a -> b; f(x) ->= d(x, f(x))"), "copies a variable");
    assert!(pairs("INNERMOST", "a -> b; f(x) ->= d(x, f(x))").is_ok());
    assert_refused(pairs("OUTERMOST", "a -> b; c ->= c"), "this strategy");
}

#[test]
fn a_strict_obligation_is_kept_beside_its_weak_twin() {
    assert_eq!(weakness(&full("f(x) ->= f(x); f(x) -> f(x)"), &[Step::RelativePairs]), [true, false]);
}

#[test]
fn a_descent_needs_weak_rules_that_do_not_undo_it() {
    let descent = |weak: &str| {
        let fixture = full(&format!("f(s(x)) -> f(x); {weak}"));
        let Goal::Obligations(goal) = &apply(&fixture, &[Step::RelativePairs]).unwrap()[0] else { panic!() };
        let (descent, projection) = (Descent::Termination, vec![(goal.pairs[0].lhs.root().unwrap(), 0)]);
        [Step::SizeChange(descent), Step::Subterm { descent, projection, pairs: vec![0] }]
            .map(|step| apply(&fixture, &[Step::RelativePairs, step]))
    };
    for weak in ["inf ->= s(inf)", "a ->= s(b); b ->= a"] {
        descent(weak).into_iter().for_each(|result| assert_refused(result, "descend for ever"));
    }
    for weak in ["r(x) ->= r(s(x)); r(x) ->= x", "s(t(x)) ->= t(s(x))"] {
        assert!(descent(weak).iter().all(Result::is_ok));
    }
}

#[test]
fn unusable_rules_are_spared_only_where_their_reducts_are_bounded() {
    let reduce = |weak: &str, path: bool, rules: Vec<usize>| {
        let fixture = full(&format!("f(s(x)) -> f(x); {weak}"));
        let ordering = match path {
            true => Ordering::Path(PathOrder { symbols: Default::default(), weights: None }),
            false => linear(&fixture.goal.signature, &[("s", &[1, 1])]),
        };
        apply(&fixture, &[Step::RelativePairs, Step::Reduce { ordering, pairs: vec![0], rules }])
    };
    let (random, renaming) = ("r(x) ->= r(s(x)); r(x) ->= x", "t(a) ->= s(a)");
    assert_refused(reduce("inf ->= s(inf)", false, vec![]), "rule 2 does not decrease");
    assert!(reduce(random, false, vec![]).is_ok());
    assert_refused(reduce(random, true, vec![]), "rule 2 does not decrease");
    assert!(reduce(renaming, false, vec![]).is_ok());
    assert_refused(reduce(renaming, false, vec![1]), "rule 2 does not decrease");
}

#[test]
fn transformed_rules_are_as_weak_as_their_originals() {
    let labelling = Labelling { algebra: Algebra::Roots, maximal: true, propagation: Propagation::Markers };
    let labelled = weakness(&full("a -> b; b ->= a"), &[Step::Label(labelling)]);
    assert_eq!(labelled, [false, true, true, true]);
    let fixture = full("ap(f, x) -> x; g ->= f");
    let application = fixture.goal.signature.find("ap").unwrap();
    assert_eq!(weakness(&fixture, &[Step::Uncurry(application)]), [true, false, true]);
}

#[test]
fn weak_rules_are_not_uncurried_innermost() {
    let fixture = Fixture::new("INNERMOST", "ap(f, a) -> ap(ap(f, a), w); w ->= w");
    let application = fixture.goal.signature.find("ap").unwrap();
    assert_refused(apply(&fixture, &[Step::Uncurry(application)]), "could block an uncurried rule");
}

#[test]
fn only_strings_are_reversed() {
    let fixture = full("a(b(x)) -> b(x); x ->= a(x)");
    let [Goal::Termination(reversed)] = &apply(&fixture, &[Step::Reverse]).unwrap()[..] else { panic!() };
    assert_eq!(reversed.system.rules()[0].lhs, fixture.term("b(a(x))"));
    assert_eq!(weakness(&fixture, &[Step::Reverse]), [false, true]);
    for rules in ["a(x) -> a(c)", "a(c) ->= c", "f(x, y) -> x"] {
        assert_refused(apply(&full(rules), &[Step::Reverse]), "strings");
    }
    assert_refused(apply(&Fixture::new("INNERMOST", "a(x) -> x"), &[Step::Reverse]), "only full");
}

/// Checks the loop of the first rule, in which `x` starts as `value`.
fn check_loop(strategy: &str, rules: &str, value: &str) -> Result<(), Refusal> {
    let fixture = Fixture::new(strategy, rules);
    let rule = &fixture.goal.system.rules()[0];
    let witness = Loop {
        start: rule.lhs.clone(),
        steps: vec![Rewrite { position: Vec::new(), rule: 0, extra: Vec::new() }],
        hole: Vec::new(),
        subst: Subst::matching(&rule.lhs, &rule.rhs).unwrap(),
        grounding: Subst::from_iter([(0, fixture.term(value))]),
    };
    witness.check(&fixture.goal)
}

#[test]
fn a_weak_loop_counts_only_if_it_doubles_a_strict_redex() {
    const WEAK: &str = "no strict step";
    assert_eq!(check_loop("FULL", "f(x) -> f(x); a ->= b", "b"), Ok(()));
    assert_eq!(check_loop("FULL", "f(x) ->= f(d(x, x)); a -> b", "a"), Ok(()));
    assert_refused(check_loop("FULL", "f(x) ->= f(d(x, x)); a -> b", "b"), WEAK);
    assert_refused(check_loop("FULL", "f(x) ->= f(d(x, x)); a ->= b", "a"), WEAK);
    assert_refused(check_loop("FULL", "f(x) ->= f(d(x, b)); a -> b", "a"), WEAK);
    assert_refused(check_loop("FULL", "f(x, y) ->= f(b, d(x, x)); a -> b", "a"), WEAK);
    assert_refused(check_loop("INNERMOST", "f(x) ->= f(d(x, x)); a -> b", "a"), WEAK);
}

#[test]
fn a_full_loop_says_nothing_of_innermost_relative_termination() {
    // Innermost, `a` only ever takes weak steps, and so the strict rule never applies to it.
    let fixture = Fixture::new("INNERMOST", "f(x) -> g(x); a ->= a");
    assert_refused(transform::unrestricted(&fixture.goal), "weak rules");
}
