//! Conditional systems, from the proof to `check` and `rewrite`.

use super::*;

#[test]
fn a_tree_has_a_branch_for_each_condition() {
    let report = prove(fixture("conditions-yes.trs"), &["--strategy", "innermost", "--method", "induction"]);
    assert_says(&report, &["YES", "condition 2 of rule 7", "↓ = true", "↓ = pair("]);
}

#[test]
fn each_strategy_gets_both_verdicts_with_certificates() {
    let folder = tempfile::tempdir().unwrap();
    let certificate = folder.path().join("certificate.json");
    for strategy in ["full", "context-sensitive", "innermost", "local", "outermost"] {
        for (name, verdict) in [("conditions-yes.trs", "YES"), ("conditions-no.trs", "NO")] {
            let options = ["--strategy", strategy, "--certificate", certificate.to_str().unwrap()];
            assert!(prove(fixture(name), &options).starts_with(verdict), "{name}, {strategy}");
            let checked =
                succeeded(rangifer().arg("check").arg(fixture(name)).arg(&certificate).args(&options[..2]));
            assert_says(&checked, &[verdict]);
        }
    }
}

#[test]
fn a_descent_shows_the_derivations_of_the_conditions_before_it() {
    let phrases = ["into condition 2 of rule 1", "condition 1 of rule 1 holds by rule 2", "never ends"];
    assert_says(&prove(fixture("conditions-no.trs"), &[]), &phrases);
    assert_says(
        &prove(fixture("conditions-no.trs"), &["--format", "json"]),
        &["\"descent\"", "holds by rule 2"],
    );
}

#[test]
fn conditions_and_axioms_combine() {
    let yes = "(VAR x y n) (THEORY (AC u)) (RULES size(u(x, y)) -> s(n) | size(y) -> n)";
    assert_says(&prove_text(yes, &[]), &["YES", "modulo the axioms"]);
    let no = "(VAR x) (THEORY (AC p)) (RULES f(p(a, x)) -> f(p(x, a)) | g(x) -> p(b, c) g(b) -> p(c, b))";
    assert_says(&prove_text(no, &[]), &["NO", "rearranged by the axioms", "holds by rule 2"]);
}

#[test]
fn infeasible_conditions_and_finite_calls_are_explained() {
    assert_says(&prove_text("(RULES a -> a | b -> c)", &[]), &["YES", "condition 1 of rule 1", "never#"]);
    let parted = "(VAR x) (RULES k -> h(f(a), f(b)) h(x, x) -> g(x, x) g(d, e) -> k
                  f(x) -> x | x -> d
                  a -> d a -> e b -> d b -> e)";
    assert_says(&prove_text(parted, &[]), &["YES", "Unravelling"]);
}

fn rewrite(name: &str, arguments: &[&str]) -> Output {
    rangifer().arg("rewrite").arg(fixture(name)).args(arguments).output().unwrap()
}

#[test]
fn rewriting_solves_conditions_and_says_when_it_cannot() {
    for strategy in ["full", "innermost", "local", "outermost"] {
        let output = rewrite("conditions-yes.trs", &["div(s(s(s(0))), s(s(0)))", "--strategy", strategy]);
        assert_says(
            &String::from_utf8_lossy(&output.stdout),
            &["Result after", "pair(s(0), s(0))", "->* true"],
        );
    }
    let endless = rewrite("conditions-no.trs", &["f(b)"]);
    assert_says(&String::from_utf8_lossy(&endless.stdout), &["conditions of rule 1 was cut off"]);
    let refused = rewrite("conditions-no.trs", &["g(done)", "--steps", "root:2"]);
    assert!(!refused.status.success());
    assert_says(&String::from_utf8_lossy(&refused.stderr), &["conditions of the rule do not hold"]);
}
