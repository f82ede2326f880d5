//! The reports and the workbench's server, through the program. `tests/browser` drives the pages.

mod conditions;
mod divergence;
mod documents;
mod server;
mod text;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

fn rangifer() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rangifer"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

fn succeeded(command: &mut Command) -> String {
    let Output { status, stdout, stderr } =
        command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let stdout = String::from_utf8_lossy(&stdout).into_owned();
    assert!(status.success(), "{command:?}\n{stdout}\n{}", String::from_utf8_lossy(&stderr));
    stdout
}

/// The report of `rangifer prove`. One thread makes it repeatable.
fn prove(file: impl AsRef<Path>, options: &[&str]) -> String {
    succeeded(rangifer().arg("prove").arg(file.as_ref()).args(["--threads", "1"]).args(options))
}

fn fixture(name: &str) -> PathBuf {
    Path::new("tests/reports/problems").join(name)
}

fn write(folder: &Path, name: &str, text: &str) -> PathBuf {
    let path = folder.join(name);
    fs::write(&path, text).unwrap();
    path
}

/// The report on a problem that is given as text.
fn prove_text(problem: &str, options: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    prove(write(folder.path(), "problem.trs", problem), options)
}

/// Prose may be wrapped anywhere, so runs of white space count as one space.
#[track_caller]
fn assert_says(report: &str, phrases: &[&str]) {
    let flat = report.split_whitespace().collect::<Vec<_>>().join(" ");
    for phrase in phrases {
        assert!(flat.contains(phrase), "no `{phrase}` in\n{report}");
    }
}
