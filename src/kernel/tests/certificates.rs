use super::{Fixture, assert_refused};
use crate::kernel::obligations::{Assumption, Descent};
use crate::kernel::{Certificate, Claim, Refusal, Step, Theorem, Verdict, check};
use crate::rewrite::Strategy;

const RULES: &str = "f(s(x)) -> f(x); a -> b";
const SIZE_CHANGE: Step = Step::SizeChange(Descent::Termination);

fn establish(steps: &[Step]) -> Result<Theorem, Refusal> {
    let problem = Fixture::new("FULL", RULES).problem;
    Theorem::establish(&problem, Strategy::Full, false, Claim::Terminates(steps.to_vec()))
}

fn certificate() -> Certificate {
    establish(&[Step::DependencyPairs, SIZE_CHANGE]).unwrap().certificate().clone()
}

#[test]
fn a_proof_closes_every_goal_by_itself() {
    let assumption = Step::Assume(Assumption::Terminates(Fixture::new("FULL", RULES).term("f(x)")));
    assert_refused(establish(&[]), "ends before");
    assert_refused(establish(&[Step::DependencyPairs]), "ends before");
    assert_refused(establish(&[Step::DependencyPairs, Step::Open]), "leaves a goal open");
    assert_refused(establish(&[Step::DependencyPairs, assumption]), "assumption");
    assert_refused(establish(&[SIZE_CHANGE]), "this kind of goal");
    assert_refused(establish(&[Step::DependencyPairs, SIZE_CHANGE, SIZE_CHANGE]), "no goal is left");
}

#[test]
fn a_certificate_answers_its_own_question() {
    let against = |rules, strategy, ground| {
        check(&Fixture::new("FULL", rules).problem, &certificate(), strategy, ground)
    };
    assert_eq!(against(RULES, None, false), Ok(Verdict::Yes));
    assert_eq!(against("a -> b; f(s(y)) -> f(y)", None, false), Ok(Verdict::Yes));
    assert_refused(against("f(s(x)) -> f(x); a -> b; b -> a", None, false), "another rewrite system");
    assert_refused(against("f(s(x)) -> f(x); b -> a", None, false), "another rewrite system");
    assert_refused(against(RULES, Some(Strategy::Outermost), false), "not outermost");
    assert_refused(against(RULES, None, true), "ground terms");
}

#[test]
fn malformed_terms_and_symbols_are_refused() {
    let (problem, text) = (Fixture::new("FULL", RULES).problem, certificate().to_json());
    let changes = [
        ("\"0(x0)\"", "\"9(x0)\""),
        ("\"0(x0)\"", "\"0(x0,x0)\""),
        ("\"0(x0)\"", "\"0(x7)\""),
        ("\"arity\":1", "\"arity\":18446744073709551615"),
        ("\"name\":\"s\"", "\"name\":\"f\""),
    ];
    for (old, new) in changes {
        let changed = Certificate::from_json(&text.replace(old, new)).unwrap();
        assert_refused(check(&problem, &changed, None, false), "another rewrite system");
    }
    for term in ["", "0(", "0(x0))", "0()", "x4294967295", "-1"] {
        assert!(Certificate::from_json(&text.replace("0(x0)", term)).is_err(), "{term}");
    }
}
