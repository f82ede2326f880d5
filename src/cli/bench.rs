//! `rangifer bench`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::exit::{Failure, Status};
use super::options::{SearchFlags, count};
use super::output;
use super::summary::References;
use crate::suite::{self, Journal, Setup, Shard};

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer bench TRS_Innermost --timeout 10 --jobs 2 --expected expected.tsv --out results.jsonl
  rangifer bench TRS_Outermost --timeout 10 --baseline baseline.tsv --out outermost.jsonl
  rangifer bench TRS_Standard --shard 3/16 --out shard-3.jsonl --certificates proofs")]
pub struct Arguments {
    /// Problem files, and folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Problems to run at a time
    #[arg(long, short, value_name = "N", default_value_t = 1, value_parser = count())]
    jobs: usize,
    /// Append each result to this file, and skip the problems that it already holds [default:
    /// standard output, with the tables on standard error]
    #[arg(long, value_name = "RESULTS.jsonl")]
    out: Option<PathBuf>,
    /// Discard the results that --out holds, instead of resuming
    #[arg(long, requires = "out")]
    overwrite: bool,
    /// Run only the I-th of N parts of the suite, counting from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Keep the certificate of each YES and NO in this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    certificates: Option<PathBuf>,
    /// What compare calls these results [default: the name of their file]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    references: References,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let tables = arguments.references.read()?;
    let mut problems = suite::discover(&arguments.paths)?;
    if let Some(shard) = arguments.shard {
        problems = shard.select(problems);
    }
    let setup = Setup {
        name: arguments.name.clone(),
        shard: arguments.shard,
        certificates: arguments.certificates.clone(),
        ..arguments.search.setup(arguments.jobs)
    };
    let journal = match &arguments.out {
        Some(path) => Journal::open(path, &setup, arguments.overwrite)?,
        None => Journal::standard_output(),
    };
    let records = suite::run(&problems, &setup, journal, tables.expected.as_ref())?;
    let (text, status) = tables.summarise(&records);
    match arguments.out {
        Some(_) => output::print(text)?,
        None => output::note(text.trim_end()),
    }
    Ok(status)
}
