//! Standard output, standard error, and files that are written whole or not at all.

use std::fmt::Display;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::exit::Failure;

/// Writes to standard output. A reader that has seen enough, as `head` does, is no failure.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::input(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if there is one.
pub fn note(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A file that is replaced in one step, once its content is complete.
pub struct Destination {
    path: PathBuf,
}

impl Destination {
    /// Fails now, before any long work, if `path` cannot be written or is one of the `inputs`.
    pub fn new<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<Self, Failure> {
        // Through a link, the file behind it is replaced.
        let destination = Destination { path: path.canonicalize().unwrap_or_else(|_| path.into()) };
        if path.is_dir() {
            return Err(destination.failure("it is a folder"));
        }
        if destination.is_stream() {
            return Ok(destination);
        }
        if inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|it| it == destination.path)) {
            return Err(destination.failure("it is an input of this command"));
        }
        destination.draft().map_err(|error| destination.failure(error.kind()))?;
        Ok(destination)
    }

    pub fn write(&self, content: &str) -> Result<(), Failure> {
        let written = if self.is_stream() { fs::write(&self.path, content) } else { self.replace(content) };
        written.map_err(|error| self.failure(error))
    }

    /// A pipe or a device, which a rename would destroy.
    fn is_stream(&self) -> bool {
        self.path.metadata().is_ok_and(|metadata| !metadata.is_file())
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        tempfile::Builder::new()
            .prefix(".rangifer-")
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(folder.unwrap_or(Path::new(".")))
    }

    fn replace(&self, content: &str) -> io::Result<()> {
        let mut draft = self.draft()?;
        draft.write_all(content.as_bytes())?;
        if let Ok(old) = self.path.metadata() {
            draft.as_file().set_permissions(old.permissions())?;
            // Only here could a power cut lose something, so only here is the wait worth it.
            draft.as_file().sync_all()?;
        }
        draft.persist(&self.path)?;
        Ok(())
    }

    fn failure(&self, cause: impl Display) -> Failure {
        Failure::input(format!("cannot write {}: {cause}", self.path.display()))
    }
}
