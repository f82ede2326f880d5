use serde_json::{Value, json};

use super::{Fixture, assert_refused, linear};
use crate::kernel::Refusal;
use crate::kernel::ordering::{Decrease, Ordering};

/// The symbols are numbered `f` 0, `s` 1, `a` 2.
fn fixture() -> Fixture {
    Fixture::new("FULL", "f(s(x), y) -> a")
}

fn compare(ordering: &Ordering, s: &str, t: &str) -> Result<Decrease, Refusal> {
    let fixture = fixture();
    ordering.judge(&fixture.goal.signature)?.compare(&fixture.term(s), &fixture.term(t))
}

fn written(ordering: Value) -> Ordering {
    serde_json::from_value(ordering).unwrap()
}

fn polynomials(denominator: u32, symbols: Value) -> Value {
    json!({"denominator": denominator, "symbols": symbols})
}

#[test]
fn polynomials_are_exact_and_never_negative() {
    let signature = &fixture().goal.signature;
    let huge = linear(signature, &[("s", &[0, i64::MAX]), ("a", &[1])]);
    assert_eq!(compare(&huge, "s(s(s(a)))", "s(s(a))"), Ok(Decrease::Strict));
    assert_eq!(compare(&huge, "s(s(x))", "s(s(s(x)))"), Ok(Decrease::None));
    let predecessor = linear(signature, &[("s", &[-1, 1])]);
    assert_eq!(compare(&predecessor, "x", "s(x)"), Ok(Decrease::Weak));
    assert!(!predecessor.is_monotone(signature));
}

#[test]
fn malformed_polynomials_are_refused() {
    let judge = |denominator, symbols| {
        compare(&written(json!({"polynomial": polynomials(denominator, symbols)})), "a", "a")
    };
    let monomial =
        |coefficient: i64, arguments: &[usize]| json!({"coefficient": coefficient, "arguments": arguments});
    assert_refused(judge(0, json!({})), "denominator is 0");
    assert_refused(judge(1, json!({"9": []})), "unknown symbol");
    assert_refused(judge(1, json!({"1": [[monomial(1, &[1])]]})), "missing argument");
    assert_refused(judge(1, json!({"1": [[monomial(-1, &[0])]]})), "only a constant");
    assert_refused(
        judge(1, json!({"0": [[monomial(1, &[0, 1])]], "2": [[monomial(-1, &[])]]})),
        "products meet",
    );
}

#[test]
fn a_fraction_of_an_argument_is_not_monotone() {
    let half = json!({"1": [[{"coefficient": 1, "arguments": [0]}]]});
    assert!(!written(json!({"polynomial": polynomials(2, half)})).is_monotone(&fixture().goal.signature));
}

#[test]
fn matrices_keep_the_first_component_natural() {
    let judge = |arctic: bool, dimension: usize, matrix: Value, constant: Value| {
        let symbols = json!({"1": {"matrices": [matrix], "constant": constant}});
        let ordering = json!({"matrix": {"arctic": arctic, "dimension": dimension, "symbols": symbols}});
        compare(&written(ordering), "s(x)", "x")
    };
    assert_eq!(judge(false, 1, json!([1]), json!([1])), Ok(Decrease::Strict));
    assert_eq!(judge(false, 2, json!([1, 0, 0, 1]), json!([0, 1])), Ok(Decrease::Weak));
    assert_eq!(judge(true, 1, json!([1]), json!([null])), Ok(Decrease::Strict));
    assert_eq!(judge(true, 1, json!([0]), json!([5])), Ok(Decrease::Weak));
    assert_refused(judge(true, 1, json!([-1]), json!([null])), "below 0");
    assert_refused(judge(false, 1, json!([1]), json!([-1])), "negative");
    assert_refused(judge(false, 2, json!([1]), json!([0, 0])), "wrong shape");
    assert_refused(judge(false, usize::MAX, json!([]), json!([])), "out of range");
}

#[test]
fn a_path_order_follows_its_status() {
    let order =
        |status: Value| written(json!({"path": {"symbols": {"0": {"precedence": 1, "status": status}}}}));
    let (forward, multiset) = (order(json!({"lexicographic": [0, 1]})), order(json!({"multiset": [0, 1]})));
    assert_eq!(compare(&forward, "f(s(x), y)", "f(x, s(y))"), Ok(Decrease::Strict));
    assert_eq!(compare(&forward, "f(s(x), y)", "f(y, x)"), Ok(Decrease::None));
    assert_eq!(compare(&multiset, "f(s(x), y)", "f(x, s(y))"), Ok(Decrease::None));
    assert_eq!(compare(&multiset, "f(s(x), y)", "f(y, x)"), Ok(Decrease::Strict));
    assert_eq!(compare(&order(json!({"collapse": 1})), "f(s(x), y)", "y"), Ok(Decrease::Weak));
    assert_refused(compare(&order(json!({"multiset": [0, 0]})), "a", "a"), "twice");
    assert_refused(compare(&order(json!({"collapse": 2})), "a", "a"), "missing");
}

#[test]
fn weights_cover_the_compared_arguments() {
    let judge =
        |weights| compare(&written(json!({"path": {"symbols": {}, "weights": weights}})), "s(x)", "x");
    assert_eq!(judge(polynomials(1, json!({}))), Ok(Decrease::Strict));
    assert_refused(judge(polynomials(1, json!({"1": [[{"coefficient": 1}]]}))), "weighs less");
    assert_refused(judge(polynomials(2, json!({}))), "natural numbers");
}
