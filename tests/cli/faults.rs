//! The inputs of tests/faults, each of which once got a wrong answer or a misleading message.

use crate::programs::NO_MAUDE;
use crate::support::{Folder, Run, checkout};

fn path(file: &str) -> String {
    shlex::try_quote(checkout("tests/faults").join(file).to_str().unwrap()).unwrap().into()
}

/// Whether `run` gives `answer`: a verdict, `warning`, or `error naming WORD`.
fn gives(run: &Run, answer: &str) -> bool {
    // The path and the excerpt may hold any word, so only the cause counts.
    let cause = || run.err.lines().find_map(|line| Some(line.strip_prefix("error: ")?.split_once(": ")?.1));
    let is_warning = |line: &str| line.starts_with("warning: ") && !line.ends_with("built-in reader is used");
    match answer.strip_prefix("error naming ") {
        Some(word) => run.status == Some(2) && cause().is_some_and(|cause| cause.contains(word)),
        None if answer == "warning" => run.status == Some(0) && run.err.lines().any(is_warning),
        None => run.status == Some(0) && run.out.lines().next() == Some(answer),
    }
}

#[test]
fn every_input_gets_a_right_answer() {
    let table = std::fs::read_to_string(checkout("tests/faults/expected.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert!(!rows.is_empty());
    let failure = |(row, options): (&Vec<&str>, &str)| {
        let (file, right) = (row[0], row[2]);
        // Where no answer is a right one, the search may use all its time.
        let timeout = if right.contains("MAYBE") || right == "warning" { 3 } else { 20 };
        let run =
            Folder::with(&[]).run(&format!("prove {} --threads 1 --timeout {timeout} {options}", path(file)));
        let is_right = right.split(" or ").any(|answer| gives(&run, answer));
        (!is_right).then(|| {
            format!("{file} {options}: expected {right}, got {:?} {}", run.out.lines().next(), run.err)
        })
    };
    let programs = rows.iter().filter(|row| row[0].ends_with(".maude"));
    let runs = rows.iter().map(|row| (row, "")).chain(programs.map(|row| (row, NO_MAUDE)));
    let failures: Vec<String> = runs.filter_map(failure).collect();
    assert!(failures.is_empty(), "{} of {} fail:\n{}", failures.len(), rows.len(), failures.join("\n"));
}

#[test]
fn false_certificates_are_refused() {
    for (name, options) in
        [("irregular-list", ""), ("irregular-list-instance", ""), ("no-constant", "--ground")]
    {
        let (problem, certificate) = (path(&format!("{name}.trs")), path(&format!("{name}.json")));
        let run = Folder::with(&[]).run(&format!("check {problem} {certificate} {options}"));
        assert_eq!(run.exits(1).notes("refused: ").out, "", "{name}");
    }
}

#[test]
fn reserved_words_are_quoted_in_ari() {
    Folder::with(&[])
        .run(&format!("convert {} --to ari", path("arrow.ari")))
        .exits(0)
        .says("(rule (|->| x y) x)");
}
