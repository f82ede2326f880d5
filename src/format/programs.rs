//! A Maude file has two readers: the real Maude, and the built-in one for a plain subset.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::error::ReadError;
use super::flat::{Failure, Settings, Source};
use crate::program::Program;
use crate::rewrite::{Problem, Strategy};

/// A Maude that has had less time than this is not said to hang.
pub const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Clone, Debug)]
pub struct Parsed {
    pub problem: Problem,
    /// Each is `file:line:column: cause`.
    pub warnings: Vec<String>,
}

/// Reads a module with Maude. `plain` is what the built-in reader made of it.
pub(super) fn read(
    bytes: &[u8],
    name: &str,
    path: Option<&Path>,
    module: Option<&str>,
    settings: &Settings,
    plain: Result<Parsed, ReadError>,
) -> Result<Parsed, ReadError> {
    match Source::new(bytes, name, path, settings).and_then(|source| source.program(module)) {
        Ok((program, warnings)) => Ok(Parsed { problem: with_rules(program, name, plain), warnings }),
        Err(Failure::NoMaude(_)) => without_maude(plain, name, settings),
        Err(failure) => Err(failure.into()),
    }
}

/// What the built-in reader takes, and otherwise what to install.
pub fn without_maude(
    plain: Result<Parsed, ReadError>,
    name: &str,
    settings: &Settings,
) -> Result<Parsed, ReadError> {
    let mut parsed = plain.map_err(|error| with_advice(error, settings))?;
    if settings.program != Settings::default().program && !settings.declines_maude() {
        let program = settings.program.display();
        parsed
            .warnings
            .push(format!("{name}: there is no program `{program}`, so the built-in reader is used"));
    }
    Ok(parsed)
}

pub fn with_advice(error: ReadError, settings: &Settings) -> ReadError {
    if settings.declines_maude() {
        return error.with_note("with `--maude none`, only a plain subset of Maude is read");
    }
    error.with_note(&format!(
        "there is no program `{}`, so only a plain subset of Maude is read: install Maude 3 \
         (`apt install maude` on Debian and Ubuntu), or give its path with `--maude`",
        settings.program.display()
    ))
}

/// The problem of a program of the file `name`, with the built-in reader's rules if they stand for it.
pub fn with_rules(program: Program, name: &str, plain: Result<Parsed, ReadError>) -> Problem {
    let lacking = |cause: String| Problem {
        strategy: Some(Strategy::Local),
        beyond_rules: Some(cause),
        ..Problem::default()
    };
    let problem = match plain {
        Ok(parsed) if is_all_in(&program, name) => parsed.problem,
        Ok(_) => lacking(format!("{name}: the module draws on a loaded file")),
        Err(error) => lacking(error.to_string()),
    };
    Problem { program: Some(Arc::new(program)), ..problem }
}

/// The built-in reader follows no `load`, which may have replaced a module that it knows.
fn is_all_in(program: &Program, file: &str) -> bool {
    let declared = program.operators.iter().flat_map(|it| &it.declarations).map(|it| &it.place);
    let places = declared.chain(program.statements.iter().map(|it| &it.place)).chain([&program.place]);
    program.place.is_some() && places.flatten().all(|place| &*place.file == file)
}
