//! Maude programs: their verdicts, and their evaluation beside that of Maude itself.

mod differential;

use rangifer::{Cancel, Options, Problem, Verdict, prove};

use crate::rangifer;

/// A module with the sorts `A < S`, some constructors and some variables.
fn module(body: &str) -> String {
    format!(
        "fmod M is sorts A S . subsort A < S . op a : -> A . ops b c : -> S . op s : S -> S .
         vars X Y : S . var Z : A . {body} endfm"
    )
}

fn verdict(text: &str) -> Verdict {
    let mut options = Options::default();
    options.timeout = std::time::Duration::from_secs(3);
    let problem = Problem::parse(text).unwrap_or_else(|error| panic!("{error}"));
    prove(&problem, &options, &Cancel::default()).unwrap().verdict()
}

#[test]
fn the_examples_get_their_verdicts() {
    assert_eq!(verdict(include_str!("../../examples/stream.maude")), Verdict::Yes);
    assert_eq!(verdict(include_str!("../../examples/countdown.maude")), Verdict::No);
    assert_eq!(verdict(&include_str!("../../examples/stream.maude").replace("strat (1 0)", "")), Verdict::No);
}

#[test]
fn well_sorted_loops_are_found() {
    for body in [
        "op f : S -> S . eq f(X) = f(s(X)) .",
        "op f : S -> S . eq f(Z) = s(f(Z)) .",
        "op f : S -> S . eq f(a) = a . eq f(X) = f(s(X)) [owise] .",
        "op f : S -> S . eq f(a) = f(a) . eq f(X) = a [owise] .",
    ] {
        assert_eq!(verdict(&module(body)), Verdict::No, "{body}");
    }
}

#[test]
fn a_loop_that_maude_cannot_run_is_no_answer() {
    for body in [
        // The second round has an argument of the wrong sort.
        "op f : S -> S . eq f(Z) = f(s(Z)) .",
        "op f : S -> S . eq f(Z) = f(b) .",
        // The ordinary equation comes first, at once or in the third round.
        "op f : S -> S . eq f(X) = a . eq f(X) = f(X) [owise] .",
        "op f : S -> S . eq f(s(s(X))) = a . eq f(X) = f(s(X)) [owise] .",
        "op f : S -> S . eq f(X) = a . eq f(X) = f(X) .",
        // The argument is evaluated before the `owise` equation is tried.
        "op f : S -> S [strat (0 1 0)] . eq b = c . eq f(c) = c . eq f(X) = f(b) [owise] .",
    ] {
        assert_ne!(verdict(&module(body)), Verdict::No, "{body}");
    }
}

#[test]
fn an_equation_that_maude_passes_over_gives_no_proof() {
    for (body, term) in [
        ("ops f g : S -> S . eq f(Z) = a . eq g(f(X)) = g(f(X)) .", "g(f(b))"),
        ("op f : S -> S [strat (0 1 0)] . eq f(Z) = a . eq b = f(b) .", "b"),
        ("op f : S -> S [strat (0 1 0)] . eq f(X) = a [owise] . eq b = f(b) .", "b"),
        // An error term has no sort, not even the greatest.
        ("op f : S -> S [strat (0 1 0)] . op p : A -> S . eq f(X) = a . eq b = f(p(b)) .", "b"),
    ] {
        let text = module(body);
        assert!(rangifer("rewrite", &text, &[term, "-q", "--max-steps", "50"]).err.contains("step limit"));
        assert_ne!(verdict(&text), Verdict::Yes, "{body}");
    }
}

#[test]
fn the_order_of_a_list_counts_where_sorts_always_fit() {
    let program =
        |list: &str| module(&format!("op f : S -> S [strat ({list})] . eq f(X) = a . eq b = f(b) ."));
    assert_eq!(verdict(&program("0 1 0")), Verdict::Yes);
    assert_eq!(verdict(&program("1 0")), Verdict::No);
}

#[test]
fn a_proof_that_needs_every_match_is_refused_for_narrower_sorts() {
    let program = |x: &str| module(&format!("op f : S -> S [strat (0 1 0)] . eq f({x}) = a . eq b = f(b) ."));
    let [wide, narrow] = ["X", "Z"].map(|x| Problem::parse(&program(x)).unwrap());
    let outcome = prove(&wide, &Options::default(), &Cancel::default()).unwrap();
    let refusal = rangifer::check(&narrow, outcome.certificate().unwrap(), None, false).unwrap_err();
    assert!(refusal.to_string().contains("sorts"), "{refusal}");
}

#[test]
fn subsorts_do_not_stand_in_the_way_of_a_proof() {
    assert_eq!(verdict(&module("op f : S -> S . eq f(Z) = a . eq f(s(X)) = s(f(X)) .")), Verdict::Yes);
}

#[test]
fn terms_are_read_and_shown_in_the_syntax_of_the_module() {
    let stream = include_str!("../../examples/stream.maude");
    let run = rangifer("rewrite", stream, &["if true then take(s s 0, from(N)) else nil fi"]);
    assert!(run.out.contains("rule 1: from(N) -> N : from(s N)"), "{}{}", run.out, run.err);
    assert!(run.out.ends_with(": N ; s N ; nil\n"), "{}", run.out);
    assert_eq!(rangifer("rewrite", stream, &["from(0)", "--module", "PEANO"]).status, Some(2));
}
