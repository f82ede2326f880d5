//! Divergence without a loop.

use crate::certified;
use crate::support::Folder;

const HALVES: &str = "(VAR x y) (RULES run(yes, x, y) -> run(above(x, y), twice(x), s(y))
    above(s(x), s(y)) -> above(x, y)  above(s(x), 0) -> yes  twice(s(x)) -> s(s(twice(x)))  twice(0) -> 0)";

#[test]
fn a_recurrence_becomes_pattern_rules() {
    assert!(certified(HALVES, "").contains("<initialPumpingContext>"));
    let innermost = certified(&format!("{HALVES} (STRATEGY INNERMOST)"), "");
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

#[test]
fn a_recurrence_with_too_many_deep_positions_is_not_exported() {
    let folder = Folder::with(&[("problem", "(VAR x) (RULES f(x) -> f(x))")]);
    folder.run("prove problem --threads 1 --certificate proof.json").exits(0);
    let mut certificate: serde_json::Value = serde_json::from_str(&folder.read("proof.json")).unwrap();
    let (hole, deep) = ("1000000000", format!("{}x0{}", "0(".repeat(2_000), ")".repeat(2_000)));
    let instance = |terms: &[&str]| serde_json::json!({ "terms": terms, "counts": {} });
    certificate["claim"] = serde_json::json!({ "recurs": {
        "lemmas": [],
        "start": format!("0({deep})"),
        "moves": [{ "context": hole, "reason": { "rule": 0 }, "instance": instance(&[&deep]) }],
        "context": hole,
        "instance": instance(&[]),
    }});
    folder.write("proof.json", &certificate.to_string());
    folder.run("check problem proof.json").exits(0);
    folder.run("check problem proof.json --format cpf2").refuses("too large to be written out");
}
