//! `rangifer compare`.

use std::path::PathBuf;

use clap::{Args, Parser, ValueHint};

use super::exit::{Failure, Status};
use super::options::{SearchFlags, count};
use super::output::{self, Destination};
use super::summary::References;
use crate::suite::{self, Comparison, Entrant, Expected, Journal, Setup};

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer compare TRS_Innermost --timeout 10 --config cached= --config uncached=--no-cache
  rangifer compare TRS_Innermost --method induction --out runs --html orderings.html \\
      --config 'lpo=--ordering lpo' --config 'poly=--ordering poly'
  rangifer compare runs/*.jsonl --baseline baseline.tsv --csv table.csv")]
pub struct Arguments {
    /// Problem files and folders to run each --config on, and saved results (*.jsonl)
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A name, and options of prove that extend those given here. May be repeated
    #[arg(long = "config", short, value_name = "NAME=OPTIONS", value_parser = configuration)]
    configurations: Vec<Named>,
    /// Problems to run at a time
    #[arg(long, short, value_name = "N", default_value_t = 1, value_parser = count())]
    jobs: usize,
    /// Keep the results of each configuration in DIR/NAME.jsonl, and resume from there
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    /// Discard the results that --out holds, instead of resuming
    #[arg(long, requires = "out")]
    overwrite: bool,
    /// Write the table as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a self-contained page with the table, a cactus plot and scatter plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    references: References,
    #[command(flatten)]
    search: SearchFlags,
}

#[derive(Clone)]
struct Named {
    name: String,
    options: Vec<String>,
}

/// The shared flags followed by those of one configuration, which win.
#[derive(Parser)]
#[command(name = "NAME=", no_binary_name = true, args_override_self = true, disable_help_flag = true)]
struct Extended {
    #[command(flatten)]
    search: SearchFlags,
}

fn configuration(text: &str) -> Result<Named, String> {
    let (name, options) = text.split_once('=').unwrap_or((text, ""));
    if name.is_empty() || name.starts_with(['-', '.']) || name.contains('/') {
        return Err("expected NAME=OPTIONS, with a name that can name a file".into());
    }
    let options = shlex::split(options).ok_or("a quotation mark is not closed")?;
    Ok(Named { name: name.into(), options })
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let (saved, suites): (Vec<PathBuf>, Vec<PathBuf>) =
        arguments.paths.iter().cloned().partition(|path| path.extension().is_some_and(|it| it == "jsonl"));
    match (suites.first(), arguments.configurations.is_empty()) {
        (Some(path), true) => {
            let path = path.display();
            return Err(Failure::input(format!("{path} is no *.jsonl file, and no --config runs on it")));
        }
        (None, false) => return Err(Failure::input("--config needs a problem file or folder to run on")),
        _ => {}
    }
    let tables = arguments.references.read()?;
    let setups: Vec<Setup> =
        arguments.configurations.iter().map(|named| setup(arguments, named)).collect::<Result<_, _>>()?;
    let mut entrants = Entrant::load(&saved)?;
    let mut names: Vec<&String> = entrants.iter().map(|entrant| &entrant.name).collect();
    for Named { name, .. } in &arguments.configurations {
        if names.contains(&name) {
            return Err(Failure::input(format!("two configurations are called {name}")));
        }
        names.push(name);
    }
    if let Some(folder) = &arguments.out {
        suite::create_folder(folder)?;
    }
    let destination = |path: &Option<PathBuf>| {
        let inputs = arguments.paths.iter().chain(arguments.references.paths());
        path.as_deref().map(|path| Destination::new(path, inputs)).transpose()
    };
    let (csv, html) = (destination(&arguments.csv)?, destination(&arguments.html)?);

    if !suites.is_empty() {
        entrants.extend(run_all(arguments, &suites, &setups, tables.expected.as_ref())?);
    }
    let comparison = Comparison::new(entrants, &tables.baselines, tables.expected.as_ref())?;
    output::print(comparison.to_text())?;
    if let Some(csv) = csv {
        csv.write(&comparison.to_csv())?;
    }
    if let Some(html) = html {
        html.write(&comparison.to_html())?;
    }
    Ok(if comparison.has_contradictions() { Status::Rejected } else { Status::Success })
}

fn setup(arguments: &Arguments, Named { name, options }: &Named) -> Result<Setup, Failure> {
    let words = arguments.search.arguments().into_iter().chain(options.iter().cloned());
    let extended = Extended::try_parse_from(words).map_err(|error| {
        let message = error.to_string();
        let cause = message.trim_start_matches("error: ").split("\nUsage:").next().unwrap_or_default();
        Failure::input(format!("in the configuration {name}: {cause}"))
    })?;
    let own = extended.search.setup(arguments.jobs);
    let shared_dump = arguments.search.setup(arguments.jobs).dump_smt.map(|folder| folder.join(name));
    Ok(Setup { name: Some(name.clone()), dump_smt: own.dump_smt.clone().or(shared_dump), ..own })
}

fn run_all(
    arguments: &Arguments,
    suites: &[PathBuf],
    setups: &[Setup],
    expected: Option<&Expected>,
) -> Result<Vec<Entrant>, suite::Error> {
    let problems = suite::discover(suites)?;
    let names = || arguments.configurations.iter().map(|named| &named.name);
    // Opening every file first finds a clash with old results before hours of work.
    let open = |(name, setup)| match &arguments.out {
        Some(folder) => Journal::open(&folder.join(format!("{name}.jsonl")), setup, arguments.overwrite),
        None => Ok(Journal::nowhere()),
    };
    let journals: Vec<Journal> = names().zip(setups).map(open).collect::<Result<_, _>>()?;
    let run = |((name, setup), journal): ((&String, &Setup), Journal)| {
        Ok(Entrant { name: name.clone(), records: suite::run(&problems, setup, journal, expected)? })
    };
    names().zip(setups).zip(journals).map(run).collect()
}
