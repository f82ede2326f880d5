//! The paper's examples and the soundness traps of tests/cases. Each test names all rows that fail.

use crate::support::{Folder, Run, checkout};

struct Case {
    file: String,
    /// The file with its options.
    arguments: String,
    verdict: String,
    by_induction: bool,
}

fn cases() -> Vec<Case> {
    let table = std::fs::read_to_string(checkout("tests/cases/expected.tsv")).unwrap();
    let case = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let path = checkout("tests/cases").join(cells[0]);
        Case {
            file: format!("{} {}", cells[0], cells[1]),
            arguments: format!("{} {}", shlex::try_quote(path.to_str().unwrap()).unwrap(), cells[1]),
            verdict: cells[2].into(),
            by_induction: cells.get(3) == Some(&"yes"),
        }
    };
    table.lines().skip(1).map(case).collect()
}

#[track_caller]
fn all(chosen: impl Fn(&Case) -> bool, holds: impl Fn(&Case, &Folder) -> Result<(), String>) {
    let cases: Vec<Case> = cases().into_iter().filter(chosen).collect();
    assert!(!cases.is_empty());
    let failure = |case: &Case| Some(format!("{}: {}", case.file, holds(case, &Folder::with(&[])).err()?));
    let failures: Vec<String> = cases.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} of {} fail:\n{}", failures.len(), cases.len(), failures.join("\n"));
}

fn answers(run: Run, verdict: &str) -> Result<(), String> {
    match run.out.lines().next() {
        Some(found) if found == verdict && run.status == Some(0) => Ok(()),
        found => Err(format!("expected {verdict}, got {found:?} with status {:?} {}", run.status, run.err)),
    }
}

/// The verdict under `options`, with a certificate that `check` accepts.
fn is_proved(case: &Case, folder: &Folder, options: &str) -> Result<(), String> {
    let Case { arguments, verdict, .. } = case;
    answers(folder.run(&format!("prove {arguments} --timeout 20 --certificate c.json {options}")), verdict)?;
    answers(folder.run(&format!("check {arguments} c.json")), verdict)
}

#[test]
fn every_case_gets_its_verdict() {
    all(|_| true, |case, folder| is_proved(case, folder, ""));
}

#[test]
fn one_thread_without_the_cache_gives_the_same_verdicts() {
    all(|_| true, |case, folder| is_proved(case, folder, "--no-cache --threads 1"));
}

#[test]
fn induction_alone_proves_its_cases() {
    all(|case| case.by_induction, |case, folder| is_proved(case, folder, "--method induction"));
}

#[test]
fn induction_never_proves_a_diverging_case() {
    for options in ["", "--induction-ordering single", "--mode satisfiability"] {
        let line =
            |case: &Case| format!("prove {} --method induction --timeout 0.7 {options}", case.arguments);
        all(|case| case.verdict == "NO", |case, folder| answers(folder.run(&line(case)), "MAYBE"));
    }
}
