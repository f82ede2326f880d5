//! The Maude rows of tests/extensions: each gets a right verdict, its certificate replays, and the real
//! Maude does not return on its witness.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::judge::{self, Fate};

/// Far more steps than any of these modules takes on a small term, if it returns.
const MAX_STEPS: usize = 2_000;

fn judge_row(file: &Path, options: &str, right: &str) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let certificate = folder.path().join("proof.json");
    let run = |command: &str, more: &[&str]| {
        let mut program = Command::new(env!("CARGO_BIN_EXE_rangifer"));
        let output = program
            .arg(command)
            .arg(file)
            .args(options.split(' '))
            .args(more)
            .arg(&certificate)
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
    };
    // Where no answer is a right one, the search may use all its time.
    let timeout = if right.contains("MAYBE") { "--timeout=4" } else { "--timeout=60" };
    let report = run("prove", &["--format=json", "--threads=1", timeout, "--certificate"])?;
    let report: Value = serde_json::from_str(&report).unwrap();
    let verdict = report["verdict"].as_str().unwrap();
    if !right.split(" or ").any(|answer| answer == verdict) {
        return Err(format!("expected {right}, got {verdict}"));
    }
    if verdict != "MAYBE" && run("check", &[])?.lines().next() != Some(verdict) {
        return Err("the certificate gives another verdict".into());
    }
    if verdict == "NO" {
        let witness = report["witness"].as_str().ok_or("there is no witness")?;
        let fates = judge::fates(&std::fs::read_to_string(file).unwrap(), &[witness.into()], MAX_STEPS);
        if fates != [Fate::Diverges] {
            return Err(format!("in Maude, {witness}: {fates:?}"));
        }
    }
    Ok(())
}

#[test]
fn every_program_gets_a_right_verdict() {
    if judge::is_missing() {
        return;
    }
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/extensions");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows = table.lines().map(|line| Vec::from_iter(line.split('\t')));
    let rows: Vec<Vec<&str>> = rows.filter(|row| row[0].ends_with(".maude")).collect();
    assert!(!rows.is_empty());
    let failure = |row: &Vec<&str>| {
        Some(format!("{} {}: {}", row[0], row[1], judge_row(&folder.join(row[0]), row[1], row[2]).err()?))
    };
    let failures: Vec<String> = rows.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} of {} fail:\n{}", failures.len(), rows.len(), failures.join("\n"));
}
