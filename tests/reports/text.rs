//! What the text and JSON reports say.

use std::process::Command;

use serde_json::{Value, json};

use super::*;

const INDUCTION: [&str; 2] = ["--method", "induction"];
const PLUS: &str = "(VAR n m) (STRATEGY INNERMOST) (RULES plus(n, 0) -> n  plus(n, s(m)) -> s(plus(n, m)))";

#[test]
fn a_tree_shows_its_steps_with_the_users_rules_and_the_papers_variables() {
    let report = prove_text(PLUS, &INDUCTION);
    assert!(report.starts_with("YES\n"));
    assert_says(
        &report,
        &[
            "under innermost rewriting",
            "all terms over the signature, with variables",
            "2. plus(n, s(m)) → s(plus(n, m))",
            "plus(X1, X2) Narrow ├─ rule 1, σ = (X2 = 0)",
            "└─ rule 2, σ = (X2 = s(X3)) s(plus(X1, X3))",
            "C ∋ plus(X1, s(X3)) > plus(X1, X3) (obligation 1)",
            "f#: a call of f",
        ],
    );
    assert_eq!(report.matches("plus(n, 0) → n").count(), 1);
}

#[test]
fn outermost_trees_show_renamings_and_disequalities() {
    assert_says(
        &prove("examples/outermost-fg.trs", &INDUCTION),
        &["renamed to f(x1')", "x1 ↠ g(a)", "x1 ≠ a"],
    );
}

#[test]
fn local_trees_show_lists_and_refutations() {
    let report = prove("examples/ite.trs", &["--method", "induction", "--ordering", "subterm"]);
    assert_says(&report, &["LS(ite) = [1, 0]", "no rule applies", "zero(X2)↓ = false", "A is unsatisfiable"]);
    assert!(!report.contains("does not end in 0"));
    assert_says(&prove("examples/evaluated-once.trs", &[]), &["holds a 0 but does not end in 0"]);
}

#[test]
fn a_maybe_says_what_is_open_and_why() {
    let report = prove(
        fixture("collatz.trs"),
        &["--method", "induction", "--ordering", "subterm", "--induction-ordering", "components"],
    );
    assert!(report.starts_with("MAYBE\n"));
    assert_says(
        &report,
        &["Still open: obligations", "of collatz and next", "← OPEN", "--assume-terminates"],
    );
}

#[test]
fn an_assumption_gives_maybe_and_is_listed() {
    let report = prove(fixture("collatz.trs"), &["--assume-terminates", "collatz(s(n))"]);
    assert!(report.starts_with("MAYBE\n"));
    assert_says(&report, &["terminates if every instance of collatz(s(x1)) terminates", "← ASSUMED"]);
}

#[test]
fn a_shared_term_of_huge_size_is_cut() {
    let folder = tempfile::tempdir().unwrap();
    let problem = write(folder.path(), "double.trs", "(VAR x) (RULES f(x) -> f(c(x, x))  f(x) -> f(a))");
    let saved = folder.path().join("loop.json");
    prove(&problem, &["--certificate", saved.to_str().unwrap()]);
    // A loop from f(a) that doubles the argument a hundred times before it returns.
    let mut certificate: Value = serde_json::from_slice(&fs::read(&saved).unwrap()).unwrap();
    let steps: Vec<Value> = (0..=100).map(|i| json!({ "position": [], "rule": i / 100 })).collect();
    let start = &certificate["rules"][1]["rhs"];
    certificate["claim"]["loops"] =
        json!({ "start": start, "steps": steps, "hole": [], "subst": [], "grounding": [] });
    fs::write(&saved, certificate.to_string()).unwrap();
    let report = succeeded(rangifer().arg("check").args([problem, saved]).args(["--format", "text"]));
    assert!(report.starts_with("NO\n") && report.contains("...") && report.len() < 2 << 20, "{report:.500}");
}

#[test]
fn guidance_shows_in_the_ordering() {
    assert_says(&prove_text(PLUS, &["--interpret", "s(x) = x + 7"]), &["[s](x1) = x1 + 7"]);
}

#[test]
fn json_numbers_refer_to_its_own_lists() {
    let json = prove("examples/plus.trs", &["--format", "json", "--method", "induction"]);
    let report: Value = serde_json::from_str(&json).unwrap();
    assert_eq!((&report["format"], &report["verdict"]), (&1.into(), &"YES".into()));
    assert_eq!(report["strategy"], "innermost");
    assert!(report["seconds"].is_f64() && report["stats"]["smt_queries"].is_u64());
    assert!(report["stats"]["cache_hits"].is_u64());
    let obligations = report["obligations"].as_array().unwrap();
    assert!(!obligations.is_empty());
    for (index, obligation) in obligations.iter().enumerate() {
        let step = &report["steps"][obligation["step"].as_u64().unwrap() as usize - 1];
        assert!(step["removed_obligations"].as_array().unwrap().contains(&(index + 1).into()));
    }
}

/// Runs the command of a NO report in a shell.
fn replay(report: &str) -> String {
    let line = report.lines().find_map(|line| line.trim().strip_prefix("rangifer ")).expect(report);
    let mut shell = Command::new("sh");
    shell.current_dir(env!("CARGO_MANIFEST_DIR"));
    succeeded(shell.args(["-c", &format!("\"$0\" {line}"), env!("CARGO_BIN_EXE_rangifer")]))
}

#[test]
fn the_command_of_a_loop_replays_it() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("(VAR x) (RULES f(x) -> g(f(s(x))))", &[][..]),
        ("(VAR x) (RULES f(x) -> g(f(s(x)), a))", &["--ground"]),
        ("(VAR x y) (STRATEGY OUTERMOST) (RULES f(g(a, b), b) -> f(x, y))", &[]),
        ("(VAR x) (STRATEGY LOCAL (c 2 0)) (RULES f(x) -> c(f(x), f(s(x))))", &[]),
        (
            "fmod M is sort N . op 0 : -> N . op _+_ : N N -> N . vars X Y : N . eq X + Y = Y + X . endfm",
            &["--maude", "none"],
        ),
        ("(VAR x) (STRATEGY INNERMOST) (RULES -(x) -> -(s(x)))", &[]),
    ];
    for (problem, options) in cases {
        let report = prove(write(folder.path(), "a loop.trs", problem), options);
        assert!(report.starts_with("NO\n"), "{report}");
        assert_says(&report, &["⟦", "C = ", "σ = "]);
        assert_says(&replay(&report), &[" 3. "]);
    }
    assert_says(&replay(&prove(fixture("odd-no.ari"), &[])), &[" 6. "]);
}

#[test]
fn a_certificate_renders_with_the_numbers_of_the_file_at_hand() {
    let folder = tempfile::tempdir().unwrap();
    let certificate = folder.path().join("proof.json");
    prove_text(PLUS, &["--method", "induction", "--certificate", certificate.to_str().unwrap()]);
    let check = |problem: &str| {
        let mut command = rangifer();
        command.arg("check").arg(write(folder.path(), "other.trs", problem)).arg(&certificate);
        command.args(["--format", "text"]).output().unwrap()
    };
    let swapped =
        check("(VAR a b) (STRATEGY INNERMOST) (RULES plus(a, s(b)) -> s(plus(a, b))  plus(a, 0) -> a)");
    assert_says(&String::from_utf8_lossy(&swapped.stdout), &["2. plus(a, 0) → a", "rule 2, σ = (X2 = 0)"]);
    let other = check("(VAR a) (STRATEGY INNERMOST) (RULES plus(a, 0) -> a)");
    assert_eq!((other.status.code(), other.stdout.len()), (Some(1), 0));
}

#[test]
fn the_reports_variables_differ_from_every_symbol() {
    let report = prove(fixture("odd-yes.ari"), &["--strategy", "innermost", "--method", "induction"]);
    assert_says(&report, &["σ = (Y1 = X1)", r#"2. <b>("(x), y) → "(<b>(x, y))"#]);
}

#[test]
fn a_control_character_in_a_name_shows_as_an_escape() {
    let report = prove_text("(format TRS) (fun |a\tz| 0) (fun b 0) (rule |a\tz| b)", &[]);
    assert_says(&report, &[r"1. a\tz → b"]);
}

#[test]
fn boolean_rings_are_proved_modulo_the_axioms() {
    let report = prove("examples/rings.trs", &["--ordering", "rpo"]);
    assert_says(&report, &["YES", "Rubio's recursive path order", "and: compares its flat arguments"]);
    let trees = prove("examples/rings.trs", &[&INDUCTION[..], &["--strategy", "innermost"]].concat());
    assert_says(&trees, &["YES", "Narrow", "and#(and("]);
}

#[test]
fn the_command_of_a_loop_modulo_axioms_replays_it() {
    let report: Value = serde_json::from_str(&prove("examples/regroup.trs", &["--format", "json"])).unwrap();
    let words = shlex::split(report["loop"]["command"].as_str().unwrap()).unwrap();
    assert!(words.last().unwrap().contains("=plus("));
    assert_says(&succeeded(rangifer().args(&words[1..])), &["After the given 9 steps"]);
}

#[test]
fn trees_take_conditions_and_axioms_together() {
    let problem = "(VAR x y r) (STRATEGY INNERMOST) (THEORY (AC bag))
        (RULES le(0, y) -> true  le(s(x), 0) -> false  le(s(x), s(y)) -> le(x, y)
               bag(one(x), one(y)) -> one(x) | le(x, y) -> true
               size(bag(one(x), r)) -> s(size(r)))";
    assert_says(&prove_text(problem, &INDUCTION), &["YES", "modulo the axioms"]);
}
