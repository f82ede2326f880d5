//! What a run finds. Serialised, it is the JSON report.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use crate::format::ReadError;
use crate::kernel::Verdict;
use crate::program::Place;
use crate::report::diagnosis::Diagnosis;

/// The verdict on one function in one module.
#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub file: String,
    /// That of the equation at fault, or else of the function's first equation.
    pub line: usize,
    pub module: String,
    pub operator: String,
    pub verdict: Verdict,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<String>,
    /// The function that is at fault, if this one merely calls it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depends_on: Option<String>,
    pub labels: Vec<Label>,
    pub trace: Vec<String>,
    pub hints: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Label {
    pub file: String,
    pub line: usize,
    pub text: String,
}

impl Finding {
    /// `module` is where the module begins, which stands in for a missing place.
    pub fn new(diagnosis: Diagnosis, module: &Place) -> Finding {
        let Diagnosis { operator, verdict, message, place, cause, witness, labels, trace, hints } = diagnosis;
        let place = place.as_ref().unwrap_or(module);
        let label =
            |(place, text): (Place, String)| Label { file: place.file.to_string(), line: place.line, text };
        Finding {
            file: place.file.to_string(),
            line: place.line,
            module: module.module.to_string(),
            operator,
            verdict,
            message,
            witness,
            depends_on: cause,
            labels: labels.into_iter().map(label).collect(),
            trace,
            hints,
            certificate: None,
        }
    }

    /// The command that does not return.
    pub fn command(&self) -> Option<String> {
        self.witness.as_ref().map(|witness| format!("red in {} : {witness} .", self.module))
    }
}

/// A file or a module that could not be read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fault {
    pub file: String,
    /// 0 for the whole file.
    pub line: usize,
    pub column: usize,
    pub message: String,
    /// With its place and an excerpt.
    #[serde(skip)]
    pub text: String,
}

impl Fault {
    pub fn of_file(path: &Path, message: String) -> Fault {
        let file = path.to_string_lossy().into_owned();
        Fault { text: format!("{file}: {message}"), file, line: 0, column: 0, message }
    }
}

impl From<&ReadError> for Fault {
    fn from(error: &ReadError) -> Fault {
        let (file, message) = (error.file().into(), error.cause().into());
        Fault { file, line: error.line(), column: error.column(), message, text: error.to_string() }
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Summary {
    pub files: usize,
    pub modules: usize,
    pub yes: usize,
    pub no: usize,
    pub maybe: usize,
    pub errors: usize,
}

impl Summary {
    pub fn count(&mut self, finding: &Finding) {
        *match finding.verdict {
            Verdict::Yes => &mut self.yes,
            Verdict::No => &mut self.no,
            Verdict::Maybe => &mut self.maybe,
        } += 1;
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted =
            |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let Summary { files, modules, yes, no, maybe, errors } = *self;
        let (functions, modules) = (counted(yes + no + maybe, "function"), counted(modules, "module"));
        write!(
            out,
            "{functions} in {modules} of {}: {yes} YES, {no} NO, {maybe} MAYBE",
            counted(files, "file")
        )?;
        if errors > 0 { write!(out, "; {} in reading", counted(errors, "error")) } else { Ok(()) }
    }
}
