//! What the cache saves: `cargo bench --bench cache`.
//!
//! Runs TRS_Innermost with and without `--no-cache`, and sums the time in Z3. A run that reaches the time limit
//! spends whatever it saves on more queries, so the target is about the problems that end earlier in both runs.
//! With `MAUDE_PROGRAMS` it also lints the files of the public modules. Each process has one thread. The exit
//! status is 1 unless the target is met on one of the two.

mod support;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use support::{PROGRAM, problems, prove, public_modules, sample, suite, timeout};

/// What going without the cache must cost.
const COST: f64 = 1.3;

const FLAGS: [&[&str]; 2] =
    [&["--format=json", "--threads=1"], &["--format=json", "--threads=1", "--no-cache"]];

/// The seconds in Z3 that a JSON report gives.
fn spent(report: &str) -> f64 {
    let number = report.rsplit_once("\"smt_seconds\":").and_then(|(_, rest)| rest.split([',', '}']).next());
    number.and_then(|it| it.trim().parse().ok()).unwrap_or(0.0)
}

/// Prints the seconds with and without the cache, and tells whether they meet the target.
fn judge(name: &str, [with, without]: [f64; 2]) -> bool {
    println!("{name}: {with:.2} s in Z3, {without:.2} s without the cache, {:.2} times", without / with);
    without / with >= COST
}

/// The seconds in Z3, and whether the run ended well before its limit.
fn run(file: &Path, flags: &[&str]) -> (f64, bool) {
    let flags = flags.iter().chain(&["--strategy=innermost"]).map(OsString::from);
    let (report, seconds) = prove(PROGRAM, &flags.chain([file.into()]).collect::<Vec<_>>());
    (spent(&report), seconds < 0.9 * timeout())
}

fn innermost() -> Option<bool> {
    let files = Some(sample(problems(&suite("TRS_Innermost")))).filter(|files| !files.is_empty())?;
    let mut runs: Vec<_> = files.iter().map(|file| FLAGS.map(|flags| run(file, flags))).collect();
    let sums = |runs: &[[(f64, bool); 2]]| [0, 1].map(|i| runs.iter().map(|run| run[i].0).sum());
    judge(&format!("TRS_Innermost, all {}", runs.len()), sums(&runs));
    runs.retain(|[with, without]| with.1 && without.1);
    Some(judge(&format!("TRS_Innermost, {} that end before the limit", runs.len()), sums(&runs)))
}

fn lint() -> Option<bool> {
    let mut files: Vec<PathBuf> = public_modules()?.into_iter().map(|(file, _)| file).collect();
    files.sort();
    files.dedup();
    let files = sample(files);
    let run = |flags: &[&str]| {
        let mut command = Command::new(PROGRAM);
        command.arg("lint").args(&files).args(flags).arg(format!("--timeout={}", timeout()));
        spent(&String::from_utf8_lossy(&command.output().expect("the program starts").stdout))
    };
    Some(judge(&format!("lint, {} Maude files", files.len()), FLAGS.map(run)))
}

fn main() -> ExitCode {
    let met: Vec<bool> = [innermost(), lint()].into_iter().flatten().collect();
    if met.is_empty() {
        println!("skipped: neither suite is there");
    }
    if met.is_empty() || met.contains(&true) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
