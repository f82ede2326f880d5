//! What the cache saves: `cargo bench --bench cache`.
//!
//! Runs TRS_Innermost, and with `MAUDE_PROGRAMS` the public modules, with and without `--no-cache`, and sums
//! the time in Z3. A run that reaches the time limit spends whatever it saves on more queries, so the target
//! is about the problems that end earlier in both runs. The exit status is 1 unless it is met on a suite.

mod support;

use std::ffi::OsString;
use std::process::ExitCode;

use support::{PROGRAM, problems, prove, public_modules, sample, suite, timeout};

/// What going without the cache must cost.
const COST: f64 = 1.3;

/// The seconds in Z3, and whether the run ended well before its limit.
fn run(arguments: &[OsString], flags: &[&str]) -> (f64, bool) {
    let flags = flags.iter().chain(&["--format=json"]).map(OsString::from);
    let (output, seconds) = prove(PROGRAM, &arguments.iter().cloned().chain(flags).collect::<Vec<_>>());
    let spent = output.split_once("\"smt_seconds\":").and_then(|(_, rest)| rest.split([',', '}']).next());
    (spent.and_then(|it| it.trim().parse().ok()).unwrap_or(0.0), seconds < 0.9 * timeout())
}

fn measure(name: &str, problems: Vec<Vec<OsString>>) -> bool {
    let both = |arguments: &Vec<OsString>| [run(arguments, &[]), run(arguments, &["--no-cache"])];
    let mut runs: Vec<_> = sample(problems).iter().map(both).collect();
    let report = |which: &str, runs: &[[(f64, bool); 2]]| {
        let [with, without] = [0, 1].map(|i| runs.iter().map(|run| run[i].0).sum::<f64>());
        let (count, cost) = (runs.len(), without / with);
        println!(
            "{name}, {count} {which}: {with:.2} s in Z3, {without:.2} s without the cache, {cost:.2} times"
        );
        cost
    };
    report("in all", &runs);
    runs.retain(|[with, without]| with.1 && without.1);
    report("that end before the limit", &runs) >= COST
}

fn main() -> ExitCode {
    let files = problems(&suite("TRS_Innermost")).into_iter();
    let rules: Vec<_> = files.map(|file| vec![file.into(), "--strategy=innermost".into()]).collect();
    let modules = public_modules().unwrap_or_default().into_iter();
    let modules = modules
        .map(|(file, name)| vec![file.into(), format!("--module={name}").into(), "--terms=data".into()]);
    let suites = [("TRS_Innermost", rules), ("Maude", modules.collect())].into_iter();
    let met: Vec<bool> = suites.filter(|it| !it.1.is_empty()).map(|(name, all)| measure(name, all)).collect();
    if met.is_empty() {
        println!("skipped: neither suite is there");
    }
    if met.is_empty() || met.contains(&true) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
