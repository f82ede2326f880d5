//! `rangifer check`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;

use super::exit::{Failure, Status};
use super::input::read_problem;
use super::output;
use crate::kernel::{self, Certificate, Refusal};
use crate::report::{Format, Input};
use crate::rewrite::Strategy;

/// The largest certificate, in bytes.
const MAX_BYTES: u64 = 1 << 30;

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer check examples/toyama.trs proof.json
  rangifer check problem.ari proof.json --strategy outermost --ground
  rangifer check examples/toyama.trs proof.json --format html > proof.html

Exit status: 0 if the certificate proves its verdict for this problem, 1 if it does not.
It is 2 if CPF is asked for and lacks one of its steps.")]
pub struct Arguments {
    /// The problem, in ARI, XTC, WST or Maude; - for standard input
    file: PathBuf,
    /// What prove --certificate wrote; - for standard input
    certificate: PathBuf,
    /// Override the file's strategy, as for prove
    #[arg(long)]
    strategy: Option<Strategy>,
    /// Ask about ground terms over the signature only
    #[arg(long)]
    ground: bool,
    /// The module of a Maude file [default: the last]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
    /// Print the certificate's whole proof in this form
    #[arg(long, value_enum)]
    format: Option<Format>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    if arguments.file == Path::new("-") && arguments.certificate == Path::new("-") {
        return Err(Failure::input("standard input can hold the problem or the certificate, not both"));
    }
    let problem = read_problem(&arguments.file, arguments.module.as_deref())?;
    let certificate = read_certificate(&arguments.certificate)?;
    let checked = kernel::check(&problem, &certificate, arguments.strategy, arguments.ground);
    let report = checked.and_then(|verdict| {
        let Some(format) = arguments.format else {
            let strategy = certificate.strategy();
            let terms = if certificate.is_ground() { "ground terms" } else { "all terms" };
            return Ok(format!("{verdict}\nThe certificate is valid for {strategy} rewriting of {terms}.\n"));
        };
        Input::new(&arguments.file, arguments.module.as_deref()).render_certificate(
            &problem,
            &certificate,
            format,
        )
    });
    match report {
        Ok(report) => {
            output::print(report)?;
            Ok(Status::Success)
        }
        Err(Refusal::Inexpressible(cause)) => {
            let certificate = arguments.certificate.display();
            Err(Failure::input(format!("{certificate} is valid, but cannot be exported: {cause}")))
        }
        Err(refusal) => {
            let (certificate, file) = (arguments.certificate.display(), arguments.file.display());
            output::note(format_args!("refused: {certificate} does not prove {file}: {refusal}"));
            Ok(Status::Rejected)
        }
    }
}

/// Needs the deep stack.
pub fn read_certificate(path: &Path) -> Result<Certificate, Failure> {
    let failed = |cause: String| Failure::input(format!("{}: {cause}", path.display()));
    let text = read_text(path).map_err(|error| failed(format!("cannot be read: {error}")))?;
    Certificate::from_json(&text).map_err(|error| failed(error.to_string()))
}

fn read_text(path: &Path) -> io::Result<String> {
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    if source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", MAX_BYTES >> 20)));
    }
    String::from_utf8(bytes).map_err(|_| io::Error::other("it is not UTF-8 text"))
}
