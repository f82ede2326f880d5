//! `rangifer check`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::exit::{Failure, Status};
use super::input::{MaudeFlag, read_with_maude};
use super::options::TermsFlags;
use super::output;
use crate::cpf::{self, Gap, Version};
use crate::kernel::{Certificate, Claim, Verdict};
use crate::report::{Format, Input, printable};
use crate::rewrite::{Problem, Strategy};
use crate::search::options::Options;
use crate::search::{self, Cancel};

/// The largest certificate, in bytes.
const MAX_BYTES: u64 = 1 << 30;

/// How long refinements are looked for that do the work of deep trees.
const RETRACING: Duration = Duration::from_secs(10);

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer check examples/toyama.trs proof.json
  rangifer check problem.ari proof.json --strategy outermost --ground
  rangifer check program.maude proofs/program.maude/SORT.json --terms data --module SORT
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
    #[command(flatten)]
    start: TermsFlags,
    /// The module of a Maude file [default: the last]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
    #[command(flatten)]
    maude: MaudeFlag,
    /// Print the certificate's whole proof in this form
    #[arg(long, value_enum)]
    format: Option<Format>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    if arguments.file == Path::new("-") && arguments.certificate == Path::new("-") {
        return Err(Failure::input("standard input can hold the problem or the certificate, not both"));
    }
    arguments.start.validate()?;
    let problem = read_with_maude(&arguments.file, arguments.module.as_deref(), arguments.maude.settings()?)?;
    let certificate = read_certificate(&arguments.certificate)?;
    let checked = certificate.replay(&problem, arguments.strategy, arguments.start.terms());
    if let (Ok(_), Some(version)) = (&checked, arguments.format.and_then(Format::cpf_version)) {
        let document = export(&problem, &certificate, version).map_err(|gap| {
            let certificate = arguments.certificate.display();
            Failure::input(format!("{certificate} is valid, but cannot be exported: {gap}"))
        })?;
        output::print(document)?;
        return Ok(Status::Success);
    }
    let report = checked.and_then(|(verdict, _)| {
        let Some(format) = arguments.format else {
            let strategy = certificate.strategy();
            let (terms, functions) = (certificate.terms().noun(), functions(&problem, &certificate));
            return Ok(format!(
                "{verdict}\nThe certificate is valid for {strategy} rewriting of {terms}.\n{functions}"
            ));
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
        Err(refusal) => {
            let (certificate, file) = (arguments.certificate.display(), arguments.file.display());
            output::note(format_args!("refused: {certificate} does not prove {file}: {refusal}"));
            Ok(Status::Rejected)
        }
    }
}

/// A deep tree joins several calls into one obligation, and CPF has no step for that. Narrowing, rewriting
/// and instantiation learn the same about the calls, but the orderings must then be found anew.
fn export(problem: &Problem, certificate: &Certificate, version: Version) -> Result<String, Gap> {
    let gap = match cpf::export(problem, certificate, version) {
        Err(gap) if gap.is_in_deep_trees() => gap,
        other => return other,
    };
    let strategy = Some(certificate.strategy());
    let options = Options { strategy, certifiable: true, timeout: RETRACING, ..Options::default() };
    let outcome = search::prove(problem, &options, &Cancel::default()).ok();
    let proof = outcome.as_ref().filter(|it| it.verdict() == Verdict::Yes).and_then(|it| it.certificate());
    let document = cpf::export(problem, proof.ok_or_else(|| gap.clone())?, version)?;
    output::note(format_args!("warning: {gap}, so the document has a new proof by dependency pairs"));
    Ok(document)
}

/// A line for each function to which a valid certificate of `lint` gives a verdict.
fn functions(problem: &Problem, certificate: &Certificate) -> String {
    let (Some(program), Claim::Functions { verdicts, .. }) = (&problem.program, certificate.claim()) else {
        return String::new();
    };
    verdicts
        .iter()
        .map(|&(f, verdict)| format!("  {verdict:5} {}\n", printable(program.operator(f).name.clone())))
        .collect()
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
