//! A run of a suite: `rangifer prove` in a process for each problem.

use std::collections::BTreeMap;
use std::os::unix::process::CommandExt;
use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rangifer_encodings::Statistics;
use serde::Deserialize;

use super::certify::Certification;
use super::child::{self, Finished};
use super::error::{Error, create_folder, note};
use super::expected::Expected;
use super::journal::Journal;
use super::problems::{ProblemFile, suite_of};
use super::record::{Answer, Configuration, FORMAT, Record, VERSION};
use super::setup::Setup;
use super::summary::{Tally, trouble};
use crate::format::{self, ReadOptions};
use crate::program::Terms;
use crate::rewrite::Strategy;
use crate::term::with_deep_stack;

/// How long after its own limit a child counts as hung.
const GRACE: Duration = Duration::from_secs(5);

/// Runs the problems for which `journal` has no result yet. Returns the results of all `problems`,
/// in their order.
pub fn run(
    problems: &[ProblemFile],
    setup: &Setup,
    mut journal: Journal,
    expected: Option<&Expected>,
) -> Result<Vec<Record>, Error> {
    let prover = Prover::new(setup)?;
    let mut results: BTreeMap<String, Record> =
        journal.earlier.drain(..).map(|record| (record.problem.clone(), record)).collect();
    let waiting: Vec<&ProblemFile> = problems.iter().filter(|it| !results.contains_key(&it.name)).collect();
    if waiting.len() < problems.len() {
        let done = problems.len() - waiting.len();
        note(format!(
            "resuming: {done} of {} problems have a result; --overwrite starts anew",
            problems.len()
        ));
    }
    let mut progress = Progress::new(setup, problems.len(), expected);
    problems.iter().filter_map(|problem| results.get(&problem.name)).for_each(|it| progress.count(it));
    progress.bar.reset_eta();

    let next = AtomicUsize::new(0);
    let outcome = std::thread::scope(|scope| {
        // The jobs end when the receiver is dropped.
        let (sender, receiver) = mpsc::channel();
        for _ in 0..setup.jobs.min(waiting.len()) {
            let (sender, prover, waiting, next) = (sender.clone(), &prover, &waiting, &next);
            scope.spawn(move || {
                while let Some(problem) = waiting.get(next.fetch_add(1, Ordering::Relaxed))
                    && sender.send(prover.prove(problem)).is_ok()
                {}
            });
        }
        drop(sender);
        loop {
            child::kill_overdue();
            match receiver.recv_timeout(Duration::from_millis(250)) {
                Ok(record) => {
                    let record = record?;
                    if !progress.bar.suspend(|| journal.append(&record))? {
                        return Ok(());
                    }
                    progress.announce(&record);
                    results.insert(record.problem.clone(), record);
                }
                Err(RecvTimeoutError::Timeout) => progress.bar.tick(),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    });
    progress.bar.finish_and_clear();
    outcome.map(|()| problems.iter().filter_map(|problem| results.remove(&problem.name)).collect())
}

/// What the runner reads of `prove --format json`.
#[derive(Deserialize)]
struct Report {
    verdict: Answer,
    strategy: Option<Strategy>,
    route: Option<String>,
    reason: Option<String>,
    stats: Option<Statistics>,
}

struct Prover<'a> {
    program: PathBuf,
    setup: &'a Setup,
    threads: usize,
}

impl Prover<'_> {
    fn new(setup: &Setup) -> Result<Prover<'_>, Error> {
        // On Linux this stays the running program even if a build replaces its file.
        let running = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
        let program = if running.exists() { Ok(running) } else { std::env::current_exe() };
        let program = program.map_err(|error| Error(format!("cannot find this program: {error}")))?;
        setup.certificates.iter().chain(&setup.dump_smt).try_for_each(|folder| create_folder(folder))?;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Ok(Prover { program, setup, threads: setup.threads.unwrap_or((cores / setup.jobs).max(1)) })
    }

    /// Fails only if no process could be run, which says nothing about the problem.
    fn prove(&self, problem: &ProblemFile) -> Result<Record, Error> {
        let setup = self.setup;
        let scratch = (setup.certifier.is_some() && setup.certificates.is_none()).then(tempfile::tempdir);
        let scratch = scratch.transpose().map_err(|error| Error(format!("no temporary folder: {error}")))?;
        let kept = setup.certificates.as_ref().map(|it| below(it, &format!("{}.json", problem.name)));
        let certificate = kept.clone().or_else(|| Some(scratch.as_ref()?.path().join("proof.json")));
        if let Some(folder) = certificate.as_deref().and_then(Path::parent) {
            create_folder(folder)?;
        }
        let limit = setup.timeout + GRACE;
        let finished = child::run(&mut self.command(problem, certificate.as_deref()), limit)
            .map_err(|error| Error::at(&problem.path, format!("cannot run the prover: {error}")))?;
        let report = read_report(&finished, limit).unwrap_or_else(|reason| Report {
            verdict: Answer::Error,
            strategy: setup.strategy,
            route: None,
            reason: Some(reason),
            stats: None,
        });
        let is_decided = report.verdict.is_decided();
        let certification = match certificate.filter(|_| is_decided) {
            Some(certificate) => self.certify(problem, &certificate, report.strategy)?,
            None => None,
        };
        Ok(Record {
            format: FORMAT,
            problem: problem.name.clone(),
            verdict: report.verdict,
            seconds: finished.time.as_micros() as f64 / 1e6,
            strategy: report.strategy,
            own_strategy: setup.strategy.filter(|_| is_decided).and_then(|_| own_strategy(problem, setup)),
            ground: setup.terms == Terms::Ground,
            terms: Some(setup.terms).filter(|terms| *terms == Terms::Data),
            route: report.route.filter(|route| !route.is_empty()),
            reason: report.reason,
            stats: report.stats,
            file: problem.path.to_string_lossy().into(),
            certificate: kept.filter(|it| is_decided && it.exists()).map(|it| it.to_string_lossy().into()),
            certification,
            version: VERSION.into(),
            configuration: Configuration {
                name: setup.name.clone(),
                options: setup.options.clone(),
                threads: self.threads,
                jobs: setup.jobs,
                shard: setup.shard,
                certifier: setup.certifier_name(),
            },
        })
    }

    /// Exports the certificate to a file beside it, and asks the certifier if there is one.
    fn certify(
        &self,
        problem: &ProblemFile,
        certificate: &Path,
        strategy: Option<Strategy>,
    ) -> Result<Option<Certification>, Error> {
        let Some(certifier) = &self.setup.certifier else { return Ok(None) };
        let mut export = Command::new(&self.program);
        export.arg0("rangifer").env_remove("RUST_LOG").arg("check");
        export.arg(Path::new(".").join(&problem.path)).arg(certificate);
        export.args(strategy.map(|strategy| format!("--strategy={strategy}")));
        certifier.judge(&mut export, &certificate.with_extension("xml")).map(Some)
    }

    fn command(&self, problem: &ProblemFile, certificate: Option<&Path>) -> Command {
        let mut command = Command::new(&self.program);
        command.arg0("rangifer").env_remove("RUST_LOG");
        command.args(["prove", "--format=json"]).args(&self.setup.options);
        if self.setup.threads.is_none() {
            command.arg(format!("--threads={}", self.threads));
        }
        if let Some((_, strategy @ (Strategy::Innermost | Strategy::Outermost))) = suite_of(&problem.name) {
            command.arg(format!("--default-strategy={strategy}"));
        }
        if let Some(path) = certificate {
            command.arg("--certificate").arg(path);
        }
        if let Some(folder) = &self.setup.dump_smt {
            command.arg("--dump-smt").arg(below(folder, &problem.name));
        }
        command.arg("--").arg(&problem.path);
        command
    }
}

/// The strategy that known verdicts of a problem are about.
fn own_strategy(problem: &ProblemFile, setup: &Setup) -> Option<Strategy> {
    suite_of(&problem.name).map(|(_, strategy)| strategy).or_else(|| {
        // A child has read the file without harm. A pipe cannot be read again.
        let path = Some(&problem.path).filter(|path| path.is_file())?;
        let options = ReadOptions { module: setup.module.clone(), maude: None };
        with_deep_stack(|| Some(format::read_path(path, &options).ok()?.problem.strategy_or(None)))
    })
}

/// A path inside `folder`, even for a name that is an absolute path.
fn below(folder: &Path, name: &str) -> PathBuf {
    let inner = Path::new(name).components().filter(|part| matches!(part, Component::Normal(_)));
    Path::new(".").join(folder).components().chain(inner).collect()
}

fn read_report(finished: &Finished, limit: Duration) -> Result<Report, String> {
    if finished.status.success() {
        return serde_json::from_slice(&finished.stdout)
            .map_err(|error| format!("unreadable output: {error}"));
    }
    let lines = finished.stderr.lines().skip_while(|line| line.starts_with("warning:"));
    let complaint: String = lines.collect::<Vec<_>>().join("\n").trim().chars().take(2000).collect();
    Err(match finished.status.code() {
        Some(_) if !complaint.is_empty() => complaint,
        None if finished.time >= limit => format!("killed {} s after the time limit", GRACE.as_secs()),
        _ => format!("the prover ended with {}\n{complaint}", finished.status).trim_end().into(),
    })
}

/// The bar on a terminal, and a line for each result that needs attention.
struct Progress<'a> {
    bar: ProgressBar,
    expected: Option<&'a Expected>,
    tally: Tally,
}

impl<'a> Progress<'a> {
    fn new(setup: &Setup, total: usize, expected: Option<&'a Expected>) -> Progress<'a> {
        let style =
            ProgressStyle::with_template("{prefix}{wide_bar} {pos}/{len}  {msg}  {elapsed}, {eta} left");
        let bar = ProgressBar::new(total as u64)
            .with_style(style.expect("the template is valid"))
            .with_prefix(setup.name.as_ref().map(|name| format!("{name} ")).unwrap_or_default());
        Progress { bar, expected, tally: Default::default() }
    }

    fn count(&mut self, record: &Record) {
        self.tally.add(record, self.expected);
        self.bar.set_message(self.tally.to_string());
        self.bar.inc(1);
    }

    fn announce(&mut self, record: &Record) {
        self.count(record);
        if let Some(trouble) = trouble(record, self.expected) {
            self.bar.suspend(|| note(trouble));
        }
    }
}
