//! No text makes the kernel panic, or accept a verdict that contradicts `tests/cases/expected.tsv`.

#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use rangifer::{Certificate, Problem, Strategy, check};

struct Case {
    problem: Problem,
    ground: bool,
    verdict: String,
}

/// The cases that are about their file's own strategy.
static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let case = |row: &str| {
        let fields: Vec<&str> = row.split('\t').collect();
        let problem = Problem::read(folder.join(fields[0])).unwrap();
        Case { problem, ground: fields[1].contains("--ground"), verdict: fields[2].into() }
    };
    table.lines().skip(1).filter(|row| !row.contains("--strategy")).map(case).collect()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(certificate) = Certificate::from_json(text) else { return };
    assert_eq!(Certificate::from_json(&certificate.to_json()).unwrap(), certificate);
    for case in CASES.iter() {
        if case.problem.strategy().unwrap_or(Strategy::Full) == certificate.strategy()
            && let Ok(verdict) = check(&case.problem, &certificate, None, case.ground)
        {
            assert_eq!(verdict.to_string(), case.verdict);
        }
    }
});
