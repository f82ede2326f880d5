//! What goes wrong with the files of a suite, and how it is told.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use super::table::printable;

/// A path, table or file of results that cannot be used, with its place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(super) String);

impl Error {
    pub(super) fn at(path: &Path, cause: impl Display) -> Error {
        Error(format!("{}: {cause}", path.display()))
    }

    pub(super) fn at_line(path: &Path, line: impl Display, cause: impl Display) -> Error {
        Error(format!("{}:{line}: {cause}", path.display()))
    }
}

pub fn create_folder(path: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(path)
        .map_err(|error| Error::at(path, format!("cannot make this folder: {error}")))
}

/// Writes a line to standard error, if there is one.
pub fn note(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", printable(&line.to_string()));
}
