//! Divergence without a loop.

use crate::certified;

const HALVES: &str = "(VAR x y) (RULES run(yes, x, y) -> run(above(x, y), twice(x), s(y))
    above(s(x), s(y)) -> above(x, y)  above(s(x), 0) -> yes  twice(s(x)) -> s(s(twice(x)))  twice(0) -> 0)";

#[test]
fn a_recurrence_becomes_pattern_rules() {
    assert!(certified(HALVES, "").contains("<initialPumpingContext>"));
    let innermost = certified(HALVES, "--strategy innermost");
    assert!(innermost.contains("<switchFullStrategy>") && innermost.contains("<nonLoop>"));
}

#[test]
fn a_language_becomes_an_automaton_without_normal_forms() {
    // The last rule leaves every language, and no string has a constant.
    let sweep =
        "(VAR x) (RULES go(a(x)) -> a(a(go(x)))  go(end(x)) -> back(a(end(x)))  a(back(x)) -> back(a(x))
        top(back(x)) -> top(go(x))  top(x) -> stop(x))";
    let document = certified(sweep, "");
    assert!(document.contains("<ruleRemoval>") && document.contains("<notWNTreeAutomaton>"), "{document}");
}
