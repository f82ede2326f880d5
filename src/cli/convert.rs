//! `rangifer convert`.

use std::path::PathBuf;

use clap::Args;

use super::exit::{Failure, Status};
use super::input::read_problem;
use super::output;
use crate::format::{self, Syntax};

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer convert problem.xml --to wst
  rangifer convert program.maude --module STREAM --to wst > stream.trs")]
pub struct Arguments {
    /// The problem, in ARI, XTC, WST or Maude; - for standard input
    file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Syntax,
    /// The module of a Maude file [default: the last]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let problem = read_problem(&arguments.file, arguments.module.as_deref())?;
    let text = format::write(&problem, arguments.to)
        .map_err(|cause| Failure::input(format!("{}: {cause}", arguments.file.display())))?;
    for warning in format::write_warnings(&problem, arguments.to) {
        output::note(format_args!("warning: {warning}"));
    }
    output::print(text)?;
    Ok(Status::Success)
}
