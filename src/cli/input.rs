//! The problem file of a command.

use std::path::Path;

use super::exit::Failure;
use super::output::note;
use crate::format::{self, ReadOptions};
use crate::rewrite::Problem;

/// Reads a file, or standard input for `-`, and shows its warnings. Needs the deep stack.
pub fn read_problem(path: &Path, module: Option<&str>) -> Result<Problem, Failure> {
    let options = ReadOptions { module: module.map(String::from) };
    let parsed = format::read_path(path, &options).map_err(Failure::input)?;
    parsed.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    Ok(parsed.problem)
}
