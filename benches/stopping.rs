//! How soon a cancelled search stops: `cargo bench --bench stopping [-- FILE..]`.
//!
//! Cancels `prove` at several moments, on large systems and programs. The workers have stopped when the last
//! has left its `worker` span. Their threads then free the search's memory, and end. The exit status is 1 if
//! stopping takes more than 50 ms.

mod support;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rangifer::{Cancel, Options, Problem, Strategy};
use support::nest;
use tracing::span::Id;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

const TARGET: Duration = Duration::from_millis(50);
const MOMENTS: [u64; 6] = [10, 30, 100, 300, 700, 1500];

static WORKING: AtomicUsize = AtomicUsize::new(0);

struct Workers;

impl<S: tracing::Subscriber> Layer<S> for Workers {
    fn on_enter(&self, _: &Id, _: Context<'_, S>) {
        WORKING.fetch_add(1, Ordering::SeqCst);
    }

    fn on_exit(&self, _: &Id, _: Context<'_, S>) {
        WORKING.fetch_sub(1, Ordering::SeqCst);
    }
}

fn wait_until(is_done: impl Fn() -> bool) -> Instant {
    while !is_done() {
        sleep(Duration::from_micros(500));
    }
    Instant::now()
}

/// How long after the cancellation `prove` has returned and the workers have stopped, and how long after
/// it their threads are gone. `None` if the search ends before.
fn cancel_after(moment: Duration, problem: &Problem, options: &Options) -> Option<[Duration; 2]> {
    let cancel = Cancel::default();
    let cancelled = std::thread::scope(|scope| {
        let search = scope.spawn(|| rangifer::prove(problem, options, &cancel).expect("the options fit"));
        let started = Instant::now();
        let now = wait_until(|| search.is_finished() || started.elapsed() >= moment);
        cancel.cancel();
        (now - started >= moment).then_some(now)
    });
    let stopped = wait_until(|| WORKING.load(Ordering::SeqCst) == 0);
    let gone = wait_until(|| std::fs::read_dir("/proc/self/task").map_or(1, Iterator::count) == 1);
    cancelled.map(|cancelled| [stopped - cancelled, gone - cancelled])
}

/// Systems on which single steps of the kernel, or single queries, take seconds.
fn generated() -> Vec<(&'static str, Strategy, String)> {
    let rules = |count: usize, rule: &dyn Fn(usize) -> String| (0..count).map(rule).collect::<String>();
    let calls = format!("f(s(x)) -> {}  f(x) -> x", nest("f", 5_000, "x"));
    let deep = format!("f({}) -> f({})  g(x) -> s(x)", nest("s", 20_000, "x"), nest("g", 19_999, "x"));
    let dense = rules(3_000, &|i| format!("f(c{i}(x), y) -> f(g(y), x)  g(c{i}(x)) -> c{}(x)\n", i / 2));
    let wide = rules(12, &|i| {
        let [j, k, l] = [1, 5, 2].map(|offset| (i + offset) % 12);
        format!(
            "f(c{i}(x), c{j}(y), c{k}(z)) -> f(y, g(z, x), c{i}(z))  g(c{i}(x), c{l}(y)) -> c{i}(g(y, x))\n"
        )
    }) + "a(a(x)) -> b(c0(x))  b(b(x)) -> a(c0(x))  c0(c0(x)) -> a(b(x))";
    vec![
        ("nested recursive calls", Strategy::Innermost, calls.clone()),
        ("the same, full", Strategy::Full, calls),
        ("deep terms", Strategy::Full, deep.clone()),
        ("the same, outermost", Strategy::Outermost, deep),
        ("a dense call graph", Strategy::Full, dense),
        ("large labellings", Strategy::Outermost, wide.clone()),
        ("the same, full", Strategy::Full, wide),
    ]
}

/// The largest problems of Kaliszyk_19, and the project's largest programs.
fn files() -> Vec<PathBuf> {
    let mut files = support::problems(&support::suite("TRS_Standard/Kaliszyk_19"));
    files.sort_by_key(|file| std::cmp::Reverse(file.metadata().map_or(0, |it| it.len())));
    files.truncate(3);
    files.push(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/library.maude").into());
    files
}

fn main() -> ExitCode {
    let workers = Workers.with_filter(filter_fn(|span| span.name() == "worker"));
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(workers))
        .expect("none is set");
    let given: Vec<PathBuf> =
        std::env::args().skip(1).filter(|it| it != "--bench").map(PathBuf::from).collect();
    let systems = generated().into_iter().filter(|_| given.is_empty()).map(|(name, strategy, rules)| {
        (name.to_string(), Some(strategy), Problem::parse(&format!("(VAR x y z) (RULES {rules})")))
    });
    let files = if given.is_empty() { files() } else { given.clone() }
        .into_iter()
        .map(|file| (file.file_name().unwrap_or_default().display().to_string(), None, Problem::read(&file)));
    let mut met = true;
    for (name, strategy, problem) in systems.chain(files) {
        let Ok(problem) = problem.inspect_err(|error| println!("{name:<28} skipped: {error}")) else {
            continue;
        };
        let mut options = Options::default();
        options.strategy = strategy;
        let moments = MOMENTS.into_iter().map(Duration::from_millis);
        let times: Vec<_> = moments.map_while(|moment| cancel_after(moment, &problem, &options)).collect();
        let [stopped, gone] = [0, 1].map(|i| times.iter().map(|it| it[i]).max().unwrap_or_default());
        let count = times.len();
        println!("{name:<28} {count} times: stopped within {stopped:>8.1?}, freed within {gone:>8.1?}");
        met &= stopped <= TARGET;
    }
    if met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
