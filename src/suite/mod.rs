//! Runs of whole suites, their saved results, and comparisons among them.

mod baseline;
mod child;
mod compare;
mod expected;
mod journal;
mod problems;
mod record;
mod runner;
mod summary;
mod table;
mod tsv;

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

pub use baseline::Baseline;
pub use child::{STOP_SIGNALS, kill_children};
pub use compare::{Comparison, Entrant};
pub use expected::Expected;
pub use journal::{Journal, load, merge};
pub use problems::{Shard, discover};
pub use record::Record;
pub use runner::{Setup, run};
pub use summary::summarise;

/// A path, table or file of results that cannot be used, with its place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn at(path: &Path, cause: impl Display) -> Error {
        Error(format!("{}: {cause}", path.display()))
    }

    fn at_line(path: &Path, line: impl Display, cause: impl Display) -> Error {
        Error(format!("{}:{line}: {cause}", path.display()))
    }
}

pub fn create_folder(path: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(path)
        .map_err(|error| Error::at(path, format!("cannot make this folder: {error}")))
}

/// Writes a line to standard error, if there is one.
fn note(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", table::printable(&line.to_string()));
}
