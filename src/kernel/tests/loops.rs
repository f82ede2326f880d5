use super::{Fixture, assert_refused};
use crate::kernel::Refusal;
use crate::kernel::looping::Loop;
use crate::rewrite::Rewrite;
use crate::term::Subst;

const BREAKS: &str = "breaks the strategy";

/// The loop that applies the first rule at the root of its left side and returns at `hole`.
fn one_step(fixture: &Fixture, hole: &[usize]) -> Loop {
    let rule = &fixture.goal.system.rules()[0];
    Loop {
        start: rule.lhs.clone(),
        steps: vec![Rewrite { position: Vec::new(), rule: 0, extra: Vec::new() }],
        hole: hole.to_vec(),
        subst: Subst::matching(&rule.lhs, rule.rhs.at(hole).unwrap()).unwrap_or_default(),
        grounding: Subst::default(),
    }
}

fn check(strategy: &str, rules: &str, hole: &[usize]) -> Result<(), Refusal> {
    let fixture = Fixture::new(strategy, rules);
    one_step(&fixture, hole).check(&fixture.goal)
}

#[test]
fn a_redex_may_straddle_two_contexts() {
    assert_refused(check("OUTERMOST", "g -> f(h(k(g))); k(f(x)) -> a", &[0, 0, 0]), BREAKS);
    assert_refused(check("OUTERMOST", "g -> f(h(k(g))); k(f(h(k(f(x))))) -> a", &[0, 0, 0]), BREAKS);
    assert_eq!(check("OUTERMOST", "g -> f(h(k(g))); k(h(x)) -> a", &[0, 0, 0]), Ok(()));
}

#[test]
fn a_context_may_grow_into_its_sibling() {
    let rules = |sibling| format!("g -> f(g, {sibling}); f(x, x) -> a");
    assert_refused(check("OUTERMOST", &rules("g"), &[0]), BREAKS);
    assert_eq!(check("OUTERMOST", &rules("a"), &[0]), Ok(()));
}

#[test]
fn a_late_round_counts() {
    assert_refused(check("INNERMOST", "f(x) -> f(s(x)); s(s(s(s(s(s(x)))))) -> a", &[]), BREAKS);
    assert_refused(check("INNERMOST", "f(x, y, z) -> f(y, z, h(a)); h(a) -> a", &[]), BREAKS);
    assert_refused(check("LOCAL", "f(x) -> f(s(x)); s(s(s(s(x)))) -> a", &[]), BREAKS);
    assert_eq!(check("LOCAL (s)", "f(x) -> f(s(x)); s(s(s(s(x)))) -> a", &[]), Ok(()));
}

#[test]
fn arguments_may_become_equal() {
    assert_refused(check("INNERMOST", "f(x, y, z) -> f(y, y, e(x, y)); e(x, x) -> a", &[]), BREAKS);
    assert_eq!(check("INNERMOST", "f(x, y, z) -> f(y, x, e(x, y)); e(x, x) -> a", &[]), Ok(()));
}

#[test]
fn the_hole_must_be_reached() {
    assert_refused(check("CONTEXTSENSITIVE (c)", "a -> c(a)", &[0]), BREAKS);
    assert_refused(check("LOCAL (c 0 1)", "a -> c(a); c(x) -> b", &[0]), BREAKS);
    assert_eq!(check("LOCAL (c 1 0)", "a -> c(a); c(x) -> b", &[0]), Ok(()));
    assert_refused(check("FULL", "f(a) -> c(f(b))", &[0]), "does not return");
}

#[test]
fn a_ground_question_needs_a_ground_loop() {
    let fixture = Fixture::new("INNERMOST", "f(x) -> f(s(x)); s(a) -> b").ground();
    let grounded =
        |value| Loop { grounding: Subst::from_iter([(0, fixture.term(value))]), ..one_step(&fixture, &[]) };
    assert_refused(grounded("y").check(&fixture.goal), "not ground");
    assert_refused(grounded("a").check(&fixture.goal), BREAKS);
    assert_eq!(grounded("b").check(&fixture.goal), Ok(()));
}

#[test]
fn a_loop_takes_real_steps() {
    let fixture = Fixture::new("FULL", "f(x) -> f(x)");
    let with = |steps| Loop { steps, ..one_step(&fixture, &[]) }.check(&fixture.goal);
    let step = |position: &[usize], rule| Rewrite { position: position.to_vec(), rule, extra: Vec::new() };
    assert_refused(with(Vec::new()), "no step");
    assert_refused(with(vec![step(&[], 1)]), "does not match");
    assert_refused(with(vec![step(&[7], 0)]), "does not match");
}
