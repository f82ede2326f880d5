//! What release 0.1.0 wrote or accepted keeps working. See `tests/certificates/README.md`.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::{Folder, LOOPING, Run, checkout, verdicts};

/// Each file of results, with the options of the run that wrote it.
const RUNS: [(&str, &str); 2] = [
    ("plain.jsonl", "--timeout 1 --threads 1"),
    (
        "options.jsonl",
        "--timeout 1 --threads 1 --strategy innermost --ground --ordering lpo,poly,subterm --name tuned \
         --shard 1/1 --certificates proofs",
    ),
];

fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(checkout("tests/certificates/0.1.0").join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect()
}

/// Replays the certificate of every problem in the folder, and counts them.
fn replay(folder: &str) -> usize {
    let mut problems = files_in(folder);
    problems.retain(|path| path.extension().is_some_and(|it| it != "json"));
    let scratch = Folder::with(&[]);
    for problem in &problems {
        let name = problem.file_stem().unwrap().to_str().unwrap();
        let ground = if name.starts_with("ground-") { "--ground" } else { "" };
        let verdict = if name.ends_with("loop") { "NO" } else { "YES" };
        for format in ["", "--format text"] {
            let mut check = scratch.command(&format!("check {ground} {format}"));
            let output = check.arg(problem).arg(problem.with_extension("json")).output().unwrap();
            assert_eq!(Run::from(output).verdict(), verdict, "{name}");
        }
    }
    problems.len()
}

fn saved_runs() -> Folder {
    let folder = Folder::with(&[]);
    for part in ["", "suite/"] {
        for file in files_in(&format!("results/{part}")) {
            let name = format!("{part}{}", file.file_name().unwrap().display());
            folder.write(&name, &fs::read_to_string(&file).unwrap());
        }
    }
    folder
}

/// Whether `new` has every field of `old`. Times may differ in their last digit, once parsed.
fn keeps(new: &Value, old: &Value) -> bool {
    match old {
        Value::Object(fields) => fields.iter().all(|(name, value)| keeps(&new[name], value)),
        Value::Number(old) => new.as_f64().is_some_and(|new| (new - old.as_f64().unwrap()).abs() < 1e-9),
        _ => new == old,
    }
}

#[test]
fn the_certificates_that_it_wrote_replay() {
    assert_eq!(replay("written"), 26);
}

#[test]
fn the_certificates_that_it_accepted_replay() {
    assert_eq!(replay("accepted"), 21);
}

#[test]
fn its_results_are_read_with_every_field() {
    let folder = saved_runs();
    for ((file, _), totals) in RUNS.into_iter().zip(["5 2 1 1 1 1.03", "5 1 1 1 2 1.03"]) {
        assert_eq!(
            folder.run(&format!("summary {file} --out again.jsonl --overwrite")).exits(0).row("total"),
            totals
        );
        let (old, new) = (folder.results(file), folder.results("again.jsonl"));
        assert_eq!(new.len(), old.len());
        for (new, old) in new.iter().zip(&old) {
            assert!(keeps(new, old), "{new}\n{old}");
        }
    }
    let compared = folder.run("compare plain.jsonl options.jsonl").exits(0);
    assert!(compared.row("plain").starts_with("3 2 1 ") && compared.row("tuned").starts_with("2 1 1 "));
}

#[test]
fn its_runs_are_resumed() {
    for (file, options) in RUNS {
        let folder = saved_runs();
        let before = folder.read(file);
        folder.write("suite/new.trs", &LOOPING.replace("(RULES", "(RULES a -> b "));
        folder.run(&format!("bench suite {options} --out {file}")).exits(0).notes("resuming: 5 of 6");
        assert!(folder.read(file).starts_with(&before));
        // On a busy machine the run's limit of one second may be too short for a verdict.
        let added = verdicts(&folder.results(file)[5..]);
        assert!(added == ["suite/new.trs NO"] || added == ["suite/new.trs MAYBE"], "{added:?}");
        assert!(folder.run(&format!("summary {file}")).exits(0).row("total").starts_with("6 "));
    }
}
