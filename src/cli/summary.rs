//! `rangifer summary`, and the tables that results are set beside.

use std::path::PathBuf;

use clap::Args;

use super::exit::{Failure, Status};
use super::output::{self, Destination};
use crate::suite::{self, Baseline, Expected, Record};

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer summary shard-*.jsonl --expected expected.tsv --out all.jsonl
  rangifer summary results.jsonl --baseline baseline.tsv")]
pub struct Arguments {
    /// Results of one configuration: a run, its shards, or runs on several suites
    #[arg(required = true, value_name = "RESULTS.jsonl")]
    results: Vec<PathBuf>,
    /// Write the merged results to this file
    #[arg(long, value_name = "MERGED.jsonl")]
    out: Option<PathBuf>,
    /// Replace --out if it exists
    #[arg(long, requires = "out")]
    overwrite: bool,
    #[command(flatten)]
    references: References,
}

#[derive(Args)]
pub struct References {
    /// Known verdicts, in columns problem and verdict. A contradiction makes the exit status 1
    #[arg(long, value_name = "TSV")]
    expected: Option<PathBuf>,
    /// Results of other tools to set beside these, in columns problem, tool, verdict and seconds
    #[arg(long, value_name = "TSV")]
    baseline: Option<PathBuf>,
}

/// What [`References`] name.
pub struct Tables {
    pub expected: Option<Expected>,
    pub baselines: Vec<Baseline>,
}

impl References {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.expected.iter().chain(&self.baseline)
    }

    pub fn read(&self) -> Result<Tables, Failure> {
        Ok(Tables {
            expected: self.expected.as_deref().map(Expected::read).transpose()?,
            baselines: self.baseline.as_deref().map(Baseline::read).transpose()?.unwrap_or_default(),
        })
    }
}

impl Tables {
    pub fn summarise(&self, records: &[Record]) -> (String, Status) {
        let mut text = suite::summarise(records, self.expected.as_ref());
        for baseline in &self.baselines {
            text += &format!("\n{}", baseline.beside(records));
        }
        let is_wrong = |record| self.expected.as_ref().is_some_and(|known| known.refutes(record).is_some());
        let fails = records.iter().any(|record| is_wrong(record) || record.is_rejected());
        (text, if fails { Status::Rejected } else { Status::Success })
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let tables = arguments.references.read()?;
    let parts = arguments.results.iter().map(|path| suite::load(path)).collect::<Result<Vec<_>, _>>()?;
    let records = suite::merge(parts)?;
    if let Some(path) = &arguments.out {
        if path.is_file() && !arguments.overwrite {
            return Err(Failure::input(format!("{} exists; --overwrite replaces it", path.display())));
        }
        let lines: String = records.iter().map(Record::to_line).collect();
        Destination::new(path, arguments.references.paths())?.write(&lines)?;
    }
    let (text, status) = tables.summarise(&records);
    output::print(text)?;
    Ok(status)
}
