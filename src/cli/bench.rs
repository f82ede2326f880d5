//! `rangifer bench`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::exit::{Failure, Status};
use super::options::{SearchFlags, count, seconds};
use super::output;
use super::summary::References;
use crate::cpf::Version;
use crate::suite::{self, Certifier, Journal, Setup, Shard};

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer bench TRS_Innermost --timeout 10 --jobs 2 --expected expected.tsv --out results.jsonl
  rangifer bench TRS_Outermost --timeout 10 --baseline baseline.tsv --out outermost.jsonl
  rangifer bench TRS_Standard --shard 3/16 --out shard-3.jsonl --certificates proofs
  rangifer bench TRS_Standard --timeout 10 --certify ceta --out certified.jsonl")]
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
    /// Look for proofs that can be exported, and give each to this certifier, such as CeTA. A rejection
    /// makes the exit status 1
    #[arg(long, value_name = "PROGRAM", value_hint = ValueHint::CommandName)]
    certify: Option<PathBuf>,
    /// The version of CPF that the certifier reads
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(2..=3), requires = "certify")]
    cpf_version: u8,
    /// Wall time for the certifier on one answer
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, requires = "certify")]
    certify_timeout: Duration,
    /// What compare calls these results [default: the name of their file]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    references: References,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    arguments.search.start.validate()?;
    let tables = arguments.references.read()?;
    let mut problems = suite::discover(&arguments.paths)?;
    if let Some(shard) = arguments.shard {
        problems = shard.select(problems);
    }
    let version = if arguments.cpf_version == 2 { Version::Two } else { Version::Three };
    let certifier = |program| Certifier { program, version, timeout: arguments.certify_timeout };
    let mut search = arguments.search.clone();
    search.certifiable |= arguments.certify.is_some();
    let setup = Setup {
        name: arguments.name.clone(),
        shard: arguments.shard,
        certificates: arguments.certificates.clone(),
        certifier: arguments.certify.clone().map(certifier),
        ..search.setup(arguments.jobs)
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
