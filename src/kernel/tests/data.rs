use super::obligations::{cycle, obligations};
use super::{Fixture, assert_refused};
use crate::kernel::lemmas::{Bound, Evaluation, Lemma, Lemmas, Move, Sizes};
use crate::kernel::linear::Multipliers;
use crate::kernel::obligations::Obligations;
use crate::kernel::ordering::polynomial::Monomial;
use crate::rewrite::Strategy;
use crate::term::{Sym, Term};

const EQUALITY: &str =
    "f(no, x) -> f(eq(x, x), x); eq(o, o) -> yes; eq(s(x), o) -> no; eq(s(x), s(y)) -> eq(x, y)";

fn lemma(fixture: &Fixture, evaluations: &[(&str, &str)]) -> Lemma {
    let evaluation =
        |(call, value): &(&str, &str)| Evaluation { call: fixture.term(call), value: fixture.term(value) };
    Lemma { evaluations: evaluations.iter().map(evaluation).collect(), ..Lemma::default() }
}

fn apply(lemma: usize, evaluations: &[usize]) -> Move {
    Move::Use { lemma, evaluations: evaluations.to_vec() }
}

/// The cycle of the first obligation.
fn first_cycle(strategy: &str, rules: &str) -> Obligations {
    let all = obligations(strategy, rules);
    all.restrict(&all.cycles().into_iter().find(|cycle| cycle[0] == 0).unwrap())
}

/// That cycle, and a proof with its call symbol as the head.
fn proof(strategy: &str, rules: &str, lemmas: Vec<Lemma>, moves: Vec<Move>) -> (Obligations, Lemmas) {
    let goal = first_cycle(strategy, rules);
    let heads = goal.pairs[0].lhs.root().into_iter().collect();
    (goal, Lemmas { sizes: Sizes::default(), lemmas, heads, moves })
}

#[test]
fn a_lemma_serves_its_own_proof_only_after_an_unfolding() {
    let lemmas = || vec![lemma(&Fixture::new("INNERMOST", EQUALITY), &[("eq(x, x)", "no")])];
    let run = |strategy, moves| {
        let (goal, proof) = proof(strategy, EQUALITY, lemmas(), moves);
        goal.by_lemmas(&proof)
    };
    let moves = vec![Move::Unfold(0), apply(0, &[0]), apply(0, &[0])];
    assert!(run("INNERMOST", moves.clone()).unwrap().iter().all(|goal| goal.pairs.is_empty()));
    assert_refused(run("FULL", moves.clone()), "not innermost");
    assert_refused(run("INNERMOST", moves[1..].to_vec()), "before an evaluation is unfolded");
    assert_refused(run("INNERMOST", moves[..2].to_vec()), "the moves end");
    assert_refused(run("INNERMOST", vec![Move::Unfold(0), Move::Stop]), "no head is called");
    assert_refused(run("INNERMOST", vec![Move::Unfold(0), Move::Follow]), "no chain");
    assert_refused(run("INNERMOST", vec![Move::Unfold(0), apply(0, &[1])]), "does not fit");
    assert_refused(run("INNERMOST", vec![Move::Unfold(0), Move::Refute(Multipliers(vec![]))]), "not refuted");
}

#[test]
fn a_lemma_uses_each_evaluation_once() {
    let twice = lemma(&Fixture::new("INNERMOST", EQUALITY), &[("eq(s(x), o)", "no"), ("eq(s(x), o)", "no")]);
    let (goal, proof) = proof("INNERMOST", EQUALITY, vec![twice], vec![Move::Unfold(0), apply(0, &[0, 0])]);
    assert_refused(goal.by_lemmas(&proof), "does not fit");
}

#[test]
fn sizes_are_natural_and_lemmas_are_closed() {
    let fixture = Fixture::new("INNERMOST", EQUALITY);
    let bounds = vec![Bound(vec![(1, vec![fixture.term("z")])])];
    let open = Lemma { bounds, ..lemma(&fixture, &[("eq(x, x)", "no")]) };
    let (goal, mut proof) = proof("INNERMOST", EQUALITY, vec![open], vec![]);
    assert_refused(goal.by_lemmas(&proof), "in no evaluation");
    let s = fixture.goal.signature.find("s").unwrap();
    proof.sizes.0.insert(s, vec![Monomial { coefficient: -1, arguments: vec![] }]);
    assert_refused(goal.by_lemmas(&proof), "a size is negative");
}

#[test]
fn heads_and_sizes_name_symbols() {
    let (goal, mut proof) = proof("INNERMOST", EQUALITY, vec![], vec![]);
    proof.heads = vec![Sym(99)];
    assert_refused(goal.by_lemmas(&proof), "a head is no symbol");
    proof.sizes.0.insert(Sym(99), Vec::new());
    assert_refused(goal.by_lemmas(&proof), "a missing symbol");
}

#[test]
fn a_small_proof_cannot_ask_for_much_work() {
    let fixture = Fixture::new("INNERMOST", EQUALITY);
    let plain = lemma(&fixture, &[("eq(x, x)", "no")]);
    let x = plain.evaluations[0].call.args()[0].clone();
    let refused = |used: Lemma, uses: usize| {
        let moves = [vec![Move::Unfold(0)], vec![apply(1, &[0]); uses]].concat();
        let (goal, proof) = proof("INNERMOST", EQUALITY, vec![plain.clone(), used], moves);
        assert_refused(goal.by_lemmas(&proof), "too large");
    };
    refused(Lemma { bounds: vec![Bound(vec![(1, vec![x.clone()]); 500]); 200], ..plain.clone() }, 1);
    let mut sparse = Lemma { bounds: vec![Bound(Vec::new())], ..plain.clone() };
    sparse.evaluations[0].call = sparse.evaluations[0].call.shift(4_000_000);
    refused(sparse, 400);

    let s = fixture.goal.signature.find("s").unwrap();
    let tower = (0..200).fold(x, |below, _| Term::app(s, vec![below]));
    let tall = Lemma { bounds: vec![Bound(vec![(1, vec![tower])])], ..plain.clone() };
    let (goal, mut proof) = proof("INNERMOST", EQUALITY, vec![tall], vec![Move::Refute(Multipliers(vec![]))]);
    proof.sizes.0.insert(s, vec![Monomial { coefficient: 0, arguments: vec![0] }; 10_000]);
    assert_refused(goal.by_lemmas(&proof), "too large");
}

#[test]
fn two_calls_merge_only_if_they_have_one_value() {
    let merge = |rules: &str| {
        let (goal, proof) = proof("INNERMOST", rules, vec![], vec![Move::Merge(0, 1)]);
        goal.by_lemmas(&proof)
    };
    assert!(
        merge("f(a, b) -> f(g(c), g(c)); g(x) -> h(x); h(c) -> a; h(d) -> b").unwrap()[0].pairs.is_empty()
    );
    assert_refused(merge("f(a, b) -> f(g(c), g(c)); g(x) -> a; g(x) -> b"), "two values");
}

#[test]
fn flow_analysis_finds_chains_innermost_once_a_rule_has_rebuilt_their_arguments() {
    const REBUILT: &str =
        "top(ok(x)) -> top(copy(x)); copy(a) -> ok(a); copy(c(x)) -> c(copy(x)); c(ok(x)) -> ok(c(x))";
    let goal = first_cycle("FULL", REBUILT);
    assert_refused(goal.by_flow(1), "may not be normal");
    assert_refused(goal.by_flow(0), "out of range");
    let both = goal.by_flow(2).unwrap();
    assert_eq!((both.strategy, both.system.rules().len()), (Strategy::Innermost, 5));
    let toyama = cycle("FULL", "f(a, b, x) -> f(x, x, g); g -> a; g -> b");
    assert_refused(toyama.by_flow(8), "may not be normal");
    assert_refused(cycle("CONTEXTSENSITIVE (c)", "f(c(x)) -> f(c(a))").by_flow(2), "maps or lists");
}
