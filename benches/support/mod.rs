//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_rangifer");

/// `RANGIFER`, or else the program that `cargo bench` has built. That one starts more slowly than a release,
/// since the development dependencies add features to the others.
pub fn release() -> PathBuf {
    std::env::var_os("RANGIFER").map_or_else(|| PROGRAM.into(), PathBuf::from)
}

/// The folder of a suite of the Termination Problem Database, below `TPDB` or `../shared/tpdb/ari`.
pub fn suite(name: &str) -> PathBuf {
    let shared = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/tpdb/ari");
    std::env::var_os("TPDB").map_or_else(shared, PathBuf::from).join(name)
}

/// The problems in `folder`, in order.
pub fn problems(folder: &Path) -> Vec<PathBuf> {
    let files = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    files
        .map(walkdir::DirEntry::into_path)
        .filter(|it| it.extension().is_some_and(|it| it == "ari"))
        .collect()
}

/// Each module of `../shared/maude.tsv` with its file, if `MAUDE_PROGRAMS` names their folder.
pub fn public_modules() -> Option<Vec<(PathBuf, String)>> {
    let folder = PathBuf::from(std::env::var_os("MAUDE_PROGRAMS")?);
    let list = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/maude.tsv"))
        .expect("../shared/maude.tsv lists the modules");
    let rows = list.lines().skip(1).map(|row| Vec::from_iter(row.split('\t')));
    Some(rows.map(|row| (folder.join(row[0]).join(row[1]), row[2].into())).collect())
}

/// Every `EVERY`-th of `all`.
pub fn sample<T>(all: Vec<T>) -> Vec<T> {
    all.into_iter().step_by(number("EVERY", 1.0) as usize).collect()
}

/// The seconds for each run: `TIMEOUT`, or 10.
pub fn timeout() -> f64 {
    number("TIMEOUT", 10.0)
}

fn number(variable: &str, default: f64) -> f64 {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{variable} must be a number"));
    std::env::var(variable).map_or(default, parse)
}

/// The output of `program prove`, and the seconds of the whole process.
pub fn prove(program: impl AsRef<Path>, arguments: &[OsString]) -> (String, f64) {
    let mut command = Command::new(program.as_ref());
    // Cargo's search path would make the loader look for each library in several more folders.
    command.env_remove("LD_LIBRARY_PATH").stderr(Stdio::null());
    command.arg("prove").args(arguments).arg(format!("--timeout={}", timeout()));
    let started = Instant::now();
    let output = command.output().expect("the program starts");
    let seconds = started.elapsed().as_secs_f64();
    (String::from_utf8_lossy(&output.stdout).into(), seconds)
}

pub fn nest(symbol: &str, depth: usize, inner: &str) -> String {
    format!("{}{inner}{}", format!("{symbol}(").repeat(depth), ")".repeat(depth))
}
