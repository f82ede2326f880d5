//! The problem file of a command.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::exit::Failure;
use super::output::note;
use crate::format::flat::Settings;
use crate::format::{self, Parsed, ReadOptions};
use crate::rewrite::Problem;

#[derive(Args, Clone, Debug, PartialEq)]
pub struct MaudeFlag {
    /// The Maude that reads Maude files, or none for the built-in reader [default: maude, on the PATH]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::CommandName)]
    pub maude: Option<PathBuf>,
}

impl MaudeFlag {
    /// Only the default may be absent: a program that the user names must be there.
    pub fn settings(&self) -> Result<Settings, Failure> {
        let Some(program) = &self.maude else { return Ok(Settings::default()) };
        let settings = Settings { program: program.clone(), ..Settings::default() };
        if !settings.declines_maude() && settings.find_program().is_none() {
            return Err(Failure::input(format!(
                "`--maude`: there is no program `{}`; `--maude none` picks the built-in reader",
                program.display()
            )));
        }
        Ok(settings)
    }
}

/// Reads a file, or standard input for `-`, and shows its warnings. Needs the deep stack.
pub fn read_with_maude(path: &Path, module: Option<&str>, maude: Settings) -> Result<Problem, Failure> {
    let options = ReadOptions { module: module.map(String::from), maude: Some(maude) };
    format::read_path(path, &options).map(with_warnings).map_err(Failure::input)
}

/// The same without Maude, so a module must be a plain rewrite system.
pub fn read_problem(path: &Path, module: Option<&str>) -> Result<Problem, Failure> {
    let options = ReadOptions { module: module.map(String::from), maude: None };
    format::read_path(path, &options).map(with_warnings).map_err(|error| {
        let is_maude = path.extension().is_some_and(|extension| extension == "maude") && error.line() > 0;
        let remark =
            "this command takes only the modules that are plain rewrite systems; `prove` and `lint` take all";
        Failure::input(if is_maude { error.with_note(remark) } else { error })
    })
}

fn with_warnings(parsed: Parsed) -> Problem {
    parsed.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    parsed.problem
}
