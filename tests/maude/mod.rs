//! Maude programs: their verdicts, and their evaluation beside that of Maude itself.

mod differential;
mod extensions;
mod judge;
mod random;
mod verdicts;

use rangifer::{Cancel, Certificate, Options, Problem, Verdict, prove};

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

/// The certificate of a module as the built-in reader sees it.
fn plain_certificate(text: &str, options: &[&str]) -> serde_json::Value {
    let file = tempfile::NamedTempFile::new().unwrap();
    let own = ["--maude=none", "--certificate", file.path().to_str().unwrap()];
    assert_eq!(rangifer("prove", text, &[&own, options].concat()).status, Some(0));
    serde_json::from_str(&std::fs::read_to_string(file.path()).unwrap()).unwrap()
}

/// Why `check` refuses a certificate for that view of a module.
fn refusal_of(certificate: &serde_json::Value, text: &str, options: &[&str]) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, certificate.to_string()).unwrap();
    let run = rangifer("check", text, &[&[file.path().to_str().unwrap(), "--maude=none"], options].concat());
    assert_eq!(run.status, Some(1), "{}", run.err);
    run.err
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
    let refusal = refusal_of(&plain_certificate(&program("X"), &[]), &program("Z"), &[]);
    assert!(refusal.contains("sorts"), "{refusal}");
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

#[test]
fn a_variable_of_a_kind_is_an_error_term_that_equations_pass_on() {
    let program = |y: &str| {
        module(&format!(
            "op f : S S -> S [strat (0 2 0)] . op g : [S] -> S . eq f(X, Y) = c . eq g({y}) = f({y}, g({y})) ."
        ))
    };
    assert_ne!(verdict(&program("V:[S]")), Verdict::Yes);
    assert_eq!(verdict(&program("Y")), Verdict::Yes);
}

#[test]
fn a_variable_left_side_rewrites_the_variables_of_a_loop() {
    let program = |x: &str| module(&format!("op f : S -> S . eq f({x}) = f({x}) . eq Z = b [owise] ."));
    assert_ne!(verdict(&program("Z")), Verdict::No);
    assert_eq!(verdict(&program("X")), Verdict::No);
}

/// Whether the kernel wants a proof to begin by relaxing the lists, as its refusal of an empty one shows.
fn needs_relaxing(text: &str, ground: bool) -> bool {
    let options: &[&str] = if ground { &["--ground"] } else { &[] };
    let mut certificate = plain_certificate(text, options);
    certificate["claim"] = serde_json::json!({ "terminates": [] });
    refusal_of(&certificate, text, options).contains("BOOL")
}

#[test]
fn the_order_of_a_list_does_not_count_where_a_term_of_bool_may_block_an_equation() {
    for (body, is_blocked) in [
        ("op f : S S -> S [strat (0 2 0)] . eq f(a, X) = b .", true),
        ("op f : S S -> S [strat (0 2 0)] . eq f(X, s(a)) = b .", true),
        ("op f : S S -> S [strat (1 0)] . eq s(f(X, a)) = b .", true),
        ("op f : S S -> S . op l : S -> S [strat (0)] . eq f(X, X) = b .", true),
        ("op f : S S -> S [strat (0 2 0)] . eq f(X, s(Y)) = b .", false),
        ("op f : S S -> S [strat (1 0)] . eq f(f(a, X), Y) = b .", false),
        ("op f : S S -> S . eq f(X, X) = b .", false),
        ("op f : S S -> S [strat (0 2 0)] . eq f(a, X) = if true then a else b fi .", false),
    ] {
        assert_eq!(needs_relaxing(&module(body), false), is_blocked, "{body}");
    }
    let lazy = module("op f : S S -> S [strat (0 2 0)] . eq f(a, X) = b .");
    assert!(!needs_relaxing(&format!("set include BOOL off .\n{lazy}"), false));
    // `if p(a) then a else a fi` is ground, and stuck.
    let stuck = module("op p : S -> Bool . eq s(X) = a .");
    assert!(needs_relaxing(&stuck, true) && !needs_relaxing(&stuck, false));
}

#[test]
fn a_sort_test_sees_the_sort_of_the_value() {
    let text = module("op p : S -> Bool . eq b = a . eq p(X) = X :: A .");
    let results = ["p(b)", "p(c)"].map(|term| rangifer("rewrite", &text, &[term, "-q"]).out);
    assert_eq!(results, ["true\n", "false\n"]);
    assert_eq!(verdict(&text), Verdict::Yes);
}

#[test]
fn certificates_of_format_1_replay() {
    for (program, certificate, verdict) in [
        (include_str!("../../examples/stream.maude"), include_str!("format1/stream.json"), Verdict::Yes),
        (include_str!("../../examples/countdown.maude"), include_str!("format1/countdown.json"), Verdict::No),
        (include_str!("format1/imports.maude"), include_str!("format1/imports.json"), Verdict::Yes),
    ] {
        let (problem, certificate) =
            (Problem::parse(program).unwrap(), Certificate::from_json(certificate).unwrap());
        assert_eq!(rangifer::check(&problem, &certificate, None, false).unwrap(), verdict);
    }
}
