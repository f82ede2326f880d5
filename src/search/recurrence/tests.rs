use super::RecurrenceSearch;
use crate::cpf;
use crate::kernel::{Claim, Termination};
use crate::rewrite::{Problem, Strategy};
use crate::term::with_deep_stack;

const ABOVE: &str = "above(s(x), s(y)) -> above(x, y)  above(s(x), z0) -> yes";
const ADD: &str = "add(s(x), y) -> add(x, s(y))  add(z0, y) -> y";

/// Whether a short search finds a recurrence, and one that can be exported if that is asked for.
fn finds(rules: &str, is_exported: bool) -> bool {
    let problem = Problem::parse(&format!("(VAR x y) (RULES {rules})")).unwrap();
    let goal = Termination::of(&problem, Strategy::Full, false);
    let mut search = RecurrenceSearch::new(&goal);
    let wanted =
        |found: &_| !is_exported || cpf::admits_claim(&goal, &Claim::Recurs(Clone::clone(found))).is_ok();
    with_deep_stack(|| (0..250).any(|_| search.advance(&wanted).is_some()))
}

#[test]
fn counters_that_stay_ahead_give_pattern_rules() {
    for rules in [
        format!("run(yes, x, y) -> run(above(x, y), s(s(s(x))), s(y))  {ABOVE}"),
        format!("run(yes, x) -> out(x, run(above(s(x), x), add(x, s(s(z0)))))  {ABOVE}  {ADD}"),
        format!(
            "run(yes, x, y) -> run(above(x, y), mul(x, s(s(z0))), s(y))  {ABOVE}  {ADD}
             mul(z0, y) -> z0  mul(s(x), y) -> add(y, mul(x, y))"
        ),
        "pour(x, n(y, y)) -> pour(n(x, x), y)  pour(x, leaf) -> pour(n(leaf, leaf), x)".into(),
        "grow(yes, x) -> grow(spine(x), n(x, x))  spine(n(x, y)) -> spine(x)  spine(leaf) -> yes".into(),
    ] {
        assert!(finds(&rules, true), "{rules}");
    }
}

#[test]
fn some_recurrences_are_beyond_pattern_rules() {
    let reverse = "rev(c(x, y)) -> snoc(rev(y), x)  rev(e) -> e  snoc(c(x, y), x) -> c(x, snoc(y, x))  snoc(e, x) -> c(x, e)";
    for rules in [
        format!("run(yes, x, y) -> run(above(x, y), add(x, x), s(y))  {ABOVE}  {ADD}"),
        "go(a(b(x))) -> a(b(go(x)))  go(end) -> back(a(b(end)))  a(b(back(x))) -> back(a(b(x)))  top(back(x)) -> top(go(x))".into(),
        format!("run(yes, x) -> run(list(x), c(a, rev(x)))  list(c(a, y)) -> list(y)  list(e) -> yes  {reverse}"),
    ] {
        assert!(finds(&rules, false), "{rules}");
    }
}

#[test]
fn counters_that_fall_behind_give_nothing() {
    for rules in [
        format!("run(yes, x, y) -> run(above(x, y), s(x), s(s(y)))  {ABOVE}"),
        "pour(x, s(y)) -> pour(s(x), y)  pour(s(x), z0) -> pour(z0, x)".into(),
        "run(yes, x) -> run(even(x), s(x))  even(s(s(x))) -> even(x)  even(z0) -> yes".into(),
    ] {
        assert!(!finds(&rules, false), "{rules}");
    }
}
