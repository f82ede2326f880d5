//! Whole-process time on Maude programs, Maude included: `cargo bench --bench programs`.
//!
//! Takes the median over the modules that `../shared/maude.tsv` lists in the folder `MAUDE_PROGRAMS`, or
//! else over the project's own, and runs families of modules at two sizes. The exit status is 1 if a
//! figure misses its target.

mod support;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;

const RUNS: usize = 5;
const MEDIAN_SECONDS: f64 = 0.3;
/// What ten times the equations may cost.
const GROWTH: f64 = 15.0;
const SMALL: usize = 200;

/// The seconds and the verdict of one run.
fn run(file: &Path, module: Option<&str>, timeout: &str) -> (f64, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rangifer"));
    command.arg("prove").arg(file).args(["--terms", "data", "--timeout", timeout]);
    command.args(module.map(|module| format!("--module={module}")));
    let started = Instant::now();
    let output = command.output().expect("the program starts");
    let verdict = String::from_utf8_lossy(&output.stdout).lines().next().unwrap_or("ERROR").into();
    (started.elapsed().as_secs_f64(), verdict)
}

fn median(mut runs: Vec<(f64, String)>) -> (f64, String) {
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    runs.swap_remove(runs.len() / 2)
}

/// Each file with its module.
fn modules() -> Vec<(PathBuf, Option<String>)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    if let Some(public) = support::public_modules() {
        return public.into_iter().map(|(file, module)| (file, Some(module))).collect();
    }
    let entries =
        |folder| std::fs::read_dir(root.join(folder)).expect("the project's programs are there").flatten();
    let files =
        ["examples", "tests/extensions", "tests/programs"].into_iter().flat_map(entries).map(|it| it.path());
    files.filter(|file| file.extension().is_some_and(|it| it == "maude")).map(|file| (file, None)).collect()
}

/// Functions on numbers, each of which calls the one before it.
fn layers(i: usize, _: usize) -> String {
    let below = if i == 0 { "N".into() } else { format!("f{}(N)", i - 1) };
    format!(
        "op f{i} : Nat -> Nat . ceq f{i}(N) = {below} if N < 2 . ceq f{i}(N) = f{i}(N quo 2) + 1 if N >= 2 .\n"
    )
}

/// One cycle of mutually recursive functions on lists.
fn cycle(i: usize, count: usize) -> String {
    format!(
        "op f{i} : List{{Nat}} -> Nat . eq f{i}(nil) = 0 . eq f{i}(N L) = N + f{}(L) .\n",
        (i + 1) % count
    )
}

fn main() -> ExitCode {
    let runs: Vec<_> = modules().iter().map(|(file, module)| run(file, module.as_deref(), "10")).collect();
    let count = |verdict: &str| runs.iter().filter(|run| run.1 == verdict).count();
    let tally =
        ["YES", "NO", "MAYBE", "ERROR"].map(|verdict| format!("{} {verdict}", count(verdict))).join(", ");
    let (modules, mostly_read) = (runs.len(), 2 * count("ERROR") < runs.len());
    let (seconds, _) = median(runs);
    println!("{modules} modules: {tally}; the median takes {seconds:.3} s");
    let mut met = mostly_read && seconds < MEDIAN_SECONDS;

    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    for (name, function) in [("layers", layers as fn(usize, usize) -> String), ("cycle", cycle)] {
        let [small, large] = [SMALL, 10 * SMALL].map(|equations| {
            let (file, count) = (folder.path().join(format!("{name}.maude")), equations / 2);
            let body: String = (0..count).map(|i| function(i, count)).collect();
            let module = format!(
                "fmod M is protecting LIST{{Nat}} . var N : Nat . var L : List{{Nat}} .\n{body}endfm\n"
            );
            std::fs::write(&file, module).expect("the folder is writable");
            let (seconds, verdict) = median((0..RUNS).map(|_| run(&file, None, "60")).collect());
            println!("{name} of {equations} equations: {verdict} in {seconds:.3} s");
            met &= verdict == "YES";
            seconds
        });
        println!("{name}: ten times the equations cost {:.1} times the time", large / small);
        met &= large / small <= GROWTH;
    }
    if met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
