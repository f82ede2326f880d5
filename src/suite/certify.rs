//! A certifier's word on an answer.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::child;
use super::error::Error;
use crate::cpf::Version;

/// How much of a complaint a result keeps.
const MAX_MESSAGE: usize = 2000;

/// A program that is given a CPF file, and like CeTA prints `CERTIFIED`, `REJECTED` or `UNSUPPORTED`.
#[derive(Clone, Debug)]
pub struct Certifier {
    pub program: PathBuf,
    pub version: Version,
    pub timeout: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Judgement {
    Certified,
    Rejected,
    /// The certifier cannot read the document.
    Unsupported,
    Timeout,
    /// The export or the certifier ended in some other way.
    Failed,
}

impl Judgement {
    /// Only a certifier that runs out of time says nothing against an answer.
    pub fn is_rejection(self) -> bool {
        !matches!(self, Judgement::Certified | Judgement::Timeout)
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&format!("{self:?}").to_uppercase())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Certification {
    pub result: Judgement,
    /// Wall time of the certifier.
    pub seconds: f64,
    /// What it said, unless it certified the answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

impl Certification {
    fn new(result: Judgement, time: Duration, message: &str) -> Certification {
        let message = message.trim();
        // A rejection names the steps from the root down, so its cause comes last.
        let start = message.char_indices().nth_back(MAX_MESSAGE).map_or(0, |(start, _)| start);
        let message =
            (result != Judgement::Certified && !message.is_empty()).then(|| message[start..].into());
        Certification { result, seconds: time.as_micros() as f64 / 1e6, message }
    }
}

impl Certifier {
    /// Writes the document that `export`, a `rangifer check`, prints to `path`, and has it judged. Fails only
    /// if a program cannot be started or the file not be written, which says nothing about the answer.
    pub fn judge(&self, export: &mut Command, path: &Path) -> Result<Certification, Error> {
        export.arg(if self.version == Version::Two { "--format=cpf2" } else { "--format=cpf" });
        let exported = child::run(export, self.timeout.max(Duration::from_secs(60)))
            .map_err(|error| Error(format!("cannot run the export: {error}")))?;
        if !exported.status.success() {
            let message = format!("the export ended with {}\n{}", exported.status, exported.stderr);
            return Ok(Certification::new(Judgement::Failed, Duration::ZERO, &message));
        }
        let unwritable = |error| Error::at(path, error);
        let folder = path.parent().unwrap_or(Path::new("."));
        let draft = tempfile::NamedTempFile::new_in(folder).map_err(unwritable)?;
        std::fs::write(draft.path(), &exported.stdout).map_err(unwritable)?;
        draft.persist(path).map_err(|error| unwritable(error.error))?;

        let run = child::run_foreign(Command::new(&self.program).arg(path), self.timeout)
            .map_err(|error| Error::at(&self.program, format!("cannot run the certifier: {error}")))?;
        let said = String::from_utf8_lossy(&run.stdout);
        let (word, rest) = said.trim_start().split_once(char::is_whitespace).unwrap_or((said.trim(), ""));
        let mut message = format!("{rest}\n{}", run.stderr);
        let result = match word {
            "CERTIFIED" if run.status.success() => Judgement::Certified,
            "REJECTED" => Judgement::Rejected,
            "UNSUPPORTED" => Judgement::Unsupported,
            _ if run.status.code().is_none() && run.time >= self.timeout => Judgement::Timeout,
            _ => {
                message = format!("{said}\n{}\nthe certifier ended with {}", run.stderr, run.status);
                Judgement::Failed
            }
        };
        Ok(Certification::new(result, run.time, &message))
    }
}
