//! Whole-process time and memory: `cargo bench --bench process`.
//!
//! Runs the paper's examples, and families of systems at two sizes. Each figure is the median of
//! several runs. The exit status is 1 if one misses its target.

mod support;

use std::io::Read;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use support::nest;

const RUNS: usize = 7;
const EXAMPLE_MILLISECONDS: f64 = 50.0;
const EXAMPLE_MEGABYTES: f64 = 100.0;
/// What ten times the size may cost.
const GROWTH: f64 = 15.0;
const SMALL: usize = 1_000;

struct Cost {
    verdict: String,
    milliseconds: f64,
    megabytes: f64,
}

#[expect(clippy::zombie_processes, reason = "wait4 reaps the child, and also tells its peak memory")]
fn run(file: &Path) -> Cost {
    let started = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_rangifer"));
    let mut child =
        command.arg("prove").arg(file).stdout(Stdio::piped()).spawn().expect("the program starts");
    let mut output = String::new();
    child
        .stdout
        .take()
        .expect("the output is piped")
        .read_to_string(&mut output)
        .expect("the output is text");
    // SAFETY: all zeros are a valid `rusage`, and `wait4` writes only through the given pointers.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as libc::pid_t, &mut 0, 0, &mut usage);
        usage
    };
    Cost {
        verdict: output.lines().next().unwrap_or("ERROR").into(),
        milliseconds: started.elapsed().as_secs_f64() * 1e3,
        megabytes: usage.ru_maxrss as f64 / 1024.0,
    }
}

fn measure(name: &str, file: &Path) -> Cost {
    let mut costs: Vec<Cost> = (0..RUNS).map(|_| run(file)).collect();
    costs.sort_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds));
    let cost = costs.swap_remove(RUNS / 2);
    println!("{name:<32} {:<5} {:>9.1} ms {:>7.1} MB", cost.verdict, cost.milliseconds, cost.megabytes);
    cost
}

/// One cycle of `n` mutually recursive functions.
fn chain(n: usize) -> String {
    (0..n).map(|i| format!("f{i}(0, y) -> y  f{i}(s(x), y) -> s(f{}(x, y))\n", (i + 1) % n)).collect()
}

/// `n` independent copies of addition and multiplication.
fn modules(n: usize) -> String {
    let module = "add#(n#, y) -> y  add#(s#(x), y) -> s#(add#(x, y))\n\
                  mul#(n#, y) -> n#  mul#(s#(x), y) -> add#(y, mul#(x, y))\n";
    (0..n).map(|i| module.replace('#', &i.to_string())).collect()
}

/// Terms nested `n` deep on both sides.
fn deep(n: usize) -> String {
    format!("f({}) -> {}  f(0) -> 0", nest("s", n, "x"), nest("c", n, "f(x)"))
}

/// A right side with `n` nested calls.
fn nested(n: usize) -> String {
    format!("g(s(x)) -> x  f(s(x)) -> c({}, f(x))", nest("g", n, "x"))
}

/// The same with an overlap, which keeps full rewriting from being taken as innermost.
fn overlapping(n: usize) -> String {
    format!("{}  g(x) -> x  g(s(x)) -> s(g(x))", nested(n))
}

fn main() -> ExitCode {
    let mut met = true;
    let examples =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).expect("the examples are there");
    let mut examples: Vec<_> = examples.flatten().map(|entry| entry.path()).collect();
    examples.sort();
    for file in examples.iter().filter(|file| file.extension().is_some_and(|extension| extension == "trs")) {
        let cost = measure(&file.file_name().unwrap_or_default().to_string_lossy(), file);
        met &= cost.milliseconds < EXAMPLE_MILLISECONDS && cost.megabytes < EXAMPLE_MEGABYTES;
    }
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    for (name, strategy, family) in [
        ("chain", "INNERMOST", chain as fn(usize) -> String),
        ("modules", "INNERMOST", modules),
        ("deep", "INNERMOST", deep),
        ("nested", "INNERMOST", nested),
        ("nested, full", "FULL", nested),
        ("overlapping, full", "FULL", overlapping),
    ] {
        let [small, large] = [SMALL, 10 * SMALL].map(|size| {
            let file = folder.path().join(format!("{name}.trs"));
            let problem = format!("(VAR x y) (STRATEGY {strategy}) (RULES {})", family(size));
            std::fs::write(&file, problem).expect("the folder is writable");
            measure(&format!("{name} of {size}"), &file)
        });
        let (time, memory) = (large.milliseconds / small.milliseconds, large.megabytes / small.megabytes);
        println!(
            "{name}: ten times the size costs {time:.1} times the time and {memory:.1} times the memory"
        );
        met &= large.verdict == "YES" && time <= GROWTH && memory <= GROWTH;
    }
    if met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
