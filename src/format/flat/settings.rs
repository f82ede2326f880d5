//! Which `maude` runs and within what limits, and the ways in which reading fails.

use std::fmt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::format::error::ReadError;

#[derive(Clone)]
pub struct Settings {
    /// A name without a `/` is looked up on `PATH`.
    pub program: PathBuf,
    /// Where loads are looked for, after the file's own folder. By default `MAUDE_LIB`.
    pub search_path: Vec<PathBuf>,
    /// Whether only the files that come with Maude may be loaded.
    pub library_only: bool,
    pub deadline: Instant,
    /// In bytes.
    pub memory_limit: u64,
    pub is_cancelled: Arc<dyn Fn() -> bool + Send + Sync>,
}

impl Default for Settings {
    fn default() -> Settings {
        let folders = std::env::var_os("MAUDE_LIB").unwrap_or_default();
        Settings {
            program: "maude".into(),
            search_path: std::env::split_paths(&folders)
                .filter_map(|it| std::path::absolute(it).ok())
                .collect(),
            library_only: false,
            deadline: Instant::now() + Duration::from_secs(60),
            memory_limit: 4 << 30,
            is_cancelled: Arc::new(|| false),
        }
    }
}

impl Settings {
    /// Whether the user has asked for the built-in reader.
    pub fn declines_maude(&self) -> bool {
        self.program == Path::new("none")
    }

    /// The absolute path of the program, if there is one.
    pub fn find_program(&self) -> Option<PathBuf> {
        let can_run = |path: &Path| {
            path.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
        };
        let found = if self.program.components().count() > 1 {
            Some(self.program.clone()).filter(|path| can_run(path))
        } else {
            let folders = std::env::var_os("PATH")?;
            std::env::split_paths(&folders)
                .map(|folder| folder.join(&self.program))
                .find(|path| can_run(path))
        };
        std::path::absolute(found?).ok()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// There is no `maude`. The error says what to install.
    NoMaude(ReadError),
    /// Maude met the deadline or the limit on memory, or reading was cancelled.
    Limit(ReadError),
    /// Maude crashed, or its answer makes no sense.
    Maude(ReadError),
    /// The file has a fault.
    Input(ReadError),
}

impl Failure {
    pub fn error(&self) -> &ReadError {
        let (Failure::NoMaude(error) | Failure::Limit(error) | Failure::Maude(error) | Failure::Input(error)) =
            self;
        error
    }
}

impl From<Failure> for ReadError {
    fn from(failure: Failure) -> ReadError {
        failure.error().clone()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error().fmt(out)
    }
}
