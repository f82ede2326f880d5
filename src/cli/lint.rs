//! `rangifer lint`.

use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum, ValueHint};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::exit::{Failure, Status};
use super::input::MaudeFlag;
use super::options::{bytes, count, seconds};
use super::output::{self, Destination};
use crate::format::flat::Settings;
use crate::lint::text::Printer;
use crate::lint::{self, Checked, Fault, Finding, Linter, Summary, sarif};
use crate::program::Terms;
use crate::report::printable;
use crate::search::options::Options;
use crate::suite::create_folder;

/// The version of the JSON report.
const FORMAT: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Compiler diagnostics for the functions that are not YES, and a summary
    Text,
    /// A record for every function
    Json,
    /// SARIF 2.1.0, for code hosts and editors
    Sarif,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Deny {
    /// A function that does not terminate
    No,
    /// Any function that is not shown to terminate
    Maybe,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer lint examples/search.maude
  rangifer lint src --deny maybe --timeout 30
  rangifer lint src --format sarif > rangifer.sarif

Exit status: 1 if a function gets NO, or with --deny maybe anything but YES; else 2 if a file
could not be read; else 0.")]
pub struct Arguments {
    /// Maude files, and folders to search for *.maude
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The start terms
    #[arg(long, value_name = "TERMS", default_value = "data")]
    terms: Terms,
    /// Wall time for each module, after which its open functions get MAYBE
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// What makes the exit status 1
    #[arg(long, value_enum, value_name = "VERDICT", default_value = "no")]
    deny: Deny,
    /// Write a certificate for each module to DIR/FILE/MODULE.json
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    certificates: Option<PathBuf>,
    #[command(flatten)]
    maude: MaudeFlag,
    /// Memory, for Maude and for the search each: 512M, 2G [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory: Option<u64>,
    /// Threads for a module [default: the cores]
    #[arg(long, value_name = "N", value_parser = count())]
    threads: Option<usize>,
    /// Turn the query cache off
    #[arg(long)]
    no_cache: bool,
}

/// What has been found so far. Text is printed as it comes, so that Ctrl-C loses none.
struct Log {
    printer: Option<Printer>,
    findings: Vec<Finding>,
    faults: Vec<Fault>,
    warnings: HashSet<String>,
    summary: Summary,
}

impl Log {
    fn add(&mut self, checked: Checked) -> Result<(), Failure> {
        for warning in checked.warnings.into_iter().filter(|warning| self.warnings.insert(warning.clone())) {
            output::note(format_args!("warning: {warning}"));
        }
        // Each importer of a faulty module meets the same fault.
        for fault in checked.faults {
            if !self.faults.contains(&fault) {
                output::note(format_args!("error: {}", fault.text));
                self.faults.push(fault);
            }
        }
        for (path, certificate) in checked.certificates {
            path.parent().into_iter().try_for_each(create_folder)?;
            Destination::new(&path, [])?.write(&certificate.to_json())?;
        }
        checked.findings.iter().for_each(|finding| self.summary.count(finding));
        (self.summary.modules, self.summary.errors) =
            (self.summary.modules + checked.modules, self.faults.len());
        if let Some(printer) = &mut self.printer {
            output::print(printer.diagnostics(&checked.findings))?;
        }
        self.findings.extend(checked.findings);
        Ok(())
    }
}

/// Needs the deep stack.
pub fn run(arguments: &Arguments, started: Instant) -> Result<Status, Failure> {
    let default = Options::default();
    let options = Options {
        terms: arguments.terms,
        timeout: arguments.timeout,
        memory_limit: arguments.memory.unwrap_or(default.memory_limit),
        threads: arguments.threads.unwrap_or(default.threads),
        cache: !arguments.no_cache,
        ..default
    };
    let maude = Settings { memory_limit: options.memory_limit, ..arguments.maude.settings()? };
    arguments.certificates.iter().try_for_each(|folder| create_folder(folder))?;
    let mut linter = Linter::new(options, maude, arguments.certificates.clone())?;
    let (files, faults) = lint::discover(&arguments.paths);
    let has_colour = std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let mut log = Log {
        printer: (arguments.format == Format::Text).then(|| Printer::new(has_colour)),
        findings: Vec::new(),
        faults: Vec::new(),
        warnings: HashSet::new(),
        summary: Summary { files: files.len(), ..Summary::default() },
    };
    log.add(Checked { faults, ..Checked::default() })?;

    let bar = progress_bar(files.len());
    let checked = files.iter().try_for_each(|path| {
        let show = |module: &str| bar.set_message(printable(format!("{} {module}", path.display())));
        show("");
        let checked = linter.file(path, &show)?;
        bar.inc(1);
        bar.suspend(|| log.add(checked))
    });
    bar.finish_and_clear();
    checked?;
    let stats = linter.statistics();
    log.add(Checked { findings: linter.finish(), ..Checked::default() })?;

    let Log { findings, faults, summary, .. } = log;
    let document = match arguments.format {
        Format::Text => summary.to_string(),
        Format::Sarif => format!("{:#}", sarif::document(&findings, &faults)),
        Format::Json => {
            let report = json!({
                "format": FORMAT, "terms": arguments.terms, "functions": findings, "errors": faults,
                "summary": summary, "seconds": started.elapsed().as_secs_f64(), "stats": stats,
            });
            format!("{report:#}")
        }
    };
    output::print(document + "\n")?;
    Ok(match summary {
        _ if summary.no > 0 || arguments.deny == Deny::Maybe && summary.maybe > 0 => Status::Rejected,
        Summary { errors: 0, .. } => Status::Success,
        _ => Status::Unread,
    })
}

/// It is drawn on standard error, and only if that is a terminal.
fn progress_bar(files: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:24} {pos}/{len} files  {elapsed}  {wide_msg}");
    let bar = ProgressBar::new(files as u64).with_style(style.expect("the template is valid"));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}
